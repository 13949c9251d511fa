//! The key `floats`.

mod classes;
mod promises;
mod wishes;

use crate::support::figures::{Book, Seen, turns};
use crate::support::installed::lwc;
use crate::support::pdf::output;
use crate::support::prose;
use crate::support::tex::{Doc, Format, Run};
use std::fs;

const BOOK: &str = "[twoside]{article}";
const JOURNAL: &str = "[twoside,twocolumn]{article}";

/// Fails unless the floats come nearer to their text than without the package. Returns the run and its floats.
fn improves(book: &Book, doc: &Doc) -> (Run, Vec<Seen>) {
    let (run, bare) = (doc.settle(), doc.bare().run());
    let (floats, before) = (book.floats(&run), turns(&book.floats(&bare)));
    assert!(4 * turns(&floats) < 3 * before, "{} turns, against {before}", turns(&floats));
    let (new, old) = (run.verdict(), bare.verdict());
    assert!(new.lone() <= 1 && new.gappy <= old.gappy, "{new:?}");
    (run, floats)
}

fn assert_reported(run: &Run, floats: &[Seen]) {
    let listed = run.report().floats.into_iter();
    let listed = listed.map(|it| [it.physical_page, it.column, it.text_physical_page, it.turns].map(|it| it as usize));
    let seen = floats.iter().map(|it| [it.page, it.column, it.text_page, it.turns()]);
    assert_eq!(Vec::from_iter(listed), Vec::from_iter(seen));
}

#[test]
fn floats_come_within_sight_in_one_column_and_in_two() {
    for (class, seed) in [(BOOK, 1), (JOURNAL, 2)] {
        let mut book = Book::new(seed);
        let doc = book.mixture(40, class == JOURNAL).doc(class);
        let (run, floats) = improves(&book, &doc);
        assert_reported(&run, &floats);
        for page in 1..run.report().pages as usize {
            let lines = run.columns().into_iter().filter(|it| it.page == page).map(|it| it.lines.len()).min();
            let filled: f64 = floats.iter().filter(|it| it.page == page).map(|it| it.bottom - it.top).sum();
            assert!(lines.map_or(filled > 190.0, |lines| lines >= 4), "page {page}: {lines:?} lines, {filled} points");
        }
    }
}

#[test]
fn the_first_run_is_latexs_and_a_settled_one_stays() {
    let (folder, mut book) = (tempfile::tempdir().unwrap(), Book::new(3));
    let doc = book.mixture(16, false).doc(BOOK);
    let first = doc.run_in(folder.path());
    assert!(first.asks_for_rerun() && first.words() == doc.options("").run().words());
    assert_reported(&first, &book.floats(&first));
    let second = doc.run_in(folder.path());
    let (pages, plan) = (second.words(), fs::read(second.file("lwc")).unwrap());
    assert!(!second.asks_for_rerun() && doc.run_in(folder.path()).words() == pages);
    assert!(fs::read(second.file("lwc")).unwrap() == plan);
}

#[test]
fn in_a_one_sided_document_every_page_is_a_turn() {
    let mut book = Book::new(4);
    book.mixture(30, false);
    let pages_apart = |class: &str| {
        let run = book.doc(class).settle();
        let apart: usize = book.floats(&run).iter().map(|it| it.page - it.text_page).sum();
        (apart, run.report().floats.iter().map(|it| it.turns as usize).sum::<usize>())
    };
    let ((one_sided, turns), (two_sided, _)) = (pages_apart("{article}"), pages_apart(BOOK));
    assert!(one_sided == turns && one_sided < two_sided, "{one_sided} pages, {turns} turns, {two_sided} pages");
}

#[test]
fn after_any_edit_the_next_run_is_whole_and_the_plan_settles() {
    let edits: [fn(&mut Book) -> &mut Book; 6] = [
        |book| book.float("figure", 60),
        |book| book.float("figure", 200),
        |book| book.float("table[b]", 60).float("figure", 60),
        |book| book.code(r"\vspace{70pt}").float("figure*", 60),
        |book| book.code(r"\clearpage").text(1),
        |book| book.text(7),
    ];
    for class in [BOOK, JOURNAL] {
        let folder = tempfile::tempdir().unwrap();
        for edit in edits {
            let mut book = Book::new(5);
            edit(book.mixture(4, class == JOURNAL)).reseed(6).mixture(9, class == JOURNAL);
            let mut runs = (0..3).map(|_| book.doc(class).run_in(folder.path()));
            assert!(runs.any(|run| !book.floats(&run).is_empty() && !run.asks_for_rerun()));
        }
    }
}

#[test]
fn frozen_pages_keep_their_floats() {
    let book = |later: usize| {
        let mut book = Book::new(7);
        book.mixture(12, false).text(later).mixture(10, false);
        book
    };
    // Pages may have been frozen with LaTeX's own places for their floats.
    for keys in ["floats", "plan"] {
        let folder = tempfile::tempdir().unwrap();
        let before = book(0).doc(BOOK).options(keys).settle_in(folder.path()).words();
        for later in [0, 3] {
            let (book, doc) = (book(later), book(later).doc(BOOK).options("floats,freeze=10"));
            for _ in 0..3 {
                let run = doc.run_in(folder.path());
                assert!(book.floats(&run).iter().filter(|it| it.page <= 10).count() >= 5);
                assert!(run.words()[..10] == before[..10] && !run.log.contains("cannot keep"), "{keys}, {later}");
            }
        }
    }
}

#[test]
fn chapters_that_open_on_a_recto_settle() {
    let mut book = Book::new(10);
    for _ in 0..5 {
        book.code(r"\chapter*{QQ}").mixture(6, false).float("figure", 150).float("figure", 150);
    }
    let (run, floats) = improves(&book, &book.doc("{book}"));
    assert_reported(&run, &floats);
    let openings = (1..).zip(run.words()).filter(|(_, words)| words.iter().any(|it| it.text == "QQ"));
    assert!(openings.map(|(page, words)| (page % 2, words[0].text.clone())).eq(vec![(1, "QQ".to_owned()); 5]));
}

#[test]
fn the_rules_of_a_plan_hold_beside_floats() {
    let mut book = Book::new(9);
    book.mixture(20, true).text(30);
    let doc = book.doc(JOURNAL).options("floats,balance,spreads,lastpagelines=6,minlastline=0.1\\hsize");
    let columns = improves(&book, &doc).0.columns();
    let [.., left, right] = &columns[..] else { panic!("the book has many columns") };
    assert!(left.page == right.page && left.lines.len().abs_diff(right.lines.len()) <= 1);
}

#[test]
fn the_proof_page_shows_how_far_each_float_is() {
    let mut book = Book::new(3);
    let run = book.mixture(16, false).doc(BOOK).run();
    let floats = book.floats(&run);
    output(lwc().arg("report").arg(&run.stem));
    let page = fs::read_to_string(run.file("lwc.html")).unwrap();
    let astray = floats.iter().filter(|it| it.turns() > 0).count();
    assert!(astray > 0 && page.contains(&format!("16 floats, {astray} out of sight")));
    assert_eq!(
        [r#"<tr class="far">"#, r#"<tr class="near">"#].map(|it| page.matches(it).count()),
        [astray, 16 - astray]
    );
}

in_each_format! {
    fn where_floats_cannot_be_placed_the_author_is_told_once(format) {
        let doc = Doc::of(format, &prose::book(11, 40)).opening(r"\lwcfloatat{0.5}");
        let late = doc.opening(r"\lwcsetup{floats}").runs(2);
        assert_eq!(late.log.matches("The key floats only turns plan on").count(), 1);
        assert!(late.words() == doc.options("plan").runs(2).words());
    }
}
