//! The key `tracking`.

use crate::support::marks::paragraphs;
use crate::support::pdf::{self, Line, output};
use crate::support::prose::{Prose, book};
use crate::support::tex::{Doc, Format, Run};
use lua_widow_control::report::Fault;
use std::collections::HashMap;
use std::process::Command;

/// With no font expansion TeX sets many loose lines.
const LOOSE: &str = r"\tolerance=1000 \emergencystretch=2em ";
/// A thousandth of an em of the tests' type, in the PDF's points.
const UNIT: f64 = 0.01 * 72.0 / 72.27;

/// The natural width of each word of a run without letter-spacing.
struct Widths(HashMap<String, f64>);

impl Widths {
    fn of(run: &Run) -> Self {
        Self(run.words().concat().into_iter().map(|word| (word.text, word.right - word.left)).collect())
    }

    /// By how many thousandths of an em this word is wider, wherever these lines have it.
    fn gains(&self, lines: &[Line], text: &str) -> Vec<f64> {
        let words = lines.iter().flat_map(|line| &line.words).filter(|word| word.text == text);
        words.map(|word| (word.right - word.left - self.0[text]) / UNIT).collect()
    }

    /// The amount by which a paragraph is letter-spaced. Fails unless all its words that have no ligature agree.
    fn tracking(&self, lines: &[Line]) -> i8 {
        let is_plain = |text: &&String| text.len() >= 4 && !text.contains(['f', '-']) && self.0.contains_key(*text);
        let words = lines.iter().flat_map(|line| &line.words).map(|word| &word.text).filter(is_plain);
        let is_ordinary = |text: &&String| text.starts_with(|it: char| it.is_ascii_lowercase()) && text.is_ascii();
        let of = |text: &String| {
            self.gains(lines, text).into_iter().map(|gain| gain / (text.len() - 1) as f64).collect::<Vec<_>>()
        };
        let amounts = Vec::from_iter(words.filter(is_ordinary).flat_map(of));
        let mean = amounts.iter().sum::<f64>() / amounts.len().max(1) as f64;
        assert!(amounts.iter().all(|it| (it - mean).abs() < 1.0), "{amounts:?} in {}", lines[0].text());
        mean.round() as i8
    }
}

in_each_format! {
    fn loose_lines_are_mended_by_even_spacing_within_the_limit(format) {
        let doc = Doc::of(format, &book(3, 80)).ragged().opening(LOOSE).narrow();
        let (before, run) = (doc.with_only("").run(), doc.with_only("tracking=10").run());
        let (old, new, report) = (before.verdict(), run.verdict(), run.report());
        assert!(old.loose > 30 && new.loose < old.loose * 2 / 3 && new.gappy <= old.gappy, "{} of {}", new.loose, old.loose);
        assert!(new.off_grid.is_empty() && report.lesser_marks.iter().any(|mark| mark.kind == Fault::LooseLine));

        let (widths, text) = (Widths::of(&before), paragraphs(&run));
        let seen = Vec::from_iter(text.iter().map(|lines| widths.tracking(lines)).filter(|&amount| amount != 0));
        assert_eq!(seen, Vec::from_iter(report.mended.iter().map(|it| it.tracking).filter(|&amount| amount != 0)));
        assert!(seen.iter().all(|it| it.abs() <= 10) && [-10, -5, 5, 10].iter().all(|it| seen.contains(it)), "{seen:?}");
        let full = text.iter().flat_map(|lines| &lines[..lines.len() - 1]);
        let edge = text[0][0].right();
        // One kern too many would be 0.1 pt. LuaMetaTeX's PDF is less exact than that.
        let error = if doc.is_lmtx() { 0.15 } else { 0.06 };
        assert!(full.into_iter().all(|line| (line.right() - edge).abs() < error), "the right margin is straight");
    }

    fn a_page_is_repaired_by_it_in_one_pass_and_by_a_plan(format) {
        let doc = Doc::of(format, &book(11, 70)).opening(LOOSE).narrow();
        let widths = Widths::of(&doc.with_only("").run());
        let keys = |keys: &str| doc.options(&format!("microtype=false,report,{keys}"));
        let (before, once, folder) = (keys("").run().verdict(), keys("tracking=10").run(), tempfile::tempdir().unwrap());
        let planned = keys("tracking=10,plan").settle_in(folder.path());
        assert!(once.report().breaks.iter().flat_map(|it| &it.paragraphs).any(|it| it.tracking != 0));
        assert!(planned.report().planned.iter().any(|it| it.tracking != 0) && !planned.log.contains("is first missed"));
        for run in [&once, &planned] {
            assert!(run.verdict().faulty() <= before.faulty() && run.verdict().loose < before.loose * 2 / 3);
            // That holds across a page break too.
            assert!(paragraphs(run).iter().all(|lines| widths.tracking(lines).abs() <= 10));
        }

        // The plan has every break, so a later run makes each change once, and once more to see that it may.
        let count = r"\directlua{local plain, write = tex.linebreak, logs and logs.writer or texio.write_nl
            tex.linebreak = function(...) write('a trial') return plain(...) end}";
        let pages = planned.words();
        let later = keys("tracking=10,plan").preamble(count).run_in(folder.path());
        let changes = later.report().mended.len() + later.report().planned.len();
        assert!(later.words() == pages && (changes..=2 * changes + 5).contains(&later.log.matches("a trial").count()));
    }
}

#[test]
fn a_plan_spaces_no_letters_where_word_spaces_will_do() {
    let doc = Doc::of(Format::Latex, &book(11, 300));
    let planned = doc.options("report,plan,tracking=10").settle().report().planned;
    let spaced = planned.iter().filter(|it| it.tracking != 0).count();
    assert!(spaced > 0 && 2 * spaced < planned.len(), "{spaced} of {}", planned.len());
}

#[test]
fn the_variants_that_repairs_have_found_do_not_outlast_an_edit() {
    let (folder, text) = (tempfile::tempdir().unwrap(), book(11, 120));
    let plan = |text: &[String]| {
        let run = Doc::of(Format::Plain, text).options("plan,tracking=10").settle_in(folder.path());
        let file = std::fs::read_to_string(run.file("lwc")).unwrap();
        Vec::from_iter(file.lines().filter(|line| line.starts_with(r#"{"key""#)).map(str::to_owned))
    };
    let clean = plan(&text);
    assert!(plan(&text[1..]) != clean && plan(&text) == clean);
}

/// Seeded paragraphs that each have this among their words.
fn around(insert: &str) -> Doc {
    let mut prose = Prose::new(4);
    let body = (0..50).map(|_| format!("{} {insert} {}.", prose.words(30), prose.words(30)));
    Doc::new(Format::Latex, Vec::from_iter(body).join("\n\n")).ragged().opening(LOOSE).narrow()
}

#[test]
fn ligatures_stay_and_code_formulas_and_spaced_words_are_left_alone() {
    let insert = r"\texttt{CODEX} $\mathrm{MATHS}$ \textls{WIDER} \mbox{BOXED} Baffle\kern0pt\ Ta\-To\-Te \textsc{Sm\/}\textsc{Xcaps}";
    for fonts in [
        "",
        r"\usepackage[T1]{fontenc}\usepackage{lmodern}",
        r"\usepackage{fontspec}\setmainfont{Latin Modern Roman}[Renderer=HarfBuzz,SmallCapsFont=lmromancaps10-regular.otf]",
    ] {
        let doc = around(insert).preamble(&format!(r"{fonts}\usepackage[expansion=false,protrusion=false]{{microtype}}\microtypesetup{{letterspace=40}}\hyphenation{{Baffle WIDER}}"));
        let (widths, run) = (Widths::of(&doc.with_only("").run()), doc.with_only("tracking=10").run());
        let all = pdf::columns(&run.words(), |_| true).into_iter().flat_map(|column| column.lines).collect::<Vec<_>>();
        let mut spaced = 0;
        for lines in all.split_inclusive(|line| line.text().ends_with('.')) {
            let amount = f64::from(widths.tracking(lines));
            spaced += usize::from(amount != 0.0);
            // The second has four glyphs, and the third keeps its kerns.
            for (word, gaps) in
                [("CODEX", 0.0), ("MATHS", 0.0), ("WIDER", 0.0), ("BOXED", 0.0), ("Baffle", 3.0), ("TaToTe", 5.0)]
            {
                let gains = widths.gains(lines, word);
                assert!(
                    gains.iter().all(|gain| (gain - gaps * amount).abs() < 3.0),
                    "{word} {gains:?} at {amount}, {fonts}"
                );
            }
        }
        assert!(spaced > 10, "{fonts}");
    }
}

#[test]
fn a_joined_script_is_left_alone() {
    for renderer in ["Node", "HarfBuzz"] {
        let font =
            format!(r"\usepackage{{fontspec}}\newfontface\joined{{DejaVu Sans}}[Script=Arabic,Renderer={renderer}]");
        let doc = around(r"{\joined\textdir TRT مستشفيات}").preamble(&font);
        // pdftotext may give each Arabic letter as a word of its own, so a word is measured across all its pieces.
        let widths = |run: &Run| {
            let words = run.words().concat();
            let is_arabic = |word: &pdf::Word| !word.text.is_ascii();
            let pieces = words.chunk_by(|a, b| is_arabic(a) == is_arabic(b)).filter(|it| is_arabic(&it[0]));
            let joined = pieces.map(|it| pdf::Line { words: it.to_vec() });
            Vec::from_iter(joined.map(|it| it.right() - it.left()))
        };
        let run = doc.with_only("tracking=10").run();
        assert!(run.report().mended.iter().filter(|it| it.tracking > 0).count() > 3);
        let (old, new) = (widths(&doc.with_only("").run()), widths(&run));
        assert!(old.len() == 50 && new.len() == 50 && old[0] > 20.0, "{renderer}: {old:?} {new:?}");
        assert!(old.iter().zip(&new).all(|(old, new)| (new - old).abs() < 0.05), "{renderer}: {old:?} {new:?}");
    }
}

#[test]
fn a_tagged_pdf_has_the_same_structure() {
    let class = r"\DocumentMetadata{testphase=phase-II}\documentclass{article}".to_owned();
    let doc = Doc { class, ..around(r"\emph{STRESSED WORDS}") };
    let [before, run] = ["", "tracking=10"].map(|keys| doc.with_only(keys).runs(2));
    let tagged = |run: &Run| pdf::tagged_text(&run.file("pdf"));
    assert!(run.report().mended.len() > 10 && tagged(&run).len() > 10_000 && tagged(&run) == tagged(&before));
}

#[test]
fn colours_links_and_the_text_stay_right() {
    let insert = r"\textcolor{red}{RED AND RUDDY} \href{https://example.org/}{LINKED WORDS} \underLine{UNDER}";
    let doc = around(insert).preamble(r"\usepackage{xcolor,luacolor,lua-ul}\usepackage[hidelinks]{hyperref}");
    let (before, run) = (doc.with_only("").run(), doc.with_only("tracking=10").run());
    assert!(run.report().mended.iter().filter(|it| it.tracking != 0).count() > 10);
    let letters = |run: &Run, keep: fn(&pdf::Span) -> bool| {
        pdf::spans(&run.file("pdf"))
            .into_iter()
            .filter(keep)
            .map(|it| it.text)
            .collect::<String>()
            .replace([' ', '-'], "")
    };
    assert_eq!(letters(&run, |it| it.colour == "#ff0000"), "REDANDRUDDY".repeat(50));
    assert_eq!(letters(&run, |it| it.is_link).matches("LINKEDWORDS").count(), 50);
    let words = |run: &Run| {
        output(Command::new("pdftotext").arg("-raw").arg(run.file("pdf")).arg("-"))
            .replace('\u{C}', "")
            .replace("-\n", "")
            .split_whitespace()
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    assert_eq!(words(&run), words(&before));
}

#[test]
fn synctex_finds_the_source_of_spaced_lines() {
    let wrapped =
        |text: &String| Vec::from_iter(Vec::from_iter(text.split(' ')).chunks(10).map(|it| it.join(" "))).join("\n");
    let doc = Doc::new(Format::Latex, Vec::from_iter(book(3, 12).iter().map(wrapped)).join("\n\n"))
        .ragged()
        .opening(LOOSE)
        .narrow();
    let run = doc.preamble(r"\synctex=1 ").with_only("tracking=10").run();
    let (source, spaced) =
        (doc.source(), Vec::from_iter(run.report().mended.into_iter().filter(|it| it.tracking != 0)));
    assert!(spaced.len() >= 2);
    for change in spaced {
        let (area, first) = (change.area.unwrap(), change.source.line as usize);
        let last = first + source.lines().skip(first - 1).take_while(|line| !line.is_empty()).count();
        // Along its second line on the page.
        for x in (100..240).step_by(17) {
            let place = format!("{}:{x}:{}:{}", area.page, area.top * 319.0 + 16.0, run.file("pdf").display());
            let answer = output(Command::new("synctex").args(["edit", "-o", &place]));
            let line: usize = answer.split("Line:").nth(1).unwrap().lines().next().unwrap().parse().unwrap();
            assert!((first..=last).contains(&line), "{line} for {first} at {x}");
        }
    }
}

in_each_format! {
    fn tex_warns_of_just_the_overfull_lines_that_remain(format) {
        let doc = Doc::of(format, &book(3, 60)).ragged().opening(r"\tolerance=200 \emergencystretch=0pt ").narrow();
        let (before, run) = (doc.with_only("").run(), doc.with_only("tracking=10").run());
        let warnings = |run: &Run| Vec::from_iter(run.log.lines().filter(|it| it.contains("Overfull \\hbox")).map(str::to_owned));
        let sticking_out = |run: &Run| {
            let lines = paragraphs(run).concat();
            let edge = lines.iter().map(Line::left).fold(f64::MAX, f64::min) + 170.0 * 72.0 / 72.27;
            lines.iter().filter(|line| line.right() > edge + 0.2).count()
        };
        let (old, new) = (sticking_out(&before), sticking_out(&run));
        assert!(old > 20 && new < old / 2 && new > 0, "{new} of {old}");
        let listed = run.report().marks.iter().filter(|mark| mark.kind == Fault::OverfullLine).count();
        assert!((new..new + 3).contains(&listed) && run.check().1.matches(": overfull line on page").count() == listed);
        // LMTX keeps such warnings out of its log.
        let (old, new) = (warnings(&before), warnings(&run));
        assert!(new.len() == if doc.is_lmtx() { 0 } else { listed } && new.iter().all(|it| old.contains(it)), "{new:?}");
        assert!(run.verdict().gappy <= before.verdict().gappy);
    }
}

#[test]
fn draft_mode_shows_the_amount() {
    let run = Doc::of(Format::Plain, &book(3, 30)).opening(LOOSE).narrow().with_only("tracking=10,draft").run();
    let shown = run
        .words()
        .concat()
        .into_iter()
        .filter_map(|word| word.text.strip_suffix(')')?.split_once('(')?.1.parse().ok());
    let amounts = Vec::from_iter(run.report().mended.iter().map(|it| it.tracking).filter(|&amount| amount != 0));
    assert!(amounts.len() > 3 && Vec::<i8>::from_iter(shown) == amounts);
}
