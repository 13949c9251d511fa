//! The one search: every way in which a page can end, over all variants of its paragraphs.
//!
//! Paths that reach the same state of the page builder are merged, keeping the cheapest,
//! so the work grows with the number of paragraphs and not with the number of combinations.

use super::above::Above;
use super::builder::{AWFUL, Builder, Frame};
use super::distinct::Distinct;
use super::ending::{Below, Ending};
use super::galley::{self, Block, Choice, Position, Stage};
use super::item::{INFINITE, Insert, Item, Sp};
use super::path::{Beyond, Break, Breakpoint, Path, Route};
use super::room;
use super::stride::{Entrance, Leg, Mark, Strides};
use std::mem;
use std::ops::Range;
use std::rc::Rc;

/// The most paths kept from one paragraph to the next, for each start.
const WIDTH: usize = 48;

/// A place at which a page may start. Its block keeps that variant, unless the page starts with the block.
#[derive(Clone, Copy)]
pub struct Start<'a> {
    pub position: Position,
    /// Inserts left over from the page before.
    pub held: &'a [Rc<Insert>],
    /// What it has cost to get there.
    pub cost: f64,
}

impl Start<'_> {
    pub const TOP: Self =
        Self { position: Position { choice: Choice { block: 0, variant: 0 }, item: 0 }, held: &[], cost: 0.0 };
}

/// One page of a galley, to be searched.
#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub blocks: &'a [Block],
    pub frame: Frame,
    /// In the order of their blocks. Paths from all of them are merged, so each ending has only its cheapest start.
    pub starts: &'a [Start<'a>],
    /// Endings that leave more room than this are reported only if no later one fits.
    pub reach: Sp,
    /// Whether the same holds for those before more text that leave more than `room::modest_slack`.
    pub is_modest: bool,
    /// Whether a heading may be parted from its text.
    pub split_headings: bool,
    /// Whether the page may end between two lines that a penalty ties together, as a frozen one may have to.
    pub split_ties: bool,
    /// The calls whose floats are in the text.
    pub here: &'a [u32],
    /// Paths dearer than this are dropped.
    pub budget: f64,
    /// They save time, and change only the order of the endings.
    pub strides: Option<&'a Strides<'a>>,
}

impl<'a> Page<'a> {
    pub fn new(blocks: &'a [Block], frame: Frame) -> Self {
        Self {
            blocks,
            frame,
            starts: &[Start::TOP],
            reach: Sp::MAX,
            is_modest: false,
            split_headings: false,
            split_ties: false,
            here: &[],
            budget: f64::INFINITY,
            strides: None,
        }
    }

    /// Calls `found` with each ending, the choices that lead to it, and their cost.
    pub fn endings(&self, mut found: impl FnMut(&Ending, &[Choice], f64)) {
        self.breaks(|at, choices, cost| {
            let ending = at.ending();
            let is_between_headings = ending.follows_heading && ending.tail.boxes > 0 && ending.is_above_heading();
            if !(self.split_headings && is_between_headings) {
                found(&ending, choices, cost);
            }
        });
    }

    /// The same, for a caller that can turn most of them down before they are worked out.
    pub(super) fn breaks(&self, found: impl FnMut(Break, &[Choice], f64)) {
        Search { page: *self, choices: Vec::with_capacity(64), found, span: 0..0, leg: None, entrance: None }.run();
    }

    /// The ending that TeX itself gives this page, if the galley is long enough to make it fire.
    pub fn natural(&self) -> Option<Ending> {
        let position = galley::page_break(self.blocks, &[], &self.frame)?;
        let mut natural = None;
        Self { reach: Sp::MAX, budget: 0.0, split_headings: false, ..*self }.breaks(|at, choices, _| {
            if choices.is_empty() && at.position() == position {
                natural = Some(at.ending());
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

    fn width(&self) -> usize {
        WIDTH * self.starts.len()
    }

    /// The penalty for a break before this item, if TeX could make one there or this search may all the same.
    #[inline]
    fn break_before(&self, Path { above, waiting, .. }: &Path, item: &Item) -> Option<i32> {
        if !above.builder.started {
            return None;
        }
        if !matches!(item, Item::Penalty(INFINITE..)) {
            return above.builder.break_before(item, &self.frame);
        }
        let parts_heading = self.split_headings && above.is_just_below_heading();
        let is_tied = || waiting.as_ref().is_none_or(|earlier| earlier.below != Below::Nothing);
        let parts_lines = self.split_ties && above.last_line().is_some_and(|line| !line.is_last()) && is_tied();
        (parts_heading || parts_lines).then_some(0)
    }

    /// The reach for an ordinary break above a line of text, once the page has so much more stretch.
    #[inline]
    fn reach_in_text(&self, builder: &Builder, more: Sp) -> Sp {
        match builder.finite_stretch() {
            Some(stretch) if self.is_modest => self.reach.min(room::modest_slack(stretch + more, &self.frame)),
            _ => self.reach,
        }
    }

    /// Whether a breakpoint with this below it leaves too much room to be reported, if a later one fits.
    #[inline]
    fn is_out_of_reach(&self, at: &Breakpoint, below: Below) -> bool {
        let builder = &at.above.builder;
        builder.slack()
            > if below == Below::Text && at.penalty >= 0 { self.reach_in_text(builder, 0) } else { self.reach }
    }
}

struct Search<'a, F> {
    page: Page<'a>,
    /// The choices of all routes.
    choices: Vec<Choice>,
    found: F,
    /// The blocks that the paths are passing, and their marks if they have any.
    span: Range<usize>,
    leg: Option<&'a Leg<'a>>,
    /// That of the leg which follows.
    entrance: Option<Entrance>,
}

impl<'a, F: FnMut(Break, &[Choice], f64)> Search<'a, F> {
    fn run(mut self) {
        let Page { blocks, frame, starts, strides, split_ties, .. } = self.page;
        let (mut paths, mut longer) = (Vec::with_capacity(16), Distinct::with_capacity(16));
        let (mut block, mut begun) = (0, 0);
        loop {
            let next_start = starts.get(begun).map_or(blocks.len(), |start| start.position.choice.block);
            if paths.is_empty() {
                block = next_start;
            }
            if block >= blocks.len() {
                break;
            }
            let leg = |block| strides.filter(|_| !split_ties)?.of(block, &frame);
            self.leg = leg(block);
            self.span = block..self.leg.map_or(block + 1, |leg| leg.next_block);
            self.entrance = leg(self.span.end).and_then(|next| next.entrance);
            paths.drain(..).for_each(|path| self.branch(path, block, &mut longer));
            block = self.span.end;
            while starts.get(begun).is_some_and(|start| start.position.choice.block < block) {
                self.begin(begun, &mut longer);
                begun += 1;
            }
            longer.move_to(&mut paths);
            if paths.len() > self.page.width() {
                paths.sort_by(|a, b| a.route.cost.total_cmp(&b.route.cost));
                paths.truncate(self.page.width());
            }
        }
        paths.iter().for_each(|path| self.finish(path));
    }

    /// Takes a new path from the start with this index to the end of the span.
    fn begin(&mut self, index: usize, longer: &mut Distinct<Path<'a>>) {
        let Start { position, held, cost } = self.page.starts[index];
        let path = Path { route: Route::new(index, cost), ..Path::new(Above::new(held, &self.page.frame)) };
        if position.item == 0 {
            self.branch(path, position.choice.block, longer);
        } else {
            self.extend(path, position, longer);
        }
    }

    /// Takes a path through each variant of a block.
    #[inline]
    fn branch(&mut self, path: Path<'a>, block: usize, longer: &mut Distinct<Path<'a>>) {
        let count = self.page.blocks[block].variants.len();
        if count == 1 {
            return self.extend(path, Position { choice: Choice { block, variant: 0 }, item: 0 }, longer);
        }
        for variant in 0..count {
            let choice = Choice { block, variant };
            if let Some(route) = self.route(&path.route, choice) {
                self.extend(Path { route, ..path.clone() }, Position { choice, item: 0 }, longer);
            }
        }
    }

    /// Keeps a path if the page goes on after its walk.
    #[inline]
    fn extend(&mut self, path: Path<'a>, from: Position, longer: &mut Distinct<Path<'a>>) {
        let path = longer.push(path);
        if !(path.has_forgotten && self.leap(path, from.choice.variant)) {
            if !self.walk(path, from) {
                return longer.pop();
            }
            self.forget(path);
        }
        longer.merge_last();
    }

    /// Far above the foot and just before a paragraph, paths that differ only in their last line are as good as equal.
    #[inline]
    fn forget(&self, path: &mut Path<'a>) {
        let is_passed = |it: &Breakpoint| {
            self.page.is_out_of_reach(it, if it.below == Below::Nothing { Below::Text } else { it.below })
        };
        let builder = &path.above.builder;
        path.has_forgotten = self.entrance.is_some_and(|entrance| entrance.admits(builder, builder.slack()))
            && path.above.is_plain()
            && path.waiting.as_ref().is_none_or(is_passed);
        if path.has_forgotten {
            path.above.forget();
            path.waiting = None;
        }
    }

    /// Takes such a path through the span at once, if it could forget all of that too.
    #[inline]
    fn leap(&self, Path { above, .. }: &mut Path<'a>, variant: usize) -> bool {
        let (Some(leg), Some(entrance)) = (self.leg, self.entrance) else { return false };
        let (Some(exit), start) = (&leg.courses[variant].exit, &Above::forgotten()) else { return false };
        let (height, stretch) = exit.builder.gain_on(&start.builder);
        let slack = above.builder.slack() - height;
        let is_far = slack > self.page.reach_in_text(&above.builder, stretch) && entrance.admits(&exit.builder, slack);
        if is_far {
            above.advance(start, exit);
            above.forget();
        }
        is_far
    }

    /// The route with one more choice, if that is open to it.
    #[inline]
    fn route(&mut self, route: &Route, choice: Choice) -> Option<Route> {
        let variants = &self.page.blocks[choice.block].variants;
        let variant = &variants[choice.variant];
        if choice.variant == 0 {
            Some(route.clone())
        } else if variant.stage == Stage::Rejected || route.cost + variant.cost > self.page.budget {
            None
        } else {
            let gained = variant.length() as i32 - variants[0].length() as i32;
            Some(route.and(choice, variant.cost, gained, &mut self.choices))
        }
    }

    /// Takes a path from a position to the end of the span. Returns whether the page goes on after it.
    fn walk(&mut self, path: &mut Path<'a>, mut from: Position) -> bool {
        let mut marks = self.leg.map_or(&[][..], |leg| leg.marks_from(self.span.start, from));
        'blocks: while from.choice.block < self.span.end {
            let Position { choice, item: first } = from;
            let items = &self.page.blocks[choice.block].variants[choice.variant].items;
            for (index, item) in (first..).zip(&items[first..]) {
                if let Some(penalty) = self.page.break_before(path, item) {
                    let position = Position { choice, item: index };
                    if marks.len() > 1
                        && marks[0].position <= position
                        && let Some(later) = self.stride(path, position, mem::take(&mut marks))
                    {
                        from = later;
                        continue 'blocks;
                    }
                    if !self.goes_on(path, position, penalty) {
                        return false;
                    }
                } else if let Item::Optional { call, is_here, length } = *item
                    && is_here != self.page.here.contains(&call)
                {
                    from = Position { choice, item: index + 1 + length as usize };
                    continue 'blocks;
                }
                path.add(item, &self.page.frame);
            }
            from = Position { choice: Choice { block: choice.block + 1, variant: 0 }, item: 0 };
        }
        true
    }

    /// Moves a path from this breakpoint to the last mark that it would reach with nothing to report.
    fn stride(&self, path: &mut Path<'a>, position: Position, marks: &[Mark<'a>]) -> Option<Position> {
        let (here, later) = marks[marks.iter().position(|mark| mark.position == position)?..].split_first()?;
        let is_passed = |it: &Breakpoint| it.below != Below::Nothing && self.page.is_out_of_reach(it, it.below);
        if !path.above.is_plain() || !path.waiting.as_ref().is_none_or(is_passed) {
            return None;
        }
        let is_far = |mark: &Mark| {
            let (height, stretch) = mark.above.builder.gain_on(&here.above.builder);
            path.above.builder.slack() - height > self.page.reach_in_text(&path.above.builder, stretch).max(0)
        };
        let mark =
            later.last().filter(|last| is_far(last)).or_else(|| later[..later.partition_point(is_far)].last())?;
        path.above.advance(&here.above, &mark.above);
        path.waiting = None;
        Some(mark.position)
    }

    /// The path has come to a breakpoint. Returns whether the page goes on past it.
    #[inline]
    fn goes_on(&mut self, Path { above, waiting, route, .. }: &mut Path<'a>, position: Position, penalty: i32) -> bool {
        let is_awful = above.builder.is_awful(&self.page.frame);
        let mut is_best_here = true;
        match waiting {
            // Of several breakpoints between two boxes, only the one that TeX would prefer counts.
            Some(earlier) if earlier.below == Below::Nothing => {
                let cost = |above: &Above, penalty| above.builder.totals(penalty, &self.page.frame).cost;
                is_best_here = cost(above, penalty) <= cost(&earlier.above, earlier.penalty);
            }
            Some(earlier) if is_awful => {
                self.report(earlier, route, Beyond { fullest: true, open: false });
                return false;
            }
            Some(earlier) if !self.page.is_out_of_reach(earlier, earlier.below) => {
                self.report(earlier, route, Beyond { fullest: false, open: false });
            }
            _ => {}
        }
        if is_best_here {
            *waiting = Some(Breakpoint { position, penalty, below: Below::Nothing, above: above.clone() });
        }
        // A break that overfills the page can still be made: by TeX, when nothing fits.
        if (penalty <= -INFINITE || (is_best_here && is_awful))
            && let Some(last) = waiting
        {
            self.report(last, route, Beyond { fullest: true, open: false });
            return false;
        }
        above.pass(penalty, &self.page.frame);
        true
    }

    /// Reports what a path has left when the galley stops.
    fn finish(&mut self, Path { above, waiting, route, .. }: &Path) {
        let is_awful = above.builder.is_awful(&self.page.frame);
        let ends_with_box = waiting.as_ref().is_none_or(|last| last.below != Below::Nothing);
        if let Some(last) = waiting
            && (is_awful || !ends_with_box || !self.page.is_out_of_reach(last, last.below))
        {
            self.report(last, route, Beyond { fullest: is_awful, open: !ends_with_box });
        }
        if ends_with_box && !is_awful && above.last_line().is_some_and(|line| line.is_last()) {
            let position = Position { choice: Choice { block: self.page.blocks.len(), variant: 0 }, item: 0 };
            let end = Breakpoint { position, penalty: 0, below: Below::Nothing, above: above.clone() };
            self.report(&end, route, Beyond { fullest: false, open: true });
        }
    }

    fn report(&mut self, at: &Breakpoint, route: &Route, beyond: Beyond) {
        let choices = route.choices(&self.choices);
        // A paragraph that lies wholly below the break is the next page's business.
        if choices.last().is_some_and(|&choice| Position { choice, item: 0 } >= at.position) {
            return;
        }
        (self.found)(Break { at, frame: &self.page.frame, beyond, route }, choices, route.cost);
    }
}

#[cfg(test)]
mod tests;
