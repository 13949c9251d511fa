//! All the ways to end one column of a chapter, each by its cheapest route.

use super::distinct::{self, Distinct};
use super::path::Reached;
use super::step::{self, Parent, Step};
use crate::layout::model::floats::{Floats, Queue};
use crate::layout::model::galley::Position;
use crate::layout::model::room::takes_line;
use crate::layout::rules::chapter::{Attempt, Chapter, PlannedEnding};
use crate::layout::rules::ending::Ending;

pub struct Layer<'a> {
    pub chapter: &'a Chapter<'a>,
    /// The column's, in its chapter.
    pub index: usize,
    steps: Distinct<Step>,
    /// How many steps the rules have allowed, and the least price of one that is not cut short to end level.
    allowed: usize,
    least: Option<f64>,
    /// By how much a step may be dearer than that, and still be kept. The plain search keeps all.
    margin: f64,
}

/// What a step leaves to the next column. Of the steps that leave the same, only the cheapest is kept.
#[derive(Clone, Copy)]
struct Handover<'a> {
    ending: &'a Ending,
    offset: i8,
    is_level: bool,
    queue: Option<&'a Queue>,
}

impl<'a> Layer<'a> {
    pub fn new(chapter: &'a Chapter, index: usize) -> Self {
        Self { chapter, index, steps: Distinct::with_capacity(72), allowed: 0, least: None, margin: f64::INFINITY }
    }

    #[must_use]
    pub fn within(self, margin: f64) -> Self {
        Self { margin, ..self }
    }

    pub fn allowed(&self) -> usize {
        self.allowed
    }

    pub fn least(&self) -> Option<f64> {
        self.least
    }

    /// Whether the column may run so many lines long after this parent.
    pub fn allows(&self, offset: i8, parent: Parent) -> bool {
        self.chapter.offsets(self.index, parent.map(|step| &step.planned)).contains(&offset)
    }

    /// Offers an ending that a search for this attempt has reached from this parent.
    #[inline]
    pub fn offer(&mut self, attempt: &Attempt, parent: Parent, reached: Reached) {
        let ending = &reached.ending();
        self.offer_as(false, attempt, parent, &reached, ending);
        if attempt.may_level && !ending.is_last() && takes_line(ending.totals.slack, &reached.page.frame) {
            self.offer_as(true, attempt, parent, &reached, ending);
        }
    }

    #[inline]
    fn offer_as(&mut self, is_level: bool, attempt: &Attempt, parent: Parent, reached: &Reached, ending: &Ending) {
        let Some(priced) = self.chapter.price(attempt, step::left_by(parent), ending, is_level) else { return };
        let (offset, price, absorbs) =
            (attempt.offset, reached.route.cost + priced.price, self.chapter.rules.may_stretch);
        let handover =
            Handover { ending, offset, is_level, queue: priced.filling.as_ref().map(|filling| &filling.queue) };
        self.keep(handover, price, || Step {
            planned: PlannedEnding { ending: ending.clone(), offset, is_level, is_ahead: true, absorbs },
            filling: priced.filling.clone().map(Box::new),
            is_last: priced.is_last,
            choices: reached.choices.to_vec(),
            price,
            parent: parent.cloned(),
        });
    }

    /// Offers the ways to fill the column with floats alone, after parents that all leave this queue.
    pub fn offer_textless(&mut self, floats: &Floats, queue: &Queue, parents: &[Parent]) {
        let column = self.chapter.column(self.index);
        for arrangement in floats.without_text(queue, &column) {
            let Some((filling, price)) = floats.fill(queue, &arrangement, &column, None) else { continue };
            for &parent in parents.iter().flatten() {
                if parent.planned.is_level || !self.allows(0, Some(parent)) {
                    continue;
                }
                let (ending, price) = (&parent.planned.ending, parent.price + price);
                self.keep(Handover { ending, offset: 0, is_level: false, queue: Some(&filling.queue) }, price, || {
                    Step {
                        planned: PlannedEnding { offset: 0, ..parent.planned.clone() },
                        filling: Some(Box::new(filling.clone())),
                        is_last: false,
                        choices: Vec::new(),
                        price,
                        parent: Some(parent.clone()),
                    }
                });
            }
        }
    }

    /// Makes a step and keeps it, unless one that leaves the same is as cheap.
    #[inline]
    fn keep(&mut self, handover: Handover, price: f64, make: impl FnOnce() -> Step) {
        let Handover { ending, offset, is_level, queue } = handover;
        let compares_heights = self.chapter.rules.balance;
        self.allowed += 1;
        if !is_level && self.least.is_none_or(|least| price < least) {
            self.least = Some(price);
        } else if self.least.is_some_and(|least| price > least + self.margin) {
            return;
        }
        let rival = self.step_at(ending.position, offset, |step| {
            let other = &step.planned;
            other.is_level == is_level
                && other.ending.held == ending.held
                && step.queue() == queue
                && (!compares_heights || other.ending.totals.slack == ending.totals.slack)
        });
        match rival {
            Some(rival) if rival.price <= price => {}
            Some(rival) => *rival = make(),
            None => self.steps.insert(digest(ending.position), make()),
        }
    }

    /// A step that ends at this position and offset, and that `is_it`.
    #[inline]
    pub fn step_at(&mut self, position: Position, offset: i8, is_it: impl Fn(&Step) -> bool) -> Option<&mut Step> {
        let is_there = |planned: &PlannedEnding| (planned.ending.position, planned.offset) == (position, offset);
        self.steps.find(digest(position), |step| is_there(&step.planned) && is_it(step))
    }

    pub fn into_steps(self) -> Vec<Step> {
        self.steps.into_vec()
    }
}

fn digest(Position { choice, item }: Position) -> u64 {
    distinct::digest([choice.block as u64, choice.variant as u64, item as u64])
}
