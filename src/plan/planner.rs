//! The key `plan`: follow the last run's plan, note this run's pages, and write the next plan.

mod finish;
mod floats;
mod frozen;
mod limit;
mod mends;

use super::book::{Book, BookParagraph, FilledColumn};
use super::follow::{Follower, Match, Passed};
use super::format::build::Overrun;
use super::format::{StoredEnding, StoredMend, StoredParagraph, StoredVariants};
use super::frozen::proofs::Proofs;
use super::last_page;
use super::spread;
use super::store::{OldFile, read_plan};
use crate::engine::Engine;
use crate::engine::nodes::Node;
use crate::engine::paragraph::sketch::Sketch;
use crate::engine::paragraph::store::Store;
use crate::engine::paragraph::{Paragraph, Rebroken};
use crate::error::Result;
use crate::host::{self, Lifetime};
use crate::layout::model::column::TailKey;
use crate::layout::model::item::Item;
use crate::layout::model::style::Parts;
use crate::layout::rules::fault::{Fault, Faults};
use crate::plan::floats::ledger::Ledger;
use crate::plan::format::key::{Fingerprint, Input, Key};
use crate::record::outcome::Changed;
use crate::settings::Settings;
use std::rc::Rc;

pub struct Planner {
    old_file: OldFile,
    /// Whether the document sets only some of its parts on purpose.
    is_partial: bool,
    follower: Follower,
    book: Book,
    mends: Vec<StoredMend>,
    /// The column that TeX is about to end.
    foreseen: Option<FilledColumn>,
    /// Whether the old plan has had a say in any paragraph.
    was_guided: bool,
    /// Whether any column has been noted without its items, which no solver can do without.
    is_abridged: bool,
    proofs: Proofs,
    /// What the latest plan has found of a book that does not fit into `maxpages`.
    overrun: Option<Overrun>,
    has_gone_back: bool,
    /// The wording and parameters of the paragraphs so far.
    input: Input,
    /// The files in which they begin.
    files: Vec<Rc<str>>,
    /// Whether the author has said of any paragraph what may be spent on it.
    accepts_looseness: bool,
    /// With the key `floats`, in a format that lets us place them.
    ledger: Option<Ledger>,
    /// Whether the text below the last column's break is still being gathered, and whether it is to start on a recto.
    is_joining: bool,
    wants_recto: bool,
}

/// What the old plan has for a paragraph of this run.
pub struct Met {
    key: Key,
    matched: Match,
    is_free: bool,
    /// Its variants, if their prices still hold.
    pub variants: Option<StoredVariants>,
    /// The one to use now.
    pub chosen: Option<Rebroken>,
    /// Whether a column of the next plan may end in it, on words that the old plan does not have.
    pub needs_sketch: bool,
}

/// A paragraph's variants, and how they were priced.
pub struct Variants {
    pub list: StoredVariants,
    pub is_priced_by_hook: bool,
    pub accepts_looseness: bool,
    pub sketch: Option<Sketch>,
}

impl Planner {
    pub(super) fn load(engine: &Engine, settings: &Settings) -> Result<Self> {
        let (plan, old_file) = read_plan(engine)?;
        let (plan, proofs) = Proofs::begin(engine, settings, plan)?;
        Ok(Self {
            old_file,
            is_partial: engine.format.is_partial()?,
            follower: Follower::new(plan),
            book: Book::default(),
            mends: Vec::new(),
            foreseen: None,
            was_guided: false,
            is_abridged: false,
            proofs,
            overrun: None,
            has_gone_back: false,
            files: Vec::new(),
            input: Input::default(),
            accepts_looseness: false,
            ledger: None,
            is_joining: false,
            wants_recto: false,
        })
    }

    /// Finds the run's next paragraph in the old plan.
    pub fn meet(&mut self, fingerprint: &Fingerprint, preset_penalty: i64) -> Met {
        let (key, follower) = (fingerprint.key(), &mut self.follower);
        let (is_outdated, is_freezing) = (follower.plan().is_outdated(), follower.frozen().freeze.is_on());
        let mut known_as = key.whole;
        if follower.plan().has_former_keys() && !follower.plan().paragraphs.is_empty() {
            known_as = fingerprint.former_keys(preset_penalty).find(|&it| follower.knows(it)).unwrap_or(known_as);
        }
        // A line of the contents that gets another page number may become just like some other line. Under `freeze` it
        // matters more to find the place again at once after an edit.
        let is_entry = fingerprint.is_one_line() && !is_freezing;
        let matched = if is_entry { follower.meet_in_turn(known_as) } else { follower.meet(known_as) };
        // Parts that are left out on purpose keep their page numbers, so the others can stay frozen.
        follower.skip_to(matched, self.is_partial);
        let is_free = follower.is_free(matched.index);
        self.proofs.note_paragraph(self.book.latest().map(|(_, before)| before), matched);
        self.was_guided |= !is_free;
        let mut met = Met { key, matched, is_free, variants: None, chosen: None, needs_sketch: false };
        if let Some(entry) = follower.entry(matched) {
            if !is_outdated {
                met.variants = Some(entry.variants.clone());
            }
            // Out of step, a planned variant would loosen a paragraph for nothing.
            if entry.chosen.is_some() && !is_free && follower.goal().is_some() {
                met.chosen = entry.chosen.clone().map(Rebroken::from);
            }
        }
        let is_new = met.variants.is_none() || follower.plan().is_waiting();
        // A correction may find that TeX's own lines have the frozen break too.
        let is_at_seam = met.chosen.is_some()
            && matched
                .index
                .into_iter()
                .flat_map(|it| follower.plan().endings_in(it))
                .any(|(at, _)| follower.frozen().holds(at));
        met.needs_sketch = !fingerprint.is_one_line() && (is_new || is_at_seam || self.is_disturbed());
        met
    }

    /// Notes the paragraph that was last met, as TeX has broken it.
    pub fn add(&mut self, paragraph: &Paragraph, met: &Met, parts: Parts, variants: Variants) {
        let priced = if variants.is_priced_by_hook { &*variants.list } else { &[] };
        self.input.add_paragraph(met.key, priced.iter().map(|it| it.rebroken.price));
        self.accepts_looseness |= variants.accepts_looseness;
        if !self.files.iter().rev().any(|file| *file == paragraph.source.file) {
            self.files.push(paragraph.source.file.clone());
        }
        let (key, free) = (met.key.whole, met.is_free);
        let prevents = met.chosen.as_ref().and_then(|_| self.follower.entry(met.matched)?.prevents.clone());
        let entry = StoredParagraph { key, free, variants: variants.list, prevents, ..StoredParagraph::default() };
        let mut noted = BookParagraph::new(paragraph.id, entry, met.key.wording, paragraph.style.clone(), parts);
        (noted.sketch, noted.source) = (variants.sketch, paragraph.source.clone());
        self.book.add_paragraph(noted, met.matched);
    }

    /// What the plan's change to the paragraph with this id prevents, if that is known.
    pub fn purpose(&self, id: u32) -> Option<String> {
        Some(self.book.find(id)?.1.entry.prevents.as_deref()?.to_owned())
    }

    /// Whether a plan may be solved from this run. Without `freeze` none is from one that was guided. That key may be
    /// set anywhere, so it counts from the start if the old plan was made with it.
    fn may_be_solved(&self) -> bool {
        let froze = self.follower.plan().build.as_ref().is_some_and(|build| build.freezes);
        !self.was_guided || self.freeze().is_on() || froze
    }

    /// Whether it is enough to know where each column begins and how it ends.
    pub fn needs_only_endings(&self) -> bool {
        !self.may_be_solved() && self.ledger.is_none()
    }

    /// Whether the last column has given no reason to expect another first box than these items have.
    pub fn expects(&self, items: &[Item]) -> bool {
        self.book.columns().last().is_none_or(|last| last.may_be_followed_by(items))
    }

    pub fn note_abridged(&mut self) {
        self.is_abridged = true;
    }

    pub fn note_changes(&mut self, changes: &[Changed]) {
        // Only a solver has a use for the new lines.
        let may_be_solved = self.may_be_solved();
        for Changed { paragraph, rebroken, outlines, .. } in changes {
            let outlines = if may_be_solved { outlines.as_deref() } else { None };
            host::allocating(Lifetime::Book, || self.book.note_rebroken(*paragraph, rebroken, outlines));
        }
    }

    /// These paragraphs have their earlier lines again.
    pub fn note_restored(&mut self, restored: &[Changed], store: &Store) {
        for paragraph in restored.iter().filter_map(|changed| store.get(changed.paragraph)) {
            self.book.note_restored(paragraph.id, paragraph.rebroken.clone());
        }
    }

    /// The output routine has returned this paragraph's lines.
    pub fn note_returned(&mut self, id: u32) {
        self.book.note_returned(id);
    }

    /// The index in the old plan of the paragraph that this one stands for.
    pub fn index_of(&self, id: u32) -> Option<usize> {
        self.book.matched(id)?.index
    }

    /// Whether the current column is to keep its break.
    pub fn is_frozen(&self) -> bool {
        self.follower.is_frozen()
    }

    /// Whether it was frozen by a release that had fewer rules.
    pub fn is_frozen_earlier(&self) -> bool {
        self.follower.is_frozen_earlier()
    }

    /// Where the current column should end, if that is not left to the search.
    pub fn aim(&self) -> Option<StoredEnding> {
        let stored = self.follower.goal()?;
        // The plan has weighed a fault against the pages after it, which the search would spoil. That says nothing of
        // a text that has changed.
        let is_edited = self.book.latest().is_some_and(|(_, matched)| !matched.is_same);
        let may_do_better = stored.severity > 0 && stored.offset == 0 && is_edited;
        let is_binding = self.is_frozen() || self.follower.plan().is_record() || self.ledger.is_some();
        if may_do_better && !is_binding { None } else { Some(stored) }
    }

    /// Whether the plan was made for words that its own pages may have changed since.
    pub fn has_moving_words(&self) -> bool {
        self.follower.plan().build.as_ref().is_some_and(|build| build.moving_words)
    }

    /// The lines by which the spread of this page runs long, once its first column has decided.
    pub fn spread_offset(&self, page: i64) -> Option<i8> {
        let last = self.book.columns().last().filter(|last| !last.is_forced())?;
        if last.column.page.div_euclid(2) == page.div_euclid(2) { Some(last.end.offset) } else { None }
    }

    /// TeX is about to end this column, unless a later one takes its place.
    pub fn foresee(&mut self, filled: FilledColumn) {
        self.foreseen = Some(filled);
    }

    /// The page on which this paragraph stands has margin notes that overlap or leave the paper, by so many lines.
    pub fn note_crowded(&mut self, id: u32, lost_lines: u32) {
        self.book.note_crowded(id, lost_lines);
    }

    /// TeX has ended the foreseen column with this list. It has this number on its page. Returns the rules for a
    /// chapter's last page or for a spread that it misses.
    pub fn end_column(
        &mut self,
        engine: &Engine,
        head: Option<Node>,
        settings: &Settings,
        number: u32,
    ) -> Result<Faults> {
        self.note_floats(engine, head)?;
        let Some(mut filled) = self.foreseen.take() else { return Ok(Faults::default()) };
        (filled.column.number, filled.column.of) = (number, filled.column.of.max(number));
        let (columns, rules) = (self.book.columns(), &settings.rules());
        let is_uneven = rules.spreads.is_on() && spread::is_uneven(columns, &filled);
        let missed = last_page::missed(columns, &filled, rules).with(Fault::UnevenSpread, is_uneven);
        filled.wanted = spread::wanted(engine, settings)?;
        filled.misses_rule = missed.has(Fault::ShortLastPage);
        if self.freeze().is_on() || settings.max_pages > 0 {
            filled.name = Some((engine.shipped()? + 1, engine.format.page_label()?));
        }
        self.add_column(filled);
        Ok(missed)
    }

    fn add_column(&mut self, mut filled: FilledColumn) {
        let (Some(tail), page) = (filled.end.ending.tail.key(), filled.column.page) else {
            return self.book.add_textless(filled);
        };
        // With no plan yet, the breaks to keep are those that the document has had without one.
        if self.is_frozen() || (self.follower.plan().endings.is_empty() && self.freeze().has(page)) {
            filled.column.pinned = Some(tail);
        }
        filled.expected = self.follower.next();
        let line = self.line_in_plan(&filled).unwrap_or(tail.line);
        let in_plan = self.index_of(tail.paragraph).map(|index| TailKey { paragraph: index as u32, line, ..tail });
        let passed = Passed { tail: in_plan, forced: filled.is_forced(), page, slack: filled.end.ending.totals.slack };
        let as_planned = self.follower.pass(passed, self.places_floats());
        self.proofs.note_column(as_planned);
        self.book.add_column(filled);
    }
}
