//! Chooses the pages of each chapter in turn: those that this run has made, or a cheaper solution.

use super::book::{Book, FilledColumn};
use super::chapter::{SetChapter, Setting, Solved};
use super::course::{ChapterPages, Course, Offer, fillings};
use super::floats::book::FloatBook;
use super::floats::chapters::FloatPlan;
use super::format::build::{Cause, Setback};
use super::frozen::correct::Corrections;
use super::frozen::tasks::Task;
use super::galley::{ChapterGalley, Usual};
use crate::host::{self, Lifetime};
use crate::layout::fast;
use crate::layout::model::builder::Side;
use crate::layout::model::column::Column;
use crate::layout::model::floats::Floats;
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::Chapter;
use crate::layout::rules::prices::PRICES;
use crate::layout::search::step::Solution;
use std::collections::BTreeMap;

/// A chapter whose floats need so many page turns is also tried on the other side of the spread.
const MANY_TURNS: u32 = 2;

/// What a limit on the book's pages asks of one chapter.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fit {
    /// By how many pages it begins later than in this run. A plan for floats keeps count of that itself.
    pub shift: i64,
    /// The most that it may have, if it has to lose some.
    pub pages: Option<i64>,
}

#[derive(Clone, Copy)]
pub struct Solver<'a, 'b> {
    pub book: &'a Book,
    pub floats: Option<&'a FloatBook>,
    pub rules: Rules,
    /// One for each chapter of the book.
    pub rival: &'b [ChapterPages<'a>],
    pub corrections: Option<&'b Corrections<'b>>,
    /// One for each chapter too, if the book has to lose pages.
    pub fits: &'b [Fit],
}

impl<'a> Solver<'a, '_> {
    /// The cheapest pages that can be found.
    pub fn course(&self) -> Course<'a> {
        let mut course = Course::new(self.book, self.floats);
        // The last chapter that might end on the other side, and the floats as it began.
        let mut fork: Option<(usize, FloatPlan)> = None;
        let mut saved = 0;
        for (index, own) in self.rival.iter().enumerate() {
            let before = course.floats.clone().filter(|plan| plan.is_two_sided());
            self.add_chapter(&mut course, index, &mut saved, None);
            let ChapterPages { ref solved, turns, .. } = course.chapters[index];
            // Only floats make much of a difference to a chapter's length.
            let can_give = fillings(solved.as_ref()).is_some_and(|all| all.iter().any(|it| !it.placed.is_empty()));
            if turns >= MANY_TURNS
                && let Some((start, floats)) = fork.take()
                && self.try_other_side(&mut course, start, floats, &mut saved)
            {
                continue;
            }
            let floats = &own.set.last().floats;
            if floats.is_before_recto {
                fork = None;
            } else if can_give && floats.is_cleared {
                fork = before.map(|plan| (index, plan));
            }
        }
        course
    }

    /// Adds the chapter with this index. Its floats may need more page turns than the rival's only if earlier chapters
    /// have `saved` as many.
    fn add_chapter(&self, course: &mut Course<'a>, index: usize, saved: &mut u32, ends_on: Option<Side>) {
        let (set, most_turns) = (self.rival[index].set, self.rival[index].turns + *saved);
        let fit = self.fits.get(index).copied().unwrap_or_default();
        let as_set = Offer::as_set(set, course.floats.as_ref(), self.rules, fit.shift);
        let offer = match self.corrections.and_then(|all| Some((all, all.task(set.start)?))) {
            Some((corrections, task)) => self.correct(corrections, task, set, course, as_set),
            None if set.is_frozen => as_set,
            None => {
                match fit.pages.and_then(|pages| self.squeeze(set, course.floats.as_ref(), (fit.shift, pages), 0)) {
                    Some(solved) => Offer { price: Some(self.price_of(&solved)), solved: Some(solved), ..as_set },
                    None => self.improve(set, course, (as_set, fit.shift), most_turns, ends_on),
                }
            }
        };
        course.add(self.book, set, offer);
        *saved = most_turns.saturating_sub(course.chapters.last().map_or(0, |last| last.turns));
    }

    /// Sets the chapters from the index `start` on again, with the first ending on the other side. `floats` are as that
    /// began. Returns whether the course has taken those pages, which it does if they are cheaper in all.
    fn try_other_side(&self, course: &mut Course<'a>, start: usize, floats: FloatPlan<'a>, saved: &mut u32) -> bool {
        let (old, mut other) = (&course.chapters[start..], Course { chapters: Vec::new(), floats: Some(floats) });
        let (side, mut other_saved) = (Side::of(old[1].first.page), 0);
        // The old pages' next chapter begins on this side, so to end on it is to change the side.
        self.add_chapter(&mut other, start, &mut other_saved, Some(side));
        let has_changed_side = other.floats.as_ref().is_some_and(|floats| Side::of(floats.page()) != side);
        let most_gain = PRICES.floats.turn * f64::from(old[old.len() - 1].turns);
        if !has_changed_side || other.chapters[0].price > old[0].price + most_gain {
            return false;
        }
        (start + 1..course.chapters.len())
            .for_each(|index| self.add_chapter(&mut other, index, &mut other_saved, None));

        let price = |chapters: &[ChapterPages]| chapters.iter().map(|it| it.price).sum::<f64>();
        let turns = |chapters: &[ChapterPages]| chapters.iter().map(|it| it.turns).sum::<u32>();
        if price(&other.chapters) + PRICES.plan.least_gain >= price(old) || turns(&other.chapters) > turns(old) {
            return false;
        }
        *saved += turns(old) - turns(&other.chapters);
        course.chapters.splice(start.., other.chapters);
        course.floats = other.floats;
        true
    }

    /// The pages of a frozen chapter that has to take a correction.
    fn correct(&self, all: &Corrections, task: &Task, set: SetChapter, course: &Course, as_set: Offer) -> Offer {
        let own_first = set.filled[0].column.page;
        let first = match course.last_pages() {
            _ if course.floats.is_some() => as_set.first.page,
            Some((last, own)) if last != own => {
                all.first_page(task, last).unwrap_or(own_first + if own < own_first { last - own } else { 0 })
            }
            _ => own_first,
        };
        let rules = Rules { balance: self.rules.balance && set.next.is_none(), ..self.rules };
        let (shift, lead) = (first - own_first, course.lead(first));
        let solved = match &course.floats {
            Some(plan) => all.solve_among_floats(task, shift, rules, lead, plan),
            None => all.solve(task, shift, rules, lead),
        };
        match solved {
            Some(solved) => Offer { first: solved.columns[0], solved: Some(solved), ..as_set },
            None => Offer { first: Column { page: first, ..as_set.first }, ..as_set },
        }
    }

    /// The cheapest pages for a chapter, if they are worth another run, and otherwise those that it has.
    fn improve(
        &self,
        set: SetChapter,
        course: &Course,
        (mut as_set, shift): (Offer, i64),
        most_turns: u32,
        ends_on: Option<Side>,
    ) -> Offer {
        let plan = course.floats.as_ref();
        let setting = Setting::new(set.filled, plan, shift);
        // This run's pages were judged for their sides.
        as_set.price = as_set.price.filter(|_| plan.is_some() || shift % 2 == 0 || !self.rules.minds_sides());
        let chapter = Chapter { ends_on, lead: course.lead(as_set.first.page), ..setting.chapter(set, self.rules) };
        let (first, last) = (chapter.column(0).page, chapter.column(setting.texts.len() - 1).page);
        let give_up =
            |as_set, cause| Offer { setback: ends_on.is_none().then_some(Setback { first, last, cause }), ..as_set };
        let turns = |solved: Option<&Solved>| {
            plan.map_or(0, |plan| plan.clone().end_chapter(set.filled, set.next, fillings(solved)))
        };

        let Some(mut solved) = self.solve(set.filled, plan, &chapter) else {
            return give_up(as_set, Cause::NoSolution);
        };
        // It has sold page turns for better breaks, which only a book that has saved some elsewhere may do.
        if let Some(floats) = chapter.floats
            && turns(Some(&solved)) > most_turns
        {
            let strict = Floats { minds_turns: true, ..floats.clone() };
            if let Some(mut fewer) = self.solve(set.filled, plan, &Chapter { floats: Some(&strict), ..chapter }) {
                fewer.solution.price -= PRICES.floats.scarce_turn * f64::from(turns(Some(&fewer)));
                solved = fewer;
            }
            if as_set.price.is_some() && turns(Some(&solved)) > most_turns.max(turns(None)) {
                return give_up(as_set, Cause::NothingBetter);
            }
        }
        let price = self.price_of(&solved);
        match as_set.price {
            Some(own) if plan.is_some() && price > own + PRICES.floats.turn => give_up(as_set, Cause::NothingBetter),
            Some(own) if price + PRICES.plan.least_gain >= own => as_set,
            _ => Offer { solved: Some(solved), price: Some(price), ..as_set },
        }
    }

    /// What a solution costs, less what this run has spent on its paragraphs.
    pub fn price_of(&self, solved: &Solved) -> f64 {
        let chosen = solved.chosen.iter().filter_map(|&(index, _)| self.book.paragraph(index).entry.chosen.as_ref());
        solved.solution.price - chosen.map(|it| it.price).sum::<f64>()
    }

    /// A chapter that begins so many pages later, in at most so many. It may spill onto a few `spare` ones.
    pub fn squeeze(
        &self,
        set: SetChapter,
        plan: Option<&FloatPlan>,
        (shift, pages): (i64, i64),
        spare: usize,
    ) -> Option<Solved> {
        let setting = Setting::new(set.filled, plan, shift);
        let (squeeze, usual) = (setting.squeeze(self.book, pages as usize, spare), setting.chapter(set, self.rules));
        let last_page_lines = if spare == 0 { usual.rules.last_page_lines } else { 0 };
        let rules = Rules { last_page_lines, ..usual.rules };
        self.search(set.filled, plan, &Chapter { rules, squeeze: Some(&squeeze), holds_side: false, ..usual })
    }

    fn solve(&self, filled: &[FilledColumn], plan: Option<&FloatPlan>, chapter: &Chapter) -> Option<Solved> {
        let solved = self.search(filled, plan, chapter)?;
        // Floats can change a chapter's length by many columns, and spreads must know on which page it ends.
        let count = solved.solution.endings.len();
        match plan {
            Some(plan) if chapter.rules.spreads.is_on() && count != FloatPlan::texts(filled).len() => {
                let columns = &plan.columns(filled, count);
                Some(self.search(filled, Some(plan), &Chapter { columns, ..*chapter }).unwrap_or(solved))
            }
            _ => Some(solved),
        }
    }

    fn search(&self, filled: &[FilledColumn], plan: Option<&FloatPlan>, chapter: &Chapter) -> Option<Solved> {
        // It may be the whole book's, and would leave the search no quick memory.
        let galley = || {
            host::allocating(Lifetime::Book, || match plan {
                None => ChapterGalley::as_set(self.book, filled),
                Some(plan) => plan.galley(self.book, filled, &Usual),
            })
        };
        let ChapterGalley { mut blocks, opened } = galley();
        let variants = |block: usize| opened[block].map_or(Vec::new(), |it| self.book.paragraph(it).plain_variants());
        let mut solution = match chapter.squeeze {
            Some(_) => fast::chapter::solve_fully(&mut blocks, chapter, variants)?,
            None => fast::chapter::solve(&mut blocks, chapter, variants)?,
        };
        if chapter.squeeze.is_none() && fast::chapter::deserves_full_effort(chapter, &solution) {
            let other = fast::chapter::solve_fully(&mut galley().blocks, chapter, variants);
            solution = other.filter(|other| other.price < solution.price).unwrap_or(solution);
        }
        Some(host::allocating(Lifetime::Book, || self.solved(chapter, solution, opened)))
    }

    /// A solution for the galley that has `opened` these paragraphs.
    fn solved(&self, chapter: &Chapter, solution: Solution, opened: Vec<Option<usize>>) -> Solved {
        let mut chosen = BTreeMap::from_iter(opened.iter().flatten().map(|&index| (index, None)));
        for choice in &solution.choices {
            let index = opened[choice.block].expect("only an opened block has variants");
            chosen.insert(index, Some(self.book.paragraph(index).entry.variants[choice.variant - 1].chosen()));
        }
        let columns = chapter.columns_from(0).take(solution.endings.len()).collect();
        Solved { solution, columns, chosen: chosen.into_iter().collect(), opened, is_correction: false }
    }
}
