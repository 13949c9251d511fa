//! One break with a fault, found or left: its message, and its part of the report.

use super::cut::Cut;
use super::draft::Probe;
use super::outcome::{Changed, Outcome, Reason};
use super::report::{Break, Change, in_words};
use crate::engine::job::log::Log;
use crate::engine::job::source::Source;
use crate::engine::paragraph::exemption::Exemption;
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::layout::rules::fault::{Fault, Faults};
use crate::layout::rules::prices::PRICES;
use crate::settings::Settings;

/// A page by its printed number and its place in the file.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct PageName {
    pub physical: u32,
    pub printed: String,
}

/// A re-broken paragraph, whose area is known once its page is shipped out.
pub struct Located {
    pub paragraph: u32,
    change: Change,
    probe: Probe,
}

impl Located {
    pub fn new(changed: &Changed, probe: Probe) -> Self {
        Self { paragraph: changed.paragraph, change: changed.reported(), probe }
    }

    pub fn source(&self) -> &Source {
        &self.change.source
    }

    pub fn has_removed(&self, kind: Fault) -> bool {
        self.change.removed.contains(&kind)
    }

    pub fn into_change(self) -> Change {
        Change { area: self.probe.area(), ..self.change }
    }
}

pub struct Entry {
    pub page: PageName,
    pub last_line: Probe,
    pub changes: Vec<Located>,
    column: u32,
    source: Source,
    found: Faults,
    remaining: Faults,
    reason: Reason,
    advice: Option<String>,
}

impl Entry {
    /// A break that the search has judged.
    pub fn foreseen(outcome: &Outcome, store: &Store, page: PageName, column: u32, changes: Vec<Located>) -> Self {
        let tail = outcome.ending.tail;
        let boxed = tail.boxed.and_then(|line| store.boxed.find(line.tag)).map(|kept| &kept.paragraph.source);
        let main = tail.line.and_then(|line| store.get(line.paragraph)).map(|paragraph| &paragraph.source);
        Self {
            page,
            column,
            source: boxed.or(main).or(outcome.source.as_ref()).cloned().unwrap_or_default(),
            found: outcome.found - outcome.remaining.lesser(),
            remaining: outcome.remaining - outcome.remaining.lesser(),
            reason: outcome.reason.clone().unwrap_or(Reason::NoVariant),
            advice: outcome.advice.clone(),
            last_line: Probe::default(),
            changes,
        }
    }

    /// A break that shows only on the shipped page.
    pub fn unforeseen(Cut { column, faults, source, reason, .. }: Cut, page: PageName, last_line: Probe) -> Self {
        Self { last_line, ..Self::left(faults, page, column, source, reason) }
    }

    /// Faults that no search has seen, and that are left as they were found.
    pub fn left(faults: Faults, page: PageName, column: u32, source: Source, reason: Reason) -> Self {
        let (found, remaining, last_line) = (faults, faults, Probe::default());
        Self { page, column, source, found, remaining, reason, advice: None, last_line, changes: Vec::new() }
    }

    pub fn has_changes(&self) -> bool {
        !self.changes.is_empty()
    }

    pub fn remaining(&self) -> Faults {
        self.remaining
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty() && self.remaining.is_empty()
    }

    /// Whether it has this fault left on the page with this physical number, and in this column if one is given.
    pub fn has_left(&self, fault: Fault, (page, column): (u32, Option<u32>)) -> bool {
        self.remaining.has(fault) && self.page.physical == page && column.is_none_or(|column| column == self.column)
    }

    /// The entry without the faults that the author has accepted, if it has anything else to tell.
    pub fn unless_accepted(self) -> Option<Self> {
        if !self.source.is_accepted {
            return Some(self);
        }
        let found = self.found - self.remaining;
        (!found.is_empty() || self.has_changes()).then(|| Self { found, remaining: Faults::default(), ..self })
    }

    pub fn set_source(&mut self, source: Source) {
        self.source = source;
    }

    /// It follows a repair of the same break.
    pub fn after(mut self, earlier: Self) -> Self {
        self.changes.extend(earlier.changes);
        Self { found: earlier.found, ..self }
    }

    /// The entry if these are the faults on its page. A fault that was only foreseen has not been repaired.
    pub fn shipped_with(mut self, faults: Faults) -> Option<Self> {
        if !(faults - self.remaining).is_empty() {
            (self.reason, self.advice) = (Reason::Unforeseen, None);
        }
        self.found = (self.found - (self.remaining - faults)) | (faults - self.remaining);
        self.remaining = faults;
        (!self.found.is_empty() || self.has_changes()).then_some(self)
    }

    /// Whether the other's faults are below the text of this one's column.
    pub fn has_notes_in(&self, other: &Self) -> bool {
        (&self.page, self.column) == (&other.page, other.column) && other.found.in_text().is_empty()
    }

    pub fn absorb(&mut self, other: Self) {
        if self.remaining.is_empty() {
            (self.source, self.reason, self.advice) = (other.source, other.reason, other.advice);
        }
        (self.found, self.remaining) = (self.found | other.found, self.remaining | other.remaining);
    }

    /// A line for the key `debug`.
    pub fn describe(&self) -> String {
        let words = |faults: Faults| if faults.is_empty() { "no fault".to_owned() } else { words(faults) };
        let change = |Located { change, .. }: &Located| {
            let spacing =
                if change.tracking == 0 { String::new() } else { format!(" with tracking {:+}", change.tracking) };
            format!("; {} by {:+} at cost {}{spacing}", change.source, change.lines, change.cost)
        };
        let changes: String = self.changes.iter().map(change).collect();
        let Self { page, column, found, remaining, .. } = self;
        format!("Page {}, column {column}: found {}, left {}{changes}.", page.printed, words(*found), words(*remaining))
    }

    /// Says what is left, and why. A short page, or a fault where we were not to act, is worth no warning.
    pub fn explain(&self, log: &Log, settings: &Settings) -> Result<()> {
        let Self { page, column, source, remaining, reason, .. } = self;
        let is_expected = match reason {
            Reason::Disabled | Reason::Forced => true,
            Reason::LineNumbers => Exemption::LineNumbers.is_explained(log),
            _ => false,
        };
        let column = if *column > 1 { format!(" in column {column}") } else { String::new() };
        let what = format!("page {}: {}{column} at {source}; {reason}.", page.printed, words(*remaining));
        if !PRICES.is_grave(*remaining) || (is_expected && !settings.is_draft()) {
            return log.inform(&format!("Left on {what}"));
        }
        // People search their logs for these words.
        log.warn(&format!("Widow/Orphan/Broken Hyphen NOT removed on {what}"))
    }

    pub fn place(&self) -> (u32, u32) {
        (self.page.physical, self.column)
    }

    pub fn into_break(self) -> Break {
        let (area, is_left) = (self.last_line.area(), !self.remaining.is_empty());
        Break {
            page: self.page.printed,
            physical_page: area.map_or(self.page.physical, |area| area.page),
            column: self.column,
            source: self.source,
            found: self.found.iter().collect(),
            remaining: self.remaining.iter().collect(),
            paragraphs: self.changes.into_iter().map(Located::into_change).collect(),
            reason: is_left.then(|| self.reason.to_string()),
            advice: is_left.then(|| self.reason.with_last_word(self.advice.as_deref())),
            area,
        }
    }
}

fn words(faults: Faults) -> String {
    in_words(&Vec::from_iter(faults.iter()))
}
