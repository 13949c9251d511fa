//! The plain search against brute force, which tries each combination of variants by itself.

use super::page::{Page, Start};
use super::path::Reached;
use super::solve::solve;
use crate::layout::fast;
use crate::layout::model::above::Neighbour;
use crate::layout::model::builder::Side;
use crate::layout::model::galley::{Block, Position, Readiness, Variant};
use crate::layout::model::item::{Item, Outline, POINT, Width};
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::{Chapter, PlannedEnding};
use crate::layout::rules::ending::Ending;
use crate::layout::rules::prices::PRICES;
use crate::layout::sample::{self, RULES, columns, ended, paragraph};
use std::collections::BTreeMap;

#[test]
fn each_ending_is_found_at_the_cost_of_the_cheapest_combination_that_has_it() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut compared = 0;
    for round in 0..150 {
        let (blocks, frame) = (sample::galley(&mut random, 6), sample::frame(random.i64(7..15)));
        // Positions differ between variants, so an ending is known by what it leaves on the page.
        let note = |least: &mut BTreeMap<_, f64>, reached: Reached, cost: f64| {
            let Ending { tail, totals, fullest, .. } = reached.ending();
            let key = (tail.line.map(|line| (line.tag(), line.of)), tail.boxes, totals.slack, totals.stretch, fullest);
            least.entry(key).and_modify(|it| *it = it.min(cost)).or_insert(cost);
        };
        let (mut searched, mut tried) = (BTreeMap::new(), BTreeMap::new());
        Page::new(&blocks, frame, RULES).search(|reached| note(&mut searched, reached, reached.route.cost));
        for (galley, picks, cost) in sample::combinations(&blocks) {
            let last = picks.iter().rposition(|&pick| pick > 0);
            Page::new(&galley, frame, RULES).search(|reached| {
                if last.is_none_or(|block| Position::top_of(block) < reached.at.position) {
                    note(&mut tried, reached, cost);
                }
            });
        }
        assert!(searched.keys().eq(tried.keys()), "round {round}");
        assert!(searched.values().zip(tried.values()).all(|(a, b)| (a - b).abs() < 1e-9), "round {round}");
        compared += searched.len();
    }
    assert!(compared > 2000, "{compared}");
}

#[test]
fn a_breakpoint_knows_the_lines_on_both_sides_with_the_widths_of_their_variant() {
    let set = |lines: usize, width| {
        let mut outlines = vec![Outline { height: 7 << 16, ..Outline::default() }; lines];
        outlines[lines - 1].width = Width::new(width);
        sample::style().set(100, 0, &outlines, &[])
    };
    let mut first = Block::new(set(2, 20));
    first.add(Variant { items: set(2, 30), cost: 1.0, readiness: Readiness::Ready });
    let blocks = [vec![first, Block::new(vec![Item::Penalty(0)])], paragraph(2, 9, &[]).to_vec()].concat();
    let width = |side: Neighbour| if let Neighbour::Text(line) = side { line.width.get() } else { panic!("{side:?}") };
    let mut seen = Vec::new();
    Page::new(&blocks, sample::frame(3), RULES).search(|Reached { at, route, .. }| {
        if at.above.lines < 3 {
            seen.push((route.cost, width(at.above.last_box()), width(at.below)));
        }
    });
    assert_eq!(seen, [(0.0, None, Some(20)), (1.0, None, Some(30)), (0.0, Some(20), None), (1.0, Some(30), None)]);
}

#[test]
fn the_further_columns_of_a_chapter_are_on_the_sides_of_their_pages() {
    let columns = columns(1, 2, 8);
    let sides = Vec::from_iter(Chapter::new(&columns, RULES, None).columns_from(0).take(5).map(|it| it.frame.side));
    assert_eq!(sides, [Side::Verso, Side::Verso, Side::Recto, Side::Recto, Side::Verso]);
}

/// The cheapest way to finish a galley without choices, by trying every break of every page.
fn cheapest(blocks: &[Block], chapter: &Chapter, index: usize, previous: Option<&PlannedEnding>) -> f64 {
    let start =
        previous.map_or(Start::TOP, |it| Start { position: it.ending.position, held: &it.ending.held, cost: 0.0 });
    let (attempt, mut least) = (chapter.attempts(index, None).next().unwrap(), f64::INFINITY);
    Page { starts: &[start], ..Page::of_attempt(blocks, chapter, &attempt, &[]) }.search(|reached| {
        let planned =
            PlannedEnding { ending: reached.ending(), offset: 0, is_level: false, is_ahead: true, absorbs: true };
        let price = chapter.price_of_text(&attempt, previous, &planned.ending, false);
        if let Some(price) = price.filter(|&price| price < PRICES.plan.last_resort) {
            let rest =
                if planned.ending.is_last() { 0.0 } else { cheapest(blocks, chapter, index + 1, Some(&planned)) };
            least = least.min(price + rest);
        }
    });
    least
}

#[test]
fn a_chapter_costs_what_its_cheapest_combination_does() {
    let mut random = fastrand::Rng::with_seed(5);
    let columns = columns(3, 1, 8);
    let chapter = Chapter::new(&columns, Rules { may_stretch: false, ..RULES }, None);
    let mut changed = 0;
    for round in 0..200 {
        let mut blocks = ended(sample::galley(&mut random, 6));
        // The search judges whether a page is as full as can be by the natural lines after it.
        for variant in blocks.iter_mut().flat_map(|block| &mut block.variants) {
            variant.items.retain(|item| !matches!(item, Item::Insert(_)));
            for item in &mut variant.items {
                if let Item::Slug(slug) = item {
                    slug.height = slug.height.min(7 * POINT);
                }
            }
        }
        let prices = sample::combinations(&blocks)
            .into_iter()
            .map(|(galley, _, cost)| cost + cheapest(&galley, &chapter, 0, None));
        let (least, solution) =
            (prices.fold(f64::INFINITY, f64::min), solve(&blocks, &chapter, f64::INFINITY).unwrap());
        assert!((solution.price - least).abs() < 1e-9, "round {round}: {} against {least}", solution.price);
        assert_eq!(solve(&blocks, &chapter, least - 0.01), None, "round {round}");
        let quick = fast::chapter::solve(&mut blocks, &chapter, |_| Vec::new()).unwrap();
        assert!((quick.price - least).abs() < 1e-9, "round {round}: {} against {least}", quick.price);
        changed += usize::from(!solution.choices.is_empty());
    }
    assert!(changed > 50);
}
