//! The record of a run: `\jobname.lwc.json`, whose format docs/formats.md describes.

pub use crate::engine::job::source::Source;
pub use crate::engine::page::area::Area;
pub use crate::layout::model::floats::FloatArea;
pub use crate::layout::rules::fault::Fault;
use crate::layout::rules::lines::is_zero;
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
    /// Paragraphs that were re-broken for other flaws in their lines, and the marks that the keys forbid but that remain.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub mended: Vec<Change>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<Mark>,
    /// The spreads that run long or short.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub spreads: Vec<Spread>,
    /// The frozen pages that end on another word than they did, until the author accepts that.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub moved: Vec<MovedPage>,
    /// There is one if the document has more pages than `maxpages` allows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub excess: Option<Excess>,
    /// What a proofreader might mark, but no check fails on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lesser_marks: Vec<Mark>,
    /// Each page that we have seen on its way out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub depths: Vec<Depth>,
    /// All floats, under the key `floats`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub floats: Vec<Float>,
}

/// How far down a page its text goes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Depth {
    pub page: String,
    pub physical_page: u32,
    /// Whether its number is odd.
    pub recto: bool,
    /// For each column, its lines of the main text and headings.
    pub lines: Vec<u32>,
    /// The last of those.
    pub area: Option<Area>,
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

/// Facing pages that are not of the usual depth, by the number of the first that is altered.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spread {
    pub page: String,
    pub physical_page: u32,
    /// By how many they run long, or short if it is negative.
    pub lines: i8,
}

impl Spread {
    pub fn in_words(&self) -> String {
        let depth = if self.lines > 0 { "long" } else { "short" };
        format!("The spread with page {} runs a line {depth}.", self.page)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Excess {
    pub limit: u32,
    /// The fewest pages that the rules allow, if that is known to be over the limit.
    pub fewest: Option<u32>,
    pub advice: String,
}

impl Excess {
    pub fn in_words(&self, pages: u32) -> String {
        format!("maxpages={} is not met: the document has {pages} pages. {}", self.limit, self.advice)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MovedPage {
    pub page: String,
    pub physical_page: u32,
}

impl MovedPage {
    /// A sentence that names them all.
    pub fn in_words(pages: &[Self]) -> String {
        let row = |row: &[Self]| match row {
            [first, _, .., last] => format!("{} to {}", first.page, last.page),
            _ => Vec::from_iter(row.iter().map(|it| it.page.as_str())).join(", "),
        };
        let rows =
            Vec::from_iter(pages.chunk_by(|a, b| b.physical_page.checked_sub(a.physical_page) == Some(1)).map(row));
        let (noun, verb) = if pages.len() == 1 { ("page", "ends") } else { ("pages", "end") };
        format!("Frozen {noun} {} now {verb} on another word.", rows.join(", "))
    }
}

/// A lesser fault of a break, or a mark in a paragraph.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub kind: Fault,
    pub page: String,
    pub physical_page: u32,
    pub column: u32,
    #[serde(flatten)]
    pub source: Source,
    pub reason: String,
    pub area: Option<Area>,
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
    /// By how many thousandths of an em its letters are spaced.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub tracking: i8,
    /// The kinds of flaw that it was re-broken for, if it was not for a page.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub removed: Vec<Fault>,
    /// What would happen without it, in words, if it follows a plan that can tell.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prevents: Option<String>,
    /// Its lines on the first page that has any of the new ones.
    pub area: Option<Area>,
}

/// Faults in words: "widow and hyphen".
pub fn in_words(faults: &[Fault]) -> String {
    faults.iter().map(Fault::to_string).collect::<Vec<_>>().join(" and ")
}
