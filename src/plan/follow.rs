//! Keeps a run's place in the plan.

use super::format::{Plan, StoredEnding, StoredParagraph};
use super::frozen::extent::Extent;
use crate::layout::model::column::TailKey;
use crate::layout::model::item::Sp;
use crate::settings::freeze::Freeze;
use std::cell::OnceCell;

pub struct Follower {
    plan: Plan,
    frozen: Extent,
    /// Each paragraph's key and index, in order. An unedited text has no need of them.
    by_key: OnceCell<Vec<(u64, usize)>>,
    /// The index of the paragraph that should come next.
    cursor: usize,
    /// The index of the ending that should come next, while the run is in step.
    next: Option<usize>,
    /// While a chapter's first column is being filled, the index of the ending that was expected as it began.
    opening: Option<usize>,
    /// The page of the first column that has ended otherwise than planned.
    first_miss: Option<i64>,
}

/// A paragraph's place in the plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    pub index: Option<usize>,
    /// Otherwise it is new or edited, and stands in for the paragraph that was expected.
    pub is_same: bool,
}

/// How a column has ended.
#[derive(Clone, Copy)]
pub struct Passed {
    /// Its `paragraph` is an index into the plan.
    pub tail: Option<TailKey>,
    pub forced: bool,
    pub page: i64,
    pub slack: Sp,
}

impl Match {
    /// Its index, unless it only stands in for the paragraph there.
    pub fn same(self) -> Option<usize> {
        if self.is_same { self.index } else { None }
    }
}

impl Follower {
    pub fn new(plan: Plan) -> Self {
        let (frozen, by_key) = Default::default();
        Self { plan, frozen, by_key, cursor: 0, next: Some(0), opening: Some(0), first_miss: None }
    }

    pub fn set_freeze(&mut self, freeze: &Freeze) {
        if self.frozen.freeze != *freeze {
            self.frozen = Extent::new(&self.plan, freeze);
        }
    }

    pub fn frozen(&self) -> &Extent {
        &self.frozen
    }

    /// This page has come out otherwise than the plan has it.
    pub fn note_miss(&mut self, page: i64) {
        self.first_miss.get_or_insert(page);
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn first_miss(&self) -> Option<i64> {
        self.first_miss
    }

    /// Places the run's next paragraph. Of several alike, it is the one nearest to where we are.
    pub fn meet(&mut self, key: u64) -> Match {
        let same = self.nearest(key);
        let index = same.unwrap_or(self.cursor);
        self.cursor = index + 1;
        Match { index: (index < self.plan.paragraphs.len()).then_some(index), is_same: same.is_some() }
    }

    /// Places a paragraph whose like elsewhere says nothing of where we are.
    pub fn meet_in_turn(&mut self, key: u64) -> Match {
        let (index, expected) = (self.cursor, self.plan.paragraphs.get(self.cursor));
        self.cursor += 1;
        Match { index: expected.map(|_| index), is_same: expected.is_some_and(|it| it.key == key) }
    }

    /// A paragraph that has been met may show that the run is leaving chapters out. Frozen pages are passed over only
    /// if that `is_meant`.
    pub fn skip_to(&mut self, matched: Match, is_meant: bool) {
        // A plan with other keys is not kept for those chapters.
        if !matched.is_same || self.plan.has_former_keys() {
            return;
        }
        let (Some(opening), Some(index)) = (self.opening, matched.index) else { return };
        let may_pass = |&(at, stored): &(usize, &StoredEnding)| {
            stored.paragraph < index && (stored.absent || is_meant || !self.frozen.holds(at))
        };
        let passed = self.plan.endings.iter().enumerate().skip(opening).take_while(may_pass);
        self.next = Some(passed.filter(|(_, stored)| stored.forced).last().map_or(opening, |(at, _)| at + 1));
    }

    pub fn knows(&self, key: u64) -> bool {
        self.nearest(key).is_some()
    }

    /// The index of the paragraph with this key that is nearest to where we are.
    fn nearest(&self, key: u64) -> Option<usize> {
        if self.plan.paragraphs.get(self.cursor).is_some_and(|expected| expected.key == key) {
            return Some(self.cursor);
        }
        let by_key = self.by_key.get_or_init(|| {
            let mut pairs: Vec<(u64, usize)> = self.plan.paragraphs.iter().map(|entry| entry.key).zip(0..).collect();
            pairs.sort_unstable();
            pairs
        });
        let after = by_key.partition_point(|&pair| pair < (key, self.cursor));
        let around = by_key[after.saturating_sub(1)..].iter().take(2).rev().filter(|pair| pair.0 == key);
        around.map(|&(_, index)| index).min_by_key(|index| index.abs_diff(self.cursor))
    }

    pub fn entry(&self, matched: Match) -> Option<&StoredParagraph> {
        self.plan.paragraphs.get(matched.same()?)
    }

    /// Whether the last column has ended where the plan has one end.
    pub fn is_in_step(&self) -> bool {
        self.next.is_some()
    }

    pub fn expected(&self) -> Option<StoredEnding> {
        self.plan.endings.get(self.next?).copied()
    }

    /// Its index.
    pub fn next(&self) -> Option<usize> {
        self.next
    }

    /// The expected ending, if it is to be aimed for.
    pub fn goal(&self) -> Option<StoredEnding> {
        self.expected().filter(|ending| !self.is_free(Some(ending.paragraph)))
    }

    /// Whether the paragraph with this index is set as if there were no plan. One beyond the last goes with that.
    pub fn is_free(&self, index: Option<usize>) -> bool {
        let paragraph = index.map_or(self.plan.paragraphs.last(), |index| self.plan.paragraphs.get(index));
        (self.plan.is_outdated() || paragraph.is_none_or(|it| it.free)) && !self.is_frozen()
    }

    /// Whether the expected ending is frozen.
    pub fn is_frozen(&self) -> bool {
        self.next.is_some_and(|next| self.frozen.holds(next))
    }

    /// Whether it was frozen by a release that had fewer rules.
    pub fn is_frozen_earlier(&self) -> bool {
        self.next.is_some_and(|next| self.frozen.is_earlier(next))
    }

    /// A column has ended. Returns whether the plan said so.
    pub fn pass(&mut self, Passed { tail, forced, page, slack }: Passed, places_floats: bool) -> bool {
        let is_it = |stored: &StoredEnding| match tail {
            Some(tail) if stored.paragraph != tail.paragraph as usize => false,
            Some(_) if forced => stored.forced,
            Some(tail) => stored.line == tail.line && stored.has_boxes(tail.boxes, slack, places_floats),
            None => false,
        };
        // Text added at a chapter's end moves no break.
        let as_planned = self.expected().is_some_and(|stored| is_it(&stored) || (forced && stored.forced));
        // `freeze` goes by the stored page numbers, so those must be right too.
        if !as_planned || self.expected().is_some_and(|stored| stored.page != page) {
            self.note_miss(page);
        }
        let passed =
            if as_planned { self.next } else { tail.and_then(|tail| self.find(tail.paragraph as usize, is_it)) };
        self.next = passed.map(|index| index + 1);
        self.opening = if forced { self.next } else { None };
        as_planned
    }

    /// The index of the first ending in this paragraph that `is_it`.
    fn find(&self, paragraph: usize, is_it: impl Fn(&StoredEnding) -> bool) -> Option<usize> {
        self.plan.endings_in(paragraph).find(|(_, stored)| is_it(stored)).map(|(index, _)| index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paragraphs_are_found_again_after_edits() {
        let paragraphs =
            [10, 77, 20, 30, 77, 40].map(|key| StoredParagraph { key, ..StoredParagraph::default() }).to_vec();
        let mut follower = Follower::new(Plan { paragraphs, ..Plan::default() });
        let matches = [10, 20, 31, 77, 99, 98, 40].map(|key| follower.meet(key)).map(|it| (it.index, it.is_same));
        let (same, other) = (|index| (Some(index), true), |index| (Some(index), false));
        assert_eq!(matches, [same(0), same(2), other(3), same(4), other(5), (None, false), same(5)]);
    }
}
