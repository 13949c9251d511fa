//! Weighs the ways in which one page could end against the way that the document itself would end it.

use super::best::Aim;
use super::builder::{AWFUL, Frame};
use super::cost;
use super::ending::Ending;
use super::fault::Fault;
use super::galley::Block;
use super::item::{INFINITE, POINT};
use super::room::takes_line;
use super::search::Page;

/// The least by which a break must be better to be worth any change.
const GAIN: f64 = 2.0;

/// What to do when a heading is tied to the line that should move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NoBreak {
    #[default]
    Keep,
    Split,
    Warn,
}

/// How many lines a galley may gain.
#[derive(Clone, Copy)]
pub struct Leeway {
    pub least: i32,
    pub most: i32,
}

impl Leeway {
    pub const ANY: Self = Self { least: i32::MIN, most: i32::MAX };
}

/// Accepts endings that improve on the one that TeX would take, and do no harm elsewhere.
#[derive(Clone, Copy)]
pub struct Judge<'a> {
    pub natural: &'a Ending,
    /// The price of `natural`.
    pub ceiling: f64,
    pub frame: Frame,
    pub no_break: NoBreak,
    pub leeway: Leeway,
    /// Whether the page may be made to stretch, or to end a line early.
    pub may_stretch: bool,
    /// Whether the page may end where the galley stops. It may not if a display is still to come.
    pub may_end_open: bool,
}

impl<'a> Judge<'a> {
    /// A judge that allows all that the default settings do.
    pub fn new(natural: &'a Ending, frame: Frame) -> Self {
        let (ceiling, no_break, leeway) = (own_price(natural, natural), NoBreak::Keep, Leeway::ANY);
        Self { natural, ceiling, frame, no_break, leeway, may_stretch: true, may_end_open: true }
    }

    /// Whether the page would overflow, part from its notes or what was placed for it, or end beside a drop capital.
    pub fn is_unsafe(&self, ending: &Ending) -> bool {
        let old = self.natural;
        ending.totals.cost == AWFUL
            || (ending.totals.is_cramped && !old.totals.is_cramped)
            || ending.anchors != old.anchors
            || ending.astray > old.astray
            || (ending.in_cutout() && !old.in_cutout())
    }

    fn does_harm(&self, ending: &Ending) -> bool {
        let (old, totals) = (self.natural, ending.totals);
        let makes_fault = ending.faults.severity() > 0 && old.faults.severity() == 0;
        let is_discouraged = totals.penalty >= 1000 && totals.penalty > old.totals.penalty;
        let is_call = totals.penalty < -INFINITE && !totals.filled;
        self.is_unsafe(ending)
            || !(self.leeway.least..=self.leeway.most).contains(&ending.gained)
            || ending.crowding > old.crowding + POINT / 10
            || makes_fault
            || is_discouraged
            || is_call
    }

    /// Whether text that we have not seen yet will decide where this page ends.
    fn is_premature(&self, ending: &Ending) -> bool {
        let takes_more = !ending.fullest && takes_line(ending.totals.slack, &self.frame);
        ending.open && (takes_more || !self.may_end_open)
    }

    /// What it costs to leave more room than TeX would, if the rules allow that.
    fn strain(&self, ending: &Ending) -> Option<f64> {
        let old = self.natural;
        let has_fault = old.faults.severity() > 0;
        let is_no_shorter = ending.totals.slack.abs() < old.totals.slack.abs() + POINT;
        let moves_heading = ending.is_above_heading() && old.follows_heading && !old.is_above_heading();
        if moves_heading && !is_no_shorter && self.no_break == NoBreak::Warn {
            return None;
        }
        let may_move_heading = has_fault && self.no_break == NoBreak::Keep;
        let strain = cost::choice(ending, self.may_stretch || is_no_shorter, may_move_heading)?;
        Some((strain - old.room.strain()).max(0.0))
    }
}

/// Only a gap that TeX leaves too counts with its excess. One of our own making bears its strain instead.
fn own_price(ending: &Ending, natural: &Ending) -> f64 {
    cost::ending(ending) + ending.room.worth() + ending.room.excess().min(natural.room.excess())
}

impl Aim for Judge<'_> {
    fn price(&self, ending: &Ending) -> Option<f64> {
        if self.does_harm(ending) || self.is_premature(ending) {
            return None;
        }
        let price = own_price(ending, self.natural) + self.strain(ending)?;
        (price + GAIN <= self.ceiling).then_some(price)
    }

    fn page<'b>(&self, blocks: &'b [Block]) -> Page<'b> {
        let old = self.natural;
        let is_only_gap = old.faults.severity() == 0 && !old.room.lacks_line();
        Page {
            reach: old.totals.slack.max(0) + cost::WIDEST_GAP * self.frame.line,
            split_headings: self.no_break == NoBreak::Split && old.faults.has(Fault::Orphan),
            budget: if is_only_gap { cost::UNSEEN } else { f64::INFINITY },
            ..Page::new(blocks, Frame { borrows: self.may_stretch, ..self.frame })
        }
    }

    fn ceiling(&self) -> f64 {
        self.ceiling
    }
}
