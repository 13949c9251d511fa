//! The main job, in each format.

use crate::support::judge::LEADING;
use crate::support::prose::{Prose, book};
use crate::support::sweep::{Faults, Own, Sweep};
use crate::support::tex::{Doc, Format, LINES};

in_each_format! {
    fn faults_are_removed_and_pages_stay_full(format) {
        let doc = Doc::of(format, &book(1, 90)).at_any_cost();
        let (bare, run) = (doc.bare().opening("\\widowpenalty0 \\clubpenalty0 ").run().verdict(), doc.run());
        assert!(bare.lone() >= 6, "{bare:?}");
        let verdict = run.verdict();
        assert_eq!(verdict.faulty(), 0, "{verdict:?}");
        assert!(run.repaired() >= 5);
        assert!(run.warnings().is_empty() && !run.log.contains("full \\"), "{}", run.log);
    }

    fn classic_only_lengthens_and_by_one_line(format) {
        let doc = Doc::of(format, &book(1, 90));
        let (bare, verdict) = (doc.bare().run().verdict(), doc.options("strategy=classic").run().verdict());
        let gains: Vec<_> = verdict.lengths.iter().zip(&bare.lengths).map(|(new, old)| *new as i32 - *old as i32).collect();
        assert!(gains.iter().all(|gain| (0..=1).contains(gain)) && gains.iter().sum::<i32>() >= 5, "{gains:?}");
        assert!(verdict.widows.is_empty() && verdict.short.is_empty() && verdict.long.is_empty(), "{verdict:?}");
    }

    fn headings_keep_their_lines_and_their_text(format) {
        let mut paragraphs = book(2, 120);
        let mut prose = Prose::new(3);
        for index in (5..120).step_by(6) {
            paragraphs[index] = format!("# {}", prose.words(if format == Format::Plain { 3 } else { 5 + index % 7 }));
        }
        let doc = Doc::of(format, &paragraphs);
        let bare = doc.bare().run().verdict();
        for strategy in ["strategy=best", "strategy=classic"] {
            let run = doc.options(strategy).run();
            let verdict = run.verdict();
            assert!(run.repaired() >= 3 && verdict.stranded.is_empty() && verdict.long.is_empty(), "{verdict:?}");
            assert!((5..120).step_by(6).all(|index| verdict.lengths[index] == bare.lengths[index]));
        }
    }

    fn paragraphs_in_boxes_are_left_alone(format) {
        Sweep::new(format, "", r"\vbox{<60>.}").own(Own::Untouched).spaced().check();
    }

    fn footnotes_follow_their_lines(format) {
        let template = format!("<*3|<+><22> W@ {} *><8>.", format.note("N@ <^3> E@"));
        for strategy in ["report", "report,strategy=classic"] {
            let sweep = Sweep::new(format, "", &template).with(|doc| doc.options(strategy));
            sweep.always_full().spaced().excusing("Underfull \\vbox").check();
        }
    }

    fn long_footnotes_are_split_and_whole(format) {
        let template = format!("<+><45> W@ {} <30>.", format.note("N@ <^70> E@"));
        Sweep::new(format, "", &template).spaced().excusing("Underfull \\vbox").check();
    }

    fn writes_and_adjustments_move_with_their_lines(format) {
        let page = if format == Format::Context { r"\the\realpageno" } else { r"\the\count0" };
        let template = format!(r"<*7|<+><9> \hbox{{W@}}\write-1{{[[@:{page}]]}}\vadjust{{\vbox to0pt{{\vss\llap{{N@\quad}}\kern0pt}}}} *>end.");
        // A box under a page's last line brings that line's depth onto the page, which then holds one line fewer.
        Sweep::new(format, "", &template).faults(Faults::Fewer).excusing("Underfull \\vbox").check();
    }

    fn interline_glue_follows_the_rule_at_every_seam(format) {
        // Deep last lines, tall first lines and tall middles bring \lineskip and \prevdepth into play.
        let mut prose = Prose::new(8);
        let mut paragraphs = Vec::new();
        let mut source = Vec::new();
        for index in 0..120 {
            let [start, middle, end] = [7 + index % 5, 30 + index * 7 % 31, 6 + index % 6].map(|count| prose.words(count));
            paragraphs.push(format!("{start} tall {middle} deep {end}."));
            source.push(format!(r"{start} \hbox{{tall\vrule height14pt width0pt}} {middle} \hbox{{deep\vrule depth8pt width0pt}} {end}."));
        }
        let setup = r"\lineskip=1pt \lineskiplimit=0pt \everypar{}\def\strut{}\topskip=10pt \parskip=0pt";
        let doc = Doc { body: source.join("\n\n"), ..Doc::of(format, &paragraphs) }.opening(setup).at_any_cost();
        let run = doc.run();
        let columns = run.columns();
                assert!(run.repaired() >= 5 && run.verdict().lone() <= 2, "{:?}", run.verdict());
        // ConTeXt's text block ends a strut's depth below the last line of its grid.
        assert!(format == Format::Context || run.verdict().long.is_empty());
        for pair in columns.iter().flat_map(|column| column.lines.windows(2)) {
            let (is_deep, is_tall) = (pair[0].text().contains("deep"), pair[1].text().contains("tall"));
            // Plain letters are 4 to 7.6 points high and up to 2.1 deep.
            let points = match (is_deep, is_tall) {
                (true, true) => 22.98..23.02,
                (false, true) => 14.98..17.2,
                (true, false) => 11.98..16.7,
                (false, false) => 11.98..12.02,
            };
            let distance = (pair[1].y() - pair[0].y()) * 12.0 / LEADING;
            assert!(points.contains(&distance), "{distance} points above '{}'", pair[1].text());
        }
    }

    fn a_widow_before_a_display_is_removed(format) {
        let display = if format == Format::Context { r"\startformula 1+2=3\stopformula" } else { "$$1+2=3$$" };
        let swept = Sweep::new(format, "", &format!("<70> thus {display} <25>.")).spaced().excusing("Underfull \\vbox").check();
        let widows = |run: &crate::support::tex::Run| {
            run.columns().iter().filter(|column| column.lines[0].text().ends_with("thus")).count()
        };
        assert!(widows(&swept.ours) < widows(&swept.bare), "{} and {}", widows(&swept.ours), widows(&swept.bare));
    }

    fn a_hopeless_page_is_left_alone_and_named_by_its_printed_number(format) {
        let mut paragraphs = vec!["a line.".to_owned(); LINES - 1];
        paragraphs.push(Prose::new(1).words(50));
        let (numbering, page) = match format {
            Format::Latex => (r"\pagenumbering{roman}\setcounter{page}{14}", "xiv"),
            Format::Plain | Format::Optex => (r"\pageno=-14 ", "xiv"),
            Format::Context => (r"\setupuserpagenumber[number=14]", "14"),
        };
        let run = Doc::of(format, &paragraphs).opening(numbering).run();
        assert_eq!((run.verdict().orphans, run.verdict().short), (vec![1], vec![]));
        let warning = format!("Widow/Orphan/Broken Hyphen NOT removed on page {page}: orphan at doc.tex:34; no way of");
        assert!(matches!(run.warnings()[..], [only] if only.starts_with(&warning)), "{:?}", run.warnings());
        assert_eq!(run.summary().unwrap(), format!("0 breaks repaired, 1 left; see page {page}."));
    }

    fn fonts_expand_unless_microtype_is_false(format) {
        let doc = Doc::of(format, &book(1, 12));
        let widths = |options| {
            let words = doc.options(options).run().words().concat();
            let widths = words.iter().filter(|word| word.text == "the").map(|word| word.right - word.left);
            widths.clone().fold(0.0, f64::max) - widths.fold(f64::MAX, f64::min)
        };
        assert!(widths("") > 0.2 && widths("microtype=false") < 0.05, "{} and {}", widths(""), widths("microtype=false"));
    }
}

#[test]
fn latex_columns_are_repaired() {
    let doc = Doc::of(Format::Latex, &book(4, 60)).class("[twocolumn]{article}");
    let doc = doc.preamble(r"\geometry{paperwidth=600pt,textwidth=500pt}");
    let run = doc.run();
    assert!(doc.bare().run().verdict().lone() >= 4 && run.columns()[1].page == 1);
    assert_eq!(run.verdict().faulty(), 0);
}

#[test]
fn columns_of_a_plain_output_routine_are_repaired() {
    let routine = r"\pagewidth=700pt \newbox\first \output={\ifvoid\first \global\setbox\first=\box255
        \else \shipout\hbox{\box\first\kern12pt\box255}\advancepageno\fi
        \ifnum\outputpenalty<-10000 \ifvoid\first\else\null\vfill\eject\fi\fi}";
    let doc = Doc::of(Format::Plain, &book(4, 60)).preamble(routine).options("report");
    let run = doc.run();
    assert!(doc.bare().run().verdict().lone() >= 4 && run.columns()[1].page == 1);
    assert_eq!(run.verdict().faulty(), 0);
    assert!([1, 2].iter().all(|&column| run.report().breaks.iter().any(|entry| entry.column == column)));
}

#[test]
fn several_classes_of_insert_share_a_line() {
    let classes = r"\newinsert\other \count\other=1000 \dimen\other=\vsize \skip\other=3pt
        \output={\shipout\vbox to\vsize{\unvbox255 \vfil\vskip\skip\footins\unvbox\footins\vskip\skip\other\unvbox\other\vss}\advancepageno}";
    let template =
        r"<*2|<30> <+>\hbox{W@}\insert\footins{\hbox{\strut N@}}<+>\hbox{ W@}\insert\other{\hbox{\strut N@}} *><9>.";
    Sweep::new(Format::Plain, &classes.replace('\n', " "), template).spaced().check();
}

/// Every few words carry a mark. Each page's head must name the first and last of its own.
fn running_heads(format: Format, preamble: &str, mark: &str) {
    let sweep = Sweep::new(format, preamble, &format!(r"<*16|<+><3> \hbox{{W@}}{mark} *>end."));
    let run = sweep.check().ours;
    let heads: Vec<&str> = run.log.split("HEAD ").skip(1).map(|rest| rest.lines().next().unwrap()).collect();
    let mut checked = 0;
    for (words, head) in run.words().iter().zip(heads) {
        let marks: Vec<&str> = words.iter().filter_map(|word| word.text.strip_prefix('W')).collect();
        if let (Some(first), Some(last)) = (marks.first(), marks.last()) {
            assert_eq!(head, format!("{first} {last}"));
            checked += 1;
        }
    }
    assert!(checked >= 32);
}

#[test]
fn plain_running_heads_match_their_page() {
    running_heads(Format::Plain, r"\headline={\hfil\immediate\write-1{HEAD \firstmark\space\botmark}}", r"\mark{@}");
}

#[test]
fn optex_running_heads_match_their_page() {
    running_heads(
        Format::Optex,
        r"\headline={\hfil\immediate\write-1{HEAD \firstmarks7 \space\botmarks7}}",
        r"\marks7{@}",
    );
}

#[test]
fn latex_running_heads_match_their_page() {
    let head =
        r"\newmarks\word\makeatletter\def\@oddhead{\hfil\wlog{HEAD \firstmarks\word\space\botmarks\word}}\makeatother";
    running_heads(Format::Latex, head, r"\marks\word{@}");
}
