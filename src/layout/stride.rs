//! Lets the search pass plain paragraphs in one step, while it is far above the foot of the page.

use super::above::Above;
use super::builder::Frame;
use super::ending::Below;
use super::galley::{Block, Choice, Position, Stage};
use super::item::{Item, Sp};
use super::path::{Breakpoint, Path};
use std::collections::VecDeque;
use std::ops::Range;

/// How many items of later blocks a stride takes in. A longer one would seldom end far enough above the foot.
const LONGEST: usize = 7;
/// For how many blocks below a search's start there are strides. A page of a book has fewer.
const AHEAD: usize = 200;

/// The strides of a galley's blocks. They are worth making if it is searched many times.
pub struct Strides<'a> {
    blocks: &'a [Block],
    frame: Frame,
    /// Those of the block with the index `first` and some later ones.
    by_block: VecDeque<Option<Fan<'a>>>,
    first: usize,
}

/// A stride for each open variant of one block. All go on through the same blocks, which have no variants.
pub(super) struct Fan<'a> {
    pub strides: Vec<Stride<'a>>,
    pub next_block: usize,
}

pub(super) struct Stride<'a> {
    pub choice: Choice,
    /// The glue above this line depends on the path. What follows does not.
    pub first_line: &'a Item,
    /// What the rest adds to a path that ends with that line.
    pub rest: Path<'a>,
    /// The most that the rest has added to the page's height and stretch at any breakpoint.
    pub height: Sp,
    pub stretch: Sp,
}

impl<'a> Strides<'a> {
    pub fn new(blocks: &'a [Block], frame: &Frame, starts: Range<usize>) -> Self {
        let mut strides = Self { blocks, frame: *frame, by_block: VecDeque::new(), first: starts.start };
        strides.move_to(starts);
        strides
    }

    /// A block's strides, if it has any that hold in this frame.
    pub(super) fn of(&self, block: usize, frame: &Frame) -> Option<&Fan<'a>> {
        self.by_block.get(block.checked_sub(self.first)?)?.as_ref().filter(|_| frame.max_depth == self.frame.max_depth)
    }

    /// The next searches start in these blocks.
    pub(super) fn move_to(&mut self, starts: Range<usize>) {
        while self.first < starts.start && self.by_block.pop_front().is_some() {
            self.first += 1;
        }
        let missing = self.first + self.by_block.len()..(starts.end + AHEAD).min(self.blocks.len());
        self.by_block.extend(missing.map(|block| Fan::new(self.blocks, block, &self.frame)));
    }
}

impl<'a> Fan<'a> {
    fn new(blocks: &'a [Block], block: usize, frame: &Frame) -> Option<Self> {
        blocks[block].items().first()?.line()?;
        let mut length = 0;
        let is_taken_in = |later: &&Block| {
            length += later.items().len();
            length <= LONGEST && later.variants.len() == 1 && later.items().iter().all(is_plain)
        };
        let next_block = block + 1 + blocks[block + 1..].iter().take_while(is_taken_in).count();
        let mut strides = Vec::with_capacity(blocks[block].variants.len());
        for (variant, _) in blocks[block].variants.iter().enumerate().filter(|(_, it)| it.stage != Stage::Rejected) {
            strides.push(Stride::new(&blocks[..next_block], Choice { block, variant }, frame)?);
        }
        Some(Self { strides, next_block })
    }
}

impl<'a> Stride<'a> {
    /// The stride from this choice to the end of these blocks.
    fn new(blocks: &'a [Block], choice: Choice, frame: &Frame) -> Option<Self> {
        let later = (choice.block + 1..blocks.len()).map(|block| Choice { block, variant: 0 });
        let mut items = [choice].into_iter().chain(later).flat_map(|choice| {
            let items = blocks[choice.block].variants[choice.variant].items.iter().enumerate();
            items.map(move |(item, it)| (Position { choice, item }, it))
        });
        let (_, first_line) = items.next().filter(|(_, item)| item.line().is_some() && is_plain(item))?;
        let mut path = Path::new(Above::new(&[], frame));
        path.add(first_line, frame);

        let (first, mut height, mut stretch) = (path.above.clone(), 0, 0);
        for (position, item) in items {
            if !is_plain(item) {
                return None;
            }
            if let Some(penalty) = path.above.builder.break_before(item, frame) {
                // Which of two breakpoints in one gap counts depends on the page.
                if path.waiting.is_some_and(|earlier| earlier.below == Below::Nothing) {
                    return None;
                }
                let above = path.above.since(&first)?;
                (height, stretch) = (above.builder.total.max(height), above.builder.finite_stretch()?.max(stretch));
                path.waiting = Some(Breakpoint { position, penalty, below: Below::Nothing, above });
            }
            path.add(item, frame);
        }
        let rest = Path { above: path.above.since(&first)?, waiting: Some(path.waiting?), route: path.route };
        Some(Self { choice, first_line, rest, height, stretch })
    }
}

/// Whether it is a line of text, glue, or a penalty that does not ask for a break.
fn is_plain(item: &Item) -> bool {
    item.line().is_some_and(|line| !line.is_heading) || matches!(item, Item::Glue(_) | Item::Penalty(0..))
}
