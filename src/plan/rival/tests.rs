use super::*;
use crate::plan::other;

/// A passage of two paragraphs: its first page, how many pages it has, and their price.
type Passage = (i64, i64, f64);

fn bills(passages: &[Passage], minds_side: bool) -> Vec<Bill> {
    let bill = |(index, &(page, _, price)): (usize, &Passage)| Bill {
        paragraph: 2 * index + 1,
        page,
        price,
        minds_side,
        ..Bill::default()
    };
    passages.iter().enumerate().map(bill).collect()
}

/// Its pages all end at this line, which tells them from another run's.
fn set(passages: &[Passage], line: u32, free: bool) -> Plan {
    let endings = passages.iter().enumerate().flat_map(|(index, &(first, count, _))| {
        (first..first + count).map(move |page| StoredEnding {
            paragraph: 2 * index + 1,
            line,
            page,
            ..Default::default()
        })
    });
    let paragraphs = vec![StoredParagraph { free, ..StoredParagraph::default() }; 2 * passages.len()];
    Plan { endings: endings.collect(), paragraphs, ..Plan::default() }
}

/// Each page's number and whether it is the rival's, once the run has been compared with that.
fn outcome(rivals: &[Passage], own: &[Passage], minds_side: bool) -> Vec<(i64, bool)> {
    let (mut plan, rounds) = (set(own, 2, false), compare(&bills(rivals, minds_side), &bills(own, minds_side), false));
    // The rival's pages come back as they would from the file.
    let mut rival = plan.clone();
    other::restore(&mut rival, other::store(set(rivals, 1, true), &plan));
    let setbacks = take_back(&mut plan, &rival, &rounds);
    for ending in &plan.endings {
        let is_named = setbacks.iter().any(|it| (it.first..=it.last).contains(&ending.page));
        assert_eq!([plan.paragraphs[ending.paragraph].free, is_named], [ending.line == 1; 2]);
    }
    plan.endings.iter().map(|it| (it.page, it.line == 1)).collect()
}

#[test]
fn only_the_passage_that_is_dearer_is_taken_back_and_the_later_ones_move_with_it() {
    let (rivals, own) = ([(1, 2, 50.0), (3, 2, 50.0), (5, 1, 50.0)], [(1, 1, 9.0), (2, 1, 60.0), (3, 1, 9.0)]);
    assert_eq!(outcome(&rivals, &own, false), [(1, false), (2, true), (3, true), (4, false)]);
}

#[test]
fn passages_that_begin_on_other_sides_are_judged_together() {
    let rivals = [(1, 2, 50.0), (3, 1, 50.0)];
    assert_eq!(outcome(&rivals, &[(1, 1, 9.0), (2, 1, 60.0)], true), [(1, false), (2, false)]);
    assert_eq!(outcome(&rivals, &[(1, 1, 9.0), (2, 1, 95.0)], true), [(1, true), (2, true), (3, true)]);
}

#[test]
fn pages_that_are_numbered_anew_keep_their_numbers() {
    let (rivals, own) = ([(7, 2, 0.0), (1, 1, 50.0)], [(7, 1, 9.0), (1, 1, 9.0)]);
    assert_eq!(outcome(&rivals, &own, false), [(7, true), (8, true), (1, false)]);
}

#[test]
fn no_price_makes_up_for_a_misplaced_float_or_for_more_page_turns_in_the_book() {
    let losses = |own: [(u32, u32); 2]| {
        let bills = |price| bills(&[(1, 1, price), (2, 1, price)], false).into_iter();
        let rival = Vec::from_iter(bills(500.0).map(|it| Bill { turns: 2, ..it }));
        let own = Vec::from_iter(bills(0.0).zip(own).map(|(it, (turns, misplaced))| Bill { turns, misplaced, ..it }));
        Vec::from_iter(compare(&rival, &own, false).iter().map(|round| round.loss))
    };
    assert_eq!(losses([(3, 0), (1, 0)]), [None, None]);
    assert_eq!(losses([(4, 0), (1, 0)]), [Some(Cause::MoreTurns), None]);
    assert_eq!(losses([(2, 0), (0, 1)]), [None, Some(Cause::Misplaced)]);
}

#[test]
fn other_words_are_compared_only_roughly() {
    let rival = bills(&[(1, 1, 5.0)], false);
    let own = [Bill { wording: 1, price: 50.0, ..rival[0] }];
    assert_eq!([false, true].map(|is_rough| compare(&rival, &own, is_rough)[0].loss), [None, Some(Cause::Dearer)]);
}

#[test]
fn a_plan_may_have_more_turns_than_a_rival_that_put_a_float_before_its_text() {
    let loss = |misplaced| {
        compare(&[Bill { misplaced, ..Bill::default() }], &[Bill { turns: 1, ..Bill::default() }], false)[0].loss
    };
    assert_eq!([0, 1].map(loss), [Some(Cause::MoreTurns), None]);
}
