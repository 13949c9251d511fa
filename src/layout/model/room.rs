//! What becomes of the room that a break leaves.

use super::builder::{Frame, Totals};
use super::item::{POINT, Sp};

/// The glue ratio at which TeX, with its usual `\vbadness` of 1000, calls a page underfull.
pub const UNDERFULL: f64 = 2.15;

/// Whether the slack would take another line, give or take what a reader cannot see.
pub fn takes_line(slack: Sp, frame: &Frame) -> bool {
    slack >= frame.line - POINT / 2
}

/// The room at the end of a page, as its reader will see it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Room {
    /// Lines of slack; negative if glue shrinks.
    pub lines: f64,
    /// The part of their stretch or shrink that the page's spaces use.
    pub ratio: f64,
    pub is_ragged: bool,
    pub takes_line: bool,
    /// How many whole lines of the text that follows would have fitted.
    pub lacking: Sp,
}

impl Room {
    pub fn at(totals: &Totals, frame: &Frame, text_follows: bool) -> Self {
        if totals.slack > 0 && (totals.filled || totals.is_forced()) {
            return Self::default();
        }
        let is_ragged = frame.foot.is_ragged;
        let part = |give: Sp| totals.slack.abs() as f64 / give.max(1) as f64;
        let ratio = match totals.slack {
            ..0 => part(totals.shrink + frame.foot.shrink).min(1.0),
            _ if is_ragged => 0.0,
            _ => part(totals.stretch + frame.foot.stretch),
        };
        let takes_line = takes_line(totals.room, frame);
        let lacking = if text_follows { (totals.room + POINT / 2).max(0) / frame.line } else { 0 };
        Self { lines: totals.slack as f64 / frame.line as f64, ratio, is_ragged, takes_line, lacking }
    }

    pub fn is_underfull(&self) -> bool {
        self.ratio > UNDERFULL
    }

    /// Whether the text stops a line or more above the foot, for all to see.
    pub fn lacks_line(&self) -> bool {
        self.lacking > 0 && (self.is_ragged || self.is_underfull())
    }
}
