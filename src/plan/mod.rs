//! The plan of a whole book: its file, how a run follows it, and how a run's pages make the next one.

mod absent;
pub mod book;
mod file;
pub mod floats;
mod follow;
mod improve;
pub mod key;
pub mod planner;
mod policy;
mod store;
pub mod target;

use crate::engine::paragraph::Rebroken;
use crate::layout::item::Outline;
use floats::Placement;
use policy::{History, Progress};
use serde::{Deserialize, Serialize, Serializer};
use std::rc::Rc;

/// A way to break a paragraph, with what the solver needs to know of its lines.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct StoredVariant {
    pub rebroken: Rebroken,
    pub outlines: Vec<Outline>,
}

/// The file has each variant as an array.
impl Serialize for StoredVariant {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (&self.rebroken, &self.outlines).serialize(serializer)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// A hash of the paragraph's content and parameters.
    pub key: u64,
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    pub variants: Rc<[StoredVariant]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub chosen: Option<Rebroken>,
    /// Those that are called for in it, or below it and above the next.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub floats: Vec<StoredFloat>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredFloat {
    pub class: u32,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub wide: bool,
    /// Without one it is left to LaTeX.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub placement: Option<Placement>,
}

/// Where a column is to end: so many `boxes` after a `line` of the `paragraph` with this index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredEnding {
    pub paragraph: usize,
    pub line: u32,
    pub boxes: u32,
    pub page: i64,
    /// The room that it leaves, and the severity of its faults.
    pub slack: i32,
    pub severity: u32,
    /// Lines by which its spread runs long.
    pub offset: i8,
    /// Whether the column is cut short to end level with the next.
    pub level: bool,
    /// Whether the document itself breaks the page here.
    pub forced: bool,
    /// Whether the column ends before the output routine has answered the calls in the lines below it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ahead: bool,
    /// Whether the column's glue takes up its slack where it can. Otherwise room left by choice stays at the foot.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub absorbs: bool,
    /// Whether the run that wrote the plan left its chapter out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub absent: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    #[serde(flatten)]
    pub history: History,
    /// The scale of its prices. A plan on another scale holds only for its frozen pages.
    #[serde(default)]
    pub prices: u32,
    #[serde(rename = "stops")]
    pub endings: Vec<StoredEnding>,
    pub paragraphs: Vec<Entry>,
}

impl Plan {
    pub const PRICES: u32 = 1;

    pub fn is_outdated(&self) -> bool {
        self.prices != Self::PRICES
    }

    /// Whether it only repeats the pages of the run that wrote it.
    pub fn is_record(&self) -> bool {
        self.history.progress == Progress::Recorded
    }
}
