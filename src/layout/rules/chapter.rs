//! A chapter's columns, and what each way to end one costs under the rules of the book.

use super::arrangement::Arrangement;
use super::ending::{Ending, Price};
use super::frozen::FrozenChapter;
use super::prices::PRICES;
use super::room::{self, WIDEST_GAP};
use super::squeeze::Squeeze;
use super::{NoBreak, Rules};
use crate::layout::model::builder::{Frame, Side, Totals};
use crate::layout::model::column::Column;
use crate::layout::model::floats::{Filling, Floats, Queue};
use crate::layout::model::item::Sp;

/// Publishers ask for so many lines on a chapter's last page.
const FEWEST_LAST_LINES: u32 = 5;
/// A page that lacks more lines is visibly short, however its text is set.
const FILLABLE_LINES: Sp = 3;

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

/// What the pages before a chapter mean for the depth of its first.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lead {
    /// Whether the page before it is blank or ends early, so that there is no depth to match.
    pub is_short: bool,
    /// Lines by which the spread before its first runs long.
    pub offset: i8,
}

/// The columns between two forced breaks.
#[derive(Clone, Copy)]
pub struct Chapter<'a> {
    pub columns: &'a [Column],
    pub rules: Rules,
    /// The frame of a column without floats or a title.
    pub usual: Frame,
    /// With these the search places the floats, and the columns' frames have none.
    pub floats: Option<&'a Floats<'a>>,
    /// The side of its last page, if the next chapter's floats ask for one. It is not to be had by a few lines there.
    pub ends_on: Option<Side>,
    /// Whether later chapters are planned for the sides on which they now begin.
    pub holds_side: bool,
    pub lead: Lead,
    /// How its pages were, if they are frozen and have to take a correction.
    pub frozen: Option<&'a FrozenChapter>,
    /// Its pages that the author wants to run so many lines long.
    pub wanted: &'a [(i64, i8)],
    pub squeeze: Option<&'a Squeeze>,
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
        Self {
            columns,
            rules,
            usual,
            floats,
            ends_on: None,
            holds_side: false,
            lead: Lead::default(),
            frozen: None,
            wanted: &[],
            squeeze: None,
        }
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
        Column { frame, page, number: before % of + 1, of, ..Column::default() }
    }

    /// The lines by which the author wants the spread of this page to run long, if that has been said.
    #[inline]
    fn wanted(&self, page: i64) -> Option<i8> {
        self.wanted.iter().find(|(named, _)| named.div_euclid(2) == page.div_euclid(2)).map(|&(_, lines)| lines)
    }

    /// The columns from this index on, without end.
    pub fn columns_from(&self, index: usize) -> impl Iterator<Item = Column> + Clone {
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
        let may_be_last = self.floats.is_some() || self.squeeze.is_some() || index + 4 >= self.columns.len();
        let may_level = self.rules.balance && (column.number, column.of) == (1, 2) && may_be_last;
        offsets.iter().map(move |&offset| Attempt { index, column, offset, arrangement, may_level })
    }

    /// The room that an attempt has for its text.
    pub fn frame(&self, attempt: &Attempt) -> Frame {
        let Attempt { column, offset, arrangement, .. } = attempt;
        let frame = arrangement.map_or(column.frame, |arrangement| arrangement.frame);
        Frame { borrows: self.rules.may_stretch || self.is_frozen(attempt), ..frame.longer_by(*offset) }
    }

    /// Whether neither a correction nor a limit on pages changes what its columns cost.
    pub fn has_usual_prices(&self) -> bool {
        self.frozen.is_none() && self.squeeze.is_none()
    }

    /// Whether a column may have to end as it did under other rules.
    pub fn is_frozen(&self, attempt: &Attempt) -> bool {
        attempt.column.pinned.is_some() || self.frozen.is_some_and(|frozen| frozen.hold(attempt.index).is_some())
    }

    /// The most room that it may leave by choice.
    pub fn reach(&self, attempt: &Attempt) -> Sp {
        if attempt.column.pinned.is_some() || attempt.may_level {
            Sp::MAX
        } else {
            let hold = self.frozen.and_then(|frozen| frozen.hold(attempt.index));
            hold.map_or(0, |hold| hold.slack.max(0)) + WIDEST_GAP * attempt.column.frame.line
        }
    }

    /// The lengths open to a column. A spread's first column chooses for all, if all are plain and in this chapter. An
    /// opening page on the right is a spread by itself if the page that it faces is short.
    ///
    /// A long spread next to a short one would jump by two lines, and a chapter's opening page is never long.
    pub fn offsets<'b>(&self, index: usize, previous: Option<&'b PlannedEnding>) -> &'b [i8] {
        let column = self.column(index);
        if let Some(wanted) = self.wanted(column.page) {
            return match previous.filter(|_| column.number > 1 || Side::of(column.page) == Side::Recto) {
                Some(planned) => std::slice::from_ref(&planned.offset),
                None if wanted < 0 => &[0, -1],
                None if wanted > 0 => &[0, 1],
                None => &[0],
            };
        }
        let usual = self.usual_offsets(index, previous);
        let Some(hold) = self.frozen.and_then(|frozen| frozen.hold(index)) else { return usual };
        // Frozen pages may stay as they were, though today's rules or keys would not make them so.
        let before = index.checked_sub(1).and_then(|before| self.frozen?.hold(before));
        let is_as_before = previous.zip(before).is_none_or(|(planned, hold)| planned.offset == hold.offset);
        match hold.offset {
            offset if !is_as_before || usual.contains(&offset) => usual,
            ..0 => &[-1],
            0 => &[0],
            _ => &[1],
        }
    }

    fn usual_offsets<'b>(&self, index: usize, previous: Option<&'b PlannedEnding>) -> &'b [i8] {
        let column = self.column(index);
        let is_recto = Side::of(column.page) == Side::Recto;
        if column.number > 1 || (is_recto && !(index == 0 && self.lead.is_short)) {
            return previous.map_or(&[0], |planned| std::slice::from_ref(&planned.offset));
        }
        let is_plain = |column: &Column| column.frame.goal == self.usual.goal && column.anchors == 0;
        let end = index + column.of as usize * if is_recto { 1 } else { 2 };
        let (spreads, before) = (self.rules.spreads, previous.map_or(self.lead.offset, |planned| planned.offset));
        if !spreads.is_on() || end >= self.columns.len() || !self.columns[index..end].iter().all(is_plain) {
            return &[0];
        }
        let after = self.wanted(column.page + 2).unwrap_or(0);
        match (spreads.short && before.max(after) <= 0, spreads.long && before.min(after) >= 0 && index > 0) {
            (true, true) => &[0, -1, 1],
            (true, false) => &[0, -1],
            (false, true) => &[0, 1],
            (false, false) => &[0],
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
            let (further, of_further) = floats.flush(&filling.queue, self.columns_from(attempt.index + 1));
            let is_scanty = match further[..] {
                [] => attempt.column.number == 1 && ending.lines < FEWEST_LAST_LINES,
                // Above pages of floats, the room below the text is a hole in the chapter.
                _ => 2 * ending.totals.slack > attempt.column.frame.goal,
            };
            let side = Side::of(self.column(attempt.index + further.len()).page);
            let count = attempt.index + 1 + further.len();
            let is_too_long = self.squeeze.is_some_and(|it| count > it.columns + it.spare_columns);
            if is_too_long || self.ends_on.is_some_and(|wanted| is_scanty || side != wanted) {
                return None;
            }
            price += of_further;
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
        // A spread that the author has asked for may end its chapter.
        let wanted = self.wanted(column.page);
        let is_unfit = if ending.is_last() { wanted.is_none() } else { ending.has_inserts || !ending.is_full() };
        let is_odd_spread = offset != 0 && is_unfit;
        if is_odd_spread || (previous.is_some_and(|it| it.is_level) && !ending.is_last()) {
            return None;
        }
        let (prices, parts) = (&PRICES.plan, ending.price());
        let is_astray =
            self.floats.is_none() && (ending.anchors != column.anchors || !column.fence.allows(&ending.tail));
        let cutout = if ending.in_cutout() { prices.cutout } else { 0.0 };
        let room = if ending.is_last() {
            self.price_of_last_page(attempt, previous, ending) + self.price_of_forced_room(attempt, ending)
        } else if is_level {
            0.0
        } else {
            self.price_of_room(ending, &parts) + self.price_of_verso_hyphen(ending)
        };
        let weight = if self.floats.is_some() { PRICES.floats.fault_weight } else { 1.0 };
        let faults = weight * (cutout + parts.text) * PRICES.zeal(self.rules.accepts_looseness);
        // An opening page that runs short by itself counts as a whole spread.
        let is_alone = attempt.index < column.of as usize && column.frame.side == Side::Recto;
        let spread = prices.spread_page * f64::from(offset.abs()) * if is_alone { 2.0 } else { 1.0 };
        let usual = prices.last_resort * f64::from(ending.is_overfull())
            + faults
            + room
            + if wanted.is_some() { 0.0 } else { spread };
        let refusal =
            if wanted.is_some_and(|it| it != offset) && !ending.is_last() { prices.refused_spread } else { 0.0 };
        let (line, spill) = (column.frame.line, self.squeeze.map_or(Some(0.0), |it| it.price(attempt.index, ending))?);
        let besides = prices.last_resort * f64::from(is_astray) + refusal + spill;
        Some(besides + self.frozen.map_or(usual, |frozen| frozen.price(attempt.index, (offset, line), ending, usual)))
    }

    /// What it costs to end a column in a hyphen that is allowed only because no page is turned.
    #[inline]
    fn price_of_verso_hyphen(&self, ending: &Ending) -> f64 {
        if ending.has_verso_hyphen(&self.rules) { PRICES.plan.verso_hyphen } else { 0.0 }
    }

    #[inline]
    fn price_of_room(&self, ending: &Ending, parts: &Price) -> f64 {
        let is_asked_for = ending.totals.penalty < 0 && ending.totals.cost < 0;
        let gap = parts.gap + if self.rules.spreads.is_on() { room::worth_in_spread(&ending.room) } else { 0.0 };
        if ending.fullest || is_asked_for {
            return if self.rules.fill { gap } else { 0.0 };
        }
        // The page is short in any case, and one line more on it would leave a widow.
        if ending.is_above_tall_display && self.rules.may_stretch {
            return gap + PRICES.room.line_more;
        }
        let strain = parts.of_choice(self.rules.may_stretch, self.rules.no_break == NoBreak::Keep);
        gap + strain.map_or(PRICES.plan.last_resort, |strain| strain * PRICES.zeal(self.rules.accepts_looseness))
    }

    /// What it costs that the chapter's last page misses its rules. The price nears its limit with each line missed.
    fn price_of_last_page(&self, attempt: &Attempt, previous: Option<&PlannedEnding>, ending: &Ending) -> f64 {
        let (Attempt { index, column, .. }, rules) = (attempt, self.rules);
        let beside = if column.number > 1 { previous.map(|planned| &planned.ending) } else { None };
        let lines = ending.lines + beside.map_or(0, |it| it.lines);
        // Tables, frames and notes can fill a page that has few lines of text. The space at a scene break must not.
        let is_deep = self.usual.goal - ending.totals.slack >= 2 * Sp::from(rules.last_page_lines) * column.frame.line;
        let is_counted = *index >= column.number as usize && !ending.tail.is_accepted() && !is_deep;
        let lacking = if is_counted { rules.last_page_lines.saturating_sub(lines) } else { 0 };
        let mut missed = f64::from(lacking);
        if rules.balance && column.of == 2 {
            let height = |ending: &Ending| (column.frame.goal - ending.totals.slack) as f64 / column.frame.line as f64;
            let step = beside.map_or(height(ending), |left| height(left) - height(ending));
            missed += (step.abs() - 0.25).max(0.0) * if step < 0.0 { PRICES.plan.longer_right_column } else { 1.0 };
        }
        let has_other_side = self.holds_side && (column.page - self.columns[self.columns.len() - 1].page) % 2 != 0;
        let side = if has_other_side { PRICES.plan.other_side } else { 0.0 };
        (PRICES.plan.missed_rule * missed / (missed + 0.5) + side) * PRICES.zeal(self.rules.accepts_looseness)
    }

    /// What the room above a forced break costs. A chapter's end fills its own with glue, and `\pagebreak` does not.
    ///
    /// Only floats can fill a page that is short in any case. Without them, the room counts in full only on a page that
    /// the chapter would gain.
    fn price_of_forced_room(&self, Attempt { index, column, .. }: &Attempt, ending: &Ending) -> f64 {
        let Totals { slack, filled, .. } = ending.totals;
        if filled || slack <= 0 || !ending.totals.is_forced() {
            return 0.0;
        }
        let counts_in_full = self.floats.is_some() || *index >= self.columns.len();
        let room = if counts_in_full { slack } else { slack.min(FILLABLE_LINES * column.frame.line) };
        PRICES.floats.of_white(room as f64 / column.frame.goal as f64)
    }
}
