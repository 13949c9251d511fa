//! The breaks of the pages that have been shipped out, and from them the summary and the report.

use super::draft::Probe;
use super::entry::{Entry, Located};
use super::listed::ListedMarks;
use super::report::{self, Fault, Report, Spread};
use super::stubs::Stubs;
use super::summary::Summary;
use crate::engine::Engine;
use crate::engine::job::files::{JobFile, Name};
use crate::engine::job::log::Log;
use crate::error::{Error, Result};
use crate::layout::model::builder::Side;
use crate::settings::Settings;
use std::mem;

#[derive(Default)]
pub struct Journal {
    breaks: Vec<Entry>,
    planned: Vec<Located>,
    stray: Vec<Located>,
    pub mended: Vec<Located>,
    spreads: Vec<Spread>,
    pub stubs: Stubs,
    pub marks: ListedMarks,
    pub floats: Vec<report::Float>,
    pub depths: Vec<(report::Depth, Probe)>,
    pub moved: Vec<report::MovedPage>,
    pub excess: Option<report::Excess>,
    /// Whether this run has written to the report's file.
    has_report: bool,
    is_closed: bool,
}

impl Journal {
    pub fn add(&mut self, log: &Log, settings: &Settings, entry: Entry) -> Result<()> {
        let Some(entry) = entry.unless_accepted() else { return Ok(()) };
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

    /// The last few entries.
    pub fn latest(&self) -> impl Iterator<Item = &Entry> {
        self.breaks.iter().rev().take(4)
    }

    /// A paragraph that follows the plan.
    pub fn add_planned(&mut self, change: Located) {
        self.planned.push(change);
    }

    /// A page on this side runs long or short.
    pub fn add_spread(&mut self, log: &Log, spread: Spread, side: Side) -> Result<()> {
        if side == Side::Recto && self.spreads.last().is_some_and(|left| left.physical_page + 1 == spread.physical_page)
        {
            return Ok(());
        }
        log.inform(&spread.in_words())?;
        self.spreads.push(spread);
        Ok(())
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
        let Self {
            mut breaks,
            planned,
            stray,
            mended,
            spreads,
            stubs,
            marks,
            floats,
            depths,
            moved,
            excess,
            has_report,
            is_closed,
        } = mem::replace(self, Self { is_closed: true, ..Self::default() });
        if is_closed {
            return Ok(());
        }
        breaks.sort_by_key(Entry::place);
        let (stubs_removed, mended) = mended.into_iter().partition(|change| change.has_removed(Fault::Stub));
        let [planned, stray, stubs_removed, mended] = [planned, stray, stubs_removed, mended]
            .map(|list: Vec<_>| list.into_iter().map(Located::into_change).collect());
        let [lesser_marks, marks] = marks.into_report();
        let report = Report {
            breaks: breaks.into_iter().map(Entry::into_break).collect(),
            planned,
            stray,
            stubs_removed,
            stubs: stubs.into_report(),
            mended,
            marks,
            spreads,
            lesser_marks,
            floats,
            depths: depths.into_iter().map(|(depth, probe)| report::Depth { area: probe.area(), ..depth }).collect(),
            moved,
            excess,
            ..Report::default()
        };
        engine.log.announce(&Summary(&report).to_string())?;
        if !settings.report {
            return if has_report { JobFile::new(engine, report::EXTENSION)?.remove() } else { Ok(()) };
        }
        write(engine, Report { pages: engine.shipped()?, unfinished: engine.dialect.was_stopped()?, ..report })
    }
}

fn write(engine: &Engine, report: Report) -> Result<()> {
    let report = Report { version: report::VERSION, job: Name::of_job(engine)?.to_string(), ..report };
    let text = serde_json::to_string_pretty(&report).map_err(|error| Error::File(error.to_string()))?;
    JobFile::new(engine, report::EXTENSION)?.write((text + "\n").as_bytes())
}
