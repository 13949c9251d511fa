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
use super::stride::{Fan, Strides};
use std::rc::Rc;

/// The most paths kept from one paragraph to the next.
const WIDTH: usize = 48;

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
    /// Whether the same holds for those before more text that leave more than `room::modest_slack`.
    pub is_modest: bool,
    /// Whether a heading may be parted from its text.
    pub split_headings: bool,
    /// Whether the page may end between two lines that a penalty ties together, as a frozen one may have to.
    pub split_ties: bool,
    /// Paths dearer than this are dropped.
    pub budget: f64,
    /// They save time, and change no result.
    pub strides: Option<&'a Strides<'a>>,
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
            is_modest: false,
            split_headings: false,
            split_ties: false,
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
        Search { page: *self, choices: Vec::with_capacity(64), found }.run();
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

    /// Whether the page starts in the middle of this block, whose variant an earlier page has chosen.
    fn resumes(&self, block: usize) -> bool {
        block == self.start.choice.block && self.start.item > 0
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
        let parts_heading = self.split_headings && above.is_just_below_heading();
        let parts_lines = self.split_ties && above.last_line().is_some_and(|line| !line.is_last());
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

    /// Whether an ordinary break is out of reach, and stays so with more height and stretch.
    #[inline]
    fn is_far(&self, above: &Above, height: Sp, stretch: Sp) -> bool {
        above.is_plain() && above.builder.slack() - height > self.reach_in_text(&above.builder, stretch).max(0)
    }
}

struct Search<'a, F> {
    page: Page<'a>,
    /// The choices of all routes.
    choices: Vec<Choice>,
    found: F,
}

impl<'a, F: FnMut(Break, &[Choice], f64)> Search<'a, F> {
    fn run(mut self) {
        let Page { blocks, frame, held, start, strides, .. } = self.page;
        let (mut paths, mut longer) = (Vec::with_capacity(16), Distinct::with_capacity(16));
        paths.push(Path::new(Above::new(held, &frame)));
        let mut block = start.choice.block;
        while block < blocks.len() && !paths.is_empty() {
            block = match strides.and_then(|strides| strides.of(block, &frame)) {
                Some(fan) if self.stride(&paths, fan, &mut longer) => fan.next_block,
                _ => {
                    longer.clear();
                    paths.iter().for_each(|path| self.branch(path, block, &mut longer));
                    block + 1
                }
            };
            longer.move_to(&mut paths);
            if paths.len() > WIDTH {
                paths.sort_by(|a, b| a.route.cost.total_cmp(&b.route.cost));
                paths.truncate(WIDTH);
            }
        }
        paths.iter().for_each(|path| self.finish(path));
    }

    /// Takes a path through each variant of a block.
    #[inline]
    fn branch(&mut self, path: &Path<'a>, block: usize, longer: &mut Distinct<Path<'a>>) {
        for variant in 0..self.page.blocks[block].variants.len() {
            let choice = Choice { block, variant };
            let Some(route) = self.route(&path.route, choice) else { continue };
            if self.walk(longer.push(Path { route, ..path.clone() }), choice) {
                longer.merge_last();
            } else {
                longer.pop();
            }
        }
    }

    /// The route with one more choice, if that is open to it.
    #[inline]
    fn route(&mut self, route: &Route, choice: Choice) -> Option<Route> {
        let variants = &self.page.blocks[choice.block].variants;
        let variant = &variants[choice.variant];
        if self.page.resumes(choice.block) {
            (choice == self.page.start.choice).then(|| route.clone())
        } else if choice.variant == 0 {
            Some(route.clone())
        } else if variant.stage == Stage::Rejected || route.cost + variant.cost > self.page.budget {
            None
        } else {
            let gained = variant.length() as i32 - variants[0].length() as i32;
            Some(route.and(choice, variant.cost, gained, &mut self.choices))
        }
    }

    /// Takes a path through a variant item by item. Returns whether the page goes on after it.
    #[inline]
    fn walk(&mut self, path: &mut Path<'a>, choice: Choice) -> bool {
        let items = &self.page.blocks[choice.block].variants[choice.variant].items;
        let first = if self.page.resumes(choice.block) { self.page.start.item } else { 0 };
        for (index, item) in (first..).zip(&items[first..]) {
            if let Some(penalty) = self.page.break_before(&path.above, item)
                && !self.goes_on(path, Position { choice, item: index }, penalty)
            {
                return false;
            }
            path.add(item, &self.page.frame);
        }
        true
    }

    /// Does at once what walking would, if that would report nothing and drop no path. Returns whether it could.
    fn stride(&mut self, paths: &[Path<'a>], fan: &Fan<'a>, longer: &mut Distinct<Path<'a>>) -> bool {
        if self.page.split_ties || paths.len() * fan.strides.len() > WIDTH {
            return false;
        }
        for Path { above, waiting, route } in paths {
            // The stride's first line is the next box.
            let below =
                |waiting: &Breakpoint| if waiting.below == Below::Nothing { Below::Text } else { waiting.below };
            if !self.page.is_far(above, 0, 0)
                || !waiting.as_ref().is_none_or(|it| self.page.is_out_of_reach(it, below(it)))
            {
                return false;
            }
            for stride in &fan.strides {
                let Some(route) = self.route(route, stride.choice) else { continue };
                let mut first = above.clone();
                first.add(stride.first_line, &self.page.frame);
                if !self.page.is_far(&first, stride.height, stride.stretch) {
                    return false;
                }
                let waiting = stride.rest.waiting.as_ref().map(|it| Breakpoint { above: first.plus(&it.above), ..*it });
                longer.push(Path { above: first.plus(&stride.rest.above), waiting, route });
                longer.merge_last();
            }
        }
        true
    }

    /// The path has come to a breakpoint. Returns whether the page goes on past it.
    #[inline]
    fn goes_on(&mut self, Path { above, waiting, route }: &mut Path<'a>, position: Position, penalty: i32) -> bool {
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
    fn finish(&mut self, Path { above, waiting, route }: &Path) {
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
        (self.found)(Break { at, frame: &self.page.frame, beyond, gained: route.gained }, choices, route.cost);
    }
}

#[cfg(test)]
mod tests;
