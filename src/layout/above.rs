//! A column as far as the search has filled it.

use super::builder::{Builder, Frame};
use super::ending::{Below, Ending, Tail};
use super::fault::{Fault, Faults};
use super::galley::Position;
use super::item::{BoxedLine, Extent, INFINITE, Insert, Item, Line, POINT, Role, Slug, Sp};
use super::room::Room;
use super::shared::Shared;
use std::rc::Rc;

/// The room that margin notes should have between them: LaTeX's usual `\marginparpush`.
const NOTE_GAP: Sp = 5 * POINT;

/// All that an ending depends on, of the items above it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Above<'a> {
    pub builder: Builder,
    pub lines: u32,
    /// The last line of text, and how many other boxes have followed it.
    line: Option<&'a Line>,
    boxes: u32,
    boxed: Option<&'a BoxedLine>,
    /// How many lines have followed the last heading, while that is few.
    since_heading: Option<u8>,
    anchors: u32,
    /// The least cost of a break so far, if that is below zero.
    best_cost: i32,
    margin: Shared<Margin>,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Margin {
    /// Where the last note ends.
    end: Option<Sp>,
    /// By how much the notes run into one another.
    crowding: Sp,
}

impl<'a> Above<'a> {
    /// The top of a column, with the inserts that the one before has left over.
    pub fn new(held: &[Rc<Insert>], frame: &Frame) -> Self {
        let mut builder = Builder::new(frame);
        held.iter().for_each(|insert| builder.add(&Item::Insert(insert.clone()), frame));
        Self { builder, ..Self::default() }
    }

    pub fn is_just_below_heading(&self) -> bool {
        self.since_heading == Some(0)
    }

    /// The last box, if it is a line of text.
    pub fn last_line(&self) -> Option<&'a Line> {
        self.line.filter(|_| self.boxes == 0)
    }

    /// Whether lines of text would change nothing but the height, the count of lines and the tail.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.builder.started && self.since_heading.is_none() && self.builder.is_calm() && !self.builder.is_in_call()
    }

    /// Adds to a plain column the lines that took another from one state to the next. Both end with the same box.
    #[inline]
    pub fn advance(&mut self, from: &Self, to: &Self) {
        self.builder.advance(&from.builder, &to.builder);
        self.lines += to.lines - from.lines;
        self.line = to.line;
    }

    /// A column that has begun, of which nothing is known.
    pub fn forgotten() -> Self {
        let mut above = Self::default();
        above.builder.started = true;
        above
    }

    /// Forgets its last box, since a line of text will come before any further ending.
    #[inline]
    pub fn forget(&mut self) {
        self.builder.forget_depth();
        (self.line, self.boxes, self.boxed) = (None, 0, None);
    }

    /// The column goes on past a breakpoint with this penalty.
    #[inline]
    pub fn pass(&mut self, penalty: i32, frame: &Frame) {
        if self.builder.has_bonus(penalty) {
            self.best_cost = self.best_cost.min(self.builder.totals(penalty, frame).cost);
        }
    }

    /// Adds an item. If it is a box, returns what it is to the breakpoints just above it.
    #[inline(always)]
    pub fn add(&mut self, item: &'a Item, frame: &Frame) -> Option<Below> {
        self.builder.add(item, frame);
        match item {
            _ if self.builder.is_in_call() => {}
            Item::Slug(Slug { role, .. }) => return self.add_box(role),
            Item::Anchor(_) => self.anchors += 1,
            Item::MarginNote(Extent { top, bottom }) => {
                let at = self.builder.total + self.builder.depth;
                let margin = self.margin.to_mut();
                margin.crowding += margin.end.map_or(0, |end| end + NOTE_GAP - (at + top)).max(0);
                margin.end = Some(at + bottom);
            }
            Item::Insert(insert) => self.anchors += u32::from(insert.anchored),
            _ => {}
        }
        None
    }

    #[inline]
    fn add_box(&mut self, role: &'a Role) -> Option<Below> {
        let (below, since_heading, boxed) = match role {
            Role::Text(line) => {
                let since = if line.is_heading { Some(0) } else { self.since_heading.map(|lines| lines + 1) };
                self.since_heading = since.filter(|&lines| lines <= line.guard.before.max(3));
                (self.line, self.boxes, self.boxed) = (Some(line), 0, None);
                self.lines += 1;
                return Some(if line.is_heading { Below::Heading } else { Below::Text });
            }
            Role::Boxed(line) => (Below::Text, None, Some(line)),
            Role::Heading => (Below::Heading, Some(0), None),
            Role::Box | Role::Rule => (Below::Other, None, None),
            Role::Rider => return None,
        };
        self.boxes += 1;
        (self.since_heading, self.boxed) = (since_heading, boxed);
        Some(below)
    }

    /// The column if it ends here.
    #[inline]
    pub fn ending(&self, position: Position, penalty: i32, below: Below, frame: &Frame) -> Ending {
        let totals = self.builder.totals(penalty, frame);
        let room = Room::at(&totals, frame, below == Below::Text && penalty >= 0);
        let past_foot = |margin: &Margin| margin.end.map_or(0, |end| end - self.builder.goal - NOTE_GAP).max(0);
        Ending {
            position,
            totals,
            tail: Tail { line: self.line.copied(), boxes: self.boxes, boxed: self.boxed.copied() },
            below,
            faults: if penalty <= -INFINITE {
                Faults::default()
            } else {
                self.faults().with(Fault::Short, room.is_short()) | self.builder.note_faults()
            },
            room,
            fullest: false,
            open: false,
            lines: self.lines,
            gained: 0,
            follows_heading: self.since_heading.is_some_and(|lines| lines <= 3),
            anchors: self.anchors,
            calls: self.builder.calls(),
            crowding: self.margin.get().map_or(0, |margin| margin.crowding + past_foot(margin)),
            ignored_bonus: (totals.cost.min(0) - self.best_cost).max(0),
            has_inserts: self.builder.has_inserts(),
            held: self.builder.held(),
            astray: self.builder.astray(),
        }
    }

    #[inline]
    fn faults(&self) -> Faults {
        let Some(line) = self.last_line() else { return self.boxed.map(|line| line.faults).unwrap_or_default() };
        let faults = Faults::after(line);
        let has_too_few_lines = self.since_heading.is_some_and(|lines| lines < line.guard.before);
        faults.with(Fault::StrandedHeading, has_too_few_lines && !faults.has(Fault::Orphan))
    }
}
