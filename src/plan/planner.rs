//! The key `plan`: follow the last run's plan, note this run's pages, and write the next plan.

mod finish;
mod floats;

use super::book::{Book, BookParagraph, FilledColumn};
use super::follow::{Follower, Match, Passed};
use super::format::{StoredEnding, StoredParagraph, StoredVariant};
use super::other;
use super::store::{OldFile, read_plan};
use crate::engine::Engine;
use crate::engine::nodes::Node;
use crate::engine::paragraph::store::Store;
use crate::engine::paragraph::{Paragraph, Rebroken};
use crate::error::Result;
use crate::layout::model::column::TailKey;
use crate::layout::model::style::Parts;
use crate::plan::floats::ledger::Ledger;
use crate::plan::format::key::{Fingerprint, Input, Key};
use crate::record::outcome::Changed;
use std::rc::Rc;

pub struct Planner {
    old_file: OldFile,
    /// Whether the document sets only some of its parts on purpose.
    is_partial: bool,
    follower: Follower,
    book: Book,
    /// The column that TeX is about to end.
    foreseen: Option<FilledColumn>,
    /// Whether the old plan has had a say in any paragraph, and whether a frozen break has moved.
    was_guided: bool,
    has_thawed: bool,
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
    pub variants: Option<Rc<[StoredVariant]>>,
    /// The one to use now.
    pub chosen: Option<Rebroken>,
}

/// A paragraph's variants, and how they were priced.
pub struct Variants {
    pub list: Rc<[StoredVariant]>,
    pub is_priced_by_hook: bool,
    pub accepts_looseness: bool,
}

impl Planner {
    pub(super) fn load(engine: &Engine, freeze: i64) -> Result<Self> {
        let (plan, old_file) = read_plan(engine)?;
        Ok(Self {
            old_file,
            is_partial: engine.format.is_partial()?,
            follower: Follower::new(if freeze == 0 { other::guide(plan) } else { plan }),
            book: Book::default(),
            foreseen: None,
            was_guided: false,
            has_thawed: false,
            files: Vec::new(),
            input: Input::default(),
            accepts_looseness: false,
            ledger: None,
            is_joining: false,
            wants_recto: false,
        })
    }

    /// Finds the run's next paragraph in the old plan.
    pub fn meet(&mut self, fingerprint: &Fingerprint, preset_penalty: i64, freeze: i64) -> Met {
        let (key, follower) = (fingerprint.key(), &mut self.follower);
        let is_outdated = follower.plan().is_outdated();
        let mut known_as = key.whole;
        if is_outdated && !follower.plan().paragraphs.is_empty() {
            known_as = fingerprint.former_keys(preset_penalty).find(|&it| follower.knows(it)).unwrap_or(known_as);
        }
        // A line of the contents that gets another page number may become just like some other line. Under `freeze` it
        // matters more to find the place again at once after an edit.
        let is_entry = fingerprint.is_one_line() && freeze == 0;
        let matched = if is_entry { follower.meet_in_turn(known_as) } else { follower.meet(known_as) };
        // Parts that are left out on purpose keep their page numbers, so the others can stay frozen.
        follower.skip_to(matched, if self.is_partial { 0 } else { freeze });
        let is_free = follower.is_free(matched.index, freeze);
        self.was_guided |= !is_free;
        let mut met = Met { key, matched, is_free, variants: None, chosen: None };
        if let Some(entry) = follower.entry(matched) {
            if !is_outdated {
                met.variants = Some(entry.variants.clone());
            }
            // Out of step, a planned variant would loosen a paragraph for nothing.
            if entry.chosen.is_some() && !is_free && follower.goal(freeze).is_some() {
                met.chosen = entry.chosen.clone().map(Rebroken::from);
            }
        }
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
        let entry = StoredParagraph { key, free, variants: variants.list, chosen: None, floats: Vec::new() };
        let noted = BookParagraph::new(paragraph.id, entry, met.key.wording, paragraph.style.clone(), parts);
        self.book.add_paragraph(noted, met.matched);
    }

    pub fn note_changes(&mut self, changes: &[Changed]) {
        changes.iter().for_each(|changed| self.book.note_rebroken(changed.paragraph, &changed.rebroken));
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
    pub fn is_frozen(&self, freeze: i64) -> bool {
        self.follower.is_frozen(freeze)
    }

    /// Where the current column should end, if that is not left to the search.
    pub fn aim(&self, freeze: i64) -> Option<StoredEnding> {
        let stored = self.follower.goal(freeze)?;
        // Where the plan has had to accept a fault, the search may know better: it has more variants.
        let may_do_better = stored.severity > 0 && stored.offset == 0;
        let is_binding = self.is_frozen(freeze) || self.follower.plan().is_record() || self.ledger.is_some();
        if may_do_better && !is_binding { None } else { Some(stored) }
    }

    /// Whether the plan was made for words that its own pages may have changed since.
    pub fn has_moving_words(&self) -> bool {
        self.follower.plan().build.as_ref().is_some_and(|build| build.moving_words)
    }

    /// The lines by which the spread of this page runs long, once its first column has decided.
    pub fn spread_offset(&self, page: i64) -> Option<i8> {
        let last = self.book.columns().last()?;
        if last.column.page.div_euclid(2) == page.div_euclid(2) { Some(last.end.offset) } else { None }
    }

    /// TeX is about to end this column, unless a later one takes its place.
    pub fn foresee(&mut self, filled: FilledColumn) {
        self.foreseen = Some(filled);
    }

    /// TeX has ended the foreseen column with this list. It has this number on its page.
    pub fn end_column(&mut self, engine: &Engine, head: Option<Node>, freeze: i64, number: u32) -> Result<()> {
        self.note_floats(engine, head, freeze)?;
        let Some(mut filled) = self.foreseen.take() else { return Ok(()) };
        (filled.column.number, filled.column.of) = (number, filled.column.of.max(number));
        let Some(tail) = filled.end.ending.tail.key() else {
            self.book.add_textless(filled);
            return Ok(());
        };
        let frozen = if self.is_frozen(freeze) { self.follower.expected() } else { None };
        let in_plan = self.index_of(tail.paragraph).map(|index| TailKey { paragraph: index as u32, ..tail });
        let (page, slack) = (filled.column.page, filled.end.ending.totals.slack);
        let passed = Passed { tail: in_plan, forced: filled.is_forced(), page, slack };
        let as_planned = self.follower.pass(passed, self.places_floats());

        // With no plan yet, the breaks to keep are those that the document has had without one.
        let is_first_freeze = self.follower.plan().endings.is_empty() && freeze > 0 && page <= freeze;
        if frozen.is_some() || is_first_freeze {
            filled.column.pinned = Some(tail);
        }
        self.book.add_column(filled);
        match frozen {
            Some(stored) if !self.has_thawed && !self.is_partial && (!as_planned || stored.page != page) => {
                self.has_thawed = true;
                engine.log.warn(&format!(
                    "freeze={freeze} cannot keep the break on page {0}: the text up to there has changed too much. \
                     Undo the edit, or set freeze below {0}.",
                    stored.page
                ))
            }
            _ => Ok(()),
        }
    }
}
