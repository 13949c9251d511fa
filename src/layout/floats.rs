//! Floats as part of the plan's search: which of them a column takes, where, and what that costs.

mod middle;
mod setting;

pub use middle::Heights;
pub use setting::Setting;

use super::builder::{Builder, Frame};
use super::chapter::Column;
use super::ending::Ending;
use super::galley::Block;
use super::item::{Glue, Item, Sp};
use serde::{Deserialize, Serialize};

/// Each page turn between a float and its text: dearer than a page that lacks a line.
pub const TURN: f64 = 30.0;
/// Faults count for so much more, since one break can move a whole cluster of floats and would be sold for their turns.
pub const FAULT_WEIGHT: f64 = 1.5;
/// Each column that a float waits, so that it comes as soon as it can.
const DELAY: f64 = 1.0;
/// An area that the author has not asked for. It is worth a page turn, and little else.
const UNWANTED: f64 = 24.0;
/// An underfull column with floats, beyond what any costs: there the white space gathers around them.
const UNDERFULL: f64 = 10.0;
/// A float that passes a fixed one of its class.
const OVERTAKING: f64 = 150.0;
/// The fewest lines of text beside a float, and what fewer cost.
pub const LEAST_LINES: u32 = 4;
const SPARSE: f64 = 1000.0;
/// The room that a barrier leaves when it has to end its column: at least, and for each line.
const BARRIER: (f64, f64) = (10.0, 1.5);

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
}

/// A column's floats, and those that it leaves.
#[derive(Clone, Debug, PartialEq)]
pub struct Filling {
    pub placed: Vec<(u32, FloatArea)>,
    pub has_text: bool,
    pub queue: Queue,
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
    /// The natural height of the galley above each of its own calls, and above each of its blocks.
    pub call_depths: Vec<Sp>,
    pub block_depths: Vec<Sp>,
    /// The fewest lines of text beside a float: `LEAST_LINES`, unless the chapter has fewer.
    pub least_lines: u32,
    /// Whether a title keeps floats from the top of the first column, and wide ones from its page.
    pub has_title: bool,
    /// Whether the floats that wait at its end must come before any more text.
    pub is_cleared: bool,
}

/// How often the reader turns a page between these two.
pub fn turns(from: i64, to: i64, is_two_sided: bool) -> i64 {
    if is_two_sided { to.div_euclid(2) - from.div_euclid(2) } else { to - from }
}

impl Floats<'_> {
    /// Notes how far down the galley each block and each call is, with no float in the text.
    pub fn measure(&mut self, blocks: &[Block]) {
        let (frame, mut builder, mut skipped) = (Frame::default(), Builder::default(), 0);
        for block in blocks {
            self.block_depths.push(builder.total);
            for item in block.items() {
                match *item {
                    _ if skipped > 0 => skipped -= 1,
                    Item::Optional { is_here: true, length, .. } => skipped = length,
                    Item::Anchor(_) => self.call_depths.push(builder.total),
                    Item::Insert(_) => {}
                    _ => builder.add(item, &frame),
                }
            }
        }
        self.block_depths.push(builder.total);
    }

    /// What a column with this setting leaves and costs, if its text can end so. `None` stands for no text.
    pub fn fill(
        &self,
        queue: &Queue,
        setting: &Setting,
        column: &Column,
        ending: Option<&Ending>,
    ) -> Option<(Filling, f64)> {
        let called = queue.called + ending.map_or(0, |ending| ending.anchors);
        if setting.placed.last().is_some_and(|&(last, _)| last >= called) {
            return None;
        }
        let is_waiting = |&id: &u32| self.calls[id as usize].float().is_some() && setting.area(id).is_none();
        let waiting = Vec::from_iter(queue.waiting.iter().copied().chain(queue.called..called).filter(is_waiting));
        let mut price = setting.price;
        for id in queue.called..called {
            price += self.fence(id, setting, &waiting)?;
        }
        if let Some(barrier) = setting.fires {
            let ending = ending.filter(|ending| called == barrier && ending.totals.is_forced())?;
            if waiting.is_empty() && !setting.has(FloatArea::Bottom) {
                return None;
            }
            price += BARRIER.0 + BARRIER.1 * (ending.totals.slack / column.frame.line) as f64;
        }
        if let Some(ending) = ending.filter(|_| !setting.placed.is_empty() || setting.wide > 0) {
            price += if !setting.placed.is_empty() && ending.lines < self.least_lines { SPARSE } else { 0.0 };
            price += if ending.room.is_underfull() { UNDERFULL } else { 0.0 };
        }
        let ends_page = column.number >= column.of;
        let turns = if ends_page { turns(column.page, column.page + 1, self.is_two_sided) } else { 0 };
        price += waiting.len() as f64 * (DELAY + TURN * turns as f64);

        let is_barred = setting.fires.is_some() || (queue.is_barred && ending.is_none());
        let queue = Queue { called, waiting, wide: if ends_page { 0 } else { setting.wide }, is_barred };
        Some((Filling { placed: setting.placed.clone(), has_text: ending.is_some(), queue }, price))
    }

    /// What it costs that a column with this setting passes a call, if it may.
    fn fence(&self, id: u32, setting: &Setting, waiting: &[u32]) -> Option<f64> {
        let is_passed = |class: Option<u32>| {
            let is_bound = |other: u32| class.is_none_or(|class| self.float(other).class == class);
            let is_astray = |&(other, area): &(u32, FloatArea)| match area {
                FloatArea::Here | FloatArea::Page => false,
                FloatArea::Wide | FloatArea::Top => other > id && is_bound(other),
                FloatArea::Bottom => other < id && is_bound(other),
                FloatArea::Middle => is_bound(other),
            };
            waiting.iter().any(|&other| other < id && is_bound(other)) || setting.placed.iter().any(is_astray)
        };
        match self.calls[id as usize] {
            Call::Barrier if is_passed(None) => None,
            Call::Fixed(class) if is_passed(Some(class)) => Some(OVERTAKING),
            _ => Some(0.0),
        }
    }

    /// The columns that take the floats which wait at the end of the chapter, and their price.
    pub fn flush(&self, queue: &Queue, mut columns: impl Iterator<Item = Column>) -> (Vec<Filling>, f64) {
        if !self.is_cleared {
            return (Vec::new(), queue.waiting.len() as f64 * TURN / 2.0);
        }
        let (mut fillings, mut price, mut queue) = (Vec::new(), 0.0, queue.clone());
        while let Some(column) = columns.next().filter(|_| !queue.waiting.is_empty()) {
            let fullest = self.without_text(&queue, &column).into_iter().rev().max_by_key(|it| it.placed.len());
            let setting = fullest.unwrap_or_else(|| self.setting(&queue, &column, Vec::new(), false));
            let Some((filling, cost)) = self.fill(&queue, &setting, &column, None) else { break };
            (queue, price) = (filling.queue.clone(), price + cost);
            fillings.push(filling);
        }
        (fillings, price)
    }

    fn float(&self, id: u32) -> &Float {
        self.calls[id as usize].float().expect("only floats wait and are placed")
    }
}

#[cfg(test)]
mod tests;
