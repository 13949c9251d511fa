//! A chapter's columns, and what each way to end one costs under the rules of the book.

use super::builder::{AWFUL, Frame};
use super::cost;
use super::ending::{Below, Ending, TailKey};
use super::floats::{self, Floats};
use super::galley::Block;
use super::item::Sp;
use super::search::{Page, Start};

const SPREAD_PAGE: f64 = 1.5;
/// A break beside a drop capital is worse than a widow.
const CUTOUT: f64 = 4.0 * cost::WIDOW;
/// What only a chapter with no other pagination should pay.
pub(super) const LAST_RESORT: f64 = 100_000.0;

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

#[derive(Clone, Copy, Debug, Default)]
pub struct Rules {
    pub fill: bool,
    /// Whether a page may be made to stretch, or to end a line early.
    pub may_stretch: bool,
    pub may_move_headings: bool,
    /// Whether any variant that there is beats a fault.
    pub accepts_looseness: bool,
    pub last_page_lines: u32,
    pub spreads: bool,
    pub balance: bool,
}

/// A column's ending, and what the plan does to the column besides.
#[derive(Clone, Debug, PartialEq)]
pub struct PlannedEnding {
    pub ending: Ending,
    /// Lines by which its spread runs long.
    pub offset: i8,
    /// Whether it is cut short to match the chapter's last column.
    pub is_level: bool,
    /// Whether it is made before the output routine has answered the calls in the lines below it.
    pub is_ahead: bool,
    /// Whether its glue takes up its slack where it can.
    pub absorbs: bool,
}

impl PlannedEnding {
    /// The start of the next column, if it has cost so much to get here.
    pub(super) fn next(&self, cost: f64) -> Start<'_> {
        Start { position: self.ending.position, held: &self.ending.held, cost }
    }
}

/// The text between two forced breaks.
pub struct Chapter<'a> {
    pub blocks: &'a [Block],
    pub columns: &'a [Column],
    pub rules: Rules,
    /// The frame of a column without floats or a title.
    pub usual: Frame,
    /// With these the search places the floats, and the columns' frames have none.
    pub floats: Option<&'a Floats<'a>>,
}

/// A column that is being filled, from where the one before has ended.
#[derive(Clone, Copy)]
pub(super) struct Attempt<'a> {
    pub index: usize,
    pub column: Column,
    pub previous: Option<&'a PlannedEnding>,
    /// Lines by which it runs long.
    pub offset: i8,
}

impl<'a> Chapter<'a> {
    pub fn new(blocks: &'a [Block], columns: &'a [Column], rules: Rules) -> Self {
        let usual = columns.iter().map(|column| column.frame).max_by_key(|frame| frame.goal).unwrap_or_default();
        Self { blocks, columns, rules, usual, floats: None }
    }

    /// A chapter that grows gets ordinary further columns.
    pub fn column(&self, index: usize) -> Column {
        let last = self.columns[index.min(self.columns.len() - 1)];
        if index < self.columns.len() {
            return last;
        }
        let (of, before) = (last.of.max(1), last.number - 1 + (index + 1 - self.columns.len()) as u32);
        Column {
            frame: self.usual,
            page: last.page + i64::from(before / of),
            number: before % of + 1,
            anchors: 0,
            pinned: None,
            of,
        }
    }

    /// The search for all the ways to end the column from these starts.
    pub(super) fn page<'b>(&'b self, attempt: &Attempt, starts: &'b [Start<'b>]) -> Page<'b> {
        let Attempt { column, offset, .. } = *attempt;
        let (goal, is_pinned) = (column.frame.goal + Sp::from(offset) * column.frame.line, column.pinned.is_some());
        let frame = Frame { goal, borrows: self.rules.may_stretch || is_pinned, ..column.frame };
        Page {
            starts,
            reach: if is_pinned || self.may_level(attempt) { Sp::MAX } else { cost::WIDEST_GAP * frame.line },
            split_ties: is_pinned,
            ..Page::new(self.blocks, frame)
        }
    }

    /// Whether the column may be cut short to end level with the chapter's last.
    pub(super) fn may_level(&self, Attempt { index, column, .. }: &Attempt) -> bool {
        self.rules.balance && (column.number, column.of) == (1, 2) && index + 4 >= self.columns.len()
    }

    /// The lengths open to a column. A spread's first column chooses for all, if all are plain and in this chapter.
    pub(super) fn offsets<'b>(&self, index: usize, previous: Option<&'b PlannedEnding>) -> &'b [i8] {
        let column = self.column(index);
        if column.page % 2 != 0 || column.number > 1 {
            return previous.map_or(&[0], |planned| std::slice::from_ref(&planned.offset));
        }
        let is_plain = |column: &Column| column.frame.goal == self.usual.goal && column.anchors == 0;
        let end = index + 2 * column.of as usize;
        if self.rules.spreads && end < self.columns.len() && self.columns[index..end].iter().all(is_plain) {
            &[0, -1, 1]
        } else {
            &[0]
        }
    }

    /// What it costs to end column `index` so, if that is allowed.
    pub fn price(&self, index: usize, planned: &PlannedEnding, previous: Option<&PlannedEnding>) -> Option<f64> {
        let attempt = Attempt { index, column: self.column(index), previous, offset: planned.offset };
        self.price_of(&attempt, &planned.ending, planned.is_level)
    }

    #[inline]
    pub(super) fn price_of(&self, attempt: &Attempt, ending: &Ending, is_level: bool) -> Option<f64> {
        let Attempt { index, ref column, previous, offset } = *attempt;
        if let Some(pinned) = column.pinned {
            return (ending.tail.key() == Some(pinned) && !is_level).then_some(0.0);
        }
        let is_odd_spread = offset != 0 && (is_last(ending) || ending.has_inserts || !ending.is_full());
        if is_odd_spread || (previous.is_some_and(|it| it.is_level) && !is_last(ending)) {
            return None;
        }
        let harms = u8::from(ending.totals.cost == AWFUL || ending.totals.is_cramped)
            + u8::from(self.floats.is_none() && ending.anchors != column.anchors);
        let cutout = if ending.in_cutout() { CUTOUT } else { 0.0 };
        let room = if is_last(ending) {
            self.last_page(index, ending, previous)
        } else if is_level {
            0.0
        } else {
            self.room(ending)
        };
        let weight = if self.floats.is_some() { floats::FAULT_WEIGHT } else { 1.0 };
        let faults = weight * (cutout + cost::ending(ending)) * cost::zeal(self.rules.accepts_looseness);
        Some(LAST_RESORT * f64::from(harms) + faults + room + SPREAD_PAGE * f64::from(offset.abs()))
    }

    fn room(&self, ending: &Ending) -> f64 {
        let is_asked_for = ending.totals.penalty < 0 && ending.totals.cost < 0;
        if ending.fullest || is_asked_for {
            return if self.rules.fill { ending.room.worth() } else { 0.0 };
        }
        let strain = cost::choice(ending, self.rules.may_stretch, self.rules.may_move_headings);
        ending.room.worth() + strain.map_or(LAST_RESORT, |strain| strain * cost::zeal(self.rules.accepts_looseness))
    }

    fn last_page(&self, index: usize, ending: &Ending, previous: Option<&PlannedEnding>) -> f64 {
        let (column, rules) = (self.column(index), self.rules);
        let beside = previous.filter(|_| column.number > 1).map(|planned| &planned.ending);
        let lines = ending.lines + beside.map_or(0, |it| it.lines);
        let lacking = if index >= column.number as usize { rules.last_page_lines.saturating_sub(lines) } else { 0 };
        let mut missed = f64::from(lacking);
        if rules.balance && column.of == 2 {
            let height = |ending: &Ending| (column.frame.goal - ending.totals.slack) as f64 / column.frame.line as f64;
            let step = beside.map_or(height(ending), |left| height(left) - height(ending));
            // Where the lines cannot be made even, the left column should be the longer.
            missed += (step.abs() - 0.25).max(0.0) * if step < 0.0 { 1.5 } else { 1.0 };
        }
        // Later chapters have planned their spreads on this one's ending where it does.
        if rules.spreads && column.page != self.columns[self.columns.len() - 1].page {
            missed += 1.0;
        }
        cost::missed_rule(missed) * cost::zeal(rules.accepts_looseness)
    }
}

/// Whether the chapter ends there.
pub(super) fn is_last(ending: &Ending) -> bool {
    ending.below == Below::Nothing || ending.totals.is_forced()
}
