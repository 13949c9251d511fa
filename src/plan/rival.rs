//! Holds a plan to the pages that it was made from. Where a run that follows it ships worse ones, those come back.

use super::format::build::{Bill, Cause, Setback};
use super::format::{Plan, StoredEnding, StoredParagraph};
use crate::layout::rules::prices::PRICES;
use std::ops::Range;

/// Text that this run and the rival began on like pages. Either's pages for it fit between the other's for the rest.
#[derive(Debug, PartialEq)]
pub struct Round {
    pub paragraphs: Range<usize>,
    /// Its first page in each.
    pub own_page: i64,
    rival_page: i64,
    /// How many more page turns its floats need in this run.
    more_turns: i64,
    /// How this run's pages are worse, if they are.
    pub loss: Option<Cause>,
}

/// Sets a run's bills against the rival's.
///
/// Other words have another price, so unless `is_rough` a round whose wording has changed is lost by neither.
pub fn compare(rivals: &[Bill], bills: &[Bill], is_rough: bool) -> Vec<Round> {
    let (mut rounds, mut own_start, mut rival_start) = (Vec::<Round>::new(), 0, 0);
    for (index, bill) in bills.iter().enumerate() {
        let is_twin = |other: &Bill| other.paragraph == bill.paragraph;
        let twin = match bills.get(index + 1) {
            None => rivals.len().checked_sub(1),
            Some(next) => (rivals.iter().position(is_twin))
                .filter(|&twin| rivals.get(twin + 1).is_some_and(|other| begin_alike(next, other))),
        };
        let Some(twin) = twin.filter(|&twin| twin >= rival_start) else { continue };
        let (own, other) = (total(&bills[own_start..=index]), total(&rivals[rival_start..=twin]));
        let paragraphs = rounds.last().map_or(0, |last| last.paragraphs.end)..own.paragraph + 1;
        let is_comparable = own.paragraph == other.paragraph && (is_rough || own.wording == other.wording);
        let loss = if is_comparable { loss(&own, &other) } else { None };
        // A float before its text may well be nearer to it.
        let counts_turns = is_comparable && own.misplaced == other.misplaced;
        let more_turns = if counts_turns { i64::from(own.turns) - i64::from(other.turns) } else { 0 };
        rounds.push(Round { paragraphs, own_page: own.page, rival_page: other.page, more_turns, loss });
        (own_start, rival_start) = (index + 1, twin + 1);
    }
    // One round may pay for better pages with some page turns, but the book as a whole must not have more.
    if rounds.iter().filter(|round| round.loss.is_none()).map(|round| round.more_turns).sum::<i64>() > 0 {
        for round in rounds.iter_mut().filter(|round| round.more_turns > 0) {
            round.loss.get_or_insert(Cause::MoreTurns);
        }
    }
    rounds
}

fn begin_alike(one: &Bill, other: &Bill) -> bool {
    one.column == other.column && (!one.minds_side || (one.page - other.page) % 2 == 0)
}

/// One bill for passages that follow each other. There is at least one.
fn total(bills: &[Bill]) -> Bill {
    bills[1..].iter().fold(bills[0], |sum, bill| Bill {
        paragraph: bill.paragraph,
        wording: sum.wording.wrapping_add(bill.wording),
        price: sum.price + bill.price,
        turns: sum.turns.saturating_add(bill.turns),
        misplaced: sum.misplaced.saturating_add(bill.misplaced),
        crowded: sum.crowded.saturating_add(bill.crowded),
        lost_lines: sum.lost_lines.zip(bill.lost_lines).map(|(sum, more)| sum.saturating_add(more)),
        ..sum
    })
}

fn loss(own: &Bill, rival: &Bill) -> Option<Cause> {
    if own.misplaced > rival.misplaced {
        Some(Cause::Misplaced)
    } else if own.misplaced < rival.misplaced {
        None
    } else if own.crowded > rival.crowded || (rival.lost_lines.is_some() && own.lost_lines > rival.lost_lines) {
        Some(Cause::Crowded)
    } else if own.price > rival.price + PRICES.plan.least_gain {
        Some(Cause::Dearer)
    } else {
        None
    }
}

/// Gives the rounds that were lost the `rival` run's pages. `pages` repeats this run's.
pub fn take_back(pages: &mut Plan, rival: &Plan, rounds: &[Round]) -> Vec<Setback> {
    let (own_endings, mut setbacks) = (std::mem::take(&mut pages.endings), Vec::new());
    // By how many pages the round begins later than it did in this run, and than in the rival.
    let (mut own_shift, mut rival_shift) = (0, 0);
    for (index, round) in rounds.iter().enumerate() {
        let (is_lost, start) = (round.loss.is_some(), pages.endings.len());
        let shift = if is_lost { rival_shift } else { own_shift };
        let endings = if is_lost { &rival.endings } else { &own_endings };
        let inside = endings.iter().filter(|it| round.paragraphs.contains(&it.paragraph));
        pages.endings.extend(inside.map(|it| StoredEnding { page: it.page + shift, ..*it }));
        for index in round.paragraphs.clone() {
            let paragraph = &mut pages.paragraphs[index];
            if is_lost {
                let StoredParagraph { free, chosen, floats, .. } = rival.paragraphs[index].clone();
                (paragraph.free, paragraph.chosen, paragraph.floats) = (free, chosen, floats);
            }
            paragraph.floats.iter_mut().filter_map(|it| it.placement.as_mut()).for_each(|it| it.page += shift);
        }
        let last = pages.endings.last().map_or(0, |it| it.page);
        if let (Some(cause), Some(first)) = (round.loss, pages.endings.get(start)) {
            setbacks.push(Setback { first: first.page, last, cause });
        }
        if let Some(next) = rounds.get(index + 1) {
            let page = if is_lost { next.rival_page } else { next.own_page };
            // Pages that are numbered anew do not move.
            let page = if page + shift < last { page } else { page + shift };
            (own_shift, rival_shift) = (page - next.own_page, page - next.rival_page);
        }
    }
    setbacks
}

#[cfg(test)]
mod tests;
