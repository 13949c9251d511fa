use crate::layout::fast::chapter;
use crate::layout::model::builder::Side;
use crate::layout::model::column::Column;
use crate::layout::model::floats::{Call, Float, FloatArea, Floats, turns};
use crate::layout::model::item::{Item, POINT, Placed};
use crate::layout::rules::Rules;
use crate::layout::rules::arrangement::LEAST_LINES;
use crate::layout::rules::chapter::Chapter;
use crate::layout::rules::prices::PRICES;
use crate::layout::sample::{self, ended, paragraph};
use crate::layout::search::step::Solution;

const LINES: i64 = 20;

fn float(class: u32, lines: i64, wanted: &[FloatArea]) -> Call {
    Call::Float(Float { class, height: 12 * lines * POINT, is_wide: false, wanted: wanted.iter().copied().collect() })
}

/// Solves paragraphs of so many lines, each with a call below it or none, from page 1 on.
fn solve(text: &[(usize, Option<Call>)], of: u32, is_two_sided: bool) -> Solution {
    solve_ending_on(None, text, of, is_two_sided).unwrap()
}

fn solve_ending_on(
    ends_on: Option<Side>,
    text: &[(usize, Option<Call>)],
    of: u32,
    is_two_sided: bool,
) -> Option<Solution> {
    let (mut blocks, calls) = (Vec::new(), Vec::from_iter(text.iter().filter_map(|it| it.1)));
    for (id, &(lines, call)) in (1..).zip(text) {
        let [own, mut gap] = paragraph(id, lines, &[(lines + 1, 1.0)]);
        gap.variants[0]
            .items
            .splice(0..0, call.map(|_| [Item::Anchor(Placed::Float), Item::Penalty(0)]).into_iter().flatten());
        blocks.extend([own, gap]);
    }
    let floats = Floats { is_two_sided, ..sample::floats(&calls) };
    let column = |index: u32| Column {
        frame: sample::frame(LINES),
        page: 1 + i64::from(index / of),
        number: 1 + index % of,
        of,
        ..Column::default()
    };
    let (columns, rules) = (Vec::from_iter((0..60).map(column)), Rules { fill: true, ..Rules::default() });
    let chapter = Chapter { ends_on, ..Chapter::new(&columns, rules, Some(&floats)) };
    chapter::solve(&mut ended(blocks), &chapter, |_| Vec::new())
}

/// Each float's column, from 0, and its area.
fn places(solution: &Solution) -> Vec<(usize, FloatArea)> {
    let columns = solution.fillings.iter().enumerate();
    let mut all =
        Vec::from_iter(columns.flat_map(|(index, it)| it.placed.iter().map(move |&(id, area)| (id, index, area))));
    all.sort_unstable();
    all.into_iter().map(|(_, index, area)| (index, area)).collect()
}

#[test]
fn facing_pages_are_no_turn_apart() {
    assert_eq!([turns(2, 3, true), turns(3, 4, true), turns(1, 6, true), turns(2, 3, false)], [0, 1, 3, 1]);
}

#[test]
fn a_float_takes_an_unwanted_area_only_to_stay_in_sight() {
    let place = |before, lines, wanted| {
        places(&solve(&[(before, None), (4, Some(float(1, lines, &[wanted]))), (40, None)], 1, true))[0]
    };
    assert_eq!(place(4, 5, FloatArea::Bottom), (0, FloatArea::Bottom));
    // A page of its own would face the call on page 2, but is a turn away from one on page 1.
    assert_eq!(
        [place(24, 12, FloatArea::Page), place(2, 12, FloatArea::Page)],
        [(2, FloatArea::Page), (0, FloatArea::Top)]
    );
}

#[test]
fn a_paragraph_changes_its_length_to_bring_a_call_to_its_floats_spread() {
    // The call is on the last line of page 1, where its float has no room.
    let solution =
        solve(&[(8, None), (10, None), (2, Some(float(1, 5, &[FloatArea::Top]))), (6, None), (40, None)], 1, true);
    assert_eq!(places(&solution), [(1, FloatArea::Top)]);
    assert!(
        solution.price < PRICES.floats.turn && solution.fillings[0].queue.called == 0 && !solution.choices.is_empty()
    );
}

#[test]
fn each_float_comes_once_in_order_after_its_call_and_beside_four_lines_or_none() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut textless = 0;
    for round in 0..60 {
        let of = 1 + round % 2;
        let call = |random: &mut fastrand::Rng| {
            let wanted =
                [FloatArea::Top, FloatArea::Bottom, FloatArea::Page].into_iter().filter(|_| random.bool()).collect();
            let (class, height) = (random.u32(1..3), 12 * random.i64(2..=LINES) * POINT);
            Call::Float(Float { class, height, is_wide: of == 2 && random.u8(..4) == 0, wanted })
        };
        let text =
            Vec::from_iter((0..30).map(|_| (random.usize(2..9), (random.u8(..4) == 0).then(|| call(&mut random)))));
        let calls = Vec::from_iter(text.iter().filter_map(|it| it.1?.float().copied()));
        let solution = solve(&text, of, round % 3 > 0);
        let places = places(&solution);
        assert_eq!(places.len(), calls.len(), "round {round}");
        for (id, &(column, area)) in places.iter().enumerate() {
            let filling = &solution.fillings[column];
            assert!(filling.queue.called > id as u32 && filling.has_text == (area != FloatArea::Page), "round {round}");
            assert!(!filling.has_text || solution.endings[column].ending.lines >= LEAST_LINES, "round {round}");
            let earlier = (0..id).rfind(|&other| calls[other].class == calls[id].class);
            assert!(earlier.is_none_or(|other| places[other] <= places[id]), "round {round}");
            assert!(
                !calls[id].is_wide || (column % 2 == 0 && matches!(area, FloatArea::Wide | FloatArea::Page)),
                "round {round}"
            );
            textless += usize::from(area == FloatArea::Page);
        }
    }
    assert!(textless > 50, "{textless}");
}

#[test]
fn a_chapter_ends_on_the_side_that_is_asked_for_with_more_than_a_few_lines() {
    let text = [(12, None), (12, Some(float(1, 13, &[FloatArea::Top]))), (12, None), (9, None)];
    let [recto, verso] = [Side::Recto, Side::Verso].map(|side| solve_ending_on(Some(side), &text, 1, true).unwrap());
    assert_eq!([recto.fillings.len(), verso.fillings.len()], [3, 4]);
    assert!(recto.price == solve(&text, 1, true).price && verso.price > recto.price);
    assert!(!verso.fillings[3].has_text || verso.endings[3].ending.lines >= 5);
}
