//! Whether a page needs a repair, whether it may have one, and which.

use super::Session;
use super::maker::{STEPS, VariantMaker};
use super::outcome::{Outcome, Reason};
use super::scene::{Decision, Scene};
use crate::engine::breaker::Manner;
use crate::engine::paragraph::{Exemption, Paragraph};
use crate::error::Result;
use crate::layout::best::{self, Repair};
use crate::layout::classic;
use crate::layout::endings::Ending;
use crate::layout::fault::{Fault, Faults};
use crate::layout::item::Item;
use crate::layout::judge::NoBreak;
use crate::settings::Strategy;

impl Session {
    /// The faults of an ending that count under the present settings.
    pub(super) fn faults(&self, ending: &Ending) -> Faults {
        let is_best = self.settings.strategy == Strategy::Best;
        let keep = |faults: Faults, fault, counts: bool| faults.with(fault, counts && faults.has(fault));
        keep(keep(ending.faults, Fault::Short, is_best && self.settings.fill), Fault::StrandedHeading, is_best)
    }

    pub(super) fn decide(&self, scene: &mut Scene, outcome: &mut Outcome) -> Result<Decision> {
        let is_best = self.settings.strategy == Strategy::Best;
        let is_ours = self.hindrance(scene).is_none();
        if is_best && is_ours {
            scene.keep_floats_called();
        }
        let unchanged =
            Decision { must_wait: scene.frame.skips_calls && !is_ours, ..Decision::unchanged(scene.natural.clone()) };
        outcome.found = self.faults(&scene.natural);
        let wanted = match outcome.found {
            found if found.is_empty() && is_best => scene.latent_faults(self.settings.fill),
            found => found,
        };
        if wanted.is_empty() {
            return Ok(unchanged);
        }
        if let Some(reason) = self.obstacle(scene)? {
            outcome.reason = Some(reason);
            return Ok(unchanged);
        }
        let mut maker = self.maker(scene)?;
        let (had_candidates, found) = (!maker.candidates.is_empty(), self.search(scene, &mut maker)?);
        if found.is_some() {
            outcome.found = wanted;
        }
        let decision = found.map_or(unchanged, |repair| Decision::new(repair, &mut maker));
        if !self.faults(&decision.repair.ending).is_empty() {
            let reason = if !had_candidates {
                Reason::NoParagraph
            } else if maker.has_refused {
                Reason::TooDear
            } else if self.settings.no_break == NoBreak::Warn && scene.natural.follows_heading {
                Reason::Heading
            } else if decision.repair.ending.faults.severity() == 0 {
                Reason::NotCheap
            } else {
                Reason::NoVariant
            };
            if self.settings.report && decision.repair.ending.calls == 0 {
                outcome.advice = Some(self.advise(scene, &reason)?);
            }
            outcome.reason = Some(reason);
        }
        Ok(decision)
    }

    fn paragraphs(&self, scene: &Scene) -> Vec<&Paragraph> {
        let lines = scene.galley.reading.items.iter().filter_map(Item::line);
        let mut paragraphs: Vec<&Paragraph> = lines.filter_map(|line| self.store.get(line.paragraph)).collect();
        paragraphs.dedup_by_key(|paragraph| paragraph.id);
        paragraphs
    }

    /// Why the page must not be touched at all, if there is a reason.
    fn hindrance(&self, scene: &Scene) -> Option<Reason> {
        let paragraphs = self.paragraphs(scene);
        let last = scene.natural.tail.line.map_or(u32::MAX, |line| line.paragraph);
        if paragraphs.iter().any(|it| it.exemption == Some(Exemption::LineNumbers)) {
            Some(Reason::LineNumbers)
        } else if paragraphs.iter().all(|it| it.exemption == Some(Exemption::Disabled) || it.id > last) {
            Some(Reason::Disabled)
        } else {
            (!scene.galley.is_understood).then_some(Reason::PageAltered)
        }
    }

    /// Why no search should be made, if there is a reason.
    fn obstacle(&self, scene: &Scene) -> Result<Option<Reason>> {
        if let Some(reason) = self.hindrance(scene) {
            return Ok(Some(reason));
        }
        if self.settings.no_break == NoBreak::Warn
            && scene.natural.follows_heading
            && scene.natural.faults.has(Fault::Orphan)
        {
            return Ok(Some(Reason::Heading));
        }
        let engine = &self.engine;
        let Some(hook) = engine.hooks.should_remove()? else { return Ok(None) };
        let list = self.paragraphs(scene).into_iter().filter(|it| it.is_breakable());
        let head = scene.galley.reading.pieces.iter().flat_map(|piece| piece.nodes()).next();
        let head = head.map(|head| engine.nodes.wrap(head)).transpose()?;
        Ok((!hook.consents(scene.natural.totals.penalty, list, head)?).then_some(Reason::Vetoed))
    }

    pub(super) fn manner(&self) -> Manner {
        if self.settings.strategy == Strategy::Classic { Manner::Classic } else { Manner::Best }
    }

    pub(super) fn maker(&self, scene: &Scene) -> Result<VariantMaker<'_>> {
        let mut maker = VariantMaker::new(self, self.manner())?;
        maker.survey(&scene.galley, &scene.blocks, |_| true)?;
        if self.settings.strategy == Strategy::Classic {
            maker.candidates.retain(|_, candidate| candidate.skip == 0);
        }
        Ok(maker)
    }

    pub(super) fn search(&self, scene: &mut Scene, maker: &mut VariantMaker) -> Result<Option<Repair>> {
        self.sabotage.at("search")?;
        scene.forget_variants();
        let judge = scene.judge(&scene.natural);
        if self.settings.strategy == Strategy::Classic {
            maker.guess(&mut scene.blocks, &[1])?;
            classic::search(&mut scene.blocks, &judge, maker)
        } else {
            maker.guess(&mut scene.blocks, &STEPS)?;
            best::search(&mut scene.blocks, &judge, maker)
        }
    }
}
