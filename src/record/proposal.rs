//! A break that TeX has taken, until a shipped page shows whether the output routine has kept it.

use super::cut::{Cut, Flow};
use super::entry::Entry;
use super::outcome::Changed;
use crate::layout::rules::fault::Faults;

#[derive(Default)]
pub struct Proposal {
    /// Of the column's last line.
    pub tag: Option<u32>,
    pub is_forced: bool,
    /// Whether TeX has taken the column to fit, and yet the notes or floats below its text may not.
    pub may_be_cramped: bool,
    /// Its lesser faults, which no entry has.
    pub lesser: Faults,
    /// A rule for last pages or spreads that it misses, if it turns out to end its page.
    pub missed: Faults,
    /// Lines by which its column runs long with its spread.
    pub offset: i8,
    /// What was found there and done about it, if anything.
    pub entry: Option<Entry>,
    /// The lines that draft mode has coloured on the strength of it.
    pub tinted: Vec<u32>,
}

impl Proposal {
    /// TeX has come to the same break again, after the output routine had returned the page.
    pub fn follow(&mut self, earlier: Self) {
        self.is_forced &= earlier.is_forced;
        self.tinted.extend(earlier.tinted);
        self.entry = match (earlier.entry, self.entry.take()) {
            (Some(earlier), Some(later)) if earlier.has_changes() => Some(later.after(earlier)),
            (earlier, later) => later.or(earlier),
        };
    }

    /// A paragraph has been re-broken since. If the break is at its end, its last line has another tag.
    pub fn follow_change(&mut self, changed: &Changed) {
        let last = changed.tags.end - 1;
        if self.tag == last.checked_add_signed(-changed.gained) {
            self.tag = Some(last);
        }
    }

    /// The entry of a break that was made, in this column. The cuts that it accounts for are taken out.
    pub fn confirmed(self, column: u32, cuts: &mut Vec<Cut>) -> Option<Entry> {
        let own = cuts.iter().position(|cut| Some(cut.tag) == self.tag);
        if let Some(own) = own {
            cuts[own].accept(self.is_forced);
        }
        let mut entry = self.entry?;
        let foreseen = entry.remaining();
        let mut shipped = foreseen.known_to_page_builder();
        if let Some(cut) = own.map(|own| cuts.remove(own)) {
            shipped = shipped | cut.faults;
            entry.set_source(cut.source);
        }
        let is_foreseen = |cut: &Cut| {
            cut.flow == Flow::Note && cut.column == column && cut.faults.iter().any(|fault| foreseen.has(fault))
        };
        if let Some(note) = cuts.iter().position(is_foreseen).map(|note| cuts.remove(note)) {
            if shipped == Faults::default() {
                entry.set_source(note.source);
            }
            shipped = shipped | note.faults;
        }
        entry.shipped_with(shipped)
    }
}
