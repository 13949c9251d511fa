//! How packages choose the height of columns that they balance.

use super::builder::{self, Builder, Frame};
use super::item::{INFINITE, Item, POINT, Sp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Balancer {
    /// multicols takes the least height at which so many columns hold everything.
    Least { columns: u32 },
    /// balance starts at half of the whole and this allowance, and grows until the second column is no taller.
    Halves { allowance: Sp },
}

impl Balancer {
    /// The columns' height. Both go in steps of a point, and the frame's goal is the limit.
    pub fn height(self, items: &[Item], frame: &Frame) -> Option<Sp> {
        // The author's own column breaks decide the balance.
        if items.iter().any(Item::forces_break) {
            return None;
        }
        let least = match self {
            Self::Least { columns } => {
                let lines = height(items, frame) / Sp::from(columns) / frame.line - 1;
                lines.max(0) * frame.line + frame.top_skip.width
            }
            Self::Halves { allowance } => (height(items, frame) + allowance) / 2,
        };
        (least..=frame.goal).step_by(POINT as usize).find(|&goal| self.holds(items, &Frame { goal, ..*frame }))
    }

    fn holds(self, items: &[Item], frame: &Frame) -> bool {
        match self {
            Self::Least { columns } => !overflow(items, frame, columns).iter().any(|it| matches!(it, Item::Slug(_))),
            Self::Halves { .. } => height(overflow(items, frame, 1), frame) <= frame.goal,
        }
    }
}

/// How many more lines these columns could take; negative if the items overflow them.
pub fn spare_lines(items: &[Item], frame: &Frame, columns: u32) -> i32 {
    ((frame.goal - height(overflow(items, frame, columns - 1), frame)) / frame.line) as i32
}

/// What is left of the items after `columns` columns, or nothing if they all fit.
fn overflow<'a>(mut items: &'a [Item], frame: &Frame, columns: u32) -> &'a [Item] {
    for _ in 0..columns {
        let cut = builder::page_break(items.iter().chain([&Item::Penalty(-INFINITE)]), frame);
        items = &items[cut.unwrap_or(items.len())..];
    }
    items
}

fn height(items: &[Item], frame: &Frame) -> Sp {
    Builder::after(items, frame).total
}
