//! When the room that a break leaves is a fault, and what it is worth.

use super::prices::{PRICES, RoomPrices};
use crate::layout::model::item::Sp;
use crate::layout::model::room::{Room, UNDERFULL};

/// The widest gap, in lines, that a repair may leave.
pub const WIDEST_GAP: Sp = 9;
/// A gap of this many lines is a hole in the page, whatever follows it.
const HOLE: f64 = 2.0;

/// Whether it is worth a warning: text would fit, and more is missing than the page can absorb.
#[inline]
pub fn is_short(room: &Room) -> bool {
    if room.is_ragged { room.lacking > 1 } else { room.lacks_line() }
}

/// Whether it is worth looking for a way to close it.
pub fn is_gap(room: &Room) -> bool {
    room.lacking > 0 || room.lines >= HOLE || room.is_underfull()
}

/// What closing it is worth. This is bounded, since a gap that TeX leaves is no reason for an ugly paragraph.
#[inline]
pub(super) fn worth(room: &Room) -> f64 {
    let RoomPrices { line, further_line, flaw, line_less, .. } = PRICES.room;
    let flaws = u8::from(room.lacking > 0) + u8::from(room.lines >= HOLE) + u8::from(room.is_underfull());
    let size = line * room.lines.abs().min(HOLE) + further_line * further_lines(room);
    let glue = room.ratio.min(1.0).powi(3) + (room.ratio.min(UNDERFULL) - 1.0).max(0.0);
    size + glue + if room.lacks_line() { line_less } else { flaw * f64::from(flaws) }
}

/// What closing it is worth besides where facing pages are to be equally deep. A missing line of text is dear already.
#[inline]
pub(super) fn worth_in_spread(room: &Room) -> f64 {
    let prices = &PRICES.plan;
    let is_hole = room.lines >= HOLE && !room.lacks_line();
    if is_hole { prices.spread_hole + prices.spread_hole_line * further_lines(room) } else { 0.0 }
}

/// By how many lines it is more than a hole, as far as that counts.
#[inline]
fn further_lines(room: &Room) -> f64 {
    (room.lines - HOLE).clamp(0.0, 10.0)
}

/// What it costs besides to make it by choice: the part that goes beyond the give that the author allowed.
#[inline]
pub(super) fn strain(room: &Room) -> f64 {
    let RoomPrices { line_more, overstretch, broken_page, .. } = PRICES.room;
    if room.is_ragged {
        line_more * (room.lines - 1.0).max(0.0)
    } else if room.is_underfull() {
        broken_page * if room.lacks_line() { 2.0 } else { 1.0 } + line_more * room.lines
    } else if room.ratio > 1.0 {
        overstretch * room.ratio.powi(3)
    } else {
        0.0
    }
}
