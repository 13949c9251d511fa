//! Small random galleys for tests.

use super::rules::Rules;
use crate::layout::model::builder::{Frame, Side};
use crate::layout::model::column::Column;
use crate::layout::model::floats::{Call, Floats, Spacing};
use crate::layout::model::galley::{Block, Readiness, Variant};
use crate::layout::model::item::{Class, Glue, INFINITE, Insert, Item, Leading, Outline, POINT, Role, Slug};
use crate::layout::model::style::{Penalties, Style};
use crate::layout::rules::arrangement::LEAST_LINES;
use fastrand::Rng;
use std::rc::Rc;

pub const RULES: Rules = Rules::USUAL;

pub fn frame(lines: i64) -> Frame {
    Frame {
        goal: (12 * lines - 2) * POINT,
        max_depth: 4 * POINT,
        top_skip: Glue::rigid(10 * POINT),
        line: 12 * POINT,
        ..Frame::default()
    }
}

pub fn style() -> Style {
    let leading = Rc::new(Leading { baseline: Glue::rigid(12 * POINT), line: Glue::rigid(POINT), limit: 0 });
    let one = Penalties { plain: 1, array: vec![] };
    Style { leading, club: one.clone(), widow: one, broken: 1, min_lines: 2, ..Style::default() }
}

/// A paragraph of plain lines, with variants of these lengths and costs.
pub fn paragraph(id: u32, lines: usize, variants: &[(usize, f64)]) -> [Block; 2] {
    let set = |lines| {
        style().set(100 * id, 0, &vec![Outline { height: 7 << 16, depth: 2 << 16, ..Outline::default() }; lines], &[])
    };
    let mut block = Block::new(set(lines));
    for &(lines, cost) in variants {
        block.add(Variant { items: set(lines), cost, readiness: Readiness::Ready });
    }
    [block, Block::new(vec![Item::Glue(Glue::default())])]
}

/// Paragraphs with hyphens, tall lines, footnotes and headings, each with up to two variants.
pub fn galley(random: &mut Rng, paragraphs: u32) -> Vec<Block> {
    let mut blocks = Vec::new();
    for id in 1..=paragraphs {
        let skip = Glue { width: 9 * POINT, stretch: 4 * POINT, shrink: 2 * POINT, ..Glue::default() };
        let class = Class { number: 1, count: 1000, limit: 1000 * POINT, skip, ..Class::default() };
        let note =
            Insert { class, height: random.i64(1..3) * 10 * POINT, floating_penalty: 20000, ..Insert::default() };
        let notes = vec![Item::Insert(Rc::new(note)); usize::from(random.u8(..6) == 0)];
        let natural = random.usize(1..7);
        let set = |lines: usize, random: &mut Rng| {
            let mut outline = |number| {
                let height = if random.u8(..20) == 0 { 13 } else { 7 };
                Outline {
                    height: height << 16,
                    depth: random.i32(0..3) << 16,
                    hyphen: number < lines && random.u8(..6) == 0,
                    ..Outline::default()
                }
            };
            let mut outlines: Vec<Outline> = (1..=lines).map(&mut outline).collect();
            outlines[random.usize(..lines)].followers = notes.len() as u16;
            style().set(100 * id, 0, &outlines, &notes)
        };
        let mut block = Block::new(set(natural, random));
        for _ in 0..random.u8(..3) {
            let lines = natural.saturating_add_signed(random.isize(-1..3)).max(1);
            block.add(Variant {
                items: set(lines, random),
                cost: 0.3 + 5.0 * random.f64(),
                readiness: Readiness::Ready,
            });
        }
        let mut between = vec![Item::Glue(Glue { stretch: POINT * random.i64(0..2), ..Glue::default() })];
        if random.u8(..8) == 0 {
            let heading = Slug::new(10 * POINT, 0, Some(style().leading), Role::Heading);
            between.extend([
                Item::Glue(skip),
                Item::Slug(heading),
                Item::Penalty(10000),
                Item::Glue(Glue::rigid(POINT)),
            ]);
        }
        blocks.extend([block, Block::new(between)]);
    }
    blocks
}

/// The blocks as a chapter, which `\clearpage` ends.
pub fn ended(mut blocks: Vec<Block>) -> Vec<Block> {
    let fill = Glue { stretch: 1, stretch_order: 2, ..Glue::default() };
    blocks.push(Block::new(vec![Item::Glue(fill), Item::Penalty(-INFINITE)]));
    blocks
}

/// Columns of so many lines, `of` to a page. The pages are numbered from 2, so that the first two face each other.
pub fn columns(count: u32, of: u32, lines: i64) -> Vec<Column> {
    let column = |index| {
        let page = 2 + i64::from(index / of);
        let frame = Frame { side: Side::of(page), ..frame(lines) };
        Column { frame, page, number: 1 + index % of, of, ..Column::default() }
    };
    (0..count).map(column).collect()
}

/// The floats of a two-sided chapter that `\clearpage` ends, with a line's space around each.
pub fn floats(calls: &[Call]) -> Floats<'_> {
    let gap = Glue::rigid(12 * POINT);
    let spacing =
        Spacing { text: gap, between: gap, wide_text: gap.width, wide_between: gap.width, ..Spacing::default() };
    Floats { calls, spacing, is_two_sided: true, least_lines: LEAST_LINES, is_cleared: true, ..Floats::default() }
}

/// Every way to pick one variant of each block, as a galley without choices and its cost.
pub fn combinations(blocks: &[Block]) -> Vec<(Vec<Block>, Vec<usize>, f64)> {
    blocks.iter().fold(vec![(vec![], vec![], 0.0)], |heads, block| {
        let extend = |(galley, picks, cost): &(Vec<Block>, Vec<usize>, f64)| {
            let longer = |(pick, variant): (usize, &Variant)| {
                let galley = [galley.as_slice(), &[Block::new(variant.items.clone())]].concat();
                (galley, [picks.as_slice(), &[pick]].concat(), cost + variant.cost)
            };
            block.variants.iter().enumerate().map(longer).collect::<Vec<_>>()
        };
        heads.iter().flat_map(extend).collect()
    })
}
