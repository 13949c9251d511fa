//! Solves a chapter with the least effort that finds cheap pages. `search/solve.rs` is the same with no short cuts.

use super::beam;
use super::budget::Budget;
use super::column::Columns;
use super::effort::{self, Effort, GRAVE, HORIZON, NARROW, RETRACED};
use super::floats::Depths;
use super::stride::Strides;
use crate::layout::model::galley::{Block, Variant};
use crate::layout::rules::chapter::Chapter;
use crate::layout::rules::fault::Fault;
use crate::layout::search::step::{Finish, Solution, Step};
use std::ops::Range;
use std::rc::Rc;

/// How many blocks are solved at a time, and how many more have their variants then. No page of a book holds those.
pub(super) const PART: usize = 400;
pub(super) const BEYOND: usize = 600;
/// The time for a full effort on a longer chapter would be out of proportion to one fault.
pub const MOST_COLUMNS: usize = 60;

/// `variants` gives further ones for the block with this index. To save memory, a block has them only while it is near
/// the search, and has no items at all once that has passed it.
pub fn solve(blocks: &mut [Block], chapter: &Chapter, variants: impl Fn(usize) -> Vec<Variant>) -> Option<Solution> {
    solve_in_parts(blocks, chapter, Effort::usual(chapter), variants)
}

/// Whether a solution leaves a fault that `solve_fully` may remove.
///
/// A spread or a last page passes its lines on to the whole chapter, so the cure may lie too far back for the usual
/// effort to find it.
pub fn deserves_full_effort(chapter: &Chapter, solution: &Solution) -> bool {
    let (rules, endings) = (chapter.rules, &solution.endings);
    let has_short_end = endings.len() > 1 && endings.last().is_some_and(|it| it.ending.lines < rules.last_page_lines);
    let has_fault =
        has_short_end || endings.iter().any(|it| it.ending.is_faulty() || it.ending.faults.has(Fault::Short));
    has_fault && rules.need_plan() && chapter.floats.is_none() && chapter.columns.len() <= MOST_COLUMNS
}

/// As `solve`, with a full effort for every column.
pub fn solve_fully(
    blocks: &mut [Block],
    chapter: &Chapter,
    variants: impl Fn(usize) -> Vec<Variant>,
) -> Option<Solution> {
    solve_in_parts(blocks, chapter, Effort::Full, variants)
}

fn solve_in_parts(
    blocks: &mut [Block],
    chapter: &Chapter,
    least: Effort,
    variants: impl Fn(usize) -> Vec<Variant>,
) -> Option<Solution> {
    let depths = if chapter.floats.is_some() { Depths::new(blocks) } else { Depths::default() };
    let (mut progress, mut open) = (Progress::default(), 0..0);
    let budget = Budget::default();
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
        progress = Solver::new(blocks, chapter, &depths, &budget, progress).run(least, starts.end + PART);
    }
    progress.finish.into_solution(chapter)
}

/// The whole chapter at once, with at least this effort for each column.
#[cfg(test)]
pub(super) fn solve_with(blocks: &[Block], chapter: &Chapter, least: Effort) -> Option<Solution> {
    Solver::new(blocks, chapter, &Depths::new(blocks), &Budget::default(), Progress::default())
        .run(least, usize::MAX)
        .finish
        .into_solution(chapter)
}

/// The ways to end one column that are followed further, in order of price.
struct Survivors {
    steps: Vec<Rc<Step>>,
    effort: Effort,
}

/// What has been found so far.
#[derive(Default)]
struct Progress {
    /// One for each column. Only the last few keep their steps.
    layers: Vec<Survivors>,
    /// For how many columns a slight effort has proved too little.
    wary: usize,
    /// How many columns get a full effort, because a lesser one has led to a column with no ending at all.
    thorough: usize,
    finish: Finish,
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
        let first = if self.layers.len() < count { None } else { blocks.clone().min() };
        first.unwrap_or(0)..blocks.max().unwrap_or(0) + 1
    }

    /// What the cheapest route through so many columns costs.
    fn cheapest(&self, columns: usize) -> f64 {
        self.layers[..columns].last().and_then(|layer| layer.steps.first()).map_or(0.0, |step| step.price)
    }
}

struct Solver<'a> {
    columns: Columns<'a>,
    progress: Progress,
}

impl<'a> Solver<'a> {
    fn new(
        blocks: &'a [Block],
        chapter: &'a Chapter,
        depths: &'a Depths,
        budget: &'a Budget,
        progress: Progress,
    ) -> Self {
        let strides = Strides::new(blocks, &chapter.usual, progress.starts());
        Self { columns: Columns { blocks, chapter, depths, strides, budget }, progress }
    }

    /// Makes this effort for each column, and more where that finds no cheap ending. Stops once a column ends beyond
    /// the `last` block.
    fn run(mut self, least: Effort, last: usize) -> Progress {
        let chapter = self.columns.chapter;
        while !self.progress.is_done() && self.progress.starts().end <= last {
            if self.progress.layers.len() < self.progress.thorough {
                self.add_layer(self.steps(Effort::Full), Effort::Full);
                continue;
            }
            if least == Effort::Slight && self.add_slight_layer() {
                continue;
            }
            let (effort, index) = (least.max(Effort::Modest), self.progress.layers.len());
            let steps = if effort::is_near_end(chapter, index) { Vec::new() } else { self.steps(effort) };
            let limit = effort::limit(chapter, self.progress.cheapest(index));
            let is_thrifty = chapter.floats.is_some() && !self.columns.budget.allows_more_effort();
            if steps.iter().any(|step| (step.price <= limit || is_thrifty) && !step.planned.is_level) {
                self.add_layer(steps, effort);
                continue;
            }
            // The dear ways to end the column before may be needed now.
            if self.progress.layers.pop_if(|layer| layer.effort == Effort::Modest).is_some() {
                self.add_layer(self.steps(Effort::Wide), Effort::Wide);
            }
            let steps = self.steps(Effort::Full);
            let goes_back = if steps.is_empty() { self.leave_dead_end() } else { self.go_round_fault(&steps) };
            if !goes_back {
                self.add_layer(steps, Effort::Full);
            }
        }
        self.progress
    }

    /// The next column cannot be set at all. A spread that runs long or short binds all of its columns, so the routes
    /// that could go on may have been left out at its first. Returns whether it has gone back there, to try them all.
    fn leave_dead_end(&mut self) -> bool {
        let (chapter, index) = (self.columns.chapter, self.progress.layers.len());
        let spread = 2 * chapter.column(index).of as usize;
        let first = index.saturating_sub(spread);
        let can_go_back = self.progress.layers[first.saturating_sub(2)..].iter().all(|layer| !layer.steps.is_empty());
        if !chapter.rules.spreads.is_on() || self.progress.finish.is_found() || !can_go_back {
            return false;
        }
        self.progress.thorough = index + 1;
        self.go_back_to(first);
        true
    }

    /// The next column has these endings at a full effort. If even the cheapest costs a fault, a route that was left out
    /// for its loose lines may be worth them. Returns whether it has gone back some columns, to try those too.
    fn go_round_fault(&mut self, steps: &[Step]) -> bool {
        let (layers, index) = (&self.progress.layers, self.progress.layers.len());
        let is_dear = |step: &Step| step.price - self.progress.cheapest(index) >= GRAVE;
        let first = index.saturating_sub(RETRACED);
        let has_left_out = layers[first..].iter().any(|layer| layer.effort != Effort::Full);
        let can_go_back = layers[first.saturating_sub(2)..].iter().all(|layer| !layer.steps.is_empty());
        let has_ended = self.progress.finish.is_found();
        if self.columns.chapter.floats.is_some()
            || !steps.iter().all(is_dear)
            || !has_left_out
            || !can_go_back
            || has_ended
        {
            return false;
        }
        self.progress.thorough = index + 1;
        self.go_back_to(first);
        true
    }

    /// Takes back the column with this index and those after it. Strides only move forward, so they are made anew.
    fn go_back_to(&mut self, index: usize) {
        self.progress.layers.truncate(index);
        self.columns.strides = Strides::new(self.columns.blocks, &self.columns.chapter.usual, self.progress.starts());
    }

    /// The ways to end the next column.
    fn steps(&self, effort: Effort) -> Vec<Step> {
        let layers = &self.progress.layers;
        self.columns.steps(layers.len(), layers.last().map(|layer| &layer.steps[..]), effort)
    }

    /// Returns whether a slight effort has done for the next column. If not, takes back the last columns that had one.
    fn add_slight_layer(&mut self) -> bool {
        let (chapter, count) = (self.columns.chapter, self.progress.layers.len());
        if count < self.progress.wary || count + HORIZON >= chapter.columns.len() {
            return false;
        }
        let is_slight = |layer: &&Survivors| layer.effort == Effort::Slight;
        let first = count - self.progress.layers.iter().rev().take(HORIZON).take_while(is_slight).count();
        let (steps, limit) = (self.steps(Effort::Slight), self.progress.cheapest(first) + NARROW);
        if steps.iter().any(|step| step.price <= limit && !step.is_last) {
            self.add_layer(steps, Effort::Slight);
            return true;
        }
        self.progress.wary = count + 1;
        if first < count {
            self.go_back_to(first);
        }
        false
    }

    /// Keeps the steps that are worth going on from.
    fn add_layer(&mut self, mut steps: Vec<Step>, effort: Effort) {
        self.progress.finish.sift(&mut steps);
        let index = self.progress.layers.len();
        match self.columns.chapter.squeeze {
            None => beam::narrow(&mut steps),
            Some(squeeze) => beam::narrow_by(&mut steps, |step| squeeze.arrears(index, &step.planned.ending)),
        }
        self.progress.layers.push(Survivors { steps: steps.into_iter().map(Rc::new).collect(), effort });
        if let Some(passed) = self.progress.layers.iter_mut().nth_back(Progress::KEPT) {
            passed.steps = Vec::new();
        }
        self.columns.strides.move_to(self.progress.starts());
    }
}
