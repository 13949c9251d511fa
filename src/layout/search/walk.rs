//! The steps of a search for one page: takes a path through the items, and reports the endings that it passes.

use super::page::{Page, Start};
use super::path::{Beyond, Breakpoint, Path, Reached, Route};
use crate::layout::model::above::{Above, Neighbour};
use crate::layout::model::galley::{Choice, Position, Readiness};
use crate::layout::model::item::{INFINITE, Item};

pub struct Walker<'a, E, F> {
    page: Page<'a>,
    /// Whether a breakpoint leaves too much room to be reported, as long as a later one fits.
    is_too_early: E,
    found: F,
    /// The choices of all routes.
    choices: Vec<Choice>,
}

impl<'a, E: Fn(&Breakpoint) -> bool, F: FnMut(Reached)> Walker<'a, E, F> {
    pub fn new(page: &Page<'a>, is_too_early: E, found: F) -> Self {
        Self { page: *page, is_too_early, found, choices: Vec::with_capacity(64) }
    }

    /// An empty column at the start with this index.
    pub fn begin(&self, index: usize) -> Path<'a> {
        let Start { held, cost, .. } = self.page.starts[index];
        Path { route: Route::new(index, cost), ..Path::new(Above::new(held, &self.page.frame)) }
    }

    /// The route with one more choice, if that is open to it.
    #[inline]
    pub fn route(&mut self, route: &Route, choice: Choice) -> Option<Route> {
        let variants = &self.page.blocks[choice.block].variants;
        let variant = &variants[choice.variant];
        if choice.variant == 0 {
            Some(route.clone())
        } else if variant.readiness == Readiness::Rejected || route.cost + variant.cost > self.page.budget {
            None
        } else {
            let gained = variant.length() as i32 - variants[0].length() as i32;
            Some(route.and(choice, variant.cost, gained, &mut self.choices))
        }
    }

    /// Takes a path from a position to the start of the block `end`. Returns whether the page goes on after that.
    ///
    /// At each breakpoint `skip` may move the path to a later one, and return where that is. The plain search never
    /// does.
    #[inline]
    pub fn walk(
        &mut self,
        path: &mut Path<'a>,
        mut from: Position,
        end: usize,
        mut skip: impl FnMut(&mut Path<'a>, Position) -> Option<Position>,
    ) -> bool {
        'blocks: while from.choice.block < end {
            let Position { choice, item: first } = from;
            let items = &self.page.blocks[choice.block].variants[choice.variant].items;
            for (index, item) in (first..).zip(&items[first..]) {
                if let Some(penalty) = self.break_before(path, item) {
                    let position = Position { choice, item: index };
                    if let Some(later) = skip(path, position) {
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
            from = Position::top_of(choice.block + 1);
        }
        true
    }

    /// The penalty for a break before this item, if TeX could make one there or this search may all the same.
    #[inline]
    fn break_before(&self, Path { above, waiting, .. }: &Path, item: &Item) -> Option<i32> {
        if !above.builder.started {
            return None;
        }
        if !matches!(item, Item::Penalty(INFINITE..)) {
            return above.builder.break_before(item, &self.page.frame);
        }
        let parts_heading = self.page.split_headings && above.is_just_below_heading();
        let is_tied = || waiting.as_ref().is_none_or(|earlier| !earlier.below.is_nothing());
        let parts_lines = self.page.split_ties && above.last_line().is_some_and(|line| !line.is_last()) && is_tied();
        (parts_heading || parts_lines).then_some(0)
    }

    /// The path has come to a breakpoint. Returns whether the page goes on past it.
    #[inline]
    fn goes_on(&mut self, Path { above, waiting, route, .. }: &mut Path<'a>, position: Position, penalty: i32) -> bool {
        let is_awful = above.builder.is_awful(&self.page.frame);
        let mut is_best_here = true;
        match waiting {
            // Of several breakpoints between two boxes, only the one that TeX would prefer counts.
            Some(earlier) if earlier.below.is_nothing() => {
                let cost = |above: &Above, penalty| above.builder.totals(penalty, &self.page.frame).cost;
                is_best_here = cost(above, penalty) <= cost(&earlier.above, earlier.penalty);
            }
            Some(earlier) if is_awful => {
                self.report(earlier, route, Beyond { fullest: true, open: false });
                return false;
            }
            Some(earlier) if !(self.is_too_early)(earlier) => {
                self.report(earlier, route, Beyond { fullest: false, open: false });
            }
            _ => {}
        }
        if is_best_here {
            *waiting = Some(Breakpoint { position, penalty, below: Neighbour::Nothing, above: above.clone() });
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
    pub fn finish(&mut self, Path { above, waiting, route, .. }: &Path) {
        let is_awful = above.builder.is_awful(&self.page.frame);
        let ends_with_box = waiting.as_ref().is_none_or(|last| !last.below.is_nothing());
        if let Some(last) = waiting
            && (is_awful || !ends_with_box || !(self.is_too_early)(last))
        {
            self.report(last, route, Beyond { fullest: is_awful, open: !ends_with_box });
        }
        if ends_with_box && !is_awful && above.last_line().is_some_and(|line| line.is_last()) {
            let position = Position::top_of(self.page.blocks.len());
            let end = Breakpoint { position, penalty: 0, below: Neighbour::Nothing, above: above.clone() };
            self.report(&end, route, Beyond { fullest: false, open: true });
        }
    }

    fn report(&mut self, at: &Breakpoint, route: &Route, beyond: Beyond) {
        let choices = route.choices(&self.choices);
        // A paragraph that lies wholly below the break is the next page's business.
        let is_changed_below = choices.last().is_some_and(|&choice| Position { choice, item: 0 } >= at.position);
        // Even where a heading may be parted from its text, it stays with a heading that follows it.
        let is_between_headings = || at.above.follows_heading() && at.above.boxes > 0 && at.below == Neighbour::Heading;
        if !(is_changed_below || (self.page.split_headings && is_between_headings())) {
            (self.found)(Reached { at, page: &self.page, beyond, route, choices });
        }
    }
}
