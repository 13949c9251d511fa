//! Prices. Lines, faults and a page's room (room.rs) share one scale, on which a penalty of 100 costs 1.

use super::ending::Ending;
use super::fault::Fault;
use super::item::{INFINITE, Sp};

/// Any change at all, so that of two invisible repairs the smaller wins.
pub const CHANGE: f64 = 0.3;
/// What a line costs besides once it uses more than all of its stretch.
const LOOSE: f64 = 3.0;
/// Variants that together cost less than this add no loose line.
pub const UNSEEN: f64 = CHANGE + LOOSE + 2.0;
/// The highest glue ratio of a new line. Above 2 a line is gappy, and its measured spaces vary a little.
pub const LOOSEST: f64 = 1.95;

/// The dearest variant.
const DEAREST: f64 = 10_000.0;

const HYPHEN: f64 = 45.0;
const ORPHAN: f64 = 100.0;
pub const WIDOW: f64 = 120.0;
/// A fault that the document forbids: worse than any page that avoids it.
const BANNED: f64 = 2000.0;

/// The widest gap, in lines, that a repair may leave.
pub const WIDEST_GAP: Sp = 9;

/// A line by its glue ratio.
pub fn line(ratio: f64) -> f64 {
    if ratio > 1.0 { LOOSE + 2.0 * ratio.powi(3) } else { 0.3 * ratio.abs().powi(3) }
}

/// Breaking a line or a page at a penalty. One that forbids a break is not where the break was made.
pub fn penalty(penalty: i32) -> f64 {
    if (0..INFINITE).contains(&penalty) { f64::from(penalty) / 100.0 } else { 0.0 }
}

/// Going from lines that cost `old` to lines that cost `new`.
pub fn change(old: f64, new: f64) -> f64 {
    (CHANGE + (new - old).max(0.0)).min(DEAREST)
}

/// The price of a variant that the author has declared acceptable: below any fault's, and still in order.
pub fn accepted(price: f64) -> f64 {
    let (knee, most) = (0.55 * HYPHEN, 0.9 * HYPHEN);
    if price <= knee { price } else { most - (most - knee) * knee / price }
}

/// What a plan multiplies faults by, to the same end as `accepted`. It sums variants over many pages, so it
/// cannot bend their prices.
pub fn zeal(accepts_looseness: bool) -> f64 {
    if accepts_looseness { 10.0 } else { 1.0 }
}

/// The published package's cost, which is the scale of `max-cost`.
pub fn published(demerits: f64, lines: f64) -> f64 {
    demerits / lines.sqrt()
}

/// A cost on the published scale as an accepted price, keeping the order of any two.
pub fn from_published(cost: f64) -> f64 {
    if cost < 0.0 { CHANGE / (1.0 - cost) } else { accepted(CHANGE + cost / 2000.0) }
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
    /// The highest glue ratio that TeX would accept for its lines.
    pub loosest: f64,
}

/// The shortest last line that a variant has for free, as a part of the measure.
pub const STUB: f64 = 0.11;
/// A shorter one, which is still a word of four letters or so: as bad as two lines that are just loose.
pub const BRIEF_END: f64 = 10.0;

/// About a short word, as a part of the measure.
const WASTE: f64 = 0.025;
/// The part of the reckoned glue ratio that lines need at best, since protrusion and expansion are only guessed.
const AT_BEST: f64 = 0.8;

/// How much luck an estimate counts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Luck {
    /// About one longer variant in five turns out clearly cheaper.
    Usual,
    /// About one in a thousand does.
    Best,
}

impl Bulk {
    /// What setting the text in `lines` lines costs, or `None` if spaces up to `loosest` cannot do it.
    /// The last line must fill the part `end` of the measure.
    pub fn estimate(&self, lines: u32, loosest: f64, end: f64, luck: Luck) -> Option<f64> {
        let full = f64::from(lines.checked_sub(1)?);
        // The glue ratio if words could be cut anywhere, less `waste` for their not being so.
        let ratio = |waste: f64| {
            let give = self.width * self.expansion - waste * self.measure;
            // A space vanishes at each break.
            let excess = self.width - give - (1.01 * full + 1.0) * self.measure;
            let lack = (1.01 * full + end) * self.measure - self.width - give;
            if excess > lack { -excess.max(0.0) / self.shrink.max(1.0) } else { lack.max(0.0) / self.stretch.max(1.0) }
        };
        let (least, likely) = match luck {
            Luck::Usual => (ratio(0.0), ratio(WASTE * full.sqrt()).max(-1.0)),
            Luck::Best => (AT_BEST * ratio(0.0), AT_BEST * ratio(0.0)),
        };
        // Lines scatter about their mean, so with luck only some are loose when the mean just is.
        let spared = if likely > 1.0 { LOOSE * (1.0 - 3.0 * (likely - 1.0)).max(0.0) } else { 0.0 };
        (-1.0..=loosest).contains(&least).then(|| full.max(1.0) * (line(likely) - spared))
    }
}

/// A break apart from the room that it leaves: its faults, its penalty, and any note split by it.
pub fn ending(ending: &Ending) -> f64 {
    let fault = |fault| match fault {
        Fault::Widow => WIDOW,
        Fault::Orphan | Fault::StrandedHeading => ORPHAN,
        Fault::Hyphen | Fault::NoteWidow | Fault::NoteOrphan => HYPHEN,
        Fault::Short | Fault::Gap | Fault::LateNote | Fault::Overfull => 0.0,
    };
    let faults: f64 = if ending.faults.is_empty() { 0.0 } else { ending.faults.iter().map(fault).sum() };
    let banned = if ending.is_banned() { BANNED } else { 0.0 };
    // `\goodbreak` and the penalty above a section must outweigh the gap that they ask for.
    let ignored_wish = f64::from(ending.ignored_bonus) / 30.0;
    faults + banned + penalty(ending.totals.penalty) + ignored_wish + 2.0 * ending.held.len() as f64
}

/// Sending a heading to the next page for the sake of the lines after it, and leaving its room at the foot.
pub fn moved_heading(ending: &Ending) -> Option<f64> {
    let lines = ending.room.lines.max(0.0);
    (ending.is_above_heading() && lines <= WIDEST_GAP as f64).then_some(20.0 + 2.5 * lines)
}

/// What it costs to end a page here when TeX could have gone on. `None` if the rules do not allow that.
pub fn choice(ending: &Ending, may_stretch: bool, may_move_heading: bool) -> Option<f64> {
    let strain = (may_stretch || ending.is_full()).then(|| ending.room.strain());
    let moved = moved_heading(ending).filter(|_| may_move_heading);
    strain.into_iter().chain(moved).reduce(f64::min)
}

/// Missing a rule of the book by so many lines: always better than an orphan.
pub fn missed_rule(lines: f64) -> f64 {
    0.95 * ORPHAN * lines / (lines + 0.5)
}
