use super::*;
use crate::layout::sample;

type Found = (Ending, Vec<Choice>, f64);

/// Whether both have the same endings, each at the same least cost.
fn are_alike(one: &[Found], other: &[Found]) -> bool {
    let cheapest = |endings: &[Found], ending: &Ending| {
        let is_it = |it: &&Found| Ending { gained: ending.gained, ..it.0.clone() } == *ending;
        endings.iter().filter(is_it).map(|it| it.2).fold(f64::INFINITY, f64::min)
    };
    one.iter().chain(other).all(|(ending, ..)| (cheapest(one, ending) - cheapest(other, ending)).abs() < 1e-9)
}

fn all(page: Page) -> Vec<Found> {
    let mut all = Vec::new();
    page.endings(|ending, choices, cost| all.push((ending.clone(), choices.to_vec(), cost)));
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
    Page { starts, reach: random.i64(0..10) * frame.line, budget: 12.0 * random.f64(), ..Page::new(blocks, frame) }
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
        merged += apart.len() - together.len();
    }
    assert!(merged > 100, "{merged}");
}

#[test]
fn strides_change_no_ending_nor_its_cost() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut marks = 0;
    for round in 0..600 {
        let blocks = sample::galley(&mut random, 16);
        let starts = starts(&mut random, &blocks);
        let page = Page { is_modest: random.bool(), budget: 3.0, ..tall_page(&mut random, &blocks, &starts) };
        let strides = Strides::new(&blocks, &page.frame, 0..1);
        let top = Start::TOP.position;
        marks += strides.of(0, &page.frame).unwrap().marks_from(0, top).len();
        let walked = all(page);
        assert!(
            !walked.is_empty() && are_alike(&walked, &all(Page { strides: Some(&strides), ..page })),
            "round {round}"
        );
    }
    assert!(marks > 1000, "{marks}");
}

#[test]
fn a_modest_search_leaves_out_only_dear_endings() {
    let mut random = fastrand::Rng::with_seed(8);
    let mut left_out = 0;
    for _ in 0..300 {
        let blocks = sample::galley(&mut random, 16);
        let starts = starts(&mut random, &blocks);
        let page = tall_page(&mut random, &blocks, &starts);
        let modest = all(Page { is_modest: true, ..page });
        for (ending, ..) in all(page).iter().filter(|it| !modest.contains(it)) {
            assert!(!ending.fullest && ending.room.worth() + ending.room.strain() >= room::IMMODEST, "{ending:?}");
            left_out += 1;
        }
    }
    assert!(left_out > 500, "{left_out}");
}
