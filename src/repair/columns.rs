//! Columns that are cut from a box by `\vsplit`, as in multicols and balance. The box is repaired just before the cut.

use super::apply;
use super::scene::{Cutter, Scene};
use super::tools::Tools;
use crate::engine::Engine;
use crate::engine::nodes::Node;
use crate::engine::page::Galley;
use crate::engine::paragraph::store::{self, Store};
use crate::engine::tex::format::Split;
use crate::error::Result;
use crate::layout::model::balance::{self, Balancer};
use crate::layout::model::builder;
use crate::layout::rules::judge::Leeway;
use crate::layout::strategy::halves::Halves;
use crate::plan::planner::Planner;
use crate::record::Recorder;
use crate::record::outcome::{Outcome, Reason};
use crate::settings::Settings;

pub fn repair(
    engine: &Engine,
    settings: &Settings,
    store: &mut Store,
    mut planner: Option<&mut Planner>,
    recorder: &mut Recorder,
    split: &Split,
) -> Result<()> {
    let Some(boxed) = engine.nodes.register(split.register)? else { return Ok(()) };
    let (mut goal, is_balanced) = (split.height, split.balancer.is_some());
    if let Some(balancer) = split.balancer {
        let whole = Galley::of_box(engine, store, boxed, None, goal)?;
        let Some(height) = balancer.height(&whole.reading.items, &whole.frame) else { return Ok(()) };
        goal = height;
    }

    // The nodes of the columns so far. The last of balanced columns takes what is left.
    let mut taken: Vec<Node> = Vec::new();
    for column in 1..=split.columns.saturating_sub(is_balanced.into()) {
        let read = |store: &Store| Galley::of_box(engine, store, boxed, taken.last().copied(), goal);
        let Some(scene) = scene(Tools { engine, settings, store }, read(store)?, split, column) else { break };
        let mut nodes = first_column(scene.galley());
        let outcome = if split.has_notes && !is_balanced {
            let natural = scene.own().ending().clone();
            let outcome = Outcome::new(settings.rules().counted(natural.faults), natural);
            Outcome { reason: Some(Reason::Footnotes), page: engine.format.page_label()?, ..outcome }
        } else {
            let Some(applied) = apply::end_column(engine, settings, store, planner.as_deref_mut(), scene)? else {
                break;
            };
            if applied.steering.is_some() || !applied.outcome.changes.is_empty() {
                nodes = first_column(&read(store)?);
            }
            applied.outcome
        };
        let mut lines = store::tagged_lines(&engine.nodes, engine.nodes.list(boxed)?)?;
        lines.retain(|line| nodes.as_ref().is_some_and(|nodes| nodes.contains(&line.node)));
        recorder.propose(engine, settings, store, outcome, column, &lines)?;

        let Some(nodes) = nodes else { break };
        taken.extend(nodes);
    }
    let mut lines = store::tagged_lines(&engine.nodes, engine.nodes.list(boxed)?)?;
    lines.retain(|line| is_balanced || taken.contains(&line.node));
    recorder.paint(engine, settings, store, &lines)
}

/// The scene for the column with this number, if what is left of the box fills it.
fn scene(tools: Tools, mut galley: Galley, split: &Split, column: u32) -> Option<Scene> {
    galley.has_hidden_seam = split.balancer.is_none();
    let spare = balance::spare_lines(&galley.reading.items, &galley.frame, split.columns - column + 1);
    let cutter = match split.balancer {
        // A line must be left over, or the last break would be the box's end, which nobody has judged.
        None => Cutter::Split(Leeway { least: (spare + 1).min(0), ..Leeway::ANY }),
        // The columns must still hold all the text, and need their height.
        Some(Balancer::Least { .. }) => {
            Cutter::Balancer(Leeway { least: (spare + 1 - split.columns as i32).min(0), most: spare.max(0) })
        }
        Some(balancer @ Balancer::Halves { .. }) => {
            // The limit is that of both columns together.
            let tallest = (split.height / 2).max(galley.frame.goal);
            Cutter::Halves(Halves { balancer, tallest, is_full: split.is_full })
        }
    };
    Scene::new(tools, galley, cutter)
}

/// The nodes that `\vsplit` would take from a galley, without the glue between lines.
fn first_column(galley: &Galley) -> Option<Vec<Node>> {
    let end = builder::page_break(&galley.reading.items, &galley.frame)?;
    Some(galley.reading.pieces[..end].iter().filter_map(|piece| piece.node).collect())
}
