//! The repair of one page or column: look ahead, judge, search, splice.

use super::Session;
use super::outcome::{Changed, Outcome, Reason};
use super::scene::{Decision, Scene};
use super::setter::{STEPS, Setter};
use crate::engine::breaker::Manner;
use crate::engine::hooks::SHOULD_REMOVE;
use crate::engine::page::{self, Galley, Steering};
use crate::engine::paragraph::{Exemption, Paragraph};
use crate::engine::setting::Setting;
use crate::engine::splice::{Force, Splice};
use crate::error::{self, Result};
use crate::layout::best::{self, Repair};
use crate::layout::classic;
use crate::layout::endings::Ending;
use crate::layout::fault::{Fault, Faults};
use crate::layout::galley::{Block, Choice};
use crate::layout::item::{INFINITE, Item};
use crate::layout::judge::NoBreak;
use crate::layout::room::Foot;
use crate::plan::Rebroken;
use crate::report::Change;
use crate::settings::Strategy;

impl Session {
    /// `buildpage_filter`: the last moment at which nothing is committed.
    pub(super) fn before_build(&mut self, occasion: mlua::String) -> Result<()> {
        if occasion == "new_graf" {
            self.open_paragraph()?;
        } else if occasion == "after_output" {
            self.after_output()?;
        }
        if let Some(id) = self.newborn.take() {
            error::contain(|| self.plan_paragraph(id)).or_else(|error| self.notices.failure(&self.engine, &error))?;
        }
        if self.steering.is_some()
            || !page::may_fire(&self.engine, self.planner.is_some())?
            || self.engine.format.is_gathering()?
        {
            return Ok(());
        }
        self.sabotage.at("read")?;
        let mut galley = Galley::of_page(&self.engine, &self.store)?;
        if self.settings.strategy == Strategy::Best {
            let foot = self.engine.format.foot()?;
            let shrink = if galley.has_begun() { (foot.shrink - self.loan).max(0) } else { 0 };
            galley.frame.foot = Foot { shrink, ..foot };
        }
        let Some(mut scene) = Scene::new(self, galley) else { return Ok(()) };
        if !is_page_end(scene.natural.spot.penalty) {
            // Once a call is answered its line must stay on this page, so see first if the page should end above it.
            let Some(ahead) = scene.past_calls().filter(|_| self.settings.strategy == Strategy::Best) else {
                return Ok(());
            };
            scene = ahead;
        }
        // bigfoot holds a page back and asks for a line or two at a time, which are no pages.
        if scene.frame.goal < 3 * scene.frame.line {
            let text = "The output routine is choosing some breaks by itself, and their faults go unseen.";
            return self.notices.inform(&self.engine, text);
        }
        let Some((outcome, steering)) = self.settle(&mut scene)? else { return Ok(()) };
        self.steering = steering;
        self.pending = Some(match self.pending.take() {
            Some(earlier) => earlier.followed_by(outcome),
            None => outcome,
        });
        Ok(())
    }

    /// Gives a scene the best break that we can. If anything fails, the galley stays as it is.
    /// Nothing is settled if that break lies below a call that the output routine has yet to answer.
    pub(super) fn settle(&mut self, scene: &mut Scene) -> Result<Option<(Outcome, Option<Steering>)>> {
        let mut outcome = Outcome::new(self.faults(&scene.natural), scene.natural.clone());
        let mut steering = None;
        let mut choices = Vec::new();
        let attempt = error::contain(|| {
            let decision = match self.follow_plan(scene)? {
                Some(decision) => {
                    outcome.found = self.faults(&decision.repair.ending);
                    outcome.reason = Some(Reason::Planned);
                    decision
                }
                None => self.decide(scene, &mut outcome)?,
            };
            let repair = decision.repair.clone();
            if repair.ending.calls > 0 || decision.must_wait {
                return Ok(false);
            }
            let (force, loan) = (scene.force(&repair), repair.ending.spot.loan);
            if !repair.choices.is_empty() || force.is_some() || loan > 0 {
                let galley = scene.galley.with_goal(scene.galley.frame.goal + loan);
                (steering, outcome.changes) = self.splice(&galley, &scene.blocks, decision.settings, force)?;
                self.loan += loan;
                outcome.moved = scene.moved_lines(&repair);
            }
            (outcome.ending, choices) = (repair.ending, repair.choices);
            Ok(true)
        });
        if let Err(error) = &attempt {
            self.notices.failure(&self.engine, error)?;
            outcome.reason = Some(Reason::Failed(error.to_string()));
        }
        match attempt {
            Ok(true) => {}
            Err(_) if !scene.frame.skips_calls => scene.frame = scene.galley.frame,
            _ => return Ok(None),
        }
        outcome.remaining = self.faults(&outcome.ending);
        if !outcome.found.is_empty() || !outcome.remaining.is_empty() || self.settings.debug {
            outcome.page = self.engine.format.page_label()?;
        }
        self.record_sheet(scene, &choices, &outcome.ending)?;
        Ok(Some((outcome, steering)))
    }

    /// The faults of an ending that count under the present settings.
    pub(super) fn faults(&self, ending: &Ending) -> Faults {
        let is_best = self.settings.strategy == Strategy::Best;
        let keep = |faults: Faults, fault, counts: bool| faults.with(fault, counts && faults.has(fault));
        keep(keep(ending.faults, Fault::Short, is_best && self.settings.fill), Fault::StrandedHeading, is_best)
    }

    fn decide(&self, scene: &mut Scene, outcome: &mut Outcome) -> Result<Decision> {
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
        let mut setter = self.setter(scene)?;
        let (had_candidates, found) = (!setter.candidates.is_empty(), self.search(scene, &mut setter)?);
        if found.is_some() {
            outcome.found = wanted;
        }
        let decision = found.map_or(unchanged, |repair| Decision::new(repair, &mut setter));
        if !self.faults(&decision.repair.ending).is_empty() {
            let reason = if !had_candidates {
                Reason::NoParagraph
            } else if setter.has_refused {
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
        let last = scene.natural.landmark.line.map_or(u32::MAX, |line| line.paragraph);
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
        let Some(hook) = engine.hook(SHOULD_REMOVE)? else { return Ok(None) };
        let list = engine.lua.create_table()?;
        for paragraph in self.paragraphs(scene).iter().filter(|it| it.is_breakable()) {
            let entry = engine.lua.create_table_from([("lines", paragraph.lines), ("line", paragraph.source.line)])?;
            entry.set("file", &*paragraph.source.file)?;
            list.push(entry)?;
        }
        let head = scene.galley.reading.pieces.iter().flat_map(|piece| piece.nodes()).next();
        let head = head.map(|head| engine.nodes.wrap(head)).transpose()?;
        Ok((!engine.consent_by(&hook, (scene.natural.spot.penalty, list, head))?).then_some(Reason::Vetoed))
    }

    pub(super) fn manner(&self) -> Manner {
        if self.settings.strategy == Strategy::Classic { Manner::Classic } else { Manner::Best }
    }

    pub(super) fn setter(&self, scene: &Scene) -> Result<Setter<'_>> {
        let mut setter = Setter::new(self, self.manner())?;
        setter.survey(&scene.galley, &scene.blocks, |_| true)?;
        if self.settings.strategy == Strategy::Classic {
            setter.candidates.retain(|_, candidate| candidate.skip == 0);
        }
        Ok(setter)
    }

    pub(super) fn search(&self, scene: &mut Scene, setter: &mut Setter) -> Result<Option<Repair>> {
        self.sabotage.at("search")?;
        scene.forget_variants();
        let judge = scene.judge(&scene.natural);
        if self.settings.strategy == Strategy::Classic {
            setter.guess(&mut scene.blocks, &[1])?;
            classic::search(&mut scene.blocks, &judge, setter)
        } else {
            setter.guess(&mut scene.blocks, &STEPS)?;
            best::search(&mut scene.blocks, &judge, setter)
        }
    }

    /// Changes the galley. Returns each changed paragraph with the tags of its new lines.
    pub(super) fn splice(
        &mut self,
        galley: &Galley,
        blocks: &[Block],
        settings: Vec<(Choice, Setting, Rebroken)>,
        force: Option<Force>,
    ) -> Result<(Option<Steering>, Vec<Changed>)> {
        let (settings, records): (Vec<_>, Vec<_>) =
            settings.into_iter().map(|(choice, setting, rebroken)| ((choice, setting), (choice, rebroken))).unzip();
        self.sabotage.at("check")?;
        let splice = Splice::prepare(&self.engine, galley, blocks, settings, force)?;
        self.sabotage.at("splice")?;
        let steering = splice.commit(&self.engine)?;

        let mut changes = Vec::new();
        for (choice, rebroken) in records {
            let variant = &blocks[choice.block].variants[choice.variant];
            let Some(&first) = variant.lines().next() else { continue };
            let Some(paragraph) = self.store.get_mut(first.paragraph) else { continue };
            let (source, lines) = (paragraph.source.clone(), first.of as i32 - paragraph.lines as i32);
            let change = Change { source, lines, cost: (rebroken.published * 10.0).round() / 10.0, area: None };
            changes.push((change, paragraph.id + first.number - 1..paragraph.id + first.of));
            paragraph.take_lines(&variant.items);
            if let Some(planner) = &mut self.planner {
                planner.note_setting(paragraph.id, &rebroken);
            }
            paragraph.rebroken = Some(rebroken);
        }
        Ok((steering, changes))
    }
}

/// Whether a break with this penalty ends a page. Formats use lower ones to talk to their output routines,
/// except for Plain's `\supereject` and TeX's own at the end of the job.
pub fn is_page_end(penalty: i32) -> bool {
    penalty >= -INFINITE || penalty == -20000 || penalty <= -(1 << 30)
}
