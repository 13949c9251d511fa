//! Joins a run's pages back into a galley, and plans it.

use super::follow::Match;
use super::{Entry, Plan, StoredEnding};
use crate::engine::paragraph::Rebroken;
use crate::layout::cargo::Cargo;
use crate::layout::endings::TailKey;
use crate::layout::galley::{self, Block, Stage, Variant};
use crate::layout::item::{INFINITE, Item, Outline, Placed, Role, Slug};
use crate::layout::solver::{Chapter, Column, PlannedEnding, Rules};
use crate::layout::style::{Parts, Style};
use std::collections::BTreeMap;

/// A new plan must gain this much to be worth another run.
const GAIN: f64 = 0.5;

/// A paragraph as TeX first set it, and the other ways in which it could be set.
pub struct BookParagraph {
    pub index: usize,
    /// Its `chosen` is the setting that this run ended up with.
    pub entry: Entry,
    pub matched: Match,
    pub style: Style,
    pub outlines: Vec<Outline>,
    pub migrants: Vec<Item>,
    /// Whether the output routine has returned its lines, with other things below them.
    pub is_returned: bool,
}

/// A column as this run made it.
pub struct FilledColumn {
    pub items: Vec<Item>,
    /// What followed the break, up to the next box if that was known.
    pub after: Vec<Item>,
    pub column: Column,
    pub planned: PlannedEnding,
}

#[derive(Default)]
pub struct Book {
    pub notes: BTreeMap<u32, BookParagraph>,
    pub columns: Vec<FilledColumn>,
}

impl Book {
    pub fn add(&mut self, mut filled: FilledColumn) {
        filled.free_margin_notes();
        // An output routine that returns its page makes the same lines come again.
        let first = filled.items.iter().find_map(Item::line).map(|line| line.tag());
        while self
            .columns
            .last()
            .is_some_and(|last| first.is_some() && last.planned.ending.tail.line.map(|it| it.tag()) >= first)
        {
            self.columns.pop();
        }
        if let Some(last) = self.columns.last().filter(|last| continues(last, &filled)) {
            filled.drop_held(last.planned.ending.held.len());
        }
        self.columns.push(filled);
    }

    /// The next plan, and whether it is better than this run's pages. Without `rules` it only repeats them.
    pub fn plan(&self, rules: Option<Rules>) -> (Plan, bool) {
        let mut plan =
            Plan { paragraphs: self.notes.values().map(|note| note.entry.clone()).collect(), ..Plan::default() };
        let mut is_better = false;
        let chapters: Vec<&[FilledColumn]> = self.columns.chunk_by(continues).collect();
        for (index, &chapter_columns) in chapters.iter().enumerate() {
            let rules = rules.map(|rules| Rules { balance: rules.balance && index + 1 == chapters.len(), ..rules });
            let better = rules.and_then(|rules| self.improve(chapter_columns, rules, &mut plan));
            is_better |= better.is_some();
            let endings = better.unwrap_or_else(|| {
                chapter_columns.iter().map(|filled| (filled.planned.clone(), filled.column.page)).collect()
            });
            plan.endings.extend(endings.iter().filter_map(|(planned, page)| self.stored(planned, *page)));
        }
        (plan, is_better)
    }

    /// A chapter's cuts and their pages, if it can do better than in this run. Its choices go into the plan.
    fn improve(
        &self,
        chapter_columns: &[FilledColumn],
        rules: Rules,
        plan: &mut Plan,
    ) -> Option<Vec<(PlannedEnding, i64)>> {
        let pinned =
            chapter_columns.iter().rev().find_map(|filled| filled.column.pinned).map_or(0, |tail| tail.paragraph);
        let mut blocks =
            galley::cut(&join(chapter_columns), |id| self.notes.get(&id).map_or(0, BookParagraph::followers));
        let notes: Vec<Option<&BookParagraph>> = blocks.iter_mut().map(|block| self.open(block, pinned)).collect();
        let columns: Vec<Column> = chapter_columns.iter().map(|filled| filled.column).collect();
        let chapter = Chapter::new(&blocks, &columns, rules);

        let mut spent: f64 = notes.iter().flatten().filter_map(|note| Some(note.entry.chosen.as_ref()?.price)).sum();
        for (index, filled) in chapter_columns.iter().enumerate() {
            spent += chapter
                .price(index, &filled.planned, index.checked_sub(1).map(|it| &chapter_columns[it].planned))
                .unwrap_or(f64::INFINITY);
        }
        let solution = chapter.solve().filter(|solution| solution.price + GAIN < spent)?;
        for note in notes.iter().flatten() {
            plan.paragraphs[note.index].chosen = None;
        }
        for choice in solution.choices {
            let note = notes[choice.block]?;
            plan.paragraphs[note.index].chosen = Some(note.entry.variants[choice.variant - 1].rebroken.clone());
        }
        let placed = |(index, planned): (usize, PlannedEnding)| {
            let column = chapter.column(index);
            (if column.pinned.is_some() { chapter_columns[index].planned.clone() } else { planned }, column.page)
        };
        Some(solution.endings.into_iter().enumerate().map(placed).collect())
    }

    /// Gives a paragraph's block its natural lines and its variants, unless it has to stay as it is.
    fn open(&self, block: &mut Block, pinned: u32) -> Option<&BookParagraph> {
        let id = block.items()[0].line()?.paragraph;
        let count = block.variants[0].lines().count();
        // Lines on one page do not know of a change to the paragraph's remainder on the next.
        let of = block.variants[0].lines().next_back()?.of;
        for item in &mut block.variants[0].items {
            if let Item::Slug(Slug { role: Role::Text(line), .. }) = item {
                line.of = of;
            }
        }
        let note = self.notes.get(&id)?;
        if id <= pinned || count != of as usize || note.outlines.is_empty() {
            return None;
        }
        let mut settings = note.settings(id, block.items())?.into_iter();
        block.replace(0, Variant { items: settings.next()??, cost: 0.0, stage: Stage::Ready });
        for (items, variant) in settings.zip(&note.entry.variants) {
            let stage = if items.is_some() { Stage::Ready } else { Stage::Rejected };
            block.add(Variant { items: items.unwrap_or_default(), cost: variant.rebroken.price, stage });
        }
        Some(note)
    }

    fn stored(&self, planned: &PlannedEnding, page: i64) -> Option<StoredEnding> {
        let TailKey { paragraph, line, boxes } = planned.ending.tail.key()?;
        Some(StoredEnding {
            paragraph: self.notes.get(&paragraph)?.index,
            line,
            boxes,
            page,
            slack: planned.ending.totals.slack as i32,
            severity: planned.ending.faults.severity(),
            offset: planned.offset,
            level: planned.is_level,
            forced: planned.ending.totals.is_forced(),
            ahead: planned.is_ahead,
            absorbs: planned.absorbs,
        })
    }

    pub fn note_returned(&mut self, id: u32) {
        self.notes.entry(id).and_modify(|note| note.is_returned = true);
    }

    pub fn note_setting(&mut self, id: u32, setting: &Rebroken) {
        if let Some(note) = self.notes.get_mut(&id) {
            let before = note.entry.chosen.as_ref().map_or(0.0, |chosen| chosen.price);
            note.entry.chosen = Some(Rebroken { price: before + setting.price, ..setting.clone() });
        }
    }
}

impl FilledColumn {
    /// Takes out the ends of so many split notes. The solver carries those over by itself, to whatever page.
    fn drop_held(&mut self, count: usize) {
        for _ in 0..count {
            let mut above_text = self.items.iter().take_while(|item| !matches!(item, Item::Slug(_)));
            let Some(index) = above_text.position(|item| matches!(item, Item::Insert(_))) else { return };
            if matches!(self.items.remove(index), Item::Insert(insert) if insert.anchored) {
                self.forget_anchor();
            }
        }
    }

    fn forget_anchor(&mut self) {
        self.column.anchors -= 1;
        self.planned.ending.anchors -= 1;
    }

    /// A plan sets its paragraphs before LaTeX sees their margin notes, which may then go to any page.
    fn free_margin_notes(&mut self) {
        let is_anchor = |item: &Item| *item == Item::Anchor(Placed::MarginNote);
        for _ in 0..self.items.iter().filter(|item| is_anchor(item)).count() {
            self.forget_anchor();
        }
        self.items.retain(|item| !is_anchor(item) && !matches!(item, Item::MarginNote(_)));
    }
}

impl BookParagraph {
    fn followers(&self) -> usize {
        self.outlines.last().filter(|_| !self.is_returned).map_or(0, |outline| outline.followers.into())
    }

    /// Its natural lines and then its variants, as they would stand in the place of these items.
    fn settings(&self, id: u32, items: &[Item]) -> Option<Vec<Option<Vec<Item>>>> {
        let outlines = [&self.outlines].into_iter().chain(self.entry.variants.iter().map(|it| &it.outlines));
        if !self.is_returned {
            let solid = |items: &[Item]| {
                items.iter().filter(|it| it.line().is_none() && !matches!(it, Item::Penalty(_))).count()
            };
            let is_forced = |item: &Item| matches!(item, Item::Penalty(penalty) if *penalty <= -INFINITE);
            let is_intact = solid(items) == solid(&self.migrants) && !self.migrants.iter().any(is_forced);
            return is_intact.then(|| outlines.map(|it| Some(self.style.set(id, 0, it, &self.migrants))).collect());
        }
        let made = match &self.entry.chosen {
            Some(chosen) => &self.entry.variants.iter().find(|it| it.rebroken.breaks == chosen.breaks)?.outlines,
            None => &self.outlines,
        };
        let Parts { outlines: present, migrants: carried } = self.style.take_apart(items);
        let cargo = Cargo::new(made, &present, &carried, true)?;
        Some(outlines.map(|it| Some(self.style.set(id, 0, &cargo.onto(it)?, &carried))).collect())
    }
}

/// Whether the text runs on from one sheet to the next.
fn continues(filled: &FilledColumn, next: &FilledColumn) -> bool {
    let first = |items: &[Item]| {
        items.iter().find_map(|item| match item {
            Item::Slug(slug) => Some(item.line().map(|line| line.tag()).or(Some(slug.height as u32))),
            _ => None,
        })
    };
    !filled.planned.ending.totals.is_forced()
        && first(&filled.after).is_none_or(|expected| Some(expected) == first(&next.items))
}

/// The galley that these sheets were cut from.
fn join(chapter_columns: &[FilledColumn]) -> Vec<Item> {
    let mut items: Vec<Item> = Vec::new();
    let mut after: &[Item] = &[];
    for filled in chapter_columns {
        let mut own = filled.items.clone();
        // The top of a page has lost its glue and gained the ends of split notes; the break saw it as it was.
        if let (Some((Item::Slug(old), gap)), Some(first)) =
            (after.split_last(), own.iter().position(|it| matches!(it, Item::Slug(_))))
        {
            own.drain(..first);
            if let Item::Slug(new) = &mut own[0] {
                new.leading.clone_from(&old.leading);
            }
            after = gap;
        }
        items.extend(after.iter().cloned().chain(own));
        after = &filled.after;
    }
    items.push(Item::Penalty(-INFINITE));
    items
}
