use super::*;
use crate::layout::sample;

fn all(page: Page) -> Vec<(Ending, Vec<Choice>, f64)> {
    let mut all = Vec::new();
    page.endings(|ending, choices, cost| all.push((ending.clone(), choices.to_vec(), cost)));
    all
}

/// A tall page that starts anywhere in the galley's first blocks.
fn page<'a>(random: &mut fastrand::Rng, blocks: &'a [Block]) -> Page<'a> {
    let mut frame = sample::frame(random.i64(20..40));
    frame.foot.is_ragged = random.bool();
    let block = random.usize(..4);
    let choice = Choice { block, variant: random.usize(..blocks[block].variants.len()) };
    let start = Position { choice, item: random.usize(..blocks[block].variants[choice.variant].items.len()) };
    Page { start, reach: random.i64(0..10) * frame.line, budget: 12.0 * random.f64(), ..Page::new(blocks, frame) }
}

#[test]
fn strides_change_no_ending_nor_their_order() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut fans = 0;
    for round in 0..600 {
        let blocks = sample::galley(&mut random, 16);
        let page = Page { is_modest: random.bool(), ..page(&mut random, &blocks) };
        let strides = Strides::new(&blocks, &page.frame, 0..1);
        fans += (0..blocks.len()).filter_map(|block| strides.of(block, &page.frame)).count();
        let walked = all(page);
        assert!(!walked.is_empty() && walked == all(Page { strides: Some(&strides), ..page }), "round {round}");
    }
    assert!(fans > 5000, "{fans}");
}

#[test]
fn a_modest_search_leaves_out_only_dear_endings() {
    let mut random = fastrand::Rng::with_seed(8);
    let mut left_out = 0;
    for _ in 0..300 {
        let blocks = sample::galley(&mut random, 16);
        let page = page(&mut random, &blocks);
        let modest = all(Page { is_modest: true, ..page });
        for (ending, ..) in all(page).iter().filter(|it| !modest.contains(it)) {
            assert!(!ending.fullest && ending.room.worth() + ending.room.strain() >= room::IMMODEST, "{ending:?}");
            left_out += 1;
        }
    }
    assert!(left_out > 500, "{left_out}");
}
