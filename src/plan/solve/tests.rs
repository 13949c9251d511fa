use super::*;
use crate::engine::paragraph::Rebroken;
use crate::layout::model::column::Column;
use crate::layout::model::galley::Block;
use crate::layout::model::item::{Item, Outline};
use crate::layout::model::style::Parts;
use crate::layout::sample::{self, RULES};
use crate::layout::strategy::baseline::OwnBreak;
use crate::plan::book::{BookParagraph, FilledColumn};
use crate::plan::floats::record::ColumnFloats;
use crate::plan::follow::Match;
use crate::plan::format::{StoredParagraph, StoredVariant};

/// A paragraph of so many lines, which can be made one line longer at a price of 1 or not.
type Text = (usize, bool);

/// A book as TeX alone sets it on pages of eight lines, of which so many are frozen.
fn book(chapters: &[&[Text]], frozen: usize) -> Book {
    let (mut book, mut id) = (Book::default(), 0);
    let outlines = |lines| vec![Outline { height: 7 << 16, depth: 2 << 16, ..Outline::default() }; lines];
    for &chapter in chapters {
        let mut blocks = Vec::new();
        for &(lines, can_grow) in chapter {
            id += 1;
            let longer = Rebroken { breaks: (1..=lines as u32).collect(), tracking: 0, published: 1.0, price: 1.0 };
            let variants = can_grow.then(|| StoredVariant::new(longer, &outlines(lines + 1))).into_iter().collect();
            let (stored, parts) = (
                StoredParagraph { variants, free: true, ..StoredParagraph::default() },
                Parts { outlines: outlines(lines), migrants: Vec::new() },
            );
            book.add_paragraph(
                BookParagraph::new(100 * id, stored, 0, sample::style(), parts),
                Match { index: None, is_same: false },
            );
            blocks.extend(sample::paragraph(id, lines, &[]));
        }
        let mut items = Vec::from_iter(sample::ended(blocks).iter().flat_map(Block::items).cloned());
        while let Some(first) = items.iter().position(|item| item.line().is_some()) {
            items.drain(..first);
            let (frame, page) = (sample::frame(8), book.columns().len() + 1);
            let own = OwnBreak::new(&[Block::new(items.clone())], frame, RULES).unwrap();
            let (ending, rest) = (own.ending().clone(), items.split_off(own.ending().position.item));
            let after =
                rest[..rest.iter().position(|item| matches!(item, Item::Slug(_))).map_or(0, |at| at + 1)].to_vec();
            let pinned = if page <= frozen { ending.tail.key() } else { None };
            let column = Column { frame, page: page as i64, number: 1, of: 1, pinned, ..Column::default() };
            let mut floats = ColumnFloats::default();
            (floats.bare, floats.text_height, floats.is_cleared) = (frame, frame.goal, ending.totals.is_forced());
            let end = own.baseline().as_planned(ending);
            let filled = FilledColumn::new(std::mem::replace(&mut items, rest), after, column, end);
            book.add_column(FilledColumn { floats, ..filled });
        }
    }
    book
}

/// Each ending's page, paragraph and line, and the paragraphs that are changed.
fn outline(plan: &Plan) -> (Vec<(i64, usize, u32)>, Vec<usize>) {
    let changed = (0..plan.paragraphs.len()).filter(|&index| plan.paragraphs[index].chosen.is_some());
    (plan.endings.iter().map(|it| (it.page, it.paragraph, it.line)).collect(), changed.collect())
}

/// TeX leaves a widow at the top of its third page, which only a change on the first can remove.
const WIDOWED: &[Text] = &[(3, true), (14, false), (3, false)];
const CLEAN: &[Text] = &[(4, true), (8, false)];

#[test]
fn a_chapter_with_a_fault_is_solved_anew_and_a_clean_one_is_repeated() {
    let Answer { plan, rival, .. } = next_plan(&book(&[WIDOWED, CLEAN], 0), None, RULES, Demands::default());
    assert_eq!(outline(&plan), (vec![(1, 1, 4), (2, 1, 12), (3, 2, 3), (4, 4, 4), (5, 4, 8)], vec![0]));
    assert!(rival.is_some() && plan.endings.iter().all(|ending| ending.severity == 0));
    assert!(plan.paragraphs.iter().map(|paragraph| paragraph.free).eq([false, false, false, true, true]));
    assert!(next_plan(&book(&[CLEAN, CLEAN], 0), None, RULES, Demands::default()).rival.is_none());
}

#[test]
fn the_plan_of_a_run_repeats_the_pages_and_their_faults() {
    let plan = as_set(&book(&[WIDOWED], 0), None, RULES);
    assert_eq!(outline(&plan), (vec![(1, 1, 5), (2, 1, 13), (3, 2, 3)], vec![]));
    assert_eq!(Vec::from_iter(plan.endings.iter().map(|ending| ending.severity)), [0, 3, 0]);
}

#[test]
fn a_frozen_page_keeps_its_break_and_its_paragraphs() {
    for floats in [None, Some(&FloatBook::default())] {
        let (endings, changed) = outline(&next_plan(&book(&[WIDOWED], 1), floats, RULES, Demands::default()).plan);
        assert_eq!((endings[0], changed), ((1, 1, 5), vec![]));
    }
}

#[test]
fn a_book_that_has_no_floats_gets_the_same_plan_under_their_key() {
    let book = book(&[WIDOWED, CLEAN, WIDOWED], 0);
    let [without, with] =
        [None, Some(&FloatBook::default())].map(|floats| next_plan(&book, floats, RULES, Demands::default()));
    assert!(without.rival.is_some() && without.plan == with.plan && without.setbacks == with.setbacks);
}

#[test]
fn a_book_without_pages_gets_an_empty_plan() {
    for floats in [None, Some(&FloatBook::default())] {
        assert_eq!(next_plan(&Book::default(), floats, RULES, Demands::default()), Answer::default());
    }
}
