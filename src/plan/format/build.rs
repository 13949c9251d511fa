//! What a plan's file says of the runs that make it: how far they have come, and the pages that the plan must beat.

use super::breaks::StoredBreaks;
use super::pages::{StoredEnding, StoredFloat};
use serde::{Deserialize, Serialize};
use std::ops::Not;

/// The runs of one source, from the first until no more are asked for. Plans of earlier releases have none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Build {
    /// A hash of the files that the author has written.
    pub source: u64,
    pub stage: Stage,
    /// Whether the text has words that depend on its pages, as varioref's "on the next page".
    #[serde(default, skip_serializing_if = "Not::not")]
    pub moving_words: bool,
    /// Whether the source sets only some of the book's parts.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub partial: bool,
    /// Whether it sets the key `freeze`, which a run may come upon only late in the book.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub freezes: bool,
    /// Every run repeats these in its log, since the last run's is the one that is read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub setbacks: Vec<Setback>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub overrun: Option<Overrun>,
    /// What the run from which the plan was made has cost, and its pages for as long as those may be taken back.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bills: Vec<Bill>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rival: Option<OtherPages>,
    /// A final plan records the pages that will be shipped, for `freeze`. Where a run has missed its plan, only that
    /// same plan is sure to give them again. This is it, and without `freeze` it is followed in the record's stead.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub guide: Option<OtherPages>,
}

/// policy.rs says how a build goes from one to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    /// The next run is to set the text without a plan, and to make one.
    #[default]
    Waiting,
    /// The plan was made by the source's first run, so no second run had shown the text to be settled.
    Hasty,
    /// The plan is as it was solved.
    Solved,
    /// It has been tried and revised, and is not written again.
    Final,
}

/// Pages for which the plan has nothing to offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Setback {
    pub first: i64,
    pub last: i64,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// The search found no way to the chapter's end.
    NoSolution,
    /// The best that it found for the floats was clearly worse than the pages as they were.
    NothingBetter,
    /// The output routine ends most pages elsewhere than the page builder.
    Unheeded,
    /// The plan was tried, and these four say how its pages fell short of the rival's.
    Misplaced,
    Crowded,
    MoreTurns,
    Dearer,
}

/// What the search has found of a book that does not fit into `maxpages`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Overrun {
    pub fewest: u32,
    pub spill: Option<Spill>,
}

/// The chapter that is nearest to losing one more page: its pages, the lines to cut, and where that takes fewest words.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spill {
    pub first: i64,
    pub last: i64,
    pub lines: u32,
    pub paragraphs: Vec<String>,
}

/// Other pages for the same text, by how they differ from the plan's. The indices count the paragraphs of one run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OtherPages {
    #[serde(rename = "stops")]
    pub endings: Vec<StoredEnding>,
    /// The paragraphs that are set otherwise than the plan has them.
    pub changed: Vec<OtherParagraph>,
}

/// The parts of a `StoredParagraph` that tell how it was set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OtherParagraph {
    pub index: usize,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub free: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub chosen: Option<StoredBreaks>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub floats: Vec<StoredFloat>,
}

/// What one run's pages for a *passage* cost. That is a chapter, with those after it that its floats reach into.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bill {
    /// The index of its last paragraph, and a sum of the hashes of its paragraphs' wording.
    pub paragraph: usize,
    pub wording: u64,
    /// Where it begins. The page counts only for its side, and only if `minds_side`.
    pub page: i64,
    pub column: u32,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub minds_side: bool,
    pub price: f64,
    /// The page turns between its floats and their text, and how many floats are lost, early or out of order.
    pub turns: u32,
    pub misplaced: u32,
    /// How many of its pages have margin notes that overlap or leave the paper.
    #[serde(default)]
    pub crowded: u32,
    /// How many lines of those notes are off the paper. Older plans do not say.
    #[serde(default)]
    pub lost_lines: Option<u32>,
}
