//! The cheapest pagination of a whole chapter: the search for one page, chained by dynamic programming.
//!
//! Each column keeps a bounded number of the cheapest ways to reach it, so time is linear in the chapter's length.

use super::builder::{AWFUL, Frame};
use super::cost;
use super::distinct::{self, Distinct};
use super::ending::{Below, Ending, TailKey};
use super::galley::{Block, Choice, Position};
use super::item::{INFINITE, Sp};
use super::room::{self, takes_line};
use super::search::Page;
use super::stride::Strides;

/// How many ways to reach a column are kept, and how much dearer than the cheapest they may be.
const BEAM: usize = 24;
const WINDOW: f64 = 24.0;

const SPREAD_PAGE: f64 = 1.5;
/// A break beside a drop capital is worse than a widow.
const CUTOUT: f64 = 4.0 * cost::WIDOW;
/// What only a chapter with no other pagination should pay.
const LAST_RESORT: f64 = 100_000.0;

/// One page or column of a chapter, as the last run found it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Column {
    pub frame: Frame,
    pub page: i64,
    /// Its number on the page, from 1, and how many the page has.
    pub number: u32,
    pub of: u32,
    /// How many floats and margin notes the output routine placed here.
    pub anchors: u32,
    /// Where it must end.
    pub pinned: Option<TailKey>,
}

#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct Rules {
    pub fill: bool,
    /// Whether a page may be made to stretch, or to end a line early.
    pub may_stretch: bool,
    pub may_move_headings: bool,
    /// Whether any variant that there is beats a fault.
    pub accepts_looseness: bool,
    pub last_page_lines: u32,
    pub spreads: bool,
    pub balance: bool,
}

/// The end of one column.
#[derive(Clone, Debug, PartialEq)]
pub struct PlannedEnding {
    pub ending: Ending,
    /// Lines by which its spread runs long.
    pub offset: i8,
    /// Whether it is cut short to match the chapter's last column.
    pub is_level: bool,
    /// Whether it is made before the output routine has answered the calls in the lines below it.
    pub is_ahead: bool,
    /// Whether its glue takes up its slack where it can.
    pub absorbs: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Solution {
    pub choices: Vec<Choice>,
    pub endings: Vec<PlannedEnding>,
    pub price: f64,
}

/// The text between two forced breaks.
pub struct Chapter<'a> {
    pub blocks: &'a [Block],
    pub columns: &'a [Column],
    pub rules: Rules,
    usual: Frame,
    strides: Strides<'a>,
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

/// A column that is being filled, from where the one before has ended.
#[derive(Clone, Copy)]
struct Attempt<'a> {
    index: usize,
    column: Column,
    previous: Option<&'a PlannedEnding>,
    /// Lines by which it runs long.
    offset: i8,
}

/// How an ending was reached, and what that has cost before the ending's own price.
#[derive(Clone, Copy)]
struct Route<'a> {
    parent: usize,
    choices: &'a [Choice],
    price: f64,
}

impl<'a> Chapter<'a> {
    pub fn new(blocks: &'a [Block], columns: &'a [Column], rules: Rules) -> Self {
        let usual = columns.iter().map(|column| column.frame).max_by_key(|frame| frame.goal).unwrap_or_default();
        Self { blocks, columns, rules, usual, strides: Strides::new(blocks, &usual) }
    }

    /// A chapter that grows gets ordinary further columns.
    pub fn column(&self, index: usize) -> Column {
        let last = self.columns[index.min(self.columns.len() - 1)];
        if index < self.columns.len() {
            return last;
        }
        let (of, before) = (last.of.max(1), last.number - 1 + (index + 1 - self.columns.len()) as u32);
        Column {
            frame: self.usual,
            page: last.page + i64::from(before / of),
            number: before % of + 1,
            anchors: 0,
            pinned: None,
            of,
        }
    }

    pub fn solve(&self) -> Option<Solution> {
        // Cheap variants and full pages nearly always do, and leaving the others out saves most of the work.
        self.solve_from(Effort::Modest)
    }

    /// Makes this effort for each column, and the full one where that finds no cheap ending.
    fn solve_from(&self, first_effort: Effort) -> Option<Solution> {
        let mut layers: Vec<Layer> = Vec::new();
        let mut best: Option<(usize, Step)> = None;
        while layers.last().is_none_or(|layer| !layer.steps.is_empty()) {
            let mut effort = first_effort;
            let is_near_end = layers.len() + 3 >= self.columns.len();
            let mut steps = if is_near_end { Vec::new() } else { self.steps(&layers, effort) };
            let limit = cheapest(&layers) + WINDOW;
            if steps.iter().all(|step| step.price > limit || step.planned.is_level) {
                // The dear ways to end the column before may be needed now.
                if layers.pop_if(|layer| layer.effort == Effort::Modest).is_some() {
                    let steps = self.steps(&layers, Effort::Wide);
                    add_layer(&mut layers, steps, Effort::Wide, &mut best);
                }
                effort = Effort::Full;
                steps = self.steps(&layers, effort);
            }
            add_layer(&mut layers, steps, effort, &mut best);
        }
        let (index, last) = best?;
        let mut solution = Solution { price: last.price, ..Solution::default() };
        let mut earlier = layers[..index].iter().rev();
        for step in std::iter::successors(Some(&last), |step| earlier.next().map(|layer| &layer.steps[step.parent])) {
            solution.choices.extend(&step.choices);
            solution.endings.push(step.planned.clone());
        }
        solution.endings.reverse();
        Some(solution)
    }

    /// The ways to end the column after these, each by its cheapest route.
    fn steps(&self, layers: &[Layer], effort: Effort) -> Vec<Step> {
        let index = layers.len();
        let limit = if effort == Effort::Full { f64::INFINITY } else { cheapest(layers) + WINDOW };
        let mut layer = Distinct::with_capacity(3 * BEAM);
        let starts: Vec<Option<&Step>> =
            layers.last().map_or(vec![None], |layer| layer.steps.iter().map(Some).collect());
        for (parent, start) in starts.into_iter().enumerate() {
            let (so_far, previous) = (start.map_or(0.0, |step| step.price), start.map(|step| &step.planned));
            if so_far > limit {
                continue;
            }
            for &offset in self.offsets(index, previous) {
                let attempt = Attempt { index, column: self.column(index), previous, offset };
                let mut page = Page { budget: limit - so_far, ..self.page(&attempt) };
                // Of endings at one price the first seen wins, so the cheapest start always sees all that it can.
                page.is_modest = effort == Effort::Modest && parent > 0 && page.reach != Sp::MAX;
                let may_level = self.may_level(&attempt);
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

    fn page<'b>(&'b self, attempt: &Attempt<'b>) -> Page<'b> {
        let Attempt { column, previous, offset, .. } = *attempt;
        let (goal, is_pinned) = (column.frame.goal + Sp::from(offset) * column.frame.line, column.pinned.is_some());
        let frame = Frame { goal, borrows: self.rules.may_stretch || is_pinned, ..column.frame };
        Page {
            start: previous.map_or(Position::default(), |planned| planned.ending.position),
            held: previous.map_or(&[], |planned| &planned.ending.held),
            reach: if is_pinned || self.may_level(attempt) { Sp::MAX } else { cost::WIDEST_GAP * frame.line },
            split_ties: is_pinned,
            strides: Some(&self.strides),
            ..Page::new(self.blocks, frame)
        }
    }

    /// Whether the column may be cut short to end level with the chapter's last.
    fn may_level(&self, Attempt { index, column, .. }: &Attempt) -> bool {
        self.rules.balance && (column.number, column.of) == (1, 2) && index + 4 >= self.columns.len()
    }

    /// Puts an ending in the layer, unless a route as cheap leaves the next column the same start.
    #[inline]
    fn offer(&self, layer: &mut Distinct<Step>, attempt: &Attempt, ending: &Ending, is_level: bool, route: Route) {
        let (Position { choice, item }, offset) = (ending.position, attempt.offset);
        let hash = distinct::digest([choice.block as u64, choice.variant as u64, item as u64]);
        let rival = layer.find(hash, |Step { planned: other, .. }| {
            (other.ending.position, other.offset, other.is_level) == (ending.position, offset, is_level)
                && other.ending.held == ending.held
                && (!self.rules.balance || other.ending.totals.slack == ending.totals.slack)
        });
        let is_beaten = |price: f64| rival.as_ref().is_some_and(|rival| rival.price <= price);
        if is_beaten(route.price) {
            return;
        }
        let price = self.price_of(attempt, ending, is_level).map(|price| route.price + price);
        let Some(price) = price.filter(|&price| !is_beaten(price)) else { return };
        let planned =
            PlannedEnding { ending: ending.clone(), offset, is_level, is_ahead: true, absorbs: self.rules.may_stretch };
        let step = Step { planned, choices: route.choices.to_vec(), price, parent: route.parent };
        match rival {
            Some(rival) => *rival = step,
            None => layer.insert(hash, step),
        }
    }

    /// The lengths open to a column. A spread's first column chooses for all, if all are plain and in this chapter.
    fn offsets<'b>(&self, index: usize, previous: Option<&'b PlannedEnding>) -> &'b [i8] {
        let column = self.column(index);
        if column.page % 2 != 0 || column.number > 1 {
            return previous.map_or(&[0], |planned| std::slice::from_ref(&planned.offset));
        }
        let is_plain = |column: &Column| column.frame.goal == self.usual.goal && column.anchors == 0;
        let end = index + 2 * column.of as usize;
        if self.rules.spreads && end < self.columns.len() && self.columns[index..end].iter().all(is_plain) {
            &[0, -1, 1]
        } else {
            &[0]
        }
    }

    /// What it costs to end column `index` so, if that is allowed.
    pub fn price(&self, index: usize, planned: &PlannedEnding, previous: Option<&PlannedEnding>) -> Option<f64> {
        let attempt = Attempt { index, column: self.column(index), previous, offset: planned.offset };
        self.price_of(&attempt, &planned.ending, planned.is_level)
    }

    #[inline]
    fn price_of(&self, attempt: &Attempt, ending: &Ending, is_level: bool) -> Option<f64> {
        let Attempt { index, ref column, previous, offset } = *attempt;
        if let Some(pinned) = column.pinned {
            return (ending.tail.key() == Some(pinned) && !is_level).then_some(0.0);
        }
        let is_odd_spread = offset != 0 && (is_last(ending) || ending.has_inserts || !ending.is_full());
        if is_odd_spread || (previous.is_some_and(|it| it.is_level) && !is_last(ending)) {
            return None;
        }
        let harms = u8::from(ending.totals.cost == AWFUL || ending.totals.is_cramped)
            + u8::from(ending.anchors != column.anchors);
        let cutout = if ending.in_cutout() { CUTOUT } else { 0.0 };
        let room = if is_last(ending) {
            self.last_page(index, ending, previous)
        } else if is_level {
            0.0
        } else {
            self.room(ending)
        };
        let faults = (cutout + cost::ending(ending)) * cost::zeal(self.rules.accepts_looseness);
        Some(LAST_RESORT * f64::from(harms) + faults + room + SPREAD_PAGE * f64::from(offset.abs()))
    }

    fn room(&self, ending: &Ending) -> f64 {
        let is_asked_for = ending.totals.penalty < 0 && ending.totals.cost < 0;
        if ending.fullest || is_asked_for {
            return if self.rules.fill { ending.room.worth() } else { 0.0 };
        }
        let strain = cost::choice(ending, self.rules.may_stretch, self.rules.may_move_headings);
        ending.room.worth() + strain.map_or(LAST_RESORT, |strain| strain * cost::zeal(self.rules.accepts_looseness))
    }

    fn last_page(&self, index: usize, ending: &Ending, previous: Option<&PlannedEnding>) -> f64 {
        let (column, rules) = (self.column(index), self.rules);
        let beside = previous.filter(|_| column.number > 1).map(|planned| &planned.ending);
        let lines = ending.lines + beside.map_or(0, |it| it.lines);
        let lacking = if index >= column.number as usize { rules.last_page_lines.saturating_sub(lines) } else { 0 };
        let mut missed = f64::from(lacking);
        if rules.balance && column.of == 2 {
            let height = |ending: &Ending| (column.frame.goal - ending.totals.slack) as f64 / column.frame.line as f64;
            let step = beside.map_or(height(ending), |left| height(left) - height(ending));
            // Where the lines cannot be made even, the left column should be the longer.
            missed += (step.abs() - 0.25).max(0.0) * if step < 0.0 { 1.5 } else { 1.0 };
        }
        // Later chapters have planned their spreads on this one's ending where it does.
        if rules.spreads && column.page != self.columns[self.columns.len() - 1].page {
            missed += 1.0;
        }
        cost::missed_rule(missed) * cost::zeal(rules.accepts_looseness)
    }
}

/// The price of the cheapest way through these layers.
fn cheapest(layers: &[Layer]) -> f64 {
    layers.last().and_then(|layer| layer.steps.first()).map_or(0.0, |step| step.price)
}

/// Keeps the steps that are worth going on from. One that ends the chapter may be the `best`, with its layer's index.
fn add_layer(layers: &mut Vec<Layer>, mut steps: Vec<Step>, effort: Effort, best: &mut Option<(usize, Step)>) {
    let beats =
        |step: &Step, best: &Option<(usize, Step)>| best.as_ref().is_none_or(|(_, best)| step.price < best.price);
    for step in steps.extract_if(.., |step| is_last(&step.planned.ending)) {
        if beats(&step, best) {
            *best = Some((layers.len(), step));
        }
    }
    steps.retain(|step| beats(step, best));
    steps.sort_by(|a, b| a.price.total_cmp(&b.price));
    // Spreads must not crowd out the plain pages that a chapter can always go on with.
    let mut kept = [0; 3];
    steps.retain(|step| {
        let kept = &mut kept[(step.planned.offset + 1) as usize];
        *kept += usize::from(!step.planned.is_level);
        step.planned.is_level || *kept <= BEAM
    });
    steps.shrink_to_fit();
    layers.push(Layer { steps, effort });
}

fn is_last(ending: &Ending) -> bool {
    ending.below == Below::Nothing || ending.totals.penalty <= -INFINITE
}

#[cfg(test)]
mod tests;
