//! Which frozen pages end on another word than they did.

use super::extent::Extent;
use super::places::Places;
use crate::plan::format::{PageNumber, StoredBreaks, StoredEnding};
use std::collections::BTreeMap;

/// The pages of this run's text, as the run has set them or as a plan has them.
pub struct Pagination<'a> {
    pub endings: &'a [StoredEnding],
    /// For each paragraph.
    pub chosen: &'a [Option<StoredBreaks>],
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Moves {
    /// In order.
    pub pages: Vec<PageNumber>,
    /// The numbers of frozen pages that begin on another word, after a page that is not frozen.
    pub openings: Vec<i64>,
}

/// The number of each page that has text, and the index of its last ending.
pub fn pages(endings: &[StoredEnding]) -> BTreeMap<PageNumber, usize> {
    let (mut pages, mut number) = (BTreeMap::new(), PageNumber { restarts: 0, page: i64::MIN });
    for (index, ending) in endings.iter().enumerate().filter(|(_, ending)| !ending.absent) {
        number = PageNumber { restarts: number.restarts + u32::from(ending.page < number.page), page: ending.page };
        pages.insert(number, index);
    }
    pages
}

impl Pagination<'_> {
    pub fn moves(&self, places: &Places, frozen: &Extent) -> Moves {
        let (old, new, mut moves) = (pages(&places.old.endings), pages(self.endings), Moves::default());
        for (&number, &index) in old.iter().filter(|(_, index)| frozen.holds(**index)) {
            let stored = &places.old.endings[index];
            if new.get(&number).is_some_and(|&own| self.ends_as(own, stored, places)) {
                continue;
            }
            if frozen.ends_frozen_page(index) { moves.pages.push(number) } else { moves.openings.push(number.page + 1) }
        }
        // A blank page among frozen ones may have been given text.
        for number in new.keys().filter(|number| !old.contains_key(number) && frozen.freeze.has(number.page)) {
            let next = old.range(number..).next().filter(|(next, _)| next.restarts == number.restarts);
            moves.pages.extend(next.filter(|(_, index)| frozen.ends_frozen_page(**index)).map(|_| *number));
        }
        moves.pages.sort();
        moves
    }

    /// Whether the ending with this index is at the same place in the text as one of the old plan.
    pub fn ends_as(&self, index: usize, stored: &StoredEnding, places: &Places) -> bool {
        let (ending, place) = (&self.endings[index], places.of(stored));
        let first = index.checked_sub(1).map_or(0, |before| self.endings[before].paragraph.min(ending.paragraph));
        if ending.forced && stored.forced {
            // Text that is added at a chapter's end, or taken from there, moves no break.
            return place.paragraph().is_none_or(|paragraph| (first..=ending.paragraph + 1).contains(&paragraph));
        }
        if !stored.has_boxes(ending.boxes, ending.slack.into(), true) {
            return false;
        }
        // Every run may re-break this paragraph in the same way, to meet an older plan or to be rid of a planned hyphen.
        let is_as_ever = (stored.words.is_none() || stored.severity > 0)
            && places.book.matches()[ending.paragraph].same() == Some(stored.paragraph)
            && ending.line == stored.line
            && places.is_unedited(first..ending.paragraph + 1);
        is_as_ever || place.has(ending, self.chosen[ending.paragraph].as_ref())
    }
}
