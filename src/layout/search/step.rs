//! The way to the end of a column, and the solution that such ways add up to.

use super::page::Start;
use crate::layout::model::floats::{Filling, Queue};
use crate::layout::model::galley::Choice;
use crate::layout::rules::chapter::{Chapter, PlannedEnding, Previous};
use std::rc::Rc;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Solution {
    pub choices: Vec<Choice>,
    /// One for each column. A column without text repeats the one before.
    pub endings: Vec<PlannedEnding>,
    /// If floats are placed, one for each of those columns, and for any that takes the last floats.
    pub fillings: Vec<Filling>,
    pub price: f64,
}

/// The cheapest known way from the start of a chapter to one ending of one of its columns.
pub struct Step {
    pub planned: PlannedEnding,
    pub filling: Option<Box<Filling>>,
    /// Whether the chapter ends with it.
    pub is_last: bool,
    /// The variants chosen in this column.
    pub choices: Vec<Choice>,
    /// Of this column and all before it.
    pub price: f64,
    /// How the column before ends. A step that nothing follows is freed with its layer.
    pub parent: Option<Rc<Step>>,
}

/// How the column before ends. A chapter's first has none.
pub type Parent<'a> = Option<&'a Rc<Step>>;

/// Where the column after this parent starts.
pub fn start_after(parent: Parent<'_>) -> Start<'_> {
    parent.map_or(Start::TOP, |step| Start {
        position: step.planned.ending.position,
        held: &step.planned.ending.held,
        cost: step.price,
    })
}

/// What it leaves to that column.
pub fn left_by(parent: Parent<'_>) -> Previous<'_> {
    Previous { planned: parent.map(|step| &step.planned), queue: parent.and_then(|step| step.queue()) }
}

impl Step {
    pub fn queue(&self) -> Option<&Queue> {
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

/// The cheapest step so far that ends the chapter.
#[derive(Default)]
pub struct Finish(Option<Step>);

impl Finish {
    /// Takes the steps that end the chapter out of a column's, and those that can no longer lead to a cheaper end.
    pub fn sift(&mut self, steps: &mut Vec<Step>) {
        for step in steps.extract_if(.., |step| step.is_last) {
            if self.is_beaten_by(&step) {
                self.0 = Some(step);
            }
        }
        steps.retain(|step| self.is_beaten_by(step));
    }

    pub fn is_found(&self) -> bool {
        self.0.is_some()
    }

    fn is_beaten_by(&self, step: &Step) -> bool {
        self.0.as_ref().is_none_or(|best| step.price < best.price)
    }

    pub fn into_solution(self, chapter: &Chapter) -> Option<Solution> {
        let last = self.0?;
        let mut solution = Solution { price: last.price, ..Solution::default() };
        for step in std::iter::successors(Some(&last), |step| step.parent.as_deref()) {
            solution.choices.extend(&step.choices);
            solution.endings.push(step.planned.clone());
            solution.fillings.extend(step.filling.as_deref().cloned());
        }
        solution.fillings.reverse();
        solution.endings.reverse();
        if let (Some(floats), Some(queue)) = (chapter.floats, last.queue()) {
            solution.fillings.extend(floats.flush(queue, chapter.columns_from(solution.endings.len())).0);
        }
        Some(solution)
    }
}
