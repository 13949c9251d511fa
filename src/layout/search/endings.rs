//! Every way in which a page can end, over all variants of its paragraphs.
//!
//! A *path* is one choice of variants, as far as it has been followed. The search takes all paths through one block
//! after another, and a block with variants makes each path branch. Paths that come to the same state are merged, so
//! the work grows with the number of paragraphs and not with the number of combinations.

use super::distinct::Distinct;
use super::page::Page;
use super::path::{Breakpoint, Path, Reached};
use super::walk::Walker;
use crate::layout::model::builder::AWFUL;
use crate::layout::model::galley::{self, Choice, Position};
use crate::layout::model::item::Sp;
use crate::layout::rules::ending::Ending;

impl Page<'_> {
    /// Calls `found` with each ending.
    pub fn search(&self, found: impl FnMut(Reached)) {
        let mut walker = Walker::new(self, |at: &Breakpoint| at.above.builder.slack() > self.reach, found);
        let (mut paths, mut longer) = (Vec::new(), Distinct::with_capacity(4));
        let mut starts = self.starts.iter().map(|start| start.position).enumerate().peekable();
        for block in self.starts[0].position.choice.block..self.blocks.len() {
            // The paths that come into this block, and those that begin in it.
            let mut entering = Vec::from_iter(paths.drain(..).map(|path| (path, Position::top_of(block))));
            while let Some((index, position)) = starts.next_if(|(_, position)| position.choice.block == block) {
                entering.push((walker.begin(index), position));
            }
            for (path, from) in entering {
                // The page before has chosen the variant of a paragraph that it has begun.
                let is_begun = from.item > 0;
                let variants = if is_begun {
                    from.choice.variant..from.choice.variant + 1
                } else {
                    0..self.blocks[block].variants.len()
                };
                for choice in variants.map(|variant| Choice { block, variant }) {
                    let route = if is_begun { Some(path.route.clone()) } else { walker.route(&path.route, choice) };
                    let Some(route) = route else { continue };
                    let branch = longer.push(Path { route, ..path.clone() });
                    if walker.walk(branch, Position { choice, ..from }, block + 1, |_, _| None) {
                        longer.merge_last();
                    } else {
                        longer.pop();
                    }
                }
            }
            longer.move_to(&mut paths);
            if paths.is_empty() && starts.peek().is_none() {
                return;
            }
        }
        paths.iter().for_each(|path| walker.finish(path));
    }

    /// Calls `found` with each ending that needs no paragraph changed.
    pub fn search_unchanged(&self, found: &mut dyn FnMut(Reached)) {
        Self { budget: 0.0, ..*self }.search(found);
    }

    /// The ending that TeX itself gives this page, if the galley is long enough to make it fire.
    pub fn natural(&self) -> Option<Ending> {
        let position = galley::page_break(self.blocks, &[], &self.frame)?;
        let mut natural = None;
        Self { reach: Sp::MAX, split_headings: false, ..*self }.search_unchanged(&mut |reached| {
            if reached.at.position == position {
                natural = Some(reached.ending());
            }
        });
        natural
    }

    /// The last ending that fits, with no paragraph changed.
    pub fn fullest(&self) -> Option<Ending> {
        let mut last = None;
        Self { reach: Sp::MAX, ..*self }.search_unchanged(&mut |reached| {
            let ending = reached.ending();
            if ending.totals.cost != AWFUL && ending.position.choice.block < self.blocks.len() {
                last = Some(ending);
            }
        });
        last
    }
}
