//! How a plan stores one way to break a paragraph.

use crate::engine::paragraph::Rebroken;
use crate::layout::model::item::{Outline, Sp, Width};
use crate::layout::rules::lines::{MOST_TRACKING, Tracking, is_zero};
use serde::{Deserialize, Serialize, Serializer};

/// A way to break a paragraph: the numbers of its breakpoints, its cost on the scale of `max-cost`, and its price.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredBreaks {
    pub breaks: Vec<u32>,
    pub published: f64,
    pub price: f64,
    /// By how many thousandths of an em its letters are spaced.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub tracking: Tracking,
    /// For a `StoredVariant`, the width of its last line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    end: Option<Sp>,
}

impl StoredBreaks {
    /// Whether a paragraph could be broken so. A file may say anything.
    pub(super) fn is_sound(&self) -> bool {
        self.breaks.len() < 1000
            && self.breaks.is_sorted_by(|a, b| a < b)
            && self.price > 0.0
            && self.price < 1e6
            && self.published.is_finite()
            && (-MOST_TRACKING..=MOST_TRACKING).contains(&self.tracking)
    }

    /// Whether both give the same lines.
    pub fn is_like(&self, other: &Self) -> bool {
        self.breaks == other.breaks && self.tracking == other.tracking
    }
}

impl From<Rebroken> for StoredBreaks {
    fn from(Rebroken { breaks, tracking, published, price }: Rebroken) -> Self {
        Self { breaks, published, price, tracking, end: None }
    }
}

impl From<StoredBreaks> for Rebroken {
    fn from(StoredBreaks { breaks, published, price, tracking, .. }: StoredBreaks) -> Self {
        Self { breaks, tracking, published, price }
    }
}

/// The same, with what the search needs to know of its lines. The file has it as an array.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct StoredVariant {
    pub rebroken: StoredBreaks,
    lines: Vec<StoredLine>,
    /// Whether the repair of a page has found it. That depends on the text around, so no later run may start from it.
    #[serde(skip)]
    is_for_this_run: bool,
}

impl Serialize for StoredVariant {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (&self.rebroken, &self.lines).serialize(serializer)
    }
}

impl StoredVariant {
    pub fn new(rebroken: Rebroken, outlines: &[Outline]) -> Self {
        let lines = outlines.iter().map(|it| StoredLine(it.height, it.depth, it.hyphen, it.followers)).collect();
        let end = outlines.last().and_then(|last| last.width.get());
        Self { rebroken: StoredBreaks { end, ..rebroken.into() }, lines, is_for_this_run: false }
    }

    pub fn for_this_run(rebroken: Rebroken, outlines: &[Outline]) -> Self {
        Self { is_for_this_run: true, ..Self::new(rebroken, outlines) }
    }

    pub(super) fn is_for_this_run(&self) -> bool {
        self.is_for_this_run
    }

    pub(super) fn is_sound(&self) -> bool {
        self.rebroken.is_sound() && self.lines.len() == self.rebroken.breaks.len() + 1
    }

    /// Its breaks, for a paragraph that is to have them.
    pub fn chosen(&self) -> StoredBreaks {
        StoredBreaks { end: None, ..self.rebroken.clone() }
    }

    pub fn outlines(&self) -> Vec<Outline> {
        let outline = |&StoredLine(height, depth, hyphen, followers)| Outline {
            height,
            depth,
            hyphen,
            followers,
            width: Width::default(),
        };
        let mut outlines = Vec::from_iter(self.lines.iter().map(outline));
        if let (Some(last), Some(width)) = (outlines.last_mut(), self.rebroken.end) {
            last.width = Width::new(width);
        }
        outlines
    }
}

/// A line's height and depth, whether it ends in a hyphen, and how many items migrated out of it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct StoredLine(i32, i32, bool, u16);
