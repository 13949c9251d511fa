//! The compositor's last word: `\lwclines`, `\lwcaccept`, `\lwcloose` and `\lwcspread`.

use crate::support::prose::{GROWS, SHRINKS, book, fillers, orphan_page, rigid};
use crate::support::tex::{Doc, Format, LINES, Run};

/// Two lines, which can be made three only with gappy ones.
const GAPES: &str =
    "the river was low and the old road by the mill was open to all who had a mind to walk on it in the morning.";

fn with(command: &str, text: &str) -> String {
    format!("{command} {text}")
}

fn depths(run: &Run) -> Vec<usize> {
    run.columns().iter().map(|column| column.lines.len()).collect()
}

in_each_format! {
    fn a_paragraph_gets_the_length_that_is_asked_for(format) {
        let text = [
            with(r"\lwclines{+1}", GROWS),
            GROWS.to_owned(),
            SHRINKS.replace("mill", r"mill \lwclines{-1}"),
            SHRINKS.to_owned(),
        ];
        let run = Doc::of(format, &text).options("widowpenalty=0,orphanpenalty=0").run();
        assert!(run.verdict().lengths == [7, 6, 5, 6] && run.warnings().is_empty(), "{:?}", run.verdict().lengths);
    }

    fn a_length_that_cannot_be_had_gets_a_warning(format) {
        let run = Doc::of(format, &[with(r"\lwclines{-2}", GROWS), with(r"\lwclines{1}", GAPES)]).run();
        assert_eq!((run.verdict().lengths, run.verdict().gappy), (vec![6, 2], 0));
        let [shorter, longer] = run.warnings()[..] else { panic!("{:?}", run.warnings()) };
        assert!(shorter.starts_with(r"\lwclines cannot set the paragraph at doc.tex:4 2 lines shorter"), "{shorter}");
        assert!(longer.contains("doc.tex:6 1 line longer") && longer.contains(r"\lwcloose"), "{longer}");
    }

    fn an_accepted_fault_is_neither_repaired_nor_reported(format) {
        let mut text = orphan_page(GROWS);
        assert!(Doc::of(format, &text).run().verdict().orphans.is_empty());
        text[10] = with(r"\lwcaccept", &text[10]);
        for keys in ["report", "report,plan"] {
            let run = Doc::of(format, &text).options(keys).settle();
            assert!(run.verdict().orphans == [1] && run.verdict().lengths[0] == 6, "{keys}");
            assert!(run.warnings().is_empty() && run.check() == (Some(0), String::new()), "{keys}");
        }
    }

    fn looseness_is_allowed_in_one_paragraph_only(format) {
        let page = |first: String| [vec![first], fillers(13), vec![rigid(6)], fillers(11)].concat();
        let text = [page(with(r"\lwcloose", GAPES)), vec![format!("the end. {}", format.new_page())], page(GAPES.into())].concat();
        for keys in ["", "plan"] {
            let verdict = Doc::of(format, &text).options(keys).opening(r"\lwcsetup{emergencystretch=9em}").settle().verdict();
            assert!(verdict.lengths[0] == 3 && verdict.lengths[27] == 2 && verdict.orphans.len() == 1, "{keys}: {verdict:?}");
        }
    }

    fn spreads_run_as_they_are_told(format) {
        let doc = Doc::of(format, &book(11, 60)).options("report,tracking=10");
        let run = doc.preamble(r"\lwcspread{5}{long}\lwcspread{8}{short}").settle();
        assert_eq!(depths(&run)[..11], [16, 16, 16, 17, 17, 16, 16, 15, 15, 16, 16]);
        assert!(run.report().spreads.iter().map(|it| (it.physical_page, it.lines)).eq([(4, 1), (8, -1)]));
        // LMTX breaks this text so that its first pages have a fault under any plan.
        let unavoidable = if doc.is_lmtx() { doc.options("plan,tracking=10").settle().warnings().len() } else { 0 };
        assert!(run.warnings().len() <= unavoidable && run.verdict().widows.len() <= unavoidable, "{:?}", run.warnings());
    }
}

#[test]
fn no_repair_undoes_a_length_that_is_asked_for() {
    for keys in ["", "plan"] {
        let verdict =
            Doc::of(Format::Latex, &orphan_page(&with(r"\lwclines{0}", GROWS))).options(keys).settle().verdict();
        assert_eq!((verdict.lengths[0], verdict.orphans), (6, vec![1]), "{keys}");
    }
}

#[test]
fn a_length_may_take_letter_spacing_or_the_looseness_that_is_allowed() {
    let lengths = |text: &[String], keys| Doc::of(Format::Plain, text).with_only(keys).run().verdict().lengths;
    let (text, shorter) = (book(4, 30), Vec::from_iter(book(4, 30).iter().map(|it| with(r"\lwclines{-1}", it))));
    let [own, without, with_tracking] = [(&text, ""), (&shorter, ""), (&shorter, "tracking=20")]
        .map(|(text, keys)| lengths(text, keys).iter().sum::<usize>());
    assert!(with_tracking < without && without < own, "{with_tracking}, {without}, {own}");
    assert_eq!(lengths(&[with(r"\lwclines{1}\lwcloose", GAPES)], "emergencystretch=9em"), [3]);
}

#[test]
fn a_wish_in_a_note_is_for_the_note() {
    let lines = |inner: &str| {
        let body = format!(r"\let\footnotesize\normalsize {GROWS}\footnote{{{inner}{}}}", book(2, 1)[0].repeat(2));
        depths(&Doc::new(Format::Latex, body).preamble(r"\textheight=280pt").run()).iter().sum::<usize>()
    };
    assert_eq!(lines(r"\lwclines{1}\lwcloose "), lines("") + 1);
}

#[test]
fn a_wish_between_two_words_leaves_one_space() {
    let words = |text| Doc::new(Format::Latex, text).run().words();
    assert!(words(r"one \lwclines{0} two\lwclines{0} three \lwcaccept four.") == words("one two three four."));
}

#[test]
fn accepted_marks_and_a_short_last_page_fail_no_check() {
    let text = |command: &str| {
        [fillers(LINES + 1), vec![with(command, r"\leavevmode\hbox to 245pt{a full line\hfil} is.")]].concat()
    };
    let check = |command| {
        let body = text(command).join("\n\n");
        Doc::new(Format::Latex, body).options(r"report,lastpagelines=5,minlastline=0.5\hsize").settle().check()
    };
    let (status, faults) = check("");
    assert!(status == Some(1) && faults.contains("stub") && faults.contains("short last page"), "{faults}");
    assert!(faults.lines().all(|line| line.ends_with(r"with \lwcaccept")), "{faults}");
    assert_eq!(check(r"\lwcaccept"), (Some(0), String::new()));
}

#[test]
fn a_spread_can_be_held_at_its_normal_depth() {
    let doc = Doc::of(Format::Plain, &book(11, 150)).options("spreads,max-cost=600,report");
    let page = doc.settle().report().spreads[1].physical_page as usize;
    let run = doc.preamble(&format!(r"\lwcspread{{{page}}}{{normal}}")).settle();
    assert_eq!(depths(&run)[page - 1..=page], [16, 16]);
}

#[test]
fn a_spread_that_cannot_be_had_gets_a_warning() {
    let text = [fillers(20), vec![r"a note.\footnote{HERE.}".to_owned()], fillers(40)].concat();
    let doc = Doc::new(Format::Latex, text.join("\n\n")).preamble(r"\lwcspread{2}{long}\lwcspread{90}{short}");
    let run = doc.settle();
    let [notes, absent] = run.warnings()[..] else { panic!("{:?}", run.warnings()) };
    assert!(notes.contains("page 2 long: it has footnotes") && absent.contains("page 90 short: it has no full page"));
    assert_eq!(depths(&run)[2], 16);
}

#[test]
fn max_cost_none_restores_the_default() {
    let doc = Doc::of(Format::Latex, &[vec![GAPES.to_owned()], fillers(13), vec![rigid(6)]].concat());
    let orphans = |keys: &str| doc.options(&format!("emergencystretch=9em,{keys}")).run().verdict().orphans.len();
    assert_eq!([orphans("max-cost=2147483647"), orphans("max-cost=2147483647,max-cost=none")], [0, 1]);
}

#[test]
fn bad_values_are_errors_that_say_what_is_wanted() {
    for (code, message) in [
        (r"\lwclines{many}", r"Bad value 'many' for \lwclines. It takes a whole number from -20 to 20"),
        (r"\lwcspread{7}{tall}", "It takes a page's number and long, short or normal"),
        (r"\lwcspread{0}{long}", "It takes a page's number and long, short or normal"),
        (r"\lwcsetup{emergencystretch=-1em}", "It takes a length of 0pt or more"),
        (r"\lwcsetup{max-cost=some}", "or none for the default"),
    ] {
        let run = Doc::new(Format::Plain, format!("{code} x")).attempt();
        assert!(run.errors().contains(message), "{code}: {}", run.errors());
    }
}
