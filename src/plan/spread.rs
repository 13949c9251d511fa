//! The depth of facing pages: what the author has asked for, and how this run has set them.

use super::book::FilledColumn;
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::model::builder::Side;
use crate::layout::model::item::Sp;
use crate::layout::model::room::Room;
use crate::layout::rules::fault::Fault;
use crate::settings::Settings;

/// The lines by which the author wants the current page to run long. Pages that are numbered in letters are not meant.
pub fn wanted(engine: &Engine, settings: &Settings) -> Result<Option<i8>> {
    if settings.spreads.is_empty() {
        return Ok(None);
    }
    let Some(lines) = settings.spread_of(engine.format.page_number()?) else { return Ok(None) };
    let label = engine.format.page_label()?;
    Ok((label.is_empty() || !label.chars().all(|c| c.is_ascii_alphabetic())).then_some(lines))
}

/// Warns of each spread that the author has asked for in vain, in a book with these columns.
pub fn tell_refusals(engine: &Engine, settings: &Settings, columns: &[FilledColumn]) -> Result<()> {
    for &(page, lines) in &settings.spreads {
        let own =
            || columns.iter().filter(|it| it.wanted.is_some() && it.column.page.div_euclid(2) == page.div_euclid(2));
        let reason = if own().all(FilledColumn::is_forced) && lines != 0 {
            "it has no full page of text"
        } else if own().any(|it| it.end.offset != lines && !it.is_forced()) {
            "it has footnotes or floats, or a line that must stay where it is"
        } else {
            continue;
        };
        let depth = ["short", "at its normal depth", "long"][(lines + 1) as usize];
        engine.log.warn(&format!("\\lwcspread cannot run the spread of page {page} {depth}: {reason}."))?;
    }
    Ok(())
}

/// Whether the `last` column, which follows these, ends a spread whose pages a reader would see to differ.
///
/// The room at a chapter's end, or above a heading or a box that does not fit, is not counted, and a page that is
/// short enough for a fault of its own is not reported twice.
pub fn is_uneven(columns: &[FilledColumn], last: &FilledColumn) -> bool {
    let recto = last.column.page;
    if Side::of(recto) == Side::Verso || last.column.number < last.column.of {
        return false;
    }
    let spread =
        [last].into_iter().chain(columns.iter().rev()).take_while(|it| (recto - 1..=recto).contains(&it.column.page));
    if spread.clone().any(|it| it.is_forced() || it.end.ending.faults.has(Fault::Short)) {
        return false;
    }
    // The glue of a flush page takes it to its foot.
    let lacking = |room: &Room| if room.is_ragged { room.lacking } else { 0 };
    let depth = |it: &FilledColumn| Sp::from(it.end.offset) - lacking(&it.end.ending.room);
    let [left, right] =
        [recto - 1, recto].map(|page| spread.clone().filter(|it| it.column.page == page).map(depth).max());
    left.is_some() && left != right
}
