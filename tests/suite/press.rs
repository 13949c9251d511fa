//! The preset `press`.

use crate::page_rules::spreads;
use crate::support::marks::{ladders, paragraphs, split_last_words, stacks};
use crate::support::prose::{Prose, book};
use crate::support::tex::{Doc, Format};

const KEYS: &str = r"plan, spreads, tracking=10, maxhyphens=2, maxstack=2, splitlastword=false, minlastline=0.11\hsize, lastpagelines=5, pagehyphens=verso, report";
const NOVEL: &str = r"\tolerance=1000 \emergencystretch=1em ";

in_each_format! {
    fn a_book_meets_the_specification(format) {
        let mut prose = Prose::new(6);
        let chapters = Vec::from_iter((0..4).map(|_| prose.paragraphs(45)));
        let body = Vec::from_iter(chapters.iter().map(|it| it.join("\n\n"))).join(&format!("\n\n{}\n\n", format.new_page()));
        let doc = Doc { paragraphs: chapters.concat(), ..Doc::new(format, body) }.two_sided().opening(NOVEL);
        let (bare, run) = (doc.bare().run(), doc.options("press").settle());
        let (old, new, columns) = (bare.verdict(), run.verdict(), run.columns());
        assert!(old.lone() > 10 && new.widows.is_empty() && new.orphans.is_empty() && new.hyphens.iter().all(|it| it % 2 == 0));
        assert!(new.gappy == 0 && new.stubs <= old.stubs / 2, "{} stubs of {}", new.stubs, old.stubs);
        assert!(new.loose < doc.options("plan").settle().verdict().loose, "{} loose lines", new.loose);

        let ends_chapter = |page: usize| new.ends.get(page - 1).is_none_or(|&(it, line)| it % 45 == 44 && line == new.lengths[it]);
        assert!(spreads(&run, ends_chapter).windows(2).all(|pair| pair[0].1 * pair[1].1 >= 0));
        assert!((1..=columns.len()).filter(|&page| ends_chapter(page)).all(|page| columns[page - 1].lines.len() >= 5));
        let text = paragraphs(&run);
        assert!(ladders(&text, 3) + stacks(&text, 3) + split_last_words(&text) <= 1);
    }
}

#[test]
fn it_is_its_keys_and_later_ones_override_it() {
    let doc = Doc::of(Format::Latex, &book(6, 80)).opening(NOVEL);
    let run = doc.options("press").settle();
    assert!(run.words() == doc.options(KEYS).settle().words() && run.summary().unwrap().contains("letter-spaced"));
    assert!(!doc.options("press,tracking=0").settle().summary().unwrap().contains("letter-spaced"));
}

#[test]
fn frozen_pages_keep_their_letter_spacing_and_their_spreads() {
    let (folder, mut text) = (tempfile::tempdir().unwrap(), book(6, 80));
    let settle = |text: &[String], keys| {
        Doc::of(Format::Plain, text).opening(NOVEL).narrow().options(keys).settle_in(folder.path())
    };
    let before = settle(&text, "press");
    let (pages, report, last) = (before.words(), before.report(), before.verdict().ends[29].0);
    let spaced = report.mended.iter().chain(&report.planned).filter(|it| it.tracking != 0);
    assert!(spaced.filter(|it| it.area.unwrap().page <= 30).count() > 10);
    text[last + 2].insert_str(0, &(Prose::new(1).words(40) + " "));
    let after = settle(&text, "press,freeze=30").words();
    assert!(after[..30] == pages[..30] && after[30..] != pages[30..]);
}

#[test]
fn a_class_s_options_press_and_tracking_are_not_ours() {
    let run = Doc::of(Format::Latex, &book(6, 20)).class("[press,tracking=true]{article}").run();
    assert!(!run.file("lwc").exists() && !run.file("lwc.json").exists() && !run.log.contains("Bad value"));
}

#[test]
fn a_bad_value_is_told_what_the_key_takes() {
    for (entry, allowed) in [
        ("tracking=51", "a whole number from 0 to 50"),
        ("tracking=-5", "a whole number from 0 to 50"),
        ("maxhyphens=0", "a whole number from 1 to 20, or none"),
        ("maxstack", "a whole number from 1 to 20, or none"),
        ("pagehyphens=recto", "one of: none, verso, any"),
        ("widowwidth=wide", "a length"),
        ("spreads=both", "true or false, or short or long"),
        ("press=2", "no value"),
    ] {
        let run = Doc::new(Format::Plain, "x").options(entry).attempt();
        assert!(run.errors().contains(&format!("It takes {allowed}")), "{entry}: {}", run.errors());
    }
}
