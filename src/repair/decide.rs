//! Whether a page needs a repair, whether it may have one, and which.

use super::maker::VariantMaker;
use super::scene::{Cutter, Decision, Scene, Verdict};
use super::tools::Tools;
use super::{advice, search};
use crate::engine::paragraph::exemption::Exemption;
use crate::error::Result;
use crate::layout::model::galley::compose;
use crate::layout::model::item::{Item, POINT, Tie};
use crate::layout::rules::ending::Ending;
use crate::layout::rules::fault::Fault;
use crate::layout::rules::prices::PRICES;
use crate::layout::rules::{NoBreak, Rules};
use crate::layout::strategy::aim::Repair;
use crate::layout::strategy::baseline::Baseline;
use crate::record::outcome::Reason;

pub fn decide(tools: Tools, scene: &mut Scene, baseline: Baseline) -> Result<Decision> {
    let mut author = Author::default();
    let decision = by_the_rules(tools, scene, baseline, &mut author)?;
    match decision {
        Decision::End(verdict) if tools.settings.is_planning() => {
            without_verso_hyphen(tools, scene, verdict, &mut author)
        }
        _ => Ok(decision),
    }
}

/// A plan avoids a hyphen on a verso where that cannot be seen. So does a page that it has left to one pass.
fn without_verso_hyphen(
    tools: Tools,
    scene: &mut Scene,
    verdict: Box<Verdict>,
    author: &mut Author,
) -> Result<Decision> {
    let Verdict { baseline, repair, found, reason, .. } = &*verdict;
    if !repair.ending.has_verso_hyphen(&tools.settings.rules())
        || reason.is_some()
        || hindrance(tools, scene, baseline.ending()).is_some()
        || author.objection(tools, scene, baseline.ending())?.is_some()
    {
        return Ok(Decision::End(verdict));
    }
    let is_unchanged = repair.choices.is_empty() && repair.ending == *baseline.ending();
    let most = PRICES.plan.verso_hyphen + if is_unchanged { baseline.judge().price_to_beat() } else { repair.price };
    let (mut other, mut maker) = (scene.clone(), search::maker(tools, scene)?);
    let better = search::search(tools, &mut other, &baseline.without_hyphens(), &mut maker)?;
    match better.filter(|it| it.price <= most && !it.ending.is_faulty() && it.ending.calls == 0) {
        Some(better) => {
            *scene = other;
            Ok(Verdict::new(baseline.clone(), better, &mut maker, found.with(Fault::Hyphen, is_unchanged)).into())
        }
        None => Ok(Decision::End(verdict)),
    }
}

fn by_the_rules(tools: Tools, scene: &mut Scene, mut baseline: Baseline, author: &mut Author) -> Result<Decision> {
    let (strategy, rules) = (&tools.settings.strategy, tools.settings.rules());
    let hindrance = hindrance(tools, scene, baseline.ending());
    match hindrance {
        Some(_) if scene.is_past_calls() => return Ok(Decision::Wait),
        None if strategy.minds_output_routine => baseline = baseline.below_floats(&scene.blocks),
        _ => {}
    }
    let found = rules.counted(baseline.ending().faults);
    let looks_at_room = found == found.lesser() && strategy.minds_room && !scene.cutter().is_balancing();
    let wanted = if looks_at_room { found | baseline.latent_faults(&scene.blocks) } else { found };
    if wanted.is_empty() {
        return Ok(Verdict::unchanged(baseline, found).into());
    }
    let obstacle = if hindrance.is_some() { hindrance } else { author.objection(tools, scene, baseline.ending())? };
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
    let left = rules.counted(ending.faults) - ending.faults.lesser();
    if ending.calls == 0 && !left.is_empty() {
        let reason = match tall_box(scene, &verdict.repair) {
            Some(reason) if !ending.is_faulty() => reason,
            _ if had_candidates => shortfall(&rules, &verdict, &maker),
            _ => Reason::NoParagraph,
        };
        if tools.settings.report {
            verdict.advice = Some(advice::advise(tools, scene, &verdict.baseline, &reason)?);
        }
        verdict.reason = Some(reason);
    }
    Ok(verdict.into())
}

/// Why the page must not be touched at all, if there is a reason.
fn hindrance(Tools { store, settings, .. }: Tools, scene: &Scene, natural: &Ending) -> Option<Reason> {
    let last = natural.tail.line.map_or(u32::MAX, |line| line.paragraph);
    if scene.paragraphs(store).any(|it| it.exemption == Some(Exemption::LineNumbers)) {
        Some(Reason::LineNumbers)
    } else if natural.tail.boxed.is_none()
        && (natural.tail.line.is_some() || !settings.enabled)
        && scene.paragraphs(store).all(|it| it.exemption == Some(Exemption::Disabled) || it.id > last)
    {
        Some(Reason::Disabled)
    } else if matches!(scene.cutter(), Cutter::PageBuilder { is_unheeded: true }) {
        Some(Reason::Unheeded)
    } else if !scene.galley().is_understood {
        Some(Reason::PageAltered)
    } else if natural.faults.has(Fault::StrandedTableHead) && scene.galley().frame.max_depth == 0 {
        // That is the sign of a longtable with a foot, which it would print even if the page ended above the table.
        Some(Reason::TableFoot)
    } else {
        None
    }
}

/// The author's say in one page. Their hook is asked only once, however many searches the page gets.
#[derive(Default)]
struct Author {
    has_consented: bool,
}

impl Author {
    /// Why the author wants no search here, if there is a reason.
    fn objection(
        &mut self,
        Tools { engine, settings, store }: Tools,
        scene: &Scene,
        natural: &Ending,
    ) -> Result<Option<Reason>> {
        if settings.rules().no_break == NoBreak::Warn && natural.follows_heading && natural.faults.has(Fault::Orphan) {
            return Ok(Some(Reason::Heading));
        }
        let (Some(hook), false) = (engine.hooks.should_remove()?, self.has_consented) else { return Ok(None) };
        let breakable = scene.paragraphs(store).filter(|it| it.is_breakable()).map(|it| (it.lines, &it.source));
        let head = scene.galley().reading.pieces.iter().flat_map(|piece| piece.nodes()).next();
        let head = head.map(|head| engine.nodes.wrap(head)).transpose()?;
        self.has_consented = hook.consents(natural.totals.penalty, breakable, head)?;
        Ok(if self.has_consented { None } else { Some(Reason::Vetoed) })
    }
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

/// The reason for a short page, if that is a box below its break which is too tall for the room.
fn tall_box(scene: &Scene, Repair { choices, ending, .. }: &Repair) -> Option<Reason> {
    /// So many boxes may go over for the sake of one, such as the last lines above a display.
    const NEAR: usize = 4;
    let below = compose(&scene.blocks, choices).filter(|(position, _)| *position >= ending.position);
    let slugs = below.filter_map(|(_, item)| if let Item::Slug(slug) = item { Some(slug) } else { None });
    let (mut is_display, line) = (ending.faults.has(Fault::DisplayOnTop), scene.galley().frame.line);
    let mut room = ending.totals.slack;
    for slug in slugs.take(NEAR) {
        let height = slug.height + slug.depth;
        if height > 3 * line && height + line > room {
            return Some(Reason::TooTall {
                what: if is_display { "display" } else { "picture, table or box" },
                points: height / POINT,
            });
        }
        (is_display, room) = (slug.bond.has(Tie::Display), room - height.max(line));
    }
    None
}
