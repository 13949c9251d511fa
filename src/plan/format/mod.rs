//! Plan format 1: the types that `\jobname.lwc` holds. docs/plan.md describes the file.
//!
//! Released files must open for ever, so these types are apart from those that the search works with, and only
//! conversions join the two. A new field must be optional, and its absence must mean what older plans meant.

pub mod build;
pub mod file;
pub mod key;
mod pages;

pub use pages::{StoredBreaks, StoredEnding, StoredFloat, StoredParagraph, StoredPlacement, StoredVariant};

use build::{Build, Stage};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    #[serde(flatten)]
    pub history: History,
    /// The scale of its prices. A plan on another scale holds only for its frozen pages.
    #[serde(default)]
    pub prices: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub build: Option<Build>,
    #[serde(rename = "stops")]
    pub endings: Vec<StoredEnding>,
    pub paragraphs: Vec<StoredParagraph>,
}

impl Plan {
    pub const PRICES: u32 = 1;

    pub fn is_outdated(&self) -> bool {
        self.prices != Self::PRICES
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
