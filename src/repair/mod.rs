//! The repair of one page or column: save its paragraphs, foresee its break, decide, splice.

mod advice;
pub mod ahead;
mod apply;
mod candidate;
mod collect;
pub mod columns;
mod decide;
mod estimates;
mod follow;
mod glance;
mod limits;
mod maker;
mod mend;
mod scene;
mod seams;
mod search;
mod tools;
mod trials;
mod undo;

pub use collect::Collector;
pub use mend::Mender;

use crate::engine::Engine;
use crate::engine::page::steering::Steering;
use crate::engine::page::{self, Galley};
use crate::engine::paragraph::store::{self, Store};
use crate::error::Result;
use crate::layout::model::builder::Foot;
use crate::layout::model::item::{INFINITE, Item, Sp};
use crate::layout::rules::NoBreak;
use crate::plan::planner::Planner;
use crate::record::Heed;
use crate::record::outcome::{Changed, Outcome};
use crate::settings::Settings;
use apply::Applied;
use glance::Glance;
use scene::Cutter;
use scene::Scene;
use std::mem;
use tools::Tools;
use undo::Undo;

/// How far the current column has come.
#[derive(Default)]
enum ColumnStage {
    /// Its end is not in sight.
    #[default]
    Open,
    /// TeX will take the foreseen break by itself. If it needs more text first, the break is judged again.
    Foreseen(Box<Foresight>),
    /// A penalty of ours leads TeX to the break, and nothing is looked at until the page builder fires.
    Steered(Box<Foresight>, Steering),
}

struct Foresight {
    outcome: Outcome,
    /// By how much we have raised the page's goal.
    loan: Sp,
}

/// Why the page builder has fired.
pub enum Firing {
    /// The output routine will place a float or a margin note, and return the page.
    Call,
    /// The text will be cut into columns later.
    Gathering,
    /// A page or column ends, at a break that we may have foreseen.
    ColumnEnd(Option<Box<Outcome>>),
}

/// Watches the page builder.
#[derive(Default)]
pub struct Repairer {
    stage: ColumnStage,
    /// What was done for the last two columns, the later one first.
    done: [Option<Undo>; 2],
    /// Whether the output routine is at work on the later one.
    is_in_output: bool,
}

/// A repair that has been taken back.
pub struct Undone {
    /// Of the last line above its break.
    pub tag: u32,
    pub restored: Vec<Changed>,
}

impl Repairer {
    /// If the text that is about to be added would end the column, gives it the best break that we can.
    pub fn look_ahead(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        store: &mut Store,
        mut planner: Option<&mut Planner>,
        heed: Heed,
    ) -> Result<()> {
        let lent = match &self.stage {
            ColumnStage::Open => 0,
            ColumnStage::Foreseen(foresight) => foresight.loan,
            ColumnStage::Steered(..) => return Ok(()),
        };
        if !page::may_fire(engine, planner.is_some() || store.last_heading().is_some())?
            || engine.format.is_gathering()?
        {
            return Ok(());
        }
        engine.sabotage.at("read")?;
        let tools = Tools { engine, settings, store };
        let glance = if lent == 0 { glance::glance(tools, planner.as_deref_mut())? } else { Glance::Unsure };
        let applied = match glance {
            Glance::Open => None,
            Glance::Settled(outcome) => Some(Applied { outcome: *outcome, steering: None, loan: 0 }),
            Glance::Unsure => match foresee(tools, lent, planner.as_deref(), heed)? {
                Some(scene) => apply::end_column(engine, settings, store, planner, scene)?,
                None => None,
            },
        };
        let Some(Applied { outcome, steering, loan }) = applied else { return Ok(()) };
        let outcome = match mem::take(&mut self.stage) {
            ColumnStage::Foreseen(earlier) => earlier.outcome.followed_by(outcome),
            _ => outcome,
        };
        let foresight = Box::new(Foresight { outcome, loan: lent + loan });
        self.stage = match steering {
            Some(steering) => ColumnStage::Steered(foresight, steering),
            None => ColumnStage::Foreseen(foresight),
        };
        Ok(())
    }

    /// The page builder has fired, and the output routine is next.
    pub fn fire(&mut self, engine: &Engine) -> Result<Firing> {
        let has_pad = matches!(&self.stage, ColumnStage::Steered(_, steering) if steering.pad.is_some());
        let outcome = match mem::take(&mut self.stage) {
            ColumnStage::Open => None,
            ColumnStage::Foreseen(foresight) => Some(foresight.outcome),
            ColumnStage::Steered(foresight, steering) => {
                steering.retire(engine)?;
                Some(foresight.outcome)
            }
        };
        if !is_column_end(engine.tex.get("outputpenalty")?) {
            // The page will begin again, with its own goal and with our changes.
            self.stage = outcome
                .map_or(ColumnStage::Open, |outcome| ColumnStage::Foreseen(Box::new(Foresight { outcome, loan: 0 })));
            return Ok(Firing::Call);
        }
        if engine.format.is_gathering()? {
            return Ok(Firing::Gathering);
        }
        self.done = [outcome.as_ref().and_then(|outcome| Undo::new(outcome, has_pad)), self.done[0].take()];
        self.is_in_output = true;
        Ok(Firing::ColumnEnd(outcome.map(Box::new)))
    }

    /// The output routine has ended. If it has returned the end of its column to be set again, undoes the repair.
    pub fn after_output(&mut self, engine: &Engine, settings: &Settings, store: &mut Store) -> Result<Option<Undone>> {
        let (Some(undo), true) = (&self.done[0], mem::take(&mut self.is_in_output)) else { return Ok(None) };
        let waiting = store::tagged_lines(&engine.nodes, engine.tex.contributions()?)?;
        if waiting.iter().all(|line| line.tag != undo.line.tag()) {
            return Ok(None);
        }
        take_back(&mut self.done[0], engine, settings, store, |store| Galley::of_page(engine, store))
    }

    /// The output routine has joined the last two columns in this box, and will cut them elsewhere.
    pub fn rejoin(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        store: &mut Store,
        register: u32,
    ) -> Result<Option<Undone>> {
        let Some(boxed) = engine.nodes.register(register)? else { return Ok(None) };
        store.recall();
        take_back(&mut self.done[1], engine, settings, store, |store| Galley::of_box(engine, store, boxed, None, 0))
    }
}

fn take_back(
    done: &mut Option<Undo>,
    engine: &Engine,
    settings: &Settings,
    store: &mut Store,
    read: impl Fn(&Store) -> Result<Galley>,
) -> Result<Option<Undone>> {
    let galley = read(store)?;
    let Some(undo) = done.take_if(|undo| undo.is_due(&galley)) else { return Ok(None) };
    let restored = engine.quietly(|| undo.carry_out(engine, settings, store, read))?;
    Ok(Some(Undone { tag: undo.line.tag(), restored }))
}

/// The current page, if TeX is about to end it. Its goal has been raised by `lent`.
fn foresee(tools: Tools, lent: Sp, planner: Option<&Planner>, heed: Heed) -> Result<Option<Scene>> {
    let Tools { engine, settings, store } = tools;
    let placer = planner.filter(|planner| planner.places_floats());
    engine.sabotage.at("read whole")?;
    let mut galley = Galley::of_page(engine, store)?;
    if settings.strategy.minds_output_routine {
        let foot = engine.format.foot()?;
        let shrink = if galley.has_begun() || placer.is_some() { (foot.shrink - lent).max(0) } else { 0 };
        galley.frame.foot = Foot { shrink, ..foot };
    }
    let scene = match Scene::new(tools, galley, Cutter::PageBuilder { is_unheeded: heed.is_ignored_lately() }) {
        Some(scene) if is_column_end(scene.own().ending().totals.penalty) => Some(scene),
        // Once a call is answered its line must stay on this page, so see first if the page should end above it.
        Some(scene) if settings.strategy.minds_output_routine => {
            let last = scene.galley().reading.items.iter().rev().find_map(Item::line);
            let is_complete = placer.zip(last).is_some_and(|(placer, last)| placer.ends_above(last));
            let rules = settings.rules();
            let moves_headings = rules.counts_headings && rules.no_break == NoBreak::Keep;
            scene.past_calls(is_complete, store.last_heading().filter(|_| moves_headings))
        }
        _ => None,
    };
    // bigfoot holds a page back and asks for a line or two at a time, which are no pages.
    Ok(scene.filter(|scene| scene.galley().frame.goal >= 3 * scene.galley().frame.line))
}

/// Whether a break with this penalty ends a column. Formats use lower ones to talk to their output routines,
/// except for Plain's `\supereject` and TeX's own at the end of the job.
fn is_column_end(penalty: i32) -> bool {
    penalty >= -INFINITE || penalty == -20000 || penalty <= -(1 << 30)
}
