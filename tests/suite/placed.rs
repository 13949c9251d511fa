//! Pages on which LaTeX has placed floats, margin notes and footnotes.

use crate::support::pdf::Word;
use crate::support::prose::{GROWS, fillers, rigid};
use crate::support::sweep::{Faults, Sweep, Writer};
use crate::support::tex::{Doc, Format, Run};

/// The words that start with this letter and a number, with their pages, in the order of the numbers.
fn marked(run: &Run, letter: char) -> Vec<(usize, Word)> {
    let words =
        run.words().into_iter().enumerate().flat_map(|(page, words)| words.into_iter().map(move |it| (page, it)));
    let number = |word: &Word| word.text.strip_prefix(letter)?.parse::<u32>().ok();
    let mut words: Vec<_> = words.filter(|(_, word)| number(word).is_some()).collect();
    words.sort_by_key(|(_, word)| number(word));
    words
}

#[test]
fn a_paragraph_with_margin_notes_is_rebroken_and_each_note_stays_beside_its_word() {
    // Footnotes before a margin note are moved by LaTeX, and one at a paragraph's end stands between two paragraphs.
    let templates = [
        r"<+><25> \hbox{W@}\marginpar{N@} <+><30> \hbox{W@}\marginpar{N@} <20>.",
        r"<+><70> \hbox{a W@}\marginpar{N@}",
        r"<+><20>\footnote{<^2>} <20> \hbox{W@}\marginpar{N@} <30>.",
    ];
    for (index, template) in templates.into_iter().enumerate() {
        let sweep = Sweep::latex("", template);
        let run = if index < 2 { sweep } else { sweep.always_full().spaced() }.check().ours;
        for ((page, word), (its_page, note)) in marked(&run, 'W').iter().zip(marked(&run, 'N')) {
            assert!(*page == its_page && (word.bottom - note.bottom).abs() < 0.05, "{word:?} and {note:?}");
        }
    }
}

#[test]
fn a_line_at_the_foot_keeps_both_of_its_margin_notes() {
    // The Tufte classes make each of their notes in two parts.
    let lines = r"a line\hfil\break a line\hfil\break W1\marginpar{}\marginpar{N1} a line\hfil\break ";
    for options in ["", "plan", "floats"] {
        let doc = Doc::new(Format::Latex, [fillers(13), vec![lines.to_owned() + &rigid(6)]].concat().join("\n\n"));
        let run = doc.options(options).runs(2);
        assert_eq!([marked(&run, 'W')[0].0, marked(&run, 'N')[0].0], [0, 0], "{options}");
    }
}

#[test]
fn no_repair_runs_margin_notes_together() {
    let template = r"<*2|<+><32> \hbox{W@}\marginpar{N@\\ A\\ B} *><9>.";
    let run = Sweep::latex("", template).faults(Faults::Fewer).excusing("Marginpar on page").check().ours;
    for pair in marked(&run, 'N').windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        assert!(pair[1].1.bottom - pair[0].1.bottom > 35.0, "{pair:?}");
    }
}

#[test]
fn an_orphan_with_a_margin_note_leaves_with_it() {
    let last = format!(r"W1 \marginpar{{N1}} {}", rigid(6));
    let doc = Doc::new(Format::Latex, [vec![GROWS.to_owned()], fillers(9), vec![last]].concat().join("\n\n"));
    let pages = |run: Run| [marked(&run, 'W')[0].0, marked(&run, 'N')[0].0];
    assert_eq!([pages(doc.bare().run()), pages(doc.run())], [[0, 0], [1, 1]]);
}

#[test]
fn a_margin_note_does_not_excuse_a_forbidden_orphan() {
    let last = format!(r"W1 \marginpar{{N1}} {}", rigid(6));
    let doc = Doc::new(Format::Latex, [fillers(15), vec![last]].concat().join("\n\n")).preamble(r"\clubpenalty=10000 ");
    assert_eq!(marked(&doc.run(), 'W')[0].0, 1);
}

#[test]
fn a_paragraph_with_a_float_is_rebroken_and_no_float_comes_before_its_call() {
    for place in ["t", "b", "h"] {
        let template = format!(r"<+><35> \hbox{{W@}}\begin{{figure}}[{place}]\centering F@\end{{figure}} <40>.");
        let run = Sweep::latex("", &template).always_full().spaced().check().ours;
        let (calls, floats) = (marked(&run, 'W'), marked(&run, 'F'));
        assert!(floats.len() == 32 && calls.iter().zip(floats).all(|(call, float)| call.0 <= float.0), "{place}");
    }
}

#[test]
fn texs_own_break_above_a_placed_floats_call_is_not_taken() {
    // The float fits, and then the break that the author encourages above its call is TeX's best.
    let call = r"\penalty-500 W1 a line.\begin{figure}[t]F1\end{figure}".to_owned();
    let doc = Doc::new(Format::Latex, [fillers(11), vec![call], fillers(9)].concat().join("\n\n"));
    let doc = doc.opening(r"\parskip=0pt plus3pt ");
    let pages = |run: Run| [marked(&run, 'W')[0].0, marked(&run, 'F')[0].0];
    assert_eq!([pages(doc.bare().run()), pages(doc.run())], [[1, 0], [0, 0]]);
}

#[test]
fn the_glue_below_a_float_shrinks_to_take_in_a_widow() {
    // With the float in place, the page lacks three points for its fourteenth line.
    let float = r"\begin{figure}[t]\hrule height7pt\end{figure}".to_owned();
    let doc = Doc::new(Format::Latex, [vec![float], fillers(11), vec![rigid(3)], fillers(3)].concat().join("\n\n"));
    let lines = |run: Run| (run.columns()[0].lines.len(), run.log.contains("Overfull"));
    let rigid_glue = doc.preamble(r"\textfloatsep=20pt ");
    assert_eq!(
        [doc.bare(), doc.clone(), rigid_glue].map(|doc| lines(doc.run())),
        [(13, false), (14, false), (13, false)]
    );
}

#[test]
fn no_page_overflows_for_what_the_output_routine_adds() {
    // Neither the AMS classes' footnote rule nor the last line's depth above a float is in the page builder's sums.
    let additions = [
        (r"\def\footnoterule{\hrule\kern6pt}", r"\footnote{<^3>}"),
        (r"\textfloatsep=12pt ", r"\begin{figure}[b]\hrule height12pt\end{figure}"),
    ];
    for (preamble, addition) in additions {
        let page = |shift| {
            let deep = r"deep\vrule depth4pt width0pt\ line";
            let widow = format!(r"{deep}\hfil\break {deep}\hfil\break {deep}");
            format!(
                r"\vspace*{{{shift}pt}}a line{addition}.\par <*9|a line.\par *>{widow}\par <*3|a line.\par *>\clearpage "
            )
        };
        let body = Writer::new(1).write(&(0..48).map(page).collect::<String>());
        let doc = Doc::new(Format::Latex, body).preamble(preamble).ragged().opening(r"\parskip=1pt minus1pt ");
        let overfull = |run: &Run| run.log.matches("Overfull \\vbox").count();
        let ours = doc.run();
        assert!(ours.repaired() >= 5 && overfull(&ours) <= overfull(&doc.bare().run()), "{preamble}");
    }
}
