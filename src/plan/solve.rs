//! Makes the next plan from this run's book: a `Course` of pages, as the plan's file has it, and its bills.
//!
//! A solution is held to this run's pages before it is tried, by the same comparison that follows the trial. To take
//! it back afterwards costs two more runs.

use super::book::Book;
use super::chapter::Solved;
use super::course::{ChapterPages, Course};
use super::floats::book::FloatBook;
use super::format::Plan;
use super::format::build::{Bill, Cause, Overrun, Setback};
use super::frozen::correct::Corrections;
use super::limit::{self, Fitting, Limit};
use super::purpose::purposes;
use super::rival;
use super::solver::Solver;
use crate::layout::rules::Rules;
use crate::layout::rules::prices::PRICES;

#[derive(Debug, Default, PartialEq)]
pub struct Answer {
    pub plan: Plan,
    /// This run's pages and their bills, if the plan is better. Otherwise it repeats them.
    pub rival: Option<(Plan, Vec<Bill>)>,
    pub setbacks: Vec<Setback>,
    /// Whether it is other than this run's pages.
    pub is_new: bool,
    pub overrun: Option<Overrun>,
}

/// What a book's pages are held to besides its rules.
#[derive(Clone, Copy, Default)]
pub struct Demands<'a> {
    pub corrections: Option<&'a Corrections<'a>>,
    pub limit: Option<Limit>,
    /// Whether the plan is to say what each change prevents.
    pub explains: bool,
}

/// The cheapest plan that can be found.
pub fn next_plan(book: &Book, floats: Option<&FloatBook>, rules: Rules, demands: Demands) -> Answer {
    let own = Course::as_set(book, floats, rules);
    let solver = Solver { book, floats, rules, rival: &own.chapters, corrections: demands.corrections, fits: &[] };
    let (mut course, mut own_bills, mut overrun) = (solver.course(), bills_of(book, &own, rules), None);
    let fitting = demands.limit.map_or(Fitting::Usual, |limit| limit::fit(solver, &course, limit));
    let is_squeezed = matches!(fitting, Fitting::Squeezed(_));
    match fitting {
        Fitting::Usual => {}
        Fitting::Impossible(found) => overrun = Some(found),
        Fitting::Squeezed(squeezed) => {
            course = squeezed;
            own_bills = allowing(bills_of(book, &course, rules), &own_bills);
        }
    }
    let (mut plan, pages) = (stored(book, &course), stored(book, &own));
    // Where the plan places floats, the pages without a change would have other floats too.
    for ChapterPages { set, solved, .. } in course.chapters.iter().filter(|_| demands.explains && floats.is_none()) {
        for (index, harm) in solved.iter().flat_map(|solved| purposes(book, *set, solved, rules, is_squeezed)) {
            plan.paragraphs[index].prevents = plan.paragraphs[index].chosen.as_ref().map(|_| harm.into());
        }
    }
    let mut setbacks = Vec::from_iter(course.chapters.iter().filter_map(|chapter| chapter.setback));
    // This run's pages are no rival for a correction, which may well cost more for the sake of the frozen breaks.
    if course.chapters.iter().any(|chapter| chapter.solved.as_ref().is_some_and(|solved| solved.is_correction)) {
        return Answer { plan, rival: None, setbacks, is_new: true, overrun };
    }

    let rounds = rival::compare(&own_bills, &bills_of(book, &course, rules), true);
    if rounds.iter().any(|round| round.loss.is_some()) {
        let lost = rival::take_back(&mut plan, &pages, &rounds);
        setbacks.retain(|it| lost.iter().all(|lost| it.last < lost.first || it.first > lost.last));
        setbacks.extend(lost.into_iter().map(|it| Setback { cause: Cause::NothingBetter, ..it }));
    }
    let is_kept = |last: usize| rounds.iter().all(|round| round.loss.is_none() || !round.paragraphs.contains(&last));
    let is_better = passages(&course).any(|(passage, last)| is_changed(passage) && is_kept(last));
    Answer { plan, rival: is_better.then_some((pages, own_bills)), setbacks, is_new: is_better, overrun }
}

/// The bills of this run, raised to what the fewer pages that are `planned` will cost. Those are taken back only if they
/// turn out worse than that by a fault.
fn allowing(planned: Vec<Bill>, own: &[Bill]) -> Vec<Bill> {
    let (margin, mut planned) = (PRICES.room.line_less, planned.into_iter().peekable());
    let raise = |own: &Bill| {
        let (mut price, mut turns) = (0.0, 0);
        while let Some(bill) = planned.next_if(|bill| bill.paragraph <= own.paragraph) {
            (price, turns) = (price + bill.price, turns + bill.turns);
        }
        Bill { price: own.price.max(price + margin), turns: own.turns.max(turns), ..*own }
    };
    own.iter().map(raise).collect()
}

/// A plan that repeats this run's pages.
pub fn as_set(book: &Book, floats: Option<&FloatBook>, rules: Rules) -> Plan {
    stored(book, &Course::as_set(book, floats, rules))
}

/// A bill for each passage of this run.
pub fn bills(book: &Book, floats: Option<&FloatBook>, rules: Rules) -> Vec<Bill> {
    bills_of(book, &Course::as_set(book, floats, rules), rules)
}

/// The chapters of each passage, and the index of its last paragraph.
fn passages<'a, 'b>(course: &'b Course<'a>) -> impl Iterator<Item = (&'b [ChapterPages<'a>], usize)> {
    let passages = course.chapters.split_inclusive(|chapter| chapter.end_of_passage.is_some());
    passages.filter_map(|passage| Some((passage, passage.last()?.end_of_passage?)))
}

fn is_changed(passage: &[ChapterPages]) -> bool {
    passage.iter().any(|chapter| chapter.solved.is_some())
}

fn bills_of(book: &Book, course: &Course, rules: Rules) -> Vec<Bill> {
    let minds_side = rules.minds_sides() || course.floats.as_ref().is_some_and(|floats| floats.is_two_sided());
    let mut misplaced = course.floats.iter().flat_map(|floats| floats.misplaced()).peekable();
    let mut bills = Vec::<Bill>::new();
    for (passage, last) in passages(course) {
        let (page, column) = (passage[0].first.page, passage[0].first.number);
        let mut bill = Bill { paragraph: last, page, column, minds_side, ..Bill::default() };
        for chapter in passage {
            bill.price += chapter.price;
            bill.turns += chapter.turns;
        }
        for index in bills.last().map_or(0, |before| before.paragraph + 1)..=last {
            let paragraph = book.paragraph(index);
            bill.price += paragraph.entry.chosen.as_ref().map_or(0.0, |chosen| chosen.price);
            bill.crowded += paragraph.crowded_pages;
            *bill.lost_lines.get_or_insert(0) += paragraph.lost_lines;
            bill.wording = bill.wording.wrapping_add(paragraph.wording);
        }
        while misplaced.next_if(|flawed| flawed.owner <= last).is_some() {
            // The search misplaces none.
            bill.misplaced += u32::from(!is_changed(passage));
        }
        bills.push(bill);
    }
    bills
}

fn stored(book: &Book, course: &Course) -> Plan {
    let mut plan = Plan { paragraphs: book.entries(), ..Plan::default() };
    for chapter in &course.chapters {
        let filled = chapter.set.filled;
        match &chapter.solved {
            Some(solved) => adopt(&mut plan, book, chapter, solved),
            None => {
                // Earlier chapters may have moved its pages.
                let shift = chapter.first.page - filled[0].column.page;
                plan.endings.extend(filled.iter().filter_map(|it| book.stored(&it.end, it.column.page + shift)));
            }
        }
    }
    // A passage is guided as a whole or not at all, since LaTeX would not give its floats the planned places.
    let mut first = 0;
    for (passage, last) in passages(course) {
        if is_changed(passage) {
            plan.paragraphs[first..=last].iter_mut().for_each(|paragraph| paragraph.free = false);
        }
        first = last + 1;
    }
    if let Some(floats) = &course.floats {
        floats.store(&mut plan.paragraphs);
    }
    plan
}

/// Puts a solution's variants and endings into the plan.
fn adopt(plan: &mut Plan, book: &Book, chapter: &ChapterPages, Solved { solution, columns, chosen, .. }: &Solved) {
    for (index, chosen) in chosen {
        let paragraph = &mut plan.paragraphs[*index];
        if paragraph.chosen.as_ref().zip(chosen.as_ref()).is_none_or(|(old, new)| !old.is_like(new)) {
            paragraph.prevents = None;
        }
        paragraph.chosen.clone_from(chosen);
    }
    for (index, (planned, column)) in solution.endings.iter().zip(columns).enumerate() {
        if solution.fillings.get(index).is_none_or(|filling| filling.has_text) {
            let planned = if column.pinned.is_some() { &chapter.set.filled[index].end } else { planned };
            plan.endings.extend(book.stored(planned, column.page));
        }
    }
}

#[cfg(test)]
mod tests;
