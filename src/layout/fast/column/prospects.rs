//! The searches for one column with floats, the most promising first. They stop when the rest could find nothing worth
//! going on from, or when the budget is spent: a narrower search is the first part of a wider one.

use super::{Columns, Family, first_block};
use crate::layout::model::floats::{Floats, Queue};
use crate::layout::rules::arrangement::Arrangement;
use crate::layout::rules::chapter::Attempt;
use crate::layout::search::layer::Layer;
use crate::layout::search::step::{self, Parent};
use std::cell::OnceCell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Parents of one family that one search can serve.
struct Group<'a> {
    family: usize,
    parents: Vec<Parent<'a>>,
}

/// A group with one arrangement of floats, or with those that are yet to be listed for it.
#[derive(Clone, Copy)]
struct Prospect {
    /// What a step from it is expected to cost at least.
    least: f64,
    group: usize,
    arrangement: Option<usize>,
}

impl Columns<'_> {
    pub(super) fn set_with_floats(&self, layer: &mut Layer, floats: &Floats, families: &[Family]) {
        let (index, column) = (layer.index, self.chapter.column(layer.index));
        self.budget.enter(index);
        for family in families {
            layer.offer_textless(floats, queue(family, floats), &family.parents);
        }
        let (groups, textless) = (groups(families), layer.allowed());
        let price =
            |&parent: &Parent| step::start_after(parent).cost + self.depths.imbalance(floats, parent, &column.frame);
        let mut prospects = BinaryHeap::from_iter(groups.iter().enumerate().map(|(group, Group { parents, .. })| {
            Prospect { least: parents.iter().map(price).fold(f64::INFINITY, f64::min), group, arrangement: None }
        }));
        let lists = vec![OnceCell::new(); families.len()];
        while let Some(prospect) = prospects.pop() {
            let group = &groups[prospect.group];
            let family = &families[group.family];
            let useful = layer.least().map_or(f64::INFINITY, |least| family.effort.useful(self.chapter, least));
            // The text must be able to go on, whatever that takes.
            if layer.allowed() > textless && (prospect.least > useful || self.budget.is_spent()) {
                break;
            }
            let list = lists[group.family].get_or_init(|| self.arrangements(floats, family, index));
            match prospect.arrangement.map(|number| &list[number]) {
                None => prospects.extend(list.iter().enumerate().map(|(number, (price, _))| Prospect {
                    least: prospect.least + price,
                    arrangement: Some(number),
                    ..prospect
                })),
                Some((price, arrangement)) => {
                    for attempt in self.chapter.attempts(index, Some(arrangement)) {
                        self.try_attempt(layer, floats, attempt, group, (family, family.budget.min(useful - price)));
                    }
                }
            }
        }
    }

    /// Those that are open to a family, each with the price that it is expected to have.
    fn arrangements(&self, floats: &Floats, family: &Family, index: usize) -> Vec<(f64, Arrangement)> {
        let starts = first_block(family.parents[0])..=first_block(family.parents[family.parents.len() - 1]);
        let list = self.depths.arrangements(floats, queue(family, floats), &self.chapter.column(index), index, starts);
        self.budget.spend(list.len());
        list
    }

    fn try_attempt(
        &self,
        layer: &mut Layer,
        floats: &Floats,
        attempt: Attempt,
        group: &Group,
        (family, dearest): (&Family, f64),
    ) {
        let parents = Vec::from_iter(group.parents.iter().copied().filter(|&it| layer.allows(attempt.offset, it)));
        let Some(&last) = parents.last() else { return };
        let may_level = attempt.may_level && self.depths.may_end_in_two(floats, last, &attempt.column.frame);
        self.search(layer, &Attempt { may_level, ..attempt }, &parents, dearest, family.effort);
    }
}

fn queue<'a>(family: &Family<'a>, floats: &'a Floats) -> &'a Queue {
    step::left_by(family.parents[0]).queue.unwrap_or(&floats.start)
}

/// Each column that is cut short to end level needs another height beside it, and so a search of its own.
fn groups<'a>(families: &[Family<'a>]) -> Vec<Group<'a>> {
    let mut groups = Vec::new();
    for (family, Family { parents, .. }) in families.iter().enumerate() {
        let is_level = |parent: &&Parent| parent.is_some_and(|step| step.planned.is_level);
        let (level, full): (Vec<Parent>, Vec<Parent>) = parents.iter().partition(is_level);
        let sets = level.into_iter().map(|parent| vec![parent]).chain([full]);
        groups.extend(sets.filter(|parents| !parents.is_empty()).map(|parents| Group { family, parents }));
    }
    groups
}

/// The heap's greatest is the cheapest. No two are equal, so that their order is the same in both modules.
impl Ord for Prospect {
    fn cmp(&self, other: &Self) -> Ordering {
        other.least.total_cmp(&self.least).then((other.group, other.arrangement).cmp(&(self.group, self.arrangement)))
    }
}

impl PartialOrd for Prospect {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Prospect {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Prospect {}
