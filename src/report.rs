//! The record of a run: `\jobname.lwc.json`, whose format docs/report.md describes.

pub use crate::layout::fault::Fault;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::rc::Rc;

pub const VERSION: u32 = 1;
pub const EXTENSION: &str = "lwc.json";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub version: u32,
    pub job: String,
    pub pages: u32,
    pub breaks: Vec<Break>,
    /// Paragraphs that were re-broken ahead of any fault, to follow the plan.
    pub planned: Vec<Change>,
}

/// Where a paragraph starts in the document's source.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    pub file: Rc<str>,
    pub line: u32,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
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

/// Faults in words: "widow and hyphen".
pub fn in_words(faults: &[Fault]) -> String {
    faults.iter().map(Fault::to_string).collect::<Vec<_>>().join(" and ")
}

/// "1 line", "2 lines".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Text that may come from a document or a file name, made safe for one line of a log.
pub fn one_line(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
}
