//! A column as far as the search has filled it.

use super::builder::{Builder, Frame};
use super::ending::{Below, Ending, Tail};
use super::fault::{Fault, Faults};
use super::galley::Position;
use super::item::{Extent, INFINITE, Insert, Item, POINT, Role, Slug, Sp};
use super::room::Room;
use std::rc::Rc;

/// The room that margin notes should have between them: LaTeX's usual `\marginparpush`.
const NOTE_GAP: Sp = 5 * POINT;

/// All that an ending depends on, of the items above it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Above {
    pub builder: Builder,
    pub tail: Tail,
    /// How many lines have followed the last heading, while that is few.
    since_heading: Option<u8>,
    pub lines: u32,
    anchors: u32,
    /// Where the last margin note ends.
    notes_end: Option<Sp>,
    crowding: Sp,
    /// The least cost of a break so far, if that is below zero.
    best_cost: i32,
}

impl Above {
    /// The top of a column, with the inserts that the one before has left over.
    pub fn new(held: &[Rc<Insert>], frame: &Frame) -> Self {
        let mut builder = Builder::new(frame);
        held.iter().for_each(|insert| builder.add(&Item::Insert(insert.clone()), frame));
        Self { builder, ..Self::default() }
    }

    pub fn is_just_below_heading(&self) -> bool {
        self.since_heading == Some(0)
    }

    pub fn is_in_paragraph(&self) -> bool {
        self.tail.last_line().is_some_and(|line| !line.is_last())
    }

    /// The column goes on past a breakpoint with this penalty.
    #[inline]
    pub fn pass(&mut self, penalty: i32, frame: &Frame) {
        if self.builder.has_bonus(penalty) {
            self.best_cost = self.best_cost.min(self.builder.totals(penalty, frame).cost);
        }
    }

    /// Adds an item. If it is a box, returns what it is to the breakpoints just above it.
    #[inline]
    pub fn add(&mut self, item: &Item, frame: &Frame) -> Option<Below> {
        self.builder.add(item, frame);
        match item {
            _ if self.builder.is_in_call() => {}
            Item::Slug(Slug { role, .. }) => return self.add_box(role),
            Item::Anchor(_) => self.anchors += 1,
            Item::MarginNote(Extent { top, bottom }) => {
                let at = self.builder.total + self.builder.depth;
                self.crowding += self.notes_end.map_or(0, |end| end + NOTE_GAP - (at + top)).max(0);
                self.notes_end = Some(at + bottom);
            }
            Item::Insert(insert) => self.anchors += u32::from(insert.anchored),
            _ => {}
        }
        None
    }

    #[inline]
    fn add_box(&mut self, role: &Role) -> Option<Below> {
        let (below, since_heading) = match role {
            Role::Text(line) => {
                let since = self.since_heading.map(|lines| lines + 1);
                self.since_heading = since.filter(|&lines| lines <= line.guard.before.max(3));
                self.tail = Tail { line: Some(*line), boxes: 0 };
                self.lines += 1;
                return Some(Below::Text);
            }
            Role::Heading => (Below::Heading, Some(0)),
            Role::Box | Role::Rule => (Below::Other, None),
            Role::Rider => return None,
        };
        self.tail.boxes += 1;
        self.since_heading = since_heading;
        Some(below)
    }

    /// The column if it ends here.
    #[inline]
    pub fn ending(&self, position: Position, penalty: i32, below: Below, frame: &Frame) -> Ending {
        let totals = self.builder.totals(penalty, frame);
        let room = Room::at(&totals, frame, below == Below::Text && penalty >= 0);
        Ending {
            position,
            totals,
            tail: self.tail,
            below,
            faults: if penalty <= -INFINITE {
                Faults::default()
            } else {
                self.faults().with(Fault::Short, room.is_short())
            },
            room,
            fullest: false,
            open: false,
            lines: self.lines,
            gained: 0,
            follows_heading: self.since_heading.is_some_and(|lines| lines <= 3),
            anchors: self.anchors,
            calls: self.builder.calls(),
            crowding: self.crowding + self.notes_end.map_or(0, |end| end - self.builder.goal - NOTE_GAP).max(0),
            ignored_bonus: (totals.cost.min(0) - self.best_cost).max(0),
            has_inserts: self.builder.has_inserts(),
            held: self.builder.held.clone(),
        }
    }

    #[inline]
    fn faults(&self) -> Faults {
        let Some(line) = self.tail.last_line() else { return Faults::default() };
        let faults = Faults::after(&line);
        let has_too_few_lines = self.since_heading.is_some_and(|lines| lines < line.guard.before);
        faults.with(Fault::StrandedHeading, has_too_few_lines && !faults.has(Fault::Orphan))
    }
}
