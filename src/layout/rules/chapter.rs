//! A chapter's columns, and what each way to end one costs under the rules of the book.

use super::arrangement::Arrangement;
use super::ending::{Ending, Price};
use super::prices::PRICES;
use super::room::WIDEST_GAP;
use super::{NoBreak, Rules};
use crate::layout::model::builder::{AWFUL, Frame, Side, Totals};
use crate::layout::model::column::Column;
use crate::layout::model::floats::{Filling, Floats, Queue};
use crate::layout::model::item::Sp;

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

/// The columns between two forced breaks.
pub struct Chapter<'a> {
    pub columns: &'a [Column],
    pub rules: Rules,
    /// The frame of a column without floats or a title.
    pub usual: Frame,
    /// With these the search places the floats, and the columns' frames have none.
    pub floats: Option<&'a Floats<'a>>,
}

/// One way to set a column, before its text is known.
#[derive(Clone, Copy)]
pub struct Attempt<'a> {
    pub index: usize,
    pub column: Column,
    /// Lines by which it runs long.
    pub offset: i8,
    /// Its floats, if the search places those.
    pub arrangement: Option<&'a Arrangement>,
    /// Whether it may be cut short to end level with the chapter's last.
    pub may_level: bool,
}

/// What the column before has left.
#[derive(Clone, Copy, Default)]
pub struct Previous<'a> {
    /// How the last column with text has ended.
    pub planned: Option<&'a PlannedEnding>,
    pub queue: Option<&'a Queue>,
}

/// A column that the rules allow.
pub struct PricedColumn {
    pub price: f64,
    pub filling: Option<Filling>,
    /// Whether the chapter ends with it. The price then includes the floats that still wait.
    pub is_last: bool,
}

impl<'a> Chapter<'a> {
    pub fn new(columns: &'a [Column], rules: Rules, floats: Option<&'a Floats<'a>>) -> Self {
        let usual = columns.iter().map(|column| column.frame).max_by_key(|frame| frame.goal).unwrap_or_default();
        Self { columns, rules, usual, floats }
    }

    /// A chapter that grows gets ordinary further columns.
    pub fn column(&self, index: usize) -> Column {
        let last = self.columns[index.min(self.columns.len() - 1)];
        if index < self.columns.len() {
            return last;
        }
        let (of, before) = (last.of.max(1), last.number - 1 + (index + 1 - self.columns.len()) as u32);
        let page = last.page + i64::from(before / of);
        let frame = Frame { side: Side::of(page), ..self.usual };
        Column { frame, page, number: before % of + 1, of, anchors: 0, pinned: None }
    }

    /// The columns from this index on, without end.
    pub fn columns_from(&self, index: usize) -> impl Iterator<Item = Column> {
        (index..).map(|index| self.column(index))
    }

    /// The column with these floats, at each length that it might have. Only one without floats runs long or short.
    pub fn attempts<'b>(
        &self,
        index: usize,
        arrangement: Option<&'b Arrangement>,
    ) -> impl Iterator<Item = Attempt<'b>> {
        let offsets: &[i8] = if arrangement.is_none_or(Arrangement::is_empty) { &[0, -1, 1] } else { &[0] };
        let column = self.column(index);
        // Floats can change a chapter's length by many columns.
        let may_be_last = self.floats.is_some() || index + 4 >= self.columns.len();
        let may_level = self.rules.balance && (column.number, column.of) == (1, 2) && may_be_last;
        offsets.iter().map(move |&offset| Attempt { index, column, offset, arrangement, may_level })
    }

    /// The room that an attempt has for its text.
    pub fn frame(&self, Attempt { column, offset, arrangement, .. }: &Attempt) -> Frame {
        let frame = arrangement.map_or(column.frame, |arrangement| arrangement.frame);
        let borrows = self.rules.may_stretch || column.pinned.is_some();
        Frame { borrows, ..frame.longer_by(*offset) }
    }

    /// The most room that it may leave by choice.
    pub fn reach(&self, attempt: &Attempt) -> Sp {
        if attempt.column.pinned.is_some() || attempt.may_level {
            Sp::MAX
        } else {
            WIDEST_GAP * attempt.column.frame.line
        }
    }

    /// The lengths open to a column. A spread's first column chooses for all, if all are plain and in this chapter.
    pub fn offsets<'b>(&self, index: usize, previous: Option<&'b PlannedEnding>) -> &'b [i8] {
        let column = self.column(index);
        if Side::of(column.page) == Side::Recto || column.number > 1 {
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

    /// What it costs to end a column so, with its floats, if that is allowed.
    #[inline]
    pub fn price(
        &self,
        attempt: &Attempt,
        previous: Previous,
        ending: &Ending,
        is_level: bool,
    ) -> Option<PricedColumn> {
        let mut price = self.price_of_text(attempt, previous.planned, ending, is_level)?;
        let (Some(floats), Some(arrangement)) = (self.floats, attempt.arrangement) else {
            return Some(PricedColumn { price, filling: None, is_last: ending.is_last() });
        };
        let queue = previous.queue.unwrap_or(&floats.start);
        let (filling, of_floats) = floats.fill(queue, arrangement, &attempt.column, Some(ending))?;
        let is_last = ending.is_last() && arrangement.fires.is_none();
        if is_last {
            price += floats.flush(&filling.queue, self.columns_from(attempt.index + 1)).1;
        }
        Some(PricedColumn { price: price + of_floats, filling: Some(filling), is_last })
    }

    /// The same without its floats.
    #[inline]
    pub fn price_of_text(
        &self,
        attempt: &Attempt,
        previous: Option<&PlannedEnding>,
        ending: &Ending,
        is_level: bool,
    ) -> Option<f64> {
        let Attempt { ref column, offset, .. } = *attempt;
        if let Some(pinned) = column.pinned {
            return (ending.tail.key() == Some(pinned) && !is_level).then_some(0.0);
        }
        let is_odd_spread = offset != 0 && (ending.is_last() || ending.has_inserts || !ending.is_full());
        if is_odd_spread || (previous.is_some_and(|it| it.is_level) && !ending.is_last()) {
            return None;
        }
        let (prices, parts) = (&PRICES.plan, ending.price());
        let harms = u8::from(ending.totals.cost == AWFUL || ending.totals.is_cramped)
            + u8::from(self.floats.is_none() && ending.anchors != column.anchors);
        let cutout = if ending.in_cutout() { prices.cutout } else { 0.0 };
        let room = if ending.is_last() {
            self.price_of_last_page(attempt, previous, ending) + price_of_forced_room(ending, &column.frame)
        } else if is_level {
            0.0
        } else {
            self.price_of_room(ending, &parts)
        };
        let weight = if self.floats.is_some() { PRICES.floats.fault_weight } else { 1.0 };
        let faults = weight * (cutout + parts.text) * PRICES.zeal(self.rules.accepts_looseness);
        Some(prices.last_resort * f64::from(harms) + faults + room + prices.spread_page * f64::from(offset.abs()))
    }

    #[inline]
    fn price_of_room(&self, ending: &Ending, parts: &Price) -> f64 {
        let is_asked_for = ending.totals.penalty < 0 && ending.totals.cost < 0;
        if ending.fullest || is_asked_for {
            return if self.rules.fill { parts.gap } else { 0.0 };
        }
        let strain = parts.of_choice(self.rules.may_stretch, self.rules.no_break == NoBreak::Keep);
        parts.gap + strain.map_or(PRICES.plan.last_resort, |strain| strain * PRICES.zeal(self.rules.accepts_looseness))
    }

    /// What it costs that the chapter's last page misses its rules. The price nears its limit with each line missed.
    fn price_of_last_page(&self, attempt: &Attempt, previous: Option<&PlannedEnding>, ending: &Ending) -> f64 {
        let (Attempt { index, column, .. }, rules) = (attempt, self.rules);
        let beside = if column.number > 1 { previous.map(|planned| &planned.ending) } else { None };
        let lines = ending.lines + beside.map_or(0, |it| it.lines);
        let lacking = if *index >= column.number as usize { rules.last_page_lines.saturating_sub(lines) } else { 0 };
        let mut missed = f64::from(lacking);
        if rules.balance && column.of == 2 {
            let height = |ending: &Ending| (column.frame.goal - ending.totals.slack) as f64 / column.frame.line as f64;
            let step = beside.map_or(height(ending), |left| height(left) - height(ending));
            missed += (step.abs() - 0.25).max(0.0) * if step < 0.0 { PRICES.plan.longer_right_column } else { 1.0 };
        }
        // Later chapters have planned their spreads on this one's ending where it does.
        if rules.spreads && column.page != self.columns[self.columns.len() - 1].page {
            missed += 1.0;
        }
        PRICES.plan.missed_rule * missed / (missed + 0.5) * PRICES.zeal(self.rules.accepts_looseness)
    }
}

/// What the room above a forced break costs. A chapter's end fills its own with glue, and `\pagebreak` does not.
fn price_of_forced_room(ending: &Ending, frame: &Frame) -> f64 {
    let Totals { slack, filled, .. } = ending.totals;
    if filled || slack <= 0 || !ending.totals.is_forced() {
        return 0.0;
    }
    PRICES.floats.of_white(slack as f64 / frame.goal as f64)
}
