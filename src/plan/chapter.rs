//! The book's chapters as this run has set them, and what their pages cost.

use super::book::{Book, FilledColumn};
use super::floats::chapters::FloatPlan;
use super::format::StoredBreaks;
use crate::layout::model::column::Column;
use crate::layout::model::floats::Floats;
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::{Attempt, Chapter};
use crate::layout::rules::ending::Ending;
use crate::layout::rules::squeeze::Squeeze;
use crate::layout::search::step::Solution;

#[derive(Clone, Copy)]
pub struct SetChapter<'a> {
    /// The index of its first column in the book.
    pub start: usize,
    /// At least one.
    pub filled: &'a [FilledColumn],
    /// The first column of the next chapter.
    pub next: Option<&'a FilledColumn>,
    /// Whether it must stay as it is.
    pub is_frozen: bool,
}

/// A chapter's solution, with what is needed to read it.
pub struct Solved {
    pub solution: Solution,
    /// One for each of its endings.
    pub columns: Vec<Column>,
    /// The index of each paragraph that it was free to change, and how that is to be broken.
    pub chosen: Vec<(usize, Option<StoredBreaks>)>,
    /// For each block of its galley that was free to change, that index.
    pub opened: Vec<Option<usize>>,
    /// Whether it is for frozen pages.
    pub is_correction: bool,
}

pub fn chapters(book: &Book, places_floats: bool) -> Vec<SetChapter<'_>> {
    let columns = book.columns();
    // The search keeps a frozen break, but not the floats of its page. So where it places those, the frozen pages are
    // chapters of their own, which stay as they are.
    let frozen = columns.iter().rposition(|it| places_floats && it.column.pinned.is_some()).map_or(0, |last| last + 1);
    let (mut chapters, mut end) = (Vec::new(), 0);
    for filled in
        [&columns[..frozen], &columns[frozen..]].into_iter().flat_map(|it| it.chunk_by(FilledColumn::continues_in))
    {
        end += filled.len();
        chapters.push(SetChapter {
            start: end - filled.len(),
            filled,
            next: columns.get(end),
            is_frozen: end <= frozen,
        });
    }
    chapters
}

impl SetChapter<'_> {
    pub fn last(&self) -> &FilledColumn {
        &self.filled[self.filled.len() - 1]
    }

    /// The index of its last paragraph, if it ends a passage: nothing of its text or floats is left for the next.
    pub fn end_of_passage(&self, book: &Book, floats: Option<&FloatPlan>) -> Option<usize> {
        let Some(next) = self.next else { return book.latest().map(|(index, _)| index) };
        let line = self.last().end.ending.tail.line.filter(|line| line.is_last())?;
        let (index, _) = book.find(line.paragraph)?;
        let has_more = book.latest().is_some_and(|(latest, _)| index < latest);
        (has_more && floats.is_none_or(|plan| plan.is_clear_before(next, index))).then_some(index)
    }
}

/// What the solver is given of a chapter besides its galley, and what it takes to price this run's pages alike.
pub struct Setting<'a> {
    /// Its columns as they were set, with `None` for each that has no text.
    pub texts: Vec<Option<&'a FilledColumn>>,
    pub columns: Vec<Column>,
    pub floats: Option<Floats<'a>>,
    wanted: Vec<(i64, i8)>,
    plan: Option<&'a FloatPlan<'a>>,
}

/// The pages among these columns that the author wants to run so many lines long.
pub fn wanted_spreads(filled: &[FilledColumn]) -> Vec<(i64, i8)> {
    filled.iter().filter_map(|it| Some((it.column.page, it.wanted?))).collect()
}

impl<'a> Setting<'a> {
    /// Without a plan for floats, the chapter begins `shift` pages later than it did.
    pub fn new(filled: &'a [FilledColumn], plan: Option<&'a FloatPlan<'a>>, shift: i64) -> Self {
        let wanted = wanted_spreads(filled);
        let Some(floats) = plan else {
            let columns = filled.iter().map(|it| it.column.later_by(shift)).collect();
            return Self { texts: filled.iter().map(Some).collect(), columns, floats: None, wanted, plan };
        };
        let texts = FloatPlan::texts(filled);
        Self { columns: floats.columns(filled, texts.len()), floats: Some(floats.floats(filled)), texts, wanted, plan }
    }

    pub fn chapter(&self, set: SetChapter, rules: Rules) -> Chapter<'_> {
        // Only the book's last page is balanced.
        let rules = Rules { balance: rules.balance && set.next.is_none(), ..rules };
        // A plan for floats knows on which side each chapter will begin.
        let holds_side = rules.minds_sides() && set.next.is_some() && self.plan.is_none();
        Chapter { holds_side, wanted: &self.wanted, ..Chapter::new(&self.columns, rules, self.floats.as_ref()) }
    }

    /// What it takes to set the chapter on so many pages, and perhaps some `spare` ones.
    pub fn squeeze(&self, book: &Book, pages: usize, spare: usize) -> Squeeze {
        let (Column { number, of, .. }, texts) = (self.columns[0], || self.texts.iter().flatten());
        let mut ids = Vec::from_iter(texts().flat_map(|it| &it.items).filter_map(|it| Some(it.line()?.paragraph)));
        ids.sort_unstable();
        ids.dedup();
        let (mut lines_below, mut total) = (Vec::new(), 0);
        for &id in ids.iter().rev() {
            lines_below.push((id, total));
            total += book.find(id).map_or(0, |(_, paragraph)| paragraph.own_lines());
        }
        lines_below.reverse();
        let columns = (pages * of as usize + 1).saturating_sub(number as usize);
        let squeeze = Squeeze { columns, spare_columns: spare * of as usize, lines_below, pace: Vec::new() };

        // This run's columns give the pace, less each one's share of the lines that they leave over.
        let left_after = |left: &mut f64, text: &Option<&FilledColumn>| {
            *left = text.map_or(*left, |it| squeeze.lines_left(&it.end.ending).into());
            Some(*left)
        };
        let left = Vec::from_iter(self.texts.iter().take(columns).scan(total.into(), left_after));
        let share = left.last().map_or(0.0, |over| over / left.len() as f64);
        Squeeze { pace: (1..).zip(left).map(|(count, left)| left - share * f64::from(count)).collect(), ..squeeze }
    }

    /// What this run's breaks and floats cost, if the next run could have the same.
    pub fn price_as_set(&self, chapter: &Chapter) -> Option<f64> {
        let (mut price, mut previous) = (0.0, None);
        for (index, text) in self.texts.iter().enumerate() {
            let Some(FilledColumn { end, .. }) = text else { continue };
            let (column, offset) = (chapter.column(index), end.offset);
            let attempt = Attempt { index, column, offset, arrangement: None, may_level: end.is_level };
            // A column may have been ended before the next box was known, and is not the last for that.
            let is_above_nothing = end.ending.is_above_nothing && index + 1 == self.texts.len();
            let ending = Ending { is_above_nothing, ..end.ending.clone() };
            price += chapter.price_of_text(&attempt, previous.replace(end), &ending, end.is_level)?;
        }
        Some(price + self.plan.map_or(Some(0.0), |plan| plan.price_as_set(chapter, &self.texts))?)
    }
}
