//! A plan keeps what became of each paragraph with a flaw. That spares later runs the search, and frozen pages keep
//! their lines when a later release would find others.

use super::Planner;
use crate::engine::paragraph::Rebroken;
use crate::host::{self, Lifetime};
use crate::plan::format::{StoredBreaks, StoredMend};

impl Planner {
    /// What the old plan has for the lines with this key, if that still holds.
    pub fn old_mend(&self, key: u64) -> Option<&StoredMend> {
        let plan = self.follower.plan();
        if plan.is_outdated() && !self.is_frozen() {
            return None;
        }
        plan.mends.binary_search_by_key(&key, |mend| mend.key).ok().map(|index| &plan.mends[index])
    }

    pub fn note_mend(&mut self, key: u64, chosen: Option<&Rebroken>) {
        host::allocating(Lifetime::Book, || {
            self.mends.push(StoredMend { key, chosen: chosen.cloned().map(StoredBreaks::from) });
        });
    }

    /// Those of this run, as the next plan has them.
    pub(super) fn take_mends(&mut self) -> Vec<StoredMend> {
        let mut mends = std::mem::take(&mut self.mends);
        mends.sort_by_key(|mend| mend.key);
        mends.dedup_by_key(|mend| mend.key);
        mends
    }
}
