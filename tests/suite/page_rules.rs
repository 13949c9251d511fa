//! The keys `pagehyphens`, `widowwidth` and `spreads`.

use crate::draft::{BLUE, coloured};
use crate::support::prose::{Prose, book, fillers, rigid};
use crate::support::tex::{Doc, Format, LINES, Run};
use lua_widow_control::report::Fault;

fn has_hyphens_on(run: &Run, side: usize) -> bool {
    run.verdict().hyphens.iter().any(|page| page % 2 == side)
}

/// By how many lines each spread runs long, by its first page. Fails if any but a chapter's last is uneven.
pub fn spreads(run: &Run, ends_chapter: impl Fn(usize) -> bool) -> Vec<(usize, i8)> {
    let depths = Vec::from_iter(run.columns().iter().map(|column| column.lines.len() as i8 - LINES as i8));
    let versos = (2..depths.len() - 1).step_by(2).filter(|&page| !ends_chapter(page) && !ends_chapter(page + 1));
    let even = versos.inspect(|&page| assert_eq!(depths[page - 1], depths[page], "{page}"));
    [1].into_iter().chain(even).map(|page| (page, depths[page - 1])).collect()
}

in_each_format! {
    fn pages_end_in_hyphens_only_where_they_may(format) {
        let text = Vec::from_iter((0..6).map(|seed| Prose::new(seed).words(1500) + "."));
        let doc = Doc::of(format, &text).opening(r"\pretolerance=-1 \hyphenpenalty=-50 \doublehyphendemerits=0 ").at_any_cost();
        if matches!(format, Format::Latex | Format::Context) {
            let one_sided = doc.options("pagehyphens=verso").run();
            assert!(one_sided.verdict().hyphens.is_empty() && one_sided.log.contains("The document is one-sided"));
        }
        let doc = doc.two_sided();
        for (value, sides) in [("none", [false, false]), ("verso", [true, false]), ("any", [true, true])] {
            let run = doc.options(&format!("report,pagehyphens={value}")).run();
            assert_eq!([0, 1].map(|side| has_hyphens_on(&run, side)), sides, "{value}");
            assert!(run.reported(Fault::Hyphen).is_empty(), "{value}");
        }
        let listed = doc.options("report,pagehyphens=verso,disable").run();
        let rectos = Vec::from_iter(listed.verdict().hyphens.into_iter().filter(|page| page % 2 == 1));
        assert!(!rectos.is_empty() && listed.reported(Fault::Hyphen) == rectos);
        // A plan's first run makes its pages in one pass.
        let on_versos = |keys| doc.options(keys).run().verdict().hyphens.len();
        assert!(on_versos("plan,pagehyphens=verso") < on_versos("pagehyphens=verso"));
        let planned = doc.options("report,plan,pagehyphens=verso").settle();
        assert!(!has_hyphens_on(&planned, 1) && planned.reported(Fault::Hyphen).is_empty());
    }

    fn a_widow_is_accepted_from_the_width_on(format) {
        let doc = Doc::of(format, &book(2, 260)).opening(r"\tolerance=1000 \emergencystretch=2em ");
        for keys in ["", "disable", "plan"] {
            let run = doc.options(&format!(r"report,widowwidth=0.5\hsize,{keys}")).settle();
            let columns = run.columns();
            let is_wide = |page: &usize| (columns[*page].lines[0].right() - columns[*page].lines[0].left()) > 129.5;
            let (wide, narrow): (Vec<usize>, Vec<usize>) = run.verdict().widows.into_iter().partition(is_wide);
            assert!(!wide.is_empty() && run.reported(Fault::Widow) == narrow, "{keys}: {wide:?} {narrow:?}");
            assert!(narrow.is_empty() != (keys == "disable") || narrow.len() < wide.len(), "{keys}: {narrow:?}");
        }
    }

    fn spreads_keep_to_their_direction_never_lurch_and_are_listed(format) {
        // Few paragraphs can change, so spreads are the only cure for most faults.
        let doc = Doc::of(format, &book(11, 260)).options("max-cost=150");
        for (value, allowed) in [("true", -1..=1), ("short", -1..=0), ("long", 0..=1)] {
            let run = doc.opening(&format!(r"\lwcsetup{{spreads={value},report,showcolours}}")).settle();
            let all = spreads(&run, |_| false);
            assert!(all.iter().all(|(_, lines)| allowed.contains(lines)), "{value}: {all:?}");
            assert!([allowed.start(), allowed.end()].iter().all(|&end| all.iter().any(|(_, lines)| lines == end)), "{value}");
            assert!(all.windows(2).all(|pair| pair[0].1 * pair[1].1 >= 0), "{all:?}");

            let altered = Vec::from_iter(all.into_iter().filter(|&(_, lines)| lines != 0));
            assert_eq!(Vec::from_iter(run.report().spreads.iter().map(|it| (it.physical_page as usize, it.lines))), altered);
            assert_eq!(run.log.matches("The spread with page").count(), altered.len());
            assert!(run.summary().unwrap().contains(&format!("; {} spreads altered", altered.len())));
            assert!(altered.iter().any(|&(page, _)| !coloured(&run, page, BLUE).is_empty()));
        }
    }

    fn an_opening_page_on_the_right_may_run_short_by_itself(format) {
        let text = [fillers(LINES - 1), vec![rigid(5)], fillers(LINES)].concat().join("\n\n");
        let body = format!("{}\n\n{}\n\n{text}", fillers(LINES + 5).join("\n\n"), format.new_page());
        let run = Doc::new(format, body).options("report,spreads").settle();
        assert_eq!(Vec::from_iter(run.columns().iter().map(|it| it.lines.len())), [LINES, 5, LINES - 1, LINES, 5]);
        assert!(matches!(&run.report().spreads[..], [it] if (it.physical_page, it.lines) == (3, -1)) && run.check().0 == Some(0));
    }

    fn a_chapter_s_opening_page_never_runs_long(format) {
        // Only a longer spread takes the lone line back; a shorter one would leave an orphan.
        let text = [fillers(LINES - 2), vec![rigid(3)], fillers(3 * LINES)].concat().join("\n\n");
        let depth = |first: String| {
            let run = Doc::new(format, format!("{first}\n\n{text}")).options("spreads=long").settle();
            run.columns()[1].lines.len()
        };
        assert_eq!(depth(fillers(LINES).join("\n\n")), LINES + 1);
        assert!(depth(format!("one.{}", format.new_page())) <= LINES);
    }
}

#[test]
fn facing_pages_that_cannot_be_made_even_fail_the_check() {
    // The author forbids the widow, so page 2 is a line short, and page 3 would have an orphan if it were.
    let text = [fillers(LINES - 3), vec![rigid(4)], fillers(LINES - 4), vec![rigid(5)], fillers(2 * LINES)].concat();
    let doc =
        Doc::of(Format::Latex, &text).ragged().opening(r"\widowpenalty=10000 \clubpenalty=10000 \setcounter{page}{2}");
    let run = doc.options("report,spreads=short").settle();
    assert_eq!(Vec::from_iter(run.columns()[..2].iter().map(|column| column.lines.len())), [LINES - 1, LINES]);
    assert!(run.reported(Fault::UnevenSpread) == [2] && run.check().1.contains("uneven spread on page 3"));
    assert_eq!(doc.options("report,plan").settle().check().0, Some(0));
}
