//! Whether a page needs a repair, whether it may have one, and which.

use super::maker::VariantMaker;
use super::scene::{Cutter, Decision, Scene, Verdict};
use super::tools::Tools;
use super::{advice, search};
use crate::engine::paragraph::exemption::Exemption;
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::layout::rules::ending::Ending;
use crate::layout::rules::fault::Fault;
use crate::layout::rules::{NoBreak, Rules};
use crate::layout::strategy::baseline::Baseline;
use crate::record::outcome::Reason;

pub fn decide(tools: Tools, scene: &mut Scene, mut baseline: Baseline) -> Result<Decision> {
    let (strategy, rules) = (&tools.settings.strategy, tools.settings.rules());
    let hindrance = hindrance(tools.store, scene, baseline.ending());
    match hindrance {
        Some(_) if scene.is_past_calls() => return Ok(Decision::Wait),
        None if strategy.minds_output_routine => baseline = baseline.below_floats(&scene.blocks),
        _ => {}
    }
    let found = rules.counted(baseline.ending().faults);
    let looks_at_room = found.is_empty() && strategy.minds_room && !scene.cutter().is_balancing();
    let wanted = if looks_at_room { baseline.latent_faults(&scene.blocks) } else { found };
    if wanted.is_empty() {
        return Ok(Verdict::unchanged(baseline, found).into());
    }
    let obstacle = if hindrance.is_some() { hindrance } else { objection(tools, scene, baseline.ending())? };
    if obstacle.is_some() {
        return Ok(Verdict { reason: obstacle, ..Verdict::unchanged(baseline, found) }.into());
    }

    let mut maker = search::maker(tools, scene)?;
    let had_candidates = !maker.candidates().is_empty();
    let mut verdict = match search::search(tools, scene, &baseline, &mut maker)? {
        Some(repair) => Verdict::new(baseline, repair, &mut maker, wanted),
        None => Verdict::unchanged(baseline, found),
    };
    let ending = &verdict.repair.ending;
    if ending.calls == 0 && !rules.counted(ending.faults).is_empty() {
        let reason = if had_candidates { shortfall(&rules, &verdict, &maker) } else { Reason::NoParagraph };
        if tools.settings.report {
            verdict.advice = Some(advice::advise(tools, scene, &verdict.baseline, &reason)?);
        }
        verdict.reason = Some(reason);
    }
    Ok(verdict.into())
}

/// Why the page must not be touched at all, if there is a reason.
fn hindrance(store: &Store, scene: &Scene, natural: &Ending) -> Option<Reason> {
    let last = natural.tail.line.map_or(u32::MAX, |line| line.paragraph);
    if scene.paragraphs(store).any(|it| it.exemption == Some(Exemption::LineNumbers)) {
        Some(Reason::LineNumbers)
    } else if natural.tail.boxed.is_none()
        && scene.paragraphs(store).all(|it| it.exemption == Some(Exemption::Disabled) || it.id > last)
    {
        Some(Reason::Disabled)
    } else if matches!(scene.cutter(), Cutter::PageBuilder { is_unheeded: true }) {
        Some(Reason::Unheeded)
    } else if !scene.galley().is_understood {
        Some(Reason::PageAltered)
    } else {
        None
    }
}

/// Why the author wants no search here, if there is a reason.
fn objection(Tools { engine, settings, store }: Tools, scene: &Scene, natural: &Ending) -> Result<Option<Reason>> {
    if settings.rules().no_break == NoBreak::Warn && natural.follows_heading && natural.faults.has(Fault::Orphan) {
        return Ok(Some(Reason::Heading));
    }
    let Some(hook) = engine.hooks.should_remove()? else { return Ok(None) };
    let breakable = scene.paragraphs(store).filter(|it| it.is_breakable()).map(|it| (it.lines, &it.source));
    let head = scene.galley().reading.pieces.iter().flat_map(|piece| piece.nodes()).next();
    let head = head.map(|head| engine.nodes.wrap(head)).transpose()?;
    Ok(if hook.consents(natural.totals.penalty, breakable, head)? { None } else { Some(Reason::Vetoed) })
}

/// Why a search among some candidates has come to an ending with faults.
fn shortfall(rules: &Rules, verdict: &Verdict, maker: &VariantMaker) -> Reason {
    if maker.has_refused() {
        Reason::TooDear
    } else if rules.no_break == NoBreak::Warn && verdict.baseline.ending().follows_heading {
        Reason::Heading
    } else if !verdict.repair.ending.is_faulty() {
        Reason::NotCheap
    } else {
        Reason::NoVariant
    }
}
