//! A column's place in a chapter, and the last line of its text.

use super::builder::Frame;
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
