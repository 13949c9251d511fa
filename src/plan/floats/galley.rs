//! Turns a chapter's items back into the galley that it was before any float was placed.

use super::book::FloatBook;
use super::record::{FloatRecord, Subject};
use super::site::Site;
use crate::layout::model::floats::FloatArea;
use crate::layout::model::galley::{Block, Readiness, Variant};
use crate::layout::model::item::{Glue, INFINITE, Item, Leading, Placed, Role, Slug, Sp};
use crate::plan::book::{Book, BookParagraph, FilledColumn};
use crate::plan::galley::{ChapterGalley, Portion, Variants, for_each_portion};
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// A paragraph that the output routine has returned, and that is set anew from its first lines.
struct Reset<'a> {
    index: usize,
    paragraph: &'a BookParagraph,
    /// For each of its calls, the float's if it is for one.
    calls: Vec<Option<u32>>,
}

/// How far the copying has come. It goes on from one portion to the next.
#[derive(Default)]
struct Cursor {
    /// The calls that are still to come.
    calls: Range<u32>,
    site: Site,
    /// Whether the output routine has returned the last line.
    is_returned: bool,
    /// The depth of the last box that stays, and whether one that goes has set `\prevdepth` since.
    depth: Sp,
    has_lost_depth: bool,
}

/// Copies one portion of the galley.
struct Copier<'a> {
    floats: &'a FloatBook,
    portion: Portion<'a>,
    /// Those that the output routine has added, and that go.
    is_dropped: Vec<bool>,
    /// The indices of each paragraph's first and last lines.
    spans: BTreeMap<u32, (usize, usize)>,
    resets: BTreeMap<u32, Reset<'a>>,
    made: Vec<Item>,
}

/// The galley of these columns, which have these calls among them and start at a site. Each call is an anchor, and what
/// a float in the text would add is optional.
pub(super) fn without_floats(
    book: &Book,
    floats: &FloatBook,
    columns: &[FilledColumn],
    calls: Range<u32>,
    site: Site,
    variants: &dyn Variants,
) -> ChapterGalley {
    let (mut galley, mut cursor) = (ChapterGalley::default(), Cursor { calls, site, ..Cursor::default() });
    for_each_portion(columns, |portion| {
        let mut copier = Copier::new(book, floats, portion, cursor.calls.clone());
        copier.copy(book, &mut cursor);
        galley.add(book, &copier.made, |block| {
            match block.items()[0].line().and_then(|line| copier.resets.get(&line.paragraph)) {
                Some(reset) => Some(copier.reset(reset, block, variants.unseen(book, reset.index))),
                None => variants.open(book, block),
            }
        });
    });
    galley
}

impl<'a> Copier<'a> {
    fn new(book: &'a Book, floats: &'a FloatBook, portion: Portion<'a>, calls: Range<u32>) -> Self {
        let items = portion.own();
        let (mut spans, mut resets) = (BTreeMap::new(), BTreeMap::new());
        for (index, line) in items.iter().enumerate().filter_map(|(index, item)| Some((index, item.line()?))) {
            spans.entry(line.paragraph).or_insert((index, index)).1 = index;
        }
        for (&id, &(first, last)) in &spans {
            let Some((index, paragraph)) = book.find(id).filter(|(_, it)| it.is_returned()) else { continue };
            let is_whole = items[first].line().is_some_and(|line| line.number == 1)
                && items[last].line().is_some_and(|line| line.is_last());
            if is_whole && let Some(count) = paragraph.count_calls() {
                resets.insert(id, Reset { index, paragraph, calls: vec![None; count] });
            }
        }
        let last = spans.last_key_value().map_or(0, |(&id, _)| id);
        for (id, record) in
            calls.map(|id| (id, &floats.records[id as usize])).take_while(|(_, it)| it.site.paragraph <= last)
        {
            let (site, Some(ordinal)) = (record.site, record.float().and_then(|it| it.ordinal)) else { continue };
            match resets.get_mut(&site.paragraph).and_then(|reset| reset.calls.get_mut(ordinal as usize)) {
                Some(call) => *call = Some(id),
                None => drop(resets.remove(&site.paragraph)),
            }
        }
        Self { floats, portion, is_dropped: vec![false; portion.items.len()], spans, resets, made: Vec::new() }
    }

    /// Copies the items that stay, with the calls between paragraphs among them.
    fn copy(&mut self, book: &Book, Cursor { calls, site, is_returned, depth, has_lost_depth }: &mut Cursor) {
        for index in 0..self.portion.items.len() {
            while calls.start < calls.end && self.is_due(calls.start, *site, index) {
                self.call(calls.start, index, *depth);
                calls.start += 1;
            }
            let Some(item) = self.portion.own().get(index) else { return };
            *site = site.after(item);
            if let Some(line) = item.line() {
                // A line on one page does not know of a change to its paragraph on the next.
                site.line = if self.spans[&line.paragraph].1 == index { Site::LAST } else { line.number };
                *is_returned = book.find(line.paragraph).is_some_and(|(_, it)| it.is_returned());
                self.enter(line.paragraph, index);
            }
            match item {
                Item::Slug(slug) if self.is_dropped[index] => *has_lost_depth = slug.role.sets_prev_depth(),
                _ if self.is_dropped[index] => {}
                Item::Anchor(_) => {}
                // LaTeX has gathered these notes from the lines above, which get their own again.
                Item::Insert(insert) if *is_returned && insert.height > 0 => {}
                Item::Insert(insert) => {
                    let mut insert = insert.clone();
                    Rc::make_mut(&mut insert).anchored = false;
                    self.made.push(Item::Insert(insert));
                }
                Item::Slug(slug) if slug.role.sets_prev_depth() => {
                    let below = if std::mem::take(has_lost_depth) { *depth } else { 0 };
                    self.made
                        .push(Item::Slug(Slug { leading: slug.leading.as_ref().map(|it| deeper(it, below)), ..*slug }));
                    *depth = slug.depth;
                }
                _ => self.made.push(item.clone()),
            }
            // Those that LaTeX has gathered from between the paragraphs have no line to bring them back.
            if let Some((_, paragraph)) = item
                .line()
                .filter(|_| *is_returned && site.line == Site::LAST)
                .and_then(|line| book.find(line.paragraph))
            {
                self.made.extend(paragraph.loose_inserts.iter().cloned().map(Item::Insert));
            }
        }
    }

    /// Whether a call comes before the item with this index, which is below this site.
    fn is_due(&self, id: u32, site: Site, index: usize) -> bool {
        let (record, item) = (&self.floats.records[id as usize], &self.portion.items[index]);
        let wanted = match record.float().and_then(|it| it.ordinal) {
            Some(_) => Site { line: Site::LAST, boxes: 0, skips: 0, ..record.site },
            None => Site { line: Site::LAST, ..record.site },
        };
        match item {
            _ if self.portion.is_last && index + 1 == self.portion.items.len() => true,
            _ if item.line().is_some_and(|line| line.paragraph > wanted.paragraph) => true,
            Item::Slug(_) => site >= Site { skips: 0, ..wanted },
            _ => item.is_discardable() && site >= wanted,
        }
    }

    /// The line with this index is about to be copied. Its paragraph's floats leave the text before its first.
    fn enter(&mut self, paragraph: u32, index: usize) {
        let (first, last) = self.spans[&paragraph];
        let (Some(reset), true) = (self.resets.get(&paragraph), index == first) else { return };
        let floats = Vec::from_iter(reset.calls.iter().flatten().copied());
        let on_last_line = reset.calls.iter().rev().take(reset.paragraph.count_last_calls()).flatten().count();
        floats.into_iter().for_each(|id| self.drop_float(id, first));
        let is_left = |&index: &usize| matches!(self.portion.items[index], Item::Penalty(_)) && !self.is_dropped[index];
        let gap =
            (last + 1..self.portion.items.len() - 1).take_while(|&index| self.portion.items[index].line().is_none());
        Vec::from_iter(gap.filter(is_left).take(on_last_line))
            .into_iter()
            .for_each(|index| self.is_dropped[index] = true);
    }

    /// Takes a float out of the items from this index on, if it stands in the text.
    fn drop_float(&mut self, id: u32, from: usize) {
        let is_in_text = |record: &&FloatRecord| record.placement().is_some_and(|it| it.area == FloatArea::Here);
        let Some(record @ FloatRecord { float, .. }) = self.floats.float(id).filter(is_in_text) else { return };
        let is_it = |&index: &usize| {
            let item = &self.portion.items[index];
            matches!(item, Item::Slug(slug) if slug.height == float.height && item.line().is_none())
                && !self.is_dropped[index]
        };
        let Some(at) = (from..self.portion.items.len()).find(is_it) else { return };
        let expected = self.floats.in_text(record);
        // The first two are a penalty of ours and the glue above the box.
        for (index, expected) in (at.saturating_sub(1)..self.portion.items.len() - 1).zip(&expected[1..]) {
            let item = &self.portion.items[index];
            let are_penalties = matches!((item, expected), (Item::Penalty(_), Item::Penalty(_)));
            self.is_dropped[index] |= index == at || are_penalties || item == expected;
        }
    }

    /// Adds a call that stands before the item with this index, below a box of this depth.
    fn call(&mut self, id: u32, index: usize, depth: Sp) {
        let record = &self.floats.records[id as usize];
        match &record.subject {
            Subject::Float(float) if float.ordinal.is_some() && self.resets.contains_key(&record.site.paragraph) => {}
            Subject::Float(float) => {
                let first = float.ordinal.and(self.spans.get(&record.site.paragraph));
                self.drop_float(id, first.map_or(index, |span| span.0.max(index)));
                let own = index..index + count_breakpoint(&self.portion.items[index..self.portion.items.len() - 1]);
                self.is_dropped[own.clone()].fill(true);
                let otherwise = if own.is_empty() { &[Item::Penalty(0)] } else { &self.portion.items[own] };
                self.made.extend(self.floats.call_items(id, float, otherwise));
            }
            Subject::Fixed(_) | Subject::Sign(_) => self.made.push(Item::Anchor(Placed::Float)),
            Subject::Barrier => {
                let fill = Glue { width: -depth, stretch: 1 << 16, stretch_order: 2, ..Glue::default() };
                let new_page = [Item::Penalty(INFINITE), Item::Glue(fill), Item::Penalty(-INFINITE)];
                self.made.extend(optional(id, true, &new_page).chain([Item::Anchor(Placed::Float)]));
            }
        }
    }

    /// Gives a paragraph's block these variants. Returns the paragraph's index.
    fn reset(&self, reset: &Reset, block: &mut Block, variants: Vec<Variant>) -> usize {
        let last_calls = reset.paragraph.count_last_calls();
        for (number, mut variant) in variants.into_iter().enumerate() {
            let last = variant.items.iter().rposition(|item| item.line().is_some()).unwrap_or(0);
            // What the routine has made of the last line's calls stays below the block.
            if variant.items[last..].iter().filter(|item| item.is_call()).count() != 2 * last_calls {
                variant.readiness = Readiness::Rejected;
            }
            let (mut items, mut calls, mut rest) = (Vec::new(), reset.calls.iter(), variant.items.iter().enumerate());
            while let Some((index, item)) = rest.next() {
                if item.is_call() {
                    rest.find(|(_, item)| item.is_call());
                    match calls.next().copied().flatten().and_then(|id| Some((id, self.floats.float(id)?))) {
                        Some((id, record)) => items.extend(self.floats.call_items(id, record, &[Item::Penalty(0)])),
                        None => items.extend((index < last).then_some(Item::Penalty(0))),
                    }
                } else if index <= last || matches!(item, Item::Insert(insert) if insert.height > 0) {
                    items.push(item.clone());
                }
            }
            if number == 0 {
                block.replace(0, Variant { items, ..variant })
            } else {
                block.add(Variant { items, ..variant })
            }
        }
        reset.index
    }
}

impl FloatBook {
    /// A float's anchor, and what follows it if the float is in the text and `otherwise`.
    fn call_items(&self, id: u32, record: &FloatRecord, otherwise: &[Item]) -> Vec<Item> {
        let in_text = self.in_text(record);
        let anchor = [Item::Anchor(Placed::Float)].into_iter();
        anchor.chain(optional(id, true, &in_text)).chain(optional(id, false, otherwise)).collect()
    }

    /// What LaTeX adds for a float in the text, with no break above it. Its box sets no `\prevdepth`.
    fn in_text(&self, record: &FloatRecord) -> Vec<Item> {
        let role = if record.ordinal.is_some() { Role::Rider } else { Role::Rule };
        let (around, slug) = (Item::Glue(self.spacing.around), Slug::new(record.float.height, 0, None, role));
        let mut items = vec![Item::Penalty(INFINITE), around.clone(), Item::Slug(slug), Item::Penalty(0), around];
        if record.ordinal.is_none() {
            let Glue { width, stretch, shrink, .. } = record.par_skip;
            items.push(Item::Glue(Glue { width: -width, stretch: -stretch, shrink: -shrink, ..record.par_skip }));
        }
        items
    }
}

fn optional(call: u32, is_here: bool, items: &[Item]) -> impl Iterator<Item = Item> {
    [Item::Optional { call, is_here, length: items.len() as u32 }].into_iter().chain(items.iter().cloned())
}

/// How many of these items are LaTeX's `\addpenalty`: a penalty, or one between glue that comes to nothing.
fn count_breakpoint(items: &[Item]) -> usize {
    let (mut width, mut has_penalty) = (0, false);
    for (count, item) in (1..).zip(items.iter().take(5)) {
        match item {
            Item::Penalty(penalty) if !has_penalty && *penalty > -INFINITE => has_penalty = true,
            Item::Glue(glue) if glue.width < 0 || width < 0 => width += glue.width,
            _ => break,
        }
        if has_penalty && width == 0 {
            return count;
        }
    }
    0
}

/// The rule that gives the same glue below a box that is so much deeper.
fn deeper(leading: &Rc<Leading>, depth: Sp) -> Rc<Leading> {
    if depth == 0 || leading.limit == Sp::MAX {
        return leading.clone();
    }
    Rc::new(Leading { baseline: Glue { width: leading.baseline.width + depth, ..leading.baseline }, ..**leading })
}
