//! The ways in which a correction may break the paragraphs of a frozen chapter.

use super::places::Places;
use crate::layout::model::galley::{Block, Readiness, Variant};
use crate::layout::model::item::Item;
use crate::layout::rules::prices::PRICES;
use crate::plan::book::Book;
use crate::plan::format::StoredBreaks;
use crate::plan::galley::{self, Variants};
use std::cell::RefCell;
use std::collections::BTreeMap;

/// For each paragraph that may change, how each variant of its block is broken.
pub type Settings = BTreeMap<usize, Vec<Option<StoredBreaks>>>;

/// Gives blocks their variants, and notes what those are.
pub struct Ways<'a> {
    places: &'a Places<'a>,
    settings: RefCell<Settings>,
}

impl<'a> Ways<'a> {
    pub fn new(places: &'a Places<'a>) -> Self {
        Self { places, settings: RefCell::default() }
    }

    pub fn into_settings(self) -> Settings {
        self.settings.into_inner()
    }

    /// Readies a block as this run has set it. Returns its paragraph's index, if that may change.
    pub fn open_as_set(&self, block: &mut Block) -> Option<usize> {
        let (index, paragraph) = galley::whole_paragraph(self.places.book, block)?;
        let mut variants = self.priced(index, paragraph.all_in_place_of(block.items())?)?.into_iter();
        block.replace(0, variants.next()?);
        variants.for_each(|variant| block.add(variant));
        Some(index)
    }

    /// The variants of the paragraph with this index. The one that it had when it was frozen is first, and free.
    fn priced(&self, index: usize, mut ways: Vec<(Option<StoredBreaks>, Vec<Item>)>) -> Option<Vec<Variant>> {
        let Places { book, old, .. } = self.places;
        let old = book.matches()[index].same().and_then(|same| old.paragraphs[same].chosen.as_ref());
        let is_old = |chosen: &Option<StoredBreaks>| chosen.as_ref().zip(old).is_some_and(|(a, b)| a.is_like(b));
        if let Some(approved) = ways.iter().position(|(chosen, _)| is_old(chosen)) {
            ways.swap(0, approved);
        }
        let price = |chosen: &Option<StoredBreaks>| chosen.as_ref().map_or(0.0, |chosen| chosen.price);
        let (own, mut settings, mut variants) = (price(&ways.first()?.0), Vec::new(), Vec::new());
        for (chosen, items) in ways {
            let cost = if variants.is_empty() { 0.0 } else { (price(&chosen) - own).max(PRICES.lines.change) };
            variants.push(Variant { items, cost, readiness: Readiness::Ready });
            settings.push(chosen);
        }
        self.settings.borrow_mut().insert(index, settings);
        Some(variants)
    }
}

impl Variants for Ways<'_> {
    fn open(&self, book: &Book, block: &mut Block) -> Option<usize> {
        galley::whole_paragraph(book, block).filter(|(_, paragraph)| !paragraph.is_returned())?;
        self.open_as_set(block)
    }

    fn unseen(&self, book: &Book, index: usize) -> Vec<Variant> {
        self.priced(index, book.paragraph(index).all_first_ways()).unwrap_or_default()
    }
}
