//! The endings of a page on which no paragraph changes. Every page needs TeX's own, so it must cost little.
//!
//! `Page::natural` and `Page::fullest` are the same without short cuts. Here there is one path and nothing to merge, and
//! the breakpoints that cannot be the answer are not noted.

use crate::layout::model::builder::AWFUL;
use crate::layout::model::galley::{self, Position};
use crate::layout::model::item::{Item, Sp};
use crate::layout::rules::ending::Ending;
use crate::layout::search::page::Page;
use crate::layout::search::path::{Breakpoint, Path, Reached};
use crate::layout::search::walk::Walker;

/// The ending that TeX itself gives a page that starts at the top of its galley, if that makes it fire.
pub fn natural(page: &Page) -> Option<Ending> {
    let position = galley::page_break(page.blocks, &[], &page.frame)?;
    let mut natural = None;
    let found = |reached: Reached| {
        if reached.at.position == position {
            natural = Some(reached.ending());
        }
    };
    walk_on_from(&Page { split_headings: false, ..*page }, position, found);
    natural
}

/// The last ending that fits on such a page, whose `natural` one is known.
pub fn fullest(page: &Page, natural: &Ending) -> Option<Ending> {
    let mut last = None;
    walk_on_from(page, natural.position, |reached| {
        let ending = reached.ending();
        if ending.totals.cost != AWFUL && ending.position.choice.block < page.blocks.len() {
            last = Some(ending);
        }
    });
    // An overfull page may have an ending further up that fits.
    last.or_else(|| page.fullest())
}

/// Calls `found` with each ending from the last line of text above this position on. TeX must not fire above it.
fn walk_on_from(page: &Page, position: Position, found: impl FnMut(Reached)) {
    let page = &Page { reach: Sp::MAX, ..*page };
    let mut walker = Walker::new(page, |_: &Breakpoint| false, found);
    let mut path = walker.begin(0);
    let from = fill(page, &mut path, last_line_above(page, position));
    if walker.walk(&mut path, from, page.blocks.len(), |_, _| None) {
        walker.finish(&path);
    }
}

fn last_line_above(page: &Page, position: Position) -> Position {
    for (index, block) in page.blocks.iter().enumerate().take(position.choice.block + 1).rev() {
        let items = if index == position.choice.block { &block.items()[..position.item] } else { block.items() };
        if let Some(item) = items.iter().rposition(|item| item.line().is_some()) {
            return Position { item, ..Position::top_of(index) };
        }
    }
    Position::top_of(0)
}

/// Adds the items above `end` to a path, but none from the first on that asks for more than its sums. Returns where
/// the path has come to.
fn fill<'a>(page: &Page<'a>, Path { above, .. }: &mut Path<'a>, end: Position) -> Position {
    for (index, block) in page.blocks.iter().enumerate().take(end.choice.block + 1) {
        let items = if index == end.choice.block { &block.items()[..end.item] } else { block.items() };
        for (at, item) in items.iter().enumerate() {
            match *item {
                Item::Insert(_) | Item::Optional { .. } => return Position { item: at, ..Position::top_of(index) },
                Item::Penalty(penalty @ ..0) if above.builder.break_before(item, &page.frame).is_some() => {
                    above.pass(penalty, &page.frame);
                }
                _ => {}
            }
            above.add(item, &page.frame);
        }
    }
    end
}
