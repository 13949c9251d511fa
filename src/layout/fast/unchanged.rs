//! The endings of a page on which no paragraph changes. Every page needs TeX's own, so it must cost little.
//!
//! `Page::natural` and `Page::fullest` are the same without short cuts. Here there is one path and nothing to merge, and
//! the breakpoints that cannot be the answer are not noted.

use crate::layout::model::above::Above;
use crate::layout::model::builder::{self, AWFUL, Builder, DEPLORABLE};
use crate::layout::model::galley::{self, Position};
use crate::layout::model::item::{Item, Sp};
use crate::layout::rules::ending::Ending;
use crate::layout::search::page::Page;
use crate::layout::search::path::{Breakpoint, Path, Reached};
use crate::layout::search::walk::Walker;

/// A page that lacks more than so many times its stretch is as bad to TeX as any can be.
const HOPELESS: Sp = 5;
/// TeX's break is looked for from so many lines higher up, so that there is mostly a line of text between the two.
const MARGIN: Sp = 3;

/// The top of a page, down to a position.
struct Top<'a> {
    above: Above<'a>,
    end: Position,
}

/// The ending that TeX itself gives a page that starts at the top of its galley, if that makes it fire.
pub fn natural(page: &Page) -> Option<Ending> {
    let mut top = Top::new(page);
    top.fill(page, Position::top_of(page.blocks.len()), |builder| match builder.finite_stretch() {
        Some(stretch) if builder.is_calm() => HOPELESS * stretch.max(0) + MARGIN * page.frame.line,
        _ => Sp::MAX,
    });
    // No breakpoint of the top can beat one below it that fits, since TeX takes the last of its equals.
    let rest = galley::items_from(page.blocks, top.end);
    let (mut position, totals) = builder::best_break(top.above.builder.clone(), rest, &page.frame)?;
    if totals.cost > DEPLORABLE || last_line_above(page, position) < top.end {
        (top, position) = (Top::new(page), galley::page_break(page.blocks, &[], &page.frame)?);
    }
    let mut natural = None;
    let found = |reached: Reached| {
        if reached.at.position == position {
            natural = Some(reached.ending());
        }
    };
    walk_on_from(&Page { split_headings: false, ..*page }, top, position, found);
    natural
}

/// The last ending that fits on such a page, whose `natural` one is known.
pub fn fullest(page: &Page, natural: &Ending) -> Option<Ending> {
    let mut last = None;
    walk_on_from(page, Top::new(page), natural.position, |reached| {
        let ending = reached.ending();
        if ending.totals.cost != AWFUL && ending.position.choice.block < page.blocks.len() {
            last = Some(ending);
        }
    });
    // An overfull page may have an ending further up that fits.
    last.or_else(|| page.fullest())
}

/// Calls `found` with each ending from the last line of text above this position on. TeX must not fire above it.
fn walk_on_from<'a>(page: &Page<'a>, mut top: Top<'a>, position: Position, found: impl FnMut(Reached)) {
    let page = &Page { reach: Sp::MAX, ..*page };
    let mut walker = Walker::new(page, |_: &Breakpoint| false, found);
    top.fill(page, last_line_above(page, position), |_| Sp::MIN);
    let mut path = Path::new(top.above);
    if walker.walk(&mut path, top.end, page.blocks.len(), |_, _| None) {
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

impl<'a> Top<'a> {
    fn new(page: &Page<'a>) -> Self {
        Self { above: Above::new(&[], &page.frame), end: Position::top_of(0) }
    }

    /// Adds the items above `end`, for as long as the page has more than the `least` slack. It stops at the first that
    /// asks for more than its sums.
    #[inline]
    fn fill(&mut self, page: &Page<'a>, end: Position, least: impl Fn(&Builder) -> Sp) {
        let (above, frame) = (&mut self.above, &page.frame);
        while self.end < end {
            let (block, mut at) = (self.end.choice.block, self.end.item);
            let items = page.blocks[block].items();
            let items = if block == end.choice.block { &items[..end.item] } else { items };
            while let Some(item) = items.get(at) {
                let least = least(&above.builder);
                if above.builder.slack() <= least || needs_walk(item) {
                    self.end.item = at;
                    return;
                }
                if let Item::Penalty(penalty @ ..0) = *item
                    && above.builder.break_before(item, frame).is_some()
                {
                    above.pass(penalty, frame);
                }
                above.add(item, frame);
                at += 1;
                if item.line().is_some() {
                    at += above.add_lines(&items[at..], frame, least.max(0));
                }
            }
            self.end = if block == end.choice.block { end } else { Position::top_of(block + 1) };
        }
    }
}

#[inline]
fn needs_walk(item: &Item) -> bool {
    matches!(item, Item::Insert(_) | Item::Optional { .. }) || item.forces_break()
}
