//! The cheapest pagination of a whole chapter: the search for one page, chained by dynamic programming.
//!
//! Each column keeps a bounded number of the cheapest ways to reach it, so time is linear in the chapter's length.

use super::chapter::{Attempt, Chapter, PlannedEnding, is_last};
use super::distinct::{self, Distinct};
use super::ending::Ending;
use super::galley::{Choice, Position};
use super::item::Sp;
use super::room::{self, takes_line};
use super::search::Page;
use super::stride::Strides;

/// How many ways to reach a column are kept, and how much dearer than the cheapest they may be.
const BEAM: usize = 24;
const WINDOW: f64 = 24.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Solution {
    pub choices: Vec<Choice>,
    pub endings: Vec<PlannedEnding>,
    pub price: f64,
}

/// How much is tried for one column.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    /// Routes within `WINDOW` of the cheapest, to endings that may be within it for the next column.
    Modest,
    /// The same routes, to all endings.
    Wide,
    Full,
}

const _: () = assert!(room::IMMODEST > 2.0 * WINDOW, "an ending that is left out must be of no use to the next column");

/// The cheapest ways to end one column, in order of price.
struct Layer {
    steps: Vec<Step>,
    effort: Effort,
}

struct Step {
    planned: PlannedEnding,
    choices: Vec<Choice>,
    price: f64,
    /// Its predecessor's index in the layer before.
    parent: usize,
}

/// How an ending was reached, and what that has cost before the ending's own price.
#[derive(Clone, Copy)]
struct Route<'a> {
    parent: usize,
    choices: &'a [Choice],
    price: f64,
}

struct Solver<'a> {
    chapter: &'a Chapter<'a>,
    strides: Strides<'a>,
    /// One for each column so far.
    layers: Vec<Layer>,
    /// The cheapest step so far that ends the chapter, and the index of its column.
    best: Option<(usize, Step)>,
}

pub fn solve(chapter: &Chapter) -> Option<Solution> {
    // Cheap variants and full pages nearly always do, and leaving the others out saves most of the work.
    Solver::new(chapter).solve(Effort::Modest)
}

impl<'a> Solver<'a> {
    fn new(chapter: &'a Chapter) -> Self {
        Self { chapter, strides: Strides::new(chapter.blocks, &chapter.usual), layers: Vec::new(), best: None }
    }

    /// Makes this effort for each column, and the full one where that finds no cheap ending.
    fn solve(mut self, effort: Effort) -> Option<Solution> {
        while self.layers.last().is_none_or(|layer| !layer.steps.is_empty()) {
            let is_near_end = self.layers.len() + 3 >= self.chapter.columns.len();
            let steps = if is_near_end { Vec::new() } else { self.steps(effort) };
            if steps.iter().any(|step| step.price <= self.limit() && !step.planned.is_level) {
                self.add_layer(steps, effort);
                continue;
            }
            // The dear ways to end the column before may be needed now.
            if self.layers.pop_if(|layer| layer.effort == Effort::Modest).is_some() {
                self.add_layer(self.steps(Effort::Wide), Effort::Wide);
            }
            self.add_layer(self.steps(Effort::Full), Effort::Full);
        }
        let (index, last) = self.best?;
        let mut solution = Solution { price: last.price, ..Solution::default() };
        let mut earlier = self.layers[..index].iter().rev();
        for step in std::iter::successors(Some(&last), |step| earlier.next().map(|layer| &layer.steps[step.parent])) {
            solution.choices.extend(&step.choices);
            solution.endings.push(step.planned.clone());
        }
        solution.endings.reverse();
        Some(solution)
    }

    /// The dearest route that is still cheap.
    fn limit(&self) -> f64 {
        self.layers.last().and_then(|layer| layer.steps.first()).map_or(0.0, |step| step.price) + WINDOW
    }

    /// The ways to end the next column, each by its cheapest route.
    fn steps(&self, effort: Effort) -> Vec<Step> {
        let (chapter, index) = (self.chapter, self.layers.len());
        let limit = if effort == Effort::Full { f64::INFINITY } else { self.limit() };
        let mut layer = Distinct::with_capacity(3 * BEAM);
        let starts: Vec<Option<&Step>> =
            self.layers.last().map_or(vec![None], |layer| layer.steps.iter().map(Some).collect());
        for (parent, start) in starts.into_iter().enumerate() {
            let (so_far, previous) = (start.map_or(0.0, |step| step.price), start.map(|step| &step.planned));
            if so_far > limit {
                continue;
            }
            for &offset in chapter.offsets(index, previous) {
                let attempt = Attempt { index, column: chapter.column(index), previous, offset };
                let mut page = Page { budget: limit - so_far, strides: Some(&self.strides), ..chapter.page(&attempt) };
                // Of endings at one price the first seen wins, so the cheapest start always sees all that it can.
                page.is_modest = effort == Effort::Modest && parent > 0 && page.reach < Sp::MAX;
                let may_level = chapter.may_level(&attempt);
                page.endings(|ending, choices, cost| {
                    let route = Route { parent, choices, price: so_far + cost };
                    self.offer(&mut layer, &attempt, ending, false, route);
                    if may_level && !is_last(ending) && takes_line(ending.totals.slack, &page.frame) {
                        self.offer(&mut layer, &attempt, ending, true, route);
                    }
                });
            }
        }
        layer.into_vec()
    }

    /// Puts an ending in the layer, unless a route as cheap leaves the next column the same start.
    #[inline]
    fn offer(&self, layer: &mut Distinct<Step>, attempt: &Attempt, ending: &Ending, is_level: bool, route: Route) {
        let (Position { choice, item }, offset) = (ending.position, attempt.offset);
        let hash = distinct::digest([choice.block as u64, choice.variant as u64, item as u64]);
        let rival = layer.find(hash, |Step { planned: other, .. }| {
            (other.ending.position, other.offset, other.is_level) == (ending.position, offset, is_level)
                && other.ending.held == ending.held
                && (!self.chapter.rules.balance || other.ending.totals.slack == ending.totals.slack)
        });
        let is_beaten = |price: f64| rival.as_ref().is_some_and(|rival| rival.price <= price);
        if is_beaten(route.price) {
            return;
        }
        let price = self.chapter.price_of(attempt, ending, is_level).map(|price| route.price + price);
        let Some(price) = price.filter(|&price| !is_beaten(price)) else { return };
        let planned = PlannedEnding {
            ending: ending.clone(),
            offset,
            is_level,
            is_ahead: true,
            absorbs: self.chapter.rules.may_stretch,
        };
        let step = Step { planned, choices: route.choices.to_vec(), price, parent: route.parent };
        match rival {
            Some(rival) => *rival = step,
            None => layer.insert(hash, step),
        }
    }

    fn beats_best(&self, step: &Step) -> bool {
        self.best.as_ref().is_none_or(|(_, best)| step.price < best.price)
    }

    /// Keeps the steps that are worth going on from.
    fn add_layer(&mut self, mut steps: Vec<Step>, effort: Effort) {
        for step in steps.extract_if(.., |step| is_last(&step.planned.ending)) {
            if self.beats_best(&step) {
                self.best = Some((self.layers.len(), step));
            }
        }
        steps.retain(|step| self.beats_best(step));
        steps.sort_by(|a, b| a.price.total_cmp(&b.price));
        // Spreads must not crowd out the plain pages that a chapter can always go on with.
        let mut kept = [0; 3];
        steps.retain(|step| {
            let kept = &mut kept[(step.planned.offset + 1) as usize];
            *kept += usize::from(!step.planned.is_level);
            step.planned.is_level || *kept <= BEAM
        });
        steps.shrink_to_fit();
        self.layers.push(Layer { steps, effort });
    }
}

#[cfg(test)]
mod tests;
