//! Bounds the work that a chapter with floats may take. Their arrangements multiply the searches for one column, from
//! a handful to thousands.
//!
//! Work is counted in steps and not in seconds, so that every machine and both modules find the same plan. A step takes
//! one path through one paragraph, or prices one ending or one arrangement.

use std::cell::Cell;

/// A chapter begins with `SAVINGS`, about four seconds' work for the portable module, and never has more. Each column
/// adds `INCOME`, and each effort for it may take `MOST`. So only long chapters with many floats have to be thrifty.
const SAVINGS: usize = 100_000;
const INCOME: usize = 1400;
const MOST: usize = 8000;

pub struct Budget {
    saved: Cell<usize>,
    /// What the latest effort may still take.
    left: Cell<usize>,
    /// How many columns have brought their steps. One that is searched again brings no more.
    columns: Cell<usize>,
}

impl Default for Budget {
    fn default() -> Self {
        Self { saved: Cell::new(SAVINGS), left: Cell::new(0), columns: Cell::new(0) }
    }
}

impl Budget {
    /// The column with this index is about to be searched.
    pub fn enter(&self, index: usize) {
        if index >= self.columns.get() {
            self.columns.set(index + 1);
            self.saved.set((self.saved.get() + INCOME).min(SAVINGS));
        }
        self.left.set(self.saved.get().min(MOST));
    }

    pub fn spend(&self, steps: usize) {
        self.saved.set(self.saved.get().saturating_sub(steps));
        self.left.set(self.left.get().saturating_sub(steps));
    }

    pub fn is_spent(&self) -> bool {
        self.left.get() == 0
    }

    /// Whether a column can be searched again with more effort. Cut short, that would find less than the first search.
    pub fn allows_more_effort(&self) -> bool {
        self.saved.get() >= MOST
    }
}
