//! The short cuts by which a page that needs nothing is judged from its last lines, and a paragraph's breaks are told
//! from its lines. The key `debug` turns them off.

use crate::support::prose::{Prose, book, fillers};
use crate::support::tex::{Doc, Format, LINES, Run, sabotage};
use std::fs;

/// Prose with what may bear on a break from further up the page: headings, scene breaks, fills and good breaks.
fn text_with_surprises(format: Format) -> String {
    let mut prose = Prose::new(3);
    let mut paragraph = |_| {
        let (count, kind) = (prose.0.usize(5..70), prose.0.u8(..40));
        let words = prose.words(count);
        let before = match kind {
            0 => format.heading("heading") + " ",
            1 => r"\lwcscenebreak\vskip12pt\relax ".to_owned(),
            2 => r"\vskip0pt plus 60pt\penalty-3000 \vskip0pt plus -60pt\relax ".to_owned(),
            3 => r"\vskip0pt plus 90pt so\vadjust{\penalty-9000} ".to_owned(),
            4 => r"\vfil ".to_owned(),
            5 => r"\vskip9pt\noindent{\bf title}\par\nobreak ".to_owned(),
            _ => String::new(),
        };
        format!("{before}{words}{}\n\n", if kind == 6 { ":" } else { "." })
    };
    (0..260).map(&mut paragraph).collect()
}

in_each_format! {
    fn pages_and_their_report_are_those_of_a_whole_reading(format) {
        let doc = Doc::new(format, text_with_surprises(format)).two_sided();
        for keys in ["report", "press"] {
            let [quick, whole] = ["", ",debug"].map(|more| doc.options(&format!("{keys}{more}")).settle());
            assert!(quick.words() == whole.words() && quick.columns().len() > 50, "{keys}");
            assert_eq!((quick.summary(), quick.warnings()), (whole.summary(), whole.warnings()), "{keys}");
            assert_eq!(quick.check(), whole.check(), "{keys}");
        }
    }

    fn a_plan_knows_the_same_words_at_its_breaks_either_way(format) {
        // These give a line's end several breakpoints, or one that no space shows.
        let odd = [r" so\penalty0\ ", r" so\hfil\break ", " $a+b=c$ ", " so---so ", r" so\kern1pt\ ", r" so\discretionary{}{}{}"];
        let mut prose = Prose::new(5);
        let mut paragraph = |index: usize| {
            let count = prose.0.usize(10..50);
            format!("{}{}{}.", prose.words(count), odd.get(index % 9).unwrap_or(&" "), prose.words(30))
        };
        let doc = Doc::of(format, &Vec::from_iter((0..90).map(&mut paragraph)));
        let [quick, whole] = ["plan", "plan,debug"].map(|keys| {
            let plan = fs::read_to_string(doc.options(keys).settle().file("lwc")).unwrap();
            Vec::from_iter(plan.split("\"words\":").skip(1).map(|rest| rest.split(']').next().unwrap().to_owned()))
        });
        assert!(quick == whole && quick.len() > 15, "{quick:?} {whole:?}");
    }
}

#[test]
fn a_page_that_needs_nothing_is_not_read_whole() {
    for format in [Format::Latex, Format::Plain] {
        let doc = Doc::of(format, &fillers(5 * LINES + 3)).opening(&sabotage("read whole", false));
        let has_failed = |run: Run| run.log.contains("sabotage");
        assert!(has_failed(doc.options("debug").attempt()) && !has_failed(doc.attempt()), "{format:?}");
    }
}

#[test]
fn a_freeze_that_is_set_late_in_the_book_holds_the_planned_pages() {
    let (folder, mut text) = (tempfile::tempdir().unwrap(), book(11, 100));
    let settle = |text: &[String]| Doc::of(Format::Latex, text).at_any_cost().options("plan").settle_in(folder.path());
    let before = settle(&text);
    let (pages, ends) = (before.words(), before.verdict().ends);
    text[ends[11].0].push_str(r"\lwcsetup{freeze=20}");
    assert!(settle(&text).words()[..20] == pages[..20]);

    text[ends[20].0 + 2].insert_str(0, &(Prose::new(1).words(40) + " "));
    let after = settle(&text);
    assert!(after.words()[..20] == pages[..20] && after.words()[20..] != pages[20..] && after.warnings().is_empty());
}
