//! Prices. The unit is one line whose spaces use all of their stretch.

use super::builder::Frame;
use super::endings::{Below, Ending, has_room};
use super::fault::Fault;
use super::item::Sp;

/// Any change at all, so that of two invisible repairs the smaller wins.
pub const CHANGE: f64 = 0.3;
/// One step of a fault's severity: more than the variants of any repair.
pub const SEVERITY: f64 = 10_000.0;
/// The dearest variant.
const DEAREST: f64 = 1000.0;
/// What it is worth to fill a short page.
pub const FILL: f64 = 9.0;
/// The widest gap, in lines, that a heading moved to the next page may leave.
pub const WIDEST_GAP: Sp = 9;

/// A line by its glue ratio: TeX's badness over 100, and more for a line that TeX would call very loose.
pub fn line(ratio: f64) -> f64 {
    ratio.abs().powi(3) + if ratio > 1.0 { 1.0 } else { 0.0 }
}

/// Going from lines that cost `old` to lines that cost `new`.
pub fn change(old: f64, new: f64) -> f64 {
    (CHANGE + (new - old).max(0.0)).min(DEAREST)
}

/// The published package's cost, which is the scale of `max-cost`.
pub fn published(demerits: f64, lines: f64) -> f64 {
    demerits / lines.sqrt()
}

/// A cost on the published scale as a price, keeping the order of any two.
pub fn from_published(cost: f64) -> f64 {
    if cost < 0.0 { CHANGE / (1.0 - cost) } else { CHANGE + DEAREST * (cost / (cost + 1000.0 * DEAREST)) }
}

/// What is known of a paragraph without breaking it.
#[derive(Clone, Copy, Debug)]
pub struct Bulk {
    pub width: f64,
    pub stretch: f64,
    pub shrink: f64,
    /// The part of its width that font expansion can add or take.
    pub expansion: f64,
    pub measure: f64,
}

/// The shortest last line that a variant may have, as a part of the measure.
pub const STUB: f64 = 0.11;

/// About a short word, as a part of the measure.
const WASTE: f64 = 0.025;

impl Bulk {
    /// What setting the text in `lines` lines costs with luck, or `None` if spaces up to `loosest` cannot do it.
    pub fn estimate(&self, lines: u32, loosest: f64) -> Option<f64> {
        let full = f64::from(lines.checked_sub(1)?);
        // The glue ratio if words could be cut anywhere, less `waste` for their not being so.
        let ratio = |waste: f64| {
            let give = self.width * self.expansion - waste * self.measure;
            // A space vanishes at each break.
            let excess = self.width - give - (1.01 * full + 1.0) * self.measure;
            let lack = (1.01 * full + STUB) * self.measure - self.width - give;
            if excess > lack { -excess.max(0.0) / self.shrink.max(1.0) } else { lack.max(0.0) / self.stretch.max(1.0) }
        };
        let likely = ratio(WASTE * full.sqrt()).max(-1.0);
        (-1.0..=loosest).contains(&ratio(0.0)).then(|| full.max(1.0) * line(likely))
    }
}

/// Whether the page looks full: within half a line of its goal, or with no way to take another line.
pub fn is_full(ending: &Ending, frame: &Frame) -> bool {
    let slack = ending.spot.slack;
    slack.abs() <= frame.line / 2 || (slack > 0 && !has_room(ending.spot.room, frame) && ending.fullest)
}

/// The faults of a break, its penalty, and a note split by it.
pub fn ending(ending: &Ending) -> f64 {
    let penalty = if ending.faults.severity() == 0 { f64::from(ending.spot.penalty.max(0)) / 50.0 } else { 0.0 };
    SEVERITY * f64::from(ending.faults.severity()) + penalty + 2.0 * ending.held.len() as f64
}

/// A short page, where filling one is worth `fill`.
pub fn shortness(ending: &Ending, frame: &Frame, fill: f64) -> f64 {
    if ending.faults.has(Fault::Short) { fill + ending.gap(frame).min(3.0) } else { 0.0 }
}

/// Sending a heading to the next page for the sake of the lines after it.
pub fn moved_heading(ending: &Ending, frame: &Frame) -> Option<f64> {
    (ending.below == Below::Heading && ending.spot.slack <= WIDEST_GAP * frame.line)
        .then(|| 40.0 + 10.0 * ending.gap(frame).max(0.0))
}
