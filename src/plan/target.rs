//! The search's aim on a page that follows the plan.

use super::format::StoredEnding;
use crate::layout::model::builder::{AWFUL, Frame};
use crate::layout::model::column::TailKey;
use crate::layout::model::galley::Block;
use crate::layout::model::item::Sp;
use crate::layout::rules::Rules;
use crate::layout::rules::ending::Ending;
use crate::layout::rules::fault::{Fault, Faults};
use crate::layout::rules::prices::PRICES;
use crate::layout::rules::room::WIDEST_GAP;
use crate::layout::search::page::Page;
use crate::layout::strategy::aim::Aim;

/// Looks for the ending that the plan names.
#[derive(Clone)]
pub struct Target {
    pub stored: StoredEnding,
    /// The paragraphs of this run that stand for the stored ending's.
    pub paragraphs: Vec<u32>,
    /// How many anchors the column has if TeX ends it.
    pub anchors: u32,
    pub frame: Frame,
    pub rules: Rules,
    pub offset: i8,
    pub is_frozen: bool,
    /// Whether the page was frozen before there were bonds to break.
    pub is_frozen_earlier: bool,
    pub places_floats: bool,
    /// Whether words that depend on the pages will change again unless this one ends as planned.
    pub has_moving_words: bool,
    /// How many of the column's anchors are for floats that the plan has in a later one.
    pub held: u32,
    /// If it looks for a way to be rid of a hyphen that the plan has accepted: the lines that the galley has gained with
    /// that hyphen. The next page counts on as many.
    pub improves: Option<i32>,
}

impl Target {
    /// The same ending without the hyphen that this one has, if it has one.
    ///
    /// A plan has few of the ways to break a paragraph, so it may accept a hyphen that one more trial would remove. Frozen
    /// pages need that trial too, to come out as they did.
    pub fn without_hyphen(&self, ending: &Ending) -> Option<Self> {
        let stored = StoredEnding {
            severity: StoredEnding::severity_of(ending.faults.with(Fault::Hyphen, false)),
            ..self.stored
        };
        (ending.faults.has(Fault::Hyphen) && !self.is_frozen_earlier).then(|| Self {
            stored,
            improves: Some(ending.gained),
            ..self.clone()
        })
    }

    /// Whether a search would only find this ending, which is TeX's own. It is so on most pages.
    pub fn is_met_by(&self, natural: &Ending) -> bool {
        let is_same_page = self.offset == 0 && self.frame.foot.shrink == 0 && !self.is_frozen;
        is_same_page && natural.faults.is_empty() && self.price(natural).is_some()
    }
}

impl Aim for Target {
    fn page<'b>(&self, blocks: &'b [Block]) -> Page<'b> {
        Page {
            reach: Sp::from(self.stored.slack).max(0) + WIDEST_GAP * self.frame.line,
            split_ties: self.is_frozen,
            ..Page::new(blocks, Frame { borrows: true, ..self.frame }, self.rules)
        }
    }

    fn price(&self, ending: &Ending) -> Option<f64> {
        let TailKey { paragraph, line, boxes } = ending.tail.key()?;
        let is_it = match self.stored.forced {
            true => ending.totals.is_forced() && self.is_frozen,
            false => {
                // A correction may have changed the paragraph's length.
                let is_line = match ending.tail.line {
                    Some(last) if self.is_frozen && self.stored.whole => last.is_last(),
                    _ => line == self.stored.line,
                };
                self.paragraphs.contains(&paragraph)
                    && is_line
                    && self.stored.has_boxes(boxes, ending.totals.slack, self.places_floats)
            }
        };
        let keeps_anchors = ending.anchors + self.held >= self.anchors || (self.is_frozen && ending.gained == 0);
        let is_safe = ending.totals.cost != AWFUL && keeps_anchors && !(self.offset != 0 && ending.has_inserts);
        let is_full = ending.totals.is_forced()
            || ending.totals.slack <= Sp::from(self.stored.slack).max(0) + self.frame.line / 2;
        let waived =
            if self.is_frozen_earlier { self.stored.new_since_freezing(ending.faults) } else { Faults::default() };
        let excess = self.stored.excess(ending.faults - waived);
        let is_as_long = self.improves.is_none_or(|gained| gained == ending.gained);
        (is_it && is_as_long && is_safe && is_full && (excess == 0.0 || self.is_frozen)).then_some(excess)
    }

    fn ceiling(&self) -> f64 {
        match self {
            Self { improves: Some(_), .. } => PRICES.of_fault(Fault::Hyphen),
            Self { is_frozen: true, .. } => f64::INFINITY,
            Self { has_moving_words: true, .. } => PRICES.plan.settle,
            _ => PRICES.plan.rejoin,
        }
    }
}
