//! Lets the search pass plain lines in one step, while it is far above the foot of the page.
//!
//! Lines of text, finite glue and ordinary penalties add the same to any column. So what each variant of a paragraph
//! adds is worked out once, down to each of its breakpoints. A path that is too far above the foot for any of those to
//! be an ending then adds the difference between two such sums, and does not walk the items.

use crate::layout::model::above::Above;
use crate::layout::model::builder::{Builder, Frame};
use crate::layout::model::galley::{Block, Choice, Position, Readiness};
use crate::layout::model::item::{Item, Slug, Sp};
use std::collections::VecDeque;
use std::ops::Range;

/// How many items of later blocks a group takes in.
const LONGEST: usize = 7;
/// How many blocks below the searches' starts have groups, or twice as many as the starts span if that is more.
const AHEAD: usize = 50;

/// The groups of a galley's blocks. They are worth making if it is searched many times.
pub struct Strides<'a> {
    blocks: &'a [Block],
    frame: Frame,
    /// Those of the block with the index `first` and some later ones.
    by_block: VecDeque<Group<'a>>,
    first: usize,
}

/// A block, and the plain ones without variants that follow it. The search merges its paths only between groups.
pub(super) struct Group<'a> {
    pub next_block: usize,
    /// One for each variant of the first block.
    pub crossings: Vec<Crossing<'a>>,
    pub entrance: Option<Entrance>,
}

/// What one variant, and the rest of its group, add to a column. It is measured from `Above::blank`.
pub(super) struct Crossing<'a> {
    /// Its breakpoints, down to the first item that is not plain.
    checkpoints: Vec<Checkpoint<'a>>,
    /// All that the group adds, if every item is plain.
    pub exit: Option<Above<'a>>,
}

/// What holds for all variants of a group, if each starts with a plain line and has a checkpoint.
#[derive(Clone, Copy)]
pub(super) struct Entrance {
    /// Below a box that is no deeper, the first baseline is where `\baselineskip` puts it.
    pub deepest: Sp,
    /// The first checkpoint is no further down.
    pub height: Sp,
}

/// A breakpoint of a crossing, with all that has been added down to it. Each is lower than the last, and has no less
/// give.
pub(super) struct Checkpoint<'a> {
    pub position: Position,
    pub above: Above<'a>,
}

impl<'a> Strides<'a> {
    pub fn new(blocks: &'a [Block], frame: &Frame, starts: Range<usize>) -> Self {
        let mut strides = Self { blocks, frame: *frame, by_block: VecDeque::new(), first: starts.start };
        strides.move_to(starts);
        strides
    }

    /// The group that starts with a block, if it holds in this frame.
    pub(super) fn of(&self, block: usize, frame: &Frame) -> Option<&Group<'a>> {
        if frame.max_depth == self.frame.max_depth { self.by_block.get(block.checked_sub(self.first)?) } else { None }
    }

    /// The next searches start in these blocks.
    pub(super) fn move_to(&mut self, starts: Range<usize>) {
        let passed = starts.start.saturating_sub(self.first);
        self.by_block.drain(..passed.min(self.by_block.len()));
        self.first += passed;
        let missing =
            self.first + self.by_block.len()..(starts.end + AHEAD.max(2 * starts.len())).min(self.blocks.len());
        self.by_block.extend(missing.map(|block| Group::new(self.blocks, block, &self.frame)));
    }
}

impl<'a> Group<'a> {
    fn new(blocks: &'a [Block], block: usize, frame: &Frame) -> Self {
        let mut length = 0;
        let is_taken_in = |later: &&Block| {
            length += later.items().len();
            length <= LONGEST && later.variants.len() == 1 && later.items().iter().all(is_plain)
        };
        let next_block = block + 1 + blocks[block + 1..].iter().take_while(is_taken_in).count();
        let crossing = |variant| Crossing::new(&blocks[..next_block], Choice { block, variant }, frame);
        let crossings = Vec::from_iter((0..blocks[block].variants.len()).map(crossing));
        Self { next_block, entrance: entrance(&blocks[block], &crossings), crossings }
    }

    /// The checkpoints of a path that enters the group here.
    pub fn checkpoints_from(&self, block: usize, from: Position) -> &[Checkpoint<'a>] {
        if from.choice.block == block { &self.crossings[from.choice.variant].checkpoints } else { &[] }
    }
}

impl Entrance {
    /// Whether a column with this slack, which ends as the builder does, will get to the first checkpoint whatever its
    /// depth.
    #[inline]
    pub fn admits(self, builder: &Builder, slack: Sp) -> bool {
        slack - builder.depth > self.height && builder.can_drop_depth(self.deepest)
    }
}

fn entrance(block: &Block, crossings: &[Crossing]) -> Option<Entrance> {
    let mut all = Entrance { deepest: Sp::MAX, height: 0 };
    for (variant, crossing) in
        block.variants.iter().zip(crossings).filter(|(it, _)| it.readiness != Readiness::Rejected)
    {
        let first =
            &crossing.checkpoints.first().filter(|checkpoint| checkpoint.above.builder.is_calm())?.above.builder;
        let Item::Slug(Slug { height, leading: Some(leading), .. }) = &variant.items[0] else { return None };
        all.deepest = all.deepest.min((leading.baseline.width - height).saturating_sub(leading.limit));
        all.height = all.height.max(first.total);
    }
    Some(all).filter(|all| all.deepest >= 0)
}

impl<'a> Crossing<'a> {
    /// From this choice to the end of these blocks.
    fn new(blocks: &'a [Block], first: Choice, frame: &Frame) -> Self {
        let (mut above, mut has_line) = (Above::blank(), false);
        let mut checkpoints = Vec::with_capacity(1 + blocks[first.block].variants[first.variant].length() as usize);
        let has_grown = |above: &Above, checkpoints: &[Checkpoint]| {
            checkpoints.last().is_none_or(|last| above.builder.has_grown_from(&last.above.builder))
        };
        let later = (first.block + 1..blocks.len()).map(|block| Choice { block, variant: 0 });
        for choice in [first].into_iter().chain(later) {
            for (index, item) in blocks[choice.block].variants[choice.variant].items.iter().enumerate() {
                if !is_plain(item) {
                    return Self { checkpoints, exit: None };
                }
                if above.builder.break_before(item, frame).is_some() {
                    // Which of two breakpoints in one gap counts depends on the page.
                    if !has_line || !has_grown(&above, &checkpoints) {
                        return Self { checkpoints, exit: None };
                    }
                    checkpoints.push(Checkpoint { position: Position { choice, item: index }, above: above.clone() });
                    has_line = false;
                }
                has_line |= above.add(item, frame).is_some();
            }
        }
        Self { exit: has_grown(&above, &checkpoints).then_some(above), checkpoints }
    }
}

/// Whether it is a line of text, finite glue, or a penalty that does not ask for a break.
fn is_plain(item: &Item) -> bool {
    match item {
        Item::Glue(glue) => !glue.is_infinite(),
        Item::Penalty(penalty) => *penalty >= 0,
        Item::Slug(slug) => slug.is_body_text(),
        _ => false,
    }
}
