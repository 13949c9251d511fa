//! How much of the search is made for one column. Cheap variants and full pages nearly always do, and leaving the
//! others out saves most of the work.

use crate::layout::model::builder::Frame;
use crate::layout::model::item::Sp;
use crate::layout::rules::chapter::Chapter;
use crate::layout::rules::prices::PRICES;

/// How much dearer than the cheapest route to a column another may be, and still be followed.
pub const WINDOW: f64 = 24.0;
/// A route that is dearer by this much can win only once the cheapest has cost as much more. Until that happens within
/// `HORIZON` columns, it is not followed.
pub const NARROW: f64 = 5.0;
pub const HORIZON: usize = 16;
/// Where one column costs this much, as a fault in its text does, so many before it are searched again in full.
pub const GRAVE: f64 = 2.0 * WINDOW;
pub const RETRACED: usize = 8;

/// What takes the place of `WINDOW` among floats.
struct FloatWindows {
    /// A dearer route may bring the next call to a better page.
    same_floats: f64,
    /// One that has placed other floats may be dearer still, since the cheapest may have page turns ahead.
    other_floats: f64,
}

impl FloatWindows {
    /// A column of so many lines has enough paragraphs for cheap variants to do what takes dear ones in a short column.
    /// It also has far more routes, so there the narrower windows save a third of the search.
    const TALL: Sp = 30;

    fn of(chapter: &Chapter) -> Self {
        if chapter.usual.goal >= Self::TALL * chapter.usual.line {
            Self { same_floats: 1.5 * WINDOW, other_floats: WINDOW + PRICES.floats.turn }
        } else {
            Self { same_floats: 2.5 * WINDOW, other_floats: WINDOW + 2.0 * PRICES.floats.turn }
        }
    }
}

/// The least that it costs to leave more than `short_slack` by choice.
pub const SHORT_PAGE: f64 = PRICES.room.line_less + 3.0 * PRICES.room.line_more;

const _: () = assert!(SHORT_PAGE > 2.0 * WINDOW, "an ending that is left out must be of no use to the next column");

/// The slack beyond which a page with this stretch is dear, if it ends by choice where more text would fit.
pub fn short_slack(stretch: Sp, frame: &Frame) -> Sp {
    // A flush page is dear once it is underfull, and 9/4 is `room::UNDERFULL` rounded up.
    if frame.foot.is_ragged { 4 * frame.line } else { (stretch + frame.foot.stretch).max(1) * 9 / 4 + 1 }
}

/// The slack beyond which such a page visibly lacks a line, which alone costs `line_less`.
#[inline]
pub fn lacking_slack(stretch: Sp, frame: &Frame, has_notes: bool) -> Sp {
    // Below notes the room is measured from their last line, which the slack does not tell.
    let least = if has_notes { 4 * frame.line } else { frame.line - 1 };
    if frame.foot.is_ragged { least } else { short_slack(stretch, frame).max(least) }
}

const _: () = assert!(PRICES.room.line_less >= NARROW + WINDOW, "a slight effort must have no use for such a page");

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// As the next, but only routes within `NARROW` of the cheapest, and to no ending that lacks a line.
    Slight,
    /// Routes within `WINDOW` of the cheapest, to endings that leave no more than `short_slack`.
    Modest,
    /// The same routes, to all endings.
    Wide,
    /// All routes that the beam has kept, with any variants.
    Full,
}

impl Effort {
    /// What is tried first for each column.
    pub fn usual(chapter: &Chapter) -> Self {
        if chapter.floats.is_some() { Self::Modest } else { Self::Slight }
    }

    /// The dearest route that is followed from parents with one queue of floats, of which the cheapest costs `own`.
    /// The cheapest of all parents costs `least`.
    pub fn budget(self, chapter: &Chapter, least: f64, own: f64) -> f64 {
        let window = match self {
            Self::Full => return f64::INFINITY,
            _ if chapter.floats.is_some() => FloatWindows::of(chapter).same_floats,
            Self::Slight => NARROW,
            Self::Modest | Self::Wide => WINDOW,
        };
        limit(chapter, least).min(own + window)
    }

    /// By how much a way to end a column may be dearer than the cheapest, and still be of use. With floats, a column
    /// that had a modest effort is searched again before any dearer route is followed from it, unless a spread cannot
    /// be finished.
    pub fn margin(self, chapter: &Chapter) -> f64 {
        let is_final = self != Self::Modest || chapter.floats.is_none() || chapter.rules.spreads.is_on();
        if is_final { f64::INFINITY } else { limit(chapter, 0.0) }
    }

    /// The dearest way to end a column that is worth finding, once one has been found that costs `least`.
    pub fn useful(self, chapter: &Chapter, least: f64) -> f64 {
        if self >= Self::Wide { f64::INFINITY } else { limit(chapter, least) }
    }
}

/// The dearest route that is still cheap, if the cheapest to the column before costs `least`.
pub fn limit(chapter: &Chapter, least: f64) -> f64 {
    least + if chapter.floats.is_some() { FloatWindows::of(chapter).other_floats } else { WINDOW }
}

/// Whether the column with this index may be the chapter's last, so that the rules for a last page may come into play.
/// With floats the number of columns says little, and a dear last page raises the effort by itself.
pub fn is_near_end(chapter: &Chapter, index: usize) -> bool {
    index + 3 >= chapter.columns.len() && (chapter.floats.is_none() || chapter.rules.spreads.is_on())
}
