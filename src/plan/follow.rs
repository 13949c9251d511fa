//! Keeps a run's place in the plan.

use super::{Entry, Plan, Stop};
use crate::layout::best::Aim;
use crate::layout::builder::{AWFUL, Frame};
use crate::layout::cost;
use crate::layout::endings::{Ending, Page};
use crate::layout::galley::Block;
use crate::layout::item::Sp;
use std::collections::HashMap;

/// What it is worth to get back onto the plan after a small edit.
const REJOIN: f64 = 3.0;

pub struct Follower {
    pub plan: Plan,
    by_key: HashMap<u64, Vec<usize>>,
    /// The index of the paragraph that should come next.
    cursor: usize,
    /// The index of the stop that should come next, while the run is in step.
    next: Option<usize>,
    pub has_missed: bool,
}

/// A paragraph's place in the plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    pub index: Option<usize>,
    /// Otherwise it is new or edited, and stands in for the paragraph that was expected.
    pub is_same: bool,
}

impl Follower {
    pub fn new(plan: Plan) -> Self {
        let mut by_key: HashMap<u64, Vec<usize>> = HashMap::new();
        for (index, entry) in plan.paragraphs.iter().enumerate() {
            by_key.entry(entry.key).or_default().push(index);
        }
        Self { plan, by_key, cursor: 0, next: Some(0), has_missed: false }
    }

    /// Places the run's next paragraph. Of several alike, it is the one nearest to where we are.
    pub fn meet(&mut self, key: u64) -> Match {
        let same = self.by_key.get(&key).and_then(|indices| {
            let after = indices.partition_point(|&index| index < self.cursor);
            let around = indices[after.saturating_sub(1)..].iter().take(2);
            around.rev().copied().min_by_key(|index| index.abs_diff(self.cursor))
        });
        let index = same.unwrap_or(self.cursor);
        self.cursor = index + 1;
        Match { index: (index < self.plan.paragraphs.len()).then_some(index), is_same: same.is_some() }
    }

    pub fn knows(&self, key: u64) -> bool {
        self.by_key.contains_key(&key)
    }

    pub fn entry(&self, place: Match) -> Option<&Entry> {
        self.plan.paragraphs.get(place.index.filter(|_| place.is_same)?)
    }

    pub fn expected(&self) -> Option<Stop> {
        self.plan.stops.get(self.next?).copied()
    }

    /// The expected stop, if it is to be aimed for while pages up to `frozen` keep their breaks.
    pub fn goal(&self, frozen: i64) -> Option<Stop> {
        self.expected().filter(|_| !self.plan.is_outdated() || self.is_frozen(frozen))
    }

    /// Whether the expected stop is on a page up to `last`, or in front matter before those.
    pub fn is_frozen(&self, last: i64) -> bool {
        last > 0
            && self.next.is_some_and(|next| self.plan.stops.iter().rposition(|stop| stop.page <= last) >= Some(next))
    }

    /// A column has ended at this paragraph, line and box. Returns whether the plan said so.
    pub fn pass(&mut self, at: Option<(usize, u32, u32)>, forced: bool) -> bool {
        let is_it = |stop: &Stop| {
            at.is_some_and(|(paragraph, line, boxes)| match forced {
                true => stop.forced && stop.paragraph == paragraph,
                false => (stop.paragraph, stop.line, stop.boxes) == (paragraph, line, boxes),
            })
        };
        // Text added at a chapter's end moves no break.
        let as_planned = self.expected().is_some_and(|stop| is_it(&stop) || (forced && stop.forced));
        self.has_missed |= !as_planned;
        self.next = if as_planned {
            self.next
        } else {
            let stops = &self.plan.stops;
            let first = stops.partition_point(|stop| at.is_some_and(|(paragraph, ..)| stop.paragraph < paragraph));
            let mut near =
                stops.iter().enumerate().skip(first).take_while(|(_, stop)| Some(stop.paragraph) == at.map(|it| it.0));
            near.find(|(_, stop)| is_it(stop)).map(|(index, _)| index)
        }
        .map(|index| index + 1);
        as_planned
    }
}

/// Looks for the ending that the plan names.
pub struct Target<'a> {
    pub stop: Stop,
    /// The paragraphs of this run that stand for the stop's.
    pub paragraphs: Vec<u32>,
    pub natural: &'a Ending,
    pub frame: Frame,
    pub offset: i8,
    pub is_frozen: bool,
}

impl Aim for Target<'_> {
    fn page<'b>(&self, blocks: &'b [Block]) -> Page<'b> {
        Page {
            reach: Sp::from(self.stop.slack).max(0) + cost::WIDEST_GAP * self.frame.line,
            split_ties: self.is_frozen,
            ..Page::new(blocks, Frame { borrows: true, ..self.frame })
        }
    }

    fn price(&self, ending: &Ending) -> Option<f64> {
        let (paragraph, line, boxes) = ending.landmark.key()?;
        let is_it = match self.stop.forced {
            true => ending.spot.is_forced() && self.is_frozen,
            false => self.paragraphs.contains(&paragraph) && (line, boxes) == (self.stop.line, self.stop.boxes),
        };
        let keeps_anchors = ending.anchors >= self.natural.anchors || (self.is_frozen && ending.gained == 0);
        let is_safe = ending.spot.cost != AWFUL && keeps_anchors && !(self.offset != 0 && ending.has_inserts);
        let is_full =
            ending.spot.is_forced() || ending.spot.slack <= Sp::from(self.stop.slack).max(0) + self.frame.line / 2;
        let worse = ending.faults.severity().saturating_sub(self.stop.severity);
        (is_it && is_safe && is_full && (worse == 0 || self.is_frozen)).then(|| cost::WIDOW * f64::from(worse))
    }

    fn ceiling(&self) -> f64 {
        if self.is_frozen { f64::INFINITY } else { REJOIN }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paragraphs_are_found_again_after_edits() {
        let paragraphs = [10, 77, 20, 30, 77, 40].map(|key| Entry { key, ..Entry::default() }).to_vec();
        let mut follower = Follower::new(Plan { paragraphs, ..Plan::default() });
        let places = [10, 20, 31, 77, 99, 98, 40].map(|key| follower.meet(key)).map(|it| (it.index, it.is_same));
        let (same, other) = (|index| (Some(index), true), |index| (Some(index), false));
        assert_eq!(places, [same(0), same(2), other(3), same(4), other(5), (None, false), same(5)]);
    }
}
