//! LaTeX's floats as plain data: their sizes, the areas of a column, and the floats that wait.

use super::column::Column;
use super::item::{Glue, Sp};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A float's place in its column. They are in order from the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FloatArea {
    /// Above both columns.
    Wide,
    Top,
    /// At its place in the source.
    Here,
    /// Between two lines, at a height that the author has given.
    Middle,
    Bottom,
    /// In a column or on a page without text.
    Page,
}

/// The areas that an author has asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FloatAreas(u8);

impl FloatAreas {
    pub fn has(self, area: FloatArea) -> bool {
        self.0 & 1 << area as u8 != 0
    }

    pub fn is_only(self, area: FloatArea) -> bool {
        self.0 == 1 << area as u8
    }
}

impl FromIterator<FloatArea> for FloatAreas {
    fn from_iter<I: IntoIterator<Item = FloatArea>>(areas: I) -> Self {
        Self(areas.into_iter().fold(0, |bits, area| bits | 1 << area as u8))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Float {
    /// Floats of one class keep their order.
    pub class: u32,
    pub height: Sp,
    pub is_wide: bool,
    pub wanted: FloatAreas,
}

/// Something in the text that floats must mind. A galley has an anchor for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    Float(Float),
    /// A float of this class that is set in the text, come what may.
    Fixed(u32),
    /// No float passes it. If one would, the column ends there.
    Barrier,
    /// `\afterpage{\clearpage}`: after its column, all floats that wait are put out before any more text.
    Flush,
    /// A longtable begins, or ends. Its output routine gives no float to the column that follows a break in it.
    Hold(bool),
}

impl Call {
    pub fn float(&self) -> Option<&Float> {
        if let Self::Float(float) = self { Some(float) } else { None }
    }
}

/// The space between floats and text, and between two floats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spacing {
    pub text: Glue,
    pub between: Glue,
    /// On each side of a float in the text.
    pub around: Glue,
    pub wide_text: Sp,
    pub wide_between: Sp,
    /// Between floats in a column without text, and on such a page.
    pub page: Sp,
    pub wide_page: Sp,
}

impl Spacing {
    /// The space that comes with a float in this area, which `is_first` there or not.
    pub fn for_area(&self, area: FloatArea, is_wide: bool, is_first: bool) -> Glue {
        let Glue { width, stretch, shrink, .. } = self.around;
        match area {
            FloatArea::Wide => Glue::rigid(if is_first { self.wide_text } else { self.wide_between }),
            FloatArea::Top | FloatArea::Bottom if is_first => self.text,
            FloatArea::Top | FloatArea::Bottom => self.between,
            FloatArea::Here | FloatArea::Middle => {
                Glue { width: 2 * width, stretch: 2 * stretch, shrink: 2 * shrink, ..Glue::default() }
            }
            FloatArea::Page if is_first => Glue::default(),
            FloatArea::Page => Glue::rigid(if is_wide { self.wide_page } else { self.page }),
        }
    }
}

/// The floats at the end of a column.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Queue {
    /// How many of the book's calls have been passed.
    pub called: u32,
    pub waiting: Vec<u32>,
    /// The room that wide floats take on a page whose second column is still to come.
    pub wide: Sp,
    /// Whether a barrier has ended a column, and is yet to be passed.
    pub is_barred: bool,
    /// Whether a flush has been passed, and no text may come yet.
    pub is_flushing: bool,
    /// Whether the column has ended in a longtable.
    pub is_held: bool,
    /// Whether the next text opens with a heading.
    pub is_above_heading: bool,
}

/// A column's floats, and those that it leaves.
#[derive(Clone, Debug, PartialEq)]
pub struct Filling {
    pub placed: Vec<(u32, FloatArea)>,
    pub has_text: bool,
    pub queue: Queue,
}

/// The floats that frozen columns have, by the numbers of the page and the column.
#[derive(Clone, Debug, Default)]
pub struct FrozenFloats(pub BTreeMap<(i64, u32), Vec<(u32, FloatArea)>>);

impl FrozenFloats {
    /// In the order of their calls.
    pub fn of(&self, column: &Column) -> &[(u32, FloatArea)] {
        self.0.get(&(column.page, column.number)).map_or(&[], Vec::as_slice)
    }
}

/// What a chapter's search must know of floats.
#[derive(Clone, Debug, Default)]
pub struct Floats<'a> {
    /// Those of the whole book.
    pub calls: &'a [Call],
    pub spacing: Spacing,
    pub is_two_sided: bool,
    /// What the text before has left.
    pub start: Queue,
    /// The fewest lines of text beside a float: `LEAST_LINES`, unless the chapter has fewer.
    pub least_lines: u32,
    /// Whether a title keeps floats from the top of the first column, and wide ones from its page.
    pub has_title: bool,
    /// Whether no float may stand above its call, as under flafter.
    pub keeps_below: bool,
    /// Whether the floats that wait at its end must come before any more text.
    pub is_cleared: bool,
    /// Whether the book has no page turns to spare for better breaks.
    pub minds_turns: bool,
    /// For a correction. Each column then has these floats and no others, and they cost nothing.
    pub frozen: Option<&'a FrozenFloats>,
}

/// How often the reader turns a page between these two.
pub fn turns(from: i64, to: i64, is_two_sided: bool) -> i64 {
    if is_two_sided { to.div_euclid(2) - from.div_euclid(2) } else { to - from }
}

impl Floats<'_> {
    /// The float of a call that is known to be for one.
    pub fn float(&self, id: u32) -> &Float {
        self.calls[id as usize].float().expect("only floats wait and are placed")
    }
}
