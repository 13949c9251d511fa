//! The cheapest pagination of a whole chapter: the search for one page, chained by dynamic programming.
//!
//! Each column keeps a bounded number of the cheapest ways to reach it, so time is linear in the chapter's length.

mod column;

use super::chapter::{Chapter, Column, PlannedEnding, Rules};
use super::floats::{self, Filling, Floats, Queue};
use super::galley::{Block, Choice, Variant};
use super::room;
use super::stride::Strides;
use std::ops::Range;
use std::rc::Rc;

/// How many ways to reach a column are kept, and how much dearer than the cheapest they may be.
const BEAM: usize = 24;
const WINDOW: f64 = 24.0;
/// A route that is dearer by this much can win only once the cheapest has cost as much more. Until that happens within
/// so many columns, it is not followed.
const NARROW: f64 = 5.0;
const HORIZON: usize = 16;
/// Routes that have placed other floats have their own beam. One that seems dearer by so much may still win, since
/// the cheapest may have its page turns ahead.
const QUEUES: usize = 16;
const FLOAT_WINDOW: f64 = 2.0 * floats::TURN;
/// How many blocks are solved at a time, and how many more have their variants then. No page of a book holds those.
const PART: usize = 400;
const BEYOND: usize = 600;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Solution {
    pub choices: Vec<Choice>,
    /// One for each column. A column without text repeats the one before.
    pub endings: Vec<PlannedEnding>,
    /// If floats are placed, one for each of those columns, and for any that takes the last floats.
    pub fillings: Vec<Filling>,
    pub price: f64,
}

/// How much is tried for one column.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effort {
    /// As the next, but only routes within `NARROW` of the cheapest.
    Slight,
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
    filling: Option<Box<Filling>>,
    /// Whether the chapter ends with it.
    is_last: bool,
    choices: Vec<Choice>,
    price: f64,
    /// How the column before ends. A step that nothing follows is freed with its layer.
    parent: Option<Rc<Step>>,
}

impl Step {
    fn queue(&self) -> Option<&Queue> {
        self.filling.as_ref().map(|filling| &filling.queue)
    }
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

/// What has been found so far.
#[derive(Default)]
struct Progress {
    /// One for each column. Only the last few keep their steps.
    layers: Vec<Layer>,
    /// For how many columns a slight effort has proved too little.
    wary: usize,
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
    floats: Option<&Floats>,
    variants: impl Fn(usize) -> Vec<Variant>,
) -> Option<Solution> {
    let (mut progress, mut open) = (Progress::default(), 0..0);
    let usual = Chapter::new(blocks, columns, rules).usual;
    while !progress.is_done() {
        let starts = progress.starts();
        let end = (starts.end + PART + BEYOND).min(blocks.len());
        for (index, block) in blocks.iter_mut().enumerate().take(end).skip(open.end) {
            variants(index).into_iter().for_each(|variant| block.add(variant));
        }
        let first = progress.starts_after(Progress::KEPT).start.max(open.start);
        for block in &mut blocks[open.start..first] {
            block.variants = Vec::new();
        }
        open = first..end.max(open.end);
        let chapter = Chapter { blocks, columns, rules, usual, floats };
        // Cheap variants and full pages nearly always do, and leaving the others out saves most of the work.
        let effort = if floats.is_some() { Effort::Modest } else { Effort::Slight };
        progress = Solver::new(&chapter, progress).run(effort, starts.end + PART);
    }
    let mut solution = progress.solution()?;
    if let (Some(floats), Some(last)) = (floats, solution.fillings.last()) {
        let chapter = Chapter::new(blocks, columns, rules);
        let (fillings, _) = floats.flush(&last.queue, (solution.fillings.len()..).map(|index| chapter.column(index)));
        solution.fillings.extend(fillings);
    }
    Some(solution)
}

impl Progress {
    /// How many layers keep their steps, for columns that are searched again.
    const KEPT: usize = HORIZON + 2;

    fn is_done(&self) -> bool {
        self.layers.last().is_some_and(|layer| layer.steps.is_empty())
    }

    /// The blocks in which the next searches may start.
    fn starts(&self) -> Range<usize> {
        self.starts_after(2)
    }

    /// The blocks in which so many of the last columns end.
    fn starts_after(&self, count: usize) -> Range<usize> {
        let steps = self.layers.iter().rev().take(count).flat_map(|layer| &layer.steps);
        let blocks = steps.map(|step| step.planned.ending.position.choice.block);
        // The first column may have to be searched again.
        let first = blocks.clone().min().filter(|_| self.layers.len() >= count);
        first.unwrap_or(0)..blocks.max().unwrap_or(0) + 1
    }

    /// What the cheapest route through so many columns costs.
    fn cheapest(&self, columns: usize) -> f64 {
        self.layers[..columns].last().and_then(|layer| layer.steps.first()).map_or(0.0, |step| step.price)
    }

    fn solution(self) -> Option<Solution> {
        let last = self.best?;
        let mut solution = Solution { price: last.price, ..Solution::default() };
        for step in std::iter::successors(Some(&last), |step| step.parent.as_deref()) {
            solution.choices.extend(&step.choices);
            solution.endings.push(step.planned.clone());
            solution.fillings.extend(step.filling.as_deref().cloned());
        }
        solution.fillings.reverse();
        solution.endings.reverse();
        Some(solution)
    }
}

impl<'a> Solver<'a> {
    fn new(chapter: &'a Chapter, progress: Progress) -> Self {
        Self { chapter, strides: Strides::new(chapter.blocks, &chapter.usual, progress.starts()), progress }
    }

    /// Makes this effort for each column, and more where that finds no cheap ending. Stops once a column ends beyond
    /// the `last` block.
    fn run(mut self, least: Effort, last: usize) -> Progress {
        while !self.progress.is_done() && self.progress.starts().end <= last {
            if least == Effort::Slight && self.add_slight_layer() {
                continue;
            }
            let effort = least.max(Effort::Modest);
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

    /// Returns whether a slight effort has done for the next column. If not, takes back the last columns that had one.
    fn add_slight_layer(&mut self) -> bool {
        let count = self.progress.layers.len();
        if count < self.progress.wary || count + HORIZON >= self.chapter.columns.len() {
            return false;
        }
        let is_slight = |layer: &&Layer| layer.effort == Effort::Slight;
        let first = count - self.progress.layers.iter().rev().take(HORIZON).take_while(is_slight).count();
        let (steps, limit) = (self.steps(Effort::Slight), self.progress.cheapest(first) + NARROW);
        if steps.iter().any(|step| step.price <= limit && !step.is_last) {
            self.add_layer(steps, Effort::Slight);
            return true;
        }
        self.progress.wary = count + 1;
        if first < count {
            self.progress.layers.truncate(first);
            self.strides = Strides::new(self.chapter.blocks, &self.chapter.usual, self.progress.starts());
        }
        false
    }

    /// The dearest route that is still cheap.
    fn limit(&self) -> f64 {
        let cheapest = self.progress.cheapest(self.progress.layers.len());
        cheapest + WINDOW + if self.chapter.floats.is_some() { FLOAT_WINDOW } else { 0.0 }
    }

    /// Whether the next column may be the chapter's last.
    fn is_near_end(&self) -> bool {
        self.progress.layers.len() + 3 >= self.chapter.columns.len()
    }

    fn beats_best(&self, step: &Step) -> bool {
        self.progress.best.as_ref().is_none_or(|best| step.price < best.price)
    }

    /// Keeps the steps that are worth going on from.
    fn add_layer(&mut self, mut steps: Vec<Step>, effort: Effort) {
        for step in steps.extract_if(.., |step| step.is_last) {
            if self.beats_best(&step) {
                self.progress.best = Some(step);
            }
        }
        steps.retain(|step| self.beats_best(step));
        steps.sort_by(|a, b| a.price.total_cmp(&b.price));
        // Spreads must not crowd out the plain pages that a chapter can always go on with.
        let mut kept: Vec<(Option<Queue>, [usize; 3])> = Vec::new();
        steps.retain(|step| {
            let index = kept.iter().position(|(queue, _)| queue.as_ref() == step.queue()).unwrap_or(kept.len());
            if index == kept.len() && index < QUEUES {
                kept.push((step.queue().cloned(), [0; 3]));
            }
            let Some((_, counts)) = kept.get_mut(index) else { return false };
            let count = &mut counts[(step.planned.offset + 1) as usize];
            *count += usize::from(!step.planned.is_level);
            step.planned.is_level || *count <= BEAM
        });
        self.progress.layers.push(Layer { steps: steps.into_iter().map(Rc::new).collect(), effort });
        if let Some(passed) = self.progress.layers.iter_mut().nth_back(Progress::KEPT) {
            passed.steps = Vec::new();
        }
        self.strides.move_to(self.progress.starts());
    }
}

#[cfg(test)]
mod tests;
