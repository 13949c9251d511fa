//! One choice of variants, as far as the search has followed it.

use super::distinct::{self, Distinct};
use super::page::Page;
use crate::layout::model::above::{Above, Neighbour};
use crate::layout::model::builder::Frame;
use crate::layout::model::galley::{Choice, Position};
use crate::layout::model::item::Item;
use crate::layout::rules::ending::Ending;
use std::ops::Range;

#[derive(Clone)]
pub struct Path<'a> {
    pub above: Above<'a>,
    /// The latest breakpoint, which waits for the next to show whether more would have fitted.
    pub waiting: Option<Breakpoint<'a>>,
    pub route: Route,
}

/// Most breakpoints are too far up the page to matter, so one is worked out into an ending only when it is reported.
#[derive(Clone, PartialEq)]
pub struct Breakpoint<'a> {
    pub position: Position,
    pub penalty: i32,
    /// `Nothing` until the path has come to the next box.
    pub below: Neighbour<'a>,
    pub above: Above<'a>,
}

/// What is known of the text after a breakpoint when it is reported.
#[derive(Clone, Copy)]
pub struct Beyond {
    /// No later break fits.
    pub fullest: bool,
    /// The galley stops before the next box.
    pub open: bool,
}

/// The variants that a path has chosen.
#[derive(Clone, Default)]
pub struct Route {
    /// Where they stand in the search's one list of choices.
    choices: Range<usize>,
    pub cost: f64,
    /// How many lines they have added.
    pub gained: i32,
    /// The index of the start that it has come from.
    pub start: usize,
}

impl Route {
    pub fn new(start: usize, cost: f64) -> Self {
        Self { start, cost, ..Self::default() }
    }

    pub fn choices<'a>(&self, list: &'a [Choice]) -> &'a [Choice] {
        &list[self.choices.clone()]
    }

    /// The route with one more choice.
    pub fn and(&self, choice: Choice, cost: f64, gained: i32, list: &mut Vec<Choice>) -> Self {
        let start = list.len();
        list.extend_from_within(self.choices.clone());
        list.push(choice);
        Self { choices: start..list.len(), cost: self.cost + cost, gained: self.gained + gained, ..*self }
    }
}

impl<'a> Path<'a> {
    pub fn new(above: Above<'a>) -> Self {
        Self { above, waiting: None, route: Route::default() }
    }

    #[inline(always)]
    pub fn add(&mut self, item: &'a Item, frame: &Frame) {
        let below = self.above.add(item, frame);
        if let Some(waiting @ Breakpoint { below: Neighbour::Nothing, .. }) = &mut self.waiting {
            match below {
                Some(below) => waiting.below = below,
                // LaTeX leaves a breakpoint between two calls of one line, which must not be parted from the second.
                None if frame.skips_calls && item.ends_call_in_paragraph() => waiting.above.builder.calls += 1,
                None => {}
            }
        }
    }
}

/// An ending that a path has reached, and that is yet to be worked out.
#[derive(Clone, Copy)]
pub struct Reached<'a> {
    pub at: &'a Breakpoint<'a>,
    pub page: &'a Page<'a>,
    pub beyond: Beyond,
    pub route: &'a Route,
    /// Those of the route.
    pub choices: &'a [Choice],
}

impl Reached<'_> {
    #[inline]
    pub fn ending(&self) -> Ending {
        let Breakpoint { position, penalty, below, ref above } = *self.at;
        let mut ending = Ending::new(above, position, penalty, below, &self.page.frame, &self.page.rules);
        (ending.fullest, ending.open, ending.gained) = (self.beyond.fullest, self.beyond.open, self.route.gained);
        ending
    }
}

impl Distinct<Path<'_>> {
    /// Two paths in the same state will find the same endings, so only the cheaper is worth following. If the last path
    /// has such a twin, this keeps the cheaper route in the twin's place.
    #[inline]
    pub fn merge_last(&mut self) {
        let hash = |path: &Path| distinct::digest([path.above.builder.total as u64, path.above.lines.into()]);
        let is_equal = |one: &Path, other: &Path| one.above == other.above && one.waiting == other.waiting;
        if let Some((earlier, last)) = self.index_last(hash, is_equal)
            && last.route.cost < earlier.route.cost
        {
            earlier.route = last.route;
        }
    }
}
