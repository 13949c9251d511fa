//! The key `plan`: follow the last run's plan, record this run, and write the next plan.

mod page;
mod paragraph;

use crate::engine::files::JobFile;
use crate::engine::paragraph::Rebroken;
use crate::error::{Error, Result};
use crate::layout::judge::NoBreak;
use crate::layout::solver::Rules;
use crate::plan::book::{Book, FilledColumn};
use crate::plan::follow::Follower;
use crate::plan::policy::{Action, Run};
use crate::plan::{Plan, file};
use crate::session::Session;
use std::hash::{Hash, Hasher};
use xxhash_rust::xxh3::Xxh3;

pub struct Planner {
    follower: Follower,
    record: Book,
    /// The column that TeX is about to end.
    filled: Option<FilledColumn>,
    has_thawed: bool,
    input: Xxh3,
    /// How many paragraphs the old plan had no variants for.
    fresh: usize,
    /// Whether the author has said of any paragraph what may be spent on it.
    accepts_looseness: bool,
}

impl Planner {
    pub fn note_setting(&mut self, id: u32, setting: &Rebroken) {
        self.record.note_setting(id, setting);
    }

    /// The lines by which the spread of this page runs long, once its first column has decided.
    fn spread_offset(&self, page: i64) -> Option<i8> {
        let last = self.record.columns.last().filter(|last| last.column.page.div_euclid(2) == page.div_euclid(2))?;
        Some(last.planned.offset)
    }
}

impl Session {
    fn load_plan(&self) -> Result<Plan> {
        let engine = &self.engine;
        let job = JobFile::new(engine, file::EXTENSION)?;
        let problem = match job.read(file::LARGEST) {
            Ok(None) => return engine.log.missing_file(job.path()).map(|()| Plan::default()),
            Ok(Some(bytes)) => match file::read(&bytes) {
                Ok(plan) => return Ok(plan),
                Err(damage) => damage.to_string(),
            },
            Err(Error::File(problem)) => problem,
            Err(error) => return Err(error),
        };
        engine.log.warn(&format!("The plan {} is ignored: {problem}. This run makes a fresh one.", job.name))?;
        Ok(Plan::default())
    }

    pub(super) fn finish_plan(&mut self) -> Result<()> {
        let Some(Planner { follower, record, has_thawed, mut input, fresh, accepts_looseness, .. }) =
            self.planner.take()
        else {
            return Ok(());
        };
        let (old, settings) = (&follower.plan, &self.settings);
        let rules = Rules {
            fill: settings.fill,
            may_stretch: settings.may_stretch(),
            may_move_headings: settings.no_break == NoBreak::Keep,
            accepts_looseness,
            last_page_lines: settings.book.last_page_lines,
            spreads: settings.book.spreads,
            balance: settings.book.balance,
        };
        (Plan::PRICES, rules, settings.book, record.columns.iter().map(|filled| filled.column.frame.goal).max())
            .hash(&mut input);
        let run = Run { input: input.finish(), has_missed: follower.has_missed, has_thawed };
        let rules = match old.history.action(run) {
            Action::Keep => return Ok(()),
            Action::Solve => Some(rules),
            Action::Record => None,
        };
        let clock = std::time::Instant::now();
        let (plan, is_better) = record.plan(rules);
        if settings.debug {
            let (columns, seconds) = (record.columns.len(), clock.elapsed().as_secs_f64());
            self.engine
                .log
                .inform(&format!("Planned {columns} columns in {seconds:.2} s; broke {fresh} paragraphs afresh."))?;
        }
        let plan = Plan { history: old.history.next(run.input, is_better), prices: Plan::PRICES, ..plan };
        JobFile::new(&self.engine, file::EXTENSION)?.write(&file::write(&plan))?;
        if is_better { self.engine.log.warn("Rerun to get the planned page breaks right.") } else { Ok(()) }
    }
}
