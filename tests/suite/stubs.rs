//! The key `minlastline`.

use crate::support::installed::lwc;
use crate::support::mixture;
use crate::support::pdf::{Line, output};
use crate::support::prose::{SHRINKS, book};
use crate::support::tex::{Doc, Format, Run};
use lua_widow_control::report::Fault;

const KEY: &str = r"minlastline=0.15\hsize,report";
/// That length in the PDF's points.
const LEAST: f64 = 0.15 * 260.0 * 72.0 / 72.27;

/// The page of each last line that is narrower than `least`, in a text whose paragraphs end at its full stops.
fn stubs(run: &Run, least: f64) -> Vec<u32> {
    let columns = run.columns();
    let lines: Vec<(usize, &Line)> =
        columns.iter().flat_map(|it| it.lines.iter().map(|line| (it.page, line))).collect();
    let is_stub = |pair: &&[(usize, &Line)]| {
        let (above, last) = (pair[0].1, pair[1].1);
        let width = last.words[last.words.len() - 1].right - last.words[0].left;
        !above.text().ends_with('.') && last.text().ends_with('.') && width < least
    };
    lines.windows(2).filter(is_stub).map(|pair| pair[1].0 as u32).collect()
}

fn listed(run: &Run) -> Vec<u32> {
    run.report().stubs.iter().map(|stub| stub.physical_page).collect()
}

in_each_format! {
    fn most_stubs_go_unseen_and_the_rest_are_reported(format) {
        let doc = Doc::of(format, &book(21, 260)).ragged();
        // With no faults to repair, every new line is one that the key has made.
        let alone = |keys: &str| doc.options(&format!("widowpenalty=0,orphanpenalty=0,brokenpenalty=0,fill=false,{keys}")).run();
        let (before, run) = (alone("report"), alone(KEY));
        let (old, left) = (stubs(&before, LEAST), stubs(&run, LEAST));
        assert!(old.len() >= 15 && left.len() <= old.len() / 2 && !left.is_empty(), "{old:?} {left:?}");
        assert_eq!(listed(&run), left);
        assert!(listed(&before).is_empty() && !before.summary().unwrap().contains("stub"));

        let (report, new, old) = (run.report(), run.verdict(), before.verdict());
        assert!(new.loose <= old.loose && new.gappy <= old.gappy, "{} loose lines, against {}", new.loose, old.loose);
        assert!(run.summary().unwrap().ends_with(&format!("{} stubs removed, {} left.", report.stubs_removed.len(), left.len())));
        assert_eq!(run.log.matches(": stub last line at doc.tex:").count(), left.len());
        assert!(report.stubs.iter().all(|stub| stub.area.is_some_and(|area| area.page == stub.physical_page)));
    }

    fn a_plan_builds_on_the_new_last_lines(format) {
        let doc = Doc::of(format, &book(21, 160)).at_any_cost().options(&format!("{KEY},plan"));
        let folder = tempfile::tempdir().unwrap();
        assert!(doc.run_in(folder.path()).log.contains("Rerun"));
        let run = doc.run_in(folder.path());
        let (left, report) = (stubs(&run, LEAST), run.report());
        assert!(!run.log.contains("Rerun") && run.verdict().lone() == 0 && !report.planned.is_empty());
        assert!(listed(&run) == left && report.stubs_removed.len() > left.len());
    }
}

#[test]
fn lines_that_are_meant_to_be_short_stay_and_are_not_listed() {
    let text = SHRINKS.trim_end_matches('.');
    let changes = |body: String| {
        let report = Doc::new(Format::Latex, body).options(r"minlastline=0.3\hsize,report").run().report();
        (report.stubs_removed.len(), report.stubs.len())
    };
    assert_eq!(changes(format!("{text}.")), (1, 0));
    let meant = [
        format!(r"{text}\\ so."),
        format!(r"{text} \[x\]"),
        format!(r"\lwcdisable {text}.\par\lwcenable"),
        format!(r"\noindent\parbox{{\hsize}}{{\hspace*{{15pt}}{text}.}}"),
        format!(r"{{\interlinepenalty=10000 {text}.\par}}"),
        "so.".to_owned(),
    ];
    assert_eq!(changes(meant.join("\n\n")), (0, 0));
    assert_eq!(changes(format!(r"\looseness=1 \tolerance=100 {text}.")).0, 0);
}

#[test]
fn the_length_is_fixed_or_follows_the_paragraph() {
    let quoted = format!(r"\begin{{quote}}{}\end{{quote}}", book(21, 120).join("\n\n"));
    let doc = Doc::new(Format::Latex, quoted).ragged().preamble(r"\sloppy");
    // The quotation's lines are 210 points wide.
    for (length, points) in
        [(r"0.2\hsize", 52.0), (r"{0,2\linewidth}", 42.0), ("3em", 30.0), (r"0.1\textwidth+4pt", 30.0)]
    {
        let run = doc.options(&format!("report,minlastline={length}")).run();
        assert_eq!(listed(&run), stubs(&run, points * 72.0 / 72.27), "{length}");
        assert!(run.report().stubs_removed.len() >= 3, "{length}");
    }
    for bad in ["-1pt", r"1.5\hsize", "short"] {
        let run = Doc::new(Format::Latex, "x").options(&format!("minlastline={bad}")).attempt();
        assert!(run.errors().contains("for the key 'minlastline'. It takes a length"), "{}", run.errors());
    }
}

#[test]
fn the_check_and_the_proof_page_name_what_is_left() {
    let run = Doc::of(Format::Plain, &book(21, 260)).ragged().at_any_cost().options(KEY).run();
    let (check, left) = (lwc().arg("check").arg(&run.stem).output().unwrap(), listed(&run).len());
    let said = String::from_utf8_lossy(&check.stdout);
    assert!(left > 0 && check.status.code() == Some(1) && said.matches(": stub last line on page ").count() == left);
    output(lwc().arg("report").arg(&run.stem));
    assert_eq!(std::fs::read_to_string(run.file("lwc.html")).unwrap().matches("<b>stub last line</b>").count(), left);
}

#[test]
fn notes_links_floats_and_columns_come_through_whole() {
    for (seed, around) in
        [(0, ["", ""]), (1, ["", ""]), (3, [r"\begin{multicols}{2}\sloppy\tiny ", r"\end{multicols}"])]
    {
        let sweep = mixture::sweep(KEY, r"\usepackage{multicol}\maxdepth=0pt");
        let text = if around[0].is_empty() { mixture::document(seed) } else { book(seed, 200).join("\n\n") };
        let report = sweep.compare(&around.join(&text)).ours.report();
        assert!(report.stubs_removed.len() >= 3, "seed {seed}");
    }
}

#[test]
fn no_margin_note_is_pushed_onto_another_or_past_its_paragraph() {
    let note = |lines| format!(r"\marginnote{{{}}}", vec!["NOTE"; lines].join(r"\\"));
    let lines_of = |text: String| {
        let doc = Doc::new(Format::Latex, text + "\n\n").preamble(r"\usepackage{marginnote}");
        let run = doc.options(r"minlastline=0.4\hsize,report").runs(2);
        assert!(run.reported(Fault::MarginOverlap).is_empty());
        run.report().depths[0].lines[0]
    };
    let with_first = |lines| SHRINKS.replacen("river", &format!("river{}", note(lines)), 1);
    assert_eq!(lines_of(with_first(4) + &note(1)), 5);
    assert_eq!([lines_of(with_first(5) + &note(1)), lines_of(with_first(6))], [6, 6]);
}
