//! Lets the search pass plain lines in one step, while it is far above the foot of the page.

use super::above::Above;
use super::builder::Frame;
use super::galley::{Block, Choice, Position, Stage};
use super::item::{Item, Slug, Sp};
use std::collections::VecDeque;
use std::ops::Range;

/// How many items of later blocks a leg takes in.
const LONGEST: usize = 7;
/// For how many blocks below a search's start there are legs, at least. Twice the last column's have them too.
const AHEAD: usize = 50;

/// The legs of a galley's blocks. They are worth making if it is searched many times.
pub struct Strides<'a> {
    blocks: &'a [Block],
    frame: Frame,
    /// Those of the block with the index `first` and some later ones.
    by_block: VecDeque<Leg<'a>>,
    first: usize,
}

/// A block, and the plain ones without variants that follow it. The search merges its paths only between legs.
pub(super) struct Leg<'a> {
    pub next_block: usize,
    /// For each variant of the first block, its breakpoints as far as all is plain.
    marks: Vec<Vec<Mark<'a>>>,
    pub entrance: Option<Entrance>,
}

/// What holds for all variants of a leg, if each starts with a plain line and has a mark.
#[derive(Clone, Copy)]
pub(super) struct Entrance {
    /// Below a box that is no deeper, the first baseline is where `\baselineskip` puts it.
    pub deepest: Sp,
    /// The first mark is no further down.
    pub height: Sp,
}

/// A breakpoint, in a column that starts with its leg. Each is lower than the last, and has no less give.
pub(super) struct Mark<'a> {
    pub position: Position,
    pub above: Above<'a>,
}

impl<'a> Strides<'a> {
    pub fn new(blocks: &'a [Block], frame: &Frame, starts: Range<usize>) -> Self {
        let mut strides = Self { blocks, frame: *frame, by_block: VecDeque::new(), first: starts.start };
        strides.move_to(starts);
        strides
    }

    /// The leg that starts with a block, if it holds in this frame.
    pub(super) fn of(&self, block: usize, frame: &Frame) -> Option<&Leg<'a>> {
        self.by_block.get(block.checked_sub(self.first)?).filter(|_| frame.max_depth == self.frame.max_depth)
    }

    /// The next searches start in these blocks.
    pub(super) fn move_to(&mut self, starts: Range<usize>) {
        let passed = starts.start.saturating_sub(self.first);
        self.by_block.drain(..passed.min(self.by_block.len()));
        self.first += passed;
        let missing =
            self.first + self.by_block.len()..(starts.end + AHEAD.max(2 * starts.len())).min(self.blocks.len());
        self.by_block.extend(missing.map(|block| Leg::new(self.blocks, block, &self.frame)));
    }
}

impl<'a> Leg<'a> {
    fn new(blocks: &'a [Block], block: usize, frame: &Frame) -> Self {
        let mut length = 0;
        let is_taken_in = |later: &&Block| {
            length += later.items().len();
            length <= LONGEST && later.variants.len() == 1 && later.items().iter().all(is_plain)
        };
        let next_block = block + 1 + blocks[block + 1..].iter().take_while(is_taken_in).count();
        let marks = |variant| marks(&blocks[..next_block], Choice { block, variant }, frame);
        let marks = Vec::from_iter((0..blocks[block].variants.len()).map(marks));
        Self { next_block, entrance: entrance(&blocks[block], &marks), marks }
    }

    /// The marks of a path that enters the leg here.
    pub fn marks_from(&self, block: usize, from: Position) -> &[Mark<'a>] {
        if from.choice.block == block { &self.marks[from.choice.variant] } else { &[] }
    }
}

fn entrance(block: &Block, marks: &[Vec<Mark>]) -> Option<Entrance> {
    let mut all = Entrance { deepest: Sp::MAX, height: 0 };
    for (variant, marks) in block.variants.iter().zip(marks).filter(|(it, _)| it.stage != Stage::Rejected) {
        let first = &marks.first().filter(|mark| mark.above.builder.is_calm())?.above.builder;
        let Item::Slug(Slug { height, leading: Some(leading), .. }) = &variant.items[0] else { return None };
        all.deepest = all.deepest.min((leading.baseline.width - height).saturating_sub(leading.limit));
        all.height = all.height.max(leading.baseline.width + first.total);
    }
    Some(all)
}

/// The marks from this choice to the end of these blocks.
fn marks<'a>(blocks: &'a [Block], first: Choice, frame: &Frame) -> Vec<Mark<'a>> {
    let (mut above, mut marks, mut has_line) = (Above::new(&[], frame), Vec::<Mark>::new(), false);
    let later = (first.block + 1..blocks.len()).map(|block| Choice { block, variant: 0 });
    for choice in [first].into_iter().chain(later) {
        for (index, item) in blocks[choice.block].variants[choice.variant].items.iter().enumerate() {
            if !is_plain(item) {
                return marks;
            }
            if above.builder.break_before(item, frame).is_some() {
                // Which of two breakpoints in one gap counts depends on the page.
                if !has_line || marks.last().is_some_and(|last| !above.builder.has_grown_from(&last.above.builder)) {
                    return marks;
                }
                marks.push(Mark { position: Position { choice, item: index }, above: above.clone() });
                has_line = false;
            }
            has_line |= above.add(item, frame).is_some();
        }
    }
    marks
}

/// Whether it is a line of text, finite glue, or a penalty that does not ask for a break.
fn is_plain(item: &Item) -> bool {
    match item {
        Item::Glue(glue) => !glue.is_infinite(),
        Item::Penalty(penalty) => *penalty >= 0,
        _ => item.line().is_some_and(|line| !line.is_heading),
    }
}
