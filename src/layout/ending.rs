//! One way in which a page or column can end.

use super::builder::Totals;
use super::fault::Faults;
use super::galley::Position;
use super::item::{BoxedLine, Insert, Line, Sp};
use super::room::Room;
use super::shared::Shared;
use std::rc::Rc;

/// The first box after a break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Below {
    Text,
    Heading,
    Other,
    /// The galley stops, or the break is forced.
    Nothing,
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
        self.line.filter(|_| self.boxes == 0)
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

#[derive(Clone, Debug, PartialEq)]
pub struct Ending {
    pub position: Position,
    pub totals: Totals,
    pub tail: Tail,
    pub below: Below,
    pub faults: Faults,
    pub room: Room,
    /// No later break fits.
    pub fullest: bool,
    /// The galley stops here, so TeX has not yet seen this break.
    pub open: bool,
    /// Lines of text on the page.
    pub lines: u32,
    /// How many lines the variants have added to the galley.
    pub gained: i32,
    /// Whether the page ends within a few lines of a heading.
    pub follows_heading: bool,
    pub anchors: u32,
    /// Calls for floats and margin notes above it that the output routine has yet to answer.
    pub calls: u32,
    /// By how much its margin notes run into one another and past the foot.
    pub crowding: Sp,
    /// By how much TeX would prefer an earlier break, for that one's negative penalty.
    pub ignored_bonus: i32,
    pub has_inserts: bool,
    /// What is left of split inserts, for the next page.
    pub held: Shared<Vec<Rc<Insert>>>,
    /// How many notes that may hold whole, though their marks are on this page.
    pub astray: u32,
}

impl Ending {
    pub fn in_cutout(&self) -> bool {
        self.tail.last_line().is_some_and(|line| line.number < line.guard.cutout.into())
    }

    pub fn is_above_heading(&self) -> bool {
        self.below == Below::Heading
    }

    /// Whether it makes a fault that the document forbids.
    pub fn is_banned(&self) -> bool {
        !self.totals.is_forced() && self.tail.last_line().is_some_and(|line| line.bans_break())
    }

    /// Whether the page looks full: within half a line of its goal, or with no way to take another line.
    pub fn is_full(&self) -> bool {
        self.room.lines.abs() <= 0.5 || (self.room.lines > 0.0 && !self.room.takes_line && self.fullest)
    }
}
