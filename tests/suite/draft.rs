//! Draft mode.

use crate::support::pdf::{self, Word};
use crate::support::prose::{GROWS, book, orphan_page};
use crate::support::tex::{Doc, Format, Run};

pub const RED: &str = "#e5001a";
pub const GREEN: &str = "#009940";
pub const BLUE: &str = "#1a4cff";

/// The letters on a page that have about this colour.
pub fn coloured(run: &Run, page: usize, colour: &str) -> String {
    let parts = |hex: &str| [1, 3, 5].map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap());
    let is_near = |other: &str| parts(other).iter().zip(parts(colour)).all(|(a, b)| a.abs_diff(b) <= 2);
    let spans = pdf::spans(&run.file("pdf")).into_iter().filter(|span| span.page == page && is_near(&span.colour));
    spans.map(|span| span.text).collect::<String>().replace([' ', '-', '.'], "")
}

fn costs(run: &Run) -> Vec<(usize, Word)> {
    let words = (1..).zip(run.words()).flat_map(|(page, words)| words.into_iter().map(move |word| (page, word)));
    words.filter(|(_, word)| word.text == "inf" || word.text.parse::<u64>().is_ok()).collect()
}

fn switch(format: Format, name: &str, on: bool) -> String {
    match format {
        Format::Plain | Format::Optex => format!("\\lwc{name} {}", u8::from(on)),
        Format::Latex => format!("\\lwcsetup{{{name}={on}}}"),
        Format::Context => format!("\\setuplwc[{name}={}]", if on { "start" } else { "stop" }),
    }
}

in_each_format! {
    fn colours_and_costs_show_what_happened(format) {
        let doc = Doc::of(format, &orphan_page(GROWS)).options("report");
        let run = doc.opening(&switch(format, "draft", true)).run();
        assert_eq!(coloured(&run, 1, GREEN), GROWS.replace([' ', '.'], ""));
        assert_eq!([coloured(&run, 2, BLUE), coloured(&run, 1, RED)], ["rigidline", ""]);
        let (_, first) = &costs(&run)[0];
        assert!((first.text.parse::<f64>().unwrap() - run.report().breaks[0].paragraphs[0].cost).abs() <= 1.0);
        let last_line = &run.columns()[0].lines[6];
        assert!((first.bottom - last_line.y()).abs() < 0.1 && (first.left - run.columns()[0].lines[1].right() - 10.0).abs() < 2.5);

        let only = |name| doc.opening(&switch(format, name, true)).run();
        let (colours, numbers) = (only("showcolours"), only("showcosts"));
        assert!(costs(&colours).is_empty() && !coloured(&colours, 1, GREEN).is_empty());
        assert!(costs(&numbers).len() == 11 && coloured(&numbers, 1, GREEN).is_empty());
    }

    fn draft_with_disable_only_detects(format) {
        let run = Doc::of(format, &orphan_page(GROWS)).options("draft, disable").run();
        assert_eq!((coloured(&run, 1, RED), run.verdict().orphans), ("rigidline".to_owned(), vec![1]));
        assert!(run.warnings()[0].contains("NOT removed on page 1: orphan") && costs(&run)[0].1.text != "inf");
    }

    fn draft_changes_no_break(format) {
        let doc = Doc::of(format, &book(1, 90));
        let texts = |run: Run| run.columns().iter().map(|it| it.lines.iter().map(|line| line.text()).collect()).collect::<Vec<Vec<_>>>();
        assert_eq!(texts(doc.options("draft,report").run()), texts(doc.run()));
    }

    fn the_offset_moves_costs_but_never_off_the_paper(format) {
        let doc = Doc::of(format, &orphan_page(GROWS)).options("showcosts");
        let first = |length: &str| {
            let set = match format {
                Format::Plain | Format::Optex => format!(r"\lwcdraftoffset={length}"),
                Format::Latex | Format::Context => format!(r"\lwcsetup{{draftoffset={length}}}"),
            };
            costs(&doc.opening(&set).run())[0].1.clone()
        };
        assert!((first("20pt").left - first("5pt").left - 14.94).abs() < 0.1);
        assert!((410.0..418.5).contains(&first("900pt").right));
    }
}

#[test]
fn costs_stand_in_the_outer_margin() {
    let doc = Doc::of(Format::Latex, &book(1, 30)).options("showcosts");
    assert!(
        costs(&doc.class("[twoside]{article}").run()).iter().all(|(page, word)| (word.right < 80.0) == (page % 2 == 0))
    );
    let run = doc.class("[twocolumn]{article}").preamble(r"\geometry{paperwidth=600pt,textwidth=500pt}").run();
    let (left, right): (Vec<_>, Vec<_>) = costs(&run).into_iter().partition(|(_, word)| word.left < 300.0);
    assert!(left.len() >= 8 && right.len() >= 8 && left.len() + right.len() == 30);
    assert!(
        left.iter().all(|(_, it)| it.left > 0.0 && it.right < 50.0)
            && right.iter().all(|(_, it)| it.left > 548.0 && it.right < 598.0)
    );
}

#[test]
fn colours_can_be_replaced_and_bad_ones_are_named() {
    let doc = Doc::of(Format::Latex, &orphan_page(GROWS)).options("showcolors");
    let run = doc.preamble(r"\directlua{lwc.colours.expanded = {1, 0, 1}}").run();
    assert!(!coloured(&run, 1, "#ff00ff").is_empty());
    let run = doc.preamble(r"\directlua{lwc.colours = {expanded = 'green'}}").run();
    assert!(run.warnings()[0].starts_with("lwc.colours has a bad entry 'expanded'") && run.verdict().faulty() == 0);
}
