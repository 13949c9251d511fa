use crate::layout::fast::convoy;
use crate::layout::fast::effort::SHORT_PAGE;
use crate::layout::fast::page::{LeftOut, search_with};
use crate::layout::fast::stride::Strides;
use crate::layout::fast::unchanged;
use crate::layout::model::above::Above;
use crate::layout::model::galley::{Block, Choice, Position};
use crate::layout::model::item::{Glue, INFINITE, Item, Leading, POINT, Tie};
use crate::layout::rules::ending::Ending;
use crate::layout::sample::{self, RULES};
use crate::layout::search::page::{Page, Start};
use std::rc::Rc;

type Found = (Ending, Vec<Choice>, f64);

/// Whether both have the same endings, each at the same least cost.
fn are_alike(one: &[Found], other: &[Found]) -> bool {
    let cheapest = |endings: &[Found], ending: &Ending| {
        let is_it = |it: &&Found| Ending { gained: ending.gained, ..it.0.clone() } == *ending;
        endings.iter().filter(is_it).map(|it| it.2).fold(f64::INFINITY, f64::min)
    };
    one.iter().chain(other).all(|(ending, ..)| (cheapest(one, ending) - cheapest(other, ending)).abs() < 1e-9)
}

/// What the plain search finds.
fn all(page: Page) -> Vec<Found> {
    let mut all = Vec::new();
    page.search(|reached| all.push((reached.ending(), reached.choices.to_vec(), reached.route.cost)));
    all
}

fn fast<'a>(page: Page<'a>, strides: Option<&'a Strides<'a>>, left_out: LeftOut) -> Vec<Found> {
    let mut all = Vec::new();
    search_with(&page, strides, left_out, |it| all.push((it.ending(), it.choices.to_vec(), it.route.cost)));
    all
}

/// One to three places in the galley's first blocks.
fn starts(random: &mut fastrand::Rng, blocks: &[Block]) -> Vec<Start<'static>> {
    let mut starts = Vec::new();
    for _ in 0..random.usize(1..4) {
        let block = random.usize(..4);
        let choice = Choice { block, variant: random.usize(..blocks[block].variants.len()) };
        let position = Position { choice, item: random.usize(..blocks[block].variants[choice.variant].items.len()) };
        starts.push(Start { position, held: &[], cost: random.f64() });
    }
    starts.sort_by_key(|start| start.position);
    starts
}

fn tall_page<'a>(random: &mut fastrand::Rng, blocks: &'a [Block], starts: &'a [Start]) -> Page<'a> {
    let mut frame = sample::frame(random.i64(20..40));
    frame.foot.is_ragged = random.bool();
    Page {
        starts,
        reach: random.i64(0..10) * frame.line,
        budget: 12.0 * random.f64(),
        ..Page::new(blocks, frame, RULES)
    }
}

#[test]
fn one_search_from_several_starts_finds_each_ending_as_cheaply_as_one_from_each() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut merged = 0;
    for round in 0..200 {
        let blocks = sample::galley(&mut random, 16);
        let starts = starts(&mut random, &blocks);
        let page = Page { budget: 4.0, ..tall_page(&mut random, &blocks, &starts) };
        let (together, apart) = (all(page), starts.chunks(1).flat_map(|starts| all(Page { starts, ..page })));
        let apart = Vec::from_iter(apart);
        assert!(are_alike(&together, &apart), "round {round}");
        assert!(are_alike(&fast(page, None, LeftOut::Nothing), &apart), "round {round}");
        merged += apart.len() - together.len();
    }
    assert!(merged > 100, "{merged}");
}

#[test]
fn strides_change_no_ending_nor_its_cost() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut checkpoints = 0;
    for round in 0..600 {
        let blocks = sample::galley(&mut random, 16);
        let starts = starts(&mut random, &blocks);
        let page = Page { budget: 3.0, ..tall_page(&mut random, &blocks, &starts) };
        let strides = Strides::new(&blocks, &page.frame, 0..1);
        let top = Start::TOP.position;
        checkpoints += strides.of(0, &page.frame).unwrap().checkpoints_from(0, top).len();
        let plain = all(page);
        assert!(!plain.is_empty() && are_alike(&plain, &fast(page, Some(&strides), LeftOut::Nothing)), "round {round}");
        for left_out in [LeftOut::Short, LeftOut::Lacking] {
            assert!(are_alike(&fast(page, None, left_out), &fast(page, Some(&strides), left_out)), "round {round}");
        }
    }
    assert!(checkpoints > 1000, "{checkpoints}");
}

/// The endings that a search leaves out of many pages. There must be plenty.
fn missing(seed: u64, left_out: LeftOut) -> Vec<Ending> {
    let (mut random, mut missing) = (fastrand::Rng::with_seed(seed), Vec::new());
    for _ in 0..300 {
        let blocks = sample::galley(&mut random, 16);
        let starts = starts(&mut random, &blocks);
        let page = tall_page(&mut random, &blocks, &starts);
        let fewer = fast(page, None, left_out);
        missing.extend(fast(page, None, LeftOut::Nothing).into_iter().filter(|it| !fewer.contains(it)).map(|it| it.0));
    }
    assert!(missing.len() > 500, "{}", missing.len());
    missing
}

#[test]
fn skipping_short_pages_leaves_out_only_dear_endings() {
    for ending in missing(8, LeftOut::Short) {
        assert!(!ending.fullest && ending.price().gap + ending.price().strain >= SHORT_PAGE, "{ending:?}");
    }
}

#[test]
fn only_endings_that_lack_a_line_are_left_out_as_such() {
    for ending in missing(9, LeftOut::Lacking) {
        assert!(!ending.fullest && ending.room.lacks_line(), "{ending:?}");
    }
}

/// A galley in which some lines are not ordinary, and some are tied to the next.
fn awkward_galley(random: &mut fastrand::Rng) -> Vec<Block> {
    let (mut blocks, usual) = (sample::galley(random, 16), *sample::style().leading);
    for item in blocks.iter_mut().flat_map(|block| &mut block.variants).flat_map(|variant| &mut variant.items) {
        let baseline = |baseline| Some(Rc::new(Leading { baseline, limit: -100 * POINT, ..usual }));
        match (item, random.u8(..60)) {
            (Item::Penalty(penalty), ..15) => *penalty = random.choice([INFINITE, INFINITE, 9999, -200]).unwrap(),
            (Item::Glue(glue), 0) => glue.width = -30 * POINT,
            (Item::Glue(glue), 1) => (glue.stretch, glue.stretch_order) = (POINT, 2),
            (Item::Glue(glue), 2..6) => {
                (glue.stretch, glue.shrink) = (random.i64(-9..20) * POINT, random.i64(-1..9) * POINT)
            }
            (Item::Slug(slug), 6) => slug.depth = -20 * POINT,
            (Item::Slug(slug), 0) => slug.depth = 9 * POINT,
            (Item::Slug(slug), 1) => slug.height = 90 * POINT,
            (Item::Slug(slug), 2) => slug.leading = baseline(Glue::rigid(-30 * POINT)),
            (Item::Slug(slug), 3) => slug.leading = baseline(Glue { stretch: 20 * POINT, ..usual.baseline }),
            (Item::Slug(slug), 4) => slug.leading = None,
            (Item::Slug(slug), 5) => slug.bond = slug.bond.with(Tie::Title, true),
            _ => {}
        }
    }
    blocks
}

#[test]
fn hurrying_and_convoys_change_no_ending_nor_their_order() {
    let (mut random, mut with_choice) = (fastrand::Rng::with_seed(11), 0);
    for round in 0..2000 {
        let blocks = awkward_galley(&mut random);
        let page = Page { budget: 3.0, ..tall_page(&mut random, &blocks, &[Start::TOP]) };
        assert_eq!(fast(page, None, LeftOut::Nothing), all(page), "round {round}");
        with_choice += usize::from(convoy::legs(&page, 1, |_| true).is_some_and(|(legs, _)| legs.len() > 1));
    }
    assert!(with_choice > 200, "{with_choice}");
}

#[test]
fn lines_that_are_added_at_once_leave_the_same_column() {
    let (mut random, mut added) = (fastrand::Rng::with_seed(12), 0);
    for round in 0..300 {
        let items = Vec::from_iter(awkward_galley(&mut random).iter().flat_map(Block::items).cloned());
        let frame = sample::frame(random.i64(10..80));
        let mut plain = Above::new(&[], &frame);
        for (index, item) in items.iter().enumerate() {
            let (mut quick, mut slow) = (plain.clone(), plain.clone());
            let count = quick.add_lines(&items[index..], &frame, 0);
            items[index..][..count].iter().for_each(|item| _ = slow.add(item, &frame));
            assert_eq!(quick, slow, "round {round}");
            plain.add(item, &frame);
            added += count;
        }
    }
    assert!(added > 10_000, "{added}");
}

#[test]
fn an_unchanged_page_has_the_endings_of_the_plain_search() {
    let mut random = fastrand::Rng::with_seed(10);
    let (mut early, mut with_bonus) = (0, 0);
    for round in 0..3000 {
        let mut blocks = if round % 2 == 0 { sample::galley(&mut random, 16) } else { awkward_galley(&mut random) };
        for block in blocks.iter_mut().skip(1).step_by(2) {
            let penalty = random.choice([-300, -51, 0, 0, 150, INFINITE, -INFINITE]).unwrap();
            if random.u8(..4) == 0 {
                block.variants[0].items.insert(0, Item::Penalty(penalty));
            }
        }
        let page = Page::new(&blocks, sample::frame(random.i64(1..60)), RULES);
        let natural = page.natural();
        assert_eq!(unchanged::natural(&page), natural, "round {round}");
        let Some(natural) = natural else { continue };
        let fullest = page.fullest();
        assert_eq!(unchanged::fullest(&page, &natural), fullest, "round {round}");
        early += usize::from(fullest.as_ref().is_some_and(|it| it.position > natural.position));
        with_bonus += usize::from(fullest.is_some_and(|it| it.ignored_bonus > 0));
    }
    assert!(early > 100 && with_bonus > 10, "{early} {with_bonus}");
}
