//! What belongs together stays on one page: titles, labels, table heads, stanzas, lead-ins and scene breaks.

use crate::support::installed::lwc;
use crate::support::prose::{SHRINKS, fillers, rigid};
use crate::support::tex::{Doc, Format, LINES, Run};
use lua_widow_control::report::Fault;
use std::ops::RangeInclusive;

/// How many lines stand above the construct.
const POSITIONS: RangeInclusive<usize> = 8..=LINES;

/// The construct at each position, on ragged pages. `@` stands for the position.
fn slide(format: Format, construct: &str) -> Doc {
    slide_below(format, &fillers(6).join("\n\n"), construct)
}

/// The same on pages that begin with these six lines. A lesser fault is worth a re-break, but no short page.
fn slide_below(format: Format, top: &str, construct: &str) -> Doc {
    let at = |lines: usize| {
        let construct = construct.replace('@', &lines.to_string());
        format!(
            "{top}\n\n{}\n\n{construct}\n\n{}\n\n{}",
            fillers(lines - 6).join("\n\n"),
            fillers(3).join("\n\n"),
            format.new_page()
        )
    };
    Doc::new(format, Vec::from_iter(POSITIONS.map(at)).join("\n")).ragged().options("report")
}

/// The positions at which a page ends between the words that begin with these two letters.
fn parted(run: &Run, letters: &str) -> Vec<usize> {
    let pages = run.words();
    let page = |letter: char, position: usize| {
        let is_it = |text: &str| text.trim_end_matches([':', '.']) == format!("{letter}{position}");
        let page = pages.iter().position(|words| words.iter().any(|word| is_it(&word.text)));
        page.unwrap_or_else(|| panic!("{letter}{position} is lost"))
    };
    let [above, below] = [0, 1].map(|index| letters.chars().nth(index).unwrap());
    POSITIONS.filter(|&position| page(above, position) != page(below, position)).collect()
}

/// Fails unless TeX parts each of these pairs of words somewhere, and we part none.
fn assert_kept(doc: &Doc, pairs: &[&str]) {
    let (ours, bare) = (doc.settle(), doc.bare().preamble(r"\let\lwcscenebreak\par").run());
    for pair in pairs {
        assert!(!parted(&bare, pair).is_empty(), "TeX never parts {pair}");
        assert_eq!(parted(&ours, pair), [0; 0], "{pair}");
    }
    assert!(ours.warnings().is_empty(), "{:?}", ours.warnings());
}

const SCENES: &str = "A@ line.\n\nB@ line.\\lwcscenebreak\n\\vskip12pt\\noindent C@ line.\n\nD@ line.";

in_each_format! {
    fn a_scene_break_has_two_lines_on_each_side(format) {
        for options in ["report", "plan"] {
            assert_kept(&slide(format, SCENES).options(options), &["AB", "BC", "CD"]);
        }
    }

    fn a_line_that_ends_in_a_colon_stays_with_what_it_leads_in(format) {
        assert_kept(&slide_below(format, SHRINKS, "it leads to A@:\n\nB@ line."), &["AB"]);
    }

    fn a_scene_break_that_cannot_be_kept_is_reported_and_fails_the_check(format) {
        let text = [fillers(LINES), vec![format!("\\lwcscenebreak\\vskip12pt {}", rigid(4))]].concat();
        let run = Doc::new(format, text.join("\n\n")).options("report").run();
        assert_eq!(run.reported(Fault::SceneBreak), [1]);
        assert_eq!(lwc().arg("check").arg(&run.stem).output().unwrap().status.code(), Some(1));
    }
}

#[test]
fn an_ornament_between_scenes_is_no_line_of_text() {
    let scenes = "A@ line.\n\nB@ line.\n\n\\lwcscenebreak\\centerline{* S@ *}\nC@ line.\n\nD@ line.";
    assert_kept(&slide(Format::Plain, scenes), &["AB", "BS", "SC", "CD"]);
}

#[test]
fn a_widow_above_a_scene_break_is_both_faults() {
    let text = [fillers(LINES - 3), vec![rigid(4), format!("\\lwcscenebreak\\vskip12pt {}", rigid(4))]].concat();
    let run = Doc::new(Format::Plain, text.join("\n\n")).options("report").run();
    assert!(run.reported(Fault::Widow) == [1] && !run.reported(Fault::SceneBreak).is_empty());
}

#[test]
fn no_line_of_a_stanza_stands_alone() {
    let stanza = r"\begin{verse} A@ is a line\\ B@ is a line\\ C@ is a line\\ D@ is a line\end{verse}";
    for preamble in ["", r"\usepackage{verse}"] {
        let doc = slide(Format::Latex, stanza).preamble(preamble).preamble(r"\widowpenalty=1 \clubpenalty=1");
        assert_kept(&doc, &["AB", "CD"]);
    }
    let obeyed = "{\\obeylines A@ is a line\nB@ is a line\nC@ is a line\nD@ is a line\n}\\medskip";
    assert_kept(&slide(Format::Plain, &format!("\\medskip{obeyed}")), &["AB", "CD"]);
}

#[test]
fn a_title_or_a_label_stays_with_its_text() {
    let preamble = r"\usepackage{verse,amsthm}\newtheorem*{claim}{Claim}";
    for construct in [
        r"\begin{center}\bfseries A@\end{center}\begin{verse} B@ is a line\\ and a line\end{verse}",
        "\\medskip\\noindent\\textbf{A@}\n\nB@ line.\n\nand a line.",
        r"\begin{description}\item[A@]\leavevmode\begin{itemize}\item B@ line.\item a line.\end{itemize}\end{description}",
    ] {
        let doc = slide(Format::Latex, construct).preamble(preamble);
        let even = r"\makeatletter\@beginparpenalty=0 \@endparpenalty=0 \@itempenalty=0 \makeatother";
        assert_kept(&doc.preamble(even), &["AB"]);
    }
}

#[test]
fn a_heading_goes_over_with_its_longtable() {
    let table =
        r"\subsection*{A@}\begin{longtable}{ll}\hline head & head\\\hline\endhead B@ & 1\\ b & 2\\\end{longtable}";
    assert_kept(&slide(Format::Latex, table).preamble(r"\usepackage{longtable}"), &["AB"]);
}

#[test]
fn a_table_s_head_stays_with_a_row() {
    let table = r"\begin{longtable}{ll}\hline A@ & head\\\hline B@ & \rule[-20pt]{1pt}{1pt}\\ b & 2\\ c & 3\\\hline\end{longtable}";
    assert_kept(&slide(Format::Latex, table).preamble(r"\usepackage{longtable}"), &["AB"]);
}

#[test]
fn a_heading_with_a_margin_note_is_not_left_at_the_foot() {
    let section = format!("\\subsection*{{A@\\protect\\marginpar{{N}}}}\\special{{}}\nB@ {}", rigid(7));
    let preamble = r"\usepackage{titlesec}\titleformat{\subsection}[hang]{\bfseries}{}{0pt}{}";
    assert_kept(&slide(Format::Latex, &section).preamble(preamble), &["AB"]);
}

#[test]
fn a_rule_above_a_heading_stays_with_it() {
    let format = r"\usepackage{titlesec,xcolor}\titleformat{\subsection}{{\color{red}\hbox{\smash{A\n}\vrule height1pt}}\vspace{2mm}}{}{0pt}{}";
    let doc = slide(Format::Latex, &format!("\\def\\n{{@}}\\subsection*{{B@}}{}", rigid(7)));
    assert_kept(&doc.preamble(format), &["AB"]);
}

#[test]
fn a_plan_leaves_no_widow_on_a_page_that_a_display_makes_short_anyway() {
    // A paragraph of three lines has no break that leaves two on each side, and goes over whole.
    for (lines, on_page) in [(5, 11), (3, 8)] {
        let body = format!("{}\n\n{} \\[\\rule{{4cm}}{{90pt}}\\] and so on.", fillers(8).join("\n\n"), rigid(lines));
        let run = Doc::new(Format::Latex, body).options("floats,report").settle();
        assert_eq!((run.columns()[0].lines.len(), run.reported(Fault::Widow)), (on_page, vec![]));
    }
}

#[test]
fn margin_notes_do_not_hide_a_display_on_top() {
    let lead_in = r"as is shown here\marginpar{}\marginpar{NOTE} \[\rule{4cm}{20pt}\] and so on.";
    let doc = Doc::new(Format::Latex, format!("{}\n\n{lead_in}", fillers(LINES - 1).join("\n\n")));
    let run = doc.options("report").run();
    assert!(run.words()[0].iter().any(|word| word.text == "NOTE"));
    let marks = Vec::from_iter(run.report().lesser_marks.iter().map(|mark| (mark.kind, mark.physical_page)));
    assert_eq!(marks, [(Fault::DisplayOnTop, 1)]);
}

#[test]
fn a_short_item_is_not_left_alone() {
    let list = r"\begin{itemize}\item A@ line.\item B@ line.\item C@ line.\item D@ line.\end{itemize}";
    let even = r"\makeatletter\@beginparpenalty=0 \@endparpenalty=0 \@itempenalty=0 \makeatother";
    assert_kept(&slide_below(Format::Latex, SHRINKS, list).preamble(even), &["AB", "CD"]);
}

#[test]
fn a_lesser_mark_that_stays_is_listed_and_passes_the_check() {
    let text = [fillers(LINES - 1), vec!["it leads to this:".into(), rigid(4)]].concat();
    let run = Doc::of(Format::Plain, &text).options("report").run();
    let marks = Vec::from_iter(run.report().lesser_marks.iter().map(|mark| (mark.kind, mark.physical_page)));
    assert_eq!(marks, [(Fault::PartedLeadIn, 1)]);
    assert_eq!(run.summary(), Some("0 breaks repaired, 0 left; 1 lesser mark."));
    assert!(lwc().arg("check").arg(&run.stem).status().unwrap().success());
    assert!(lwc().arg("report").arg(&run.stem).output().unwrap().status.success());
    assert!(std::fs::read_to_string(run.file("lwc.html")).unwrap().contains("parted lead-in"));
}

#[test]
fn contents_that_end_a_page_between_two_chapters_strand_no_heading() {
    let entry = |level| format!(r"\csname l@{level}\endcsname{{an entry}}{{1}}");
    let chapters = [entry("section"), entry("subsection")].concat().repeat(30);
    let run = Doc::new(Format::Latex, chapters).class("{scrartcl}").options("report").ragged().run();
    assert!(run.words().len() > 3 && run.reported(Fault::StrandedHeading).is_empty(), "{:?}", run.warnings());
}
