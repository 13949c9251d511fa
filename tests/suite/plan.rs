//! The key `plan`, and the rules that rest on it.

use crate::support::installed::ROOT;
use crate::support::judge::Verdict;
use crate::support::pdf::{Column, Word};
use crate::support::prose::{GROWS, Prose, SHRINKS, book, fillers, rigid};
use crate::support::sweep::{Sweep, Writer};
use crate::support::tex::{Doc, Format, LINES, Run};
use std::fs;

fn looseness(run: &Run) -> f64 {
    run.columns().iter().flat_map(|column| &column.lines).map(|line| (line.spacing() - 1.0).max(0.0).powi(3)).sum()
}

fn chapters(format: Format, count: u64) -> Doc {
    let chapter = |seed| [book(seed, 9), vec![format!("finis. {}", format.new_page())]].concat();
    Doc::of(format, &(0..count).flat_map(chapter).collect::<Vec<_>>()).at_any_cost()
}

in_each_format! {
    fn the_second_run_is_better_and_the_third_the_same(format) {
        let (folder, doc) = (tempfile::tempdir().unwrap(), Doc::of(format, &book(11, 150)).options("plan").at_any_cost());
        let first = doc.run_in(folder.path());
        let (before, plan) = (looseness(&first), fs::read(first.file("lwc")).unwrap());
        assert!(first.asks_for_rerun() && first.words() == doc.options("").run().words());
        let second = doc.run_in(folder.path());
        assert!(!second.asks_for_rerun() && second.verdict().faulty() == 0 && second.repaired() == 0, "{:?}", second.summary());
        assert!(looseness(&second) < 0.9 * before, "{} against {before}", looseness(&second));
        let pages = second.words();
        assert!(doc.run_in(folder.path()).words() == pages && fs::read(first.file("lwc")).unwrap() == plan);
        assert!(doc.runs(2).words() == pages);
    }

    fn last_pages_get_their_lines(format) {
        let shortest = |options| {
            let columns = chapters(format, 12).options(options).runs(2).columns();
            columns.iter().map(|column| column.lines.len()).min().unwrap()
        };
        let lines = ["plan", "lastpagelines=5"].map(shortest);
        assert!(lines[0] < 5 && lines[1] >= 5, "{lines:?}");
    }

    fn a_last_page_that_a_picture_fills_takes_no_lines_from_earlier_pages(format) {
        let last_lines = |height: u32| {
            let picture = format!(r"\noindent\vrule width 9pt height {height}pt\ picture");
            let text = [fillers(2 * LINES), vec![picture], fillers(1), vec![format.new_page().to_owned()]].concat();
            Doc::new(format, text.join("\n\n")).ragged().options("lastpagelines=4").settle().columns()[2].lines.len()
        };
        assert_eq!([20, 120].map(last_lines), [4, 2]);
    }

    fn facing_pages_match(format) {
        let doc = Doc::of(format, &book(11, 150)).options("plan,max-cost=600");
        let (plain, run) = (doc.runs(2), doc.opening(r"\lwcsetup{spreads}").runs(2));
        assert!(!run.log.contains("No plan is used"), "{:?}", run.warnings());
        let lines: Vec<usize> = run.columns().iter().map(|column| column.lines.len()).collect();
        let spreads: Vec<&[usize]> = lines[1..lines.len() - 1].chunks_exact(2).collect();
        assert!(spreads.iter().all(|pair| pair[0] == pair[1] && (15..=17).contains(&pair[0])), "{lines:?}");
        assert!(spreads.iter().any(|pair| pair[0] != 16) && run.verdict().lone() < plain.verdict().lone(), "{lines:?}");
        assert!(run.verdict().off_grid.is_empty() && !run.log.contains("full \\vbox"));
    }

    fn frozen_pages_keep_their_breaks(format) {
        let folder = tempfile::tempdir().unwrap();
        let mut paragraphs = book(11, 100);
        let before = Doc::of(format, &paragraphs).at_any_cost().options("plan").settle_in(folder.path());
        let (pages, Verdict { ends, .. }) = (before.words(), before.verdict());
        for (edit, words) in [(2, 14), (3, 37), (2, 5)] {
            paragraphs[ends[9].0 + edit].insert_str(0, &(Prose::new(1).words(words) + " "));
            let run = Doc::of(format, &paragraphs).at_any_cost().options("plan,freeze=10").settle_in(folder.path());
            assert!(run.words()[..10] == pages[..10] && run.words()[10..] != pages[10..] && run.verdict().lone() == 0);
        }
        let edited = Doc::of(format, &paragraphs).at_any_cost().options("freeze=10");
        paragraphs.insert(ends[3].0 + 1, Prose::new(2).words(90));
        for _ in 0..2 {
            let run = Doc::of(format, &paragraphs).at_any_cost().options("freeze=10").run_in(folder.path());
            assert!(run.warnings().iter().any(|it| it.starts_with("freeze=10 cannot keep the break on page 5")), "{:?}", run.warnings());
            assert!(run.verdict().lone() <= 1);
        }
        assert!(edited.run_in(folder.path()).words()[..10] == pages[..10]);
    }
}

#[test]
fn a_paragraph_of_several_pages_is_set_as_planned() {
    let mut prose = Prose::new(3);
    let paragraphs = Vec::from_iter((0..12).map(|index| prose.words(500 + 7 * index) + "."));
    let run = Doc::of(Format::Plain, &paragraphs).options("plan").runs(2);
    assert!(!run.asks_for_rerun() && run.repaired() == 0 && run.changes() > 2, "{:?}", run.summary());
}

#[test]
fn a_small_edit_on_a_frozen_page_is_absorbed() {
    let folder = tempfile::tempdir().unwrap();
    let mut paragraphs = book(11, 100);
    let ends =
        Doc::of(Format::Latex, &paragraphs).at_any_cost().options("plan").settle_in(folder.path()).verdict().ends;
    paragraphs[ends[2].0 + 1].insert_str(0, "and so it was that ");
    let run = Doc::of(Format::Latex, &paragraphs).at_any_cost().options("freeze=8").settle_in(folder.path());
    assert!(run.verdict().ends[..8] == ends[..8] && run.warnings().is_empty(), "{:?}", run.warnings());
}

#[test]
fn an_edit_reuses_the_variants_and_pages_that_it_does_not_touch() {
    let folder = tempfile::tempdir().unwrap();
    let doc = chapters(Format::Latex, 8).options("plan,debug");
    let before = doc.settle_in(folder.path()).words();
    let mut paragraphs = doc.paragraphs.clone();
    paragraphs[72].insert_str(0, &(Prose::new(1).words(12) + " "));
    let edited = Doc::of(Format::Latex, &paragraphs).at_any_cost().options("plan,debug");
    let run = edited.run_in(folder.path());
    assert!(run.log.contains("broke 1 paragraphs afresh") && run.verdict().lone() == 0);
    assert!(edited.settle_in(folder.path()).words()[..20] == before[..20]);
}

#[test]
fn a_note_that_latex_has_returned_with_a_float_is_not_planned_away_from_its_mark() {
    let float = r"\begin{figure}[t]\rule{9pt}{9pt}\end{figure}";
    let note = r"\footnote{ONE\\TWO\\THREE\\FOUR}";
    // A line less on the first page would cure its orphan, and pull the mark up to where its note has no room.
    let text = [
        vec![SHRINKS.to_owned()],
        fillers(9),
        vec![format!("rigid line\\\\rigid line.{note}"), format!("a line.{float}")],
        fillers(9),
    ];
    let (folder, doc) =
        (tempfile::tempdir().unwrap(), Doc::new(Format::Latex, text.concat().join("\n\n")).options("plan"));
    for run in (0..3).map(|_| doc.run_in(folder.path())).skip(1) {
        assert!(!run.asks_for_rerun() && !run.log.contains("No plan is used"), "{:?}", run.warnings());
    }
}

#[test]
fn no_rerun_is_asked_for_when_nothing_can_be_gained() {
    let run = Doc::of(Format::Latex, &fillers(40)).options("plan").run();
    assert!(!run.asks_for_rerun() && run.file("lwc").exists());
}

#[test]
fn min_lines_holds_in_a_plan() {
    let verdict = Doc::of(Format::Latex, &book(11, 100)).options("plan,minlines=3").at_any_cost().runs(2).verdict();
    let is_whole_or_ample = |&(paragraph, line): &(usize, usize)| {
        line == verdict.lengths[paragraph] || line.min(verdict.lengths[paragraph] - line) >= 3
    };
    assert!(verdict.ends.iter().all(is_whole_or_ample), "{verdict:?}");
}

#[test]
fn the_last_two_columns_end_level() {
    for count in 40..48 {
        let doc = Doc::of(Format::Latex, &book(4, count)).class("[twocolumn]{article}");
        let folder = tempfile::tempdir().unwrap();
        let run =
            doc.preamble(r"\geometry{paperwidth=600pt,textwidth=500pt}").options("balance").settle_in(folder.path());
        let (columns, verdict) = (run.columns(), run.verdict());
        let [left, right] = &columns[columns.len() - 2..] else { unreachable!() };
        assert!(
            left.page == right.page && left.lines.len() == right.lines.len(),
            "{count}: {} and {}",
            left.lines.len(),
            right.lines.len()
        );
        assert!(
            verdict.lone() == 0 && verdict.off_grid.is_empty() && run.summary().unwrap().contains(" 0 left"),
            "{verdict:?}"
        );
    }
}

#[test]
fn floats_and_page_references_settle_within_three_runs() {
    let figure = r"<+><40> W@ \footnote{N@} <9>.\begin{figure}[tb]\centering\rule{9pt}{30pt}\label{f@}\end{figure}\par";
    let body = Writer::new(4)
        .write(&format!(r"<*14|<55>.\par <31> \pageref{{f1}} <40>.\par {figure} <66>.\par <20>.\par <48>.\par *>"));
    let (folder, doc) = (tempfile::tempdir().unwrap(), Doc::new(Format::Latex, &body).ragged().options("plan"));
    let run = doc.settle_in(folder.path());
    let (pages, warnings) = (run.words(), run.warnings().len());
    assert!(run.summary().unwrap().contains("set by plan") && warnings <= doc.options("").runs(2).warnings().len());
    let again = doc.run_in(folder.path());
    assert!(!again.asks_for_rerun() && again.words() == pages);
    let frozen = doc.options("freeze=99").run_in(folder.path());
    assert!(frozen.words() == pages && !frozen.log.contains("cannot keep"));
    Sweep::latex("", "").with(|doc| doc.options("plan")).spaced().runs(3).compare(&body);
}

#[test]
fn a_bad_plan_gives_one_message_and_a_fresh_plan() {
    let (folder, doc) = (tempfile::tempdir().unwrap(), Doc::of(Format::Plain, &book(11, 80)).options("plan"));
    let first = doc.run_in(folder.path());
    let (path, one_pass) = (first.file("lwc"), first.words());
    let plan = fs::read_to_string(&path).unwrap();
    let planned = doc.run_in(folder.path()).words();
    let damaged =
        [&plan[..plan.len() / 2], &plan.replacen("\"line\":", "\"line\":1", 1), "os.exit(3) \\end", "", "huge"];
    for text in damaged {
        fs::write(&path, text).unwrap();
        if text == "huge" {
            fs::File::options().write(true).open(&path).unwrap().set_len(3 << 30).unwrap();
        }
        let run = doc.run_in(folder.path());
        assert_eq!(
            run.warnings().iter().filter(|it| it.starts_with("The plan doc.lwc is ignored")).count(),
            1,
            "{:?}",
            run.warnings()
        );
        assert!(run.words() == one_pass && fs::read_to_string(&path).unwrap() == plan);
    }
    fs::write(&path, format!("\u{FEFF}{}", plan.replace('\n', "\r\n"))).unwrap();
    let run = doc.run_in(folder.path());
    assert!(run.warnings().is_empty() && run.words() == planned && planned != one_pass);
}

#[test]
fn another_books_plan_does_no_harm() {
    let folder = tempfile::tempdir().unwrap();
    Doc::of(Format::Plain, &book(11, 80)).options("plan").run_in(folder.path());
    let doc = Doc::of(Format::Plain, &book(1, 90)).options("plan").at_any_cost();
    assert_eq!(doc.run_in(folder.path()).verdict().faulty(), 0);
    assert_eq!(doc.settle_in(folder.path()).words(), doc.runs(2).words());
}

#[test]
fn freezing_an_unplanned_book_keeps_the_pages_that_it_has() {
    let doc = Doc::of(Format::Plain, &book(11, 150));
    let [one_pass, frozen, planned] = ["", "freeze=20", "plan"].map(|options| doc.options(options).runs(2).words());
    assert!(frozen[..20] == one_pass[..20] && planned[..20] != one_pass[..20] && frozen != one_pass);
}

/// The book whose plan is tests/data/frozen-1.lwc. Its penalties forbid faults that the plan has.
pub fn frozen_book(options: &str) -> Doc {
    let mut paragraphs = book(11, 60);
    paragraphs.splice(0..0, [fillers(15), vec![rigid(6)]].concat());
    let before = r"\widowpenalty=10000 \clubpenalty=10000 ".to_owned();
    Doc { before, ..Doc::of(Format::Plain, &paragraphs) }.options(options)
}

#[test]
fn pages_frozen_by_a_plan_without_prices_stay_and_the_others_are_planned_anew() {
    let data = |name| format!("{ROOT}/tests/data/frozen-1.{name}");
    let pages = |run: &Run| {
        let page = |column: &Column| column.lines.iter().map(|line| line.text() + "\n").collect::<String>();
        run.columns().iter().map(page).collect::<Vec<_>>()
    };
    let text = fs::read_to_string(data("txt")).unwrap();
    let old: Vec<&str> = text.split("\x0C\n").collect();
    for frozen in [12, 0] {
        let folder = tempfile::tempdir().unwrap();
        fs::copy(data("lwc"), folder.path().join("doc.lwc")).unwrap();
        for _ in 0..3 {
            let run = frozen_book(&format!("plan,freeze={frozen}")).run_in(folder.path());
            assert!(pages(&run)[..frozen] == old[..frozen] && !run.log.contains("cannot keep"));
            assert_eq!(run.verdict().orphans.contains(&1), frozen > 0);
        }
    }
}

#[test]
fn a_book_with_split_footnotes_is_planned() {
    let body = Writer::new(4).write(r"<*14|<55>.\par <31>\footnote{<^60>} <40>.\par <66>.\par <20>.\par <48>.\par *>");
    let (folder, doc) = (tempfile::tempdir().unwrap(), Doc::new(Format::Latex, &body).ragged().options("plan"));
    let first = doc.run_in(folder.path());
    let is_split = |page: &Vec<Word>| {
        page.iter().any(|word| word.text.chars().all(char::is_uppercase))
            && !page.iter().any(|word| word.text.contains(|c: char| c.is_ascii_digit()))
    };
    assert!(first.words().iter().any(is_split) && first.asks_for_rerun());
    assert!(doc.settle_in(folder.path()).summary().unwrap().contains("set by plan"));
}

#[test]
fn a_paragraph_with_a_rule_among_its_lines_is_planned_like_any_other() {
    let doc = Doc::new(Format::Latex, r"A first line.\vspace*{1cm} A second sentence.\par\hrule Another paragraph.");
    let run = doc.options("plan").run();
    assert_eq!(run.warnings(), [""; 0]);
    assert_eq!(fs::read_to_string(run.file("lwc")).unwrap().matches("{\"key\"").count(), 2);
}

#[test]
fn no_text_is_loosened_to_fill_the_room_above_a_pagebreak() {
    let text = [vec![GROWS.to_owned(), r"the end.\par\pagebreak".to_owned()], fillers(3)].concat();
    let run = Doc::of(Format::Latex, &text).ragged().options("plan,report").settle();
    assert!(run.columns()[0].lines.len() == 7 && run.report().planned.is_empty(), "{:?}", run.summary());
}

#[test]
fn a_plan_pushes_no_more_of_a_margin_note_off_the_paper_than_one_pass_does() {
    // It is too long for any page, so both have one page at fault.
    let note = format!(r"\marginpar{{{}}}", r"Gloss\newline ".repeat(90));
    let mut taken_back = 0;
    for seed in 0..8 {
        let mut paragraphs = book(seed, 40);
        paragraphs[30] += &note;
        let doc = Doc::of(Format::Latex, &paragraphs).at_any_cost();
        let (one_pass, planned) = (doc.run(), doc.options("plan").settle());
        let [before, after] =
            [&one_pass, &planned].map(|run| run.words().concat().iter().filter(|word| word.text == "Gloss").count());
        assert!((1..90).contains(&before) && after >= before, "seed {seed}: {before}, {after}");
        taken_back += usize::from(planned.log.contains("leave the paper"));
    }
    assert!(taken_back > 0);
}

#[test]
fn stored_variants_that_make_no_sense_get_a_warning_once_they_are_needed() {
    let (folder, doc) = (tempfile::tempdir().unwrap(), Doc::of(Format::Plain, &book(11, 40)).options("plan"));
    let path = doc.at_any_cost().settle_in(folder.path()).file("lwc");
    let text = fs::read_to_string(&path).unwrap();
    let body = text.split_once('\n').unwrap().1.trim().replace(r#""variants":["#, r#""variants":[0,"#);
    let sum = xxhash_rust::xxh3::xxh3_64(body.as_bytes());
    fs::write(&path, format!("lua-widow-control plan 1 {sum:016x}\n{body}\n")).unwrap();

    let edited = doc.at_any_cost().opening(r"\relax ");
    let runs = [0; 2].map(|_| edited.run_in(folder.path()));
    assert!(runs.iter().any(|run| run.warnings().iter().any(|it| it.contains("line breaks that make no sense"))));
    assert_eq!(runs[1].verdict().lone(), 0);
}
