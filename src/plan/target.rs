//! The search's aim on a page that follows the plan.

use super::format::StoredEnding;
use crate::layout::best::Aim;
use crate::layout::builder::{AWFUL, Frame};
use crate::layout::cost;
use crate::layout::ending::{Ending, TailKey};
use crate::layout::galley::Block;
use crate::layout::item::Sp;
use crate::layout::search::Page;

/// What it is worth to get back onto the plan after a small edit.
const REJOIN: f64 = 3.0;

/// Looks for the ending that the plan names.
pub struct Target<'a> {
    pub stored: StoredEnding,
    /// The paragraphs of this run that stand for the stored ending's.
    pub paragraphs: Vec<u32>,
    pub natural: &'a Ending,
    pub frame: Frame,
    pub offset: i8,
    pub is_frozen: bool,
    /// How many of the column's anchors are for floats that the plan has in a later one.
    pub held: u32,
}

impl Target<'_> {
    /// Whether a search would only find `natural`, which is TeX's own ending in this frame. It is so on most pages.
    pub fn is_natural(&self, frame: &Frame) -> bool {
        let is_same_page = self.frame == *frame && frame.foot.shrink == 0 && !self.is_frozen;
        is_same_page && self.natural.faults.is_empty() && self.price(self.natural).is_some()
    }
}

impl Aim for Target<'_> {
    fn page<'b>(&self, blocks: &'b [Block]) -> Page<'b> {
        Page {
            reach: Sp::from(self.stored.slack).max(0) + cost::WIDEST_GAP * self.frame.line,
            split_ties: self.is_frozen,
            ..Page::new(blocks, Frame { borrows: true, ..self.frame })
        }
    }

    fn price(&self, ending: &Ending) -> Option<f64> {
        let TailKey { paragraph, line, boxes } = ending.tail.key()?;
        let is_it = match self.stored.forced {
            true => ending.totals.is_forced() && self.is_frozen,
            false => self.paragraphs.contains(&paragraph) && (line, boxes) == (self.stored.line, self.stored.boxes),
        };
        let keeps_anchors =
            ending.anchors + self.held >= self.natural.anchors || (self.is_frozen && ending.gained == 0);
        let is_safe = ending.totals.cost != AWFUL && keeps_anchors && !(self.offset != 0 && ending.has_inserts);
        let is_full = ending.totals.is_forced()
            || ending.totals.slack <= Sp::from(self.stored.slack).max(0) + self.frame.line / 2;
        let worse = ending.faults.severity().saturating_sub(self.stored.severity);
        let is_good_enough = worse == 0 || self.is_frozen;
        (is_it && is_safe && is_full && is_good_enough).then(|| cost::WIDOW * f64::from(worse))
    }

    fn ceiling(&self) -> f64 {
        if self.is_frozen { f64::INFINITY } else { REJOIN }
    }
}
