use super::*;
use crate::layout::chapter::{LAST_RESORT, is_last};
use crate::layout::cost;
use crate::layout::item::{Glue, INFINITE, Item, Placed};
use crate::layout::sample::{self, paragraph};
use crate::layout::search::{Page, Start};

/// The whole chapter at once.
fn solve_with(chapter: &Chapter, effort: Effort) -> Option<Solution> {
    Solver::new(chapter, Progress::default()).run(effort, usize::MAX).solution()
}

fn solve(chapter: &Chapter) -> Option<Solution> {
    solve_with(chapter, Effort::Slight)
}

fn ended(mut blocks: Vec<Block>) -> Vec<Block> {
    let fill = Glue { stretch: 1, stretch_order: 2, ..Glue::default() };
    blocks.push(Block::new(vec![Item::Glue(fill), Item::Penalty(-INFINITE)]));
    blocks
}

/// Pages of `lines` lines, numbered from 2 so that the first two face each other.
fn columns(count: u32, of: u32, lines: i64) -> Vec<Column> {
    let column = |index| Column {
        frame: sample::frame(lines),
        page: 2 + i64::from(index / of),
        number: 1 + index % of,
        of,
        ..Column::default()
    };
    (0..count).map(column).collect()
}

fn lines(paragraphs: &[[Block; 2]], columns: &[Column], rules: Rules) -> Vec<u32> {
    let solution = solve(&Chapter::new(&ended(paragraphs.concat()), columns, rules)).unwrap();
    solution.endings.iter().map(|planned| planned.ending.lines).collect()
}

#[test]
fn a_cheap_change_two_pages_early_beats_a_dear_one_on_the_spot() {
    let paragraphs =
        [paragraph(1, 3, &[(4, 0.5)]), paragraph(2, 17, &[]), paragraph(3, 5, &[(6, 9.0)]), paragraph(4, 3, &[])];
    let solution = solve(&Chapter::new(&ended(paragraphs.concat()), &columns(4, 1, 8), Rules::default())).unwrap();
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
    let pages = lines(&paragraphs, &columns(3, 1, 8), Rules { spreads: true, ..Rules::default() });
    assert!(pages == [9, 9, 3] || pages == [7, 7, 7], "{pages:?}");
}

#[test]
fn last_columns_end_level() {
    let paragraphs = [paragraph(1, 4, &[(5, 1.0)]), paragraph(2, 7, &[])];
    assert_eq!(lines(&paragraphs, &columns(2, 2, 9), Rules { balance: true, ..Rules::default() }).len(), 2);
    let paragraphs = [paragraph(1, 3, &[(4, 1.0)]), paragraph(2, 8, &[])];
    assert_eq!(lines(&paragraphs, &columns(2, 2, 9), Rules { balance: true, ..Rules::default() }), [6, 6]);
}

/// The cheapest way to finish a galley without choices, by trying every break of every page.
fn cheapest(chapter: &Chapter, index: usize, previous: Option<&PlannedEnding>) -> f64 {
    let starts = &[previous.map_or(Start::TOP, |planned| planned.next(0.0))];
    let frame = chapter.column(index).frame;
    let mut least = f64::INFINITY;
    Page { starts, reach: cost::WIDEST_GAP * frame.line, ..Page::new(chapter.blocks, frame) }.endings(
        |ending, _, _| {
            let planned =
                PlannedEnding { ending: ending.clone(), offset: 0, is_level: false, is_ahead: true, absorbs: true };
            if let Some(price) = chapter.price(index, &planned, previous).filter(|&price| price < LAST_RESORT) {
                least =
                    least.min(price + if is_last(ending) { 0.0 } else { cheapest(chapter, index + 1, Some(&planned)) });
            }
        },
    );
    least
}

#[test]
fn the_solver_agrees_with_brute_force() {
    let mut random = fastrand::Rng::with_seed(5);
    let (columns, rules) = (columns(3, 1, 8), Rules { fill: true, may_move_headings: true, ..Rules::default() });
    let mut changed = 0;
    for round in 0..200 {
        let mut blocks = ended(sample::galley(&mut random, 6));
        // The solver judges whether a page is as full as can be by the natural lines after it.
        for variant in blocks.iter_mut().flat_map(|block| &mut block.variants) {
            variant.items.retain(|item| !matches!(item, Item::Insert(_)));
            for item in &mut variant.items {
                if let Item::Slug(slug) = item {
                    slug.height = slug.height.min(7 << 16);
                }
            }
        }
        let prices = sample::combinations(&blocks)
            .into_iter()
            .map(|(galley, _, cost)| cost + cheapest(&Chapter::new(&galley, &columns, rules), 0, None));
        let (least, solution) =
            (prices.fold(f64::INFINITY, f64::min), solve(&Chapter::new(&blocks, &columns, rules)).unwrap());
        assert!((solution.price - least).abs() < 1e-9, "round {round}: {} against {least}", solution.price);
        changed += usize::from(!solution.choices.is_empty());
    }
    assert!(changed > 50);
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
        let chapter = Chapter::new(&blocks, &columns, Rules { fill: true, may_stretch: true, ..Rules::default() });
        let [modest, wide] = [Effort::Modest, Effort::Wide].map(|effort| solve_with(&chapter, effort).unwrap().price);
        assert!((modest - wide).abs() < 1e-9, "round {round}: {modest} against {wide}");
        dear += usize::from(wide > room::IMMODEST);
    }
    assert!(dear > 20, "{dear}");
}

#[test]
fn a_slight_effort_goes_back_for_a_loose_paragraph_that_saves_a_widow_pages_later() {
    let paragraphs = [paragraph(1, 4, &[(3, 2.0 * NARROW)]), paragraph(2, 45, &[]), paragraph(3, 238, &[])];
    let solution = solve(&Chapter::new(&ended(paragraphs.concat()), &columns(36, 1, 8), Rules::default())).unwrap();
    assert_eq!((solution.choices, solution.price), (vec![Choice { block: 0, variant: 1 }], 2.0 * NARROW));
}

#[test]
fn a_long_chapter_is_solved_in_parts_as_it_would_be_at_once() {
    let blocks = ended(sample::galley(&mut fastrand::Rng::with_seed(3), 2 * (PART + BEYOND) as u32));
    let (columns, rules) = (columns(500, 1, 14), Rules { fill: true, may_stretch: true, ..Rules::default() });
    let whole = solve(&Chapter::new(&blocks, &columns, rules)).unwrap();
    let mut natural = Vec::from_iter(blocks.iter().map(|block| Block::new(block.items().to_vec())));
    let in_parts = super::solve(&mut natural, &columns, rules, None, |index| blocks[index].variants[1..].to_vec());
    assert!(whole.choices.len() > 20 && in_parts == Some(whole));
    assert!(natural[0].variants.is_empty());
}
