//! Each move of `strategy=best`, on a page that only that move can repair.

use crate::support::judge::Verdict;
use crate::support::prose::{GROWS, Prose, SHRINKS, book, fillers, rigid};
use crate::support::tex::{Doc, Format};

fn typeset(parts: &[Vec<String>], opening: &str) -> Verdict {
    Doc::of(Format::Latex, &parts.concat()).opening(opening).run().verdict()
}

fn one(text: &str) -> Vec<String> {
    vec![text.to_owned()]
}

#[test]
fn two_paragraphs_change_together() {
    let verdict = typeset(&[one(GROWS), one(GROWS), fillers(2), one(&rigid(3)), fillers(3)], "");
    assert_eq!((&verdict.lengths[..2], verdict.faulty()), (&[7, 7][..], 0));
}

#[test]
fn one_paragraph_changes_by_two_lines() {
    let long = format!("{} {GROWS}", GROWS.trim_end_matches('.'));
    let natural = Doc::of(Format::Latex, &one(&long)).bare().run().verdict().lengths[0];
    // With three lines to keep together, this break has to move by two lines up or by two down.
    let parts = [one(&long), fillers(16 - natural - 2), one(&rigid(5)), fillers(3)];
    let verdict = typeset(&parts, r"\lwcsetup{minlines=3}");
    assert_eq!((verdict.lengths[0], verdict.faulty()), (natural + 2, 0));
}

#[test]
fn the_paragraph_at_the_break_changes() {
    assert_eq!(typeset(&[fillers(11), one(GROWS), fillers(2)], "").lengths[11], 7);
    assert_eq!(typeset(&[fillers(11), one(SHRINKS), fillers(2)], "").lengths[11], 5);
}

#[test]
fn a_hyphen_goes_without_a_change_of_length() {
    let mut removed = 0;
    let paragraphs: Vec<String> =
        (0..60).flat_map(|seed| [fillers(12), one(&(Prose::new(seed).words(85) + r". \clearpage"))].concat()).collect();
    let doc = Doc::of(Format::Latex, &paragraphs).opening(r"\pretolerance=-1 \hyphenpenalty=-20 ");
    let (bare, ours) = (doc.bare().opening(r"\brokenpenalty=0 ").run().verdict(), doc.at_any_cost().run().verdict());
    for column in &bare.hyphens {
        let paragraph = bare.ends[column - 1].0;
        removed += usize::from(
            ours.lengths[paragraph] == bare.lengths[paragraph] && ours.ends[column - 1] == bare.ends[column - 1],
        );
    }
    assert!(ours.hyphens.is_empty() && removed >= 2, "{removed} of {:?}; left {:?}", bare.hyphens, ours.hyphens);
}

#[test]
fn the_remainder_of_a_paragraph_is_rebroken_and_its_start_stays() {
    let text = Prose::new(3).words(300) + ".";
    let lines = Doc::of(Format::Latex, &one(&text)).bare().run().verdict().lengths[0];
    let doc = Doc::of(Format::Latex, &[fillers(33 - lines), one(&text)].concat());
    let (bare, ours) = (doc.bare().run(), doc.run());
    assert_eq!((bare.verdict().widows, ours.verdict().faulty()), (vec![2], 0));
    assert_eq!(ours.words()[0], bare.words()[0]);
}

#[test]
fn a_remainder_never_shrinks_into_a_widow() {
    let doc = Doc::of(Format::Latex, &[fillers(12), one(SHRINKS), fillers(13), one(&rigid(6))].concat());
    assert_eq!(doc.run().verdict().widows, [0; 0]);
}

#[test]
fn a_page_that_a_footnote_leaves_short_is_filled() {
    let note = r"noted\footnote{\vbox{\hbox{A}\hbox{B}}} line.";
    let doc = Doc::new(Format::Latex, [one(GROWS), fillers(9), one(note), fillers(3)].concat().join("\n\n"));
    let lines = |options| doc.options(options).run().columns()[0].lines.len();
    assert_eq!([lines("fill=false"), lines("")], [15, 16]);
}

#[test]
fn a_line_of_room_before_a_heading_or_a_forced_break_is_no_gap() {
    for end in ["# title", r"\newpage word."] {
        let verdict = typeset(&[one(GROWS), fillers(9), one(end), one(&rigid(4))], r"\raggedbottom\clubpenalty=10000 ");
        assert_eq!((verdict.lengths[0], verdict.ends[0]), (6, (9, 1)));
    }
}

#[test]
fn lines_are_kept_after_a_heading() {
    let parts = [one(GROWS), fillers(8), one("# title"), fillers(4)];
    let doc = Doc::of(Format::Latex, &parts.concat());
    let doc = Doc { body: doc.body.replace(r"\section*{title}", r"\noindent title\par\nobreak"), ..doc };
    assert_eq!((doc.options("minlines=1").run().verdict().ends[0], doc.run().verdict().ends[0]), ((10, 1), (8, 1)));
}

#[test]
fn penalty_arrays_are_honoured() {
    let parts = [one(GROWS), fillers(6), one(&rigid(6))];
    assert_eq!(typeset(&parts, r"\widowpenalties 3 1 1 0 ").ends[0], (7, 3));
    assert_eq!(
        typeset(&[one(GROWS), one(GROWS), fillers(2), one(&rigid(6))], r"\clubpenalties 3 1 1 0 ").ends[0],
        (3, 1)
    );
    // A variant gets the array's penalties, here a ban on parting its last five lines.
    let verdict = typeset(&[fillers(13), one(GROWS), fillers(2)], r"\widowpenalties 6 10000 10000 10000 10000 0 0 ");
    assert!(verdict.ends[0].0 < 13 || verdict.lengths[13] - verdict.ends[0].1 >= 5, "{verdict:?}");
}

#[test]
fn variants_seldom_end_briefly_never_in_a_stub_and_keep_the_authors_parfillskip() {
    let doc = Doc::of(Format::Latex, &book(21, 200));
    let (bare, run) = (doc.bare().run().verdict(), doc.run());
    let (verdict, lines) =
        (run.verdict(), run.columns().into_iter().flat_map(|column| column.lines).collect::<Vec<_>>());
    let changed: Vec<usize> = (0..200).filter(|&index| verdict.lengths[index] != bare.lengths[index]).collect();
    let mut brief = 0;
    for &index in &changed {
        let last = &lines[verdict.lengths[..=index].iter().sum::<usize>() - 1];
        assert!(last.right() - last.left() > 16.0 && last.spacing() < 1.05, "'{}'", last.text());
        brief += usize::from(last.right() - last.left() <= 26.0);
    }
    assert!(changed.len() >= 12 && 4 * brief < changed.len(), "{brief} of {changed:?}");
}

#[test]
fn a_book_of_full_size_pages_gets_no_more_stubs() {
    let doc = Doc::of(Format::Plain, &book(21, 1500))
        .preamble(r"\hsize=345pt \vsize=550pt \pagewidth=500pt \pageheight=720pt ");
    let (bare, run) = (doc.bare().run().verdict(), doc.run());
    assert!(
        run.repaired() >= 20 && run.verdict().stubs <= bare.stubs,
        "{} against {}",
        run.verdict().stubs,
        bare.stubs
    );
}
