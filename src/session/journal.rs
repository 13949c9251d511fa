//! What happened at each break: warnings, the closing summary, and the report.

use super::Session;
use super::draft::Tint;
use super::outcome::{Changed, Outcome, Reason};
use crate::engine::files::{self, JobFile};
use crate::engine::paragraph::Exemption;
use crate::error::{Error, Result};
use crate::layout::fault::{Fault, Faults};
use crate::report::{self, Area, Break, Change, Report, counted, in_words};
use std::cell::Cell;
use std::rc::Rc;

/// How many pages the summary names.
const MOST_PAGES: usize = 8;

/// An area that shipout will fill in.
pub type Probe = Rc<Cell<Option<Area>>>;

struct Provisional {
    entry: Break,
    probes: Vec<Probe>,
    remaining: Faults,
    reason: Option<Reason>,
}

#[derive(Default)]
pub struct Journal {
    repaired: usize,
    left: usize,
    planned: usize,
    /// The first pages with faults left, and how many more there are.
    pages: (Vec<String>, usize),
    last_page: String,
    /// Kept only for a report, with a probe for the break and for each paragraph.
    breaks: Vec<(Break, Vec<Probe>)>,
    changes: Vec<(Change, Probe)>,
    /// The latest break. It counts once it is sure that the output routine will not return its page.
    provisional: Option<Provisional>,
    pub is_closed: bool,
}

impl Session {
    /// Records a break that TeX has taken. It replaces one that has not been confirmed, but keeps its changes.
    pub(super) fn publish(&mut self, outcome: Outcome, column: u32) -> Result<()> {
        let Outcome { found, remaining, ending, changes, moved, reason, advice, page } = outcome;
        let last = ending.tail.line;
        let paragraph = last.and_then(|line| self.store.get(line.paragraph));
        let mut entry = Break {
            page,
            physical_page: self.engine.tex.shipped()? + 1,
            column,
            source: paragraph.map(|it| it.source.clone()).unwrap_or_default(),
            found: found.iter().collect(),
            remaining: remaining.iter().collect(),
            paragraphs: changes.iter().map(|(change, _)| change.clone()).collect(),
            reason: (!remaining.is_empty()).then(|| reason.as_ref().unwrap_or(&Reason::NoVariant).to_string()),
            advice: (!remaining.is_empty()).then(|| advice.unwrap_or_else(|| super::advice::general(reason.as_ref()))),
            area: None,
        };
        if self.settings.debug {
            self.engine.log.inform(&describe(&entry))?;
        }
        let earlier = self.journal.provisional.take().filter(|earlier| !earlier.entry.paragraphs.is_empty());
        if found.is_empty() && remaining.is_empty() && earlier.is_none() {
            changes.into_iter().for_each(|changed| self.publish_planned(changed));
            return Ok(());
        }
        self.tint(Tint::Moved, moved);
        if let Some(line) = ending.tail.last_line() {
            let (first, tag) = (line.paragraph, line.tag());
            let ranges = [
                (Fault::Widow, tag + 1..first + line.of),
                (Fault::Orphan, first..tag + 1),
                (Fault::Hyphen, tag..tag + 1),
            ];
            self.tint(
                Tint::Failure,
                ranges.into_iter().filter(|(fault, _)| remaining.has(*fault)).flat_map(|(_, tags)| tags),
            );
        }
        let mut probes = vec![self.probe(last.map(|line| line.tag()))];
        for (_, tags) in changes {
            self.tint(Tint::Expanded, tags.clone());
            probes.push(self.probe(tags));
        }
        if let Some(earlier) = earlier {
            entry.found = earlier.entry.found;
            entry.paragraphs.extend(earlier.entry.paragraphs);
            probes.extend(earlier.probes.into_iter().skip(1));
        }
        self.journal.provisional = Some(Provisional { entry, probes, remaining, reason });
        Ok(())
    }

    /// The latest break stands.
    pub(super) fn confirm(&mut self) -> Result<()> {
        let Some(Provisional { entry, probes, remaining, reason }) = self.journal.provisional.take() else {
            return Ok(());
        };
        self.tally(&entry, remaining, reason.as_ref())?;
        if self.settings.report {
            self.journal.breaks.push((entry, probes));
        }
        Ok(())
    }

    pub(super) fn publish_planned(&mut self, (change, tags): Changed) {
        self.journal.planned += 1;
        self.tint(Tint::Expanded, tags.clone());
        if self.settings.report {
            let probe = self.probe(tags);
            self.journal.changes.push((change, probe));
        }
    }

    fn tally(&mut self, entry: &Break, remaining: Faults, reason: Option<&Reason>) -> Result<()> {
        let journal = &mut self.journal;
        if remaining.is_empty() {
            journal.repaired += 1;
            return Ok(());
        }
        journal.left += 1;
        if std::mem::replace(&mut journal.last_page, entry.page.clone()) != entry.page {
            match &mut journal.pages {
                (pages, _) if pages.len() < MOST_PAGES => pages.push(entry.page.clone()),
                (_, more) => *more += 1,
            }
        }
        let is_expected = match reason {
            Some(Reason::Disabled) => true,
            Some(Reason::LineNumbers) => self.notices.has_said(Exemption::LineNumbers),
            _ => false,
        };
        if remaining.severity() == 0 || (is_expected && !self.settings.is_draft()) {
            return Ok(());
        }
        // People search their logs for these words.
        let (faults, reason) = (in_words(&entry.remaining), entry.reason.as_deref().unwrap_or_default());
        let column = if entry.column > 1 { format!(" in column {}", entry.column) } else { String::new() };
        let (page, source) = (&entry.page, &entry.source);
        self.engine.log.warn(&format!(
            "Widow/Orphan/Broken Hyphen NOT removed on page {page}: {faults}{column} at {source}; {reason}."
        ))
    }

    pub(super) fn close_journal(&mut self) -> Result<()> {
        self.confirm()?;
        let journal = std::mem::replace(&mut self.journal, Journal { is_closed: true, ..Journal::default() });
        let mut summary = format!("{} repaired, {} left", counted(journal.repaired, "break"), journal.left);
        if let (pages @ [_, ..], more) = (journal.pages.0.as_slice(), journal.pages.1) {
            let more = if more > 0 { format!(" and {more} more") } else { String::new() };
            summary += &format!("; see page{} {}{more}", if pages.len() > 1 { "s" } else { "" }, pages.join(", "));
        }
        if journal.planned > 0 {
            summary += &format!("; {} set by plan", counted(journal.planned, "paragraph"));
        }
        self.engine.log.announce(&format!("{summary}."))?;
        if !self.settings.report {
            return Ok(());
        }
        let breaks = journal.breaks.into_iter().map(|(mut entry, probes)| {
            entry.area = probes[0].get();
            entry.physical_page = entry.area.map_or(entry.physical_page, |area| area.page);
            entry.paragraphs.iter_mut().zip(&probes[1..]).for_each(|(change, probe)| change.area = probe.get());
            entry
        });
        let report = Report {
            version: report::VERSION,
            job: files::job_name(&self.engine)?,
            pages: self.engine.tex.shipped()?,
            breaks: breaks.collect(),
            planned: journal
                .changes
                .into_iter()
                .map(|(change, probe)| Change { area: probe.get(), ..change })
                .collect(),
        };
        let text = serde_json::to_string_pretty(&report).map_err(|error| Error::File(error.to_string()))?;
        JobFile::new(&self.engine, report::EXTENSION)?.write(&(text + "\n"))
    }
}

fn describe(entry: &Break) -> String {
    let words = |faults: &[Fault]| if faults.is_empty() { "no fault".to_owned() } else { in_words(faults) };
    let changes = entry.paragraphs.iter().map(|it| format!("; {} by {:+} at cost {}", it.source, it.lines, it.cost));
    let (found, left) = (words(&entry.found), words(&entry.remaining));
    format!("Page {}, column {}: found {found}, left {left}{}.", entry.page, entry.column, changes.collect::<String>())
}
