//! The cheapest pagination of a whole chapter: the search for one page, chained by dynamic programming.
//!
//! Each column keeps a bounded number of the cheapest ways to reach it, so time is linear in the chapter's length.

use super::chapter::{Attempt, Chapter, Column, PlannedEnding, Rules, is_last};
use super::distinct::{self, Distinct};
use super::ending::Ending;
use super::galley::{Block, Choice, Position, Variant};
use super::item::Sp;
use super::room::{self, takes_line};
use super::search::{Page, Start};
use super::stride::Strides;
use std::ops::Range;
use std::rc::Rc;

/// How many ways to reach a column are kept, and how much dearer than the cheapest they may be.
const BEAM: usize = 24;
const WINDOW: f64 = 24.0;
/// How many blocks are solved at a time, and how many more have their variants then. No page of a book holds those.
const PART: usize = 400;
const BEYOND: usize = 600;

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
    steps: Vec<Rc<Step>>,
    effort: Effort,
}

struct Step {
    planned: PlannedEnding,
    choices: Vec<Choice>,
    price: f64,
    /// How the column before ends. A step that nothing follows is freed with its layer.
    parent: Option<Rc<Step>>,
}

/// A chapter may have more columns than the stack has room for calls.
impl Drop for Step {
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(step) = next.as_mut().and_then(Rc::get_mut) {
            next = step.parent.take();
        }
    }
}

/// How an ending was reached, and what that has cost before the ending's own price.
#[derive(Clone, Copy)]
struct Route<'a> {
    parent: Option<&'a Rc<Step>>,
    choices: &'a [Choice],
    price: f64,
}

/// What has been found so far.
#[derive(Default)]
struct Progress {
    /// One for each column. Only the last two keep their steps.
    layers: Vec<Layer>,
    /// The cheapest step that ends the chapter.
    best: Option<Step>,
}

struct Solver<'a> {
    chapter: &'a Chapter<'a>,
    strides: Strides<'a>,
    progress: Progress,
}

/// `variants` gives further ones for the block with this index. A block has them only while it is near the search.
pub fn solve(
    blocks: &mut [Block],
    columns: &[Column],
    rules: Rules,
    variants: impl Fn(usize) -> Vec<Variant>,
) -> Option<Solution> {
    let (mut progress, mut open) = (Progress::default(), 0..0);
    while !progress.is_done() {
        let starts = progress.starts();
        let end = (starts.end + PART + BEYOND).min(blocks.len());
        for (index, block) in blocks.iter_mut().enumerate().take(end).skip(open.end) {
            variants(index).into_iter().for_each(|variant| block.add(variant));
        }
        for block in &mut blocks[open.start.min(starts.start)..starts.start] {
            block.variants = Vec::new();
        }
        open = starts.start..end.max(open.end);
        // Cheap variants and full pages nearly always do, and leaving the others out saves most of the work.
        progress = Solver::new(&Chapter::new(blocks, columns, rules), progress).run(Effort::Modest, starts.end + PART);
    }
    progress.solution()
}

impl Progress {
    fn is_done(&self) -> bool {
        self.layers.last().is_some_and(|layer| layer.steps.is_empty())
    }

    /// The blocks in which the next searches may start.
    fn starts(&self) -> Range<usize> {
        let steps = self.layers.iter().rev().take(2).flat_map(|layer| &layer.steps);
        let blocks = steps.map(|step| step.planned.ending.position.choice.block);
        // The first column may have to be searched again.
        let first = blocks.clone().min().filter(|_| self.layers.len() > 1);
        first.unwrap_or(0)..blocks.max().unwrap_or(0) + 1
    }

    fn solution(self) -> Option<Solution> {
        let last = self.best?;
        let mut solution = Solution { price: last.price, ..Solution::default() };
        for step in std::iter::successors(Some(&last), |step| step.parent.as_deref()) {
            solution.choices.extend(&step.choices);
            solution.endings.push(step.planned.clone());
        }
        solution.endings.reverse();
        Some(solution)
    }
}

impl<'a> Solver<'a> {
    fn new(chapter: &'a Chapter, progress: Progress) -> Self {
        Self { chapter, strides: Strides::new(chapter.blocks, &chapter.usual, progress.starts()), progress }
    }

    /// Makes this effort for each column, and the full one where that finds no cheap ending. Stops once a column ends
    /// beyond the `last` block.
    fn run(mut self, effort: Effort, last: usize) -> Progress {
        while !self.progress.is_done() && self.progress.starts().end <= last {
            let steps = if self.is_near_end() { Vec::new() } else { self.steps(effort) };
            if steps.iter().any(|step| step.price <= self.limit() && !step.planned.is_level) {
                self.add_layer(steps, effort);
                continue;
            }
            // The dear ways to end the column before may be needed now.
            if self.progress.layers.pop_if(|layer| layer.effort == Effort::Modest).is_some() {
                self.add_layer(self.steps(Effort::Wide), Effort::Wide);
            }
            self.add_layer(self.steps(Effort::Full), Effort::Full);
        }
        self.progress
    }

    /// The dearest route that is still cheap.
    fn limit(&self) -> f64 {
        self.progress.layers.last().and_then(|layer| layer.steps.first()).map_or(0.0, |step| step.price) + WINDOW
    }

    /// Whether the next column may be the chapter's last.
    fn is_near_end(&self) -> bool {
        self.progress.layers.len() + 3 >= self.chapter.columns.len()
    }

    /// The ways to end the next column, each by its cheapest route.
    fn steps(&self, effort: Effort) -> Vec<Step> {
        let (chapter, index) = (self.chapter, self.progress.layers.len());
        let limit = if effort == Effort::Full { f64::INFINITY } else { self.limit() };
        let mut parents: Vec<Option<&Rc<Step>>> = match self.progress.layers.last() {
            Some(layer) => layer.steps.iter().filter(|step| step.price <= limit).map(Some).collect(),
            None => vec![None],
        };
        parents.sort_by_key(|parent| parent.map(|step| step.planned.ending.position.choice.block));
        // The price of a last page depends on the column beside, so routes from different ones cannot be merged.
        let together = if self.is_near_end() && chapter.column(index).number > 1 { 1 } else { usize::MAX };
        let mut layer = Distinct::with_capacity(3 * BEAM);
        for offset in [0, -1, 1] {
            let allows =
                |parent: &Option<&Rc<Step>>| chapter.offsets(index, parent.map(|step| &step.planned)).contains(&offset);
            let attempt = Attempt { index, column: chapter.column(index), previous: None, offset };
            for parents in Vec::from_iter(parents.iter().copied().filter(allows)).chunks(together) {
                self.search(&mut layer, attempt, parents, effort, limit);
            }
        }
        layer.into_vec()
    }

    /// Offers every ending that the column can reach from one of these steps.
    fn search<'b>(
        &self,
        layer: &mut Distinct<Step>,
        attempt: Attempt,
        parents: &[Option<&'b Rc<Step>>],
        effort: Effort,
        budget: f64,
    ) {
        let chapter = self.chapter;
        let start = |parent: &Option<&'b Rc<Step>>| parent.map_or(Start::TOP, |step| step.planned.next(step.price));
        let starts: Vec<Start> = parents.iter().map(start).collect();
        let mut page = Page { budget, strides: Some(&self.strides), ..chapter.page(&attempt, &starts) };
        page.is_modest = effort == Effort::Modest && page.reach < Sp::MAX;
        let may_level = chapter.may_level(&attempt);
        page.breaks(|at, choices, price| {
            let is_plain = !chapter.rules.balance && !at.has_inserts();
            if is_plain && has_cheaper(layer, at.position(), attempt.offset, price) {
                return;
            }
            let (ending, route) = (&at.ending(), Route { parent: parents[at.route.start], choices, price });
            let attempt = Attempt { previous: route.parent.map(|step| &step.planned), ..attempt };
            self.offer(layer, &attempt, ending, false, route);
            if may_level && !is_last(ending) && takes_line(ending.totals.slack, &page.frame) {
                self.offer(layer, &attempt, ending, true, route);
            }
        });
    }

    /// Puts an ending in the layer, unless a route as cheap leaves the next column the same start.
    #[inline]
    fn offer(&self, layer: &mut Distinct<Step>, attempt: &Attempt, ending: &Ending, is_level: bool, route: Route) {
        let (hash, offset) = (digest(ending.position), attempt.offset);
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
        let step = Step { planned, choices: route.choices.to_vec(), price, parent: route.parent.cloned() };
        match rival {
            Some(rival) => *rival = step,
            None => layer.insert(hash, step),
        }
    }

    fn beats_best(&self, step: &Step) -> bool {
        self.progress.best.as_ref().is_none_or(|best| step.price < best.price)
    }

    /// Keeps the steps that are worth going on from.
    fn add_layer(&mut self, mut steps: Vec<Step>, effort: Effort) {
        for step in steps.extract_if(.., |step| is_last(&step.planned.ending)) {
            if self.beats_best(&step) {
                self.progress.best = Some(step);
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
        self.progress.layers.push(Layer { steps: steps.into_iter().map(Rc::new).collect(), effort });
        if let [.., passed, _, _] = &mut self.progress.layers[..] {
            passed.steps = Vec::new();
        }
        self.strides.move_to(self.progress.starts());
    }
}

fn digest(Position { choice, item }: Position) -> u64 {
    distinct::digest([choice.block as u64, choice.variant as u64, item as u64])
}

/// Whether the layer has a way to end there, with no note left over, that costs no more than `price`.
#[inline]
fn has_cheaper(layer: &mut Distinct<Step>, position: Position, offset: i8, price: f64) -> bool {
    let is_rival = |Step { planned, .. }: &Step| {
        (planned.ending.position, planned.offset) == (position, offset) && planned.ending.held.is_empty()
    };
    layer.find(digest(position), is_rival).is_some_and(|rival| rival.price <= price)
}

#[cfg(test)]
mod tests;
