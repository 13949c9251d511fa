//! The record of a run: `\jobname.lwc.json`, whose format docs/report.md describes.

pub use crate::engine::job::source::Source;
pub use crate::engine::page::area::Area;
pub use crate::layout::model::floats::FloatArea;
pub use crate::layout::rules::fault::Fault;
pub use crate::text::{counted, one_line};
use serde::{Deserialize, Serialize};

pub const VERSION: u32 = 1;
pub const EXTENSION: &str = "lwc.json";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub version: u32,
    pub job: String,
    pub pages: u32,
    /// Whether TeX was stopped before the end of the document.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unfinished: bool,
    pub breaks: Vec<Break>,
    /// Paragraphs that were re-broken ahead of any fault, to follow the plan.
    pub planned: Vec<Change>,
    /// Paragraphs that were re-broken for a break that the output routine then did not make.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stray: Vec<Change>,
    /// Paragraphs that were re-broken for `minlastline`, and the last lines that still fall short of it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stubs_removed: Vec<Change>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stubs: Vec<Stub>,
    /// All floats, under the key `floats`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub floats: Vec<Float>,
}

/// Where a float has gone, and where the text above its place in the source is.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Float {
    #[serde(flatten)]
    pub source: Source,
    pub page: String,
    pub physical_page: u32,
    pub column: u32,
    pub place: FloatArea,
    pub text_page: String,
    pub text_physical_page: u32,
    /// How often the reader turns a page between them.
    pub turns: u32,
}

/// A paragraph's last line that is too short.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stub {
    pub page: String,
    pub physical_page: u32,
    #[serde(flatten)]
    pub source: Source,
    pub reason: String,
    pub area: Option<Area>,
}

/// A page or column break that had a fault.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Break {
    pub page: String,
    pub physical_page: u32,
    pub column: u32,
    /// The paragraph at the break.
    #[serde(flatten)]
    pub source: Source,
    pub found: Vec<Fault>,
    pub remaining: Vec<Fault>,
    pub paragraphs: Vec<Change>,
    pub reason: Option<String>,
    pub advice: Option<String>,
    /// The last line above the break.
    pub area: Option<Area>,
}

/// A paragraph that was re-broken.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Change {
    #[serde(flatten)]
    pub source: Source,
    /// Lines gained, or lost if negative.
    pub lines: i32,
    pub cost: f64,
    /// Its lines on the first page that has any of the new ones.
    pub area: Option<Area>,
}

/// Faults in words: "widow and hyphen".
pub fn in_words(faults: &[Fault]) -> String {
    faults.iter().map(Fault::to_string).collect::<Vec<_>>().join(" and ")
}
