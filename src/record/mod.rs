//! What became of the pages: warnings, the closing summary, draft marks and the report.

mod draft;
mod journal;
pub mod outcome;
pub mod report;
mod summary;

use crate::engine::Engine;
use crate::engine::store::{Store, TaggedLine};
use crate::error::Result;
use crate::settings::Settings;
use draft::Draft;
use journal::{Entry, Journal};
use outcome::{Changed, Outcome};
use std::ops::Range;

/// The last time that the page builder ended a column.
#[derive(Default)]
struct LastColumn {
    /// The tags of its lines.
    tags: Range<u32>,
    /// How many pages had been shipped out, and how many columns have ended since.
    shipped: u32,
    count: u32,
}

/// A break is only proposed when TeX takes it: an output routine may return a page that it does not like, and TeX
/// then breaks it again. It is confirmed once its page has been shipped out, or another column has ended.
#[derive(Default)]
pub struct Recorder {
    last: LastColumn,
    proposed: Option<Entry>,
    /// The confirmed breaks.
    journal: Journal,
    draft: Draft,
}

impl Recorder {
    /// The document has changed its settings.
    pub fn configure(&mut self, engine: &Engine, settings: &Settings) -> Result<()> {
        if settings.report { self.journal.open_report(engine) } else { Ok(()) }
    }

    /// The page builder has ended a column with these lines. Returns its number on the page.
    pub fn end_column(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        store: &Store,
        lines: &[TaggedLine],
        outcome: Option<Outcome>,
    ) -> Result<u32> {
        let is_again = lines.first().is_some_and(|first| self.last.tags.contains(&first.tag));
        let shipped = engine.tex.shipped()?;
        let mut count = if shipped == self.last.shipped { self.last.count } else { 0 };
        if !is_again || count == 0 {
            self.confirm(engine, settings)?;
            count += 1;
        }
        let tags = lines.first().zip(lines.last()).map_or(0..0, |(first, last)| first.tag..last.tag + 1);
        self.last = LastColumn { tags, shipped, count };

        let number = engine.format.column()?.map_or(count, |column| column.number);
        if let Some(outcome) = outcome {
            self.propose(engine, settings, store, outcome, number)?;
        }
        Ok(number)
    }

    /// The output routine has ended. If it has shipped a page out, returns the first tag beyond that page.
    pub fn after_output(&mut self, engine: &Engine, settings: &Settings) -> Result<Option<u32>> {
        if engine.tex.shipped()? == self.last.shipped {
            return Ok(None);
        }
        self.confirm(engine, settings)?;
        Ok(Some(self.last.tags.end))
    }

    /// Notes a break that TeX has taken. It replaces one that has not been confirmed, but keeps its changes.
    pub fn propose(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        store: &Store,
        outcome: Outcome,
        column: u32,
    ) -> Result<()> {
        let mut entry = Entry::new(&outcome, store, engine.tex.shipped()? + 1, column);
        if settings.debug {
            engine.log.inform(&entry.describe())?;
        }
        let earlier = self.proposed.take().filter(Entry::has_changes);
        if outcome.found.is_empty() && outcome.remaining.is_empty() && earlier.is_none() {
            self.planned(settings, outcome.changes);
            return Ok(());
        }
        if settings.show_colours {
            self.draft.tint_break(&outcome);
        }
        if settings.report {
            let last_line = self.draft.probe(outcome.ending.tail.line.map(|line| line.tag()));
            entry.locate(last_line, outcome.changes.iter().map(|changed| self.draft.probe(changed.tags.clone())));
        }
        if let Some(earlier) = earlier {
            entry.take_over(earlier);
        }
        self.proposed = Some(entry);
        Ok(())
    }

    /// The proposed break stands.
    pub fn confirm(&mut self, engine: &Engine, settings: &Settings) -> Result<()> {
        self.proposed.take().map_or(Ok(()), |entry| self.journal.add(&engine.log, settings, entry))
    }

    /// These paragraphs were re-broken ahead of any fault, to follow the plan.
    pub fn planned(&mut self, settings: &Settings, changes: Vec<Changed>) {
        for changed in changes {
            if settings.show_colours {
                self.draft.tint_change(&changed);
            }
            let probe = settings.report.then(|| self.draft.probe(changed.tags.clone()));
            self.journal.add_planned(&changed, probe);
        }
    }

    /// Gives lines whose column is final their colours, costs and probes.
    pub fn paint(&mut self, engine: &Engine, settings: &Settings, store: &Store, lines: &[TaggedLine]) -> Result<()> {
        self.draft.paint(engine, settings.manner(), store, lines)
    }

    /// Writes the summary and the report, once.
    pub fn finish(&mut self, engine: &Engine, settings: &Settings) -> Result<()> {
        self.confirm(engine, settings)?;
        self.journal.close(engine, settings)
    }
}
