//! Makes the next plan from this run's book, chapter by chapter.
//!
//! A chapter is solved anew, and the solution is taken if it is clearly cheaper than the pages that this run has made.
//! Otherwise the plan repeats those. Under the key `floats` a `FloatPlan` adds the floats to each chapter's problem,
//! and carries what one chapter leaves to the next. Without the key there is none, and the floats stay where LaTeX put
//! them.

use super::book::{Book, FilledColumn};
use super::chapter::{SetChapter, Setting, chapters};
use super::format::Plan;
use super::format::build::{Cause, Setback};
use super::galley::ChapterGalley;
use crate::layout::fast;
use crate::layout::model::column::Column;
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::Chapter;
use crate::layout::rules::prices::PRICES;
use crate::layout::search::step::Solution;
use crate::plan::floats::book::FloatBook;
use crate::plan::floats::chapters::FloatPlan;

#[derive(Debug, Default, PartialEq)]
pub struct Answer {
    pub plan: Plan,
    /// Whether it is better than this run's pages. Otherwise it repeats them.
    pub is_better: bool,
    pub setbacks: Vec<Setback>,
}

/// The cheapest plan that can be found.
pub fn next_plan(book: &Book, floats: Option<&FloatBook>, rules: Rules) -> Answer {
    drive(book, floats, Some(rules))
}

/// A plan that repeats this run's pages.
pub fn as_set(book: &Book, floats: Option<&FloatBook>) -> Plan {
    drive(book, floats, None).plan
}

fn drive(book: &Book, floats: Option<&FloatBook>, rules: Option<Rules>) -> Answer {
    let plan = Plan { paragraphs: book.entries(), ..Plan::default() };
    let floats = floats.map(|floats| FloatPlan::new(floats, book.columns().first()));
    let mut driver = Driver { book, floats, plan, setbacks: Vec::new() };
    // The first paragraph of the passage, and whether any of its chapters has been solved.
    let (mut first, mut is_changed, mut is_better) = (0, false, false);
    for set in chapters(book, driver.floats.is_some()) {
        let solved = match rules {
            Some(rules) if !set.is_frozen => driver.improve(set, set.rules(rules)),
            _ => None,
        };
        match &solved {
            Some(solved) => driver.adopt(set.filled, solved),
            None => driver.repeat(set.filled),
        }
        if let Some(floats) = &mut driver.floats {
            floats.end_chapter(set.filled, set.next, solved.as_ref().map(|solved| &solved.solution.fillings[..]));
        }
        is_changed |= solved.is_some();
        is_better |= solved.is_some();
        // A passage is guided as a whole or not at all, since LaTeX would not give its floats the planned places.
        let goes_on = set.next.is_some() && driver.floats.as_ref().is_some_and(FloatPlan::has_waiting);
        if let Some(last) = set.end_of_passage(book, driver.floats.as_ref()).filter(|_| !goes_on) {
            driver.plan.paragraphs[first..=last].iter_mut().for_each(|paragraph| paragraph.free &= !is_changed);
            (first, is_changed) = (last + 1, false);
        }
    }
    if let Some(floats) = driver.floats {
        floats.store(&mut driver.plan.paragraphs);
    }
    Answer { plan: driver.plan, is_better, setbacks: driver.setbacks }
}

struct Driver<'a> {
    book: &'a Book,
    floats: Option<FloatPlan<'a>>,
    plan: Plan,
    setbacks: Vec<Setback>,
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
    fn improve(&mut self, set: SetChapter, rules: Rules) -> Option<Solved> {
        let setting = Setting::new(set.filled, self.floats.as_ref());
        let chapter = setting.chapter(rules);
        let (first, last) = (chapter.column(0).page, chapter.column(setting.texts.len() - 1).page);
        let Some(mut solved) = self.solve(set.filled, &chapter) else {
            self.setbacks.push(Setback { first, last, cause: Cause::NoSolution });
            return None;
        };
        // Floats can change a chapter's length by many columns, and spreads must know on which page it ends.
        let count = solved.solution.endings.len();
        if let Some(plan) = &self.floats
            && rules.spreads
            && count != setting.texts.len()
        {
            let columns = plan.columns(set.filled, count);
            solved = self.solve(set.filled, &Chapter::new(&columns, rules, chapter.floats)).unwrap_or(solved);
        }
        let chosen = solved.opened.iter().flatten().filter_map(|&index| self.plan.paragraphs[index].chosen.as_ref());
        let spent = chosen.map(|it| it.price).sum::<f64>() + setting.price_as_set(&chapter).unwrap_or(f64::INFINITY);
        if self.floats.is_some() && solved.solution.price > spent + PRICES.floats.turn {
            self.setbacks.push(Setback { first, last, cause: Cause::NothingBetter });
        }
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
