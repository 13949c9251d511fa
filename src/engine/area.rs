//! Places on the paper.

use serde::{Deserialize, Serialize};

/// A rectangle on a physical page, in fractions of the paper from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Area {
    pub page: u32,
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Area {
    /// Grows to take in a later line of the same column.
    pub fn extend(&mut self, line: Self) {
        if line.page == self.page && line.top >= self.top && line.left < self.right && line.right > self.left {
            *self = Self {
                left: self.left.min(line.left),
                right: self.right.max(line.right),
                bottom: line.bottom,
                ..*self
            };
        }
    }
}
