//! What is wrong with a break. This is the only place that says so, for a break that is foreseen or one that is
//! shipped.

use super::fault::{Fault, Faults};
use super::{Rules, room};
use crate::layout::model::above::Neighbour;
use crate::layout::model::builder::Side;
use crate::layout::model::item::Parting;
use crate::layout::model::room::Room;

/// All that a break is assessed from.
#[derive(Clone, Copy, Debug, Default)]
pub struct BreakFacts<'a> {
    /// Of the page that it ends.
    pub side: Side,
    pub above: Neighbour<'a>,
    pub below: Neighbour<'a>,
    /// How many lines of text lie between a heading and the break, if that is few.
    pub since_heading: Option<u8>,
    /// What the cuts in the column's notes do to their paragraphs.
    pub notes: Parting,
    /// Only the page builder knows it. A shipped page has none, and neither has a float between two lines.
    pub room: Room,
}

impl Rules {
    #[inline]
    pub fn assess(&self, facts: &BreakFacts) -> Faults {
        let (parting, least_below_heading) = match facts.above {
            Neighbour::Text(line) => (line.parting(), line.guard.before),
            Neighbour::Boxed(line) => (line.parting, 0),
            _ => (Parting::default(), 0),
        };
        let is_stranded = facts.since_heading.is_some_and(|lines| lines < least_below_heading);
        Faults::default()
            .with(Fault::Widow, parting.has_few_below)
            .with(Fault::Orphan, parting.has_few_above)
            .with(Fault::Hyphen, parting.is_in_word)
            // An orphan below a heading is one fault, not two.
            .with(Fault::StrandedHeading, is_stranded && !parting.has_few_above)
            .with(Fault::Short, self.counts_short_pages && room::is_short(&facts.room))
            // A hyphen where a note is split is no fault.
            .with(Fault::NoteWidow, facts.notes.has_few_below)
            .with(Fault::NoteOrphan, facts.notes.has_few_above)
    }
}

#[cfg(test)]
mod tests;
