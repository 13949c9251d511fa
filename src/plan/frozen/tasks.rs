//! Which frozen chapters this run has not set well enough, so that they need a correction.

use super::extent::Extent;
use super::moved::Pagination;
use super::places::Places;
use crate::layout::rules::ending::Ending;
use crate::layout::rules::prices::PRICES;
use crate::plan::book::FilledColumn;
use crate::plan::format::{StoredBreaks, StoredEnding};
use std::ops::Range;

/// A chapter that has frozen pages and is to be solved again.
#[derive(Clone, Debug)]
pub struct Task {
    /// The indices of its columns in this run, and of its endings in the old plan.
    pub columns: Range<usize>,
    pub stored: Range<usize>,
    /// For each of those endings that this run has kept with no new fault, how its column has ended.
    pub kept: Vec<Option<Ending>>,
    /// Whether its frozen pages are as they should be, so that only its others may change.
    pub is_firm: bool,
}

/// `own` has this run's pages.
pub fn tasks(places: &Places, frozen: &Extent, own: &Pagination) -> Vec<Task> {
    let (mut tasks, mut columns, mut endings) = (Vec::new(), 0..0, 0..0);
    for filled in places.book.columns().chunk_by(FilledColumn::continues_in) {
        let texts = Vec::from_iter(filled.iter().filter(|it| places.book.stored(&it.end, 0).is_some()));
        columns = columns.end..columns.end + filled.len();
        endings = endings.end..endings.end + texts.len();
        let chapter = RunChapter { places, frozen, own, texts, endings: endings.clone() };
        tasks.extend(chapter.task(columns.clone()));
    }
    tasks
}

struct RunChapter<'a> {
    places: &'a Places<'a>,
    frozen: &'a Extent,
    own: &'a Pagination<'a>,
    /// Its columns that have text, and the indices of their endings.
    texts: Vec<&'a FilledColumn>,
    endings: Range<usize>,
}

impl RunChapter<'_> {
    fn task(&self, columns: Range<usize>) -> Option<Task> {
        let first_line = self.texts.first()?.items.iter().find_map(|item| item.line())?;
        let first = self.places.book.find(first_line.paragraph)?.0;
        let paragraphs = first..self.own.endings[self.endings.end - 1].paragraph.max(first) + 1;
        let stored = self.stored(paragraphs.clone())?;
        let held = Vec::from_iter(stored.clone().filter(|&index| self.frozen.holds(index)));
        let last_held = *held.last()? - stored.start;

        let is_kept = |&index: &usize| self.keeps(index - stored.start, &self.places.old.endings[index]);
        let last = self.own.endings[self.endings.clone()].get(last_held).map_or(0, |it| it.paragraph);
        let upper = first..last.max(first) + 1;
        let is_edited = !self.places.is_unedited(upper.clone());
        let is_firm = held.iter().all(is_kept) && !(is_edited && upper.into_iter().any(|index| self.is_dear(index)));
        // The usual search leaves all above the last frozen break as it is.
        let has_gap = held.len() <= last_held;
        let kept = |index: usize| is_kept(&index).then(|| self.texts[index - stored.start].end.ending.clone());
        let task = || Task { columns, stored: stored.clone(), kept: stored.clone().map(kept).collect(), is_firm };
        (!is_firm || (has_gap && is_edited)).then(task)
    }

    /// The old plan's endings for these paragraphs.
    fn stored(&self, paragraphs: Range<usize>) -> Option<Range<usize>> {
        let endings = &self.places.old.endings;
        let start = self.texts[0].expected.or_else(|| {
            let known = self.places.book.matches()[paragraphs.clone()].iter().find_map(|it| it.same())?;
            Some(endings.iter().rposition(|it| it.forced && it.paragraph < known).map_or(0, |before| before + 1))
        })?;
        let chapter = endings.get(start..)?.split_inclusive(|it| it.forced).next()?;
        // The author may have put in a forced break.
        let is_inside = |it: &StoredEnding| self.places.of(it).paragraph().is_some_and(|it| paragraphs.contains(&it));
        let count = chapter.iter().rposition(is_inside)? + 1;
        let is_rest_gone = chapter[count..].iter().all(|it| self.places.of(it).paragraph().is_none());
        Some(start..start + if is_rest_gone { chapter.len() } else { count })
    }

    /// Whether the chapter's column with this index ends as a frozen one did, on its page and with no new fault.
    fn keeps(&self, index: usize, stored: &StoredEnding) -> bool {
        let Some(filled) = self.texts.get(index) else { return false };
        let (ending, faults) = (&self.own.endings[self.endings.start + index], filled.end.ending.faults);
        let first = self.places.book.find(filled.items.iter().find_map(|it| it.line()).map_or(0, |it| it.paragraph));
        let first = first.map_or(ending.paragraph, |(first, _)| first.min(ending.paragraph));
        let has_fault =
            stored.excess(faults) > 0.0 || (filled.misses_rule && ending.slack > stored.slack.saturating_add(1 << 18));
        ending.page == stored.page
            && self.own.ends_as(self.endings.start + index, stored, self.places)
            && (!has_fault || self.places.is_unedited(first..ending.paragraph + 1))
    }

    /// Whether this run has spent more on a paragraph than a moved page would cost.
    fn is_dear(&self, index: usize) -> bool {
        let price = |chosen: Option<&StoredBreaks>| chosen.map_or(0.0, |chosen| chosen.price);
        let old =
            self.places.book.matches()[index].same().and_then(|old| self.places.old.paragraphs[old].chosen.as_ref());
        price(self.own.chosen[index].as_ref()) - price(old) > PRICES.plan.moved_page
    }
}
