//! What becomes of the room that a break leaves, and what that is worth on the scale of `cost`.

use super::builder::{Frame, Totals};
use super::item::{POINT, Sp};

/// The glue ratio at which TeX, with its usual `\vbadness` of 1000, calls a page underfull.
const UNDERFULL: f64 = 2.15;
/// A gap of this many lines is a hole in the page, whatever follows it.
const WIDE: f64 = 2.0;

/// A page that visibly lacks a line of its text: as bad as four lines that are just loose, or two at ratio 1.5.
pub const LINE_LESS: f64 = 20.0;
/// Each further line that a page is made to lack.
const LINE_MORE: f64 = 10.0;
/// A line's worth of stretch, a hole or an underfull page: each is worth any re-break that cannot be seen.
const FLAW: f64 = 3.0;
/// A flush page that is made to lose its last line or its shape: worse than any fault.
const BROKEN_PAGE: f64 = 300.0;

/// How the output routine makes a page reach its full height.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Foot {
    /// The room stays at the foot of the page, and no glue stretches.
    pub is_ragged: bool,
    /// The give of the glue around floats, which the page builder does not see.
    pub stretch: Sp,
    pub shrink: Sp,
    pub has_floats_below: bool,
    /// The room that the rule above footnotes takes, which should be none.
    pub note_rule: Sp,
}

/// Whether the slack would take another line, give or take what a reader cannot see.
pub fn takes_line(slack: Sp, frame: &Frame) -> bool {
    slack >= frame.line - POINT / 2
}

/// What it costs at least to leave more than `modest_slack`.
pub const IMMODEST: f64 = LINE_LESS + 3.0 * LINE_MORE;

/// The slack beyond which a page with this stretch is dear, if it ends by choice where more text would fit.
pub fn modest_slack(stretch: Sp, frame: &Frame) -> Sp {
    // `UNDERFULL`, rounded up.
    if frame.foot.is_ragged { 4 * frame.line } else { (stretch + frame.foot.stretch).max(1) * 9 / 4 + 1 }
}

/// The room at the end of a page, as its reader will see it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Room {
    /// Lines of slack; negative if glue shrinks.
    pub lines: f64,
    /// The part of their stretch or shrink that the page's spaces use.
    ratio: f64,
    is_ragged: bool,
    pub takes_line: bool,
    /// How many whole lines of the text that follows would have fitted.
    lacking: Sp,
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

    /// Whether it is worth a warning: text would fit, and more is missing than the page can absorb.
    pub fn is_short(&self) -> bool {
        if self.is_ragged { self.lacking > 1 } else { self.lacks_line() }
    }

    /// Whether the text stops a line or more above the foot, for all to see.
    pub fn lacks_line(&self) -> bool {
        self.lacking > 0 && (self.is_ragged || self.is_underfull())
    }

    /// Whether it is worth looking for a way to close it.
    pub fn is_gap(&self) -> bool {
        self.lacking > 0 || self.lines >= WIDE || self.is_underfull()
    }

    /// What closing it is worth. This is bounded, since a gap that TeX leaves is no reason for an ugly paragraph.
    pub fn worth(&self) -> f64 {
        let flaws = u8::from(self.lacking > 0) + u8::from(self.lines >= WIDE) + u8::from(self.is_underfull());
        let size = 0.5 * self.lines.abs().min(WIDE) + 0.1 * (self.lines - WIDE).clamp(0.0, 10.0);
        let glue = self.ratio.min(1.0).powi(3) + (self.ratio.min(UNDERFULL) - 1.0).max(0.0);
        size + glue + if self.lacks_line() { LINE_LESS } else { FLAW * f64::from(flaws) }
    }

    /// What it is worth besides to leave only one line lacking. A plan needs no such price, since there the choice of
    /// a short page always bears its `strain`.
    pub fn excess(&self) -> f64 {
        if self.lacks_line() && self.lacking > 1 { FLAW } else { 0.0 }
    }

    /// What it costs besides to make it by choice: the part that goes beyond the give that the author allowed.
    pub fn strain(&self) -> f64 {
        if self.is_ragged {
            LINE_MORE * (self.lines - 1.0).max(0.0)
        } else if self.is_underfull() {
            BROKEN_PAGE * if self.lacks_line() { 2.0 } else { 1.0 } + LINE_MORE * self.lines
        } else if self.ratio > 1.0 {
            8.0 * self.ratio.powi(3)
        } else {
            0.0
        }
    }
}
