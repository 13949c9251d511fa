//! Lets the search pass plain lines in one step, while it is far above the foot of the page.

use super::above::Above;
use super::builder::{Builder, Frame};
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
    /// One for each variant of the first block.
    pub courses: Vec<Course<'a>>,
    pub entrance: Option<Entrance>,
}

/// One way through a leg, in a column that has forgotten all above it.
pub(super) struct Course<'a> {
    /// Its breakpoints, as far as all is plain.
    marks: Vec<Mark<'a>>,
    /// The column below the leg, if all is.
    pub exit: Option<Above<'a>>,
}

/// What holds for all variants of a leg, if each starts with a plain line and has a mark.
#[derive(Clone, Copy)]
pub(super) struct Entrance {
    /// Below a box that is no deeper, the first baseline is where `\baselineskip` puts it.
    pub deepest: Sp,
    /// The first mark is no further down.
    pub height: Sp,
}

/// A breakpoint of a course. Each is lower than the last, and has no less give.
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
        let course = |variant| Course::new(&blocks[..next_block], Choice { block, variant }, frame);
        let courses = Vec::from_iter((0..blocks[block].variants.len()).map(course));
        Self { next_block, entrance: entrance(&blocks[block], &courses), courses }
    }

    /// The marks of a path that enters the leg here.
    pub fn marks_from(&self, block: usize, from: Position) -> &[Mark<'a>] {
        if from.choice.block == block { &self.courses[from.choice.variant].marks } else { &[] }
    }
}

impl Entrance {
    /// Whether a column with this slack, which ends as the builder does, will get to the first mark whatever its depth.
    #[inline]
    pub fn admits(self, builder: &Builder, slack: Sp) -> bool {
        slack - builder.depth > self.height && builder.may_forget_depth(self.deepest)
    }
}

fn entrance(block: &Block, courses: &[Course]) -> Option<Entrance> {
    let mut all = Entrance { deepest: Sp::MAX, height: 0 };
    for (variant, course) in block.variants.iter().zip(courses).filter(|(it, _)| it.stage != Stage::Rejected) {
        let first = &course.marks.first().filter(|mark| mark.above.builder.is_calm())?.above.builder;
        let Item::Slug(Slug { height, leading: Some(leading), .. }) = &variant.items[0] else { return None };
        all.deepest = all.deepest.min((leading.baseline.width - height).saturating_sub(leading.limit));
        all.height = all.height.max(first.total);
    }
    Some(all).filter(|all| all.deepest >= 0)
}

impl<'a> Course<'a> {
    /// From this choice to the end of these blocks.
    fn new(blocks: &'a [Block], first: Choice, frame: &Frame) -> Self {
        let (mut above, mut marks, mut has_line) = (Above::forgotten(), Vec::<Mark>::new(), false);
        let has_grown = |above: &Above, marks: &[Mark]| {
            marks.last().is_none_or(|last| above.builder.has_grown_from(&last.above.builder))
        };
        let later = (first.block + 1..blocks.len()).map(|block| Choice { block, variant: 0 });
        for choice in [first].into_iter().chain(later) {
            for (index, item) in blocks[choice.block].variants[choice.variant].items.iter().enumerate() {
                if !is_plain(item) {
                    return Self { marks, exit: None };
                }
                if above.builder.break_before(item, frame).is_some() {
                    // Which of two breakpoints in one gap counts depends on the page.
                    if !has_line || !has_grown(&above, &marks) {
                        return Self { marks, exit: None };
                    }
                    marks.push(Mark { position: Position { choice, item: index }, above: above.clone() });
                    has_line = false;
                }
                has_line |= above.add(item, frame).is_some();
            }
        }
        Self { exit: has_grown(&above, &marks).then_some(above), marks }
    }
}

/// Whether it is a line of text, finite glue, or a penalty that does not ask for a break.
fn is_plain(item: &Item) -> bool {
    match item {
        Item::Glue(glue) => !glue.is_infinite(),
        Item::Penalty(penalty) => *penalty >= 0,
        _ => item.line().is_some_and(|line| !line.is_heading),
    }
}
