use super::*;
use crate::layout::model::item::{Glue, Role, Slug};
use crate::layout::sample::{self, RULES, paragraph};

/// The blocks of paragraphs with so many lines. Each pair of them is one paragraph and the glue below it.
fn text(lengths: &[usize]) -> Vec<Block> {
    (1..).zip(lengths).flat_map(|(id, &lines)| paragraph(id, lines, &[])).collect()
}

/// On a page of eight lines.
fn own(blocks: &[Block]) -> OwnBreak {
    OwnBreak::new(blocks, sample::frame(8), RULES).unwrap()
}

fn ending_after(blocks: &[Block], frame: Frame, lines: u32) -> Repair {
    let mut found = None;
    Page::new(blocks, frame, RULES).search(|reached| {
        if reached.at.above.lines == lines {
            found = Some(reached.ending());
        }
    });
    Repair::none(found.unwrap())
}

#[test]
fn tex_is_steered_only_to_a_break_that_it_would_not_take() {
    let blocks = text(&[4, 8]);
    let baseline = own(&blocks).baseline();
    let [full, short] = [8, 7].map(|lines| ending_after(&blocks, sample::frame(8), lines));
    assert_eq!(baseline.force(&blocks, &full), None);
    let force = baseline.force(&blocks, &short).unwrap();
    // The pad takes up the missing line, below the depth of the last.
    assert_eq!(force, Force { position: short.ending.position, pad: Some(10 * POINT) });
    assert_eq!(baseline.moved_lines(&blocks, &short), [203]);
}

#[test]
fn a_page_runs_long_with_the_one_it_faces_and_tex_is_lent_the_line() {
    let blocks = text(&[4, 8]);
    let baseline = own(&blocks).facing(&blocks, 1);
    let repair = Repair::none(baseline.ending().clone());
    assert_eq!((repair.ending.lines, baseline.as_planned(repair.ending.clone()).offset), (9, 1));
    assert_eq!(baseline.force(&blocks, &repair).unwrap().pad, Some(-14 * POINT));
}

#[test]
fn a_page_keeps_its_length_rather_than_lose_a_float_to_match_another() {
    let mut blocks = text(&[8, 4]);
    blocks[0].variants[0].items.push(Item::Anchor(Placed::Float));
    let baseline = own(&blocks).facing(&blocks, -1);
    assert_eq!((baseline.ending().lines, baseline.as_planned(baseline.ending().clone()).offset), (8, 0));
}

#[test]
fn a_break_is_foreseen_past_a_call_but_tex_still_fires_at_it() {
    let mut blocks = text(&[4, 8]);
    let empty = Item::Slug(Slug::new(0, 0, None, Role::Rider));
    blocks[1].variants[0].items.splice(0..0, [Item::Penalty(-10004), empty, Item::Penalty(-10003)]);
    let at_call = own(&blocks);
    assert_eq!(at_call.ending().lines, 4);
    let baseline = at_call.past_calls(&blocks).unwrap().baseline();
    assert_eq!((baseline.ending().lines, baseline.ending().calls), (8, 1));
    assert!(baseline.as_planned(baseline.ending().clone()).is_ahead);
    assert!(baseline.force(&blocks, &Repair::none(baseline.ending().clone())).is_some());
}

/// Paragraphs of these lengths, on a page with much stretch whose last two follow a good place to break and a float.
fn with_float(lengths: &[usize]) -> Vec<Block> {
    let mut blocks = text(lengths);
    let stretch = Item::Glue(Glue { stretch: 100 * POINT, ..Glue::default() });
    blocks[1].variants[0].items.push(stretch);
    blocks[3].variants[0].items.insert(0, Item::Penalty(-500));
    blocks[4].variants[0].items.insert(1, Item::Anchor(Placed::Float));
    blocks
}

#[test]
fn a_break_below_a_float_that_is_placed_stands_in_for_texs_unless_its_faults_are_dearer() {
    let lines = |lengths: &[usize]| {
        let blocks = with_float(lengths);
        let baseline = own(&blocks).baseline();
        (baseline.ending().lines, baseline.below_floats(&blocks).ending().lines)
    };
    assert_eq!(lines(&[3, 3, 6]), (6, 8));
    // Below the float there is only room for an orphan.
    assert_eq!(lines(&[3, 4, 6]), (7, 7));
}

#[test]
fn a_page_that_tex_ends_early_has_the_fault_that_it_avoided() {
    let mut blocks = text(&[3, 4, 6]);
    blocks[1].variants[0].items.push(Item::Glue(Glue { stretch: 20 * POINT, ..Glue::default() }));
    blocks[4].variants[0].items[1] = Item::Penalty(150);
    let own = own(&blocks);
    assert!(own.ending().faults.is_empty() && own.baseline().latent_faults(&blocks).iter().eq([Fault::Orphan]));
    // Under the paper's rule the orphan is the break to beat.
    assert_eq!([true, false].map(|absorbs| own.planned(&blocks, 0, absorbs, false).ending().lines), [7, 8]);
}
