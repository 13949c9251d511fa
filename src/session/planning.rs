//! The key `plan`: follow the last run's plan, record this run, and write the next plan.

use super::Session;
use super::repair::{Decision, Scene};
use super::setter::{STEPS, Setter};
use crate::engine::breaker::Manner;
use crate::engine::files::JobFile;
use crate::engine::hooks::SHOULD_REMOVE;
use crate::engine::page::{Galley, Home};
use crate::engine::paragraph::Paragraph;
use crate::error::{Error, Result};
use crate::layout::best::{self, NoBreak, Typesetter};
use crate::layout::builder::{AWFUL, Frame};
use crate::layout::endings::{Ending, Page};
use crate::layout::fault::Fault;
use crate::layout::galley::{Block, Choice, Stage, compose};
use crate::layout::item::{Item, Outline, Sp};
use crate::layout::solver::{Cut, Rules, Slot};
use crate::plan::follow::{Follower, Target};
use crate::plan::record::{Note, Record, Sheet};
use crate::plan::{Entry, Plan, Rebroken, file};
use std::hash::{Hash, Hasher};
use xxhash_rust::xxh3::Xxh3;

/// Dearer variants than this are left to the search for one page.
const DEAREST: f64 = 150.0;
/// The most hyphens in a paragraph for which a variant without them is made.
const MOST_HYPHENS: usize = 8;
/// The most times that one input is solved.
const MOST_ROUNDS: u8 = 2;
/// How many earlier inputs are remembered.
const REMEMBERED: usize = 4;

pub struct Planner {
    follower: Follower,
    record: Record,
    /// The column that TeX is about to end.
    sheet: Option<Sheet>,
    has_thawed: bool,
    input: Xxh3,
    /// How many paragraphs the old plan had no variants for.
    fresh: usize,
}

impl Planner {
    pub fn note_setting(&mut self, id: u32, setting: &Rebroken) {
        self.record.note_setting(id, setting);
    }

    /// The lines by which the spread of this page runs long, once its first column has decided.
    fn spread_offset(&self, page: i64) -> Option<i8> {
        let last = self.record.sheets.last().filter(|last| last.slot.page.div_euclid(2) == page.div_euclid(2))?;
        Some(last.cut.offset)
    }
}

impl Session {
    fn load_plan(&self) -> Result<Plan> {
        let engine = &self.engine;
        let job = JobFile::new(engine, file::EXTENSION)?;
        let problem = match job.read(file::LARGEST) {
            // These words tell latexmk to watch for the file.
            Ok(None) => return engine.write("log", &[&format!("No file {}.", job.path())]).map(|()| Plan::default()),
            Ok(Some(bytes)) => match file::read(&bytes) {
                Ok(plan) => return Ok(plan),
                Err(damage) => damage.to_string(),
            },
            Err(Error::File(problem)) => problem,
            Err(error) => return Err(error),
        };
        engine.warn(&format!("The plan {} is ignored: {problem}. This run makes a fresh one.", job.name))?;
        Ok(Plan::default())
    }

    /// Notes a new paragraph's variants, and sets it as the plan says.
    pub(super) fn plan_paragraph(&mut self, id: u32) -> Result<()> {
        if !self.settings.is_planning() || self.engine.format.is_gathering()? {
            return Ok(());
        }
        if self.engine.hook(SHOULD_REMOVE)?.is_some() {
            return self
                .notices
                .warn(&self.engine, "No plan is made, because lwc.should_remove_widows decides page by page.");
        }
        if self.planner.is_none() {
            let follower = Follower::new(self.load_plan()?);
            self.planner = Some(Planner {
                follower,
                record: Record::default(),
                sheet: None,
                has_thawed: false,
                input: Xxh3::new(),
                fresh: 0,
            });
        }
        let galley = Galley::of_contributions(&self.engine, &self.store)?;
        let blocks = galley.blocks(&self.store);
        let own = blocks.iter().position(|block| block.items()[0].line().is_some_and(|line| line.paragraph == id));
        let Some(paragraph) = self.store.get(id) else { return Ok(()) };
        let (outlines, migrants) = own.map(|own| paragraph.style.take_apart(blocks[own].items())).unwrap_or_default();
        let (wording, key) = self.key(paragraph, &galley, &outlines)?;
        let Some(place) = self.planner.as_mut().map(|planner| planner.follower.meet(key)) else { return Ok(()) };

        let follower = self.planner.as_ref().map(|planner| &planner.follower);
        let known = follower.and_then(|follower| follower.entry(place));
        // Out of step, a planned variant would loosen a paragraph for nothing.
        let chosen =
            known.and_then(|entry| entry.chosen.clone()).filter(|_| follower.is_some_and(|it| it.expected().is_some()));
        let mut setter = Setter::new(self, Manner::Best)?;
        let variants = match known {
            Some(entry) if !setter.has_hook() => entry.variants.clone(),
            _ => {
                setter.survey(&galley, &blocks, |it| it.id == id && it.is_breakable())?;
                variants(&mut setter, blocks.clone())?
            }
        };
        // A user's cost function is part of the input, and only its results show it.
        let prices: Vec<u64> =
            variants.iter().filter(|_| setter.has_hook()).map(|(it, _)| it.price.to_bits()).collect();
        let (entry, style) = (Entry { key, variants, chosen: None }, paragraph.style.clone());
        drop(setter);
        if let Some(Planner { record, input, fresh, .. }) = &mut self.planner {
            *fresh += usize::from(!place.is_same);
            (wording, prices).hash(input);
            record.notes.insert(id, Note { index: record.notes.len(), entry, place, style, outlines, migrants });
        }
        chosen.map_or(Ok(()), |chosen| self.set_as_planned(id, &chosen))
    }

    /// A hash of a paragraph's wording and parameters, and one of all that decides how it can be broken.
    fn key(&self, paragraph: &Paragraph, galley: &Galley, outlines: &[Outline]) -> Result<(u64, u64)> {
        let (mut wording, mut details) = (Xxh3::new(), Xxh3::new());
        (&paragraph.parameters, &paragraph.style, paragraph.exemption).hash(&mut wording);
        for (item, piece) in galley.reading.items.iter().zip(&galley.reading.pieces) {
            if let (Item::Slug(_), Some(line)) = (item, piece.node) {
                crate::engine::lines::hash(&self.engine.nodes, line, &mut wording, &mut details)?;
            }
        }
        (wording.finish(), outlines).hash(&mut details);
        Ok((wording.finish(), details.finish()))
    }

    fn set_as_planned(&mut self, id: u32, chosen: &Rebroken) -> Result<()> {
        let galley = Galley::of_page(&self.engine, &self.store)?;
        let mut blocks = galley.blocks(&self.store);
        let mut setter = Setter::new(self, Manner::Best)?;
        setter.survey(&galley, &blocks, |it| it.id == id && it.is_breakable() && galley.is_understood)?;
        let Some(choice) = setter.candidates.keys().next().map(|&block| Choice { block, variant: 1 }) else {
            return Ok(());
        };
        let Some(variant) = setter.repeat(choice, &chosen.breaks, chosen.published, chosen.price)? else {
            return Ok(());
        };
        blocks[choice.block].add(variant);
        if best::advance(&mut blocks, choice, &mut setter)? == Stage::Ready {
            let settings = setter.take(&[choice]);
            drop(setter);
            let (_, changes) = self.splice(&galley, &blocks, settings, None)?;
            changes.into_iter().for_each(|changed| self.publish_planned(changed));
        }
        Ok(())
    }

    /// The break that the plan names, if this page can have it. Otherwise the scene is left to the search.
    pub(super) fn follow_plan(&self, scene: &mut Scene) -> Result<Option<Decision>> {
        let (Some(planner), Home::Page(_), true) = (&self.planner, scene.galley.home, scene.galley.is_understood)
        else {
            return Ok(None);
        };
        let facing = planner.spread_offset(self.engine.format.page_number()?);
        let framed =
            |offset: i8| Frame { goal: scene.galley.frame.goal + Sp::from(offset) * scene.frame.line, ..scene.frame };
        if let Some(stop) = planner.follower.expected() {
            let offset = facing.unwrap_or(stop.offset);
            let lines = scene.galley.reading.items.iter().filter_map(Item::line).map(|line| line.paragraph);
            let stands_for =
                |id: &u32| planner.record.notes.get(id).is_some_and(|note| note.place.index == Some(stop.paragraph));
            let is_frozen = planner.follower.is_frozen(self.settings.book.freeze);
            let paragraphs = lines.filter(stands_for).collect();
            let target = Target { stop, paragraphs, natural: &scene.natural, frame: framed(offset), offset, is_frozen };

            let mut setter = Setter::new(self, Manner::Best)?;
            let mut found = best::search(&mut scene.blocks, &target, &mut setter)?.filter(|it| it.price == 0.0);
            if found.is_none() && (is_frozen || !stop.forced) {
                setter.survey(&scene.galley, &scene.blocks, Paragraph::is_breakable)?;
                setter.guess(&mut scene.blocks, &STEPS)?;
                found = best::search(&mut scene.blocks, &target, &mut setter)?;
            }
            if let Some(mut repair) = found {
                (scene.frame, scene.is_level) = (target.frame, stop.level);
                if stop.level {
                    repair.ending.faults = repair.ending.faults.with(Fault::Short, false);
                }
                return Ok(Some(Decision::new(repair, &mut setter)));
            }
        }
        // The plan has missed, but this page must still be as long as the one that faces it.
        if let Some(frame) = facing.filter(|&offset| offset != 0).map(framed) {
            scene.forget_variants();
            if let Some(ending) =
                fullest(&scene.blocks, frame).filter(|it| !it.has_inserts && it.anchors == scene.natural.anchors)
            {
                (scene.frame, scene.natural) = (frame, ending);
            }
        }
        Ok(None)
    }

    /// Keeps the column that TeX is about to end, in case it does.
    pub(super) fn record_sheet(&mut self, scene: &Scene, choices: &[Choice], ending: &Ending) -> Result<()> {
        let (Some(planner), Home::Page(_)) = (&mut self.planner, scene.galley.home) else { return Ok(()) };
        let mut all = compose(&scene.blocks, choices).peekable();
        let items =
            std::iter::from_fn(|| all.next_if(|(place, _)| *place != ending.place)).map(|(_, it)| it.clone()).collect();
        let mut after: Vec<Item> = all.map(|(_, item)| item.clone()).collect();
        after.truncate(
            after.iter().position(|item| matches!(item, Item::Slug(_))).map_or(usize::MAX, |first| first + 1),
        );

        let (format, frame) = (&self.engine.format, scene.galley.frame);
        let columns = format.column()?.map_or(1, |(_, columns)| columns);
        let slot =
            Slot { frame, page: format.page_number()?, column: 1, columns, anchors: ending.anchors, pinned: None };
        let is_level = scene.is_level;
        let cut =
            Cut { ending: ending.clone(), offset: ((scene.frame.goal - frame.goal) / frame.line) as i8, is_level };
        planner.sheet = Some(Sheet { items, after, slot, cut });
        Ok(())
    }

    /// TeX has ended the column.
    pub(super) fn turn_sheet(&mut self, column: u32) -> Result<()> {
        let Some(planner) = &mut self.planner else { return Ok(()) };
        let Some(mut sheet) = planner.sheet.take() else { return Ok(()) };
        let Some(key @ (id, line, boxes)) = sheet.cut.ending.landmark.key() else {
            // A page without text, such as a full-page picture, has no stop of its own.
            if !sheet.cut.ending.spot.is_forced()
                || planner.record.sheets.last().is_some_and(|it| !it.cut.ending.spot.is_forced())
            {
                planner.record.add(sheet);
            }
            return Ok(());
        };
        let (follower, freeze) = (&mut planner.follower, self.settings.book.freeze);
        let frozen = follower.expected().filter(|_| follower.is_frozen(freeze));
        let index = planner.record.notes.get(&id).and_then(|note| note.place.index);
        let as_planned = follower.pass(index.map(|index| (index, line, boxes)), sheet.cut.ending.spot.is_forced());
        sheet.slot =
            Slot { column, columns: sheet.slot.columns.max(column), pinned: frozen.and(Some(key)), ..sheet.slot };
        let has_moved = frozen.filter(|stop| !as_planned || stop.page != sheet.slot.page);
        planner.record.add(sheet);
        match has_moved {
            Some(stop) if !std::mem::replace(&mut planner.has_thawed, true) => self.engine.warn(&format!(
                "freeze={freeze} cannot keep the break on page {0}: the text up to there has changed too much. \
                 Undo the edit, or set freeze below {0}.",
                stop.page
            )),
            _ => Ok(()),
        }
    }

    pub(super) fn finish_plan(&mut self) -> Result<()> {
        let Some(Planner { follower, record, has_thawed, mut input, fresh, .. }) = self.planner.take() else {
            return Ok(());
        };
        // The old plan keeps the frozen breaks, for when the edit is undone.
        if has_thawed {
            return Ok(());
        }
        let (old, settings) = (&follower.plan, &self.settings);
        let rules = Rules {
            fill: settings.fill,
            may_shorten: self.engine.tex.get::<i64>("widowpenalty")? >= 100,
            may_move_headings: settings.no_break == NoBreak::Keep,
            last_page_lines: settings.book.last_page_lines,
            spreads: settings.book.spreads,
            balance: settings.book.balance,
        };
        (rules, settings.book, record.sheets.iter().map(|sheet| sheet.slot.frame.goal).max()).hash(&mut input);
        let input = input.finish();
        let rounds = if input == old.input { old.rounds } else { 0 };
        let job = JobFile::new(&self.engine, file::EXTENSION)?;
        if rounds > 0 && (!follower.has_missed || rounds >= MOST_ROUNDS) {
            // The plan stands. Its file changes no more, so build tools stop and the next run is like this one.
            return Ok(());
        }
        // Words such as "on the next page" can make each plan undo the last. An input that keeps coming back ends that.
        let is_cycle = old.earlier.iter().filter(|&&earlier| earlier == input).count() >= 2;
        let clock = std::time::Instant::now();
        let (plan, is_better) = record.plan(Some(rules).filter(|_| !is_cycle));
        if settings.debug {
            let (columns, seconds) = (record.sheets.len(), clock.elapsed().as_secs_f64());
            self.engine
                .inform(&format!("Planned {columns} columns in {seconds:.2} s; broke {fresh} paragraphs afresh."))?;
        }
        let mut earlier = old.earlier.clone();
        earlier.extend((input != old.input).then_some(old.input));
        earlier.drain(..earlier.len().saturating_sub(if is_better { REMEMBERED } else { 0 }));
        job.write(&file::write(&Plan {
            input,
            rounds: if is_better { rounds + 1 } else { MOST_ROUNDS },
            earlier,
            ..plan
        }))?;
        if is_better { self.engine.warn("Rerun to get the planned page breaks right.") } else { Ok(()) }
    }
}

/// The variants of the setter's one candidate that a plan may choose from.
fn variants(setter: &mut Setter, mut blocks: Vec<Block>) -> Result<Vec<(Rebroken, Vec<Outline>)>> {
    let Some((&block, candidate)) = setter.candidates.first_key_value() else { return Ok(Vec::new()) };
    let style = candidate.paragraph.style.clone();
    setter.guess(&mut blocks, &STEPS)?;
    for variant in 1..blocks[block].variants.len() {
        if blocks[block].variants[variant].cost <= DEAREST {
            best::advance(&mut blocks, Choice { block, variant }, setter)?;
        }
    }
    let natural = blocks[block].variants[0].clone();
    for line in natural.lines().filter(|line| line.hyphen && line.guard.hyphen).take(MOST_HYPHENS) {
        let mut from = Choice { block, variant: 0 };
        let is_free = |block: &Block| {
            let mut others = block.variants.iter().filter(|it| it.stage == Stage::Broken && it.length() == line.of);
            others.any(|it| it.lines().any(|other| other.number == line.number && !other.hyphen))
        };
        while !is_free(&blocks[block]) {
            let new = Choice { block, variant: blocks[block].variants.len() };
            let Some(variant) = setter.dehyphenate(from, line.number, new)? else { break };
            blocks[block].add(variant);
            from = new;
        }
    }
    let choices: Vec<Choice> = (1..blocks[block].variants.len()).map(|variant| Choice { block, variant }).collect();
    let made = setter.take(&choices).into_iter().filter(|(.., it)| it.price <= DEAREST);
    Ok(made.map(|(_, setting, it)| (it, style.take_apart(&setting.reading.items).0)).collect())
}

/// The last ending that fits.
fn fullest(blocks: &[Block], frame: Frame) -> Option<Ending> {
    let mut last = None;
    Page::new(blocks, frame).endings(|ending, _, _| {
        if ending.spot.cost != AWFUL && ending.place.choice.block < blocks.len() {
            last = Some(ending.clone());
        }
    });
    last
}
