//! Paragraphs whose parameters are frozen in their first node, and LuaMetaTeX's additions to line breaking.

use crate::support::prose::book;
use crate::support::sweep::{Faults, Own};
use crate::support::tex::Run;
use crate::{doc, sweep};

#[test]
fn parameters_that_end_before_their_paragraph_still_hold_for_it() {
    let swept = sweep("", r"{\hsize=200pt QQ <70> zz.}").check();
    let lines = Vec::from_iter(swept.ours.columns().into_iter().flat_map(|column| column.lines));
    let margin = lines.iter().map(|line| line.left()).fold(f64::MAX, f64::min);
    let mut is_inside = false;
    for line in lines {
        is_inside |= line.text().starts_with("QQ");
        assert!(!is_inside || line.right() < margin + 201.0, "'{}'", line.text());
        is_inside &= !line.text().ends_with("zz.");
    }
}

#[test]
fn a_paragraph_whose_frozen_margin_we_cannot_see_is_left_alone() {
    let template = r"{\rightskip=0pt plus40pt\relax <70>.}";
    sweep("", template).own(Own::Untouched).check();
}

#[test]
fn shapes_and_hanging_indents_are_kept() {
    for shape in [
        r"\hangindent=30pt \hangafter=2 ",
        r"\hangindent=-30pt \hangafter=-2 ",
        r"\parshape3 0pt 260pt 20pt 240pt 40pt 200pt ",
    ] {
        sweep("", &format!("{shape}<70>.")).check();
    }
}

#[test]
fn a_paragraph_may_have_no_indent_or_two() {
    for template in [r"\noindent <70>.", r"<30> \indent <40>."] {
        assert!(!sweep("", template).check().ours.log.contains("tex.linebreak"));
    }
}

#[test]
fn trial_breaks_say_nothing_in_the_log() {
    let run = doc(&book(1, 90)).options("plan").run();
    assert!(run.repaired() >= 5 && !run.log.contains("[looseness") && !run.log.contains("[linebreak"));
}

/// The engine breaks at penalties of its own making here, and a wrong guess at one would lose or repeat words.
#[test]
fn penalties_beside_short_words_cost_no_text() {
    let penalties = r"\orphanpenalty=-50 \ifdefined\toddlerpenalty\toddlerpenalty=-50 \fi";
    let doc = doc(&book(3, 200)).opening(penalties).at_any_cost();
    for options in ["", "plan"] {
        let run = doc.options(options).runs(2);
        assert!(run.changes() >= 5 && run.verdict().long.is_empty(), "{:?}", run.summary());
    }
}

#[test]
fn passes_of_the_authors_own_do_not_hinder_a_repair() {
    let passes = r"\parpasses 2 tolerance 50 next tolerance 400 emergencystretch 5pt\relax\linebreakpasses=1 ";
    sweep("", &format!("{passes}<70>.")).faults(Faults::Fewer).check();
}

#[test]
fn arrays_of_penalties_outlast_our_presets_and_widen_the_guard() {
    let arrays = r"\widowpenalties3 200 200 0 \clubpenalties3 200 200 0 \lwcsetup{balanced,default}";
    let verdict = doc(&book(1, 90)).opening(arrays).at_any_cost().run().verdict();
    let inside = Vec::from_iter(verdict.ends.iter().filter(|&&(paragraph, line)| line < verdict.lengths[paragraph]));
    let is_clear = |&&&(paragraph, line): &&&(usize, usize)| line >= 3 && verdict.lengths[paragraph] - line >= 3;
    assert!(inside.len() >= 8 && inside.iter().filter(is_clear).count() + 2 >= inside.len(), "{verdict:?}");
}

#[test]
fn a_break_at_a_dash_hinders_no_repair() {
    let run = doc(&Vec::from_iter(book(1, 80).iter().map(|text| text.replace("e ", "e—")))).run();
    assert!(run.changes() > 0 && !run.log.contains("left untouched"));
}

#[test]
fn a_hyphen_of_the_authors_or_the_fonts_own_leaves_the_foot_of_a_page() {
    let by_font = r#"\ctxlua{fonts.handlers.otf.addfeature{name="swap",type="substitution",data={[45]=61}}}
        \definefontfeature[swap][default][swap=yes]\definedfont[Serif*swap]"#;
    for setup in [r"\normalprehyphenchar=61 ", by_font] {
        let doc = doc(&book(1, 200)).opening(&format!(r"{setup}\pretolerance=-1 \hyphenpenalty=0 "));
        let hyphens = |run: &Run| {
            let columns = run.columns();
            columns.iter().filter(|it| it.lines.last().unwrap().text().ends_with(['=', '-', '\u{AD}'])).count()
        };
        let run = doc.run();
        let (bare, ours) = (hyphens(&doc.bare().run()), hyphens(&run));
        assert!(run.changes() > 0 && !run.log.contains("left untouched"), "{setup}");
        assert!(bare > 0 && ours == 0, "{setup}: {bare} and {ours}");
    }
}
