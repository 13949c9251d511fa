//! The pages of each chapter in turn: those that this run has made, or those that a search has found.
//!
//! Under the key `floats` one chapter's pages decide on which side the next begins, and which floats wait for it. A
//! `FloatPlan` carries that along. Without the key there is none, and the floats stay where LaTeX put them.

use super::book::Book;
use super::chapter::{SetChapter, Setting, Solved, chapters};
use super::floats::book::FloatBook;
use super::floats::chapters::FloatPlan;
use super::format::build::Setback;
use crate::layout::model::column::Column;
use crate::layout::model::floats::Filling;
use crate::layout::model::room::takes_line;
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::{Lead, PlannedEnding};
use crate::layout::rules::prices::PRICES;

/// The pages of a whole book.
pub struct Course<'a> {
    pub chapters: Vec<ChapterPages<'a>>,
    /// It has the place of every float.
    pub floats: Option<FloatPlan<'a>>,
}

/// The pages that one chapter is to have.
pub struct ChapterPages<'a> {
    pub set: SetChapter<'a>,
    /// Without one, the chapter keeps the breaks of this run.
    pub solved: Option<Solved>,
    /// Where it begins.
    pub first: Column,
    /// What it costs, less what this run has spent on its paragraphs.
    pub price: f64,
    /// The page turns of the floats that it places.
    pub turns: u32,
    /// The index of its last paragraph, if nothing of its text or floats is left for the next chapter.
    pub end_of_passage: Option<usize>,
    pub setback: Option<Setback>,
    /// The floats as it begins.
    pub floats: Option<FloatPlan<'a>>,
}

impl<'a> Course<'a> {
    /// The pages of this run.
    pub fn as_set(book: &'a Book, floats: Option<&'a FloatBook>, rules: Rules) -> Self {
        let mut course = Self::new(book, floats);
        for set in chapters(book, floats.is_some()) {
            course.add(book, set, Offer::as_set(set, course.floats.as_ref(), rules, 0));
        }
        course
    }

    /// What the chapters so far mean for one that begins on this page.
    pub fn lead(&self, page: i64) -> Lead {
        let Some(last) = self.chapters.last() else { return Lead { is_short: self.floats.is_none(), offset: 0 } };
        let pages: Vec<(&Column, &PlannedEnding)> = match &last.solved {
            Some(solved) => solved.columns.iter().zip(&solved.solution.endings).collect(),
            None => last.set.filled.iter().map(|it| (&it.column, &it.end)).collect(),
        };
        let on = |page: i64| pages.iter().rfind(|(column, _)| column.page == page);
        let has_room = |&(column, end): &(&Column, &PlannedEnding)| {
            let totals = &end.ending.totals;
            (totals.filled || column.frame.foot.is_ragged || totals.stretch == 0)
                && takes_line(totals.slack, &column.frame)
        };
        Lead {
            // Pages of floats may come between two chapters.
            is_short: self.floats.is_none() && on(page - 1).is_none_or(has_room),
            offset: on(page - 1 - page.rem_euclid(2)).map_or(0, |(_, end)| end.offset),
        }
    }

    /// The page on which the chapters so far end, and the one on which they did in this run.
    pub fn last_pages(&self) -> Option<(i64, i64)> {
        let last = self.chapters.last()?;
        let own = last.set.last().column.page;
        let solved = last.solved.as_ref().and_then(|solved| solved.columns.last());
        Some((solved.map_or(own + last.first.page - last.set.filled[0].column.page, |column| column.page), own))
    }

    pub fn new(book: &Book, floats: Option<&'a FloatBook>) -> Self {
        Self { chapters: Vec::new(), floats: floats.map(|floats| FloatPlan::new(floats, book.columns().first())) }
    }

    pub fn add(&mut self, book: &Book, set: SetChapter<'a>, Offer { solved, first, price, setback }: Offer) {
        let floats = self.floats.clone();
        let turns = self
            .floats
            .as_mut()
            .map_or(0, |floats| floats.end_chapter(set.filled, set.next, fillings(solved.as_ref())));
        let goes_on = set.next.is_some() && self.floats.as_ref().is_some_and(FloatPlan::has_waiting);
        let end_of_passage = if goes_on { None } else { set.end_of_passage(book, self.floats.as_ref()) };
        let price = price.unwrap_or(PRICES.plan.last_resort);
        self.chapters.push(ChapterPages { set, solved, first, price, turns, end_of_passage, setback, floats });
    }
}

/// The floats of each column, unless a solution leaves them where this run has put them.
pub fn fillings(solved: Option<&Solved>) -> Option<&[Filling]> {
    solved.map(|solved| &solved.solution.fillings[..]).filter(|fillings| !fillings.is_empty())
}

/// Pages for a chapter that the course has yet to take.
pub struct Offer {
    pub solved: Option<Solved>,
    pub first: Column,
    /// There is none for this run's pages if the next run could not have them.
    pub price: Option<f64>,
    pub setback: Option<Setback>,
}

impl Offer {
    /// This run's pages, which are to come so many later.
    pub fn as_set(set: SetChapter, floats: Option<&FloatPlan>, rules: Rules, shift: i64) -> Self {
        let setting = Setting::new(set.filled, floats, shift);
        let price = setting.price_as_set(&setting.chapter(set, rules));
        Self { solved: None, first: setting.columns[0], price, setback: None }
    }
}
