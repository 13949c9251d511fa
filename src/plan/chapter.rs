//! The book's chapters as this run has set them, and what their pages cost.

use super::book::{Book, FilledColumn};
use super::floats::book::FloatBook;
use super::floats::chapters::FloatPlan;
use super::format::build::Bill;
use crate::layout::model::column::Column;
use crate::layout::model::floats::Floats;
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::{Attempt, Chapter};
use crate::layout::rules::ending::Ending;
use crate::layout::rules::prices::PRICES;

#[derive(Clone, Copy)]
pub struct SetChapter<'a> {
    /// At least one.
    pub filled: &'a [FilledColumn],
    /// The first column of the next chapter.
    pub next: Option<&'a FilledColumn>,
    /// Whether it must stay as it is.
    pub is_frozen: bool,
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
        chapters.push(SetChapter { filled, next: columns.get(end), is_frozen: end <= frozen });
    }
    chapters
}

impl SetChapter<'_> {
    /// Only the book's last page is balanced.
    pub fn rules(&self, rules: Rules) -> Rules {
        Rules { balance: rules.balance && self.next.is_none(), ..rules }
    }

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
    plan: Option<&'a FloatPlan<'a>>,
}

impl<'a> Setting<'a> {
    pub fn new(filled: &'a [FilledColumn], plan: Option<&'a FloatPlan<'a>>) -> Self {
        let Some(floats) = plan else {
            let columns = filled.iter().map(|it| it.column).collect();
            return Self { texts: filled.iter().map(Some).collect(), columns, floats: None, plan };
        };
        let texts = FloatPlan::texts(filled);
        Self { columns: floats.columns(filled, texts.len()), floats: Some(floats.floats(filled)), texts, plan }
    }

    pub fn chapter(&self, rules: Rules) -> Chapter<'_> {
        Chapter::new(&self.columns, rules, self.floats.as_ref())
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

/// A bill for each passage of this run.
pub fn bills(book: &Book, floats: Option<&FloatBook>, rules: Rules) -> Vec<Bill> {
    let mut plan = floats.map(|floats| FloatPlan::new(floats, book.columns().first()));
    let outcomes = floats.map(FloatBook::outcomes).unwrap_or_default();
    let minds_side = rules.spreads || floats.is_some_and(|floats| floats.is_two_sided);
    let (mut bills, mut open) = (Vec::<Bill>::new(), None);
    for set in chapters(book, floats.is_some()) {
        let Column { page, number, .. } = set.filled[0].column;
        let bill = open.get_or_insert(Bill { page, column: number, minds_side, ..Bill::default() });
        let setting = Setting::new(set.filled, plan.as_ref());
        bill.price += setting.price_as_set(&setting.chapter(set.rules(rules))).unwrap_or(PRICES.plan.last_resort);
        if let Some(last) = set.end_of_passage(book, plan.as_ref()) {
            let paragraphs = bills.last().map_or(0, |before| before.paragraph + 1)..=last;
            for paragraph in paragraphs.clone().map(|index| book.paragraph(index)) {
                bill.price += paragraph.entry.chosen.as_ref().map_or(0.0, |chosen| chosen.price);
                bill.wording = bill.wording.wrapping_add(paragraph.wording);
            }
            for outcome in outcomes.iter().filter(|it| paragraphs.contains(&it.owner)) {
                bill.turns += outcome.turns;
                bill.misplaced += u32::from(outcome.flaw.is_some());
            }
            bills.extend(open.take().map(|bill| Bill { paragraph: last, ..bill }));
        }
        plan.iter_mut().for_each(|plan| plan.end_chapter(set.filled, set.next, None));
    }
    bills
}
