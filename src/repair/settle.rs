//! Has a scene's break decided, and carries that out.

use super::maker::Chosen;
use super::scene::{Decision, Scene, Verdict};
use super::{Tools, decide, follow};
use crate::engine::Engine;
use crate::engine::page::Galley;
use crate::engine::page::splice::{Force, Splice};
use crate::engine::page::steering::Steering;
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::layout::galley::{Block, Choice};
use crate::layout::item::Sp;
use crate::plan::planner::Planner;
use crate::record::outcome::{Changed, Outcome, Reason};
use crate::settings::Settings;

/// A break that TeX is about to take.
pub struct Settled {
    pub outcome: Outcome,
    pub steering: Option<Steering>,
    /// By how much the page's goal was raised for it.
    pub loan: Sp,
}

/// Gives a scene the best break that we can. If anything fails, the galley stays as it is.
/// Nothing is settled while the output routine has yet to answer a call above that break.
pub fn settle(
    engine: &Engine,
    settings: &Settings,
    store: &mut Store,
    mut planner: Option<&mut Planner>,
    mut scene: Scene,
) -> Result<Option<Settled>> {
    let untouched = Outcome::new(settings.counted(scene.natural.faults), scene.natural.clone());
    let attempt = engine.quietly(|| {
        let tools = Tools { engine, settings, store };
        let planned = planner.as_deref().map(|planner| follow::follow(tools, planner, &mut scene));
        let decision = match planned.transpose()?.flatten() {
            Some(decision) => decision,
            None => decide::decide(tools, &mut scene)?,
        };
        match decision {
            Decision::Wait => Ok(None),
            Decision::End(verdict) => carry_out(engine, store, &scene, *verdict).map(Some),
        }
    });
    let (mut settled, choices) = match attempt {
        Ok(Some(done)) => done,
        Ok(None) => return Ok(None),
        Err(error) => {
            engine.log.failure(&error)?;
            if scene.frame.skips_calls {
                return Ok(None);
            }
            scene.frame = scene.galley.frame;
            let outcome = Outcome { reason: Some(Reason::Failed(error.to_string())), ..untouched };
            (Settled { outcome, steering: None, loan: 0 }, Vec::new())
        }
    };
    let outcome = &mut settled.outcome;
    outcome.remaining = settings.counted(outcome.ending.faults);
    if !outcome.found.is_empty() || !outcome.remaining.is_empty() || settings.debug {
        outcome.page = engine.format.page_label()?;
    }
    if let Some(planner) = &mut planner {
        planner.note_changes(&outcome.changes);
        follow::note_column(Tools { engine, settings, store }, planner, &scene, &choices, &outcome.ending)?;
    }
    Ok(Some(settled))
}

/// Makes the changes that a verdict needs. Returns the variants that are now in the galley, too.
fn carry_out(engine: &Engine, store: &mut Store, scene: &Scene, verdict: Verdict) -> Result<(Settled, Vec<Choice>)> {
    let Verdict { repair, chosen, found, reason, advice } = verdict;
    let mut outcome = Outcome { reason, advice, ..Outcome::new(found, repair.ending.clone()) };
    let (force, loan) = (scene.force(&repair), repair.ending.totals.loan);
    let mut steering = None;
    if !chosen.is_empty() || force.is_some() || loan > 0 {
        (steering, outcome.changes) =
            splice(engine, store, &scene.galley, &scene.blocks, Edit { chosen, force, loan })?;
        outcome.moved = scene.moved_lines(&repair);
    }
    Ok((Settled { outcome, steering, loan }, repair.choices))
}

/// All that is to be done to a galley.
#[derive(Default)]
pub struct Edit {
    pub chosen: Vec<Chosen>,
    pub force: Option<Force>,
    pub loan: Sp,
}

/// Changes the galley, and brings the saved paragraphs up to date.
pub fn splice(
    engine: &Engine,
    store: &mut Store,
    galley: &Galley,
    blocks: &[Block],
    edit: Edit,
) -> Result<(Option<Steering>, Vec<Changed>)> {
    let apart = |Chosen { choice, nodes, rebroken }| ((choice, nodes), (choice, rebroken));
    let (variants, records): (Vec<_>, Vec<_>) = edit.chosen.into_iter().map(apart).unzip();
    let steering = Splice::prepare(engine, galley, blocks, variants, edit.force)?.commit(engine, edit.loan)?;

    let mut changes = Vec::new();
    for (choice, rebroken) in records {
        let variant = &blocks[choice.block].variants[choice.variant];
        let Some(&first) = variant.lines().next() else { continue };
        let Some(paragraph) = store.get_mut(first.paragraph) else { continue };
        changes.push(Changed {
            paragraph: paragraph.id,
            source: paragraph.source.clone(),
            gained: first.of as i32 - paragraph.lines as i32,
            tags: first.tag()..paragraph.id + first.of,
            earlier: paragraph.rebroken.replace(rebroken.clone()),
            rebroken,
        });
        paragraph.take_lines(&variant.items);
    }
    Ok((steering, changes))
}
