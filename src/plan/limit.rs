//! The key `maxpages`: which chapters are to lose a page, so that the book fits.
//!
//! Each chapter is asked what it would cost to be shorter, and the cheapest offers are taken. A chapter that loses a page
//! may put later ones on the other side, so the whole book is then solved again, and checked.

use super::chapter::Solved;
use super::course::{ChapterPages, Course};
use super::format::build::{Overrun, Spill};
use super::solver::{Fit, Solver};
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::PlannedEnding;
use crate::layout::rules::fault::Fault;
use crate::layout::rules::prices::PRICES;

/// How often the book is solved again, each time without a chapter whose loss has done harm.
const MOST_TRIES: usize = 4;
/// No chapter loses more than this part of its lines, however it is set.
const MOST_GAIN: f64 = 0.2;
/// For each page that is wanted, so many of the likeliest chapters are asked.
const RIVALS: usize = 3;
/// How many chapters are looked at for a cut, and how many of one's paragraphs are named.
const NEAREST: usize = 3;

#[derive(Clone, Copy)]
pub struct Limit {
    pub most: u32,
    /// This run's pages, and how many of them come after its last text.
    pub shipped: u32,
    pub trailing: u32,
}

pub enum Fitting<'a> {
    /// The usual pages fit.
    Usual,
    Squeezed(Course<'a>),
    Impossible(Overrun),
}

/// What is known of a chapter's making do with fewer pages.
#[derive(Clone, Copy)]
enum Bid {
    Unasked,
    /// So many, at this price.
    Made(i64, f64),
    Refused,
}

/// A chapter's length so far.
#[derive(Clone, Copy)]
struct Length {
    pages: i64,
    price: f64,
    bid: Bid,
}

struct Fitter<'a, 'b> {
    solver: Solver<'a, 'b>,
    usual: &'b Course<'a>,
    limit: Limit,
    /// For each chapter, its last page in this run, and whether the next has to begin on the right.
    ends: Vec<(i64, bool)>,
}

/// `usual` has the cheapest pages that the `solver` has found without a limit.
pub fn fit<'a>(solver: Solver<'a, '_>, usual: &Course<'a>, limit: Limit) -> Fitting<'a> {
    let fitter = Fitter { solver, usual, limit, ends: ends(solver, limit) };
    if fitter.count(&fitter.lengths_of(usual)).0 <= limit.most.into() {
        return Fitting::Usual;
    }
    // A frozen page must keep its number.
    let frozen = usual.chapters.iter().rposition(|it| it.set.filled.iter().any(|it| it.column.pinned.is_some()));
    let mut barred = Vec::from_iter((0..usual.chapters.len()).map(|index| {
        Some(index) < frozen
            || usual.chapters[index].set.is_frozen
            || usual.chapters[index].set.last().column.pinned.is_some()
    }));
    let mut tries = 0;
    loop {
        let lengths = fitter.shorten(&barred);
        let (count, shifts) = fitter.count(&Vec::from_iter(lengths.iter().map(|it| it.pages)));
        if count > limit.most.into() {
            return Fitting::Impossible(fitter.overrun(count, &lengths));
        }
        let own = fitter.lengths_of(usual);
        let fit = |index: usize| Fit {
            shift: shifts[index],
            pages: Some(lengths[index].pages).filter(|&it| it < own[index]),
        };
        let fits = Vec::from_iter((0..lengths.len()).map(fit));
        let course = Solver { fits: &fits, ..solver }.course();
        let Some(harmed) = fitter.first_harmed(&course, &lengths) else { return Fitting::Squeezed(course) };
        tries += 1;
        match fits[..=harmed].iter().rposition(|fit| fit.pages.is_some()) {
            Some(culprit) if tries < MOST_TRIES => barred[culprit] = true,
            _ => return Fitting::Impossible(Overrun { fewest: fitter.count(&own).0 as u32, spill: None }),
        }
    }
}

/// `Fitter::ends`. Only the key `floats` is told of `\cleardoublepage`, so without it the pages have to show that.
fn ends(solver: Solver, limit: Limit) -> Vec<(i64, bool)> {
    let pages = |it: &ChapterPages| (it.set.last().column.page, it.set.next.map(|next| next.column.page));
    let is_recto = |page: i64| page % 2 != 0;
    let openings = Vec::from_iter(solver.rival.iter().map(pages).filter_map(|(last, next)| Some((last, next?))));
    let opens_right = openings.iter().any(|&(last, next)| next == last + 2 && is_recto(next))
        || (openings.len() >= 3 && openings.iter().all(|&(_, next)| is_recto(next)));
    let end = |chapter: &ChapterPages| match (pages(chapter), solver.floats) {
        ((last, next), None) => (last, opens_right && next.is_some_and(is_recto)),
        // Its solutions have their last floats in them.
        ((last, next), Some(_)) => {
            let last = next.map_or(last + i64::from(limit.trailing), |next| last.max(next - 1));
            (last, chapter.set.last().floats.is_before_recto)
        }
    };
    solver.rival.iter().map(end).collect()
}

impl<'a> Fitter<'a, '_> {
    /// How many pages the chapter with this index has, in a solution or else in this run.
    fn length(&self, index: usize, solved: Option<&Solved>) -> i64 {
        let Some(Solved { solution, columns, .. }) = solved else {
            return self.ends[index].0 + 1 - self.solver.rival[index].first.page;
        };
        let count = solution.endings.len().max(solution.fillings.len()) as u32;
        (columns[0].number - 1 + count).div_ceil(columns[0].of.max(1)).into()
    }

    fn lengths_of(&self, course: &Course) -> Vec<i64> {
        course.chapters.iter().enumerate().map(|(index, it)| self.length(index, it.solved.as_ref())).collect()
    }

    /// The book's pages if its chapters have these lengths, and how much later each chapter then begins.
    fn count(&self, lengths: &[i64]) -> (i64, Vec<i64>) {
        let (mut count, mut shifts, mut shift) = (i64::from(self.limit.shipped), Vec::new(), 0);
        for ((own, &(own_last, is_before_recto)), length) in self.solver.rival.iter().zip(&self.ends).zip(lengths) {
            shifts.push(shift);
            let next = |last: i64| if is_before_recto { (last + 1) | 1 } else { last + 1 };
            let moved = next(own.first.page + shift + length - 1) - next(own_last);
            count += moved - shift;
            // Pages that are numbered anew do not move.
            shift =
                if own.set.next.is_some_and(|next| next.column.page < own.set.last().column.page) { 0 } else { moved };
        }
        (count, shifts)
    }

    /// Takes the cheapest bids until the book fits, or no chapter has any more to give.
    fn shorten(&self, barred: &[bool]) -> Vec<Length> {
        let length = |(index, pages): (usize, i64)| {
            let bid = if barred[index] { Bid::Refused } else { Bid::Unasked };
            Length { pages, price: self.usual.chapters[index].price, bid }
        };
        let mut lengths = Vec::from_iter(self.lengths_of(self.usual).into_iter().enumerate().map(length));
        loop {
            let pages = Vec::from_iter(lengths.iter().map(|it| it.pages));
            let excess = self.count(&pages).0 - i64::from(self.limit.most);
            if excess <= 0 {
                return lengths;
            }
            self.ask(&mut lengths, &pages, RIVALS * excess as usize);
            let offer = |(index, length): (usize, &Length)| match length.bid {
                Bid::Made(fewer, price) => {
                    let saved = self.saving(&pages, index, fewer).clamp(1, excess);
                    Some((index, fewer, price, (price - length.price) / saved as f64))
                }
                _ => None,
            };
            let cheapest = lengths.iter().enumerate().filter_map(offer).min_by(|a, b| a.3.total_cmp(&b.3));
            let Some((index, pages, price, _)) = cheapest else { return lengths };
            lengths[index] = Length { pages, price, bid: Bid::Unasked };
        }
    }

    /// How many of the book's pages go if one chapter has `fewer`.
    fn saving(&self, pages: &[i64], index: usize, fewer: i64) -> i64 {
        let mut others = pages.to_vec();
        others[index] = fewer;
        self.count(pages).0 - self.count(&others).0
    }

    /// The most pages that a chapter can have so that the book loses any. A blank one may take the place of the first.
    fn aim(&self, pages: &[i64], index: usize) -> Option<i64> {
        [1, 2].map(|lost| pages[index] - lost).into_iter().find(|&it| it > 0 && self.saving(pages, index, it) > 0)
    }

    /// The lines that this run has set beyond so many of a chapter's pages, and all of its lines.
    fn lines_beyond(&self, index: usize, pages: i64) -> (u32, u32) {
        let filled = self.solver.rival[index].set.filled;
        let from = |page| filled.iter().filter(|it| it.column.page >= page).map(|it| it.end.ending.lines).sum();
        (from(filled[0].column.page + pages), from(i64::MIN))
    }

    /// Asks chapters for bids, the likeliest first, until so many have made one.
    fn ask(&self, lengths: &mut [Length], pages: &[i64], wanted: usize) {
        let mut likely = Vec::new();
        for (index, length) in lengths.iter_mut().enumerate().filter(|(_, it)| !matches!(it.bid, Bid::Refused)) {
            let aim = self.aim(pages, index).map(|aim| (aim, self.lines_beyond(index, aim)));
            match aim.map(|(aim, (beyond, all))| (aim, f64::from(beyond.saturating_sub(2)) / f64::from(all.max(1)))) {
                Some((aim, part)) if part <= MOST_GAIN || self.solver.floats.is_some() => {
                    likely.push((index, aim, part))
                }
                _ => length.bid = Bid::Refused,
            }
        }
        likely.sort_by(|a, b| a.2.total_cmp(&b.2));
        let mut made = 0;
        for (index, aim, _) in likely {
            if made < wanted && matches!(lengths[index].bid, Bid::Unasked) {
                let bid = |solved: Solved| Bid::Made(self.length(index, Some(&solved)), self.solver.price_of(&solved));
                lengths[index].bid = self.squeeze(index, aim, 0).map_or(Bid::Refused, bid);
            }
            made += usize::from(matches!(lengths[index].bid, Bid::Made(..)));
        }
    }

    /// A chapter on so many pages, if that gives it no new fault.
    fn squeeze(&self, index: usize, pages: i64, spare: usize) -> Option<Solved> {
        let usual = &self.usual.chapters[index];
        let solved = self.solver.squeeze(usual.set, usual.floats.as_ref(), (0, pages), spare)?;
        let rules = Rules {
            last_page_lines: if spare > 0 { 0 } else { self.solver.rules.last_page_lines },
            ..self.solver.rules
        };
        let is_sound = faults(&solved.solution.endings, rules) <= self.faults_of(usual)
            && solved.solution.price < usual.price + PRICES.plan.last_resort / 2.0;
        is_sound.then_some(solved)
    }

    fn faults_of(&self, chapter: &ChapterPages) -> usize {
        match &chapter.solved {
            Some(solved) => faults(&solved.solution.endings, self.solver.rules),
            None => faults(&Vec::from_iter(chapter.set.filled.iter().map(|it| it.end.clone())), self.solver.rules),
        }
    }

    /// The index of the first chapter of a course that has a new fault, or that is too long for the book to fit.
    fn first_harmed(&self, course: &Course, lengths: &[Length]) -> Option<usize> {
        let pages = self.lengths_of(course);
        let fits = self.count(&pages).0 <= self.limit.most.into();
        (0..pages.len()).find(|&index| {
            self.faults_of(&course.chapters[index]) > self.faults_of(&self.usual.chapters[index])
                || (!fits && pages[index] > lengths[index].pages)
        })
    }

    /// What to tell the author of a book that cannot have fewer pages than these `lengths` give it.
    fn overrun(&self, fewest: i64, lengths: &[Length]) -> Overrun {
        let pages = Vec::from_iter(lengths.iter().map(|it| it.pages));
        let mut near = Vec::from_iter((0..pages.len()).filter_map(|index| Some((index, self.aim(&pages, index)?))));
        near.retain(|&(index, _)| self.usual.chapters[index].set.last().column.pinned.is_none());
        near.sort_by_key(|&(index, aim)| self.lines_beyond(index, aim).0);
        let spills = near.iter().take(NEAREST).filter_map(|&(index, aim)| self.spill(index, aim, pages[index]));
        Overrun { fewest: fewest as u32, spill: spills.min_by_key(|spill| spill.lines) }
    }

    /// The lines that a chapter has too many for its `aim`, if it is set as tightly as the rules allow.
    fn spill(&self, index: usize, aim: i64, pages: i64) -> Option<Spill> {
        let (book, set) = (self.solver.book, self.usual.chapters[index].set);
        let Solved { solution, columns, chosen, .. } = self.squeeze(index, aim, (pages - aim) as usize)?;
        let beyond = columns.iter().zip(&solution.endings).filter(|(it, _)| it.page >= columns[0].page + aim);
        let lines = beyond.map(|(_, planned)| planned.ending.lines).sum::<u32>().max(1);
        // A word or two less takes a line from a paragraph whose last is short.
        let unchanged = chosen.iter().filter(|(_, chosen)| chosen.is_none()).map(|&(index, _)| book.paragraph(index));
        let mut ends = Vec::from_iter(unchanged.filter_map(|it| Some((it.last_width()?, &it.source))));
        ends.sort_by_key(|&(width, _)| width);
        let paragraphs = ends.iter().take(NEAREST.min(lines as usize)).map(|(_, source)| source.to_string()).collect();
        Some(Spill { first: set.filled[0].column.page, last: set.last().column.page, lines, paragraphs })
    }
}

/// How many of a chapter's columns break a rule.
fn faults(endings: &[PlannedEnding], rules: Rules) -> usize {
    let has_short_end = endings.len() > 1 && endings.last().is_some_and(|it| it.ending.lines < rules.last_page_lines);
    let is_faulty = |it: &&PlannedEnding| it.ending.is_faulty() || it.ending.faults.has(Fault::Short);
    endings.iter().filter(is_faulty).count() + usize::from(has_short_end)
}
