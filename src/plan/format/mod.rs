//! Plan format 1: the types that `\jobname.lwc` holds. docs/formats.md describes the file.
//!
//! Released files must open for ever, so these types are apart from those that the search works with, and only
//! conversions join the two. A new field must be optional, and its absence must mean what older plans meant.

mod breaks;
pub mod build;
pub mod file;
pub mod key;
mod pages;
mod variants;
pub mod words;

pub use breaks::{StoredBreaks, StoredVariant};
pub use pages::{StoredEnding, StoredFloat, StoredMend, StoredParagraph, StoredPlacement};
pub use variants::StoredVariants;

use build::{Build, Stage};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    #[serde(flatten)]
    pub history: History,
    /// The scale of its prices. A plan on another scale holds only for its frozen pages.
    #[serde(default)]
    pub prices: u32,
    /// The frozen pages up to this number were set on an earlier scale, and are not held to the rules that came since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub earlier_pages: Option<i64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub build: Option<Build>,
    /// The value of the key `proof`, if that is above 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proof: Option<u32>,
    #[serde(rename = "stops")]
    pub endings: Vec<StoredEnding>,
    pub paragraphs: Vec<StoredParagraph>,
    /// In the order of their keys.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub mends: Vec<StoredMend>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub approved: Option<Box<Approved>>,
}

/// What was frozen, for as long as corrections have moved some of it and the author has not accepted that.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Approved {
    pub moved: Vec<PageNumber>,
    /// The files that have the corrected text, and a hash of them.
    pub files: Vec<String>,
    pub text: u64,
    /// Its paragraphs lack the variants that the outer plan has.
    pub plan: Plan,
}

/// A page's number, and how often the numbers have begun again before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct PageNumber {
    pub restarts: u32,
    pub page: i64,
}

impl Plan {
    pub const PRICES: u32 = 2;

    pub fn is_outdated(&self) -> bool {
        self.prices != Self::PRICES
    }

    /// Whether it is from before plans had a scale. Its paragraphs have other keys.
    pub fn has_former_keys(&self) -> bool {
        self.prices == 0
    }

    /// The last of the pages up to `freeze` that was set on an earlier scale, or 0.
    pub fn last_earlier_page(&self, freeze: i64) -> i64 {
        if self.is_outdated() && !self.endings.is_empty() {
            freeze.min(self.endings.iter().map(|ending| ending.page).max().unwrap_or(0))
        } else {
            self.earlier_pages.unwrap_or(0).min(freeze)
        }
    }

    /// The endings in the paragraph with this index or just below it, each with its own.
    pub fn endings_in(&self, paragraph: usize) -> impl Iterator<Item = (usize, &StoredEnding)> {
        let first = self.endings.partition_point(|stored| stored.paragraph < paragraph);
        (first..).zip(&self.endings[first..]).take_while(move |(_, stored)| stored.paragraph == paragraph)
    }

    /// Whether it is only there until a run has made one.
    pub fn is_waiting(&self) -> bool {
        self.build.as_ref().is_some_and(|build| build.stage == Stage::Waiting)
    }

    /// Whether it only repeats the pages of the run that wrote it.
    pub fn is_record(&self) -> bool {
        self.history.progress == Rounds::Recorded
    }
}

/// Whether a plan was solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "u8", into = "u8")]
pub enum Rounds {
    /// It is the result of so many rounds of solving. Only earlier releases made more than one.
    Solved(u8),
    /// It only repeats the pages of the run that wrote it, for `freeze` to hold on to.
    Recorded,
}

/// The file has one number for both.
impl From<u8> for Rounds {
    fn from(rounds: u8) -> Self {
        if rounds == u8::MAX { Self::Recorded } else { Self::Solved(rounds) }
    }
}

impl From<Rounds> for u8 {
    fn from(progress: Rounds) -> Self {
        match progress {
            Rounds::Solved(rounds) => rounds,
            Rounds::Recorded => Self::MAX,
        }
    }
}

impl Default for Rounds {
    fn default() -> Self {
        Self::Solved(0)
    }
}

/// What a plan was made for, and how.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct History {
    /// A hash of the wording, parameters and rules that it was made for. Digits do not count.
    pub input: u64,
    #[serde(rename = "rounds")]
    pub progress: Rounds,
    /// Earlier releases kept former inputs here, and cannot read a file without it.
    pub earlier: Vec<u64>,
}
