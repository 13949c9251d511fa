//! The key `floats` beside other packages, and in other classes.

use super::{BOOK, JOURNAL, assert_reported, improves};
use crate::support::figures::{Book, only};
use crate::support::pdf::{output, tagged_text};
use crate::support::tex::{Doc, Run};
use std::fs;
use std::process::Command;

/// Twenty-two floats. No class's limits allow the one in the middle its place.
fn mixture(seed: u64, has_wide: bool) -> Book {
    let mut book = Book::new(seed);
    book.mixture(11, has_wide).float("figure[b]", 260).mixture(10, has_wide);
    book
}

#[test]
fn labels_list_entries_and_link_targets_go_with_their_floats() {
    let book = mixture(1, false);
    let lists = r"\makeatletter\begingroup\def\@input#1{}\@starttoc{lof}\@starttoc{lot}\endgroup\makeatother";
    let doc = book.doc(BOOK).preamble(r"\usepackage{caption}\usepackage{hyperref}").opening(lists);
    let (run, floats) = improves(&book, &doc);
    let [aux, lof, lot] = ["aux", "lof", "lot"].map(|it| fs::read_to_string(run.file(it)).unwrap());
    let targets = output(Command::new("pdfinfo").arg("-dests").arg(run.file("pdf")));
    for (number, float) in (1..).zip(floats) {
        let label = Vec::from_iter(aux.lines().filter(|line| line.starts_with(&format!(r"\newlabel{{L{number}}}"))));
        let fields = Vec::from_iter(label[0].split("}{").map(|field| field.trim_end_matches('}')));
        assert!(label.len() == 1 && fields[2] == float.page.to_string(), "{label:?}");
        let is_entry =
            |line: &&str| line.contains(&format!("C{number}}}")) || line.contains(&format!(r"C{number}\relax"));
        let entry = Vec::from_iter(lof.lines().chain(lot.lines()).filter(is_entry));
        assert!(entry.len() == 1 && entry[0].contains(&format!("}}{{{}}}{{", float.page)), "{entry:?}");
        let target = targets.lines().find(|line| line.ends_with(&format!("\"{}\"", fields[4]))).unwrap();
        assert_eq!(target.split_whitespace().next(), Some(&*float.page.to_string()));
    }
}

#[test]
fn subfigures_and_the_styles_and_classes_of_float() {
    let mut book = Book::new(2);
    for number in 0..6 {
        let parts = r"\begin{subfigure}{.4\linewidth}\rule{9pt}{40pt}\caption{}\end{subfigure}".repeat(2);
        book.mixture(2, false).float("program", 40 + 30 * number);
        book.code(&format!(r"\begin{{figure}}{parts}\caption{{S{number}}}\end{{figure}}"));
    }
    let preamble = r"\usepackage{float,subcaption}\floatstyle{ruled}\newfloat{program}{tbp}{lop}\floatname{program}{PRO}
        \floatstyle{boxed}\restylefloat{table}\def\thesubfigure{\Alph{subfigure}}";
    let doc = book.text(9).doc(BOOK).preamble(preamble);
    let (run, _) = improves(&book, &doc);
    assert!((0..6).map(|number| only(&run.words(), 'S', number).0).is_sorted());
    assert_eq!(run.report().floats.len(), 24);
}

#[test]
fn memoir_and_koma_script() {
    for class in ["[10pt]{memoir}", "[10pt]{scrbook}", "[10pt,twoside,twocolumn]{scrartcl}", "[twocolumn]{memoir}"] {
        let book = mixture(3, class.contains("twocolumn"));
        let (run, floats) = improves(&book, &book.doc(class));
        assert_reported(&run, &floats);
    }
}

#[test]
fn tags_are_as_without_the_package() {
    let mut book = mixture(4, false);
    book.float_after("figure", 40, r"\lwcfloatat{0.5}", false).text(14);
    let doc = book.doc(BOOK).preamble(r"\providecommand\lwcfloatat[1]{}");
    let doc = Doc { class: format!(r"\DocumentMetadata{{testphase=phase-II}}{}", doc.class), ..doc };
    let tags = |run: &Run| tagged_text(&run.file("pdf"));
    // LaTeX needs a run of its own to learn that there are fewer pages.
    let run = doc.runs(3);
    assert!((book.floats(&run)[22].centre() - 0.5).abs() < 0.1 && !run.asks_for_rerun());
    assert!(tags(&run).contains("T23") && tags(&run) == tags(&doc.bare().runs(2)));
}

#[test]
fn notes_stay_with_their_words() {
    for class in [BOOK, JOURNAL] {
        let mut book = Book::new(5);
        for number in 1..=14 {
            let note = if number % 3 == 0 { r"\marginpar" } else { r"\footnote" };
            let call = format!(r"\nobreak~M{number} {note}{{N{number} A\endgraf B}}");
            book.text(1).append(&call).mixture(2, class == JOURNAL);
        }
        let (run, _) = improves(&book, &book.doc(class).preamble(r"\geometry{marginparwidth=25pt}"));
        let pages = run.words();
        assert!((1..=14).all(|number| only(&pages, 'M', number).0 == only(&pages, 'N', number).0));
    }
}

#[test]
fn pages_that_other_packages_make_stay_whole() {
    let parts = [
        (r"\usepackage{multicol}", [r"\begin{multicols}{2}\sloppy", r"\end{multicols}"]),
        (r"\usepackage{longtable}", [&format!(r"\begin{{longtable}}{{l}}{}\end{{longtable}}", r"A\\".repeat(50)), ""]),
        (r"\usepackage{afterpage}", [r"\afterpage{\clearpage}", ""]),
        (r"\usepackage{pdflscape}", [r"\begin{landscape}A\end{landscape}", ""]),
        ("", [r"\enlargethispage{12pt}\suppressfloats", ""]),
        ("", [r"\twocolumn\sloppy", r"\onecolumn"]),
    ];
    for (preamble, [begin, end]) in parts {
        let mut book = Book::new(6);
        book.mixture(7, false).code(begin).text(12).code(end).mixture(7, false);
        let run = book.doc(BOOK).preamble(preamble).settle();
        assert_eq!(book.floats(&run).len(), run.report().floats.len(), "{begin}");
    }
}

#[test]
fn an_output_routine_that_is_not_known_keeps_its_own_places() {
    let routine = r"\makeatletter\let\special@turn\@specialoutput\output{\ifnum\outputpenalty<-\@M \special@turn\else
        \@makecol\@opcol\@startcolumn\@whilesw\if@fcolmade\fi{\@opcol\@startcolumn}\fi
        \global\vsize\ifnum\outputpenalty>-\@Miv \@colroom\else\maxdimen\fi}\makeatother";
    let book = mixture(7, false);
    let doc = book.doc(BOOK).preamble(routine);
    let run = doc.runs(2);
    assert_eq!(run.log.matches("The key floats only turns plan on, since this output routine").count(), 1);
    assert!(run.words() == doc.options("plan").runs(2).words() && book.floats(&run).len() == 22);
}
