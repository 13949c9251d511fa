//! How much the short cuts lose at their usual effort, on long chapters, against the plain search.
//!
//! The bounds are just above what is lost today, so a change that makes the search worse fails. `--nocapture` prints
//! the figures, which docs/architecture.md repeats.

use crate::layout::fast::effort::Effort;
use crate::layout::model::column::Column;
use crate::layout::model::floats::{Call, Float, FloatArea};
use crate::layout::model::galley::{Block, Readiness, Variant};
use crate::layout::model::item::{
    BoxedLine, Class, Glue, INFINITE, Insert, Item, Line, Outline, POINT, Placed, Role, Slug,
};
use crate::layout::rules::Rules;
use crate::layout::rules::Spreads;
use crate::layout::rules::chapter::Chapter;
use crate::layout::rules::ending::Ending;
use crate::layout::rules::judge::Judge;
use crate::layout::sample::{self, RULES, columns, ended};
use crate::layout::search::page::Page;
use crate::layout::search::path::Reached;
use crate::layout::search::step::Solution;
use crate::layout::strategy::aim::Aim;
use crate::layout::{fast, search};
use fastrand::Rng;
use std::ops::Range;
use std::rc::Rc;

/// Lines in a column. A short column has few paragraphs to choose from, so it needs dear changes and needs them early.
const SHORT: i64 = 16;
const TALL: i64 = 40;

/// A footnote of so many lines, which may be split between any two.
fn note(lines: u32) -> Item {
    let line = |number| {
        let parting = Line { number, of: lines, guard: sample::style().guard(), ..Line::default() }.parting();
        let role = Role::Boxed(BoxedLine { tag: number, parting, is_guarded: true, is_first: number == 1 });
        [Item::Slug(Slug::new(8 * POINT, 2 * POINT, None, role)), Item::Penalty(100)]
    };
    let mut content = Vec::from_iter((1..=lines).flat_map(line));
    content.pop();
    let skip = Glue { width: 9 * POINT, stretch: 4 * POINT, shrink: 2 * POINT, ..Glue::default() };
    let class = Class { number: 1, count: 1000, limit: 1000 * POINT, skip, ..Class::default() };
    let (height, split_depth) = (10 * POINT * i64::from(lines), 4 * POINT);
    Item::Insert(Rc::new(Insert { class, height, split_depth, floating_penalty: 20000, content, anchored: false }))
}

/// A paragraph that may have hyphens, a tall line and a note. Of its variants some cannot be seen, and some are loose.
fn paragraph(random: &mut Rng, id: u32) -> Block {
    let notes = Vec::from_iter((random.u8(..8) == 0).then(|| note(random.u32(1..7))));
    let (natural, tallest) = (random.usize(1..11), if random.u8(..8) == 0 { random.i32(12..30) } else { 7 });
    let set = |lines: usize, random: &mut Rng| {
        let mut outline = |number| Outline {
            height: 7 << 16,
            depth: 2 << 16,
            hyphen: number < lines && random.u8(..10) == 0,
            ..Outline::default()
        };
        let mut outlines = Vec::from_iter((1..=lines).map(&mut outline));
        (outlines[lines / 2].height, outlines[lines / 3].followers) = (tallest << 16, notes.len() as u16);
        sample::style().set(100 * id, 0, &outlines, &notes)
    };
    let mut block = Block::new(set(natural, random));
    for lines in [natural + 1, natural - 1] {
        if natural > 2 && random.bool() {
            let cost = 0.3 + 40.0 * random.f64().powi(3);
            block.add(Variant { items: set(lines, random), cost, readiness: Readiness::Ready });
        }
    }
    block
}

/// A float or now and then a barrier, whose items are added to the galley as the plan would add them.
fn call(random: &mut Rng, call: u32, of: u32, lines: i64, items: &mut Vec<Item>) -> Call {
    use FloatArea::{Bottom, Here, Page, Top};
    let (anchor, if_here) = (Item::Anchor(Placed::Float), Item::Optional { call, is_here: true, length: 3 });
    if random.u8(..10) == 0 {
        let fill = Item::Glue(Glue { stretch: POINT, stretch_order: 2, ..Glue::default() });
        items.extend([if_here, Item::Penalty(INFINITE), fill, Item::Penalty(-INFINITE), anchor]);
        return Call::Barrier;
    }
    let (height, is_wide) = (random.i64(24..12 * lines) * POINT, of == 2 && random.u8(..4) == 0);
    let in_text = Item::Slug(Slug::new(height, 0, None, Role::Rule));
    items.extend([anchor, if_here, Item::Penalty(INFINITE), in_text, Item::Penalty(0)]);
    items.extend([Item::Optional { call, is_here: false, length: 1 }, Item::Penalty(0)]);
    let wanted = [Here, Top, Bottom, Page].into_iter().filter(|_| random.u8(..3) > 0).collect();
    Call::Float(Float { class: random.u32(1..3), height, is_wide, wanted })
}

/// A chapter of well over twenty columns, with headings. With `floats`, about every other column has a call.
fn chapter(random: &mut Rng, of: u32, lines: i64, floats: bool) -> (Vec<Block>, Vec<Call>) {
    let (mut blocks, mut calls) = (Vec::new(), Vec::new());
    let last = 9 * lines as u32 / 2;
    for id in 1..=last {
        let mut between = Vec::new();
        if floats && random.i64(0..lines / 2) == 0 {
            calls.push(call(random, calls.len() as u32, of, lines, &mut between));
        }
        between.push(Item::Glue(Glue { stretch: POINT, ..Glue::default() }));
        if id < last && random.u8(..12) == 0 {
            let skip = Glue { width: 15 * POINT, stretch: 4 * POINT, shrink: POINT, ..Glue::default() };
            let heading = Slug::new(10 * POINT, 0, Some(sample::style().leading), Role::Heading);
            between.extend([Item::Penalty(-300), Item::Glue(skip), Item::Slug(heading), Item::Penalty(INFINITE)]);
        }
        blocks.extend([paragraph(random, id), Block::new(between)]);
    }
    (ended(blocks), calls)
}

/// A seeded chapter: flush or ragged, in one column or in two.
struct Case {
    blocks: Vec<Block>,
    calls: Option<Vec<Call>>,
    columns: Vec<Column>,
    rules: Rules,
}

impl Case {
    fn new(seed: u64, lines: i64, rules: Rules, has_floats: bool) -> Self {
        let of = if seed % 3 == 2 { 2 } else { 1 };
        let (blocks, calls) = chapter(&mut Rng::with_seed(seed), of, lines, has_floats);
        let mut case =
            Self { blocks, calls: has_floats.then_some(calls), columns: columns(60, of, lines), rules: RULES };
        case.columns.iter_mut().for_each(|column| column.frame.foot.is_ragged = seed % 2 == 1);
        // A real chapter comes with about as many columns as it needs, and the effort depends on their number.
        let count = case.fast().unwrap().endings.len();
        assert!((20..60).contains(&count), "seed {seed} has {count} columns");
        case.columns.truncate(count);
        Self { rules, ..case }
    }

    fn solve(&self, solve: impl FnOnce(&Chapter) -> Option<Solution>) -> Option<Solution> {
        solve(&Chapter::new(&self.columns, self.rules, self.calls.as_deref().map(sample::floats).as_ref()))
    }

    /// As the product solves it.
    fn fast(&self) -> Option<Solution> {
        self.solve(|chapter| fast::chapter::solve(&mut self.blocks.clone(), chapter, |_| Vec::new()))
    }

    /// The true least price, which is known to be at most this.
    fn least_price(&self, at_most: f64) -> f64 {
        let solution = self.solve(|chapter| search::solve::solve(&self.blocks, chapter, at_most + 1e-6));
        solution.expect("the plain search finds all that the fast one does").price
    }
}

/// What the usual effort loses on some chapters.
#[derive(Debug)]
struct Losses {
    /// The part of the chapters in which it finds the least price.
    exact: f64,
    /// The most that it loses on one, and the part by which all together are dearer.
    worst: f64,
    part: f64,
}

fn losses(seeds: Range<u64>, lines: i64, rules: Rules, has_floats: bool) -> Losses {
    let prices = Vec::from_iter(seeds.map(|seed| {
        let case = Case::new(seed, lines, rules, has_floats);
        let price = case.fast().unwrap_or_else(|| panic!("seed {seed} has no solution")).price;
        (price, case.least_price(price))
    }));
    let each = || prices.iter().map(|(fast, least)| fast - least);
    let exact = each().filter(|&loss| loss < 1e-6).count() as f64 / prices.len() as f64;
    let part = each().sum::<f64>() / prices.iter().map(|(_, least)| least).sum::<f64>();
    let losses = Losses { exact, worst: each().fold(0.0, f64::max), part };
    println!("{losses:.3?}");
    losses
}

const BOOK: Rules = Rules { spreads: Spreads::BOTH, balance: true, last_page_lines: 5, ..RULES };

impl Losses {
    #[track_caller]
    fn assert_within(&self, bound: Self) {
        assert!(self.exact >= bound.exact && self.worst <= bound.worst && self.part <= bound.part, "{self:.3?}");
    }
}

#[test]
fn the_usual_effort_loses_a_bounded_amount_with_notes_and_tall_lines() {
    losses(0..60, TALL, RULES, false).assert_within(Losses { exact: 0.9, worst: 30.0, part: 0.03 });
    losses(0..200, SHORT, RULES, false).assert_within(Losses { exact: 0.6, worst: 210.0, part: 0.19 });
}

#[test]
fn the_usual_effort_loses_a_bounded_amount_under_the_rules_of_a_book() {
    losses(200..230, TALL, BOOK, false).assert_within(Losses { exact: 0.9, worst: 30.0, part: 0.09 });
    losses(200..300, SHORT, BOOK, false).assert_within(Losses { exact: 0.6, worst: 130.0, part: 0.16 });
}

#[test]
fn the_usual_effort_loses_a_bounded_amount_with_floats() {
    losses(300..312, TALL, RULES, true).assert_within(Losses { exact: 0.8, worst: 30.0, part: 0.04 });
    losses(300..360, SHORT, RULES, true).assert_within(Losses { exact: 0.6, worst: 30.0, part: 0.03 });
}

/// So what is lost without floats is lost by the efforts, and not by strides, merged starts or the beam.
#[test]
fn a_full_effort_loses_nothing_without_floats() {
    for (seeds, rules) in [(0..40, RULES), (200..220, BOOK)] {
        for seed in seeds {
            let case = Case::new(seed, SHORT, rules, false);
            let price =
                case.solve(|chapter| fast::chapter::solve_with(&case.blocks, chapter, Effort::Full)).unwrap().price;
            assert!(price - case.least_price(price) < 1e-6, "seed {seed}");
        }
    }
}

/// Spreads of four columns, where every cheap route runs into a column that cannot be long or short.
#[test]
fn a_spread_that_cannot_be_finished_does_not_cost_the_chapter_its_plan() {
    let case = Case::new(104, SHORT, BOOK, false);
    assert!(case.fast().is_some());
}

#[test]
fn the_beam_of_one_page_keeps_its_cheapest_repair() {
    let mut random = Rng::with_seed(1);
    let (mut pages, mut cut) = (0, 0);
    while pages < 300 {
        let (blocks, frame) = (sample::galley(&mut random, 20), sample::frame(TALL));
        let Some(natural) = Page::new(&blocks, frame, RULES).natural().filter(Ending::is_faulty) else { continue };
        let judge = Judge::new(&natural, frame, RULES);
        let (mut plain, mut fast) = (Vec::new(), Vec::new());
        let price =
            |reached: Reached| judge.weigh(&reached.ending()).map_or(f64::INFINITY, |it| it + reached.route.cost);
        judge.page(&blocks).search(|reached| plain.push(price(reached)));
        fast::page::search(&judge.page(&blocks), fast::page::LeftOut::Nothing, &mut |reached| {
            fast.push(price(reached))
        });
        let least = |prices: &[f64]| prices.iter().copied().fold(judge.price_to_beat(), f64::min);
        assert!((least(&fast) - least(&plain)).abs() < 1e-6, "page {pages}");
        pages += 1;
        cut += usize::from(fast.len() < plain.len());
    }
    assert!(cut > 100, "the beam has cut paths on only {cut} pages");
}
