//! Has a scene's break decided, and carries that out.

use super::decide;
use super::follow::{self, Guidance};
use super::maker::Chosen;
use super::scene::{Decision, Scene, Verdict};
use super::tools::Tools;
use crate::engine::Engine;
use crate::engine::page::Galley;
use crate::engine::page::splice::Splice;
use crate::engine::page::steering::Steering;
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::layout::model::galley::Block;
use crate::layout::model::item::{Glue, INFINITE, Sp};
use crate::layout::rules::fault::Fault;
use crate::layout::strategy::baseline::Force;
use crate::plan::planner::Planner;
use crate::record::outcome::{Changed, Outcome, Reason};
use crate::settings::Settings;
use std::mem;

/// A break that TeX is about to take.
pub struct Applied {
    pub outcome: Outcome,
    pub steering: Option<Steering>,
    /// By how much the page's goal was raised for it.
    pub loan: Sp,
}

/// Gives a scene the best break that we can. If anything fails, the galley stays as it is.
/// Nothing is done while the output routine has yet to answer a call above that break.
pub fn end_column(
    engine: &Engine,
    settings: &Settings,
    store: &mut Store,
    planner: Option<&mut Planner>,
    mut scene: Scene,
) -> Result<Option<Applied>> {
    let attempt = engine.quietly(|| {
        let tools = Tools { engine, settings, store };
        let decision = match follow::follow(tools, planner.as_deref(), &mut scene)? {
            Guidance::Decided(decision) => decision,
            Guidance::Free(baseline) => decide::decide(tools, &mut scene, *baseline)?,
        };
        let Decision::End(mut verdict) = decision else { return Ok(None) };
        Ok(Some((carry_out(engine, store, &scene, &mut verdict)?, verdict.baseline, verdict.repair.choices)))
    });
    let rules = settings.rules();
    let (mut applied, baseline, choices) = match attempt {
        Ok(Some(done)) => done,
        Ok(None) => return Ok(None),
        Err(error) => {
            engine.log.failure(&error)?;
            if scene.is_past_calls() {
                return Ok(None);
            }
            let (natural, reason) = (scene.own().ending(), Some(Reason::Failed(error.to_string())));
            let outcome = Outcome { reason, ..Outcome::new(rules.counted(natural.faults), natural.clone()) };
            (Applied { outcome, steering: None, loan: 0 }, scene.own().baseline(), Vec::new())
        }
    };
    let outcome = &mut applied.outcome;
    outcome.remaining = rules.counted(outcome.ending.faults);
    if baseline.is_made_short(&outcome.ending) && !outcome.ending.is_faulty() {
        outcome.remaining = outcome.remaining.with(Fault::Short, true);
        let is_explained = matches!(outcome.reason, Some(Reason::TooTall { .. }));
        if !is_explained {
            (outcome.reason, outcome.advice) = (Some(Reason::MadeShort), None);
        }
    }
    if outcome.ending.tail.line.is_none() {
        outcome.source = Some(engine.source_here()?);
    }
    if !outcome.found.is_empty() || !outcome.remaining.is_empty() || settings.debug {
        outcome.page = engine.format.page_label()?;
    }
    if let Some(planner) = planner {
        planner.note_changes(&outcome.changes);
        let end = baseline.as_planned(outcome.ending.clone());
        outcome.offset = end.offset;
        follow::note_column(Tools { engine, settings, store }, planner, &scene, &choices, end)?;
    }
    Ok(Some(applied))
}

/// Makes the changes that a verdict needs, which uses up its variants.
fn carry_out(engine: &Engine, store: &mut Store, scene: &Scene, verdict: &mut Verdict) -> Result<Applied> {
    let Verdict { baseline, repair, chosen, found, reason, advice } = verdict;
    let mut outcome =
        Outcome { reason: reason.take(), advice: advice.take(), ..Outcome::new(*found, repair.ending.clone()) };
    let (force, loan) = (scene.force(baseline, repair), repair.ending.totals.loan);
    let mut steering = None;
    if !chosen.is_empty() || force.is_some() || loan > 0 {
        let edit = Edit { chosen: mem::take(chosen), force, loan };
        (steering, outcome.changes) = splice(engine, store, scene.galley(), &scene.blocks, edit)?;
        if let Some([fill, penalty]) = scene.lifted(repair) {
            engine.nodes.set_glue(fill, Glue::default())?;
            engine.nodes.set_penalty(penalty, INFINITE)?;
        }
        outcome.moved = baseline.moved_lines(&scene.blocks, repair);
    }
    Ok(Applied { outcome, steering, loan })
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
    let apart = |Chosen { choice, nodes, rebroken, marks }| ((choice, nodes), (choice, rebroken, marks));
    let (variants, records): (Vec<_>, Vec<_>) = edit.chosen.into_iter().map(apart).unzip();
    let steering = Splice::prepare(engine, galley, blocks, variants, edit.force)?.commit(engine, edit.loan)?;

    let mut changes = Vec::new();
    for (choice, rebroken, marks) in records {
        let variant = &blocks[choice.block].variants[choice.variant];
        let Some(&first) = variant.lines().next() else { continue };
        let Some(paragraph) = store.get_mut(first.paragraph) else { continue };
        // Under `tracking` a plan tries only a paragraph's promising variants.
        let may_be_new = paragraph.rules.tracking > 0 && first.number == 1 && !paragraph.is_returned;
        changes.push(Changed {
            outlines: may_be_new.then(|| paragraph.style.take_apart(&variant.items).outlines),
            paragraph: paragraph.id,
            source: paragraph.source.clone(),
            gained: first.of as i32 - paragraph.lines as i32,
            tags: first.tag()..paragraph.id + first.of,
            earlier: paragraph.rebroken.replace(rebroken.clone()),
            rebroken,
            removed: Vec::new(),
            prevents: None,
        });
        paragraph.take_lines(&variant.items);
        paragraph.listed_marks = marks;
    }
    Ok((steering, changes))
}
