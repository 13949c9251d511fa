//! The cheapest thing that an author could do about a fault that remains. Each piece of advice has been tried.

use super::scene::{Cutter, Scene};
use super::search;
use super::tools::Tools;
use crate::engine::nodes::lines;
use crate::error::Result;
use crate::layout::fast::{self, page::LeftOut};
use crate::layout::model::galley::Choice;
use crate::layout::search::page::Page;
use crate::layout::strategy::aim::Aim;
use crate::layout::strategy::baseline::Baseline;
use crate::record::outcome::Reason;
use crate::text::counted;

pub fn advise(tools: Tools, scene: &Scene, baseline: &Baseline, reason: &Reason) -> Result<String> {
    if matches!(reason, Reason::TooDear | Reason::NoVariant)
        && let Some(advice) = raise_limit(tools, scene.clone(), baseline)?
    {
        return Ok(advice);
    }
    let may_edit =
        !matches!(reason, Reason::Heading | Reason::TooTall { .. }) && !matches!(scene.cutter(), Cutter::Halves(_));
    let edit = if may_edit { edit_text(tools, scene.clone(), baseline)? } else { None };
    Ok(edit.unwrap_or_else(|| reason.advice().to_owned()))
}

/// Searches again as if every paragraph had `\lwcloose`.
fn raise_limit(tools: Tools, mut scene: Scene, baseline: &Baseline) -> Result<Option<String>> {
    let mut maker = search::maker(tools, &scene)?;
    maker.lift_limit();
    let repair = search::search(tools, &mut scene, baseline, &mut maker)?;
    let Some(repair) =
        repair.filter(|it| tools.settings.rules().counted(it.ending.faults) == it.ending.faults.lesser())
    else {
        return Ok(None);
    };
    let chosen = maker.take(&repair.choices);
    let sources =
        Vec::from_iter(chosen.iter().map(|it| maker.candidates()[&it.choice.block].paragraph.source.to_string()));
    let noun = if sources.len() == 1 { "paragraph" } else { "paragraphs" };
    Ok((!sources.is_empty())
        .then(|| format!("allow looser lines with \\lwcloose in the {noun} at {}", sources.join(" and "))))
}

/// Searches again among edits. An edit is a variant whose cost is the number of characters to add or cut.
fn edit_text(tools: Tools, mut scene: Scene, baseline: &Baseline) -> Result<Option<String>> {
    let (nodes, maker) = (&tools.engine.nodes, search::maker(tools, &scene)?);
    scene.forget_variants();
    for (&block, candidate) in maker.candidates() {
        let (first, last) = (candidate.boxes[0], candidate.boxes[candidate.boxes.len() - 1]);
        let per_line = 1.2 * lines::Print::of(nodes, first)?.glyphs as f64 * nodes.width(first)? as f64
            / lines::natural_width(nodes, first)?.max(1) as f64;
        let used = (candidate.last_width() as f64 / nodes.width(last)?.max(1) as f64).min(1.0);
        for (step, part) in [(1, 1.15 - used), (-1, used), (2, 2.15 - used), (-2, 1.0 + used)] {
            if candidate.allows(step) {
                scene.blocks[block].add(candidate.guess(step, (part * per_line).ceil().max(1.0)));
            }
        }
    }
    let judge = scene.judge(baseline);
    let mut cheapest: Option<(Choice, f64)> = None;
    fast::page::search(
        &Page { budget: f64::INFINITY, ..judge.page(&scene.blocks) },
        LeftOut::Nothing,
        &mut |reached| {
            let (ending, cost) = (&reached.ending(), reached.route.cost);
            if let [choice] = reached.choices
                && ending.faults.is_empty()
                && judge.price(ending).is_some()
                && cheapest.is_none_or(|(_, least)| cost < least)
            {
                cheapest = Some((*choice, cost));
            }
        },
    );
    let Some((choice, characters)) = cheapest else { return Ok(None) };
    let paragraph = maker.candidates()[&choice.block].paragraph;
    let step = scene.blocks[choice.block].variants[choice.variant].length() as i32 - paragraph.lines as i32;
    let (verb, to, result) = if step > 0 { ("add", "to", "longer") } else { ("cut", "from", "shorter") };
    let (amount, lines) = (counted(characters as usize, "character"), counted(step.unsigned_abs() as usize, "line"));
    Ok(Some(format!("{verb} about {amount} {to} the paragraph at {}, to make it {lines} {result}", paragraph.source)))
}
