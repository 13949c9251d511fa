//! What the columns of a frozen chapter cost, when a correction has to be fitted in.
//!
//! The rules come first, then the number of pages that end on another word, and then the look of the lines.

use super::ending::Ending;
use super::fault::Fault;
use super::prices::PRICES;
use crate::layout::model::item::{INFINITE, Sp};
use std::ops::RangeInclusive;

/// The place in the text at which a column has ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Seam {
    ChapterEnd,
    /// So many boxes below the paragraph with this id.
    Below {
        paragraph: u32,
        boxes: u32,
    },
    /// In that paragraph. For each variant of its block, `lines` has the one that ends there, if any does.
    Inside {
        paragraph: u32,
        lines: Vec<Option<u32>>,
    },
    /// A correction has taken those words out.
    Gone,
}

/// How a frozen column was.
#[derive(Clone, Debug)]
pub struct Hold {
    pub seam: Seam,
    pub offset: i8,
    pub slack: Sp,
    /// The price of the faults that it had.
    pub allowance: f64,
    pub was_overfull: bool,
    /// What it costs to end elsewhere.
    pub price: f64,
}

pub struct FrozenChapter {
    /// One for each column. Some need not be frozen.
    pub holds: Vec<Option<Hold>>,
    /// The numbers of columns that leave the later chapters on their pages, and what any other costs.
    pub lengths: RangeInclusive<usize>,
    pub other_length: f64,
}

impl Seam {
    pub fn is_at(&self, ending: &Ending) -> bool {
        let Some(line) = ending.tail.line else { return false };
        match *self {
            Self::ChapterEnd => ending.is_last(),
            Self::Below { paragraph, boxes } => {
                line.paragraph == paragraph && line.is_last() && ending.tail.boxes == boxes
            }
            Self::Inside { paragraph, ref lines } => {
                let wanted = lines.get(ending.position.choice.variant).copied().flatten();
                line.paragraph == paragraph && !line.is_last() && wanted == Some(line.number)
            }
            Self::Gone => false,
        }
    }
}

impl Hold {
    /// Whether a column of such `line`s ends as this did, at the same length, and is no worse.
    pub fn is_kept_by(&self, ending: &Ending, offset: i8, line: Sp) -> bool {
        self.seam.is_at(ending)
            && offset == self.offset
            && (self.was_overfull || !ending.is_overfull())
            && ending.totals.slack <= self.slack.max(0) + line / 2
            && PRICES.of_faults(ending.faults - ending.faults.lesser()) <= self.allowance
    }
}

impl FrozenChapter {
    pub fn hold(&self, index: usize) -> Option<&Hold> {
        self.holds.get(index)?.as_ref()
    }

    /// The price of the column with this index, which would cost the `usual` one in a chapter that is not frozen.
    pub fn price(&self, index: usize, (offset, line): (i8, Sp), ending: &Ending, usual: f64) -> f64 {
        let (prices, hold) = (&PRICES.plan, self.hold(index));
        let length = if ending.is_last() && !self.lengths.contains(&(index + 1)) { self.other_length } else { 0.0 };
        if hold.is_some_and(|hold| hold.is_kept_by(ending, offset, line)) {
            return length;
        }
        // The search offers a break between tied lines only because a frozen page may have one.
        if ending.totals.penalty >= INFINITE {
            return prices.last_resort + usual;
        }
        let misses_rule = ending.is_last() && usual > prices.missed_rule / 2.0;
        let is_grave = misses_rule || ending.is_faulty() || ending.faults.has(Fault::Short);
        let change = match hold {
            Some(hold) if hold.seam.is_at(ending) => PRICES.lines.change,
            Some(hold) => hold.price,
            None => 0.0,
        };
        length + change + usual * if is_grave { prices.frozen_fault } else { 1.0 }
    }
}
