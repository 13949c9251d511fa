//! The search for one page, with a beam and with strides. `search/endings.rs` is the same without them.

use super::convoy::{self, Leg};
use super::effort;
use super::stride::{Checkpoint, Entrance, Group, Strides};
use crate::layout::model::above::Above;
use crate::layout::model::builder::{Builder, Frame};
use crate::layout::model::galley::{Block, Choice, Position};
use crate::layout::model::item::Sp;
use crate::layout::search::distinct::Distinct;
use crate::layout::search::page::{Page, Start};
use crate::layout::search::path::{Breakpoint, Path, Reached};
use crate::layout::search::walk::Walker;
use std::mem;
use std::ops::Range;

/// The most paths kept from one paragraph to the next, for each start.
const WIDTH: usize = 48;

/// Which endings above more text a search leaves out, as long as a later one fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeftOut {
    Nothing,
    /// Those that leave more than `effort::short_slack`.
    Short,
    /// Those that leave more than `effort::lacking_slack`.
    Lacking,
}

/// Calls `found` with each ending that the cheapest paths reach.
pub fn search(page: &Page, left_out: LeftOut, found: &mut dyn FnMut(Reached)) {
    search_with(page, None, left_out, found);
}

/// The same with `strides`, which change only the order of the endings.
///
/// Returns how many times it has taken a path through a span of blocks.
pub(super) fn search_with<'a>(
    page: &Page<'a>,
    strides: Option<&'a Strides<'a>>,
    left_out: LeftOut,
    found: impl FnMut(Reached),
) -> usize {
    let reach = Reach { most: page.reach, frame: &page.frame, left_out };
    let walker = Walker::new(page, |at: &Breakpoint| reach.is_too_early(at, at.below.is_text()), found);
    let strides = if page.split_ties { None } else { strides };
    let (blocks, may_hurry) = (page.blocks, !page.split_ties);
    Search { walker, blocks, reach, may_hurry, span: 0..0, group: None, entrance: None, steps: 0 }.run(page, strides)
}

/// How much room an ending may leave.
#[derive(Clone, Copy)]
struct Reach<'a> {
    most: Sp,
    frame: &'a Frame,
    left_out: LeftOut,
}

impl Reach<'_> {
    /// For an ordinary break above a line of text, once the page has so much `more` stretch.
    #[inline]
    fn in_text(&self, builder: &Builder, more: Sp) -> Sp {
        let Some(stretch) = builder.finite_stretch() else { return self.most };
        match self.left_out {
            LeftOut::Nothing => self.most,
            LeftOut::Short => self.most.min(effort::short_slack(stretch + more, self.frame)),
            LeftOut::Lacking => self.most.min(effort::lacking_slack(stretch + more, self.frame, builder.has_inserts())),
        }
    }

    #[inline]
    fn is_too_early(&self, at: &Breakpoint, is_above_text: bool) -> bool {
        let builder = &at.above.builder;
        builder.slack() > if is_above_text && at.penalty >= 0 { self.in_text(builder, 0) } else { self.most }
    }

    /// Whether a path that is about to take a line of text has nothing to report of what it has passed.
    #[inline]
    fn is_clear(&self, path: &Path) -> bool {
        let is_passed = |at: &Breakpoint| self.is_too_early(at, at.below.is_text() || at.below.is_nothing());
        path.above.is_plain() && path.waiting.as_ref().is_none_or(is_passed)
    }

    /// Whether a path at a breakpoint may pass on without noting it.
    #[inline]
    fn may_skip(&self, path: &Path) -> bool {
        // With no box since its last breakpoint, the path has yet to choose between that one and this.
        !path.waiting.as_ref().is_some_and(|at| at.below.is_nothing()) && self.is_clear(path)
    }

    /// Whether a path would pass no ending that is of interest on this leg.
    #[inline]
    fn stays_far(&self, path: &Path, leg: &Leg) -> bool {
        let builder = &path.above.builder;
        let least = self.in_text(builder, leg.stretch).max(0);
        leg.total_in(builder, self.frame).is_some_and(|total| builder.goal - total > least)
    }

    /// Moves a path from this breakpoint past the ordinary lines of its paragraph that have nothing to report.
    #[inline]
    fn hurry<'a>(&self, path: &mut Path<'a>, position: Position, blocks: &'a [Block]) -> Option<Position> {
        let least = self.in_text(&path.above.builder, 0);
        if path.above.builder.slack() <= least || !self.may_skip(path) {
            return None;
        }
        let Position { choice, item } = position;
        let items = &blocks[choice.block].variants[choice.variant].items[item..];
        let count = path.above.add_lines(items, self.frame, least);
        if count == 0 {
            return None;
        }
        path.waiting = None;
        Some(Position { choice, item: item + count })
    }

    /// Moves a path from this breakpoint to the last checkpoint that it would reach with nothing to report.
    fn stride<'a>(&self, path: &mut Path<'a>, position: Position, checkpoints: &[Checkpoint<'a>]) -> Option<Position> {
        let (here, later) = checkpoints[checkpoints.iter().position(|it| it.position == position)?..].split_first()?;
        if !self.may_skip(path) {
            return None;
        }
        let is_far = |checkpoint: &Checkpoint| {
            let (height, stretch) = checkpoint.above.builder.gain_on(&here.above.builder);
            path.above.builder.slack() - height > self.in_text(&path.above.builder, stretch).max(0)
        };
        let last =
            later.last().filter(|last| is_far(last)).or_else(|| later[..later.partition_point(is_far)].last())?;
        path.above.advance(&here.above, &last.above);
        path.waiting = None;
        Some(last.position)
    }
}

struct Search<'a, 'b, E, F> {
    walker: Walker<'a, E, F>,
    blocks: &'a [Block],
    reach: Reach<'b>,
    may_hurry: bool,
    /// The blocks that the paths are passing, and their group if there are strides for them.
    span: Range<usize>,
    group: Option<&'a Group<'a>>,
    /// That of the group which follows.
    entrance: Option<Entrance>,
    steps: usize,
}

impl<'a, E: Fn(&Breakpoint) -> bool, F: FnMut(Reached)> Search<'a, '_, E, F> {
    fn run(mut self, page @ Page { frame, starts, .. }: &Page<'a>, strides: Option<&'a Strides<'a>>) -> usize {
        let (mut paths, mut longer) = (Vec::with_capacity(16), Distinct::with_capacity(16));
        let (mut block, mut begun, width) = (0, 0, WIDTH * starts.len());
        loop {
            if paths.is_empty() {
                block = starts.get(begun).map_or(self.blocks.len(), |start| start.position.choice.block);
            }
            if block >= self.blocks.len() {
                break;
            }
            let may_convoy = self.may_hurry && strides.is_none() && begun == starts.len();
            if may_convoy && let Some(next) = self.convoy(page, block, &paths, &mut longer) {
                block = next;
            } else {
                let group = |block| strides?.of(block, frame);
                self.group = group(block);
                self.span = block..self.group.map_or(block + 1, |group| group.next_block);
                self.entrance = group(self.span.end).and_then(|next| next.entrance);
                paths.drain(..).for_each(|path| self.branch(path, block, &mut longer));
                block = self.span.end;
            }
            while let Some(&Start { position, .. }) = starts.get(begun).filter(|it| it.position.choice.block < block) {
                let path = self.walker.begin(begun);
                if position.item == 0 {
                    self.branch(path, position.choice.block, &mut longer);
                } else {
                    self.extend(path, position, &mut longer);
                }
                begun += 1;
            }
            longer.move_to(&mut paths);
            if paths.len() > width {
                paths.sort_by(|a, b| a.route.cost.total_cmp(&b.route.cost));
                paths.truncate(width);
            }
        }
        paths.iter().for_each(|path| self.walker.finish(path));
        self.steps
    }

    /// Takes all paths on from this block together, if none has anything to report there. Returns the next block.
    fn convoy(
        &mut self,
        page: &Page<'a>,
        block: usize,
        paths: &[Path<'a>],
        longer: &mut Distinct<Path<'a>>,
    ) -> Option<usize> {
        let reach = self.reach;
        let (legs, next) = convoy::legs(page, block, |leg| paths.iter().all(|path| reach.stays_far(path, leg)))?;
        if !paths.iter().all(|path| reach.is_clear(path)) {
            return None;
        }
        for path in paths {
            for leg in &legs {
                let Some(route) = self.walker.route(&path.route, leg.choice) else { continue };
                let path = longer.push(Path { above: path.above.clone(), waiting: None, route });
                leg.add_to(&mut path.above, &page.frame);
                longer.merge_last();
            }
        }
        Some(next)
    }

    /// Takes a path through each variant of a block.
    #[inline]
    fn branch(&mut self, path: Path<'a>, block: usize, longer: &mut Distinct<Path<'a>>) {
        let count = self.blocks[block].variants.len();
        if count == 1 {
            return self.extend(path, Position::top_of(block), longer);
        }
        for variant in 0..count {
            let choice = Choice { block, variant };
            if let Some(route) = self.walker.route(&path.route, choice) {
                self.extend(Path { route, ..path.clone() }, Position { choice, item: 0 }, longer);
            }
        }
    }

    /// Takes a path to the end of the span, and keeps it if the page goes on after that.
    #[inline]
    fn extend(&mut self, path: Path<'a>, from: Position, longer: &mut Distinct<Path<'a>>) {
        self.steps += 1;
        let path = longer.push(path);
        if !(path.above.has_dropped_tail() && self.cross(path, from.choice.variant)) {
            if !self.walk(path, from) {
                return longer.pop();
            }
            self.drop_tail(path);
        }
        longer.merge_last();
    }

    /// Walks a path through the span, with one stride at its first checkpoint if it can take one. Where there are no
    /// strides it hurries.
    fn walk(&mut self, path: &mut Path<'a>, from: Position) -> bool {
        let (reach, blocks, may_hurry) = (&self.reach, self.blocks, self.may_hurry && self.group.is_none());
        let mut checkpoints = self.group.map_or(&[][..], |group| group.checkpoints_from(self.span.start, from));
        self.walker.walk(path, from, self.span.end, |path, position| {
            if may_hurry {
                return reach.hurry(path, position, blocks);
            }
            let is_due = checkpoints.len() > 1 && checkpoints[0].position <= position;
            if is_due { reach.stride(path, position, mem::take(&mut checkpoints)) } else { None }
        })
    }

    /// Far above the foot and just before a paragraph, a path's last line can matter to no ending. Without it, paths
    /// that differ only in that line are merged.
    #[inline]
    fn drop_tail(&self, path: &mut Path<'a>) {
        let builder = &path.above.builder;
        if self.entrance.is_some_and(|entrance| entrance.admits(builder, builder.slack())) && self.reach.is_clear(path)
        {
            path.above.drop_tail();
            path.waiting = None;
        }
    }

    /// Adds the whole span to such a path at once, if it would drop its tail below that too.
    #[inline]
    fn cross(&self, Path { above, .. }: &mut Path<'a>, variant: usize) -> bool {
        let (Some(group), Some(entrance)) = (self.group, self.entrance) else { return false };
        let (Some(exit), start) = (&group.crossings[variant].exit, &Above::blank()) else { return false };
        let (height, stretch) = exit.builder.gain_on(&start.builder);
        let slack = above.builder.slack() - height;
        let is_far = slack > self.reach.in_text(&above.builder, stretch) && entrance.admits(&exit.builder, slack);
        if is_far {
            above.advance(start, exit);
            above.drop_tail();
        }
        is_far
    }
}
