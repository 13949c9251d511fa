//! Spares the search most arrangements of floats, by guessing from the galley's natural height which calls a column
//! can reach.

use crate::layout::model::builder::{Builder, Frame};
use crate::layout::model::column::Column;
use crate::layout::model::floats::{Float, FloatArea, Floats, Queue};
use crate::layout::model::galley::Block;
use crate::layout::model::item::{Item, Sp};
use crate::layout::rules::arrangement::Arrangement;
use crate::layout::rules::prices::PRICES;
use crate::layout::search::step::{self, Parent};
use std::ops::RangeInclusive;

/// The natural height of a galley above each of its calls and each of its blocks, with no float in the text.
#[derive(Default)]
pub struct Depths {
    calls: Vec<Sp>,
    blocks: Vec<Sp>,
}

impl Depths {
    pub fn new(blocks: &[Block]) -> Self {
        let (frame, mut builder, mut skipped, mut depths) = (Frame::default(), Builder::default(), 0, Self::default());
        for block in blocks {
            depths.blocks.push(builder.total);
            for item in block.items() {
                match *item {
                    _ if skipped > 0 => skipped -= 1,
                    Item::Optional { is_here: true, length, .. } => skipped = length,
                    Item::Anchor(_) => depths.calls.push(builder.total),
                    Item::Insert(_) => {}
                    _ => builder.add(item, &frame),
                }
            }
        }
        depths.blocks.push(builder.total);
        depths
    }

    /// The arrangements that are worth a search, for the column with this index. It `starts` in one of these blocks.
    ///
    /// Each comes with the price that it is expected to have, with the floats that it leaves waiting.
    pub fn arrangements(
        &self,
        floats: &Floats,
        queue: &Queue,
        column: &Column,
        index: usize,
        starts: RangeInclusive<usize>,
    ) -> Vec<(f64, Arrangement)> {
        let (top, first) = (self.blocks[(starts.end() + 1).min(self.blocks.len() - 1)], floats.start.called);
        // Text that is shrunk and re-broken is taken to keep seven eighths of its height.
        let text_above = |id: u32| id.checked_sub(first).map_or(0, |own| self.calls[own as usize] - top) * 7 / 8;
        let all = queue.called..first + self.calls.len() as u32;
        let coming = all.start..all.clone().find(|&id| text_above(id) > column.frame.goal).unwrap_or(all.end);
        let mut arrangements = floats.with_text(queue, column, index, coming.clone(), &text_above);
        // Top and bottom differ only in price, unless something in the text lies between them.
        if queue.tried(coming.clone()).all(|id| floats.calls[id as usize].float().is_some()) {
            arrangements.sort_by(|a, b| a.price.total_cmp(&b.price));
            for arrangement in std::mem::take(&mut arrangements) {
                if !arrangements.iter().any(|cheaper| are_alike(&arrangement, cheaper)) {
                    arrangements.push(arrangement);
                }
            }
        }
        let priced = |arrangement: Arrangement| {
            // The text reaches all calls down to the last one that it places, and those that its room is sure to hold.
            let in_text: Sp = arrangement
                .options()
                .into_iter()
                .filter_map(|id| floats.calls[id as usize].float())
                .map(|it| it.height)
                .sum();
            let room = if arrangement.fires.is_some() { 0 } else { (arrangement.frame.goal - in_text) * 7 / 8 };
            let last = arrangement.placed.last().map(|it| it.0).max(arrangement.fires);
            let is_reached =
                |&id: &u32| Some(id) <= last || self.calls[(id - first) as usize] - self.blocks[*starts.start()] < room;
            let called = queue.waiting.iter().copied().chain(coming.clone().take_while(is_reached));
            let waiting =
                called.filter(|&id| floats.calls[id as usize].float().is_some() && arrangement.area(id).is_none());
            (arrangement.price + waiting.count() as f64 * floats.price_of_waiting(column), arrangement)
        };
        arrangements.into_iter().map(priced).collect()
    }

    /// The natural height of the text and floats that this parent leaves to the rest of the chapter.
    pub fn rest(&self, floats: &Floats, parent: Parent, frame: &Frame) -> Sp {
        let (mut text, queue) =
            (self.blocks[self.blocks.len() - 1], step::left_by(parent).queue.unwrap_or(&floats.start));
        if let Some(ending) = parent.map(|step| &step.planned.ending) {
            text -= self.blocks[(ending.position.choice.block + 1).min(self.blocks.len() - 1)];
            text += ending.tail.last_line().map_or(0, |line| Sp::from(line.of - line.number) * frame.line);
        }
        let left = queue.waiting.iter().copied().chain(queue.called..floats.start.called + self.calls.len() as u32);
        let room = |float: &Float| float.height + floats.spacing.text.width;
        text + left.filter_map(|id| floats.calls[id as usize].float()).map(room).sum::<Sp>()
    }

    /// Whether two columns might hold all that this parent leaves.
    pub fn may_end_in_two(&self, floats: &Floats, parent: Parent, frame: &Frame) -> bool {
        self.rest(floats, parent, frame) * 7 / 8 <= 2 * frame.goal
    }

    /// What it is expected to cost that the last page is not level, if this parent is cut short to make it so.
    pub fn imbalance(&self, floats: &Floats, parent: Parent, frame: &Frame) -> f64 {
        let Some(step) = parent.filter(|step| step.planned.is_level) else { return 0.0 };
        let left = frame.goal - step.planned.ending.totals.slack;
        // Paragraphs and glue can make up for a line or so.
        let lines = ((left - self.rest(floats, parent, frame)).abs() as f64 / frame.line as f64 - 1.0).max(0.0);
        PRICES.plan.missed_rule * lines / (lines + 2.0)
    }
}

/// Whether both place the same floats, and leave the text all but the same room.
fn are_alike(one: &Arrangement, other: &Arrangement) -> bool {
    let place = |&(id, area): &(u32, FloatArea)| (id, if area == FloatArea::Bottom { FloatArea::Top } else { area });
    one.placed.iter().map(place).eq(other.placed.iter().map(place))
}
