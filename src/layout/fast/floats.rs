//! Spares the search most arrangements of floats, by guessing from the galley's natural height which calls a column
//! can reach.

use crate::layout::model::builder::{Builder, Frame};
use crate::layout::model::column::Column;
use crate::layout::model::floats::{FloatArea, Floats, Queue};
use crate::layout::model::galley::Block;
use crate::layout::model::item::{Item, Sp};
use crate::layout::rules::arrangement::Arrangement;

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

    /// The arrangements that are worth a search, for the column with this index. It starts no later than in `block`.
    pub fn arrangements(
        &self,
        floats: &Floats,
        queue: &Queue,
        column: &Column,
        index: usize,
        block: usize,
    ) -> Vec<Arrangement> {
        let (top, first) = (self.blocks[(block + 1).min(self.blocks.len() - 1)], floats.start.called);
        // Text that is shrunk and re-broken is taken to keep seven eighths of its height.
        let text_above = |id: u32| id.checked_sub(first).map_or(0, |own| self.calls[own as usize] - top) * 7 / 8;
        let all = queue.called..first + self.calls.len() as u32;
        let coming = all.start..all.clone().find(|&id| text_above(id) > column.frame.goal).unwrap_or(all.end);
        let mut arrangements = floats.with_text(queue, column, index, coming.clone(), &text_above);
        // Top and bottom differ only in price, unless something in the text lies between them.
        if queue.tried(coming).all(|id| floats.calls[id as usize].float().is_some()) {
            arrangements.sort_by(|a, b| a.price.total_cmp(&b.price));
            for arrangement in std::mem::take(&mut arrangements) {
                if !arrangements.iter().any(|cheaper| are_alike(&arrangement, cheaper)) {
                    arrangements.push(arrangement);
                }
            }
        }
        arrangements
    }
}

/// Whether both place the same floats, and leave the text all but the same room.
fn are_alike(one: &Arrangement, other: &Arrangement) -> bool {
    let place = |&(id, area): &(u32, FloatArea)| (id, if area == FloatArea::Bottom { FloatArea::Top } else { area });
    one.placed.iter().map(place).eq(other.placed.iter().map(place))
}
