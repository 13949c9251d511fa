//! What became of the pages: warnings, the closing summary, draft marks and the report.

mod cut;
mod draft;
mod entry;
mod heed;
mod journal;
mod marks;
pub mod outcome;
mod proposal;
pub mod report;
mod stubs;
mod summary;

use crate::engine::Engine;
use crate::engine::nodes::Node;
use crate::engine::page::shipped::{self, Contents, ShippedLine};
use crate::engine::paragraph::store::{Store, TaggedLine};
use crate::error::{Error, Result};
use crate::layout::model::builder::{AWFUL, Side};
use crate::layout::model::item::{INFINITE, Sp};
use crate::layout::rules::ending::Ending;
use crate::layout::rules::fault::{Fault, Faults};
use crate::settings::Settings;
use cut::{Cut, Flow};
use draft::Draft;
use entry::{Entry, Located, PageName};
pub use heed::Heed;
use journal::Journal;
use marks::{MarkedLines, Marks};
use outcome::{Changed, Outcome, Reason};
use proposal::Proposal;
use std::collections::BTreeMap;
use std::mem;
use std::ops::Range;

/// Why a paragraph is re-broken with no break in sight.
#[derive(Clone, Copy)]
pub enum Purpose {
    Plan,
    Stub,
}

/// The last time that the page builder ended a column.
#[derive(Default)]
struct LastColumn {
    /// The tags of its lines.
    tags: Range<u32>,
    /// How many pages had been shipped out, and how many columns have ended since.
    shipped: u32,
    count: u32,
}

/// A break is only proposed when TeX takes it: an output routine may return the page, join it to another, or cut it
/// elsewhere. What is recorded is what the shipped page has.
#[derive(Default)]
pub struct Recorder {
    last: LastColumn,
    proposals: Vec<Proposal>,
    /// Cuts in boxed paragraphs, by the tag of the next line. A macro may have thrown that away, and then none counts.
    awaited: BTreeMap<u32, Entry>,
    /// The last page that we have seen on its way out.
    judged: u32,
    heed: Heed,
    marks: Marks,
    journal: Journal,
    draft: Draft,
}

impl Recorder {
    /// The document has changed its settings.
    pub fn configure(&mut self, engine: &Engine, settings: &Settings) -> Result<()> {
        if settings.report { self.journal.open_report(engine) } else { Ok(()) }
    }

    pub fn heed(&self) -> Heed {
        self.heed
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
        let shipped = engine.shipped()?;
        let mut count = if shipped == self.last.shipped { self.last.count } else { 0 };
        if !is_again || count == 0 {
            count += 1;
        }
        let tags = lines.first().zip(lines.last()).map_or(0..0, |(first, last)| first.tag..last.tag + 1);
        self.last = LastColumn { tags, shipped, count };

        let number = engine.format.column()?.map_or(count, |column| column.number);
        match (outcome, lines.last()) {
            (Some(outcome), _) => self.propose(engine, settings, store, outcome, number, lines)?,
            (None, Some(last)) => {
                let is_forced = engine.tex.get::<i32>("outputpenalty")? <= -INFINITE;
                self.add(Proposal { tag: Some(last.tag), is_forced, ..Proposal::default() });
            }
            (None, None) => {}
        }
        Ok(number)
    }

    /// Notes a break that the search has judged, and that TeX has taken below these lines.
    pub fn propose(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        store: &Store,
        outcome: Outcome,
        column: u32,
        lines: &[TaggedLine],
    ) -> Result<()> {
        let page = PageName { physical: engine.shipped()? + 1, printed: outcome.page.clone() };
        for changed in &outcome.changes {
            self.proposals.iter_mut().for_each(|earlier| earlier.follow_change(changed));
        }
        let changes = outcome.changes.iter().map(|changed| self.locate(settings, changed)).collect();
        let mut entry = Entry::foreseen(&outcome, store, page, column, changes);
        if settings.debug {
            engine.log.inform(&entry.describe())?;
        }
        let Ending { tail, totals, has_inserts, .. } = outcome.ending;
        // The boxes below the last line of text may be the lines of a heading.
        let tag = match (tail.boxed, lines.last()) {
            (Some(boxed), _) => Some(boxed.tag),
            (None, Some(last)) if tail.boxes > 0 => Some(last.tag),
            _ => tail.line.map(|line| line.tag()),
        };
        let is_forced = totals.is_forced();
        let may_be_cramped = totals.cost != AWFUL && (has_inserts || totals.is_cramped);
        let mut proposal = Proposal { tag, is_forced, may_be_cramped, ..Proposal::default() };
        if outcome.found.is_empty() && outcome.remaining.is_empty() {
            entry.changes.into_iter().for_each(|change| self.journal.add_planned(change));
        } else {
            if settings.show_colours {
                proposal.tinted = self.draft.tint_break(&outcome);
            }
            entry.last_line = self.draft.probe(settings, tag);
            proposal.entry = Some(entry);
        }
        self.add(proposal);
        Ok(())
    }

    fn add(&mut self, mut proposal: Proposal) {
        if let Some(same) = self.proposals.iter().position(|it| it.tag.is_some() && it.tag == proposal.tag) {
            proposal.follow(self.proposals.remove(same));
        }
        if proposal.tag.is_some() || proposal.entry.is_some() {
            self.proposals.push(proposal);
        }
    }

    /// The break after this line will not be made, and these paragraphs have their old lines again.
    pub fn withdraw(&mut self, tag: u32, restored: &[Changed]) {
        let Some(proposal) = self.proposals.iter_mut().find(|it| it.tag == Some(tag)) else { return };
        self.draft.erase(mem::take(&mut proposal.tinted));
        restored.iter().for_each(|changed| self.draft.forget(changed.paragraph..changed.tags.end + 2));
        if let Some(entry) = &mut proposal.entry {
            entry.changes.retain(|change| restored.iter().all(|it| it.paragraph != change.paragraph));
        }
        proposal.entry.take_if(|entry| !entry.has_changes());
    }

    /// A page with this list and its contents is about to be shipped out.
    pub fn judge_page(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        store: &Store,
        head: Option<Node>,
        Contents { lines, marks }: &Contents,
    ) -> Result<()> {
        self.judged = engine.shipped()? + 1;
        let at_foot = self.judge_foot(engine, store, head, lines, marks)?;
        let side = Side::of(engine.format.page_number()?);
        let mut cuts = cut::cuts(&engine.nodes, store, lines, side, &settings.rules())?;
        self.note_heed(&cuts);
        let mut entries = self.check_proposals(engine, store, lines, &mut cuts)?;
        cuts.retain(|cut| !cut.faults.is_empty());

        if !entries.is_empty() || !cuts.is_empty() {
            let page = PageName { physical: self.judged, printed: engine.format.page_label()? };
            entries.iter_mut().for_each(|entry| entry.page = page.clone());
            for cut in cuts {
                if settings.show_colours {
                    self.draft.tint_failure(&cut.failed);
                }
                let (tag, flow) = (cut.tag, cut.flow);
                let entry = Entry::unforeseen(cut, page.clone(), self.draft.probe(settings, [tag]));
                if flow == Flow::Main { entries.push(entry) } else { drop(self.awaited.insert(tag + 1, entry)) }
            }
        }
        entries.extend(lines.iter().filter_map(|line| self.awaited.remove(&line.tag)));
        entries.extend(at_foot);
        entries.sort_by_key(Entry::place);
        entries.into_iter().try_for_each(|entry| self.journal.add(&engine.log, settings, entry))?;
        self.journal.stubs.find(engine, settings, store, lines, &mut self.draft)?;
        self.draft.mark(engine, lines.iter().map(ShippedLine::tagged))
    }

    /// The faults of a page's notes and floats, which TeX makes by itself and no search looks for.
    fn judge_foot(
        &mut self,
        engine: &Engine,
        store: &Store,
        head: Option<Node>,
        lines: &[ShippedLine],
        marks: &[u32],
    ) -> Result<Vec<Entry>> {
        let page = || Ok::<_, Error>(PageName { physical: self.judged, printed: engine.format.page_label()? });
        let mut entries = self.marks.left_behind(marks);
        let cramped = self.proposals.iter().filter(|proposal| proposal.may_be_cramped);
        for line in cramped.filter_map(|proposal| lines.iter().find(|line| Some(line.tag) == proposal.tag)) {
            if shipped::excess(&engine.nodes, head, line.node)?.unwrap_or(0) > engine.tex.get::<Sp>("vfuzz")? {
                let source = store.find_unshipped(line.tag).map(|(it, _)| it.source.clone()).unwrap_or_default();
                entries.push(Entry::left(Faults::of(Fault::Overfull), page()?, line.column, source, Reason::Cramped));
            }
        }
        if let Some(marked) = MarkedLines::among(store, lines) {
            self.marks.remember(page()?, marked);
        }
        Ok(entries)
    }

    /// Notes whether the page with these cuts ends where the page builder had ended it.
    fn note_heed(&mut self, cuts: &[Cut]) {
        let Some(end) = cuts.iter().rfind(|cut| cut.flow == Flow::Main) else { return };
        let is_made = |proposal: &Proposal| cuts.iter().any(|cut| proposal.tag == Some(cut.tag));
        if self.proposals.iter().any(|proposal| proposal.tag == Some(end.tag)) {
            self.heed.kept();
        } else if self.proposals.last().is_some_and(|last| !last.is_forced && last.tag.is_some() && !is_made(last)) {
            self.heed.moved();
        }
    }

    /// Takes out the proposals for these lines, and returns the entries of those that the page bears out.
    fn check_proposals(
        &mut self,
        engine: &Engine,
        store: &Store,
        lines: &[ShippedLine],
        cuts: &mut Vec<Cut>,
    ) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for proposal in mem::take(&mut self.proposals) {
            let Some(line) = lines.iter().rfind(|line| Some(line.tag) == proposal.tag) else {
                self.proposals.push(proposal);
                continue;
            };
            let ends_boxed = line.boxed.is_some() && store.boxed.going_on_after(line.tag).is_none();
            if ends_boxed || cuts.iter().any(|cut| cut.tag == line.tag) {
                entries.extend(proposal.confirmed(line.column, cuts));
            } else {
                self.draft.erase(proposal.tinted);
                self.journal.add_stray(&engine.log, proposal.entry.map(|it| it.changes).unwrap_or_default())?;
            }
        }
        Ok(entries)
    }

    /// The output routine has ended. If it has shipped a page out, returns the first tag beyond its last column.
    pub fn after_output(&mut self, engine: &Engine, settings: &Settings) -> Result<Option<u32>> {
        let shipped = engine.shipped()?;
        if shipped == self.last.shipped {
            return Ok(None);
        }
        if shipped > self.judged {
            engine.log.inform_once(
                "A page was shipped out by the primitive itself, so its breaks are reported as they were foreseen.",
            )?;
            self.trust_proposals(engine, settings)?;
        }
        Ok(Some(self.last.tags.end))
    }

    /// Records the breaks whose lines we have not seen on any page.
    fn trust_proposals(&mut self, engine: &Engine, settings: &Settings) -> Result<()> {
        let mut entries = self.proposals.drain(..).filter_map(|proposal| proposal.entry);
        entries.try_for_each(|entry| self.journal.add(&engine.log, settings, entry))
    }

    /// These new paragraphs were re-broken before the page builder saw them.
    pub fn note_early(&mut self, settings: &Settings, changes: &[Changed], purpose: Purpose) {
        for changed in changes {
            let change = self.locate(settings, changed);
            match purpose {
                Purpose::Plan => self.journal.add_planned(change),
                Purpose::Stub => self.journal.stubs.removed.push(change),
            }
        }
    }

    fn locate(&mut self, settings: &Settings, changed: &Changed) -> Located {
        if settings.show_colours {
            self.draft.tint_change(changed);
        }
        Located::new(changed, self.draft.probe(settings, changed.tags.clone()))
    }

    /// Gives the lines of a column their colours, costs and probes.
    pub fn paint(&mut self, engine: &Engine, settings: &Settings, store: &Store, lines: &[TaggedLine]) -> Result<()> {
        self.draft.mark(engine, lines.iter().copied())?;
        self.draft.label(engine, settings.strategy.manner, store, lines)
    }

    pub fn note_floats(&mut self, floats: Vec<report::Float>) {
        self.journal.floats = floats;
    }

    /// Writes the summary and the report, once.
    pub fn finish(&mut self, engine: &Engine, settings: &Settings) -> Result<()> {
        self.trust_proposals(engine, settings)?;
        self.journal.close(engine, settings)
    }
}
