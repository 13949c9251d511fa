//! Weighs the ways in which one page could end against the way that the document itself would end it.

use super::ending::{Ending, Price};
use super::fault::Fault;
use super::prices::PRICES;
use super::{NoBreak, Rules};
use crate::layout::model::builder::{AWFUL, Frame};
use crate::layout::model::item::{INFINITE, POINT};
use crate::layout::model::room::takes_line;

/// With a penalty this high the document asks for no break, short of forbidding one.
const DISCOURAGING: i32 = 1000;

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
    /// The ending to beat.
    pub natural: &'a Ending,
    pub natural_price: Price,
    pub frame: Frame,
    pub rules: Rules,
    pub leeway: Leeway,
    /// Whether the page may end where the galley stops. It may not if a display is still to come.
    pub may_end_open: bool,
}

impl<'a> Judge<'a> {
    pub fn new(natural: &'a Ending, frame: Frame, rules: Rules) -> Self {
        Self { natural, natural_price: natural.price(), frame, rules, leeway: Leeway::ANY, may_end_open: true }
    }

    /// The price to beat.
    pub fn price_to_beat(&self) -> f64 {
        self.sum(&self.natural_price)
    }

    /// What an ending costs, if it may be made and is clearly better than the natural one.
    pub fn weigh(&self, ending: &Ending) -> Option<f64> {
        if self.does_harm(ending) || self.is_premature(ending) {
            return None;
        }
        let parts = ending.price();
        let price = self.sum(&parts) + self.strain(ending, &parts)?;
        (price + PRICES.breaks.least_gain <= self.price_to_beat()).then_some(price)
    }

    /// A second missing line counts only if TeX leaves one too. A gap of our own making bears its strain instead.
    fn sum(&self, price: &Price) -> f64 {
        price.text + price.gap + price.second_line.min(self.natural_price.second_line)
    }

    /// The most that all variants together may cost. A gap that lacks no line is worth no change that can be seen.
    pub fn budget(&self) -> f64 {
        if self.natural.is_faulty() || self.natural.room.lacks_line() { f64::INFINITY } else { PRICES.lines.unseen }
    }

    /// The same for one ending. No text is loosened for a page that stays visibly short.
    pub fn budget_for(&self, ending: &Ending) -> f64 {
        if ending.room.lacks_line() && !self.natural.is_faulty() { PRICES.lines.unseen } else { f64::INFINITY }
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
        // A lesser fault may be made for the sake of a short page, but not of a gap that is no fault.
        let makes_lesser = !(ending.faults.lesser() - old.faults).is_empty() && !old.faults.has(Fault::Short);
        let makes_fault = (ending.is_faulty() || makes_lesser) && !old.is_faulty();
        let is_seen_shorter = totals.slack > old.totals.slack + self.frame.line / 2
            && (ending.room.is_ragged || ending.room.is_underfull());
        // No fault is found at a forced break, but to come to it by other lines mends none.
        let is_same_force = totals.is_forced() && old.totals.is_forced();
        let is_discouraged = totals.penalty >= DISCOURAGING && totals.penalty > old.totals.penalty;
        let is_call = totals.penalty < -INFINITE && !totals.filled;
        self.is_unsafe(ending)
            || !(self.leeway.least..=self.leeway.most).contains(&ending.gained)
            || ending.crowding > old.crowding + POINT / 10
            || makes_fault
            || (is_seen_shorter && !old.is_faulty())
            || is_same_force
            || is_discouraged
            || is_call
    }

    /// Whether text that we have not seen yet will decide where this page ends.
    fn is_premature(&self, ending: &Ending) -> bool {
        let takes_more = !ending.fullest && takes_line(ending.totals.slack, &self.frame);
        ending.open && (takes_more || !self.may_end_open)
    }

    /// What it costs to leave more room than TeX would, if the rules allow that.
    #[inline]
    fn strain(&self, ending: &Ending, price: &Price) -> Option<f64> {
        let (old, Rules { no_break, may_stretch, .. }) = (self.natural, self.rules);
        let is_no_shorter = ending.totals.slack.abs() < old.totals.slack.abs() + POINT;
        let moves_heading = ending.is_above_heading && old.follows_heading && !old.is_above_heading;
        if moves_heading && !is_no_shorter && no_break == NoBreak::Warn {
            return None;
        }
        let strain = price.of_choice(may_stretch || is_no_shorter, old.is_faulty() && no_break == NoBreak::Keep)?;
        // A page that TeX leaves a line short is no excuse for a hole.
        let makes_hole =
            old.room.lines < 1.5 && ending.room.lines > 1.5 && ending.room.lacks_line() && !ending.room.is_ragged;
        Some(if makes_hole { strain } else { (strain - self.natural_price.strain).max(0.0) })
    }
}
