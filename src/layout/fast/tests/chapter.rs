use crate::layout::fast::chapter::{self, BEYOND, PART, solve_with};
use crate::layout::fast::effort::{Effort, NARROW, SHORT_PAGE};
use crate::layout::model::column::Column;
use crate::layout::model::galley::{Block, Choice};
use crate::layout::model::item::{Item, POINT, Placed, Role, Slug};
use crate::layout::rules::Rules;
use crate::layout::rules::Spreads;
use crate::layout::rules::chapter::Chapter;
use crate::layout::rules::prices::PRICES;
use crate::layout::sample::{self, RULES, columns, ended, paragraph};
use crate::layout::search::step::Solution;

fn solve(blocks: &[Block], columns: &[Column], rules: Rules) -> Solution {
    solve_with(blocks, &Chapter::new(columns, rules, None), Effort::Slight).unwrap()
}

fn lines(paragraphs: &[[Block; 2]], columns: &[Column], rules: Rules) -> Vec<u32> {
    let solution = solve(&ended(paragraphs.concat()), columns, rules);
    solution.endings.iter().map(|planned| planned.ending.lines).collect()
}

#[test]
fn a_cheap_change_two_pages_early_beats_a_dear_one_on_the_spot() {
    let paragraphs =
        [paragraph(1, 3, &[(4, 0.5)]), paragraph(2, 17, &[]), paragraph(3, 5, &[(6, 9.0)]), paragraph(4, 3, &[])];
    let solution = solve(&ended(paragraphs.concat()), &columns(4, 1, 8), Rules::default());
    assert_eq!((solution.choices, solution.price), (vec![Choice { block: 0, variant: 1 }], 0.5));
}

#[test]
fn a_last_page_gets_its_lines() {
    let paragraphs = [paragraph(1, 4, &[(5, 1.0)]), paragraph(2, 6, &[])];
    assert_eq!(lines(&paragraphs, &columns(2, 1, 8), Rules::default()), [8, 2]);
    assert_eq!(lines(&paragraphs, &columns(2, 1, 8), Rules { last_page_lines: 3, ..Rules::default() }), [8, 3]);
}

#[test]
fn facing_pages_run_long_or_short_together() {
    let paragraphs = [paragraph(1, 9, &[]), paragraph(2, 12, &[])];
    let pages = lines(&paragraphs, &columns(3, 1, 8), Rules { spreads: Spreads::BOTH, ..Rules::default() });
    assert!(pages == [9, 9, 3] || pages == [7, 7, 7], "{pages:?}");
}

#[test]
fn a_hole_above_a_tall_box_is_worth_more_where_facing_pages_are_to_match() {
    let tall = Slug::new(60 * POINT, 0, Some(sample::style().leading), Role::Box);
    let below = [Block::new(vec![Item::Slug(tall)]), Block::new(vec![Item::Penalty(0)])];
    let mut columns = columns(2, 1, 10);
    columns.iter_mut().for_each(|column| column.frame.foot.is_ragged = true);
    let first_page =
        |cost, spreads| lines(&[paragraph(1, 7, &[(9, cost)]), below.clone()], &columns, Rules { spreads, ..RULES })[0];
    assert_eq!([first_page(6.0, Spreads::default()), first_page(6.0, Spreads::BOTH)], [7, 9]);
    assert_eq!(first_page(PRICES.lines.unseen, Spreads::BOTH), 7);
}

#[test]
fn last_columns_end_level() {
    let paragraphs = [paragraph(1, 4, &[(5, 1.0)]), paragraph(2, 7, &[])];
    assert_eq!(lines(&paragraphs, &columns(2, 2, 9), Rules { balance: true, ..Rules::default() }).len(), 2);
    let paragraphs = [paragraph(1, 3, &[(4, 1.0)]), paragraph(2, 8, &[])];
    assert_eq!(lines(&paragraphs, &columns(2, 2, 9), Rules { balance: true, ..Rules::default() }), [6, 6]);
}

#[test]
fn a_modest_effort_finds_as_cheap_a_chapter_as_a_wide_one() {
    let mut random = fastrand::Rng::with_seed(9);
    let mut dear = 0;
    for round in 0..150 {
        let (mut blocks, mut columns) = (ended(sample::galley(&mut random, 40)), columns(12, 1, 14));
        // A float that must come later than its text would put it takes short pages before it.
        blocks[2 * random.usize(8..14) + 1].variants[0].items.insert(0, Item::Anchor(Placed::Float));
        columns[4].anchors = 1;
        columns.iter_mut().for_each(|column| column.frame.foot.is_ragged = round % 2 == 0);
        let chapter = Chapter::new(&columns, RULES, None);
        let [modest, wide] =
            [Effort::Modest, Effort::Wide].map(|effort| solve_with(&blocks, &chapter, effort).unwrap().price);
        assert!((modest - wide).abs() < 1e-9, "round {round}: {modest} against {wide}");
        dear += usize::from(wide > SHORT_PAGE);
    }
    assert!(dear > 20, "{dear}");
}

#[test]
fn a_slight_effort_goes_back_for_a_loose_paragraph_that_saves_a_widow_pages_later() {
    let paragraphs = [paragraph(1, 4, &[(3, 2.0 * NARROW)]), paragraph(2, 45, &[]), paragraph(3, 238, &[])];
    let solution = solve(&ended(paragraphs.concat()), &columns(36, 1, 8), Rules::default());
    assert_eq!((solution.choices, solution.price), (vec![Choice { block: 0, variant: 1 }], 2.0 * NARROW));
}

#[test]
fn a_long_chapter_is_solved_in_parts_as_it_would_be_at_once() {
    let blocks = ended(sample::galley(&mut fastrand::Rng::with_seed(3), 2 * (PART + BEYOND) as u32));
    let (columns, rules) = (columns(500, 1, 14), RULES);
    let whole = solve(&blocks, &columns, rules);
    let mut natural = Vec::from_iter(blocks.iter().map(|block| Block::new(block.items().to_vec())));
    let in_parts = chapter::solve(&mut natural, &Chapter::new(&columns, rules, None), |index| {
        blocks[index].variants[1..].to_vec()
    });
    assert!(whole.choices.len() > 20 && in_parts == Some(whole));
    assert!(natural[0].variants.is_empty());
}
