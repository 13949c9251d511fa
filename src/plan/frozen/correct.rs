//! Solves a frozen chapter again, so that it takes its corrections with the fewest pages moved.
//!
//! It is the usual search with other prices: each paragraph as it was frozen costs nothing, and neither does each
//! column that ends as it did. `layout/rules/frozen.rs` has the rest.

use super::extent::Extent;
use super::places::{Place, Places};
use super::tasks::Task;
use super::ways::{Settings, Ways};
use crate::layout::fast;
use crate::layout::model::column::Column;
use crate::layout::model::floats::{FloatArea, Floats, FrozenFloats};
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::{Chapter, Lead};
use crate::layout::rules::ending::Ending;
use crate::layout::rules::frozen::{FrozenChapter, Hold, Seam};
use crate::layout::rules::prices::PRICES;
use crate::plan::book::FilledColumn;
use crate::plan::chapter::{Solved, wanted_spreads};
use crate::plan::floats::chapters::FloatPlan;
use crate::plan::floats::record;
use crate::plan::format::StoredEnding;
use crate::plan::galley::{self, ChapterGalley};
use std::collections::BTreeMap;

/// A chapter of another length moves all later pages, but counts for no more than so many. It must not cost a fault.
const MOST_LATER_PAGES: usize = 15;

/// The frozen chapters that need a correction, and what they are held to.
pub struct Corrections<'a> {
    pub places: &'a Places<'a>,
    pub frozen: &'a Extent,
    pub tasks: &'a [Task],
}

impl Corrections<'_> {
    /// The task of the chapter that begins with the column of this index.
    pub fn task(&self, first: usize) -> Option<&Task> {
        self.tasks.iter().find(|task| task.columns.start == first)
    }

    /// The page on which its chapter begins, if the one before now ends on this page.
    pub fn first_page(&self, task: &Task, before: i64) -> Option<i64> {
        let endings = &self.places.old.endings;
        (endings.get(task.stored.start.checked_sub(1)?)?.page == before).then_some(endings[task.stored.start].page)
    }

    /// New pages for a task's chapter, which begins so many pages later than it did in this run. Its floats stay where
    /// that has put them.
    pub fn solve(&self, task: &Task, shift: i64, rules: Rules, lead: Lead) -> Option<Solved> {
        let (book, filled) = (self.places.book, self.filled(task));
        let column = |it: &FilledColumn| Column { pinned: None, ..it.column.later_by(shift) };
        let (columns, wanted) = (Vec::from_iter(filled.iter().map(column)), &wanted_spreads(filled));
        let (ways, mut galley) = (Ways::new(self.places), ChapterGalley::default());
        galley::for_each_portion(filled, |portion| galley.add(book, portion.own(), |block| ways.open_as_set(block)));
        let chapter = Chapter { lead, wanted, ..Chapter::new(&columns, rules, None) };
        self.search(task, chapter, galley, &ways.into_settings(), &self.stored(task, filled))
    }

    /// The same under the key `floats`. This run may have missed the floats' places along with a page's ending, so the
    /// chapter is also tried with each float where it was frozen.
    pub fn solve_among_floats(
        &self,
        task: &Task,
        shift: i64,
        rules: Rules,
        lead: Lead,
        plan: &FloatPlan,
    ) -> Option<Solved> {
        let filled = self.filled(task);
        // Floats that stay where this run has put them allow the chapter no other length.
        let as_set = self.solve(task, shift, rules, lead).filter(|it| it.columns.len() == filled.len());
        let Some((frozen, strays)) = plan.frozen(filled) else { return as_set };
        let to_beat = as_set.as_ref().map(|it| it.solution.price + PRICES.plan.moved_page * strays as f64);

        let (ways, floats) = (Ways::new(self.places), Floats { frozen: Some(&frozen), ..plan.floats(filled) });
        let galley = plan.galley(self.places.book, filled, &ways);
        let stored = stored_among(task, plan.columns(filled, 1)[0], &floats, &frozen);
        let (columns, wanted) = (plan.columns(filled, stored.len()), &wanted_spreads(filled));
        let chapter = Chapter { lead, wanted, ..Chapter::new(&columns, rules, Some(&floats)) };
        let restored = self.search(task, chapter, galley, &ways.into_settings(), &stored);
        restored.filter(|it| to_beat.is_none_or(|price| it.solution.price < price)).or(as_set)
    }

    fn filled(&self, task: &Task) -> &[FilledColumn] {
        &self.places.book.columns()[task.columns.clone()]
    }

    /// `stored` has, for each column, the index of its ending in the old plan.
    fn search(
        &self,
        task: &Task,
        chapter: Chapter,
        mut galley: ChapterGalley,
        settings: &Settings,
        stored: &[Option<usize>],
    ) -> Option<Solved> {
        let frozen = self.frozen_chapter(task, stored, settings, PRICES.zeal(chapter.rules.accepts_looseness));
        let chapter = Chapter { frozen: Some(&frozen), ..chapter };
        let mut solution = if chapter.columns.len() <= fast::chapter::MOST_COLUMNS {
            fast::chapter::solve_fully(&mut galley.blocks, &chapter, |_| Vec::new())
        } else {
            fast::chapter::solve(&mut galley.blocks, &chapter, |_| Vec::new())
        }?;

        for (index, planned) in solution.endings.iter_mut().enumerate() {
            let is_kept = |hold: &Hold| hold.is_kept_by(&planned.ending, planned.offset, chapter.usual.line);
            if let (Some(&Some(at)), true) = (stored.get(index), frozen.hold(index).is_some_and(is_kept)) {
                let old = &self.places.old.endings[at];
                (planned.absorbs, planned.is_ahead) = (old.absorbs, old.ahead);
            }
        }
        let mut chosen = BTreeMap::from_iter(settings.iter().map(|(&index, settings)| (index, settings[0].clone())));
        for choice in &solution.choices {
            let index = galley.opened[choice.block]?;
            chosen.insert(index, settings[&index][choice.variant].clone());
        }
        let columns = chapter.columns_from(0).take(solution.endings.len()).collect();
        Some(Solved {
            solution,
            columns,
            chosen: chosen.into_iter().collect(),
            opened: galley.opened,
            is_correction: true,
        })
    }

    /// For each column that the chapter had, the index of its ending in the old plan. One without text has none.
    fn stored(&self, task: &Task, filled: &[FilledColumn]) -> Vec<Option<usize>> {
        let mut stored = Vec::from_iter(task.stored.clone().map(Some));
        for (index, _) in filled.iter().enumerate().filter(|(_, it)| it.end.ending.tail.line.is_none()) {
            stored.insert(index.min(stored.len()), None);
        }
        stored
    }

    fn frozen_chapter(&self, task: &Task, stored: &[Option<usize>], settings: &Settings, zeal: f64) -> FrozenChapter {
        let (endings, moved) = (&self.places.old.endings, zeal * PRICES.plan.moved_page);
        let hold = |index: usize| {
            let (ending, next) = (&endings[index], endings.get(index + 1));
            let price = match next {
                _ if task.is_firm => PRICES.plan.last_resort / 2.0,
                // No index cares where a page's first column ends.
                Some(next) if next.page == ending.page => PRICES.lines.loose,
                _ => moved,
            };
            // An earlier release may have frozen faults that it did not count.
            let kept = task.kept[index - task.stored.start].as_ref();
            let allowance = ending.allowance().max(kept.map_or(0.0, |kept| PRICES.of_faults(kept.faults)));
            let (seam, was_overfull) = (self.seam(ending, settings), kept.is_some_and(Ending::is_overfull));
            Hold { seam, offset: ending.offset, slack: ending.slack.into(), allowance, was_overfull, price }
        };
        let holds = stored.iter().map(|index| index.filter(|&index| self.frozen.holds(index)).map(hold)).collect();

        let (last, next) = (&endings[task.stored.end - 1], endings.get(task.stored.end));
        let later = (task.stored.end..endings.len()).filter(|&index| self.frozen.holds(index)).take(MOST_LATER_PAGES);
        let blank = next.map_or(0, |next| (next.page - last.page - 1).clamp(0, 1) as usize);
        let other_length = if last.forced { moved * later.count() as f64 } else { 0.0 };
        // The pages of the run may have several columns.
        let Column { of, .. } = self.places.book.columns()[task.columns.start].column;
        let on_last_page = endings[task.stored.clone()].iter().filter(|it| it.page == last.page).count();
        let before = stored.len() - on_last_page;
        FrozenChapter { holds, lengths: before + 1..=before + (1 + blank) * of as usize, other_length }
    }

    fn seam(&self, stored: &StoredEnding, settings: &Settings) -> Seam {
        let (book, place) = (self.places.book, self.places.of(stored));
        match place {
            _ if stored.forced => Seam::ChapterEnd,
            Place::Below(index) => Seam::Below { paragraph: book.paragraph(index).id(), boxes: stored.boxes },
            Place::Inside { paragraph: index, .. } => {
                let paragraph = book.paragraph(index);
                let ways = settings.get(&index).map_or(std::slice::from_ref(&paragraph.entry.chosen), Vec::as_slice);
                let lines = ways.iter().map(|chosen| place.line(chosen.as_ref())).collect();
                Seam::Inside { paragraph: paragraph.id(), lines }
            }
            Place::Gone => Seam::Gone,
        }
    }
}

/// As `Corrections::stored`, for the columns from the `first` on, of which `frozen` floats may fill some by themselves.
fn stored_among(task: &Task, first: Column, floats: &Floats, frozen: &FrozenFloats) -> Vec<Option<usize>> {
    let (mut rest, mut stored) = (task.stored.clone(), Vec::new());
    while !rest.is_empty() {
        let place = record::Place::at(record::Place::of(&first).index(first.of) + stored.len() as i64, first.of);
        let alone = |number: u32| {
            frozen.of(&Column { page: place.page, number, ..first }).iter().find(|it| it.1 == FloatArea::Page)
        };
        let is_textless = alone(place.column).is_some() || alone(1).is_some_and(|it| floats.float(it.0).is_wide);
        stored.push(if is_textless { None } else { rest.next() });
    }
    stored
}
