//! Names a place in the text in a way that outlasts new page breaks and new lines.

use crate::layout::model::item::Item;

/// A place in the text: so many boxes below a line, and then so many glues, kerns and penalties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    pub paragraph: u32,
    /// `LAST` for its last, however many it comes to have.
    pub line: u32,
    pub boxes: u32,
    pub skips: u32,
}

impl Site {
    pub const LAST: u32 = u32::MAX;

    /// The site below one more item.
    pub fn after(self, item: &Item) -> Self {
        match (item.line(), item) {
            (Some(line), _) => {
                let number = if line.is_last() { Self::LAST } else { line.number };
                Self { paragraph: line.paragraph, line: number, boxes: 0, skips: 0 }
            }
            (None, Item::Slug(_)) => Self { boxes: self.boxes + 1, skips: 0, ..self },
            _ => Self { skips: self.skips + u32::from(item.is_discardable()), ..self },
        }
    }
}
