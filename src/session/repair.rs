//! The repair of one page or column: look ahead, have it decided, splice.

use super::Session;
use super::outcome::{Changed, Outcome, Reason};
use super::scene::Scene;
use crate::engine::page::{self, Galley, Steering};
use crate::engine::paragraph::Rebroken;
use crate::engine::splice::{Force, Splice};
use crate::engine::variant::VariantNodes;
use crate::error::{self, Result};
use crate::layout::galley::{Block, Choice};
use crate::layout::item::{INFINITE, Sp};
use crate::layout::room::Foot;
use crate::report::Change;
use crate::settings::Strategy;

impl Session {
    /// `buildpage_filter`: the last moment at which nothing is committed.
    pub(super) fn before_build(&mut self, occasion: String) -> Result<()> {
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
        if !is_page_end(scene.natural.totals.penalty) {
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
            let (force, loan) = (scene.force(&repair), repair.ending.totals.loan);
            if !repair.choices.is_empty() || force.is_some() || loan > 0 {
                (steering, outcome.changes) =
                    self.splice(&scene.galley, &scene.blocks, decision.settings, force, loan)?;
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

    /// Changes the galley. Returns each changed paragraph with the tags of its new lines.
    pub(super) fn splice(
        &mut self,
        galley: &Galley,
        blocks: &[Block],
        settings: Vec<(Choice, VariantNodes, Rebroken)>,
        force: Option<Force>,
        loan: Sp,
    ) -> Result<(Option<Steering>, Vec<Changed>)> {
        let (settings, records): (Vec<_>, Vec<_>) =
            settings.into_iter().map(|(choice, setting, rebroken)| ((choice, setting), (choice, rebroken))).unzip();
        self.sabotage.at("check")?;
        let splice = Splice::prepare(&self.engine, galley, blocks, settings, force)?;
        self.sabotage.at("splice")?;
        let steering = splice.commit(&self.engine, loan, || self.sabotage.at("commit"))?;
        self.loan += loan;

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
