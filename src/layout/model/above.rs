//! A column as far as the search has filled it.

use super::builder::{Builder, Frame};
use super::column::Tail;
use super::item::{Bond, BoxedLine, Extent, Insert, Item, Line, POINT, Role, Slug, Sp, Tie};
use super::shared::Shared;
use std::rc::Rc;

/// The room that margin notes should have between them: LaTeX's usual `\marginparpush`.
const NOTE_GAP: Sp = 5 * POINT;

/// So many lines below a heading still belong with it, when a break would part them from the rest of its text.
const NEAR_HEADING: u8 = 3;

/// The box on one side of a break.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Neighbour<'a> {
    Text(&'a Line),
    Boxed(&'a BoxedLine),
    Heading,
    Other,
    /// The column has no box yet, the galley stops, or the break is forced.
    #[default]
    Nothing,
}

impl Neighbour<'_> {
    #[inline]
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text(_) | Self::Boxed(_))
    }

    #[inline]
    pub fn is_nothing(self) -> bool {
        matches!(self, Self::Nothing)
    }
}

/// All that an ending depends on, of the items above it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Above<'a> {
    pub builder: Builder,
    pub lines: u32,
    /// The last line of text, and how many other boxes have followed it.
    pub line: Option<&'a Line>,
    pub boxes: u32,
    pub boxed: Option<&'a BoxedLine>,
    /// That of the last box.
    pub bond: Bond,
    /// How many lines have followed the last heading, while that is few.
    pub since_heading: Option<u8>,
    pub anchors: u32,
    /// The least cost of a break so far, if that is below zero.
    pub best_cost: i32,
    margin: Shared<Margin>,
    /// How many lines stand above the last float in the text, if there is one.
    above_float: Option<u8>,
    /// How many of those floats have a single line above them.
    lone_lines: u8,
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
        if self.boxes == 0 { self.line } else { None }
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
    pub fn add(&mut self, item: &'a Item, frame: &Frame) -> Option<Neighbour<'a>> {
        self.builder.add(item, frame);
        match item {
            _ if self.builder.is_in_call => {}
            Item::Slug(slug) => return self.add_box(slug),
            Item::Anchor(_) => self.anchors += 1,
            Item::Optional { is_here: true, .. } => self.add_float(),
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
    fn add_box(&mut self, slug @ Slug { role, bond, .. }: &'a Slug) -> Option<Neighbour<'a>> {
        let (neighbour, since_heading, boxed) = match role {
            Role::Text(line) => {
                let is_heading = !slug.is_body_text();
                let since = if is_heading { Some(0) } else { self.since_heading.map(|lines| lines + 1) };
                self.since_heading = since.filter(|&lines| lines <= line.guard.before.max(NEAR_HEADING));
                (self.line, self.boxes, self.boxed, self.bond) = (Some(line), 0, None, *bond);
                self.lines += 1;
                return Some(if is_heading { Neighbour::Heading } else { Neighbour::Text(line) });
            }
            Role::Boxed(line) => (Neighbour::Boxed(line), None, Some(line)),
            Role::Heading => (Neighbour::Heading, Some(0), None),
            Role::Box | Role::Rule if bond.has(Tie::Heading) => (Neighbour::Heading, None, None),
            Role::Box | Role::Rule => (Neighbour::Other, None, None),
            Role::Rider => return None,
        };
        self.boxes += 1;
        (self.since_heading, self.boxed, self.bond) = (since_heading, boxed, *bond);
        Some(neighbour)
    }

    fn add_float(&mut self) {
        // A heading keeps its one line company.
        self.lone_lines += u8::from(self.has_one_line_since_float() && self.since_heading.is_none());
        self.above_float = u8::try_from(self.lines).ok();
    }

    fn has_one_line_since_float(&self) -> bool {
        self.lines == u32::from(self.above_float.unwrap_or(0)) + 1
    }

    /// How many single lines its floats would part from the rest of the text, if it ended here.
    #[inline]
    pub fn lone_beside_floats(&self) -> u8 {
        self.lone_lines + u8::from(self.above_float.is_some() && self.has_one_line_since_float())
    }

    /// The box that a break here would have above it.
    #[inline]
    pub fn last_box(&self) -> Neighbour<'a> {
        match (self.boxes, self.boxed) {
            (0, _) => self.line.map_or(Neighbour::Nothing, Neighbour::Text),
            (_, Some(line)) => Neighbour::Boxed(line),
            _ if self.is_just_below_heading() => Neighbour::Heading,
            _ => Neighbour::Other,
        }
    }

    #[inline]
    pub fn tail(&self) -> Tail {
        Tail { line: self.line.copied(), boxes: self.boxes, boxed: self.boxed.copied() }
    }

    /// Whether its last heading is among its last few lines.
    pub fn follows_heading(&self) -> bool {
        self.since_heading.is_some_and(|lines| lines <= NEAR_HEADING)
    }

    /// By how much its margin notes would run into one another and past the foot, if it ended here.
    #[inline]
    pub fn crowding(&self) -> Sp {
        let past_foot = |margin: &Margin| margin.end.map_or(0, |end| end - self.builder.goal - NOTE_GAP).max(0);
        self.margin.get().map_or(0, |margin| margin.crowding + past_foot(margin))
    }
}
