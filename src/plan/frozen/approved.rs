//! Keeps the frozen pages as they were, until the author accepts those that have moved.
//!
//! The file then holds two plans. The outer one is for the corrected text. Any other text starts from the approved one
//! again, so an undone edit has its old pages, and further corrections are measured against those.

use super::moved;
use crate::plan::format::{Approved, PageNumber, Plan, StoredEnding, StoredParagraph};
use std::collections::BTreeMap;

/// What a `new` plan must keep, if it has `moved` these pages of the one that the run has followed.
pub fn keep(followed: &Plan, new: &Plan, moved: &[PageNumber]) -> Option<Box<Approved>> {
    let mut approved = match &followed.approved {
        Some(approved) => Approved { plan: with_variants(approved.plan.clone(), followed), ..(**approved).clone() },
        None if moved.is_empty() => return None,
        None => Approved { plan: Plan { build: None, ..followed.clone() }, ..Approved::default() },
    };
    approved.moved = together(Some(&approved), moved);
    let known = by_key(new);
    for paragraph in approved.plan.paragraphs.iter_mut().filter(|it| known.contains_key(&it.key)) {
        paragraph.variants = Default::default();
    }
    Some(Box::new(approved))
}

/// The pages that a plan has moved, and these others, in order.
pub fn together(approved: Option<&Approved>, others: &[PageNumber]) -> Vec<PageNumber> {
    let mut pages = [approved.map_or(&[][..], |it| &it.moved), others].concat();
    pages.sort();
    pages.dedup();
    pages
}

/// The same, without those that a run's `endings` have brought back to the approved words. `key` gives its paragraphs'.
pub fn still_moved(
    approved: &Approved,
    others: &[PageNumber],
    endings: &[StoredEnding],
    key: impl Fn(usize) -> u64,
) -> Vec<PageNumber> {
    let (old_pages, own_pages) = (moved::pages(&approved.plan.endings), moved::pages(endings));
    let is_back = |number: &PageNumber| {
        let (Some(&old), Some(&own)) = (old_pages.get(number), own_pages.get(number)) else { return false };
        let (old, own) = (&approved.plan.endings[old], &endings[own]);
        match old.words.zip(own.words) {
            Some((old, own)) => old.is_like(own),
            None => {
                let is_same = approved.plan.paragraphs[old.paragraph].key == key(own.paragraph);
                is_same && old.whole && own.whole && old.boxes == own.boxes
            }
        }
    };
    together(Some(approved), others).into_iter().filter(|number| !is_back(number)).collect()
}

/// An `approved` plan as it was before it went into the `outer` one.
pub fn with_variants(mut approved: Plan, outer: &Plan) -> Plan {
    let known = by_key(outer);
    for paragraph in &mut approved.paragraphs {
        if let Some(twin) = known.get(&paragraph.key) {
            paragraph.variants = twin.variants.clone();
        }
    }
    approved
}

fn by_key(plan: &Plan) -> BTreeMap<u64, &StoredParagraph> {
    plan.paragraphs.iter().map(|paragraph| (paragraph.key, paragraph)).collect()
}
