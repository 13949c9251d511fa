//! The one search: every way in which a page can end, over all variants of its paragraphs.
//!
//! Paths that reach the same state of the page builder are merged, keeping the cheapest,
//! so the work grows with the number of paragraphs and not with the number of combinations.

use super::above::Above;
use super::builder::{AWFUL, Frame};
use super::distinct::{self, Distinct};
use super::ending::{Below, Ending};
use super::galley::{self, Block, Choice, Position, Stage};
use super::item::{INFINITE, Insert, Item, Sp};
use super::shared::Shared;
use std::rc::Rc;

/// The most paths kept from one paragraph to the next.
const WIDTH: usize = 48;

/// Hears of each ending, the choices that lead to it, and their cost.
trait Found: FnMut(&Ending, &[Choice], f64) {}

impl<F: FnMut(&Ending, &[Choice], f64)> Found for F {}

/// One choice of variants, as far as the search has followed it.
#[derive(Clone)]
struct Path {
    above: Above,
    /// The latest breakpoint, which waits for the next to show whether more would have fitted.
    waiting: Option<Breakpoint>,
    route: Route,
}

#[derive(Clone, Default)]
struct Route {
    choices: Shared<Choice>,
    cost: f64,
    /// How many lines the choices have added.
    gained: i32,
}

/// Most breakpoints are too far up the page to matter, so one is worked out into an ending only when it is reported.
#[derive(Clone, PartialEq)]
struct Breakpoint {
    position: Position,
    penalty: i32,
    below: Below,
    above: Above,
}

/// What is known of the text after a breakpoint when it is reported.
#[derive(Clone, Copy)]
struct Beyond {
    /// No later break fits.
    fullest: bool,
    /// The galley stops before the next box.
    open: bool,
}

/// One page of a galley, to be searched.
#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub blocks: &'a [Block],
    pub frame: Frame,
    /// Where the page starts. Its block keeps that variant, unless the page starts with the block.
    pub start: Position,
    /// Inserts left over from the page before.
    pub held: &'a [Rc<Insert>],
    /// Endings that leave more room than this are reported only if no later one fits.
    pub reach: Sp,
    /// Whether a heading may be parted from its text.
    pub split_headings: bool,
    /// Whether the page may end between two lines that a penalty ties together, as a frozen one may have to.
    pub split_ties: bool,
    /// Paths dearer than this are dropped.
    pub budget: f64,
}

impl<'a> Page<'a> {
    pub fn new(blocks: &'a [Block], frame: Frame) -> Self {
        let start = Position::default();
        Self {
            blocks,
            frame,
            start,
            held: &[],
            reach: Sp::MAX,
            split_headings: false,
            split_ties: false,
            budget: f64::INFINITY,
        }
    }

    /// Reports every ending.
    pub fn endings(&self, mut found: impl FnMut(&Ending, &[Choice], f64)) {
        let above = Above::new(self.held, &self.frame);
        let mut paths = vec![Path { above, waiting: None, route: Route::default() }];
        let mut longer = Distinct::default();
        for block in self.start.choice.block..self.blocks.len() {
            for path in &paths {
                for (variant, skip) in self.variants(block) {
                    self.extend(path, Choice { block, variant }, skip, &mut longer, &mut found);
                }
            }
            longer.move_to(&mut paths);
            if paths.is_empty() {
                return;
            }
            if paths.len() > WIDTH {
                paths.sort_by(|a, b| a.route.cost.total_cmp(&b.route.cost));
                paths.truncate(WIDTH);
            }
        }
        paths.iter().for_each(|path| self.finish(path, &mut found));
    }

    /// The ending that TeX itself gives this page, if the galley is long enough to make it fire.
    pub fn natural(&self) -> Option<Ending> {
        let position = galley::page_break(self.blocks, &[], &self.frame)?;
        let mut natural = None;
        Self { reach: Sp::MAX, budget: 0.0, split_headings: false, ..*self }.endings(|ending, choices, _| {
            if choices.is_empty() && ending.position == position {
                natural = Some(ending.clone());
            }
        });
        natural
    }

    /// The last ending that fits, with no paragraph changed.
    pub fn fullest(&self) -> Option<Ending> {
        let mut last = None;
        Self { reach: Sp::MAX, budget: 0.0, ..*self }.endings(|ending, _, _| {
            if ending.totals.cost != AWFUL && ending.position.choice.block < self.blocks.len() {
                last = Some(ending.clone());
            }
        });
        last
    }

    /// The variants open to a block, each with the number of its items that an earlier page took.
    fn variants(&self, block: usize) -> impl Iterator<Item = (usize, usize)> {
        let start = self.start;
        let resumed = block == start.choice.block && start.item > 0;
        let variants = self.blocks[block].variants.iter().enumerate();
        variants
            .filter(
                move |(index, it)| if resumed { *index == start.choice.variant } else { it.stage != Stage::Rejected },
            )
            .map(move |(index, _)| (index, if resumed { start.item } else { 0 }))
    }

    /// Continues a path through one variant. Unless the page is over by then, it joins the `longer` ones.
    fn extend(&self, path: &Path, choice: Choice, skip: usize, longer: &mut Distinct<Path>, found: &mut impl Found) {
        let variants = &self.blocks[choice.block].variants;
        let (variant, is_chosen) = (&variants[choice.variant], choice.variant > 0 && skip == 0);
        if is_chosen && path.route.cost + variant.cost > self.budget {
            return;
        }
        let mut path = path.clone();
        if is_chosen {
            path.route.choices.to_mut().push(choice);
            path.route.cost += variant.cost;
            path.route.gained += variant.length() as i32 - variants[0].length() as i32;
        }
        for (index, item) in variant.items.iter().enumerate().skip(skip) {
            if let Some(penalty) = self.break_before(&path.above, item)
                && !self.goes_on(&mut path, Position { choice, item: index }, penalty, found)
            {
                return;
            }
            if let Some(below) = path.above.add(item, &self.frame)
                && let Some(waiting @ Breakpoint { below: Below::Nothing, .. }) = &mut path.waiting
            {
                waiting.below = below;
            }
        }
        let hash = distinct::digest([path.above.builder.total as u64, path.above.lines.into()]);
        match longer.find(hash, |other| other.above == path.above && other.waiting == path.waiting) {
            Some(other) if path.route.cost < other.route.cost => other.route = path.route,
            Some(_) => {}
            None => longer.push(hash, path),
        }
    }

    /// The penalty for a break before this item, if TeX could make one there or this search may all the same.
    #[inline]
    fn break_before(&self, above: &Above, item: &Item) -> Option<i32> {
        if !above.builder.started {
            return None;
        }
        if !matches!(item, Item::Penalty(INFINITE..)) {
            return above.builder.break_before(item, &self.frame);
        }
        let may_part =
            (self.split_headings && above.is_just_below_heading()) || (self.split_ties && above.is_in_paragraph());
        may_part.then_some(0)
    }

    /// The path has come to a breakpoint. Returns whether the page goes on past it.
    #[inline]
    fn goes_on(&self, path: &mut Path, position: Position, penalty: i32, found: &mut impl Found) -> bool {
        let Path { above, waiting, route } = path;
        let (frame, is_awful) = (&self.frame, above.builder.is_awful(&self.frame));
        let mut is_best_here = true;
        match waiting {
            // Of several breakpoints between two boxes, only the one that TeX would prefer counts.
            Some(earlier) if earlier.below == Below::Nothing => {
                let cost = |above: &Above, penalty| above.builder.totals(penalty, frame).cost;
                is_best_here = cost(above, penalty) <= cost(&earlier.above, earlier.penalty);
            }
            Some(earlier) => {
                self.report(earlier, route, Beyond { fullest: is_awful, open: false }, found);
                if is_awful {
                    return false;
                }
            }
            None => {}
        }
        if is_best_here {
            *waiting = Some(Breakpoint { position, penalty, below: Below::Nothing, above: above.clone() });
        }
        // A break that overfills the page can still be made: by TeX, when nothing fits.
        if let Some(last) = waiting
            && (penalty <= -INFINITE || (is_best_here && is_awful))
        {
            self.report(last, route, Beyond { fullest: true, open: false }, found);
            return false;
        }
        above.pass(penalty, frame);
        true
    }

    /// Reports what a path has left when the galley stops.
    fn finish(&self, Path { above, waiting, route }: &Path, found: &mut impl Found) {
        let is_awful = above.builder.is_awful(&self.frame);
        let ends_with_box = waiting.as_ref().is_none_or(|last| last.below != Below::Nothing);
        if let Some(last) = waiting {
            self.report(last, route, Beyond { fullest: is_awful, open: !ends_with_box }, found);
        }
        if ends_with_box && !is_awful && above.tail.last_line().is_some_and(|line| line.is_last()) {
            let position = Position { choice: Choice { block: self.blocks.len(), variant: 0 }, item: 0 };
            let end = Breakpoint { position, penalty: 0, below: Below::Nothing, above: above.clone() };
            self.report(&end, route, Beyond { fullest: false, open: true }, found);
        }
    }

    #[inline]
    fn report(&self, at: &Breakpoint, route: &Route, beyond: Beyond, found: &mut impl Found) {
        if at.above.builder.slack() <= self.reach || beyond.fullest || beyond.open {
            self.report_in_reach(at, route, beyond, found);
        }
    }

    fn report_in_reach(&self, at: &Breakpoint, route: &Route, beyond: Beyond, found: &mut impl Found) {
        let is_changed_below = route.choices.last().is_some_and(|&choice| Position { choice, item: 0 } >= at.position);
        if is_changed_below {
            return;
        }
        let mut ending = at.above.ending(at.position, at.penalty, at.below, &self.frame);
        (ending.fullest, ending.open, ending.gained) = (beyond.fullest, beyond.open, route.gained);
        let is_between_headings = ending.follows_heading && ending.tail.boxes > 0 && ending.is_above_heading();
        if !(self.split_headings && is_between_headings) {
            found(&ending, &route.choices, route.cost);
        }
    }
}
