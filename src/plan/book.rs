//! The book as this run has set it, from which the next plan is made.

use super::follow::Match;
use super::format::{StoredBreaks, StoredEnding, StoredParagraph, StoredVariant};
use crate::engine::paragraph::Rebroken;
use crate::layout::model::cargo::Cargo;
use crate::layout::model::column::{Column, TailKey};
use crate::layout::model::galley::{Readiness, Variant};
use crate::layout::model::item::{Glue, Insert, Item, Outline, Placed};
use crate::layout::model::style::{Parts, Style};
use crate::layout::rules::chapter::PlannedEnding;
use crate::plan::floats::record::ColumnFloats;
use std::rc::Rc;

/// A paragraph as TeX first broke it, and the other ways in which it could be broken.
pub struct BookParagraph {
    id: u32,
    /// Its `chosen` is the variant that this run ended up with.
    pub entry: StoredParagraph,
    /// A hash of its wording and parameters.
    pub wording: u64,
    style: Style,
    natural: Parts,
    /// Whether the output routine has returned its lines, with other things below them.
    is_returned: bool,
    /// The inserts between it and the next paragraph, as `\footnotetext` makes them there.
    pub loose_inserts: Vec<Rc<Insert>>,
}

/// A column as this run has filled it.
pub struct FilledColumn {
    pub items: Vec<Item>,
    /// What followed the break, up to the next box if that was known.
    pub after: Vec<Item>,
    pub column: Column,
    pub end: PlannedEnding,
    pub floats: ColumnFloats,
}

/// In the portable module it is dear to touch what has long lain unused. So a paragraph stays where it was first put,
/// and what is asked of all paragraphs is kept apart from them.
#[derive(Default)]
pub struct Book {
    /// In the order of their ids, which is their order in the plan.
    #[expect(clippy::vec_box, reason = "a list that grows moves its elements")]
    paragraphs: Vec<Box<BookParagraph>>,
    ids: Vec<u32>,
    /// Each paragraph's place in the old plan.
    matches: Vec<Match>,
    columns: Vec<FilledColumn>,
}

impl Book {
    pub fn columns(&self) -> &[FilledColumn] {
        &self.columns
    }

    pub fn last_column(&mut self) -> Option<&mut FilledColumn> {
        self.columns.last_mut()
    }

    /// The index of the latest paragraph, and its place in the old plan.
    pub fn latest(&self) -> Option<(usize, Match)> {
        Some((self.paragraphs.len().checked_sub(1)?, *self.matches.last()?))
    }

    /// The paragraphs as this run has broken them.
    pub fn entries(&self) -> Vec<StoredParagraph> {
        self.paragraphs.iter().map(|paragraph| paragraph.entry.clone()).collect()
    }

    /// How many items after the last line of the paragraph with this id are known to be its own.
    pub fn followers(&self, id: u32) -> usize {
        self.find(id).map_or(0, |(_, paragraph)| paragraph.followers())
    }

    /// The paragraph with this id, and its index.
    pub fn find(&self, id: u32) -> Option<(usize, &BookParagraph)> {
        self.index_of(id).map(|index| (index, self.paragraph(index)))
    }

    fn index_of(&self, id: u32) -> Option<usize> {
        self.ids.binary_search(&id).ok()
    }

    pub fn paragraph(&self, index: usize) -> &BookParagraph {
        &self.paragraphs[index]
    }

    fn find_mut(&mut self, id: u32) -> Option<&mut BookParagraph> {
        let index = self.index_of(id)?;
        Some(&mut self.paragraphs[index])
    }

    pub fn matched(&self, id: u32) -> Option<Match> {
        self.index_of(id).map(|index| self.matches[index])
    }

    pub fn matches(&self) -> &[Match] {
        &self.matches
    }

    pub fn add_paragraph(&mut self, paragraph: BookParagraph, matched: Match) {
        self.ids.push(paragraph.id);
        self.matches.push(matched);
        self.paragraphs.push(Box::new(paragraph));
    }

    pub fn add_loose_insert(&mut self, insert: Rc<Insert>) {
        if let Some(latest) = self.paragraphs.last_mut() {
            latest.loose_inserts.push(insert);
        }
    }

    pub fn note_returned(&mut self, id: u32) {
        if let Some(paragraph) = self.find_mut(id) {
            paragraph.is_returned = true;
        }
    }

    pub fn note_rebroken(&mut self, id: u32, rebroken: &Rebroken) {
        if let Some(BookParagraph { entry, .. }) = self.find_mut(id) {
            let before = entry.chosen.as_ref().map_or(0.0, |chosen| chosen.price);
            entry.chosen = Some(Rebroken { price: before + rebroken.price, ..rebroken.clone() }.into());
        }
    }

    pub fn note_restored(&mut self, id: u32, rebroken: Option<Rebroken>) {
        if let Some(paragraph) = self.find_mut(id) {
            paragraph.entry.chosen = rebroken.map(StoredBreaks::from);
        }
    }

    pub fn add_column(&mut self, mut filled: FilledColumn) {
        filled.free_margin_notes();
        // An output routine that returns its page makes the same lines come again.
        if let Some(first) = filled.items.iter().find_map(Item::line) {
            let has_it = |last: &mut FilledColumn| last.end.ending.tail.line.is_some_and(|it| it.tag() >= first.tag());
            while self.columns.pop_if(has_it).is_some() {}
        }
        if let Some(last) = self.columns.last().filter(|last| last.continues_in(&filled)) {
            filled.drop_held(last.end.ending.held.len());
        }
        self.columns.push(filled);
    }

    /// A column without text, such as a full-page picture, counts only if it lies in a chapter or ends one.
    pub fn add_textless(&mut self, filled: FilledColumn) {
        if !filled.is_forced() || self.columns.last().is_some_and(|last| !last.is_forced()) {
            self.add_column(filled);
        }
    }

    /// An ending as the plan's file has it. A column without text has none.
    pub fn stored(&self, planned: &PlannedEnding, page: i64) -> Option<StoredEnding> {
        let ending = &planned.ending;
        let TailKey { paragraph, line, boxes } = ending.tail.key()?;
        Some(StoredEnding {
            paragraph: self.index_of(paragraph)?,
            line,
            boxes,
            page,
            slack: ending.totals.slack as i32,
            severity: StoredEnding::severity_of(ending.faults),
            offset: planned.offset,
            level: planned.is_level,
            forced: ending.totals.is_forced(),
            ahead: planned.is_ahead,
            absorbs: planned.absorbs,
            absent: false,
        })
    }
}

impl FilledColumn {
    /// Whether the document itself ends it.
    pub fn is_forced(&self) -> bool {
        self.end.ending.totals.is_forced()
    }

    /// Whether the text runs on from this column to the next.
    pub fn continues_in(&self, next: &Self) -> bool {
        // A line is known by its tag, and any other box by its height.
        let first_box = |items: &[Item]| {
            items.iter().find_map(|item| match item {
                Item::Slug(slug) => Some(item.line().map_or(slug.height as u32, |line| line.tag())),
                _ => None,
            })
        };
        (!self.is_forced() || self.floats.is_barred)
            && first_box(&self.after).is_none_or(|expected| Some(expected) == first_box(&next.items))
    }

    /// Takes out what `\newpage` has added: glue that takes the last depth back, and glue that fills the column.
    pub fn drop_fill(&mut self) {
        self.items.pop_if(|item| matches!(item, Item::Glue(glue) if glue.is_infinite()));
        self.items
            .pop_if(|item| matches!(item, Item::Glue(glue) if glue.width < 0 && *glue == Glue::rigid(glue.width)));
    }

    /// Takes out the ends of so many split notes. The solver carries those over by itself, to whatever page.
    fn drop_held(&mut self, count: usize) {
        for _ in 0..count {
            let mut above_text = self.items.iter().take_while(|item| !matches!(item, Item::Slug(_)));
            let Some(index) = above_text.position(|item| matches!(item, Item::Insert(_))) else { return };
            if matches!(self.items.remove(index), Item::Insert(insert) if insert.anchored) {
                self.forget_anchors(1);
            }
        }
    }

    /// A plan breaks its paragraphs before LaTeX sees their margin notes, which may then go to any page.
    fn free_margin_notes(&mut self) {
        let is_anchor = |item: &Item| matches!(item, Item::Anchor(Placed::MarginNote));
        self.forget_anchors(self.items.iter().filter(|item| is_anchor(item)).count() as u32);
        self.items.retain(|item| !is_anchor(item) && !matches!(item, Item::MarginNote(_)));
    }

    fn forget_anchors(&mut self, count: u32) {
        self.column.anchors -= count;
        self.end.ending.anchors -= count;
    }
}

impl BookParagraph {
    pub fn new(id: u32, entry: StoredParagraph, wording: u64, style: Style, natural: Parts) -> Self {
        Self { id, entry, wording, style, natural, is_returned: false, loose_inserts: Vec::new() }
    }

    pub fn is_returned(&self) -> bool {
        self.is_returned
    }

    /// How many calls for floats and margin notes TeX's own lines had, unless they force a break besides.
    pub fn count_calls(&self) -> Option<usize> {
        let forced = || self.natural.migrants.iter().filter(|item| item.forces_break());
        (!self.natural.outlines.is_empty() && forced().all(Item::is_call)).then(|| forced().count() / 2)
    }

    /// How many of those were on the last line.
    pub fn count_last_calls(&self) -> usize {
        let followers = self.natural.outlines.last().map_or(0, |last| last.followers.into());
        self.natural.migrants.iter().rev().take(followers).filter(|item| item.is_call()).count() / 2
    }

    /// TeX's own lines and then its variants, all as they were before the output routine saw them.
    pub fn first_variants(&self) -> Vec<Variant> {
        let variants = self.entry.variants.iter().map(|it| self.variant(&it.outlines(), it.rebroken.price));
        [self.variant(&self.natural.outlines, 0.0)].into_iter().chain(variants).collect()
    }

    fn variant(&self, outlines: &[Outline], cost: f64) -> Variant {
        Variant {
            items: self.style.set(self.id, 0, outlines, &self.natural.migrants),
            cost,
            readiness: Readiness::Ready,
        }
    }

    /// How many items after its last line are known to be its own.
    fn followers(&self) -> usize {
        match self.natural.outlines.last() {
            Some(last) if !self.is_returned => last.followers.into(),
            _ => 0,
        }
    }

    /// Its variants, unless they depend on what the output routine has put among its lines.
    pub fn plain_variants(&self) -> Vec<Variant> {
        let set = |it: &StoredVariant| self.variant(&it.outlines(), it.rebroken.price);
        if self.is_returned { Vec::new() } else { self.entry.variants.iter().map(set).collect() }
    }

    /// Its natural lines and then any other variants, each as it would stand in the place of these items if it can.
    pub fn in_place_of(&self, items: &[Item]) -> Option<Vec<Option<Vec<Item>>>> {
        let Parts { outlines: natural, migrants } = &self.natural;
        if natural.is_empty() {
            return None;
        }
        if !self.is_returned {
            let is_solid = |item: &&Item| item.line().is_none() && !matches!(item, Item::Penalty(_));
            if items.iter().filter(is_solid).count() != migrants.iter().filter(is_solid).count()
                || migrants.iter().any(Item::forces_break)
            {
                return None;
            }
            return Some(vec![Some(self.style.set(self.id, 0, natural, migrants))]);
        }
        let made = match &self.entry.chosen {
            Some(chosen) => &self.entry.variants.iter().find(|it| it.rebroken.breaks == chosen.breaks)?.outlines(),
            None => natural,
        };
        let present = self.style.take_apart(items);
        let cargo = Cargo::new(made, &present.outlines, &present.migrants, true)?;
        let outlines = [natural.clone()].into_iter().chain(self.entry.variants.iter().map(StoredVariant::outlines));
        Some(outlines.map(|it| Some(self.style.set(self.id, 0, &cargo.onto(&it)?, &present.migrants))).collect())
    }
}
