//! What is wrong with a break. This is the only place that says so, for a break that is foreseen or one that is
//! shipped.

use super::fault::{Fault, Faults};
use super::{Rules, room};
use crate::layout::model::above::Neighbour;
use crate::layout::model::builder::Side;
use crate::layout::model::item::{Bond, Parting, Tie};
use crate::layout::model::room::Room;

/// All that a break is assessed from.
#[derive(Clone, Copy, Debug, Default)]
pub struct BreakFacts<'a> {
    /// Of the page that it ends.
    pub side: Side,
    pub above: Neighbour<'a>,
    pub below: Neighbour<'a>,
    /// What ties the one to the other. A shipped page does not show it.
    pub bond: Bond,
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
        let is_wide_enough = matches!(facts.below, Neighbour::Text(line) if line.may_open_page());
        let is_stranded = facts.since_heading.is_some_and(|lines| lines < least_below_heading);
        let faults = Faults::default()
            .with(Fault::Widow, parting.has_few_below && !is_wide_enough)
            .with(Fault::Orphan, parting.has_few_above)
            .with(Fault::Hyphen, parting.is_in_word && !self.page_hyphens.allows(facts.side))
            // An orphan below a heading is one fault, not two.
            .with(Fault::StrandedHeading, is_stranded && !parting.has_few_above)
            .with(Fault::Short, self.counts_short_pages && room::is_short(&facts.room))
            // A hyphen where a note is split is no fault.
            .with(Fault::NoteWidow, facts.notes.has_few_below)
            .with(Fault::NoteOrphan, facts.notes.has_few_above);
        if facts.bond.is_empty() || !self.counts_headings { faults } else { faults | of_bond(facts.bond) }
    }
}

fn of_bond(bond: Bond) -> Faults {
    let kinds = [
        (Tie::Heading, Fault::StrandedHeading),
        (Tie::TableHead, Fault::StrandedTableHead),
        (Tie::Stanza, Fault::LoneVerse),
        (Tie::Scene, Fault::SceneBreak),
        (Tie::Display, Fault::DisplayOnTop),
        (Tie::LeadIn, Fault::PartedLeadIn),
        (Tie::List, Fault::LoneItem),
    ];
    kinds.into_iter().fold(Faults::default(), |faults, (tie, fault)| faults.with(fault, bond.has(tie)))
}

#[cfg(test)]
mod tests;
