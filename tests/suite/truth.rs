//! Every rule that gives way is reported, with its page, a real source line and the real reason.

use crate::support::prose::{Prose, SHRINKS, book, fillers, orphan_page, rigid};
use crate::support::tex::{Doc, Format, LINES, Run};
use lua_widow_control::report::{Break, Fault};

fn left(run: &Run, fault: Fault) -> Break {
    let mut breaks = run.report().breaks.into_iter();
    breaks.find(|entry| entry.remaining.contains(&fault)).unwrap_or_else(|| panic!("no {fault}: {:?}", run.summary()))
}

in_each_format! {
    fn a_last_page_that_stays_short_is_reported(format) {
        let text = [fillers(2 * LINES + 2), vec![format.new_page().into()], fillers(3)].concat();
        let run = Doc::new(format, text.join("\n\n")).options("lastpagelines=5,report").settle();
        assert_eq!((run.columns()[2].lines.len(), run.reported(Fault::ShortLastPage)), (2, vec![3]));
        assert!(run.summary().unwrap().contains("1 left; see page 3"));
    }
}

#[test]
fn last_columns_that_stay_uneven_are_reported() {
    let body = format!("{}\n\n\\noindent\\rule{{1pt}}{{150pt}}", fillers(2).join("\n\n"));
    let doc = Doc::new(Format::Latex, format!("{}\n\n{body}", fillers(2 * LINES + 3).join("\n\n")));
    let run = doc.class("[twocolumn]{article}").options("balance,report").settle();
    assert_eq!(run.reported(Fault::Unbalanced), [2]);
}

#[test]
fn a_page_that_a_repair_leaves_short_is_reported() {
    let doc = Doc::of(Format::Plain, &[fillers(LINES - 2), vec![rigid(3)], fillers(3)].concat()).ragged();
    let run = doc.options("widowpenalty=1,orphanpenalty=1,report").run();
    assert_eq!((run.columns()[0].lines.len(), run.reported(Fault::Short)), (LINES - 2, vec![1]));
    assert!(left(&run, Fault::Short).reason.unwrap().contains("to avoid a worse fault"));
}

#[test]
fn a_gap_above_a_tall_display_names_the_display() {
    let body = format!("{}\n\n{} \\[\\rule{{4cm}}{{120pt}}\\] and so on.", fillers(7).join("\n\n"), rigid(4));
    let entry = left(&Doc::new(Format::Latex, body).ragged().options("report").run(), Fault::Short);
    assert!(entry.reason.unwrap().contains("the display that follows is 12"));
    assert!(entry.advice.unwrap().contains("make it smaller") && entry.source.line > 4);
}

#[test]
fn margin_notes_that_leave_the_paper_or_overlap_are_reported_and_others_are_not() {
    let page = |lines: usize, code: &str| format!("{}{code}\n\n{}\\clearpage ", fillers(lines).join("\n\n"), rigid(2));
    let note = |lines: usize| vec!["NOTE"; lines].join(r"\\");
    let beside = |lines| format!(r"\marginnote{{{}}}", note(lines));
    let body = [
        page(3, &format!(r"\marginpar{{{}}}", note(4))),
        page(13, &format!(r"\marginpar{{{}}}", note(12))),
        page(3, &format!("{}\n\na line.{}", beside(4), beside(4))),
        // The box of this picture reaches into the note below it, but its ink does not.
        page(
            3,
            &format!(r"\marginpar{{\rule[30pt]{{9pt}}{{30pt}}\par\vspace{{-25pt}}\parbox{{40pt}}{{{}}}}}", note(2)),
        ),
    ];
    let run = Doc::new(Format::Latex, body.concat()).preamble(r"\usepackage{marginnote}").options("report").runs(2);
    assert_eq!([Fault::MarginOffPaper, Fault::MarginOverlap].map(|fault| run.reported(fault)), [[2], [3]]);
}

#[test]
fn a_page_is_named_by_its_printed_number_alone() {
    let doc = Doc::of(Format::Latex, &[fillers(LINES - 1), vec![rigid(4)]].concat()).options("report");
    let run = doc.preamble(r"\renewcommand\thepage{\textbf{\Roman{page}}}").run();
    assert_eq!(left(&run, Fault::Orphan).page, "I");
}

#[test]
fn a_cut_between_columns_of_notes_is_no_fault_of_the_text() {
    let mut prose = Prose::new(3);
    let notes = Vec::from_iter((0..3).map(|_| format!(r"\footnote{{{}}}", prose.words(12).to_uppercase())));
    let doc = Doc::new(Format::Latex, format!("a line.{}\n\na line.", notes.concat()));
    let run = doc.preamble(r"\usepackage{dblfnote}\DFNalwaysdouble").options("report").run();
    let is_cut =
        run.words()[0].iter().filter(|word| word.text.chars().all(char::is_uppercase)).any(|it| it.left > 230.0);
    assert!(is_cut && [Fault::Widow, Fault::Orphan, Fault::Hyphen].iter().all(|&it| run.reported(it).is_empty()));
}

#[test]
fn pages_are_repaired_under_nobottomtitles_and_after_afterpage() {
    let titles = (r"\usepackage[nobottomtitles*]{titlesec}", "\\subsection*{PART}");
    let plates = (r"\usepackage{afterpage}", r"\afterpage{\noindent\fbox{PLATE\rule{0pt}{24pt}}\par}");
    for (preamble, code) in [titles, plates] {
        let with_code = |(index, text): (usize, String)| if index % 4 == 1 { format!("{code}{text}") } else { text };
        let body = Vec::from_iter(book(7, 80).into_iter().enumerate().map(with_code)).join("\n\n");
        let doc = Doc::new(Format::Latex, body).preamble(preamble).ragged().at_any_cost();
        let lone = |run: &Run| crate::support::lone::lone_lines(&run.columns()).len();
        let ours = doc.options("widowpenalty=1,orphanpenalty=1,brokenpenalty=1").run();
        let bare = doc.bare().preamble(r"\widowpenalty=1 \clubpenalty=1 \brokenpenalty=1").run();
        assert!(lone(&bare) > 3 && lone(&ours) == 0 && ours.warnings().is_empty(), "{code}: {:?}", ours.warnings());
    }
}

/// jlreq does so to every line.
#[test]
fn a_paragraph_whose_lines_a_package_has_set_anew_is_repaired() {
    let repack = r"\directlua{luatexbase.add_to_callback('post_linebreak_filter', function(head)
        for line in node.traverse_id(node.id('hlist'), head) do line.glue_set = 0.9 * line.glue_set end
        return true end, 'repack')}";
    let doc = Doc::of(Format::Latex, &orphan_page(SHRINKS)).preamble(repack);
    assert_eq!([doc.bare().run().verdict().lone(), doc.run().verdict().lone()], [1, 0]);
}
