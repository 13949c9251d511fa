//! The repair of one page or column: save its paragraphs, foresee its break, decide, splice.

mod advice;
pub mod ahead;
mod candidate;
mod collect;
pub mod columns;
mod decide;
mod follow;
mod limits;
mod maker;
mod scene;
mod settle;

pub use collect::Collector;

use crate::engine::Engine;
use crate::engine::page::{self, Galley};
use crate::engine::steering::Steering;
use crate::engine::store::Store;
use crate::error::Result;
use crate::layout::item::{INFINITE, Sp};
use crate::layout::room::Foot;
use crate::plan::planner::Planner;
use crate::record::outcome::Outcome;
use crate::settings::Settings;
use scene::Scene;
use settle::Settled;
use std::mem;

/// What a search may look at. It changes none of it.
#[derive(Clone, Copy)]
struct Tools<'a> {
    engine: &'a Engine,
    settings: &'a Settings,
    store: &'a Store,
}

/// How far the current column has come.
#[derive(Default)]
enum Stage {
    /// Its end is not in sight.
    #[default]
    Filling,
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
    stage: Stage,
}

impl Repairer {
    /// If the text that is about to be added would end the column, gives it the best break that we can.
    pub fn look_ahead(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        store: &mut Store,
        planner: Option<&mut Planner>,
    ) -> Result<()> {
        let lent = match &self.stage {
            Stage::Filling => 0,
            Stage::Foreseen(foresight) => foresight.loan,
            Stage::Steered(..) => return Ok(()),
        };
        if !page::may_fire(engine, planner.is_some())? || engine.format.is_gathering()? {
            return Ok(());
        }
        let Some(scene) = foresee(Tools { engine, settings, store }, lent)? else { return Ok(()) };
        let Some(Settled { outcome, steering, loan }) = settle::settle(engine, settings, store, planner, scene)? else {
            return Ok(());
        };
        let outcome = match mem::take(&mut self.stage) {
            Stage::Foreseen(earlier) => earlier.outcome.followed_by(outcome),
            _ => outcome,
        };
        let foresight = Box::new(Foresight { outcome, loan: lent + loan });
        self.stage = match steering {
            Some(steering) => Stage::Steered(foresight, steering),
            None => Stage::Foreseen(foresight),
        };
        Ok(())
    }

    /// The page builder has fired, and the output routine is next.
    pub fn fire(&mut self, engine: &Engine) -> Result<Firing> {
        let outcome = match mem::take(&mut self.stage) {
            Stage::Filling => None,
            Stage::Foreseen(foresight) => Some(foresight.outcome),
            Stage::Steered(foresight, steering) => {
                steering.retire(engine)?;
                Some(foresight.outcome)
            }
        };
        if !is_column_end(engine.tex.get("outputpenalty")?) {
            // The page will begin again, with its own goal and with our changes.
            self.stage =
                outcome.map_or(Stage::Filling, |outcome| Stage::Foreseen(Box::new(Foresight { outcome, loan: 0 })));
            return Ok(Firing::Call);
        }
        Ok(if engine.format.is_gathering()? { Firing::Gathering } else { Firing::ColumnEnd(outcome.map(Box::new)) })
    }
}

/// The current page, if TeX is about to end it. Its goal has been raised by `lent`.
fn foresee(tools: Tools, lent: Sp) -> Result<Option<Scene>> {
    let Tools { engine, settings, store } = tools;
    engine.sabotage.at("read")?;
    let mut galley = Galley::of_page(engine, store)?;
    if settings.is_best() {
        let foot = engine.format.foot()?;
        let shrink = if galley.has_begun() { (foot.shrink - lent).max(0) } else { 0 };
        galley.frame.foot = Foot { shrink, ..foot };
    }
    let scene = match Scene::new(tools, galley) {
        Some(scene) if is_column_end(scene.natural.totals.penalty) => Some(scene),
        // Once a call is answered its line must stay on this page, so see first if the page should end above it.
        Some(scene) if settings.is_best() => scene.past_calls(),
        _ => None,
    };
    // bigfoot holds a page back and asks for a line or two at a time, which are no pages.
    if scene.as_ref().is_some_and(|scene| scene.frame.goal < 3 * scene.frame.line) {
        engine.log.inform_once("The output routine is choosing some breaks by itself, and their faults go unseen.")?;
        return Ok(None);
    }
    Ok(scene)
}

/// Whether a break with this penalty ends a column. Formats use lower ones to talk to their output routines,
/// except for Plain's `\supereject` and TeX's own at the end of the job.
fn is_column_end(penalty: i32) -> bool {
    penalty >= -INFINITE || penalty == -20000 || penalty <= -(1 << 30)
}
