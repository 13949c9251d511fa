//! Corrections to frozen pages: they stay local, and each page that moves is reported until it is accepted.

use crate::support::figures::Book;
use crate::support::installed::ROOT;
use crate::support::prose::{Prose, book};
use crate::support::tex::{Doc, Format, Run};
use std::fs;

const NOVEL: &str = r"\tolerance=1000 \emergencystretch=1em ";

fn novel(format: Format, text: &[String], keys: &str) -> Doc {
    Doc::of(format, text).opening(NOVEL).options(keys)
}

/// For each page, the paragraph in which it ends, and that one's letters above and below the break.
fn seams(run: &Run) -> Vec<(usize, String, String)> {
    let letters = |text: &str| -> String {
        let words = text.split(' ').filter(|word| !word.starts_with('\\'));
        words.flat_map(str::chars).filter(char::is_ascii_alphanumeric).collect()
    };
    let (texts, mut done) = (Vec::from_iter(run.paragraphs.iter().map(|text| letters(text))), 0);
    let seam = |(column, (paragraph, _)): (crate::support::pdf::Column, (usize, usize))| {
        done += column.lines.iter().map(|line| letters(&line.text()).len()).sum::<usize>();
        let (above, below) = texts[paragraph].split_at(done - texts[..paragraph].concat().len());
        (paragraph, above.to_owned(), below.to_owned())
    };
    let ends = run.verdict().ends.into_iter().chain([(texts.len() - 1, 0)]);
    run.columns().into_iter().zip(ends).map(seam).collect()
}

/// The pages that end on another word, by the PDFs alone.
fn moved(before: &[(usize, String, String)], after: &Run) -> Vec<u32> {
    let after = seams(after);
    let is_kept = |page: usize| {
        let (old, new) = (&before[page - 1], after.get(page - 1));
        new.is_some_and(|new| new.0 == old.0 && (new.1 == old.1 || new.2 == old.2))
    };
    (1..=before.len()).filter(|&page| !is_kept(page)).map(|page| page as u32).collect()
}

fn reported(run: &Run) -> Vec<u32> {
    run.report().moved.iter().map(|it| it.physical_page).collect()
}

/// Adds or drops one to ten words in so many paragraphs.
fn corrected(text: &[String], count: usize, seed: u64) -> Vec<String> {
    let (mut prose, mut text) = (Prose::new(seed), text.to_vec());
    let long = (0..text.len()).filter(|&index| text[index].split(' ').count() > 25);
    for index in prose.0.choose_multiple(long, count) {
        let (mut words, length) = (Vec::from_iter(text[index].split(' ').map(str::to_owned)), prose.0.usize(1..=10));
        let at = prose.0.usize(2..words.len() - length - 2);
        if prose.0.bool() {
            words.insert(at, prose.words(length))
        } else {
            drop(words.drain(at..at + length))
        }
        text[index] = words.join(" ");
    }
    text
}

fn chapters(format: Format, count: u64, paragraphs: usize) -> Vec<String> {
    let chapter = |seed| [book(seed, paragraphs), vec![format!("and so it ends. {}", format.new_page())]].concat();
    (0..count).flat_map(chapter).collect()
}

in_each_format! {
    fn a_round_of_corrections_moves_few_pages_and_names_those(format) {
        let (folder, text) = (tempfile::tempdir().unwrap(), chapters(format, 2, 50));
        let before = novel(format, &text, "press").settle_in(folder.path());
        let (pages, old, lone) = (before.words(), seams(&before), before.verdict().widows.len() + before.verdict().orphans.len());

        let edited = corrected(&text, 12, 5);
        let after = novel(format, &edited, "press,freeze=all").settle_in(folder.path());
        let (verdict, moved) = (after.verdict(), moved(&old, &after));
        assert_eq!(reported(&after), moved);
        assert!(moved.len() <= 7 && after.words().len() == pages.len(), "{moved:?} of {}", pages.len());
        assert!(verdict.widows.len() + verdict.orphans.len() <= lone && verdict.gappy == 0, "{verdict:?}");

        let undone = novel(format, &text, "press,freeze=all").run_in(folder.path());
        assert!(undone.words() == pages && reported(&undone).is_empty());
    }
}

#[test]
fn the_report_is_true_of_every_run_of_seeded_corrections() {
    let (first, text) = (tempfile::tempdir().unwrap(), chapters(Format::Plain, 2, 30));
    for keys in ["press", "plan,report"] {
        let before = novel(Format::Plain, &text, keys).settle_in(first.path());
        let (old, plan) = (seams(&before), fs::read(before.file("lwc")).unwrap());
        for seed in 0..4 {
            let folder = tempfile::tempdir().unwrap();
            fs::write(folder.path().join("doc.lwc"), &plan).unwrap();
            let doc = novel(Format::Plain, &corrected(&text, 8, seed), &format!("{keys},freeze=all"));
            let is_settled = (0..3).any(|_| {
                let run = doc.run_in(folder.path());
                assert_eq!(reported(&run), moved(&old, &run), "{keys}, seed {seed}");
                !run.asks_for_rerun()
            });
            assert!(is_settled, "{keys}, seed {seed}");
        }
    }
}

#[test]
fn a_page_keeps_its_last_word_when_the_paragraph_that_runs_over_is_corrected() {
    let folder = tempfile::tempdir().unwrap();
    let mut prose = Prose::new(3);
    let mut text = Vec::from_iter((0..6).map(|index| prose.words(270 + 11 * index) + "."));
    let old = seams(&novel(Format::Latex, &text, "plan,tracking=10").settle_in(folder.path()));
    assert!(old.iter().filter(|seam| !seam.2.is_empty()).count() > 4);
    text.iter_mut().for_each(|paragraph| paragraph.insert_str(0, "and so "));
    let after = novel(Format::Latex, &text, "freeze=all,tracking=10,report").settle_in(folder.path());
    assert!(moved(&old, &after).len() <= 1 && reported(&after) == moved(&old, &after), "{:?}", moved(&old, &after));
}

/// Two chapters of lines that cannot be re-broken. Each has one more on its first page if it is `edited`.
fn lines(edited: [bool; 2], keys: &str) -> Doc {
    let chapter = |(name, is_edited): (&str, bool)| {
        let mut lines = Vec::from_iter((1..=40).map(|number| format!("{name} says line {number}.")));
        lines.splice(9..9, is_edited.then(|| format!("{name} adds a line.")));
        lines.join("\n\n") + "\\clearpage\n\n"
    };
    let body = [("nick", edited[0]), ("daisy", edited[1])].map(chapter).concat();
    Doc::new(Format::Latex, body).options(&format!("report,{keys}"))
}

#[test]
fn moved_pages_fail_the_check_until_the_next_proof() {
    let folder = tempfile::tempdir().unwrap();
    let settle = |edited, keys| lines(edited, keys).settle_in(folder.path());
    let first = settle([false, false], "freeze=99").words();

    let edited = settle([true, false], "freeze=99");
    assert_eq!(reported(&edited), [1, 2]);
    let both = settle([true, true], "freeze=99");
    let (status, text) = both.check();
    assert!(status == Some(1) && text.lines().count() == 4 && text.contains("frozen page 5 (PDF page 5)"), "{text}");
    assert!(both.warnings()[0].contains("Frozen pages 1, 2, 4, 5 now end on another word"), "{:?}", both.warnings());
    assert!(both.warnings()[0].contains("proof=2") && both.summary().unwrap().contains("4 frozen pages moved"));
    let second = both.words();

    let accepted = settle([true, true], "freeze=99,proof=2");
    assert!(accepted.check().0 == Some(0) && accepted.warnings().is_empty() && accepted.words() == second);
    // The second proof is now the one to keep to.
    let undone = settle([false, false], "freeze=99,proof=2");
    assert!(undone.words() == first && reported(&undone) == [1, 2, 4, 5] && undone.warnings()[0].contains("proof=3"));
}

#[test]
fn a_moved_page_has_its_printed_number() {
    let folder = tempfile::tempdir().unwrap();
    let doc = |edited| lines(edited, "freeze=all").opening(r"\pagenumbering{roman}\setcounter{page}{3}");
    doc([false, false]).settle_in(folder.path());
    let moved = doc([false, true]).settle_in(folder.path()).report().moved;
    assert_eq!(Vec::from_iter(moved.iter().map(|it| (&*it.page, it.physical_page))), [("vi", 4), ("vii", 5)]);
}

#[test]
fn a_chapter_that_gains_a_page_moves_all_later_ones() {
    let (folder, mut text) = (tempfile::tempdir().unwrap(), chapters(Format::Plain, 2, 20));
    let before = novel(Format::Plain, &text, "plan").settle_in(folder.path());
    let (old, last_page) = (seams(&before), before.columns().pop().unwrap().lines.len());
    text[18].insert_str(0, &(Prose::new(9).words(400) + " "));
    let after = novel(Format::Plain, &text, "freeze=all,report").settle_in(folder.path());
    assert_eq!(reported(&after), moved(&old, &after));
    assert!(reported(&after).contains(&(old.len() as u32)));
    assert!(!reported(&after).contains(&1) && after.columns().pop().unwrap().lines.len() == last_page);
}

#[test]
fn pages_between_two_ranges_take_an_edit_and_are_not_reported() {
    let (folder, mut text) = (tempfile::tempdir().unwrap(), book(6, 70));
    let before = novel(Format::Latex, &text, "press").settle_in(folder.path());
    let (pages, old) = (before.words(), seams(&before));
    text[old[8].0 + 1].insert_str(0, &(Prose::new(1).words(40) + " "));
    let after = novel(Format::Latex, &text, "press,freeze={1-5,16-}").settle_in(folder.path());
    let moved = moved(&old, &after);
    assert!(!moved.is_empty() && moved.iter().all(|page| (6..15).contains(page)), "{moved:?}");
    assert!(after.words()[..5] == pages[..5] && after.words()[15..] == pages[15..]);
    assert!(after.warnings().is_empty() && reported(&after).is_empty(), "{:?}", after.warnings());
}

#[test]
fn a_bad_range_is_an_error() {
    for value in ["{1-5,x}", "{9-3,12}", "most", "-3"] {
        let run = Doc::new(Format::Plain, "x").options(&format!("freeze={value}")).attempt();
        assert!(run.errors().contains("ranges such as {1-112,117-166}, or all"), "{value}: {}", run.errors());
    }
}

/// Each page's last three words of text, or fewer if it has none.
fn last_words(run: &Run) -> Vec<Vec<String>> {
    let columns = run.columns();
    let last = |page: usize| {
        let lines = columns.iter().rfind(|column| column.page == page).map_or(&[][..], |column| &column.lines);
        let text = Vec::from_iter(lines.iter().map(|line| line.text() + " ")).concat().replace("- ", "");
        text.split_whitespace().rev().take(3).map(str::to_owned).collect()
    };
    (1..=run.words().len()).map(last).collect()
}

#[test]
fn corrections_stay_local_among_floats_and_in_two_columns() {
    for (class, keys, added) in [
        ("{book}", "floats", ""),
        ("{book}", "plan", ""),
        ("{book}", "plan", "floats"),
        ("[twocolumn]{article}", "floats", ""),
    ] {
        let (folder, mut book) = (tempfile::tempdir().unwrap(), Book::new(7));
        let doc = book.mixture(14, false).doc(class);
        let settle =
            |doc: &Doc, more: &str| doc.options(&format!("{keys},tracking=10,report,{more}")).settle_in(folder.path());
        let before = settle(&doc, "");
        let (pages, old) = (before.words(), last_words(&before));

        let frozen = &format!("freeze=all,{added}");
        assert!(added.is_empty() || last_words(&settle(&doc, frozen)) == old, "{added} has moved frozen pages");

        let mut edited = doc.clone();
        for text in edited.paragraphs.iter_mut().filter(|text| text.len() > 200).step_by(9).take(4) {
            let start = text[..30].to_owned();
            edited.body = edited.body.replacen(&start, &format!("and so it was that the old road by the {start}"), 1);
            text.insert_str(0, "and so it was that the old road by the ");
        }
        let after = settle(&edited, frozen);
        let (new, floats) = (last_words(&after), book.floats(&after));
        let moved = Vec::from_iter(
            (1..=old.len() as u32).filter(|&page| new.get(page as usize - 1) != Some(&old[page as usize - 1])),
        );
        assert_eq!(reported(&after), moved, "{class}, {keys}");
        assert!(moved.len() <= 4 && floats.len() == 14 && after.words() != pages, "{class}, {keys}: {moved:?}");
        let left = |run: &Run| run.report().breaks.iter().filter(|it| !it.remaining.is_empty()).count();
        assert!(left(&after) <= left(&before), "{class}, {keys}");
        let places = |run: &Run| Vec::from_iter(run.report().floats.iter().map(|it| it.physical_page));
        assert_eq!(places(&after), places(&before), "{class}, {keys}");
    }
}

#[test]
fn a_plan_of_an_earlier_release_takes_corrections_and_gives_its_pages_back() {
    let (folder, text) = (tempfile::tempdir().unwrap(), crate::plan::frozen_book("report,freeze=12"));
    fs::copy(format!("{ROOT}/tests/data/frozen-1.lwc"), folder.path().join("doc.lwc")).unwrap();
    let old = tempfile::tempdir().unwrap();
    fs::copy(folder.path().join("doc.lwc"), old.path().join("doc.lwc")).unwrap();
    let before = text.run_in(old.path());

    let mut paragraphs = text.paragraphs.clone();
    paragraphs[30].insert_str(0, &(Prose::new(1).words(45) + " "));
    let edited = Doc { body: paragraphs.join("\n\n"), paragraphs, ..text.clone() }.settle_in(folder.path());
    let moved = Vec::from_iter(moved(&seams(&before), &edited).into_iter().filter(|&page| page <= 12));
    assert!(!moved.is_empty() && !moved.contains(&1), "{moved:?}");
    assert_eq!(reported(&edited), moved);
    assert!(text.settle_in(folder.path()).words()[..12] == before.words()[..12]);
}
