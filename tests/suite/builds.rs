//! The runs of one source: they end, and their pages do not depend on what was typeset before.

use crate::support::backend::Backend;
use crate::support::figures::Book;
use crate::support::installed::TREE;
use crate::support::pdf::Word;
use crate::support::prose::{Prose, book};
use crate::support::tex::{Doc, Format, Run};
use std::fs;
use std::path::Path;
use std::process::Command;

const BIBLIOGRAPHY: &str = r"\bibliographystyle{plainnat}\bibliography{refs}";

/// A build from a clean folder, which must succeed.
fn latexmk(doc: &Doc) -> Run {
    let (folder, mut latexmk) = (tempfile::tempdir().unwrap(), Command::new("latexmk"));
    fs::write(folder.path().join("doc.tex"), doc.source()).unwrap();
    fs::write(folder.path().join("refs.bib"), "@book{k,author={Ann Author},title={A},publisher={B},year=1929}")
        .unwrap();
    latexmk.env("PATH", format!("{}:{}", TREE.with_file_name("bin").display(), std::env::var("PATH").unwrap()));
    latexmk.args(["-pdflua", "-pdflualatex=lwc lualatex %O %S", "-interaction=nonstopmode", "doc.tex"]);
    Run::new(&mut latexmk, folder.path(), "doc").checked(true).owning(folder)
}

in_each_format! {
    fn an_edit_and_its_undo_give_the_pages_of_a_clean_build(format) {
        let (folder, paragraphs) = (tempfile::tempdir().unwrap(), book(11, 60));
        let settle = |paragraphs: &[String]| Doc::of(format, paragraphs).options("plan").settle_in(folder.path()).words();
        let (clean, mut edited) = (settle(&paragraphs), paragraphs.clone());
        edited.insert(1, Prose::new(1).words(70) + ".");
        assert!(settle(&edited) != clean && settle(&paragraphs) == clean);
    }

    fn freeze_waits_for_the_contents(format) {
        let (contents, heading) = match format {
            Format::Latex => (r"\tableofcontents", r"\section{A}"),
            Format::Optex => (r"\maketoc", "\\sec A\n"),
            Format::Context => (r"\placelist[section]", r"\section{A}"),
            // Plain has no contents to wait for, so its first run freezes the pages.
            Format::Plain => ("", "\\beginsection A\\par"),
        };
        let parts = Vec::from_iter((1..5).map(|seed| format!("{heading}\n{}", book(seed, 12).join("\n\n"))));
        let (folder, doc) = (tempfile::tempdir().unwrap(), Doc::new(format, parts.join("\n\n")).opening(contents));
        let runs = Vec::from_iter((0..4).map(|_| doc.options("freeze=3").run_in(folder.path())).map(|it| (it.words(), it.log)));
        assert!(runs.iter().all(|(_, log)| !log.contains("cannot keep")) && !runs[3].1.contains("Rerun to get the planned"));
        // The contents name pages that are not frozen, so only the ends of the pages are compared.
        let ends = |pages: &[Vec<Word>]| Vec::from_iter(pages[..3].iter().map(|page| (page.len(), page.last().cloned())));
        let unplanned = ends(&doc.runs(3).words());
        assert!(ends(&runs[3].0) == unplanned && (format == Format::Plain || ends(&runs[0].0) != unplanned));
    }
}

#[test]
fn a_picture_or_a_macro_file_that_changes_is_an_edit() {
    let mut book = Book::new(1);
    book.text(2).code(r"\input{gap}\centerline{\rule{9pt}{\tall}}").mixture(10, false);
    let doc = book.doc("[twoside]{article}").preamble(r"\input{sizes}").on(Backend::Native);
    let settle = |folder: &Path, [tall, gap]: [u32; 2]| {
        fs::write(folder.join("sizes.tex"), format!(r"\def\tall{{{tall}pt}}")).unwrap();
        fs::write(folder.join("gap.tex"), format!(r"\vspace{{{gap}pt}}")).unwrap();
        doc.settle_in(folder).words()
    };
    let folder = tempfile::tempdir().unwrap();
    for sizes in [[20, 0], [70, 0], [120, 0], [120, 60]] {
        assert!(settle(folder.path(), sizes) == settle(tempfile::tempdir().unwrap().path(), sizes), "{sizes:?}");
    }
}

#[test]
fn a_deleted_aux_file_leaves_the_plan_alone() {
    let mut book = Book::new(2);
    let doc = book.mixture(10, false).doc("[twoside]{article}").opening(r"\listoffigures").on(Backend::Native);
    let folder = tempfile::tempdir().unwrap();
    let run = doc.settle_in(folder.path());
    let (pages, plan) = (doc.run_in(folder.path()).words(), fs::read(run.file("lwc")).unwrap());
    ["aux", "lof"].iter().for_each(|extension| fs::remove_file(run.file(extension)).unwrap());
    (0..2).for_each(|_| drop(doc.run_in(folder.path())));
    let last = doc.run_in(folder.path());
    assert!(last.words() == pages && fs::read(run.file("lwc")).unwrap() == plan);
}

#[test]
fn latexmk_settles_with_contents_citations_and_words_that_depend_on_pages() {
    for (seed, cites, refers) in [(3, true, false), (4, false, true), (5, true, true)] {
        let mut book = Book::new(seed);
        for number in 1..=12 {
            let citation = if cites { r"\citet{k}" } else { "" };
            let reference = if refers { r"\vref" } else { r"\ref" };
            book.code(&format!(r"\section{{A}}{reference}{{L{number}}} {citation}")).text(1 + number % 4);
            book.float("figure", 30 + 67 * number % 170);
        }
        book.text(5).code(if cites { BIBLIOGRAPHY } else { "" });
        let doc = book.doc("[twoside]{article}").preamble(r"\usepackage{natbib,varioref}");
        let run = latexmk(&doc.opening(r"\tableofcontents\listoffigures"));
        assert!(!run.log.contains("Rerun"), "seed {seed}");
        assert!(refers || run.summary().unwrap().contains("set by plan"), "seed {seed}");
    }
}

#[test]
fn latexmk_has_runs_enough_to_take_a_plan_back_in_a_book_with_a_bibliography() {
    // Only the run that tries the plan has this gap.
    const FICKLE: &str = r"\directlua{local plan = io.open('doc.lwc') if plan and plan:read('a'):find('solved') then
        tex.sprint('\string\\vspace*{150pt}') end}";
    let mut book = Book::new(11);
    book.code(r"\citet{k}").text(3).code(FICKLE).text(4).float("figure[h]", 60).text(30).float("figure[h]", 60);
    let doc = book.text(30).code(BIBLIOGRAPHY).doc("[twoside]{article}").preamble(r"\usepackage{natbib}");
    let run = latexmk(&doc.opening(r"\listoffigures"));
    assert!(run.warnings().iter().any(|it| it.contains("the one that was tried")), "{:?}", run.warnings());
    assert!(!run.log.contains("Rerun"));
}
