//! Finds the old plan's endings in this run's text, which may have been corrected.

use crate::plan::book::Book;
use crate::plan::format::words::Words;
use crate::plan::format::{Plan, StoredBreaks, StoredEnding};
use std::ops::Range;

/// Where a column has ended. Paragraphs are given by their index in this run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    Below(usize),
    /// At one of these breakpoints. `own_line` is the one that ends there if the paragraph is not re-broken.
    Inside {
        paragraph: usize,
        points: Vec<u32>,
        own_line: Option<u32>,
    },
    /// A correction has taken those words out, or an older plan does not have them.
    Gone,
}

impl Place {
    /// The place of this ending of the `old` plan, if it is in the paragraph with this index.
    pub fn in_paragraph(book: &Book, old: &Plan, stored: &StoredEnding, index: usize) -> Self {
        let (paragraph, chosen) = (book.paragraph(index), old.paragraphs[stored.paragraph].chosen.as_ref());
        let (sketch, is_same) = (paragraph.sketch.as_ref(), book.matches()[index].is_same);
        // Older plans do not say whether a line is the last.
        let lines = chosen.map_or(paragraph.own_lines(), |chosen| chosen.breaks.len() as u32 + 1);
        if stored.whole || (stored.words.is_none() && stored.line == lines) {
            return Self::Below(index);
        }
        let points = match (stored.words, sketch) {
            (Some(words), _) if is_same => vec![words.point()],
            (None, _) if is_same => Vec::from_iter(paragraph.point(chosen, stored.line)),
            (Some(words), Some(sketch)) => words.find_in(&sketch.rhythm),
            _ => Vec::new(),
        };
        let own_line = match sketch {
            Some(sketch) => line_at(&sketch.breaks, &points),
            None => (is_same && chosen.is_none()).then_some(stored.line),
        };
        if points.is_empty() && own_line.is_none() {
            Self::Gone
        } else {
            Self::Inside { paragraph: index, points, own_line }
        }
    }

    pub fn paragraph(&self) -> Option<usize> {
        match *self {
            Self::Below(paragraph) | Self::Inside { paragraph, .. } => Some(paragraph),
            Self::Gone => None,
        }
    }

    /// The line that ends here, if this is inside a paragraph which is broken so.
    pub fn line(&self, chosen: Option<&StoredBreaks>) -> Option<u32> {
        let Self::Inside { points, own_line, .. } = self else { return None };
        chosen.map_or(*own_line, |chosen| line_at(&chosen.breaks, points))
    }

    /// Whether an ending of this run's text is here, if its paragraph is broken so.
    pub fn has(&self, ending: &StoredEnding, chosen: Option<&StoredBreaks>) -> bool {
        self.paragraph() == Some(ending.paragraph)
            && if matches!(self, Self::Below(_)) { ending.whole } else { self.line(chosen) == Some(ending.line) }
    }
}

fn line_at(breaks: &[u32], points: &[u32]) -> Option<u32> {
    breaks.iter().position(|point| points.contains(point)).map(|index| index as u32 + 1)
}

/// The whole of this run's text, set against the old plan's.
pub struct Places<'a> {
    pub book: &'a Book,
    pub old: &'a Plan,
    /// For each paragraph of the old plan, its index in this run if it is unchanged.
    same: Vec<Option<usize>>,
}

impl<'a> Places<'a> {
    pub fn new(book: &'a Book, old: &'a Plan) -> Self {
        let mut same = vec![None; old.paragraphs.len()];
        // A new paragraph may be just like one that the text has had already, so the first counts.
        for (index, matched) in book.matches().iter().enumerate().rev() {
            matched.same().into_iter().for_each(|old| same[old] = Some(index));
        }
        Self { book, old, same }
    }

    /// Whether the run has left out these paragraphs of the old plan, and has next to nothing in their place.
    pub fn is_missing(&self, old_paragraphs: Range<usize>) -> bool {
        // A short paragraph may have its like in any chapter.
        let (count, known) = (old_paragraphs.len(), self.same.get(old_paragraphs.clone()).unwrap_or_default());
        known.iter().flatten().count() * 10 < count && 2 * self.new_around(old_paragraphs.start).len() < count
    }

    pub fn of(&self, stored: &StoredEnding) -> Place {
        let place_in = |index| Place::in_paragraph(self.book, self.old, stored, index);
        if let Some(index) = self.same[stored.paragraph] {
            return place_in(index);
        }
        let mut new = self.new_around(stored.paragraph);
        if stored.whole && self.same.get(stored.paragraph + 1).is_some_and(Option::is_some) {
            return new.end.checked_sub(1).map_or(Place::Gone, Place::Below);
        }
        let stands_in = |&index: &usize| self.book.matches()[index].index == Some(stored.paragraph);
        match stored.words {
            Some(_) => new.map(place_in).find(|place| *place != Place::Gone),
            None => new.find(stands_in).map(place_in),
        }
        .unwrap_or(Place::Gone)
    }

    /// This run's paragraphs between the unchanged ones on either side of an old one.
    fn new_around(&self, old_paragraph: usize) -> Range<usize> {
        let (above, below) = self.same.split_at(old_paragraph);
        let start = above.iter().rev().find_map(|&index| index).map_or(0, |index| index + 1);
        start..below.iter().find_map(|&index| index).unwrap_or(self.book.matches().len())
    }

    /// Whether the text is as it was, from the first of these paragraphs to the last, and just before them.
    pub fn is_unedited(&self, paragraphs: Range<usize>) -> bool {
        let matches = &self.book.matches()[paragraphs.start.saturating_sub(1)..paragraphs.end];
        matches.iter().all(|it| it.is_same) && matches.windows(2).all(|it| it[0].index.map(|it| it + 1) == it[1].index)
    }
}

/// Gives the endings of a plan for this run's text their words, where those are known.
pub fn add_words(endings: &mut [StoredEnding], chosen: &[Option<StoredBreaks>], book: &Book, old: &Plan) {
    for ending in endings.iter_mut().filter(|it| !it.whole && it.words.is_none()) {
        let (paragraph, chosen) = (book.paragraph(ending.paragraph), chosen[ending.paragraph].as_ref());
        ending.words = match &paragraph.sketch {
            Some(sketch) => paragraph.point(chosen, ending.line).and_then(|point| Words::at(&sketch.rhythm, point)),
            None => old_words(book, old, ending, chosen),
        };
    }
}

/// The words that the old plan has for an ending of this run's text, if its paragraph is unchanged and broken so.
pub fn old_words(book: &Book, old: &Plan, ending: &StoredEnding, chosen: Option<&StoredBreaks>) -> Option<Words> {
    let mut stored = old.endings_in(book.matches()[ending.paragraph].same()?).map(|(_, stored)| stored);
    stored.find(|it| Place::in_paragraph(book, old, it, ending.paragraph).has(ending, chosen))?.words
}
