//! The key `maxpages`.

use crate::support::prose::{Prose, book, fillers};
use crate::support::tex::{Doc, Format, Run};

const NOVEL: &str = r"\tolerance=1000 \emergencystretch=1em ";

fn chapters(format: Format, end: &str) -> Doc {
    let chapter = |seed| [book(seed, 24), vec![format!("and so it ends. {end}")]].concat();
    Doc::of(format, &Vec::from_iter((0..5).flat_map(chapter))).opening(NOVEL)
}

fn grave(run: &Run) -> usize {
    let verdict = run.verdict();
    verdict.widows.len()
        + verdict.orphans.len()
        + verdict.gappy
        + verdict.hyphens.iter().filter(|it| *it % 2 == 1).count()
}

in_each_format! {
    fn a_book_loses_the_pages_that_it_must_and_gains_no_fault(format) {
        let doc = chapters(format, format.new_page());
        let usual = doc.options("press").settle();
        let limit = usual.words().len() - 2;
        let run = doc.options(&format!("press,maxpages={limit}")).settle();
        assert!(run.words().len() == limit && run.report().excess.is_none(), "{:?}", run.warnings());
        assert!(grave(&run) <= grave(&usual) && run.report().breaks.iter().all(|it| it.remaining.is_empty()));
    }
}

#[test]
fn a_book_that_fits_is_left_as_it_is() {
    let doc = chapters(Format::Plain, r"\vfill\eject");
    let usual = doc.options("plan").settle().words();
    assert!(doc.options(&format!("maxpages={}", usual.len())).settle().words() == usual);
}

#[test]
fn a_limit_out_of_reach_leaves_the_pages_and_names_the_fewest_that_can_be_had() {
    let doc = chapters(Format::Plain, r"\vfill\eject");
    let (usual, run) = (doc.options("press").settle(), doc.options("press,maxpages=10").settle());
    let fewest = run.report().excess.unwrap().fewest.unwrap() as usize;
    assert!(run.words() == usual.words() && fewest < usual.words().len());
    let [warning] = run.warnings()[..] else { panic!("{:?}", run.warnings()) };
    assert!(
        warning.contains(&format!("The fewest that the rules allow is {fewest}. To save one more, cut ")),
        "{warning}"
    );
    assert!(warning.contains(" at doc.tex:") && run.summary().unwrap().contains("too many pages"), "{warning}");
    assert!(run.check().0 == Some(1) && run.check().1.contains("maxpages=10 is not met"));
    assert_eq!(doc.options(&format!("press,maxpages={fewest}")).settle().words().len(), fewest);
}

#[test]
fn the_cut_that_is_advised_saves_a_page() {
    let run = |lines| Doc::of(Format::Latex, &fillers(lines)).options("maxpages=2").settle();
    assert!(run(35).warnings()[0].contains("is 3. To save one more, cut 3 lines from pages 1 to 3."));
    assert!(run(32).warnings().is_empty());
}

#[test]
fn chapters_that_open_on_the_right_lose_a_leaf() {
    let doc = chapters(Format::Latex, r"\cleardoublepage").class("[twoside]{article}");
    let usual = doc.options("press").settle().report().pages;
    let run = doc.options(&format!("press,maxpages={}", usual - 1)).settle();
    assert!(run.report().pages == usual - 2 && run.warnings().is_empty(), "{:?}", run.warnings());
}

#[test]
fn a_paper_in_two_columns_takes_in_the_lines_that_spill_onto_its_last_page() {
    let figure = r"\begin{figure}\rule{50pt}{40pt}\end{figure}";
    for keys in ["tracking=10", "tracking=10,floats"] {
        let doc = |paragraphs, keys: &str| {
            let text = book(3, 40).into_iter().enumerate().map(|(n, it)| it + if n == 5 { figure } else { "" });
            let ending = Vec::from_iter((0..paragraphs).map(|seed| Prose::new(seed).words(4) + "."));
            let body = text.chain(ending).collect::<Vec<_>>().join("\n\n");
            Doc::new(Format::Latex, body)
                .class("[twocolumn]{article}")
                .preamble(r"\textwidth=400pt \sloppy")
                .options(keys)
        };
        let spill = |run: &Run| {
            run.columns().iter().filter(|it| it.page == run.words().len()).map(|it| it.lines.len()).sum::<usize>()
        };
        let planned = format!("plan,{keys}");
        let paragraphs = (32 + 4 - spill(&doc(0, &planned).settle())) % 32;
        let usual = doc(paragraphs as u64, &planned).settle();
        assert!(spill(&usual) <= 8, "{keys}: {} lines", spill(&usual));
        let limit = usual.words().len() - 1;
        let run = doc(paragraphs as u64, &format!("{keys},maxpages={limit}")).settle();
        assert!(run.words().len() == limit && run.warnings().is_empty(), "{keys}: {:?}", run.warnings());
    }
}

#[test]
fn frozen_pages_give_nothing() {
    let (folder, doc) = (tempfile::tempdir().unwrap(), chapters(Format::Plain, r"\vfill\eject"));
    let usual = doc.options("press").settle_in(folder.path()).words();
    let run = doc.options(&format!("press,freeze=all,maxpages={}", usual.len() - 1)).settle_in(folder.path());
    assert!(run.words() == usual && run.warnings()[0].contains("is not met"), "{:?}", run.warnings());
}
