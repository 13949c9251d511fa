//! Joins a chapter's columns back into a galley, and has the solver break it anew.

use super::book::{Book, BookParagraph, FilledColumn};
use super::format::{StoredEnding, StoredParagraph};
use crate::layout::chapter::{Chapter, Column, PlannedEnding, Rules};
use crate::layout::galley::{self, Block, Stage, Variant};
use crate::layout::item::{INFINITE, Item, Role, Slug};
use crate::layout::solver::{self, Solution};

/// A new plan must gain this much to be worth another run.
pub const GAIN: f64 = 0.5;

/// The chapter's endings, if it can do better than in this run. Its choices then go into the book's `entries`.
pub fn improve(
    book: &Book,
    filled: &[FilledColumn],
    rules: Rules,
    entries: &mut [StoredParagraph],
) -> Option<Vec<StoredEnding>> {
    let last_pinned = filled.iter().rev().find_map(|it| it.column.pinned).map_or(0, |tail| tail.paragraph);
    // With each block that has variants goes the index of its paragraph.
    let (mut blocks, mut opened) = (Vec::new(), Vec::new());
    cut_into_blocks(book, filled, |mut block| {
        opened.push(open(book, &mut block, |id, _| id > last_pinned));
        blocks.push(block);
    });
    let columns: Vec<Column> = filled.iter().map(|it| it.column).collect();
    let chapter = Chapter::new(&blocks, &columns, rules);

    let (mut spent, mut previous) = (spent_on_variants(&opened, entries), None);
    for (index, FilledColumn { end, .. }) in filled.iter().enumerate() {
        spent += chapter.price(index, end, previous.replace(end)).unwrap_or(f64::INFINITY);
    }
    let variants = |block: usize| opened[block].map_or(Vec::new(), |index| book.paragraph(index).plain_variants());
    let solution =
        solver::solve(&mut blocks, &columns, rules, None, variants).filter(|solution| solution.price + GAIN < spent)?;
    choose(&solution, &opened, entries)?;
    let chapter = Chapter::new(&blocks, &columns, rules);
    let store = |(index, planned): (usize, &PlannedEnding)| {
        let column = chapter.column(index);
        book.stored(if column.pinned.is_some() { &filled[index].end } else { planned }, column.page)
    };
    Some(solution.endings.iter().enumerate().filter_map(store).collect())
}

/// What this run has paid for the paragraphs with these indices.
pub fn spent_on_variants(opened: &[Option<usize>], entries: &[StoredParagraph]) -> f64 {
    opened.iter().flatten().filter_map(|&index| entries[index].chosen.as_ref()).map(|chosen| chosen.price).sum()
}

/// Gives those paragraphs the solution's variants.
pub fn choose(solution: &Solution, opened: &[Option<usize>], entries: &mut [StoredParagraph]) -> Option<()> {
    opened.iter().flatten().for_each(|&index| entries[index].chosen = None);
    for choice in &solution.choices {
        let entry = &mut entries[opened[choice.block]?];
        entry.chosen = Some(entry.variants[choice.variant - 1].rebroken.clone());
    }
    Some(())
}

/// Gives a paragraph's block its natural lines and any variants that depend on it, if it is whole and `is_free`.
pub fn open(book: &Book, block: &mut Block, is_free: impl Fn(u32, &BookParagraph) -> bool) -> Option<usize> {
    let id = block.items()[0].line()?.paragraph;
    let count = block.variants[0].lines().count();
    // Lines on one page do not know of a change to the paragraph's remainder on the next.
    let of = block.variants[0].lines().next_back()?.of;
    for item in &mut block.variants[0].items {
        if let Item::Slug(Slug { role: Role::Text(line), .. }) = item {
            line.of = of;
        }
    }
    let (index, paragraph) = book.find(id).filter(|(_, it)| is_free(id, it) && count == of as usize)?;
    let mut lists = paragraph.in_place_of(block.items())?.into_iter();
    block.replace(0, Variant { items: lists.next()??, cost: 0.0, stage: Stage::Ready });
    for (items, variant) in lists.zip(&*paragraph.entry.variants) {
        let stage = if items.is_some() { Stage::Ready } else { Stage::Rejected };
        block.add(Variant { items: items.unwrap_or_default(), cost: variant.rebroken.price, stage });
    }
    Some(index)
}

/// Hands over the blocks of `join(columns)` in order, and never holds much more than a column of that.
fn cut_into_blocks(book: &Book, columns: &[FilledColumn], mut take: impl FnMut(Block)) {
    let followers = |id| book.find(id).map_or(0, |(_, paragraph)| paragraph.followers());
    let mut items = Vec::new();
    for index in 0..columns.len() {
        append(&mut items, columns, index);
        let mut spans = Vec::from_iter(galley::spans(&items, followers));
        if index + 1 < columns.len() {
            // The last paragraph may go on in the next column.
            spans.truncate(spans.iter().rposition(|span| span[0].line().is_some()).unwrap_or(0));
        }
        let taken: usize = spans.iter().map(|span| span.len()).sum();
        spans.into_iter().for_each(|span| take(Block::new(span.to_vec())));
        items.drain(..taken);
    }
}

/// The galley that these columns were cut from.
pub fn join(columns: &[FilledColumn]) -> Vec<Item> {
    let mut items = Vec::with_capacity(columns.iter().map(|it| it.items.len() + it.after.len()).sum());
    (0..columns.len()).for_each(|index| append(&mut items, columns, index));
    items
}

/// Adds the part of the galley that reaches to the end of the column with this index.
fn append(items: &mut Vec<Item>, columns: &[FilledColumn], index: usize) {
    let (filled, after) = (&columns[index], columns[..index].last().map_or(&[][..], |before| &before.after));
    let first_box = filled.items.iter().enumerate().find_map(|(at, item)| match item {
        Item::Slug(slug) => Some((at, slug)),
        _ => None,
    });
    match (after.split_last(), first_box) {
        // The top of a page has lost its glue and gained the ends of split notes; the break saw it as it was.
        (Some((Item::Slug(old), gap)), Some((at, new))) => {
            items.extend_from_slice(gap);
            items.push(Item::Slug(Slug { leading: old.leading.clone(), ..*new }));
            items.extend_from_slice(&filled.items[at + 1..]);
        }
        _ => items.extend(after.iter().chain(&filled.items).cloned()),
    }
    if index + 1 == columns.len() {
        items.push(Item::Penalty(-INFINITE));
    }
}
