//! The keys `maxhyphens`, `maxstack` and `splitlastword`.

use crate::draft::{GREEN, RED, coloured};
use crate::support::installed::lwc;
use crate::support::marks::{ladders, paragraphs, split_last_words, stacks};
use crate::support::mixture;
use crate::support::pdf::{Line, output};
use crate::support::prose::{Prose, book};
use crate::support::tex::{Doc, Format, Run, sabotage};
use lua_widow_control::report::Fault;

type Count = fn(&[Vec<Line>]) -> usize;

/// Each key at its strictest, its kind of mark, and how to count that in a PDF.
const RULES: [(&str, Fault, Count); 3] = [
    ("maxhyphens=1", Fault::Ladder, |text| ladders(text, 2)),
    ("maxstack=1", Fault::Stack, |text| stacks(text, 2)),
    ("splitlastword=false", Fault::SplitLastWord, split_last_words),
];
const ALL: &str = "maxhyphens=1,maxstack=1,splitlastword=false";
/// TeX hyphenates freely, and has some choice.
const HYPHENS: &str =
    r"\pretolerance=-1 \tolerance=1000 \emergencystretch=2em \doublehyphendemerits=0 \finalhyphendemerits=0 ";

fn left(run: &Run, kind: Fault) -> usize {
    run.report().marks.iter().filter(|mark| mark.kind == kind).count()
}

in_each_format! {
    fn each_key_alone_removes_most_of_its_marks_and_lists_the_rest(format) {
        let doc = Doc::of(format, &book(5, 200)).ragged().opening(HYPHENS);
        let before = doc.with_only("").run();
        assert!(before.report().marks.is_empty() && before.report().mended.is_empty());
        for (key, kind, count) in RULES {
            let run = doc.with_only(key).run();
            let (old, new, report) = (paragraphs(&before), paragraphs(&run), run.report());
            assert!(count(&old) >= 4 && count(&new) <= count(&old) / 2, "{key}: {} of {}", count(&new), count(&old));
            assert_eq!((left(&run, kind), report.marks.len()), (count(&new), count(&new)), "{key}");
            assert_eq!(run.log.matches(&format!(": {kind} at doc.tex:")).count(), count(&new));

            // Only paragraphs with the mark have changed, each by one loose line at most for each mark.
            let texts = |lines: &[Line]| Vec::from_iter(lines.iter().map(Line::text));
            let changed = Vec::from_iter(old.iter().zip(&new).filter(|(a, b)| texts(a) != texts(b)).map(|(a, _)| a.clone()));
            assert!(changed.len() == report.mended.len() && changed.chunks(1).all(|it| count(it) > 0), "{key}");
            assert!(report.mended.iter().all(|it| it.removed == [kind] && it.tracking == 0 && it.area.is_some()));
            let (now, then) = (run.verdict(), before.verdict());
            assert!(now.gappy <= then.gappy && now.loose <= then.loose + changed.len() && now.off_grid.is_empty(), "{key}");
        }
    }

    fn the_rules_hold_in_notes(format) {
        let mut prose = Prose::new(8);
        let pages = (0..60).map(|_| format!("A{}{}", format.note(&format!("{HYPHENS}{}.", prose.words(70))), format.new_page()));
        let doc = Doc::new(format, Vec::from_iter(pages).join("\n\n")).opening(HYPHENS);
        let (before, run) = (doc.with_only("").run(), doc.with_only("maxhyphens=1").run());
        let [old, new] = [&before, &run].map(|run| ladders(&paragraphs(run), 2));
        assert!(old >= 4 && new <= old / 2 && left(&run, Fault::Ladder) == new, "{new} of {old}");
        assert!(run.report().mended.len() >= (old - new) / 2 && run.report().mended.iter().all(|it| it.area.is_some()));
        let letters = |run: &Run| paragraphs(run).concat().iter().map(Line::text).collect::<String>().replace([' ', '-'], "");
        assert_eq!(letters(&run), letters(&before));
    }

    fn page_repairs_and_plans_keep_to_the_rules(format) {
        let doc = Doc::of(format, &book(5, 100)).opening(HYPHENS);
        let mended = doc.with_only(ALL).run().report().marks.len();
        for run in [doc.options(&format!("report,{ALL}")).run(), doc.options(&format!("report,plan,{ALL}")).settle()] {
            let (text, report) = (paragraphs(&run), run.report());
            assert!(run.changes() > 5 && report.marks.len() <= mended + 3 && report.lesser_marks.len() < 10);
            assert_eq!(RULES.map(|(_, kind, _)| left(&run, kind)), RULES.map(|(.., count)| count(&text)));
        }
    }
}

/// Three lines that end in hyphens whatever is done, and a last one.
const LADDER: &str = r"up a-\hfil\break up b-\hfil\break up c-\hfil\break it goes.";

#[test]
fn a_mark_that_is_left_is_red_and_fails_the_check_once_its_key_is_on() {
    let doc = Doc::new(Format::Latex, LADDER);
    for keys in ["", "maxhyphens=3", "maxhyphens=2,maxhyphens=none", "maxhyphens=2,disable"] {
        let run = doc.with_only(&format!("showcolours,{keys}")).run();
        assert_eq!((run.check(), coloured(&run, 1, RED)), ((Some(0), String::new()), String::new()), "{keys}");
    }
    let run = doc.with_only("showcolours,maxhyphens=2").run();
    let (code, said) = run.check();
    assert!(
        code == Some(1) && said.starts_with("doc.tex:4: ladder of hyphens on page 1: ") && said.lines().count() == 1,
        "{said}"
    );
    assert_eq!((coloured(&run, 1, RED), coloured(&run, 1, GREEN)), ("upc".to_owned(), String::new()));
    assert!(run.summary().unwrap().ends_with("0 paragraphs mended, 1 mark left."));
    output(lwc().arg("report").arg(&run.stem));
    assert!(std::fs::read_to_string(run.file("lwc.html")).unwrap().contains("<b>ladder of hyphens</b> left"));
}

#[test]
fn a_box_that_is_never_shipped_is_not_reported() {
    let boxes = book(5, 60).iter().map(|text| format!(r"\setbox0\vbox{{{HYPHENS}{text}}}\box0")).collect::<String>();
    let mended = |body: &str| Doc::new(Format::Plain, format!("x{body}")).with_only(ALL).run().report().mended.len();
    assert!(mended(&format!(r"\par{boxes}")) > 3 && mended(&boxes.replace(r"\box0", "")) == 0);
}

#[test]
fn tex_s_own_counts_follow_the_new_lines() {
    // A display tells how wide TeX takes the last line above it to be.
    let probe = |text: &String| format!(r"{text}$$\wlog{{[\the\predisplaysize]}}$$");
    let body = Vec::from_iter(book(5, 80).iter().map(probe)).join("\n\n");
    let run = Doc::new(Format::Plain, body).opening(HYPHENS).narrow().with_only(&format!("{ALL},tracking=10")).run();
    assert!(run.report().mended.len() > 20 && run.report().mended.iter().any(|it| it.lines != 0));
    let told = run.log.lines().filter_map(|line| line.strip_prefix('[')?.strip_suffix("pt]"));
    let (told, text) = (Vec::from_iter(told), paragraphs(&run));
    assert_eq!(told.len(), text.len());
    for (size, lines) in told.iter().zip(&text) {
        // A line whose spaces are shrunk counts as infinitely wide. Two quads are added to any other.
        let (size, width) = (size.parse::<f64>().unwrap(), (lines[lines.len() - 1].right() - 72.0) * 72.27 / 72.0);
        assert!(size > 16000.0 || (size - 20.0 - width).abs() < 0.5, "{size} {width}");
    }
    let body = Vec::from_iter(
        book(5, 80).iter().map(|text| format!(r"{text}\par\count255=\prevgraf\wlog{{LINES \the\count255}}")),
    )
    .join("\n");
    let run = Doc::new(Format::Plain, body).opening(HYPHENS).narrow().with_only(&format!("{ALL},tracking=10")).run();
    let told = run.log.lines().filter_map(|line| line.strip_prefix("LINES ")?.parse::<usize>().ok());
    assert!(told.eq(paragraphs(&run).iter().map(Vec::len)));
}

#[test]
fn a_failure_leaves_tex_s_lines_and_its_warnings() {
    let doc = Doc::of(Format::Plain, &book(5, 40)).opening(r"\hsize=150pt ");
    let (before, run) =
        (doc.with_only("").run(), doc.with_only(&format!("{ALL},tracking=10")).opening(&sabotage("mend", false)).run());
    let overfull = |run: &Run| run.log.matches("Overfull \\hbox").count();
    assert!(run.words() == before.words() && !run.warnings().is_empty());
    assert!(overfull(&before) > 5 && overfull(&run) == overfull(&before));
}

#[test]
fn notes_links_floats_and_columns_come_through_whole() {
    for (seed, around) in
        [(0, ["", ""]), (2, ["", ""]), (3, [r"\begin{multicols}{2}\sloppy\tiny ", r"\end{multicols}"])]
    {
        let sweep = mixture::sweep(&format!("{ALL},tracking=10"), r"\usepackage{multicol}\maxdepth=0pt");
        let text = if around[0].is_empty() { mixture::document(seed) } else { book(seed, 200).join("\n\n") };
        assert!(sweep.compare(&around.join(&text)).ours.report().mended.len() >= 8, "seed {seed}");
    }
}
