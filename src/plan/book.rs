//! The book as this run has set it, from which the next plan is made.

use super::follow::Match;
use super::format::{StoredBreaks, StoredEnding, StoredParagraph, StoredVariant};
use crate::engine::job::source::Source;
use crate::engine::paragraph::Rebroken;
use crate::engine::paragraph::sketch::Sketch;
use crate::layout::model::cargo::Cargo;
use crate::layout::model::column::{Column, TailKey};
use crate::layout::model::galley::{Readiness, Variant};
use crate::layout::model::item::{Glue, Insert, Item, Outline, Placed, Slug, Sp};
use crate::layout::model::style::{Parts, Style};
use crate::layout::rules::chapter::PlannedEnding;
use crate::plan::floats::record::ColumnFloats;
use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

/// A paragraph as TeX first broke it, and the other ways in which it could be broken.
pub struct BookParagraph {
    id: u32,
    /// Its `chosen` is the variant that this run ended up with.
    pub entry: StoredParagraph,
    /// A hash of its wording and parameters.
    pub wording: u64,
    pub source: Source,
    style: Style,
    natural: Parts,
    /// Whether the output routine has returned its lines, with other things below them.
    is_returned: bool,
    /// The inserts between it and the next paragraph, as `\footnotetext` makes them there.
    pub loose_inserts: Vec<Rc<Insert>>,
    /// How many pages that begin with it have margin notes at fault, and how many lines of those are off the paper.
    pub crowded_pages: u32,
    pub lost_lines: u32,
    /// It has one if the next plan may end a column in it, and the old plan does not have those words.
    pub sketch: Option<Sketch>,
    /// Variants that only a correction of its frozen pages may choose. They are not stored, since a plan without
    /// `freeze` must not depend on earlier ones.
    pub corrections: Vec<StoredVariant>,
}

/// A column as this run has filled it.
pub struct FilledColumn {
    pub items: Vec<Item>,
    /// What followed the break, up to the next box if that was known.
    pub after: Vec<Item>,
    pub column: Column,
    pub end: PlannedEnding,
    pub floats: ColumnFloats,
    /// The index of the old plan's ending that was expected for it, if the run was in step.
    pub expected: Option<usize>,
    /// Whether it is a chapter's last, and misses a rule for that.
    pub misses_rule: bool,
    /// The lines by which the author wants its spread to run long.
    pub wanted: Option<i8>,
    /// Under `freeze` and `maxpages`, its page's place in the PDF and its printed number.
    pub name: Option<(u32, String)>,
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
    /// The indices of those whose lines the output routine has returned.
    returned: BTreeSet<usize>,
    columns: Vec<FilledColumn>,
}

impl Book {
    pub fn columns(&self) -> &[FilledColumn] {
        &self.columns
    }

    pub fn last_column(&mut self) -> Option<&mut FilledColumn> {
        self.columns.last_mut()
    }

    /// Gives the columns their fences, once they are all there.
    pub fn fence_notes(&mut self) {
        for mark in self.returned.iter().flat_map(|&index| self.paragraphs[index].lines_with_notes()) {
            let is_above = |it: &FilledColumn| it.end.ending.tail.line.is_none_or(|line| line.tag() < mark);
            let index = self.columns.partition_point(is_above);
            let Some(own) = self.columns.get_mut(index).filter(|it| !is_above(it)) else { continue };
            own.column.fence.own = Some(mark);
            if let Some(before) = self.columns[..index].last_mut().filter(|it| is_above(it)) {
                before.column.fence.next.get_or_insert(mark);
            }
        }
    }

    /// These columns are to stay as they are, unless they get a correction.
    pub fn pin(&mut self, columns: Range<usize>) {
        self.columns[columns].iter_mut().for_each(|it| it.column.pinned = it.end.ending.tail.key());
    }

    /// This run's endings, and how it has broken each paragraph.
    pub fn pagination(&self) -> (Vec<StoredEnding>, Vec<Option<StoredBreaks>>) {
        let endings = self.columns.iter().filter_map(|it| self.stored(&it.end, it.column.page));
        (endings.collect(), self.paragraphs.iter().map(|paragraph| paragraph.entry.chosen.clone()).collect())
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

    pub fn find_mut(&mut self, id: u32) -> Option<&mut BookParagraph> {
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
        if let Some(index) = self.index_of(id) {
            self.paragraphs[index].is_returned = true;
            self.returned.insert(index);
        }
    }

    pub fn note_crowded(&mut self, id: u32, lost_lines: u32) {
        if let Some(paragraph) = self.find_mut(id) {
            paragraph.crowded_pages += 1;
            paragraph.lost_lines += lost_lines;
        }
    }

    /// With `outlines` the new lines become a variant, if they are none yet, so that a plan can do what this run has done.
    pub fn note_rebroken(&mut self, id: u32, rebroken: &Rebroken, outlines: Option<&[Outline]>) {
        if let Some(BookParagraph { entry, .. }) = self.find_mut(id) {
            let before = entry.chosen.as_ref().map_or(0.0, |chosen| chosen.price);
            let rebroken = Rebroken { price: before + rebroken.price, ..rebroken.clone() };
            let chosen = entry.chosen.insert(rebroken.clone().into());
            if let Some(outlines) = outlines
                && !entry.variants.iter().any(|it| it.rebroken.is_like(chosen))
            {
                let found = StoredVariant::for_this_run(rebroken, outlines);
                entry.variants = entry.variants.iter().cloned().chain([found]).collect();
            }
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
            self.complete_break(&filled);
        }
        self.columns.push(filled);
    }

    /// A skip can fill a column before the next line is set. At the top of the `next` column that line has lost the
    /// glue above it, which it needs again if a plan moves the break.
    fn complete_break(&mut self, next: &FilledColumn) {
        let is_box = |item: &&Item| matches!(item, Item::Slug(_));
        let Some(first @ Item::Slug(slug)) = next.items.iter().find(is_box) else { return };
        let Some((_, paragraph)) = first.line().and_then(|line| self.find(line.paragraph)) else { return };
        let line = Item::Slug(Slug { leading: Some(paragraph.style.leading.clone()), ..*slug });
        if let Some(last) =
            self.columns.last_mut().filter(|last| !last.is_forced() && !last.after.iter().any(|it| is_box(&it)))
        {
            last.after.push(line);
        }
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
            whole: ending.tail.line.is_some_and(|line| line.is_last()),
            words: None,
        })
    }
}

impl FilledColumn {
    pub fn new(items: Vec<Item>, after: Vec<Item>, column: Column, end: PlannedEnding) -> Self {
        let floats = ColumnFloats::default();
        Self { items, after, column, end, floats, expected: None, misses_rule: false, wanted: None, name: None }
    }

    /// Whether the document itself ends it.
    pub fn is_forced(&self) -> bool {
        self.end.ending.totals.is_forced()
    }

    /// Whether the text runs on from this column to the next.
    pub fn continues_in(&self, next: &Self) -> bool {
        (!self.is_forced() || self.floats.is_barred) && self.may_be_followed_by(&next.items)
    }

    /// Whether these items begin with the box that stood below its break, if that was known.
    pub fn may_be_followed_by(&self, next: &[Item]) -> bool {
        // A line is known by its tag, and any other box by its height.
        let first_box = |items: &[Item]| {
            items.iter().find_map(|item| match item {
                Item::Slug(slug) => Some(item.line().map_or(slug.height as u32, |line| line.tag())),
                _ => None,
            })
        };
        first_box(&self.after).is_none_or(|expected| Some(expected) == first_box(next))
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
        let (source, is_returned, loose_inserts, crowded_pages, lost_lines, sketch, corrections) = Default::default();
        Self {
            id,
            entry,
            wording,
            source,
            style,
            natural,
            is_returned,
            loose_inserts,
            crowded_pages,
            lost_lines,
            sketch,
            corrections,
        }
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    /// How many lines the page builder first saw.
    pub fn own_lines(&self) -> u32 {
        self.natural.outlines.len() as u32
    }

    /// The width of the last of those, if it has several.
    pub fn last_width(&self) -> Option<Sp> {
        self.natural.outlines.get(1..)?.last()?.width.get()
    }

    /// The number of the breakpoint at which a line ends if the paragraph is broken so, if that is known.
    pub fn point(&self, chosen: Option<&StoredBreaks>, line: u32) -> Option<u32> {
        let breaks = chosen.map(|chosen| &chosen.breaks).or(self.sketch.as_ref().map(|sketch| &sketch.breaks))?;
        breaks.get(line.checked_sub(1)? as usize).copied()
    }

    pub fn is_returned(&self) -> bool {
        self.is_returned
    }

    /// How many calls for floats and margin notes TeX's own lines had, unless they force a break besides.
    pub fn count_calls(&self) -> Option<usize> {
        let forced = || self.natural.migrants.iter().filter(|item| item.forces_break());
        (!self.natural.outlines.is_empty() && forced().all(Item::is_call)).then(|| forced().count() / 2)
    }

    /// The tags of those of TeX's own lines that have a note.
    fn lines_with_notes(&self) -> impl Iterator<Item = u32> {
        let mut migrants = &self.natural.migrants[..];
        (self.id..).zip(&self.natural.outlines).filter_map(move |(tag, outline)| {
            let own = migrants.split_off(..usize::from(outline.followers))?;
            own.iter().any(|item| matches!(item, Item::Insert(_))).then_some(tag)
        })
    }

    /// How many of its calls were on the last line.
    pub fn count_last_calls(&self) -> usize {
        let followers = self.natural.outlines.last().map_or(0, |last| last.followers.into());
        self.natural.migrants.iter().rev().take(followers).filter(|item| item.is_call()).count() / 2
    }

    /// TeX's own lines and then its variants, all as they were before the output routine saw them.
    pub fn first_variants(&self) -> Vec<Variant> {
        let variants = self.entry.variants.iter().map(|it| self.variant(&it.outlines(), it.rebroken.price));
        [self.variant(&self.natural.outlines, 0.0)].into_iter().chain(variants).collect()
    }

    /// The same with those for a correction, and how each is broken.
    pub fn all_first_ways(&self) -> Vec<(Option<StoredBreaks>, Vec<Item>)> {
        let set = |outlines: &[Outline]| self.style.set(self.id, 0, outlines, &self.natural.migrants);
        let variants = self.entry.variants.iter().chain(&self.corrections);
        let ways = variants.map(|it| (Some(it.chosen()), set(&it.outlines())));
        [(None, set(&self.natural.outlines))].into_iter().chain(ways).collect()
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
        self.with_cargo(items, &self.entry.variants)
    }

    /// Every way to break it that could stand in the place of these items, which it has now.
    pub fn all_in_place_of(&self, items: &[Item]) -> Option<Vec<(Option<StoredBreaks>, Vec<Item>)>> {
        let mut variants = [&self.entry.variants[..], &self.corrections].concat();
        let lists = if self.is_returned && !self.natural.outlines.is_empty() {
            self.with_cargo(items, &variants)?
        } else {
            let mut lists = self.in_place_of(items)?;
            // The search for one page makes variants that the plan does not have.
            let (present, migrants) = (self.style.take_apart(items), &self.natural.migrants);
            if let Some(chosen) = &self.entry.chosen
                && !variants.iter().any(|it| it.rebroken.is_like(chosen))
                && (present.outlines.len(), present.migrants.len()) == (chosen.breaks.len() + 1, migrants.len())
            {
                variants.push(StoredVariant::new(chosen.clone().into(), &present.outlines));
            }
            lists.extend(variants.iter().map(|it| Some(self.style.set(self.id, 0, &it.outlines(), migrants))));
            lists
        };
        let ways = [None].into_iter().chain(variants.iter().map(|it| Some(it.chosen())));
        Some(ways.zip(lists).filter_map(|(chosen, items)| Some((chosen, items?))).collect())
    }

    /// Its natural lines and then these variants, each with what the output routine has put among these items.
    fn with_cargo(&self, items: &[Item], variants: &[StoredVariant]) -> Option<Vec<Option<Vec<Item>>>> {
        let natural = &self.natural.outlines;
        let made = match &self.entry.chosen {
            Some(chosen) => &variants.iter().find(|it| it.rebroken.is_like(chosen))?.outlines(),
            None => natural,
        };
        let present = self.style.take_apart(items);
        let cargo = Cargo::new(made, &present.outlines, &present.migrants, true)?;
        let outlines = [natural.clone()].into_iter().chain(variants.iter().map(StoredVariant::outlines));
        Some(outlines.map(|it| Some(self.style.set(self.id, 0, &cargo.onto(&it)?, &present.migrants))).collect())
    }
}
