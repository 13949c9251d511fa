//! The cheapest pagination of a whole chapter: the search for one page, chained by dynamic programming.

use super::layer::Layer;
use super::page::Page;
use super::step::{self, Finish, Parent, Solution};
use crate::layout::model::galley::Block;
use crate::layout::rules::arrangement::Arrangement;
use crate::layout::rules::chapter::Chapter;
use std::rc::Rc;

/// The cheapest solution that costs no more than `ceiling`. No price is negative, so dearer routes are of no use.
pub fn solve(blocks: &[Block], chapter: &Chapter, ceiling: f64) -> Option<Solution> {
    let (mut finish, mut parents) = (Finish::default(), vec![None]);
    for index in 0.. {
        let mut layer = Layer::new(chapter, index);
        for parent in &parents {
            fill_column(blocks, &mut layer, parent.as_ref());
        }
        let mut steps = layer.into_steps();
        steps.retain(|step| step.price <= ceiling);
        finish.sift(&mut steps);
        if steps.is_empty() {
            break;
        }
        parents = steps.into_iter().map(|step| Some(Rc::new(step))).collect();
    }
    finish.into_solution(chapter)
}

/// Offers the layer every way to fill its column after this parent.
fn fill_column(blocks: &[Block], layer: &mut Layer, parent: Parent) {
    let Some(floats) = layer.chapter.floats else { return set_text(blocks, layer, parent, None) };
    let (queue, column) = (step::left_by(parent).queue.unwrap_or(&floats.start), layer.chapter.column(layer.index));
    // The text reaches furthest where the column has no floats, and runs a line long. A barrier may stand just beyond.
    let frame = column.frame.longer_by(1);
    let mut reached_calls = 0;
    Page { starts: &[step::start_after(parent)], ..Page::new(blocks, frame, layer.chapter.rules) }
        .search(|reached| reached_calls = reached_calls.max(reached.at.above.anchors));
    let coming = queue.called..(queue.called + reached_calls + 1).min(floats.calls.len() as u32);
    for arrangement in floats.with_text(queue, &column, layer.index, coming, &|_| 0) {
        set_text(blocks, layer, parent, Some(&arrangement));
    }
    layer.offer_textless(floats, queue, &[parent]);
}

/// Offers it every ending that the text can reach beside these floats, at each length that is open to the column.
fn set_text(blocks: &[Block], layer: &mut Layer, parent: Parent, arrangement: Option<&Arrangement>) {
    let (chapter, here) = (layer.chapter, arrangement.map(Arrangement::options).unwrap_or_default());
    for attempt in chapter.attempts(layer.index, arrangement) {
        if layer.allows(attempt.offset, parent) {
            let page =
                Page { starts: &[step::start_after(parent)], ..Page::of_attempt(blocks, chapter, &attempt, &here) };
            page.search(|reached| layer.offer(&attempt, parent, reached));
        }
    }
}
