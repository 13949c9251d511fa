//! The step from one column of a chapter to the next. One search serves many of its starts, so that their paths merge.

mod prospects;

use super::budget::Budget;
use super::effort::{self, Effort};
use super::floats::Depths;
use super::page::{self, LeftOut};
use super::stride::Strides;
use crate::layout::model::builder::Frame;
use crate::layout::model::galley::Block;
use crate::layout::model::item::Sp;
use crate::layout::rules::arrangement::Arrangement;
use crate::layout::rules::chapter::{Attempt, Chapter};
use crate::layout::rules::room::WIDEST_GAP;
use crate::layout::search::layer::Layer;
use crate::layout::search::page::Page;
use crate::layout::search::path::Reached;
use crate::layout::search::step::{self, Parent, Step};
use std::rc::Rc;

/// Beside floats, a column is cut short to end level only within so many lines of half of what is left.
const LEVEL_LINES: Sp = 3;

/// What the searches for a chapter's columns share.
pub struct Columns<'a> {
    pub blocks: &'a [Block],
    pub chapter: &'a Chapter<'a>,
    pub depths: &'a Depths,
    pub strides: Strides<'a>,
    pub budget: &'a Budget,
}

/// Parents that leave the same floats waiting, in the order of their blocks.
struct Family<'a> {
    parents: Vec<Parent<'a>>,
    /// The dearest route from them that is followed.
    budget: f64,
    effort: Effort,
}

impl Columns<'_> {
    /// The ways to end the column with this index. `parents` end the one before, and are in order of price.
    pub fn steps(&self, index: usize, parents: Option<&[Rc<Step>]>, effort: Effort) -> Vec<Step> {
        let mut layer = Layer::new(self.chapter, index).within(effort.margin(self.chapter));
        let families = self.families(parents, effort);
        match self.chapter.floats {
            None => families.iter().for_each(|family| self.set_text(&mut layer, family)),
            Some(floats) => self.set_with_floats(&mut layer, floats, &families),
        }
        layer.into_steps()
    }

    fn families<'b>(&self, parents: Option<&'b [Rc<Step>]>, effort: Effort) -> Vec<Family<'b>> {
        let least = parents.and_then(<[_]>::first).map_or(0.0, |step| step.price);
        let budget = |own| effort.budget(self.chapter, least, own);
        let Some(parents) = parents else { return vec![Family { parents: vec![None], budget: budget(0.0), effort }] };
        let mut families: Vec<Family> = Vec::new();
        for step in parents {
            let is_kin = |family: &&mut Family| family.parents[0].is_some_and(|first| first.queue() == step.queue());
            match families.iter_mut().find(is_kin) {
                Some(family) if step.price <= family.budget => family.parents.push(Some(step)),
                None if step.price <= budget(step.price) => {
                    families.push(Family { parents: vec![Some(step)], budget: budget(step.price), effort });
                }
                _ => {}
            }
        }
        families.iter_mut().for_each(|family| family.parents.sort_by_key(|&parent| first_block(parent)));
        families
    }

    /// Offers the endings that the text of a column without floats can reach, at each length that is open to it.
    fn set_text(&self, layer: &mut Layer, family: &Family) {
        for attempt in self.chapter.attempts(layer.index, None) {
            let parents = Vec::from_iter(family.parents.iter().copied().filter(|&it| layer.allows(attempt.offset, it)));
            // The price of a last page depends on the column beside, so routes from different ones cannot be merged.
            let is_beside_last = effort::is_near_end(self.chapter, layer.index) && attempt.column.number > 1;
            for parents in parents.chunks(if is_beside_last { 1 } else { usize::MAX }) {
                self.search(layer, &attempt, parents, family.budget, family.effort);
            }
        }
    }

    /// No route is followed that costs more than `dearest`.
    fn search(&self, layer: &mut Layer, attempt: &Attempt, parents: &[Parent], dearest: f64, effort: Effort) {
        let here = attempt.arrangement.map(Arrangement::options).unwrap_or_default();
        let starts = &Vec::from_iter(parents.iter().map(|&parent| step::start_after(parent)));
        let page = Page { starts, budget: dearest, ..Page::of_attempt(self.blocks, self.chapter, attempt, &here) };
        let (is_simple, mut endings) = (!self.chapter.rules.balance && attempt.arrangement.is_none(), 0);
        let floats = self.chapter.floats.filter(|_| attempt.may_level);
        let half = |&parent: &Parent| Some(self.depths.rest(floats?, parent, &attempt.column.frame) / 2);
        let halves = Vec::from_iter(parents.iter().map_while(half));
        let left_out = match effort {
            _ if page.reach == Sp::MAX => LeftOut::Nothing,
            // On a flush page `Short` leaves out more. A correction and a limit on pages may have a use for short ones.
            Effort::Slight if page.frame.foot.is_ragged && self.chapter.has_usual_prices() => LeftOut::Lacking,
            Effort::Slight | Effort::Modest => LeftOut::Short,
            Effort::Wide | Effort::Full => LeftOut::Nothing,
        };
        let steps = page::search_with(&page, Some(&self.strides), left_out, |reached| {
            let (start, slack, Frame { goal, line, .. }) =
                (reached.route.start, reached.at.above.builder.slack(), attempt.column.frame);
            let is_lopsided = halves.get(start).is_some_and(|half| (goal - slack - half).abs() > LEVEL_LINES * line);
            let is_useless = is_lopsided && slack > WIDEST_GAP * line && !reached.beyond.fullest;
            if !(is_useless || (is_simple && is_outdone(layer, attempt.offset, &reached))) {
                endings += 1;
                layer.offer(
                    &Attempt { may_level: attempt.may_level && !is_lopsided, ..*attempt },
                    parents[start],
                    reached,
                );
            }
        });
        self.budget.spend(steps + endings);
    }
}

/// The block in which the column after this parent starts.
fn first_block(parent: Parent) -> usize {
    step::start_after(parent).position.choice.block
}

/// Whether an ending can be turned down before it is priced, since its route alone costs as much as a step that ends
/// there. That holds only if its position tells all that it leaves to the next column: no note, float or height.
#[inline]
fn is_outdone(layer: &mut Layer, offset: i8, Reached { at, route, .. }: &Reached) -> bool {
    !at.above.builder.has_inserts()
        && layer
            .step_at(at.position, offset, |step| step.planned.ending.held.is_empty())
            .is_some_and(|it| it.price <= route.cost)
}
