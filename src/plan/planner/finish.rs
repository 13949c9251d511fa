//! The end of a run: its pages are checked, and the next plan is written if `policy` says so.

use super::Planner;
use super::frozen::Review;
use crate::engine::Engine;
use crate::engine::tex::format::References;
use crate::error::Result;
use crate::layout::rules::Rules;
use crate::plan::book::FilledColumn;
use crate::plan::floats::book::FloatBook;
use crate::plan::format::build::{Build, Cause, Setback, Stage};
use crate::plan::format::{History, Plan, Rounds};
use crate::plan::frozen::correct::Corrections;
use crate::plan::frozen::places::Places;
use crate::plan::frozen::tasks::Task;
use crate::plan::policy::{self, Action, Run};
use crate::plan::rival::{self, Round};
use crate::plan::solve::Demands;
use crate::plan::store::{OldFile, write_plan};
use crate::plan::{absent, other, solve, spread};
use crate::record::{Heed, Recorder};
use crate::settings::Settings;

impl Planner {
    /// Writes the next plan unless the old one stands, and tells of the pages as a whole. Returns whether a rerun is
    /// asked for.
    pub fn finish(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        floats: Option<&FloatBook>,
        recorder: &mut Recorder,
        was_stopped: bool,
    ) -> Result<bool> {
        self.overrun = self.follower.plan().build.as_ref().and_then(|build| build.overrun.clone());
        let asks_for_rerun = self.renew(engine, settings, floats, recorder, was_stopped)?;
        if !was_stopped {
            recorder.note_excess(self.tell_excess(engine, settings, asks_for_rerun)?);
        }
        Ok(asks_for_rerun)
    }

    fn renew(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        floats: Option<&FloatBook>,
        recorder: &mut Recorder,
        was_stopped: bool,
    ) -> Result<bool> {
        self.set_freeze(&settings.freeze);
        let Review { moves, tasks } = if was_stopped { Review::default() } else { self.review() };
        recorder.note_moved(self.tell_moves(engine, &moves)?);
        if !was_stopped && !self.is_partial {
            spread::tell_refusals(engine, settings, self.book.columns())?;
        }
        if self.old_file == OldFile::Forbidden || self.has_left_out(engine, settings, was_stopped)? {
            return Ok(false);
        }
        for misplaced in floats.iter().flat_map(|floats| floats.misplaced()) {
            engine.log.warn(&misplaced.warning())?;
        }
        tasks.iter().for_each(|task| self.book.pin(task.columns.clone()));
        self.book.fence_notes();
        let is_freezing = settings.freeze.is_on();
        let known = self.follower.plan().approved.as_ref().map_or(&[][..], |approved| &approved.moved);
        let has_moved = moves.pages.iter().any(|page| !known.contains(page));
        let rules = Rules { accepts_looseness: self.accepts_looseness, ..settings.rules() };
        let (input, source) = (self.digest(&rules, settings, floats), engine.format.source(&self.files)?);
        let (old, moving_words) = (self.follower.plan(), engine.format.has_moving_words()?);
        let build = old.build.as_ref().filter(|build| build.source == source && !old.is_outdated());
        let rounds = build.filter(|build| !build.bills.is_empty()).map_or(Vec::new(), |build| {
            rival::compare(&build.bills, &solve::bills(&self.book, floats, rules), moving_words)
        });
        let run = Run {
            stage: build.map(|build| build.stage),
            is_same_text: old.history.input == input
                && !old.is_outdated()
                && !old.is_waiting()
                && !self.proofs.is_reverted,
            references: engine.format.references(is_freezing)?,
            has_moving_words: moving_words,
            // A run that has come upon a new `freeze` only late in the book leaves the solving to the next.
            holds_pages: is_freezing && !old.endings.is_empty() && !self.is_abridged,
            was_guided: self.was_guided,
            has_missed: self.follower.first_miss().is_some()
                || has_moved
                || floats.is_some_and(|floats| floats.has_missed),
            is_worse: rounds.iter().any(|round| round.loss.is_some()),
        };
        let (mut plan, is_solved) = match policy::action(run) {
            Action::Keep => return self.explain(engine, run, &rounds).map(|()| false),
            Action::Wait => (self.waiting(floats, rules, run.references), false),
            Action::Solve(stage) => self.solved(engine, settings, floats, (rules, recorder.heed()), stage, &tasks)?,
            Action::Revise => {
                self.has_gone_back = run.is_worse && rounds.iter().all(|it| it.loss.is_some() || !self.is_guided(it));
                (self.revised(floats, rules, &rounds, !is_freezing && !moving_words), false)
            }
        };
        self.add_words(&mut plan);
        plan.paragraphs.iter_mut().for_each(|paragraph| paragraph.variants.end_run());
        let moved = self.moved_by(&plan);
        let has_guide = plan.build.as_ref().is_some_and(|build| build.guide.is_some());
        if !old.has_former_keys() && !plan.endings.is_empty() && !has_guide {
            absent::keep(old, self.book.matches(), &mut plan);
        }
        let progress = if is_solved { Rounds::Solved(1) } else { Rounds::Recorded };
        (plan.history, plan.prices) = (History { input, progress, earlier: Vec::new() }, Plan::PRICES);
        plan.earlier_pages = Some(old.last_earlier_page(settings.freeze.last())).filter(|&last| last > 0);
        self.keep_approved(engine, &mut plan, &moved)?;
        plan.mends = self.take_mends();
        let build = plan.build.get_or_insert_default();
        (build.source, build.moving_words, build.partial) = (source, moving_words, self.is_partial);
        build.freezes = is_freezing;
        self.overrun.clone_from(&build.overrun);
        tell_setbacks(engine, &build.setbacks)?;
        write_plan(engine, &plan, self.old_file)?;
        // Build tools run again whenever the file has changed, and those that go by the log must do the same.
        let asks_for_rerun = is_solved || plan.is_waiting() || self.old_file == OldFile::Read;
        if asks_for_rerun {
            engine.log.warn("Rerun to get the planned page breaks right.")?;
        }
        Ok(asks_for_rerun)
    }

    /// A hash of the text and its rules.
    fn digest(&mut self, rules: &Rules, settings: &Settings, floats: Option<&FloatBook>) -> u64 {
        let goal = |it: &FilledColumn| if floats.is_some() { it.floats.text_height } else { it.column.frame.goal };
        self.input.add_rules(rules, settings.freeze.end_of_front(), self.book.columns().iter().map(goal).max());
        self.input.add_pages(settings);
        if let Some(floats) = floats {
            self.input.add_floats(&floats.calls(), &floats.spacing, floats.is_two_sided);
        }
        self.input.digest()
    }

    /// Whether a new plan would lose some of what the old one holds. If so, says why.
    fn has_left_out(&self, engine: &Engine, settings: &Settings, was_stopped: bool) -> Result<bool> {
        let (freeze, old) = (&settings.freeze, self.follower.plan());
        let is_whole = self.old_file == OldFile::Read && old.build.as_ref().is_none_or(|build| !build.partial);
        // If the rest is gone for good, the old plan serves as well as a new one, unless rules shape the last pages.
        let is_shaped =
            settings.rules().need_plan() || old.endings.iter().any(|ending| ending.level || ending.offset != 0);
        if was_stopped {
            engine.log.inform("The run was stopped early, so the plan stays as it is.")?;
        } else if self.is_partial && (is_whole || (freeze.is_on() && !old.endings.is_empty())) {
            engine.log.inform("This run sets only some of the book's parts, so the plan stays as it is.")?;
        } else if let Some(unseen) = self.follower.expected()
            && !unseen.absent
            && self.is_frozen()
        {
            engine.log.warn(&format!(
                "The text ends before page {0}, which freeze={freeze} holds, so the plan stays as it is. \
                 If the book is meant to end here, set freeze below {0}.",
                unseen.page
            ))?;
        } else if let Some(page) = self.missing_chapter() {
            engine.log.warn(&format!(
                "The chapter of page {page} is missing, which freeze={freeze} holds, so the plan stays as it is. \
                 If it is meant to go, set freeze below {page}."
            ))?;
        } else if freeze.is_on() && !is_shaped && absent::is_cut_short(old, self.book.matches()) {
            engine.log.inform("The text ends earlier than it did, so the plan stays as it is.")?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// A plan that guides no page. It has this run's all the same, for `freeze`, unless those lack their references.
    fn waiting(&self, floats: Option<&FloatBook>, rules: Rules, references: References) -> Plan {
        let mut plan = solve::as_set(&self.book, floats, rules);
        if !self.was_guided && references != References::Settled {
            plan.endings.clear();
        }
        plan.paragraphs.iter_mut().for_each(|paragraph| paragraph.free = true);
        Plan { build: Some(Build { stage: Stage::Waiting, ..Build::default() }), ..plan }
    }

    /// The cheapest plan that can be found, and whether it is other than this run's pages.
    fn solved(
        &self,
        engine: &Engine,
        settings: &Settings,
        floats: Option<&FloatBook>,
        (rules, heed): (Rules, Heed),
        stage: Stage,
        tasks: &[Task],
    ) -> Result<(Plan, bool)> {
        let (book, clock) = (&self.book, engine.seconds()?);
        // A plan for breaks that the output routine moves would loosen paragraphs for nothing.
        if heed.is_mostly_ignored() {
            let pages = solve::as_set(book, floats, rules);
            let ends = pages.endings.first().zip(pages.endings.last());
            let setback =
                ends.map(|(first, last)| Setback { first: first.page, last: last.page, cause: Cause::Unheeded });
            let build = Build { stage, setbacks: setback.into_iter().collect(), ..Build::default() };
            return Ok((Plan { build: Some(build), ..pages }, false));
        }
        let places = (!tasks.is_empty()).then(|| Places::new(book, self.follower.plan()));
        let corrections = places.as_ref().map(|places| Corrections { places, frozen: self.follower.frozen(), tasks });
        let demands = Demands {
            corrections: corrections.as_ref(),
            limit: self.limit(engine, settings)?,
            explains: settings.report,
        };
        let solve::Answer { plan, rival, setbacks, is_new, overrun } = solve::next_plan(book, floats, rules, demands);
        if settings.debug {
            let (columns, seconds) = (book.columns().len(), engine.seconds()? - clock);
            let fresh = book.matches().iter().filter(|it| !it.is_same).count();
            engine
                .log
                .inform(&format!("Planned {columns} columns in {seconds:.2} s; broke {fresh} paragraphs afresh."))?;
        }
        let mut build = Build { stage, setbacks, overrun, ..Build::default() };
        if let Some((mut pages, bills)) = rival {
            self.add_words(&mut pages);
            (build.bills, build.rival) = (bills, Some(other::store(pages, &plan)));
        }
        Ok((Plan { build: Some(build), ..plan }, is_new))
    }

    /// This run's pages, but the rival's for the rounds that it has lost. They get a guide if one `can_guide` them.
    fn revised(&self, floats: Option<&FloatBook>, rules: Rules, rounds: &[Round], can_guide: bool) -> Plan {
        let (old, mut plan) = (self.follower.plan(), solve::as_set(&self.book, floats, rules));
        let (mut build, mut guide) =
            (old.build.clone().unwrap_or_default(), other::as_followed(old, self.book.matches()));
        if let Some(stored) = build.rival.take().filter(|_| !rounds.is_empty()) {
            let mut rival = guide.clone();
            other::restore(&mut rival, stored);
            build.setbacks.extend(rival::take_back(&mut plan, &rival, rounds));
            rival::take_back(&mut guide, &rival, rounds);
        }
        (build.stage, build.guide) = (Stage::Final, can_guide.then(|| other::store(guide, &plan)));
        Plan { build: Some(build), ..plan }
    }

    fn is_guided(&self, round: &Round) -> bool {
        round.paragraphs.clone().any(|index| !self.book.paragraph(index).entry.free)
    }

    /// Whether the whole plan has been taken back, so that the next run has the pages of the last.
    pub fn has_gone_back(&self) -> bool {
        self.has_gone_back
    }

    /// Says where a plan that stands has been of no use.
    fn explain(&self, engine: &Engine, run: Run, rounds: &[Round]) -> Result<()> {
        if let Some(build) = &self.follower.plan().build {
            tell_setbacks(engine, &build.setbacks)?;
        }
        if run.references == References::Missing {
            return Ok(());
        }
        for round in rounds.iter().filter(|round| round.loss.is_some() && self.is_guided(round)) {
            engine.log.warn(&format!(
                "From page {} on, the plan has come out worse than no plan, and taking it back would move the page \
                 references again. An edit there has it made anew.",
                round.own_page
            ))?;
        }
        let Some(page) = self.follower.first_miss() else { return Ok(()) };
        let cause = match run.is_same_text {
            true => "the page has other room than was planned",
            false => "the text has changed with its page numbers, or with a file that is not watched",
        };
        engine.log.inform(&format!(
            "The plan is first missed on page {page}, since {cause}. Where it is missed, pages are made in one pass."
        ))
    }
}

fn tell_setbacks(engine: &Engine, setbacks: &[Setback]) -> Result<()> {
    for &Setback { first, last, cause } in setbacks {
        let pages = if first == last { format!("page {first}") } else { format!("pages {first} to {last}") };
        let reason = match cause {
            Cause::NoSolution => "the search found no way to set the text within its rules",
            Cause::NothingBetter => "the search found no better places for the floats",
            Cause::Unheeded => "the output routine moves most of TeX's page breaks",
            Cause::Misplaced => "the one that was tried put a float out of order or before its text",
            Cause::Crowded => "the one that was tried made margin notes overlap or leave the paper",
            Cause::MoreTurns => "the one that was tried left the floats further from their text",
            Cause::Dearer => "the one that was tried gave worse pages",
        };
        let text = format!("No plan is used for {pages}, since {reason}.");
        if cause == Cause::Unheeded { engine.log.inform(&text) } else { engine.log.warn(&text) }?;
    }
    Ok(())
}
