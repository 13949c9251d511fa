//! What the key `floats` promises of every document, and what it leaves to the document.

use super::{BOOK, JOURNAL, assert_reported};
use crate::support::backend::Backend;
use crate::support::figures::{Book, Seen, only, turns};
use crate::support::tex::{Doc, Run};
use fastrand::Rng;
use std::fs;
use std::path::Path;

const PACKAGES: &str = r"\usepackage{afterpage,longtable}\providecommand\lwcfloatat[1]{}";
/// A gap that only the run which tries the plan has, so that no plan can foresee it.
const FICKLE: &str = r"\directlua{if lfs.isfile('doc.lwc') and not io.open('doc.lwc'):read('a'):find('setbacks') then
    tex.sprint('\string\\vspace*{150pt}') end}";

/// An article with whatever gets in a plan's way, after `edit` more paragraphs.
fn awkward(seed: u64, edit: usize) -> (Book, Doc) {
    let (mut random, mut book) = (Rng::with_seed(seed), Book::new(seed));
    let class = if seed % 3 == 2 { JOURNAL } else { BOOK };
    let table = format!(r"\begin{{longtable}}{{l}}{}\end{{longtable}}", r"A\\".repeat(25));
    let extras =
        [r"\afterpage{\clearpage}", r"\pagebreak", r"\footnotetext{A\endgraf B\endgraf C}", r"\vspace{50pt}", &table];
    book.text(edit).reseed(seed + 1);
    for _ in 0..12 {
        let wish = if random.u8(..5) == 0 { format!(r"\lwcfloatat{{0.{}}}", random.u8(2..9)) } else { String::new() };
        let places = ["[htbp]", "[h]", "[t]", "[tbp]", "[ht]"][random.usize(..5)];
        book.text(random.usize(..6)).float_after(
            &format!("figure{places}"),
            random.usize(20..240),
            &wish,
            random.bool(),
        );
        if random.u8(..3) == 0 {
            book.text(1).code(extras[random.usize(..extras.len() - usize::from(class == JOURNAL))]);
        }
    }
    let doc = book.text(4).doc(class).preamble(PACKAGES).on(Backend::Native);
    (book, doc)
}

/// The runs that a build makes until none is asked for. latexmk must have one more left for the references.
fn build(doc: &Doc, folder: &Path) -> Run {
    (0..4).map(|_| doc.run_in(folder)).find(|run| !run.asks_for_rerun()).expect("the plan settles within four runs")
}

#[test]
fn awkward_articles_are_whole_and_no_worse_and_forget_their_edits() {
    let (mut ours, mut latexs) = (0, 0);
    for seed in 0..4 {
        let (folder, (book, doc)) = (tempfile::tempdir().unwrap(), awkward(seed, 0));
        let run = build(&doc, folder.path());
        let (floats, pages, plan) = (book.floats(&run), run.words(), fs::read(run.file("lwc")).unwrap());
        assert_reported(&run, &floats);
        let unplanned: u32 = doc.run().report().floats.iter().map(|it| it.turns).sum();
        assert!(turns(&floats) <= unplanned as usize, "seed {seed}: {} turns against {unplanned}", turns(&floats));
        (ours, latexs) = (ours + turns(&floats), latexs + unplanned as usize);

        let again = doc.run_in(folder.path());
        assert!(again.words() == pages && fs::read(again.file("lwc")).unwrap() == plan, "seed {seed}");
        let (edited, other) = awkward(seed, 2);
        edited.floats(&build(&other, folder.path()));
        assert!(build(&doc, folder.path()).words() == pages, "seed {seed}");
    }
    assert!(4 * ours < 3 * latexs, "{ours} turns against {latexs}");
}

#[test]
fn a_plan_that_turns_out_worse_is_taken_back_and_the_log_says_so() {
    let (folder, mut book) = (tempfile::tempdir().unwrap(), Book::new(11));
    book.text(3).code(FICKLE).text(4).float("figure[h]", 60).text(30).float("figure[h]", 60).text(30);
    let doc = book.doc(BOOK);
    let first = doc.run_in(folder.path());
    let pages = first.words();
    assert!(first.asks_for_rerun() && doc.run_in(folder.path()).words() != pages);
    for _ in 0..2 {
        let run = doc.run_in(folder.path());
        assert!(run.words() == pages && !run.asks_for_rerun());
        assert!(
            run.warnings().iter().any(|it| it.starts_with("No plan is used for pages 1 to")),
            "{:?}",
            run.warnings()
        );
    }
}

#[test]
fn a_float_that_the_plan_has_held_back_is_placed_when_the_plan_is_missed() {
    let book = |gap: &str| {
        let mut book = Book::new(12);
        book.text(4).float("figure[h]", 200).code(gap).text(60);
        book
    };
    let folder = tempfile::tempdir().unwrap();
    let planned = book("").floats(&book("").doc(BOOK).settle_in(folder.path()));
    assert!(planned[0].page > planned[0].text_page);
    let edited = book(r"\pagebreak\vbox{}\pagebreak");
    let floats = edited.floats(&edited.doc(BOOK).run_in(folder.path()));
    assert!(floats[0].page <= floats[0].text_page + 2, "{floats:?}");
}

#[test]
fn heights_that_are_asked_for_give_way_to_the_order() {
    let mut book = Book::new(13);
    book.float_after("figure", 20, r"\lwcfloatat{0.8}", false);
    book.float_after("figure", 20, r"\lwcfloatat{0.3}", false).text(20);
    let floats = book.floats(&book.doc(BOOK).settle());
    assert!(floats[0].page == floats[1].page && floats[0].centre() > 0.4, "{floats:?}");
}

#[test]
fn a_wide_float_above_two_columns_of_floats_is_in_the_report() {
    let mut book = Book::new(14);
    book.text(6).float("figure[p]", 260).float("figure[p]", 260).float("table*[t]", 20).text(30);
    let run = book.doc(JOURNAL).run();
    let floats = book.floats(&run);
    assert!(floats.iter().all(|it| it.page == 2), "{floats:?}");
    assert_reported(&run, &floats);
}

/// Whether each float is above the word that calls for it, on the same page.
fn above_calls(run: &Run, floats: &[Seen]) -> Vec<bool> {
    let pages = run.words();
    let is_above = |(number, it): (usize, &Seen)| it.page == it.text_page && it.top < only(&pages, 'W', number).1.top;
    (1..).zip(floats).map(is_above).collect()
}

#[test]
fn flafter_and_suppressfloats_keep_floats_from_the_top() {
    let book = |code: &str| {
        let mut book = Book::new(15);
        for _ in 0..5 {
            book.text(7).float_after("figure[t]", 40, code, false);
        }
        book.text(12);
        book
    };
    let any_above = |code, preamble| {
        let folder = tempfile::tempdir().unwrap();
        let run = build(&book(code).doc(BOOK).preamble(preamble), folder.path());
        above_calls(&run, &book(code).floats(&run)).contains(&true)
    };
    let cases = [("", ""), ("", r"\usepackage{flafter}"), (r"\suppressfloats", "")];
    assert_eq!(cases.map(|(code, preamble)| any_above(code, preamble)), [true, false, false]);
}

#[test]
fn packages_with_their_own_rules_for_floats_keep_them() {
    let mut book = Book::new(16);
    book.text(2).append(r"\footnote{A}").mixture(6, true);
    for package in ["ftnright", "stfloats", "dblfloatfix"] {
        let doc = book.doc(JOURNAL).preamble(&format!(r"\usepackage{{{package}}}"));
        let run = doc.runs(2);
        assert_eq!(run.log.matches("only turns plan on, since a package has its own rules").count(), 1, "{package}");
        assert!(run.words() == doc.options("plan").runs(2).words(), "{package}");
    }
}

#[test]
fn a_page_of_floats_is_turned_in_a_landscape() {
    let mut book = Book::new(17);
    book.text(2).code(r"\begin{landscape}").text(2).float("figure[t]", 215).text(8).code(r"\end{landscape}").text(2);
    let run = book.doc(BOOK).preamble(r"\usepackage{lscape}").settle();
    let pages = run.words();
    let ((page, top), (_, caption)) = (only(&pages, 'T', 1), only(&pages, 'C', 1));
    assert!(pages[page - 1].len() <= 4, "the float has a page of its own");
    assert!(caption.left - top.left > 200.0, "{top:?} {caption:?}");
}

#[test]
fn a_note_between_paragraphs_takes_its_room_in_the_plan() {
    let mut book = Book::new(18);
    for _ in 0..4 {
        book.text(2)
            .code(&format!(r"\footnotetext{{{}A}}", r"A\endgraf ".repeat(5)))
            .text(1)
            .float("figure[h]", 150)
            .text(8);
    }
    let run = book.doc(BOOK).runs(2);
    assert!(
        !run.asks_for_rerun() && run.repaired() == 0 && run.summary().unwrap().contains("by plan"),
        "{:?}",
        run.summary()
    );
}

#[test]
fn no_float_goes_above_the_heading_that_opens_its_page() {
    let mut book = Book::new(19);
    for number in 1..=5 {
        let command = if number % 2 == 0 { "subsection" } else { "section" };
        book.code(&format!(r"\clearpage\{command}*{{H{number}}}")).text(1).float("figure[t]", 40).text(12);
    }
    let ruled = r"\usepackage{color,titlesec}\titleformat\subsection{{\color{red}\titlerule[2pt]}}{}{0pt}{}[{\color{red}\titlerule}]";
    let run = book.doc(BOOK).preamble(ruled).settle();
    let pages = run.words();
    for (number, float) in (1..).zip(book.floats(&run)) {
        let (page, heading) = only(&pages, 'H', number);
        assert!((float.page, float.top) > (page, heading.top), "{float:?}");
    }
}

#[test]
fn no_single_line_stands_beside_a_float() {
    for seed in 20..23 {
        let mut book = Book::new(seed);
        for number in 0..14 {
            book.text(3 + number % 4).float_after("figure[htbp]", 30 + 37 * number % 190, "", number % 2 == 0);
        }
        let run = book.text(20).doc(BOOK).on(Backend::Native).settle();
        let (floats, columns) = (book.floats(&run), run.columns());
        for page in 1..run.report().pages as usize {
            let own = Vec::from_iter(floats.iter().filter(|it| it.page == page));
            let lines = Vec::from_iter(columns.iter().filter(|it| it.page == page).flat_map(|it| &it.lines));
            let between =
                |index| lines.iter().filter(|line| own.iter().filter(|it| it.top < line.y()).count() == index).count();
            assert!(own.is_empty() || (0..=own.len()).all(|index| between(index) != 1), "seed {seed}, page {page}");
        }
    }
}

#[test]
fn the_page_above_a_pagebreak_is_not_left_nearly_empty() {
    for count in [9, 10, 11, 12] {
        let mut book = Book::new(23);
        book.text(6).float("figure[tbp]", 100).text(1).float("figure[tbp]", 80).float("figure[tbp]", 100).text(count);
        let doc = book.code(r"E1\par\pagebreak").text(8).doc(BOOK).ragged().on(Backend::Native);
        let above_break = |run: Run| {
            let pages = run.words();
            let (page, last) = only(&pages, 'E', 1);
            (page, last.top)
        };
        let ((page, foot), (before, _)) = (above_break(doc.settle()), above_break(doc.run()));
        assert!(page <= before || foot > 250.0, "{count}: page {page} ends at {foot}");
    }
}

#[test]
fn frozen_floats_stay_where_a_package_would_not_have_them() {
    let mut book = Book::new(15);
    for _ in 0..4 {
        book.text(7).float("figure[t]", 40).float("figure[b]", 190);
    }
    let doc = book.text(12).doc(BOOK);
    for package in ["flafter", "stfloats"] {
        let folder = tempfile::tempdir().unwrap();
        let run = doc.settle_in(folder.path());
        assert!(above_calls(&run, &book.floats(&run)).contains(&true));
        let (pages, frozen) =
            (run.words(), doc.options("floats,freeze=99").preamble(&format!(r"\usepackage{{{package}}}")));
        assert!((0..2).all(|_| frozen.run_in(folder.path()).words() == pages), "{package}");
    }
}

#[test]
fn a_plan_is_met_on_pages_that_end_in_a_longtable() {
    let table = format!(r"\begin{{longtable}}{{l}}{}\end{{longtable}}", r"A\\".repeat(25));
    for seed in 30..34 {
        let mut book = Book::new(seed);
        for number in 0..6 {
            book.text(1 + number % 3).float("figure[h]", 40 + 61 * number % 170).text(2).code(&table);
        }
        let run = book.text(3).doc(BOOK).preamble(PACKAGES).on(Backend::Native).runs(2);
        book.floats(&run);
        assert!(!run.asks_for_rerun(), "seed {seed}");
    }
}

#[test]
fn a_float_that_afterpage_puts_before_its_text_is_known_to_be_there() {
    let mut early = 0;
    for points in (150..300).step_by(24) {
        let mut book = Book::new(24);
        book.code(&format!(r"\noindent\rule{{1pt}}{{{points}pt}}\afterpage{{\clearpage}}")).text(1);
        let run = book.float_after("figure[t]", 300, "", true).text(4).doc(BOOK).preamble(PACKAGES).run();
        let pages = run.words();
        let (text_page, page) = (only(&pages, 'W', 1).0, only(&pages, 'T', 1).0);
        assert_eq!(run.report().floats[0].text_physical_page as usize, text_page, "{points}");
        assert_eq!(run.log.contains("is on an earlier page than its text"), page < text_page, "{points}");
        early += usize::from(page < text_page);
    }
    assert!(early > 0);
}

#[test]
fn a_plan_that_would_have_more_turns_than_latex_is_never_tried() {
    for seed in 40..44 {
        let (folder, mut book) = (tempfile::tempdir().unwrap(), Book::new(seed));
        for number in 0..8 {
            book.text(2 + number % 3).float("figure[htbp]", 90 + 53 * number % 150);
        }
        // LaTeX may leave any page short, and pays for its few turns with those.
        let doc = book.text(3).doc(BOOK).preamble(r"\def\topfraction{1}\def\textfraction{0}").on(Backend::Native);
        let [first, second] = [(); 2].map(|()| {
            let run = doc.run_in(folder.path());
            (turns(&book.floats(&run)), run.asks_for_rerun())
        });
        assert!(second.0 <= first.0 && !second.1, "seed {seed}: {first:?}, {second:?}");
    }
}
