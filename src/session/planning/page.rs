//! The plan's part in each column: it ends where the plan says, and is recorded for the next plan.

use crate::engine::breaker::Manner;
use crate::engine::page::Home;
use crate::error::Result;
use crate::layout::best;
use crate::layout::builder::Frame;
use crate::layout::endings::{Ending, Page, TailKey};
use crate::layout::fault::Fault;
use crate::layout::galley::{Choice, compose};
use crate::layout::item::{Item, Sp};
use crate::layout::solver::{Column, PlannedEnding};
use crate::plan::book::FilledColumn;
use crate::plan::follow::Target;
use crate::session::Session;
use crate::session::maker::{STEPS, VariantMaker};
use crate::session::scene::{Decision, Scene};

impl Session {
    /// The break that the plan names, if this page can have it. Otherwise the scene is left to the search.
    pub(in crate::session) fn follow_plan(&self, scene: &mut Scene) -> Result<Option<Decision>> {
        let (Some(planner), Home::Page(_), true) = (&self.planner, scene.galley.home, scene.galley.is_understood)
        else {
            return Ok(None);
        };
        let facing = planner.spread_offset(self.engine.format.page_number()?);
        let framed =
            |offset: i8| Frame { goal: scene.galley.frame.goal + Sp::from(offset) * scene.frame.line, ..scene.frame };
        let is_frozen = planner.follower.is_frozen(self.settings.book.freeze);
        // Where the plan has had to accept a fault, the search may know better: it has more variants.
        let is_binding = is_frozen || planner.follower.plan.is_record();
        if let Some(stored) = planner
            .follower
            .goal(self.settings.book.freeze)
            .filter(|stored| stored.severity == 0 || stored.offset != 0 || is_binding)
        {
            if scene.frame.skips_calls && !stored.ahead {
                return Ok(Some(Decision { must_wait: true, ..Decision::unchanged(scene.natural.clone()) }));
            }
            let offset = facing.unwrap_or(stored.offset);
            let lines = scene.galley.reading.items.iter().filter_map(Item::line).map(|line| line.paragraph);
            let stands_for = |id: &u32| {
                planner.record.notes.get(id).is_some_and(|note| note.matched.index == Some(stored.paragraph))
            };
            let paragraphs = lines.filter(stands_for).collect();
            let target =
                Target { stored, paragraphs, natural: &scene.natural, frame: framed(offset), offset, is_frozen };

            let mut maker = VariantMaker::new(self, Manner::Best)?;
            let mut found = best::search(&mut scene.blocks, &target, &mut maker)?.filter(|it| it.price == 0.0);
            if found.is_none() && (is_frozen || !stored.forced) {
                maker.survey(&scene.galley, &scene.blocks, |_| true)?;
                maker.guess(&mut scene.blocks, &STEPS)?;
                found = best::search(&mut scene.blocks, &target, &mut maker)?;
            }
            if let Some(mut repair) = found {
                let frame = target.frame;
                if stored.absorbs {
                    scene.may_stretch = true
                } else {
                    scene.keep_rigid()
                }
                (scene.frame, scene.is_level) = (frame, stored.level);
                if stored.level {
                    repair.ending.faults = repair.ending.faults.with(Fault::Short, false);
                }
                return Ok(Some(Decision::new(repair, &mut maker)));
            }
        }
        // The plan has missed, but this page must still be as long as the one that faces it.
        if let Some(frame) = facing.filter(|&offset| offset != 0).map(framed) {
            scene.forget_variants();
            if let Some(ending) = Page::new(&scene.blocks, frame)
                .fullest()
                .filter(|it| !it.has_inserts && it.anchors == scene.natural.anchors)
            {
                (scene.frame, scene.natural) = (frame, ending);
            }
        }
        Ok(None)
    }

    /// Keeps the column that TeX is about to end, in case it does.
    pub(in crate::session) fn record_sheet(
        &mut self,
        scene: &Scene,
        choices: &[Choice],
        ending: &Ending,
    ) -> Result<()> {
        let (Some(planner), Home::Page(_)) = (&mut self.planner, scene.galley.home) else { return Ok(()) };
        for line in scene.galley.reading.items.iter().filter_map(Item::line) {
            if self.store.get(line.paragraph).is_some_and(|paragraph| paragraph.is_returned) {
                planner.record.note_returned(line.paragraph);
            }
        }
        let mut all = compose(&scene.blocks, choices).peekable();
        let items = std::iter::from_fn(|| all.next_if(|(position, _)| *position != ending.position))
            .map(|(_, it)| it.clone())
            .collect();
        let mut after: Vec<Item> = all.map(|(_, item)| item.clone()).collect();
        after.truncate(
            after.iter().position(|item| matches!(item, Item::Slug(_))).map_or(usize::MAX, |first| first + 1),
        );

        let (format, frame) = (&self.engine.format, scene.galley.frame);
        let columns = format.column()?.map_or(1, |column| column.of);
        let column = Column {
            frame,
            page: format.page_number()?,
            number: 1,
            of: columns,
            anchors: ending.anchors,
            pinned: None,
        };
        let offset = ((scene.frame.goal - frame.goal) / frame.line) as i8;
        let planned = PlannedEnding {
            ending: ending.clone(),
            offset,
            is_level: scene.is_level,
            is_ahead: scene.frame.skips_calls,
            absorbs: scene.may_stretch,
        };
        planner.filled = Some(FilledColumn { items, after, column, planned });
        Ok(())
    }

    /// TeX has ended the column.
    pub(in crate::session) fn turn_sheet(&mut self, column: u32) -> Result<()> {
        let Some(planner) = &mut self.planner else { return Ok(()) };
        let Some(mut filled) = planner.filled.take() else { return Ok(()) };
        let Some(key) = filled.planned.ending.tail.key() else {
            // A page without text, such as a full-page picture, has no stop of its own.
            if !filled.planned.ending.totals.is_forced()
                || planner.record.columns.last().is_some_and(|it| !it.planned.ending.totals.is_forced())
            {
                planner.record.add(filled);
            }
            return Ok(());
        };
        let (follower, freeze) = (&mut planner.follower, self.settings.book.freeze);
        let frozen = follower.expected().filter(|_| follower.is_frozen(freeze));
        let index = planner.record.notes.get(&key.paragraph).and_then(|note| note.matched.index);
        let as_planned = follower.pass(
            index.map(|index| TailKey { paragraph: index as u32, ..key }),
            filled.planned.ending.totals.is_forced(),
        );
        // With no plan yet, the breaks to keep are those that the document has had without one.
        let is_pinned =
            frozen.is_some() || (follower.plan.endings.is_empty() && freeze > 0 && filled.column.page <= freeze);
        filled.column = Column {
            number: column,
            of: filled.column.of.max(column),
            pinned: is_pinned.then_some(key),
            ..filled.column
        };
        let has_moved = frozen.filter(|stored| !as_planned || stored.page != filled.column.page);
        planner.record.add(filled);
        match has_moved {
            Some(stored) if !std::mem::replace(&mut planner.has_thawed, true) => self.engine.log.warn(&format!(
                "freeze={freeze} cannot keep the break on page {0}: the text up to there has changed too much. \
                 Undo the edit, or set freeze below {0}.",
                stored.page
            )),
            _ => Ok(()),
        }
    }
}
