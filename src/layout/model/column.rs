//! A column's place in a chapter, and the last line of its text.

use super::builder::{Frame, Side};
use super::item::{BoxedLine, Line};

/// One page or column of a chapter, as the last run found it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Column {
    pub frame: Frame,
    pub page: i64,
    /// Its number on the page, from 1, and how many the page has.
    pub number: u32,
    pub of: u32,
    /// How many floats and margin notes the output routine placed here.
    pub anchors: u32,
    /// Where it must end.
    pub pinned: Option<TailKey>,
    pub fence: Fence,
}

/// The tags of two lines between which a column must end, so that notes stay with their marks.
///
/// After a call LaTeX returns a column's notes as one insert, so the galley no longer has them below their lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fence {
    /// The last such mark of this column, and the first of the next.
    pub own: Option<u32>,
    pub next: Option<u32>,
}

impl Fence {
    #[inline]
    pub fn allows(&self, tail: &Tail) -> bool {
        let tag = || tail.line.map_or(0, |line| line.tag());
        self.own.is_none_or(|own| tag() >= own) && self.next.is_none_or(|next| tag() < next)
    }
}

impl Column {
    /// The same so many pages later.
    #[must_use]
    pub fn later_by(self, pages: i64) -> Self {
        let page = self.page + pages;
        Self { page, frame: Frame { side: Side::of(page), ..self.frame }, ..self }
    }
}

/// A column's last line of text, and how many other boxes follow it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tail {
    pub line: Option<Line>,
    pub boxes: u32,
    /// The last of those, if it is a line of a paragraph that was broken in a box.
    pub boxed: Option<BoxedLine>,
}

impl Tail {
    /// The page's last box, if it is a line of text.
    pub fn last_line(&self) -> Option<Line> {
        if self.boxes == 0 { self.line } else { None }
    }

    /// Whether the author accepts a break here, whatever its faults.
    #[inline]
    pub fn is_accepted(&self) -> bool {
        self.line.is_some_and(|line| line.guard.is_accepted)
    }

    pub fn key(&self) -> Option<TailKey> {
        self.line.map(|line| TailKey { paragraph: line.paragraph, line: line.number, boxes: self.boxes })
    }
}

/// What tells one tail from another, however its paragraph is broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TailKey {
    pub paragraph: u32,
    pub line: u32,
    pub boxes: u32,
}
