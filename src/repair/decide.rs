//! Whether a page needs a repair, whether it may have one, and which.

use super::maker::{STEPS, VariantMaker};
use super::scene::{Decision, Scene, Verdict};
use super::{Tools, advice};
use crate::engine::paragraph::exemption::Exemption;
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::layout::best::{self, Repair};
use crate::layout::classic;
use crate::layout::ending::Ending;
use crate::layout::fault::Fault;
use crate::layout::judge::NoBreak;
use crate::record::outcome::Reason;

pub fn decide(tools: Tools, scene: &mut Scene) -> Result<Decision> {
    let Tools { settings, store, .. } = tools;
    let hindrance = hindrance(store, scene);
    match hindrance {
        Some(_) if scene.frame.skips_calls => return Ok(Decision::Wait),
        None if settings.is_best() => scene.keep_floats_called(),
        _ => {}
    }
    let found = settings.counted(scene.natural.faults);
    let unchanged = Verdict::unchanged(scene.natural.clone(), found);
    let wanted = if found.is_empty() && settings.is_best() { scene.latent_faults(settings.fill) } else { found };
    if wanted.is_empty() {
        return Ok(unchanged.into());
    }
    let obstacle = if hindrance.is_some() { hindrance } else { objection(tools, scene)? };
    if obstacle.is_some() {
        return Ok(Verdict { reason: obstacle, ..unchanged }.into());
    }

    let mut maker = maker(tools, scene)?;
    let had_candidates = !maker.candidates().is_empty();
    let mut verdict = match search(tools, scene, &mut maker)? {
        Some(repair) => Verdict::new(repair, &mut maker, wanted),
        None => unchanged,
    };
    let ending = &verdict.repair.ending;
    if ending.calls == 0 && !settings.counted(ending.faults).is_empty() {
        let reason = if had_candidates { shortfall(tools, scene, &maker, ending) } else { Reason::NoParagraph };
        if settings.report {
            verdict.advice = Some(advice::advise(tools, scene, &reason)?);
        }
        verdict.reason = Some(reason);
    }
    Ok(verdict.into())
}

/// A maker for all of the scene's paragraphs that the strategy may re-break.
pub fn maker<'a>(tools: Tools<'a>, scene: &Scene) -> Result<VariantMaker<'a>> {
    let mut maker = VariantMaker::new(tools, tools.settings.manner())?;
    maker.survey(&scene.galley, &scene.blocks, |_| true)?;
    Ok(maker)
}

pub fn search(tools: Tools, scene: &mut Scene, maker: &mut VariantMaker) -> Result<Option<Repair>> {
    tools.engine.sabotage.at("search")?;
    scene.forget_variants();
    let is_best = tools.settings.is_best();
    maker.guess(&mut scene.blocks, if is_best { &STEPS } else { &[1] })?;
    let judge = scene.judge(&scene.natural);
    match scene.halves {
        Some(halves) => halves.search(&mut scene.blocks, scene.frame, &scene.natural, maker),
        None if is_best => best::search(&mut scene.blocks, &judge, maker),
        None => classic::search(&mut scene.blocks, &judge, maker),
    }
}

/// Why the page must not be touched at all, if there is a reason.
fn hindrance(store: &Store, scene: &Scene) -> Option<Reason> {
    let last = scene.natural.tail.line.map_or(u32::MAX, |line| line.paragraph);
    if scene.paragraphs(store).any(|it| it.exemption == Some(Exemption::LineNumbers)) {
        Some(Reason::LineNumbers)
    } else if scene.natural.tail.boxed.is_none()
        && scene.paragraphs(store).all(|it| it.exemption == Some(Exemption::Disabled) || it.id > last)
    {
        Some(Reason::Disabled)
    } else if scene.is_unheeded {
        Some(Reason::Unheeded)
    } else if !scene.galley.is_understood {
        Some(Reason::PageAltered)
    } else {
        None
    }
}

/// Why the author wants no search here, if there is a reason.
fn objection(Tools { engine, settings, store }: Tools, scene: &Scene) -> Result<Option<Reason>> {
    let natural = &scene.natural;
    if settings.no_break == NoBreak::Warn && natural.follows_heading && natural.faults.has(Fault::Orphan) {
        return Ok(Some(Reason::Heading));
    }
    let Some(hook) = engine.hooks.should_remove()? else { return Ok(None) };
    let breakable = scene.paragraphs(store).filter(|it| it.is_breakable()).map(|it| (it.lines, &it.source));
    let head = scene.galley.reading.pieces.iter().flat_map(|piece| piece.nodes()).next();
    let head = head.map(|head| engine.nodes.wrap(head)).transpose()?;
    Ok(if hook.consents(natural.totals.penalty, breakable, head)? { None } else { Some(Reason::Vetoed) })
}

/// Why a search among some candidates has come to an ending with faults.
fn shortfall(tools: Tools, scene: &Scene, maker: &VariantMaker, ending: &Ending) -> Reason {
    if maker.has_refused() {
        Reason::TooDear
    } else if tools.settings.no_break == NoBreak::Warn && scene.natural.follows_heading {
        Reason::Heading
    } else if ending.faults.severity() == 0 {
        Reason::NotCheap
    } else {
        Reason::NoVariant
    }
}
