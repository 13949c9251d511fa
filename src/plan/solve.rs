//! Makes the next plan from this run's book, chapter by chapter.
//!
//! A chapter is solved anew, and the solution is taken if it is clearly cheaper than the pages that this run has made.
//! Otherwise the plan repeats those. Under the key `floats` a `FloatPlan` adds the floats to each chapter's problem,
//! and carries what one chapter leaves to the next. Without the key there is none, and the floats stay where LaTeX put
//! them.

use super::book::{Book, FilledColumn};
use super::format::Plan;
use super::galley::ChapterGalley;
use crate::layout::fast;
use crate::layout::model::column::Column;
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::{Attempt, Chapter};
use crate::layout::rules::prices::PRICES;
use crate::layout::search::step::Solution;
use crate::plan::floats::book::FloatBook;
use crate::plan::floats::chapters::FloatPlan;

/// The next plan, and whether it is better than this run's pages. Without `rules` it only repeats them.
pub fn next_plan(book: &Book, floats: Option<&FloatBook>, rules: Option<Rules>) -> (Plan, bool) {
    let (plan, columns) = (Plan { paragraphs: book.entries(), ..Plan::default() }, book.columns());
    let mut driver = Driver { book, floats: floats.map(|floats| FloatPlan::new(floats, columns.first())), plan };
    // The search keeps a frozen break, but not the floats of its page. So where it places those, the frozen pages are
    // chapters of their own, which stay as they are.
    let last_pinned = columns.iter().rposition(|it| floats.is_some() && it.column.pinned.is_some());
    let (kept, free) = columns.split_at(last_pinned.map_or(0, |last| last + 1));
    let kept = kept.chunk_by(FilledColumn::continues_in).map(|filled| (filled, None));
    let mut chapters = kept.chain(free.chunk_by(FilledColumn::continues_in).map(|filled| (filled, rules))).peekable();

    let mut is_better = false;
    while let Some((filled, rules)) = chapters.next() {
        let next = chapters.peek().map(|(filled, _)| &filled[0]);
        // Only the book's last page is balanced.
        let rules = rules.map(|rules| Rules { balance: rules.balance && next.is_none(), ..rules });
        let solved = rules.and_then(|rules| driver.improve(filled, rules));
        match &solved {
            Some(solved) => driver.adopt(filled, solved),
            None => driver.repeat(filled),
        }
        if let Some(floats) = &mut driver.floats {
            floats.end_chapter(filled, next, solved.as_ref().map(|solved| &solved.solution.fillings[..]));
        }
        is_better |= solved.is_some();
    }
    if let Some(floats) = driver.floats {
        floats.store(&mut driver.plan.paragraphs);
    }
    (driver.plan, is_better)
}

struct Driver<'a> {
    book: &'a Book,
    floats: Option<FloatPlan<'a>>,
    plan: Plan,
}

/// A chapter's solution, with what is needed to read it.
struct Solved {
    solution: Solution,
    /// One for each of its endings.
    columns: Vec<Column>,
    /// For each block that may have variants, the index of its paragraph.
    opened: Vec<Option<usize>>,
}

impl Driver<'_> {
    /// The cheapest pages for a chapter, if they are worth another run.
    fn improve(&self, filled: &[FilledColumn], rules: Rules) -> Option<Solved> {
        let (texts, columns, floats) = match &self.floats {
            None => (filled.iter().map(Some).collect(), filled.iter().map(|it| it.column).collect(), None),
            Some(plan) => {
                let texts = FloatPlan::texts(filled);
                let columns = plan.columns(filled, texts.len());
                (texts, columns, Some(plan.floats(filled)))
            }
        };
        let chapter = Chapter::new(&columns, rules, floats.as_ref());
        let mut solved = self.solve(filled, &chapter)?;
        // Floats can change a chapter's length by many columns, and the rules for a last page must know which that is.
        let count = solved.solution.endings.len();
        if let Some(plan) = &self.floats
            && (rules.balance || rules.spreads)
            && count != texts.len()
        {
            solved = self.solve(filled, &Chapter::new(&plan.columns(filled, count), rules, floats.as_ref()))?;
        }
        let spent = self.price_as_set(&chapter, &texts, &solved.opened).unwrap_or(f64::INFINITY);
        (solved.solution.price + PRICES.plan.least_gain < spent).then_some(solved)
    }

    fn solve(&self, filled: &[FilledColumn], chapter: &Chapter) -> Option<Solved> {
        let ChapterGalley { mut blocks, opened } = match &self.floats {
            None => ChapterGalley::as_set(self.book, filled),
            Some(plan) => plan.galley(self.book, filled),
        };
        let variants = |block: usize| opened[block].map_or(Vec::new(), |it| self.book.paragraph(it).plain_variants());
        let solution = fast::chapter::solve(&mut blocks, chapter, variants)?;
        Some(Solved { columns: chapter.columns_from(0).take(solution.endings.len()).collect(), solution, opened })
    }

    /// What this run's pages cost, if the next run could have the same. `texts` has `None` for a column without text.
    fn price_as_set(
        &self,
        chapter: &Chapter,
        texts: &[Option<&FilledColumn>],
        opened: &[Option<usize>],
    ) -> Option<f64> {
        let chosen = opened.iter().flatten().filter_map(|&index| self.plan.paragraphs[index].chosen.as_ref());
        let (mut price, mut previous) = (chosen.map(|chosen| chosen.price).sum::<f64>(), None);
        for (index, text) in texts.iter().enumerate() {
            let Some(FilledColumn { end, .. }) = text else { continue };
            let attempt = Attempt { index, column: chapter.column(index), offset: end.offset, arrangement: None };
            price += chapter.price_of_text(&attempt, previous.replace(end), &end.ending, end.is_level)?;
        }
        Some(price + self.floats.as_ref().map_or(Some(0.0), |plan| plan.price_as_set(chapter, texts))?)
    }

    /// Puts a solution's variants and endings into the plan.
    fn adopt(&mut self, filled: &[FilledColumn], Solved { solution, columns, opened }: &Solved) {
        let paragraphs = &mut self.plan.paragraphs;
        opened.iter().flatten().for_each(|&index| paragraphs[index].chosen = None);
        for choice in &solution.choices {
            let paragraph = &mut paragraphs[opened[choice.block].expect("only an opened block has variants")];
            paragraph.chosen = Some(paragraph.variants[choice.variant - 1].chosen());
        }
        for (index, (planned, column)) in solution.endings.iter().zip(columns).enumerate() {
            if solution.fillings.get(index).is_none_or(|filling| filling.has_text) {
                let planned = if column.pinned.is_some() { &filled[index].end } else { planned };
                self.plan.endings.extend(self.book.stored(planned, column.page));
            }
        }
    }

    /// Puts this run's endings into the plan, on the pages to which earlier chapters have moved them.
    fn repeat(&mut self, filled: &[FilledColumn]) {
        let shift = self.floats.as_ref().map_or(0, |plan| plan.page_shift(filled));
        self.plan.endings.extend(filled.iter().filter_map(|it| self.book.stored(&it.end, it.column.page + shift)));
    }
}

#[cfg(test)]
mod tests;
