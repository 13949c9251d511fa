use super::*;
use crate::layout::model::item::{Guard, Line};
use crate::layout::sample::{self, RULES};
use Fault::{Hyphen, NoteOrphan, NoteWidow, Orphan, Short, StrandedHeading, Widow};

fn line(number: u32, of: u32, hyphen: bool) -> Line {
    Line { number, of, hyphen, guard: sample::style().guard(), ..Line::default() }
}

fn below(line: &Line, since_heading: Option<u8>) -> Vec<Fault> {
    RULES.assess(&BreakFacts { above: Neighbour::Text(line), since_heading, ..BreakFacts::default() }).iter().collect()
}

#[test]
fn lone_lines_and_hyphens_are_faults_only_inside_a_paragraph() {
    let faults = [1, 2, 3, 4].map(|number| below(&line(number, 4, number % 2 == 0), None));
    assert_eq!(faults, [vec![Orphan], vec![Hyphen], vec![Widow], vec![]]);
    assert_eq!(below(&line(1, 2, true), None), [Widow, Orphan, Hyphen]);
}

#[test]
fn the_documents_penalties_can_waive_each_of_them() {
    assert_eq!(below(&Line { guard: Guard::default(), ..line(1, 2, true) }, Some(1)), []);
}

#[test]
fn a_heading_is_stranded_above_too_few_lines_unless_they_are_an_orphan() {
    assert_eq!(below(&line(1, 1, false), Some(1)), [StrandedHeading]);
    assert_eq!(below(&line(1, 4, false), Some(1)), [Orphan]);
    assert_eq!(below(&line(2, 4, false), Some(2)), []);
}

#[test]
fn a_split_note_has_lone_lines_but_no_hyphen() {
    let faults = RULES.assess(&BreakFacts { notes: line(1, 2, true).parting(), ..BreakFacts::default() });
    assert!(faults.iter().eq([NoteWidow, NoteOrphan]));
}

#[test]
fn a_ragged_page_is_short_by_two_lines_if_that_counts() {
    let is_short = |lacking, counts_short_pages| {
        let room = Room { is_ragged: true, lacking, ..Room::default() };
        Rules { counts_short_pages, ..RULES }.assess(&BreakFacts { room, ..BreakFacts::default() }).has(Short)
    };
    assert_eq!([is_short(1, true), is_short(2, true), is_short(2, false)], [false, true, false]);
}
