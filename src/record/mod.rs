//! What became of the pages: warnings, the closing summary, draft marks and the report.

mod cut;
mod draft;
mod entry;
mod heed;
mod journal;
mod listed;
mod marks;
pub mod outcome;
mod proposal;
pub mod report;
mod stubs;
mod summary;
mod whole;

use crate::engine::Engine;
use crate::engine::nodes::Node;
use crate::engine::page::shipped::{self, Contents, ShippedLine};
use crate::engine::paragraph::Paragraph;
use crate::engine::paragraph::store::{Store, TaggedLine};
use crate::error::Result;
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
use whole::Finding;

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
    /// What is wrong with it if it is the last.
    if_last_page: Option<Entry>,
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
        let mut proposal = Proposal {
            tag,
            is_forced,
            may_be_cramped,
            lesser: outcome.remaining.lesser(),
            offset: outcome.offset,
            ..Proposal::default()
        };
        if entry.is_empty() {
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

    /// The column that has just ended is the last of a chapter or a spread, and misses these rules.
    pub fn note_missed(&mut self, missed: Faults) {
        if let Some(last) = self.proposals.last_mut() {
            last.missed = missed;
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

    /// A page with this list and its contents is about to be shipped out. If its margins are at fault, returns how
    /// many of their lines are off the paper.
    pub fn judge_page(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        store: &Store,
        head: Option<Node>,
        Contents { lines, marks }: &Contents,
    ) -> Result<Option<u32>> {
        self.judged = engine.shipped()? + 1;
        let mut at_foot = self.judge_foot(engine, store, head, lines, marks)?;
        let (in_margins, lost_lines) = whole::in_margins(engine, store, head, lines)?;
        let is_crowded = !in_margins.is_empty();
        at_foot.extend(self.judge_last_page(engine, store, lines)?);
        self.journal.marks.find(engine, settings, store, (lines, &self.proposals), &mut self.draft)?;
        let side = Side::of(engine.format.page_number()?);
        self.note_spread(engine, settings, lines, side)?;
        if settings.report {
            self.note_depth(engine, settings, lines, side)?;
        }
        self.note_boxed_mends(settings, store, lines);
        let mut cuts = cut::cuts(&engine.nodes, store, lines, side, &settings.rules())?;
        self.note_heed(&cuts);
        let mut entries = self.check_proposals(engine, store, lines, &mut cuts)?;
        cuts.retain(|cut| !cut.faults.is_empty() && !cut.source.is_accepted);

        if !entries.is_empty() || !cuts.is_empty() {
            let page = self.page(engine)?;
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
        // The search has reported those scene breaks that it knew of.
        let mut at_scenes =
            if settings.rules().counts_headings { whole::at_scene_breaks(store, lines) } else { Vec::new() };
        at_scenes.retain(|finding| {
            let before =
                if finding.column > 1 { (self.judged, Some(finding.column - 1)) } else { (self.judged - 1, None) };
            !entries.iter().chain(self.journal.latest()).any(|entry| entry.has_left(Fault::SceneBreak, before))
        });
        for Finding { fault, column, source, reason } in in_margins.into_iter().chain(at_scenes) {
            at_foot.push(Entry::left(Faults::of(fault), self.page(engine)?, column, source, reason));
        }
        entries.extend(at_foot);
        entries.sort_by_key(Entry::place);
        entries.into_iter().try_for_each(|entry| self.journal.add(&engine.log, settings, entry))?;
        self.journal.stubs.find(engine, settings, store, lines, &mut self.draft)?;
        self.draft.mark(engine, lines.iter().map(ShippedLine::tagged))?;
        Ok(is_crowded.then_some(lost_lines))
    }

    /// The page that is being judged.
    fn page(&self, engine: &Engine) -> Result<PageName> {
        Ok(PageName { physical: self.judged, printed: engine.format.page_label()? })
    }

    /// Lists the page with these lines if it runs long or short. Draft mode colours its last line.
    fn note_spread(&mut self, engine: &Engine, settings: &Settings, lines: &[ShippedLine], side: Side) -> Result<()> {
        let is_altered = |it: &&Proposal| it.offset != 0 && lines.iter().any(|line| Some(line.tag) == it.tag);
        let Some(&Proposal { tag, offset, .. }) = self.proposals.iter().rfind(is_altered) else { return Ok(()) };
        if settings.show_colours {
            self.draft.tint_moved(tag);
        }
        let PageName { physical, printed } = self.page(engine)?;
        self.journal.add_spread(
            &engine.log,
            report::Spread { page: printed, physical_page: physical, lines: offset },
            side,
        )
    }

    fn note_depth(&mut self, engine: &Engine, settings: &Settings, lines: &[ShippedLine], side: Side) -> Result<()> {
        let main = Vec::from_iter(lines.iter().filter(|line| line.boxed.is_none()));
        let lines = main.chunk_by(|a, b| a.column == b.column).map(|column| column.len() as u32).collect();
        let PageName { physical, printed } = self.page(engine)?;
        let depth =
            report::Depth { page: printed, physical_page: physical, recto: side == Side::Recto, lines, area: None };
        self.journal.depths.push((depth, self.draft.probe(settings, main.last().map(|line| line.tag))));
        Ok(())
    }

    /// Entries if the page ends a chapter with too few lines, or a spread unevenly. Its columns need be level only if no
    /// other follows.
    fn judge_last_page(&mut self, engine: &Engine, store: &Store, lines: &[ShippedLine]) -> Result<Vec<Entry>> {
        let Some(last) = lines.iter().rfind(|line| line.boxed.is_none()) else { return Ok(Vec::new()) };
        let missed =
            self.proposals.iter().find(|it| it.tag == Some(last.tag)).map_or(Faults::default(), |it| it.missed);
        let entry = |fault, reason| -> Result<_> {
            let Some((paragraph, _)) = store.find_unshipped(last.tag).filter(|_| missed.has(fault)) else {
                return Ok(None);
            };
            let (page, source) = (self.page(engine)?, paragraph.source.clone());
            Ok(Some(Entry::left(Faults::of(fault), page, last.column, source, reason)))
        };
        let short = entry(Fault::ShortLastPage, Reason::GaveWay("lastpagelines"))?;
        let uneven = entry(Fault::UnevenSpread, Reason::Uneven)?;
        self.if_last_page = entry(Fault::Unbalanced, Reason::GaveWay("balance"))?;
        Ok(short.into_iter().chain(uneven).collect())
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
        let mut entries = self.marks.left_behind(marks);
        let cramped = self.proposals.iter().filter(|proposal| proposal.may_be_cramped);
        for line in cramped.filter_map(|proposal| lines.iter().find(|line| Some(line.tag) == proposal.tag)) {
            if shipped::excess(&engine.nodes, head, line.node)?.unwrap_or(0) > engine.tex.get::<Sp>("vfuzz")? {
                let main = store.find_unshipped(line.tag).map(|(it, _)| &it.source);
                let source = main.or(store.boxed.find(line.tag).map(|it| &it.paragraph.source));
                let source = source.map_or_else(|| engine.source_here(), |source| Ok(source.clone()))?;
                entries.push(Entry::left(
                    Faults::of(Fault::Overfull),
                    self.page(engine)?,
                    line.column,
                    source,
                    Reason::Cramped,
                ));
            }
        }
        if let Some(marked) = MarkedLines::among(store, lines) {
            self.marks.remember(self.page(engine)?, marked);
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

    /// These new paragraphs were re-broken for the plan, before the page builder saw them.
    pub fn note_planned(&mut self, settings: &Settings, changes: &[Changed]) {
        for changed in changes {
            let change = self.locate(settings, changed);
            self.journal.add_planned(change);
        }
    }

    /// This new paragraph of the main text may have been mended.
    pub fn note_mend(&mut self, settings: &Settings, paragraph: &Paragraph) {
        if let Some(mend) = &paragraph.mend {
            let tags = paragraph.id..paragraph.id + paragraph.lines;
            let change = self.locate(settings, &Changed::mended(&paragraph.source, tags, mend));
            self.journal.mended.push(change);
        }
    }

    /// Macros set many boxes only to measure them, so a mend in one counts once a page has its first line.
    fn note_boxed_mends(&mut self, settings: &Settings, store: &Store, lines: &[ShippedLine]) {
        let firsts = lines.iter().filter(|line| line.boxed.is_some_and(|boxed| boxed.is_first));
        for kept in firsts.filter_map(|line| store.boxed.find(line.tag)) {
            if let Some(mend) = &kept.paragraph.mend {
                let tags = *kept.tags.start()..kept.tags.end() + 1;
                let change = self.locate(settings, &Changed::mended(&kept.paragraph.source, tags, mend));
                self.journal.mended.push(change);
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

    pub fn note_moved(&mut self, pages: Vec<report::MovedPage>) {
        self.journal.moved = pages;
    }

    pub fn note_excess(&mut self, excess: Option<report::Excess>) {
        self.journal.excess = excess;
    }

    /// The last page has been shipped out.
    pub fn end_document(&mut self, engine: &Engine, settings: &Settings) -> Result<()> {
        self.if_last_page.take().map_or(Ok(()), |entry| self.journal.add(&engine.log, settings, entry))
    }

    /// Writes the summary and the report, once.
    pub fn finish(&mut self, engine: &Engine, settings: &Settings) -> Result<()> {
        self.end_document(engine, settings)?;
        self.trust_proposals(engine, settings)?;
        self.journal.close(engine, settings)
    }
}
