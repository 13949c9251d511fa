//! The order of preference: a re-break that cannot be seen, the page's own give, loose lines, and last the fault.

use crate::support::judge::Verdict;
use crate::support::prose::{GROWS, Prose, SHRINKS, book, fillers, orphan_page, rigid};
use crate::support::sweep::{Faults, Own, Sweep};
use crate::support::tex::{Doc, Format};

/// Two lines, which only gappy ones can make three.
const GAPES: &str =
    "the river was low and the old road by the mill was open to all who had a mind to walk on it in the morning.";

fn one(text: &str) -> Vec<String> {
    vec![text.to_owned()]
}

/// A page with an orphan at its foot, and no paragraph that could change.
fn hopeless(format: Format) -> Doc {
    Doc::of(format, &[fillers(15), one(&rigid(6))].concat())
}

fn before_loading(doc: &Doc, code: &str) -> Doc {
    Doc { before: code.to_owned(), ..doc.clone() }
}

fn verdict(doc: &Doc) -> Verdict {
    doc.run().verdict()
}

in_each_format! {
    fn a_ragged_page_ends_a_line_early_and_is_not_short(format) {
        let doc = hopeless(format).ragged().options("orphanpenalty=1,report");
        let run = doc.run();
        assert_eq!((run.verdict().ends[0], run.summary()), ((14, 1), Some("1 break repaired, 0 left.")));
        assert_eq!(verdict(&doc.options("stretch=false")).orphans, [1]);
    }

    fn a_rigid_flush_page_stays_full(format) {
        let verdict = verdict(&hopeless(format));
        assert_eq!((verdict.orphans, verdict.short, verdict.off_grid), (vec![1], vec![], vec![]));
    }

    fn glue_absorbs_a_line_only_as_far_as_the_author_allowed(format) {
        let skip = |stretch: &str| match format {
            Format::Context => format!(r"\setupwhitespace[0pt plus{stretch}]"),
            _ => format!(r"\parskip=0pt plus{stretch} "),
        };
        let doc = |stretch, options| hopeless(format).opening(&skip(stretch)).options(options);
        let run = doc("1pt", "orphanpenalty=1").run();
        assert!(run.verdict().lone() == 0 && run.verdict().short.is_empty() && !run.log.contains("full \\vbox"));
        assert_eq!(run.summary(), Some("1 break repaired, 0 left."));
        assert_eq!(verdict(&doc("0.2pt", "orphanpenalty=1")).orphans, [1]);
        assert_eq!(verdict(&doc("1pt", "stretch=false")).orphans, [1]);
    }

    fn a_rebreak_that_cannot_be_seen_beats_the_pages_give(format) {
        let doc = Doc::of(format, &orphan_page(SHRINKS)).ragged();
        let verdict = verdict(&doc);
        assert_eq!((verdict.lengths[0], verdict.faulty(), verdict.loose), (5, 0, 0));
    }

    fn a_first_line_without_give_does_not_hide_a_repair(format) {
        let boxed = r"\def\boxed#1\stop{\noindent\hbox to\hsize{#1\hss}\ \hbox{\kern\parindent}}";
        let text = [one(&format!(r"\boxed a line in a box \stop {GROWS}")), fillers(8), one(&rigid(6))].concat();
        let verdict = verdict(&Doc::of(format, &text).opening(boxed));
        assert_eq!((verdict.lengths[0], verdict.faulty(), verdict.loose), (8, 0, 0));
    }

    fn a_page_that_lacks_two_lines_gets_one_if_that_cannot_be_seen(format) {
        let forbid = r"\def\defaultclubpenalty{10000}\def\defaultwidowpenalty{10000}\clubpenalty=10000 \widowpenalty=10000 ";
        let page = |first| {
            let doc = Doc::of(format, &[one(first), fillers(8), one(&rigid(3)), fillers(2)].concat());
            let run = before_loading(&doc.ragged(), forbid).run();
            (run.columns()[0].lines.len(), run.verdict().loose, run.log.contains("short page"))
        };
        assert_eq!(page(GROWS), (15, 0, false));
        assert_eq!(page(&rigid(6)), (14, 0, true));
    }

    fn a_fault_that_the_document_forbids_is_never_left(format) {
        let forbid = r"\def\defaultclubpenalty{10000}\clubpenalty=10000 ";
        for options in ["", "strict", "balanced", "plan", "disable", "strategy=classic,strategy=best"] {
            let verdict = before_loading(&hopeless(format), forbid).options(options).runs(2).verdict();
            assert_eq!((verdict.lone(), verdict.short), (0, vec![1]), "{options}");
        }
        let verdict = verdict(&before_loading(&Doc::of(format, &orphan_page(SHRINKS)), forbid));
        assert_eq!((verdict.lengths[0], verdict.faulty()), (5, 0));
    }

    fn no_line_is_gappy_unless_max_cost_is_that_high(format) {
        let doc = Doc::of(format, &[one(GAPES), fillers(13), one(&rigid(6))].concat()).options("report,emergencystretch=9em");
        let run = doc.run();
        assert_eq!((run.verdict().orphans, run.verdict().lengths[0]), (vec![1], 2));
        let advice = run.report().breaks[0].advice.clone().unwrap();
        assert!(advice.starts_with(r"allow looser lines with \lwcloose in the paragraph at doc.tex:4;"), "{advice}");
        for leave in [r"\lwcloose", r"\lwcsetup{max-cost=2000000000}"] {
            let verdict = verdict(&doc.opening(leave));
            assert!(verdict.lone() == 0 && verdict.gappy > 0, "{verdict:?}");
        }
    }

    fn a_book_is_no_worse_than_without_the_package(format) {
        let flush = Doc::of(format, &book(7, 200));
        for (doc, options) in [(flush.clone(), ""), (flush.ragged(), ""), (flush, "plan")] {
            let (bare, ours) = (verdict(&doc.bare()), doc.options(options).runs(1 + options.len() / 4).verdict());
            assert!(3 * ours.faulty() < bare.faulty() && ours.gappy <= bare.gappy, "{ours:?}");
        }
    }
}

#[test]
fn a_hyphen_is_worth_fewer_loose_lines_than_a_widow() {
    // Each page has one paragraph that can grow, by looser lines on later pages, and then a break that needs it to.
    let widow = rigid(4);
    let hyphen = rigid(2) + r" \hfil\break rigid \hfil li \cut ne \hfil\break rigid line \hfil\break rigid line.";
    let repaired = |last: &str| {
        let words: Vec<&str> = GROWS.trim_end_matches('.').split(' ').collect();
        let text = |cut: usize| [&words[..], &words[..words.len() - cut]].concat().join(" ") + ".";
        let page = |cut| {
            let rest = r"\loop\ifdim\pagetotal<150pt a line.\par\repeat";
            format!("{}\\par {rest} {last}\\clearpage\n", text(cut))
        };
        let doc = Doc::new(Format::Latex, (0..30).map(page).collect::<String>()).options("report");
        let report = doc.preamble(r"\def\cut{\unskip\hyphenpenalty=-10000 \discretionary{-}{}{}}\usepackage[expansion=false,protrusion=false]{microtype}").run().report();
        assert_eq!(report.breaks.len(), 30);
        report.breaks.iter().filter(|entry| entry.remaining.is_empty()).count()
    };
    let (hyphens, widows) = (repaired(&hyphen), repaired(&widow));
    assert!(0 < hyphens && hyphens < widows, "{hyphens} and {widows}");
}

/// Six lines, and then room for four where a box of five is next.
fn gap_page(paragraph: &str) -> Doc {
    let body = [one(paragraph), fillers(6), one(r"\hbox{\vrule height55pt width9pt\ tall line.}"), fillers(2)];
    Doc::new(Format::Latex, body.concat().join("\n\n")).options("report")
}

#[test]
fn a_gap_is_closed_when_that_cannot_be_seen() {
    let flush = gap_page(SHRINKS).opening(r"\parskip=0pt plus0.5pt ");
    assert!(flush.bare().run().log.contains("Underfull \\vbox"));
    for doc in [flush.ragged(), flush] {
        let is_closed = |doc: &Doc| doc.run().columns()[0].lines.iter().any(|line| line.text() == "tall line.");
        assert!(is_closed(&doc) && !is_closed(&doc.bare()) && !is_closed(&doc.options("fill=false")));
        assert!(!doc.run().log.contains("full \\vbox"));
    }
}

#[test]
fn a_gap_above_a_display_buys_no_loose_line_and_is_no_fault() {
    let page = |seed| {
        let text = Prose::new(seed).words(60);
        format!(
            r"{text}.\par\loop\ifdim\pagetotal<150pt a line.\par\repeat\hbox{{\vrule height40pt}} a line.\clearpage "
        )
    };
    let doc = Doc::new(Format::Latex, (0..40).map(page).collect::<String>()).ragged().options("report");
    let loose = |run: &crate::support::tex::Run| {
        run.columns().iter().flat_map(|column| &column.lines).filter(|line| line.spacing() > 1.5).count()
    };
    let (ours, bare) = (doc.run(), doc.bare().run());
    assert!(
        (3..40).contains(&ours.repaired()) && ours.summary().unwrap().ends_with(" 0 left."),
        "{:?}",
        ours.summary()
    );
    assert!(loose(&ours) <= loose(&bare));
}

#[test]
fn a_break_that_the_author_asks_for_stays() {
    let doc = Doc::of(Format::Latex, &[fillers(13), one(r"\goodbreak a line."), fillers(6)].concat());
    let doc = doc.opening(r"\parskip=0pt plus3pt ");
    for options in ["", "plan"] {
        assert_eq!(doc.options(options).runs(2).verdict().ends[0], (12, 1), "{options}");
    }
}

#[test]
fn the_documents_penalties_stay_in_force_unless_the_papers_rule_holds() {
    let shown = r"\immediate\write-1{VALUES \the\widowpenalty,\the\clubpenalty,\the\brokenpenalty}x";
    let doc = before_loading(&Doc::new(Format::Latex, shown), r"\widowpenalty=9000 \brokenpenalty=0 ");
    let cases = [
        ("", "9000,150,1"),
        ("balanced", "9000,500,500"),
        ("widowpenalty=7", "7,150,1"),
        ("stretch=false", "1,1,1"),
        ("widowpenalty=7,strategy=classic", "7,1,1"),
    ];
    for (options, values) in cases {
        assert!(doc.options(options).run().log.contains(&format!("VALUES {values}\n")), "{options}");
    }
}

#[test]
fn lines_ended_by_hand_never_turn_over() {
    let line = "qq qq qq qq qq qq qq qq qq qq qq qq qq qq qq qq qq qq";
    let last = format!("{}.", &line[1..]);
    let stanzas = [
        format!(r"\noindent <*4|{line}\\ *>{last}"),
        format!(r"\begin{{quote}}<*4|{}\newline *>{}\end{{quote}}", &line[9..], &last[9..]),
        format!("{{\\parindent0pt\\obeylines <*5|{last}\n*>}}"),
    ];
    for stanza in stanzas {
        let swept = Sweep::latex("", &stanza).always_full().spaced().own(Own::Untouched).faults(Faults::Fewer).check();
        assert!(swept.ours.warnings().iter().any(|warning| warning.contains("NOT removed")));
    }
}

#[test]
fn prose_above_a_line_ended_by_hand_may_still_change() {
    let run = Sweep::latex("", r"qq qq qq qq qq qq qq qq qq qq qq qq qq qq qq qq zz\\ <75>.").check().ours;
    let lines = run.columns().into_iter().flat_map(|column| column.lines).map(|line| line.text());
    assert!(lines.filter(|line| line.contains("zz")).all(|line| line.matches("qq").count() == 16));
}

#[test]
fn a_gap_is_not_worth_a_break_that_tex_discourages() {
    // Every space has the penalty of a break inside a formula, except those at which TeX ends its lines.
    let natural = Doc::of(Format::Latex, &one(SHRINKS)).bare().run();
    let text = |penalty: i32| {
        let lines = natural.columns().remove(0).lines.into_iter();
        let lines = lines.map(|line| line.text().replace(' ', &format!(r"\penalty{penalty}\ ")) + " ");
        lines.collect::<String>().replace("- ", r"\-")
    };
    assert_eq!([1, 700].map(|penalty| gap_page(&text(penalty)).ragged().run().repaired()), [1, 0]);
}
