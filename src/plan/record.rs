//! Joins a run's pages back into a galley, and plans it.

use super::follow::Match;
use super::{Entry, Plan, Rebroken, Stop};
use crate::layout::cargo::Cargo;
use crate::layout::galley::{self, Block, Stage, Variant};
use crate::layout::item::{INFINITE, Item, Outline, Role, Slug};
use crate::layout::solver::{Chapter, Cut, Rules, Slot};
use crate::layout::style::Style;
use std::collections::BTreeMap;

/// A new plan must gain this much to be worth another run.
const GAIN: f64 = 0.5;

/// A paragraph as TeX first set it, and the other ways in which it could be set.
pub struct Note {
    pub index: usize,
    /// Its `chosen` is the setting that this run ended up with.
    pub entry: Entry,
    pub place: Match,
    pub style: Style,
    pub outlines: Vec<Outline>,
    pub migrants: Vec<Item>,
    /// Whether the output routine has returned its lines, with other things below them.
    pub is_returned: bool,
}

/// A column as this run made it.
pub struct Sheet {
    pub items: Vec<Item>,
    /// What followed the break, up to the next box if that was known.
    pub after: Vec<Item>,
    pub slot: Slot,
    pub cut: Cut,
}

#[derive(Default)]
pub struct Record {
    pub notes: BTreeMap<u32, Note>,
    pub sheets: Vec<Sheet>,
}

impl Record {
    pub fn add(&mut self, mut sheet: Sheet) {
        sheet.free_margin_notes();
        // An output routine that returns its page makes the same lines come again.
        let first = sheet.items.iter().find_map(Item::line).map(|line| line.tag());
        while self
            .sheets
            .last()
            .is_some_and(|last| first.is_some() && last.cut.ending.landmark.line.map(|it| it.tag()) >= first)
        {
            self.sheets.pop();
        }
        if let Some(last) = self.sheets.last().filter(|last| continues(last, &sheet)) {
            sheet.drop_held(last.cut.ending.held.len());
        }
        self.sheets.push(sheet);
    }

    /// The next plan, and whether it is better than this run's pages. Without `rules` it only repeats them.
    pub fn plan(&self, rules: Option<Rules>) -> (Plan, bool) {
        let mut plan =
            Plan { paragraphs: self.notes.values().map(|note| note.entry.clone()).collect(), ..Plan::default() };
        let mut is_better = false;
        let chapters: Vec<&[Sheet]> = self.sheets.chunk_by(continues).collect();
        for (index, &sheets) in chapters.iter().enumerate() {
            let rules = rules.map(|rules| Rules { balance: rules.balance && index + 1 == chapters.len(), ..rules });
            let better = rules.and_then(|rules| self.improve(sheets, rules, &mut plan));
            is_better |= better.is_some();
            let cuts =
                better.unwrap_or_else(|| sheets.iter().map(|sheet| (sheet.cut.clone(), sheet.slot.page)).collect());
            plan.stops.extend(cuts.iter().filter_map(|(cut, page)| self.stop(cut, *page)));
        }
        (plan, is_better)
    }

    /// A chapter's cuts and their pages, if it can do better than in this run. Its choices go into the plan.
    fn improve(&self, sheets: &[Sheet], rules: Rules, plan: &mut Plan) -> Option<Vec<(Cut, i64)>> {
        let pinned = sheets.iter().rev().find_map(|sheet| sheet.slot.pinned).map_or(0, |(paragraph, ..)| paragraph);
        let mut blocks = galley::cut(&join(sheets), |id| self.notes.get(&id).map_or(0, Note::followers));
        let notes: Vec<Option<&Note>> = blocks.iter_mut().map(|block| self.open(block, pinned)).collect();
        let slots: Vec<Slot> = sheets.iter().map(|sheet| sheet.slot).collect();
        let chapter = Chapter::new(&blocks, &slots, rules);

        let mut spent: f64 = notes.iter().flatten().filter_map(|note| Some(note.entry.chosen.as_ref()?.price)).sum();
        for (index, sheet) in sheets.iter().enumerate() {
            spent += chapter
                .price(index, &sheet.cut, index.checked_sub(1).map(|it| &sheets[it].cut))
                .unwrap_or(f64::INFINITY);
        }
        let solution = chapter.solve().filter(|solution| solution.price + GAIN < spent)?;
        for note in notes.iter().flatten() {
            plan.paragraphs[note.index].chosen = None;
        }
        for choice in solution.choices {
            let note = notes[choice.block]?;
            plan.paragraphs[note.index].chosen = Some(note.entry.variants[choice.variant - 1].0.clone());
        }
        let placed = |(index, cut): (usize, Cut)| {
            let slot = chapter.slot(index);
            (if slot.pinned.is_some() { sheets[index].cut.clone() } else { cut }, slot.page)
        };
        Some(solution.cuts.into_iter().enumerate().map(placed).collect())
    }

    /// Gives a paragraph's block its natural lines and its variants, unless it has to stay as it is.
    fn open(&self, block: &mut Block, pinned: u32) -> Option<&Note> {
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
        for (items, (setting, _)) in settings.zip(&note.entry.variants) {
            let stage = if items.is_some() { Stage::Ready } else { Stage::Rejected };
            block.add(Variant { items: items.unwrap_or_default(), cost: setting.price, stage });
        }
        Some(note)
    }

    fn stop(&self, cut: &Cut, page: i64) -> Option<Stop> {
        let (paragraph, line, boxes) = cut.ending.landmark.key()?;
        Some(Stop {
            paragraph: self.notes.get(&paragraph)?.index,
            line,
            boxes,
            page,
            slack: cut.ending.spot.slack as i32,
            severity: cut.ending.faults.severity(),
            offset: cut.offset,
            level: cut.is_level,
            forced: cut.ending.spot.is_forced(),
            ahead: cut.is_ahead,
            absorbs: cut.absorbs,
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

impl Sheet {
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
        self.slot.anchors -= 1;
        self.cut.ending.anchors -= 1;
    }

    /// A plan sets its paragraphs before LaTeX sees their margin notes, which may then go to any page.
    fn free_margin_notes(&mut self) {
        let mut anchor = None;
        for index in 0..self.items.len() {
            match self.items[index] {
                Item::Anchor => anchor = Some(index),
                Item::MarginNote(_) => {
                    self.items[index] = Item::Whatsit(0);
                    if let Some(anchor) = anchor.take() {
                        self.items[anchor] = Item::Whatsit(0);
                        self.forget_anchor();
                    }
                }
                ref item if item.line().is_some() => anchor = None,
                _ => {}
            }
        }
    }
}

impl Note {
    fn followers(&self) -> usize {
        self.outlines.last().filter(|_| !self.is_returned).map_or(0, |outline| outline.3.into())
    }

    /// Its natural lines and then its variants, as they would stand in the place of these items.
    fn settings(&self, id: u32, items: &[Item]) -> Option<Vec<Option<Vec<Item>>>> {
        let outlines = [&self.outlines].into_iter().chain(self.entry.variants.iter().map(|(_, outlines)| outlines));
        if !self.is_returned {
            let solid = |items: &[Item]| {
                items.iter().filter(|it| it.line().is_none() && !matches!(it, Item::Penalty(_))).count()
            };
            let is_forced = |item: &Item| matches!(item, Item::Penalty(penalty) if *penalty <= -INFINITE);
            let is_intact = solid(items) == solid(&self.migrants) && !self.migrants.iter().any(is_forced);
            return is_intact.then(|| outlines.map(|it| Some(self.style.set(id, 0, it, &self.migrants))).collect());
        }
        let made = match &self.entry.chosen {
            Some(chosen) => &self.entry.variants.iter().find(|(it, _)| it.breaks == chosen.breaks)?.1,
            None => &self.outlines,
        };
        let (present, carried) = self.style.take_apart(items);
        let cargo = Cargo::new(made, &present, &carried, true)?;
        Some(outlines.map(|it| Some(self.style.set(id, 0, &cargo.onto(it)?, &carried))).collect())
    }
}

/// Whether the text runs on from one sheet to the next.
fn continues(sheet: &Sheet, next: &Sheet) -> bool {
    let first = |items: &[Item]| {
        items.iter().find_map(|item| match item {
            Item::Slug(slug) => Some(item.line().map(|line| line.tag()).or(Some(slug.height as u32))),
            _ => None,
        })
    };
    !sheet.cut.ending.spot.is_forced()
        && first(&sheet.after).is_none_or(|expected| Some(expected) == first(&next.items))
}

/// The galley that these sheets were cut from.
fn join(sheets: &[Sheet]) -> Vec<Item> {
    let mut items: Vec<Item> = Vec::new();
    let mut after: &[Item] = &[];
    for sheet in sheets {
        let mut own = sheet.items.clone();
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
        after = &sheet.after;
    }
    items.push(Item::Penalty(-INFINITE));
    items
}
