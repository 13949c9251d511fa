//! What happened at each break: its warning, and its entry in the report.

use super::draft::Probe;
use super::outcome::{Changed, Outcome, Reason};
use super::report::{self, Break, Change, Report, in_words};
use super::summary::Summary;
use crate::engine::Engine;
use crate::engine::exemption::Exemption;
use crate::engine::files::{self, JobFile};
use crate::engine::log::Log;
use crate::engine::store::Store;
use crate::error::{Error, Result};
use crate::layout::fault::{Fault, Faults};
use crate::settings::Settings;
use std::mem;

/// One break, until its page is shipped out and its areas are known.
pub struct Entry {
    reported: Break,
    remaining: Faults,
    reason: Reason,
    last_line: Probe,
    /// One for each of the reported paragraphs.
    paragraphs: Vec<Probe>,
}

impl Entry {
    pub fn new(outcome: &Outcome, store: &Store, physical_page: u32, column: u32) -> Self {
        let (remaining, reason) = (outcome.remaining, outcome.reason.clone().unwrap_or(Reason::NoVariant));
        let paragraph = outcome.ending.tail.line.and_then(|line| store.get(line.paragraph));
        let mut reported = Break {
            page: outcome.page.clone(),
            physical_page,
            column,
            source: paragraph.map(|it| it.source.clone()).unwrap_or_default(),
            found: outcome.found.iter().collect(),
            remaining: remaining.iter().collect(),
            paragraphs: outcome.changes.iter().map(Changed::reported).collect(),
            ..Break::default()
        };
        if !remaining.is_empty() {
            reported.reason = Some(reason.to_string());
            reported.advice = Some(outcome.advice.as_deref().unwrap_or(reason.advice()).to_owned());
        }
        let paragraphs = outcome.changes.iter().map(|_| Probe::default()).collect();
        Self { reported, remaining, reason, last_line: Probe::default(), paragraphs }
    }

    pub fn has_changes(&self) -> bool {
        !self.paragraphs.is_empty()
    }

    /// Its areas will come from these probes.
    pub fn locate(&mut self, last_line: Probe, paragraphs: impl Iterator<Item = Probe>) {
        (self.last_line, self.paragraphs) = (last_line, paragraphs.collect());
    }

    /// It stands for a break that was repaired and then taken back.
    pub fn take_over(&mut self, earlier: Self) {
        self.reported.found = earlier.reported.found;
        self.reported.paragraphs.extend(earlier.reported.paragraphs);
        self.paragraphs.extend(earlier.paragraphs);
    }

    /// A line for the key `debug`.
    pub fn describe(&self) -> String {
        let Break { page, column, found, remaining, paragraphs, .. } = &self.reported;
        let words = |faults: &[Fault]| if faults.is_empty() { "no fault".to_owned() } else { in_words(faults) };
        let change = |it: &Change| format!("; {} by {:+} at cost {}", it.source, it.lines, it.cost);
        let changes: String = paragraphs.iter().map(change).collect();
        format!("Page {page}, column {column}: found {}, left {}{changes}.", words(found), words(remaining))
    }

    /// Says what is left, and why. A short page, or a fault where we were not to act, is worth no warning.
    fn explain(&self, log: &Log, settings: &Settings) -> Result<()> {
        let is_expected = match self.reason {
            Reason::Disabled => true,
            Reason::LineNumbers => Exemption::LineNumbers.is_explained(log),
            _ => false,
        };
        let Break { page, column, source, remaining, .. } = &self.reported;
        let column = if *column > 1 { format!(" in column {column}") } else { String::new() };
        let what = format!("page {page}: {}{column} at {source}; {}.", in_words(remaining), self.reason);
        if self.remaining.severity() == 0 || (is_expected && !settings.is_draft()) {
            return log.inform(&format!("Left on {what}"));
        }
        // People search their logs for these words.
        log.warn(&format!("Widow/Orphan/Broken Hyphen NOT removed on {what}"))
    }

    fn into_break(self) -> Break {
        let mut reported = self.reported;
        reported.area = self.last_line.get();
        reported.physical_page = reported.area.map_or(reported.physical_page, |area| area.page);
        reported.paragraphs.iter_mut().zip(self.paragraphs).for_each(|(change, probe)| change.area = probe.get());
        reported
    }
}

#[derive(Default)]
pub struct Journal {
    summary: Summary,
    /// These two are kept only for a report.
    breaks: Vec<Entry>,
    planned: Vec<(Change, Probe)>,
    /// Whether this run has written to the report's file.
    has_report: bool,
    is_closed: bool,
}

impl Journal {
    pub fn add(&mut self, log: &Log, settings: &Settings, entry: Entry) -> Result<()> {
        if entry.remaining.is_empty() {
            self.summary.count_repaired();
        } else {
            self.summary.count_left(&entry.reported.page);
            entry.explain(log, settings)?;
        }
        if settings.report {
            self.breaks.push(entry);
        }
        Ok(())
    }

    /// A paragraph that follows the plan. It comes with a probe if it is to be reported.
    pub fn add_planned(&mut self, changed: &Changed, probe: Option<Probe>) {
        self.summary.count_planned();
        self.planned.extend(probe.map(|probe| (changed.reported(), probe)));
    }

    /// Puts an unfinished report in the place of the last run's, since ConTeXt and a signal end a run without a word.
    pub fn open_report(&mut self, engine: &Engine) -> Result<()> {
        if mem::replace(&mut self.has_report, true) {
            return Ok(());
        }
        write(engine, Report { unfinished: true, ..Report::default() })
    }

    pub fn close(&mut self, engine: &Engine, settings: &Settings) -> Result<()> {
        let Self { summary, breaks, planned, has_report, is_closed } =
            mem::replace(self, Self { is_closed: true, ..Self::default() });
        if is_closed {
            return Ok(());
        }
        engine.log.announce(&summary.to_string())?;
        if !settings.report {
            return if has_report { JobFile::new(engine, report::EXTENSION)?.remove() } else { Ok(()) };
        }
        let report = Report {
            pages: engine.tex.shipped()?,
            unfinished: engine.tex.was_stopped()?,
            breaks: breaks.into_iter().map(Entry::into_break).collect(),
            planned: planned.into_iter().map(|(change, probe)| Change { area: probe.get(), ..change }).collect(),
            ..Report::default()
        };
        write(engine, report)
    }
}

fn write(engine: &Engine, report: Report) -> Result<()> {
    let report = Report { version: report::VERSION, job: files::job_name(engine)?, ..report };
    let text = serde_json::to_string_pretty(&report).map_err(|error| Error::File(error.to_string()))?;
    JobFile::new(engine, report::EXTENSION)?.write(&(text + "\n"))
}
