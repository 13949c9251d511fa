//! The planner's part in the key `freeze`: it keeps track of the words on which pages end, and tells which have moved.

use super::Planner;
use crate::engine::Engine;
use crate::engine::paragraph::sketch::Sketch;
use crate::error::Result;
use crate::layout::rules::chapter::PlannedEnding;
use crate::plan::book::FilledColumn;
use crate::plan::format::{PageNumber, Plan, StoredEnding, StoredVariant};
use crate::plan::frozen::approved;
use crate::plan::frozen::moved::{self, Moves, Pagination};
use crate::plan::frozen::places::{self, Place, Places};
use crate::plan::frozen::proofs::Seams;
use crate::plan::frozen::tasks::{self, Task};
use crate::record::report::MovedPage;
use crate::settings::freeze::Freeze;

/// What has become of the frozen pages in this run.
#[derive(Default)]
pub(super) struct Review {
    pub moves: Moves,
    pub tasks: Vec<Task>,
}

impl Planner {
    pub fn set_freeze(&mut self, freeze: &Freeze) {
        self.follower.set_freeze(freeze);
    }

    pub(super) fn freeze(&self) -> &Freeze {
        &self.follower.frozen().freeze
    }

    /// Whether a correction is near, under `freeze`.
    pub(super) fn is_disturbed(&self) -> bool {
        self.proofs.disturbed > 0 && self.freeze().is_on()
    }

    /// Those of the latest paragraph, if a correction may have to re-break it.
    pub fn seams(&self) -> Option<Seams> {
        let (index, matched) = self.book.latest().filter(|_| self.is_disturbed())?;
        let (old, mut seams) = (self.follower.plan(), Seams::default());
        for (_, stored) in old.endings_in(matched.index?).filter(|(at, _)| self.follower.frozen().holds(*at)) {
            if let Place::Inside { points, .. } = Place::in_paragraph(&self.book, old, stored, index)
                && let Some(&point) = points.first().filter(|&point| seams.points.last() < Some(point))
            {
                seams.points.push(point);
                seams.lines.push(stored.line);
            }
        }
        if !self.follower.is_in_step() {
            let entry = self.follower.entry(matched);
            let is_new =
                |chosen| !self.book.paragraph(index).entry.variants.iter().any(|it| it.rebroken.is_like(chosen));
            seams.approved = entry.and_then(|it| it.chosen.as_ref()).filter(|it| is_new(it)).cloned().map(Into::into);
        }
        seams.is_due = !matched.is_same && self.is_frozen();
        (!seams.points.is_empty() || seams.approved.is_some()).then_some(seams)
    }

    pub fn add_corrections(&mut self, id: u32, variants: Vec<StoredVariant>) {
        if let Some(paragraph) = self.book.find_mut(id) {
            paragraph.corrections = variants;
        }
    }

    /// The line of the paragraph with this id that now ends on the words of a stored ending, if one does.
    pub fn line_of(&self, id: u32, stored: &StoredEnding) -> Option<u32> {
        let (index, paragraph) = self.book.find(id).filter(|_| stored.words.is_some())?;
        Place::in_paragraph(&self.book, self.follower.plan(), stored, index).line(paragraph.entry.chosen.as_ref())
    }

    /// The expected ending's line, if a column ends on its words. A correction may have given that line another number.
    /// If the column has the number and not the words, the plan's file is no true record of its page.
    pub(super) fn line_in_plan(&mut self, filled: &FilledColumn) -> Option<u32> {
        let (stored, line) = (self.follower.expected()?, filled.end.ending.tail.line?);
        let matched = self.book.matched(line.paragraph).filter(|it| it.index == Some(stored.paragraph))?;
        let is_there = self.line_of(line.paragraph, &stored) == Some(line.number) || (stored.whole && line.is_last());
        let can_be_told = self.freeze().is_on() && self.book.find(line.paragraph)?.1.sketch.is_some();
        let is_known = stored.whole || stored.words.is_some() || (can_be_told && !line.is_last());
        if !is_there && is_known && matched.is_same && stored.severity == 0 {
            self.follower.note_miss(filled.column.page);
        }
        (is_there && self.is_frozen()).then_some(stored.line)
    }

    /// The id of the paragraph in which a column ends so, if only a `Sketch` of that can tell on which words.
    pub fn lacks_sketch(&self, end: &PlannedEnding) -> Option<u32> {
        let ending = self.book.stored(end, 0).filter(|ending| !ending.whole)?;
        let paragraph = self.book.paragraph(ending.paragraph);
        let old = || places::old_words(&self.book, self.follower.plan(), &ending, paragraph.entry.chosen.as_ref());
        (paragraph.sketch.is_none() && old().is_none()).then_some(paragraph.id())
    }

    pub fn add_sketch(&mut self, id: u32, sketch: Option<Sketch>) {
        if let Some(paragraph) = self.book.find_mut(id) {
            paragraph.sketch = sketch;
        }
    }

    /// Sets this run's pages against the frozen ones. Parts that are left out on purpose leave too little to go by.
    pub(super) fn review(&self) -> Review {
        let (old, frozen) = (self.follower.plan(), self.follower.frozen());
        if !frozen.freeze.is_on() || old.endings.is_empty() || self.is_partial {
            let pages = approved::together(old.approved.as_deref(), &[]);
            return Review { moves: Moves { pages, openings: Vec::new() }, tasks: Vec::new() };
        }
        let (places, (mut endings, chosen)) = (Places::new(&self.book, old), self.book.pagination());
        if old.approved.is_some() {
            places::add_words(&mut endings, &chosen, &self.book, old);
        }
        let own = Pagination { endings: &endings, chosen: &chosen };
        let mut moves = own.moves(&places, frozen);
        if let Some(approved) = &old.approved {
            let key = |index| self.book.paragraph(index).entry.key;
            moves.pages = approved::still_moved(approved, &moves.pages, &endings, key);
        }
        Review { moves, tasks: tasks::tasks(&places, frozen, &own) }
    }

    /// The first page of a frozen chapter of which the run has nothing, if there is one.
    pub(super) fn missing_chapter(&self) -> Option<i64> {
        let old = Some(self.follower.plan()).filter(|_| self.freeze().is_on() && !self.is_partial)?;
        let (places, mut first, mut index) = (Places::new(&self.book, old), 0, 0);
        for chapter in old.endings.split_inclusive(|ending| ending.forced) {
            let paragraphs = first..chapter[chapter.len() - 1].paragraph + 1;
            if self.follower.frozen().ends_frozen_page(index)
                && !chapter[0].absent
                && places.is_missing(paragraphs.clone())
            {
                return Some(chapter[0].page);
            }
            (first, index) = (paragraphs.end, index + chapter.len());
        }
        None
    }

    /// Gives a plan for this run's text the words on which its pages end.
    pub(super) fn add_words(&self, plan: &mut Plan) {
        let chosen = Vec::from_iter(plan.paragraphs.iter().map(|paragraph| paragraph.chosen.clone()));
        places::add_words(&mut plan.endings, &chosen, &self.book, self.follower.plan());
    }

    /// The frozen pages that such a plan moves.
    pub(super) fn moved_by(&self, plan: &Plan) -> Vec<PageNumber> {
        if !self.freeze().is_on() || self.is_partial {
            return Vec::new();
        }
        let chosen = Vec::from_iter(plan.paragraphs.iter().map(|paragraph| paragraph.chosen.clone()));
        let places = Places::new(&self.book, self.follower.plan());
        Pagination { endings: &plan.endings, chosen: &chosen }.moves(&places, self.follower.frozen()).pages
    }

    /// Has the next plan keep the frozen pages, if it moves these or the old plan has moved any.
    pub(super) fn keep_approved(&self, engine: &Engine, plan: &mut Plan, moved: &[PageNumber]) -> Result<()> {
        plan.proof = Some(self.proofs.number).filter(|&number| number > 1);
        plan.approved = approved::keep(self.follower.plan(), plan, moved);
        if let Some(approved) = &mut plan.approved {
            approved.files = self.files.iter().map(|file| file.to_string()).collect();
            approved.text = engine.format.text(&approved.files)?;
        }
        Ok(())
    }

    /// Warns of the frozen pages that have moved, and returns them.
    pub(super) fn tell_moves(&self, engine: &Engine, moves: &Moves) -> Result<Vec<MovedPage>> {
        let (freeze, next) = (self.freeze(), self.proofs.number + 1);
        for page in &moves.openings {
            engine.log.warn(&format!(
                "Frozen page {page} now begins on another word, since the pages before it cannot hold their text."
            ))?;
        }
        let pages = self.name(&moves.pages);
        if let Some(MovedPage { page, .. }) = pages.first() {
            engine.log.warn(&format!(
                "freeze={freeze} cannot keep the break on page {page}: the text has changed too much. {} \
                 Undo the edit, or accept the new pages with proof={next}.",
                MovedPage::in_words(&pages)
            ))?;
        }
        Ok(pages)
    }

    /// A page that has no text any more is counted from the nearest that has.
    fn name(&self, numbers: &[PageNumber]) -> Vec<MovedPage> {
        if numbers.is_empty() {
            return Vec::new();
        }
        let texts = self.book.columns().iter().filter_map(|it| Some((self.book.stored(&it.end, it.column.page)?, it)));
        let (endings, columns): (Vec<_>, Vec<_>) = texts.unzip();
        let pages = moved::pages(&endings);
        let name = |number: &PageNumber| {
            let near =
                pages.iter().min_by_key(|(it, _)| (it.restarts != number.restarts, it.page.abs_diff(number.page)));
            let (physical, label) = near.and_then(|(_, &index)| columns[index].name.clone()).unwrap_or_default();
            let distance = number.page.saturating_sub(near.map_or(0, |(near, _)| near.page));
            MovedPage {
                page: if distance == 0 { label } else { number.page.to_string() },
                physical_page: i64::from(physical).saturating_add(distance).clamp(1, u32::MAX.into()) as u32,
            }
        };
        numbers.iter().map(name).collect()
    }
}
