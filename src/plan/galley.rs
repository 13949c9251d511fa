//! Joins a chapter's columns back into the galley that they were cut from, for the solver to break anew.

use super::book::{Book, BookParagraph, FilledColumn};
use crate::layout::model::galley::{self, Block, Readiness, Variant};
use crate::layout::model::item::{INFINITE, Item, Role, Slug};

#[derive(Default)]
pub struct ChapterGalley {
    pub blocks: Vec<Block>,
    /// For each block that may have variants, the index of its paragraph in the book.
    pub opened: Vec<Option<usize>>,
}

/// The ways in which a search that places floats may break the paragraphs. The first of each is the one to beat.
pub trait Variants {
    /// Readies the block of a paragraph that the output routine has not returned, as in `ChapterGalley::add`.
    fn open(&self, book: &Book, block: &mut Block) -> Option<usize>;

    /// Those of a paragraph that it has returned, all as they were before it saw them.
    fn unseen(&self, book: &Book, index: usize) -> Vec<Variant>;
}

/// TeX's own lines, and the variants that the plan stores.
pub struct Usual;

impl Variants for Usual {
    fn open(&self, book: &Book, block: &mut Block) -> Option<usize> {
        open(book, block, |_, paragraph| !paragraph.is_returned())
    }

    fn unseen(&self, book: &Book, index: usize) -> Vec<Variant> {
        book.paragraph(index).first_variants()
    }
}

impl ChapterGalley {
    /// The galley with its floats where this run has put them. The paragraphs of frozen pages have no variants.
    pub fn as_set(book: &Book, columns: &[FilledColumn]) -> Self {
        let last_pinned = columns.iter().rev().find_map(|it| it.column.pinned).map_or(0, |tail| tail.paragraph);
        let mut galley = Self::default();
        for_each_portion(columns, |portion| {
            galley.add(book, portion.own(), |block| open(book, block, |id, _| id > last_pinned));
        });
        galley
    }

    /// Cuts items into blocks and adds those. `open` readies each, and returns its paragraph's index if that may
    /// change.
    pub fn add(&mut self, book: &Book, items: &[Item], open: impl Fn(&mut Block) -> Option<usize>) {
        for span in galley::spans(items, |id| book.followers(id)) {
            let mut block = Block::new(span.to_vec());
            self.opened.push(open(&mut block));
            self.blocks.push(block);
        }
    }
}

/// The paragraph whose lines a block has, and its index, if it has them all.
pub fn whole_paragraph<'a>(book: &'a Book, block: &mut Block) -> Option<(usize, &'a BookParagraph)> {
    let id = block.items()[0].line()?.paragraph;
    let count = block.variants[0].lines().count();
    // Lines on one page do not know of a change to the paragraph's remainder on the next.
    let of = block.variants[0].lines().next_back()?.of;
    for item in &mut block.variants[0].items {
        if let Item::Slug(Slug { role: Role::Text(line), .. }) = item {
            line.of = of;
        }
    }
    book.find(id).filter(|_| count == of as usize)
}

/// Gives a paragraph's block its natural lines and any variants that depend on it, if it is whole and `is_free`.
pub fn open(book: &Book, block: &mut Block, is_free: impl Fn(u32, &BookParagraph) -> bool) -> Option<usize> {
    let (index, paragraph) = whole_paragraph(book, block).filter(|(_, it)| is_free(it.id(), it))?;
    let mut lists = paragraph.in_place_of(block.items())?.into_iter();
    block.replace(0, Variant { items: lists.next()??, cost: 0.0, readiness: Readiness::Ready });
    for (items, variant) in lists.zip(&*paragraph.entry.variants) {
        let readiness = if items.is_some() { Readiness::Ready } else { Readiness::Rejected };
        block.add(Variant { items: items.unwrap_or_default(), cost: variant.rebroken.price, readiness });
    }
    Some(index)
}

/// A part of a chapter's galley in which all paragraphs are whole.
#[derive(Clone, Copy)]
pub struct Portion<'a> {
    /// They end with the first line of the next portion, or else with the penalty that ends the chapter.
    pub items: &'a [Item],
    pub is_last: bool,
}

impl<'a> Portion<'a> {
    /// Its items without that line.
    pub fn own(self) -> &'a [Item] {
        if self.is_last { self.items } else { &self.items[..self.items.len() - 1] }
    }
}

/// Hands over the galley that these columns were cut from, and never holds much more than a column of it.
pub fn for_each_portion(columns: &[FilledColumn], mut take: impl FnMut(Portion)) {
    let mut items = Vec::new();
    for index in 0..columns.len() {
        append(&mut items, columns, index);
        if index + 1 == columns.len() {
            return take(Portion { items: &items, is_last: true });
        }
        // The last paragraph may go on in the next column.
        let lines = items.iter().enumerate().rev().filter_map(|(at, item)| Some((at, item.line()?.paragraph)));
        let last = lines.clone().next().map(|(_, paragraph)| paragraph);
        if let Some((start @ 1.., _)) = lines.take_while(|&(_, paragraph)| Some(paragraph) == last).last() {
            take(Portion { items: &items[..=start], is_last: false });
            items.drain(..start);
        }
    }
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
