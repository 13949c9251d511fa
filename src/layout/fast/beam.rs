//! Keeps a bounded number of the ways to end each column, so that time is linear in a chapter's length.

use crate::layout::model::floats::Queue;
use crate::layout::search::step::Step;

/// How many ways are kept for each queue of floats and each length of the column, and for how many queues.
const BEAM: usize = 24;
const QUEUES: usize = 16;

/// Puts the steps in order of price, and drops all but the cheapest.
///
/// The lengths are counted apart, since spreads must not crowd out the plain pages that a chapter can always go on
/// with. A column that is cut short to end level is never dropped for its price, which says nothing of the next one's.
pub fn narrow(steps: &mut Vec<Step>) {
    steps.sort_by(|a, b| a.price.total_cmp(&b.price));
    keep_first(steps);
}

/// The same for a chapter that has to gain lines, where the cheapest ways so far are those that have put it off.
pub fn narrow_by(steps: &mut Vec<Step>, arrears: impl Fn(&Step) -> f64) {
    steps.sort_by(|a, b| (a.price + arrears(a)).total_cmp(&(b.price + arrears(b))));
    keep_first(steps);
    steps.sort_by(|a, b| a.price.total_cmp(&b.price));
}

fn keep_first(steps: &mut Vec<Step>) {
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
}
