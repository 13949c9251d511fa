//! The breaks of the pages that have been shipped out, and from them the summary and the report.

use super::entry::{Entry, Located};
use super::report::{self, Report};
use super::stubs::Stubs;
use super::summary::Summary;
use crate::engine::Engine;
use crate::engine::job::files::{JobFile, Name};
use crate::engine::job::log::Log;
use crate::error::{Error, Result};
use crate::settings::Settings;
use std::mem;

#[derive(Default)]
pub struct Journal {
    breaks: Vec<Entry>,
    planned: Vec<Located>,
    stray: Vec<Located>,
    pub stubs: Stubs,
    pub floats: Vec<report::Float>,
    /// Whether this run has written to the report's file.
    has_report: bool,
    is_closed: bool,
}

impl Journal {
    pub fn add(&mut self, log: &Log, settings: &Settings, entry: Entry) -> Result<()> {
        if !entry.remaining().is_empty() {
            entry.explain(log, settings)?;
        }
        let mut recent = self.breaks.iter_mut().rev().take_while(|it| it.page >= entry.page);
        match recent.find(|it| it.has_notes_in(&entry)) {
            Some(same_column) => same_column.absorb(entry),
            None => self.breaks.push(entry),
        }
        Ok(())
    }

    /// A paragraph that follows the plan.
    pub fn add_planned(&mut self, change: Located) {
        self.planned.push(change);
    }

    /// Paragraphs that were re-broken for a break that was not made, and could not be put back.
    pub fn add_stray(&mut self, log: &Log, changes: Vec<Located>) -> Result<()> {
        for change in changes {
            log.inform(&format!(
                "The paragraph at {} was re-broken for a break that the output routine then did not make.",
                change.source()
            ))?;
            self.stray.push(change);
        }
        Ok(())
    }

    /// Puts an unfinished report in the place of the last run's, since ConTeXt and a signal end a run without a word.
    pub fn open_report(&mut self, engine: &Engine) -> Result<()> {
        if mem::replace(&mut self.has_report, true) {
            return Ok(());
        }
        write(engine, Report { unfinished: true, ..Report::default() })
    }

    pub fn close(&mut self, engine: &Engine, settings: &Settings) -> Result<()> {
        let Self { mut breaks, planned, stray, stubs, floats, has_report, is_closed } =
            mem::replace(self, Self { is_closed: true, ..Self::default() });
        if is_closed {
            return Ok(());
        }
        breaks.sort_by_key(Entry::place);
        let mut summary = Summary::new(planned.len(), stubs.counts());
        for entry in &breaks {
            if entry.remaining().is_empty() {
                summary.count_repaired()
            } else {
                summary.count_left(&entry.page.printed)
            }
        }
        engine.log.announce(&summary.to_string())?;
        if !settings.report {
            return if has_report { JobFile::new(engine, report::EXTENSION)?.remove() } else { Ok(()) };
        }
        let (stubs_removed, stubs) = stubs.into_report();
        let report = Report {
            stubs_removed,
            stubs,
            floats,
            pages: engine.shipped()?,
            unfinished: engine.dialect.was_stopped()?,
            breaks: breaks.into_iter().map(Entry::into_break).collect(),
            planned: planned.into_iter().map(Located::into_change).collect(),
            stray: stray.into_iter().map(Located::into_change).collect(),
            ..Report::default()
        };
        write(engine, report)
    }
}

fn write(engine: &Engine, report: Report) -> Result<()> {
    let report = Report { version: report::VERSION, job: Name::of_job(engine)?.to_string(), ..report };
    let text = serde_json::to_string_pretty(&report).map_err(|error| Error::File(error.to_string()))?;
    JobFile::new(engine, report::EXTENSION)?.write((text + "\n").as_bytes())
}
