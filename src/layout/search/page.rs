//! What a search for the endings of one page is given.

use crate::layout::model::builder::Frame;
use crate::layout::model::galley::{Block, Position};
use crate::layout::model::item::{Insert, Sp};
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::{Attempt, Chapter};
use std::rc::Rc;

/// A place at which a page may start. Its block keeps that variant, unless the page starts with the block.
#[derive(Clone, Copy)]
pub struct Start<'a> {
    pub position: Position,
    /// Inserts left over from the page before.
    pub held: &'a [Rc<Insert>],
    /// What it has cost to get there.
    pub cost: f64,
}

impl Start<'_> {
    pub const TOP: Self = Self { position: Position::top_of(0), held: &[], cost: 0.0 };
}

/// One page of a galley, to be searched.
#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub blocks: &'a [Block],
    pub frame: Frame,
    pub rules: Rules,
    /// In the order of their blocks. Paths from all of them are merged, so each ending has only its cheapest start.
    pub starts: &'a [Start<'a>],
    /// Endings that leave more room than this are reported only if no later one fits.
    pub reach: Sp,
    /// Whether a heading may be parted from its text.
    pub split_headings: bool,
    /// Whether the page may end between two lines that a penalty ties together, as a frozen one may have to.
    pub split_ties: bool,
    /// The calls whose floats are in the text.
    pub here: &'a [u32],
    /// No variant is taken that would make a path dearer than this.
    pub budget: f64,
}

impl<'a> Page<'a> {
    pub fn new(blocks: &'a [Block], frame: Frame, rules: Rules) -> Self {
        let (starts, reach, budget) = (&[Start::TOP], Sp::MAX, f64::INFINITY);
        Self { blocks, frame, rules, starts, reach, split_headings: false, split_ties: false, here: &[], budget }
    }

    /// A column of a chapter, as this attempt sets it. `here` are the `options` of the attempt's floats.
    pub fn of_attempt(blocks: &'a [Block], chapter: &Chapter, attempt: &Attempt, here: &'a [u32]) -> Self {
        let (reach, split_ties) = (chapter.reach(attempt), chapter.is_frozen(attempt));
        Self { reach, split_ties, here, ..Self::new(blocks, chapter.frame(attempt), chapter.rules) }
    }
}
