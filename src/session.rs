//! One TeX run. The session routes each callback and command to the parts that own its state.

mod floats;

use crate::engine::Engine;
use crate::engine::nodes::names::Occasion;
use crate::engine::nodes::{Head, memory};
use crate::engine::page::shipped;
use crate::engine::paragraph::store::{self, Store};
use crate::engine::tex::format::Split;
use crate::error::{Error, Result};
use crate::host::{self, Lifetime};
use crate::plan::floats::book::FloatBook;
use crate::plan::planning::Planning;
use crate::plan::references::OldReferences;
use crate::record::Recorder;
use crate::repair::{Collector, Firing, Mender, Repairer, Undone, ahead, columns};
use crate::settings;
use crate::settings::commands::Commands;
use std::mem::{self, ManuallyDrop};

/// The topic that is raised once the key `floats` has taken effect, or the author has been told why not.
const FLOATS_KEY: &str = "the key floats";

pub struct Session {
    engine: Engine,
    commands: Commands,
    collector: Collector,
    mender: Mender,
    store: Store,
    repairer: Repairer,
    planning: Planning,
    references: OldReferences,
    recorder: Recorder,
}

impl Session {
    pub fn new(engine: Engine) -> Self {
        Self {
            engine,
            commands: Commands::default(),
            collector: Collector::default(),
            mender: Mender::default(),
            store: Store::default(),
            repairer: Repairer::default(),
            planning: Planning::default(),
            references: OldReferences::default(),
            recorder: Recorder::default(),
        }
    }

    /// `pre_linebreak_filter`. Returns whether `mend` is to get the paragraph's lines.
    pub fn before_break(&mut self, (head, group): (Head, String)) -> Result<bool> {
        self.collector.save(&self.engine, &self.commands, head, &group)?;
        self.mender.prepare(&self.engine, self.collector.saved().0.as_deref())
    }

    /// `post_linebreak_filter`, ahead of all other packages. Returns the lines that they are to get.
    pub fn mend(&mut self, head: Head) -> Result<Option<Head>> {
        let Self { engine, commands, collector, mender, planning, .. } = self;
        let (settings, (paragraph, is_main)) = (commands.settings(), collector.saved());
        let Some(head) = engine.nodes.borrow(head)? else { return Ok(None) };
        // A box may be set in the preamble, before the keys for the plan are.
        let planner = if is_main {
            engine.log.contain(|| planning.begin(engine, settings))?.flatten()
        } else {
            planning.planner()
        };
        engine.nodes.wrap(mender.mend(engine, settings, planner, paragraph, head)?).map(Some)
    }

    /// `post_linebreak_filter`.
    pub fn after_break(&mut self, head: Head) -> Result<()> {
        self.collector.keep(&self.engine, &self.commands, &mut self.store, head)
    }

    /// `buildpage_filter`: the last moment at which nothing is committed.
    pub fn before_build(&mut self, occasion: Occasion) -> Result<()> {
        self.engine.dialect.unfold()?;
        if occasion == Occasion::AfterOutput {
            self.after_output()?;
        }
        let Self { engine, commands, collector, store, repairer, planning, recorder, .. } = self;
        let newborn = collector.take_newborn();
        if occasion == Occasion::NewParagraph {
            commands.note_sides(engine)?;
            collector.open(engine, commands)?;
        }
        let settings = commands.settings();
        if store.boxed.take_news() {
            shipped::find_notes(&engine.nodes, store, engine.tex.contributions()?)?;
        }
        if let Some(id) = newborn {
            if let Some(paragraph) = store.get(id) {
                recorder.note_mend(settings, paragraph);
            }
            let changes = engine.log.contain(|| ahead::plan_paragraph(engine, commands, store, planning, id))?;
            recorder.note_planned(settings, &changes.unwrap_or_default());
        }
        if let Some(planner) = planning.planner() {
            planner.join_columns(engine, store)?;
            if occasion == Occasion::Insert {
                planner.note_loose_insert(engine, store)?;
            }
        }
        repairer.look_ahead(engine, settings, store, planning.planner(), recorder.heed())
    }

    fn after_output(&mut self) -> Result<()> {
        let Self { engine, commands, store, repairer, .. } = self;
        let undone = engine.log.contain(|| repairer.after_output(engine, commands.settings(), store))?;
        self.note_undone(undone.flatten());
        if let Some(end) = self.recorder.after_output(&self.engine, self.commands.settings())? {
            // Freeing the texts now, while they are in the processor's cache, is much cheaper than a page later.
            self.store.drop_texts_before(end);
            memory::tidy(&self.engine.nodes, self.engine.shipped()?)?;
        }
        Ok(())
    }

    fn note_undone(&mut self, undone: Option<Undone>) {
        let Some(Undone { tag, restored }) = undone else { return };
        self.recorder.withdraw(tag, &restored);
        if let Some(planner) = self.planning.planner() {
            planner.note_restored(&restored, &self.store);
        }
    }

    /// `pre_output_filter`: TeX has taken a break.
    pub fn before_output(&mut self, head: Head) -> Result<()> {
        let Self { engine, commands, store, repairer, planning, recorder, .. } = self;
        let (settings, firing) = (commands.settings(), repairer.fire(engine)?);
        commands.hide_presets(engine)?;
        let head = engine.nodes.borrow(head)?;
        let lines = store::tagged_lines(&engine.nodes, head)?;
        store.pass_above(&lines);
        match firing {
            Firing::Call => {
                store.anchor_last(&lines);
                if settings.strategy.minds_output_routine {
                    lines.iter().for_each(|line| store.mark_returned(line.tag));
                }
                self.note_call(head)
            }
            Firing::Gathering => Ok(()),
            Firing::ColumnEnd(outcome) => {
                let number = recorder.end_column(engine, settings, store, &lines, outcome.map(|it| *it))?;
                if let Some(planner) = planning.planner() {
                    let missed = planner.end_column(engine, head, settings, number)?;
                    recorder.note_missed(missed);
                }
                engine.format.stay_last()?;
                recorder.paint(engine, settings, store, &lines)
            }
        }
    }

    /// A package is about to cut a box into columns.
    pub fn before_split(&mut self, split: Split) -> Result<()> {
        let Self { engine, commands, store, planning, recorder, .. } = self;
        columns::repair(engine, commands.settings(), store, planning.planner(), recorder, &split)
    }

    /// A package has joined the last two columns in the box with this number.
    pub fn after_join(&mut self, register: u32) -> Result<()> {
        let undone = self.repairer.rejoin(&self.engine, self.commands.settings(), &mut self.store, register)?;
        self.note_undone(undone);
        Ok(())
    }

    /// This list is about to be shipped out: the only page that is sure to be true.
    pub fn before_shipout(&mut self, head: Head) -> Result<()> {
        let Self { engine, commands, store, planning, recorder, .. } = self;
        let head = engine.nodes.borrow(head)?;
        let contents = shipped::contents(&engine.nodes, store, head)?;
        if let Some(lost_lines) = recorder.judge_page(engine, commands.settings(), store, head, &contents)?
            && let Some(planner) = planning.planner()
            && let Some((paragraph, _)) = contents.lines.iter().find_map(|line| store.find_unshipped(line.tag))
        {
            planner.note_crowded(paragraph.id, lost_lines);
        }
        contents.anchor_letters(engine, store)?;
        contents.forget_in(store);
        Ok(())
    }

    /// `\lwcscenebreak`, in a paragraph or below one.
    pub fn end_scene(&mut self, is_in_paragraph: bool) -> Result<()> {
        // In a box, such as a minipage, it says nothing of the page.
        if self.engine.tex.depth()? == usize::from(is_in_paragraph) {
            self.store.end_scene(is_in_paragraph);
        }
        Ok(())
    }

    /// `\lwcaccept`, `\lwcloose`, or `\lwclines` with its argument. Between paragraphs it is for the next.
    pub fn wish(&mut self, (name, argument, is_between): (String, String, bool)) -> Result<()> {
        let wishes = self.collector.wishes.at(self.engine.tex.depth()? + usize::from(is_between));
        match name.as_str() {
            "accept" => wishes.is_accepted = true,
            "loose" => wishes.may_loosen = true,
            _ => match settings::lines(&argument, &self.engine) {
                Ok(lines) => wishes.lines = Some(lines),
                Err(error) => self.engine.log.complain(&error.to_string())?,
            },
        }
        Ok(())
    }

    /// LaTeX is about to read its `.aux` file, and to write it anew.
    pub fn begin_document(&mut self, (): ()) -> Result<()> {
        if self.commands.settings().is_planning() {
            self.references = OldReferences::read(&self.engine)?;
        }
        Ok(())
    }

    /// The document has ended, but TeX is still reading its file. Editors show only the warnings that are given by now.
    /// Returns whether a rerun is asked for.
    pub fn end_document(&mut self, (): ()) -> Result<bool> {
        self.recorder.end_document(&self.engine, self.commands.settings())?;
        self.close_plan(false)
    }

    /// The end of the job, which may be announced twice.
    pub fn finish(&mut self, (): ()) -> Result<()> {
        (self.collector, self.mender, self.store) = Default::default();
        self.close_plan(self.engine.dialect.was_stopped()?)?;
        self.recorder.finish(&self.engine, self.commands.settings())?;
        mem::take(&mut self.references).put_back(&self.engine)
    }

    /// Writes the next plan if one is due, and returns whether it asks for a rerun.
    fn close_plan(&mut self, was_stopped: bool) -> Result<bool> {
        let (engine, settings) = (&self.engine, self.commands.settings());
        if settings.floats && engine.log.raise(FLOATS_KEY) {
            engine
                .log
                .warn("The key floats only turns plan on, unless it is set in the preamble of a LaTeX document.")?;
        }
        // The job is ending, and freeing a whole book's record would only take time.
        let Some(mut planner) = self.planning.close().map(ManuallyDrop::new) else { return Ok(false) };
        let floats = planner.close_floats();
        self.recorder.note_floats(floats.as_ref().map(FloatBook::report).unwrap_or_default());
        let finish = || planner.finish(engine, settings, floats.as_ref(), &mut self.recorder, was_stopped);
        let asks_for_rerun = host::allocating(Lifetime::Chapter, || engine.log.contain(finish))?.unwrap_or(false);
        self.references.are_due = asks_for_rerun && planner.has_gone_back();
        Ok(asks_for_rerun)
    }

    pub fn failure(&self, error: &Error) -> Result<()> {
        self.engine.log.failure(error)
    }

    pub fn reset(&mut self, (): ()) -> Result<()> {
        self.commands.setup(&self.engine, settings::INITIAL)
    }

    pub fn setup(&mut self, list: String) -> Result<()> {
        self.commands.setup(&self.engine, &list)?;
        self.recorder.configure(&self.engine, self.commands.settings())
    }

    pub fn class_options(&mut self, list: String) -> Result<Vec<String>> {
        self.commands.class_options(&self.engine, &list)
    }

    pub fn suspend(&mut self, step: i32) -> Result<()> {
        self.commands.suspend(step);
        Ok(())
    }

    pub fn is_on(&mut self, name: String) -> Result<bool> {
        Ok(match name.as_str() {
            "microtype" => self.commands.settings().microtype,
            "planning" => self.commands.settings().is_planning(),
            _ => self.commands.is_active(),
        })
    }

    pub fn sabotage(&mut self, (step, panics): (String, bool)) -> Result<()> {
        self.engine.sabotage.arm(step, panics);
        Ok(())
    }
}
