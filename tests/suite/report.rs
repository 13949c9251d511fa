//! The report, `lwc check` and the proof page.

use crate::support::installed::{ROOT, lwc};
use crate::support::pdf::output;
use crate::support::prose::{GROWS, SHRINKS, book, fillers, orphan_page, rigid};
use crate::support::tex::{Doc, Format, Run};
use lua_widow_control::report::{Fault, Report};
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::Command;

in_each_format! {
    fn the_report_agrees_with_the_pdf(format) {
        let doc = Doc::of(format, &book(11, 150));
        let natural = doc.options("disable").run().verdict().lengths;
        for options in ["report", "report,strict", "report,balanced", "report,strategy=classic"] {
            let run = doc.options(options).run();
            let (report, verdict) = (run.report(), run.verdict());
            let pages = |fault| report.breaks.iter().filter(|it| it.remaining.contains(&fault)).map(|it| it.physical_page as usize).collect::<Vec<_>>();
            assert_eq!([Fault::Widow, Fault::Orphan, Fault::Hyphen, Fault::Short].map(pages), [verdict.widows, verdict.orphans, verdict.hyphens, verdict.short]);
            let mut lengths = natural.clone();
            for change in report.breaks.iter().flat_map(|entry| &entry.paragraphs) {
                let length = &mut lengths[(change.source.line as usize - 4) / 2];
                *length = length.saturating_add_signed(change.lines as isize);
            }
            assert_eq!((lengths, report.pages as usize), (verdict.lengths, run.words().len()), "{options}");
            assert!(report.breaks.iter().all(|it| !it.found.is_empty() && it.remaining.is_empty() != (it.reason.is_some() && it.advice.is_some())));
        }
    }

    fn areas_are_where_the_lines_are(format) {
        let run = Doc::of(format, &orphan_page(GROWS)).options("report").run();
        let (entry, lines) = (&run.report().breaks[0], &run.columns()[0].lines);
        let height = if matches!(format, Format::Plain | Format::Optex) { 338.7 } else { 318.8 };
        let (paragraph, last) = (entry.paragraphs[0].area.unwrap(), entry.area.unwrap());
        assert!((paragraph.left * 418.4 - lines[1].left()).abs() < 1.0 && (paragraph.right * 418.4 - lines[1].right()).abs() < 1.0);
        assert!((paragraph.bottom * height - lines[6].y()).abs() < 4.0 && (last.bottom * height - lines[15].y()).abs() < 4.0);
    }
}

#[test]
fn the_advice_works() {
    let doc = Doc::of(Format::Latex, &orphan_page(GROWS)).options("report,max-cost=1");
    let advice = doc.run().report().breaks[0].advice.clone().unwrap();
    assert!(advice.contains(r"\lwcloose in the paragraph at doc.tex:4;"), "{advice}");
    assert_eq!(doc.opening(r"\lwcloose").run().verdict().faulty(), 0);

    let mut paragraphs = orphan_page(SHRINKS);
    let options = "report,strategy=classic,emergencystretch=0pt";
    let advice = Doc::of(Format::Latex, &paragraphs).options(options).run().report().breaks[0].advice.clone().unwrap();
    assert!(advice.contains("from the paragraph at doc.tex:4, to make it 1 line shorter;"), "{advice}");
    let characters: usize = advice.strip_prefix("cut about ").unwrap().split(' ').next().unwrap().parse().unwrap();
    paragraphs[0].truncate(SHRINKS.len() - characters);
    assert_eq!(Doc::of(Format::Latex, &paragraphs).options("disable").run().verdict().faulty(), 0);
}

#[test]
fn pages_are_named_as_they_are_printed() {
    let body = r"a\newpage\pagenumbering{roman}b\newpage\pagenumbering{arabic}\setcounter{page}{-7}c\newpage
        \makeatletter\def\@arabic#1{A\number#1}d\newpage\def\thepage{\textbf{B}-\number\c@page}e";
    let depths = Doc::new(Format::Latex, body).options("report").run().report().depths;
    assert_eq!(Vec::from_iter(depths.iter().map(|depth| &depth.page)), ["1", "i", "-7", "A-6", "B--5"]);
}

/// A repair on page 1 and a fault on page 3, in a file and on a page with hostile names.
fn proofed() -> Run {
    let folder = tempfile::tempdir().unwrap();
    let hopeless = [fillers(15), vec![rigid(4)]].concat().join("\n\n");
    fs::write(folder.path().join("<img src=x onerror=alert(1)>.tex"), hopeless + "\n\n").unwrap();
    let doc = Doc::of(Format::Latex, &orphan_page(GROWS)).options("report");
    let rest = r#"\clearpage\def\thepage{</title><script>"3}\input{<img src=x onerror=alert(1)>}"#;
    Doc { body: format!("{}\n\n{rest}", doc.body), ..doc }.run_in(folder.path()).owning(folder)
}

fn tool(arguments: &[&str], folder: &Path) -> (Option<i32>, String, String) {
    let output = lwc().args(arguments).current_dir(folder).output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn check_lists_what_remains_and_fails_if_anything_does() {
    let run = proofed();
    let folder = run.stem.parent().unwrap();
    for job in ["doc", "doc.tex", "./doc.lwc.json"] {
        let (status, lines, _) = tool(&["check", job], folder);
        assert!(status == Some(1) && lines.lines().count() == 1, "{lines}");
        assert!(
            lines.starts_with("<img src=x onerror=alert(1)>.tex:31: orphan on page </title><script>\"3: no way of"),
            "{lines}"
        );
    }
    let clean = Doc::of(Format::Latex, &orphan_page(GROWS)).options("report").run();
    assert_eq!(tool(&["check", "doc"], clean.stem.parent().unwrap()), (Some(0), String::new(), String::new()));

    let json = fs::read_to_string(run.file("lwc.json")).unwrap();
    fs::write(run.file("lwc.json"), format!("\u{FEFF}{}", json.replace('\n', "\r\n"))).unwrap();
    assert_eq!(tool(&["check", "doc"], folder).0, Some(1));
    for (text, message) in
        [(&json[..99], "not a report"), (&json.replace("\"version\": 1", "\"version\": 7"), "its version is 7")]
    {
        fs::write(run.file("lwc.json"), text).unwrap();
        let (status, _, error) = tool(&["check", "doc"], folder);
        assert!(status == Some(2) && error.contains(message), "{error}");
    }
    assert!(tool(&["check", "absent"], folder).2.contains("with the package option 'report'"));
}

#[test]
fn a_report_in_format_1_opens() {
    let (status, lines, _) = tool(&["check", "format-1"], &Path::new(ROOT).join("tests/data"));
    assert!(status == Some(1) && lines.starts_with("book.tex:40: widow on page iv, column 2: "), "{lines}");
}

/// Opens a page in a frame of a real browser, and returns what `script` makes of its `page`.
fn in_browser(html: &Path, script: &str) -> String {
    let folder = html.parent().unwrap();
    let driver = format!(
        "<iframe width=1200 height=4000 src='{}' onload='look(this.contentDocument)'></iframe><pre id=out></pre>
         <script>function look(page) {{ setTimeout(() => out.textContent = 'RESULT ' + ({script}) + ' END', 500) }}</script>",
        html.file_name().unwrap().display()
    );
    fs::write(folder.join("driver.html"), driver).unwrap();
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update \
        --disable-sync --allow-file-access-from-files --virtual-time-budget=5000 --dump-dom";
    let mut browser = Command::new("chromium");
    browser.args(flags.split_whitespace()).arg(format!("--user-data-dir={}", folder.join("profile").display()));
    // Chromium will not start as root with its sandbox on.
    browser.args((fs::metadata(html).unwrap().uid() == 0).then_some("--no-sandbox"));
    let dom = output(browser.arg(format!("file://{}", folder.join("driver.html").display())));
    dom.split("<pre id=\"out\">RESULT ").nth(1).expect(&dom).split(" END").next().unwrap().to_owned()
}

#[test]
fn the_proof_page_works_in_a_browser() {
    let run = proofed();
    let (status, _, progress) = tool(&["report", "doc"], run.stem.parent().unwrap());
    assert!(status == Some(0) && progress.contains("Drawing pages: 3/3"));
    let script = "[
        [...page.querySelector('#strip').children].map(cell => cell.className).join(' '),
        page.querySelectorAll('#plot circle').length,
        [...page.images].map(image => image.naturalWidth).join(' '),
        [...page.querySelectorAll('.mark')].filter(mark => mark.offsetWidth > 200 && mark.offsetHeight > 5).length,
        page.querySelector(page.querySelector('#strip .left').hash).parentNode.querySelector('code').textContent == '<img src=x onerror=alert(1)>.tex:31',
        page.scripts.length,
    ].join('|')";
    assert_eq!(in_browser(&run.file("lwc.html"), script), "repaired clean left clean|1|760 760 760|3|true|0");
}

#[test]
fn the_proof_page_shows_spreads_with_their_depths_and_their_weights() {
    let folder = tempfile::tempdir().unwrap();
    let text = [fillers(40), vec![r"\clearpage".to_owned()], fillers(15), vec![rigid(4)], fillers(60)].concat();
    let doc = Doc::new(Format::Latex, text.join("\n\n")).options("report");
    let run = doc.preamble(r"\lwcspread{6}{long}").settle_in(folder.path());
    let mut report: Report = run.report();
    report.moved.push(lua_widow_control::report::MovedPage { page: "2".into(), physical_page: 2 });
    fs::write(run.file("lwc.json"), serde_json::to_string(&report).unwrap()).unwrap();
    output(lwc().arg("report").arg(&run.stem));
    let script = "[
        ...[...page.querySelectorAll('section')].map(it => it.className + ': ' + [...it.querySelectorAll('h3')].map(title => title.id + ' ' + title.querySelector('.depth').textContent)),
        [...page.querySelectorAll('section')].every(it => {
            const [left, right] = [...it.querySelectorAll('img')].map(image => image.getBoundingClientRect());
            return left.top == right.top && Math.abs(left.right - right.left) < 1 && left.width > 400;
        }),
        new Set([...page.querySelectorAll('.legend i')].map(it => getComputedStyle(it).backgroundColor)).size,
        page.querySelector('#moved').textContent.split('.')[0],
        page.querySelectorAll('.mark.moved').length,
    ].join('|')";
    assert_eq!(
        in_browser(&run.file("lwc.html"), script),
        "left: page-4 16 lines,page-5 16 lines|moved: page-2 16 lines,page-3 8 lines|\
         repaired altered: page-6 17 lines,page-7 17 lines|true|6|Frozen page 2 now ends on another word|1"
    );
}

#[test]
fn a_planned_change_names_the_fault_that_it_prevents() {
    let text = [vec![GROWS.to_owned()], fillers(41), vec![rigid(6)]].concat();
    assert_eq!(Doc::of(Format::Latex, &text).options("disable").run().verdict().orphans, [3]);
    let run = Doc::of(Format::Latex, &text).options("plan,report").settle();
    let prevented = Vec::from_iter(run.report().planned.into_iter().map(|change| change.prevents));
    assert_eq!(prevented, [Some("an orphan 2 pages later".to_owned())]);
    output(lwc().arg("report").arg(&run.stem));
    assert!(fs::read_to_string(run.file("lwc.html")).unwrap().contains("That prevents an orphan 2 pages later."));
}

#[test]
fn without_pdftoppm_a_long_book_still_gets_its_page() {
    let run = proofed();
    let mut report: Report = run.report();
    let repair = report.breaks[0].clone();
    report.breaks = (1..=500)
        .map(|index| lua_widow_control::report::Break { physical_page: 3 * index, ..repair.clone() })
        .collect();
    report.pages = 1500;
    fs::write(run.file("lwc.json"), serde_json::to_string(&report).unwrap()).unwrap();
    output(lwc().arg("report").arg(&run.stem).env("PATH", "/nonexistent"));
    let script = "[page.querySelector('#strip').children.length, page.querySelectorAll('section').length, page.querySelector('#missing').textContent]";
    assert!(
        in_browser(&run.file("lwc.html"), script)
            .starts_with("1500,500,There are no pictures, because pdftoppm is not on the PATH")
    );
}

#[test]
fn the_plot_has_room_for_any_cost() {
    let run = proofed();
    let mut report: Report = run.report();
    let change = report.breaks[0].paragraphs[0].clone();
    report.breaks[0].paragraphs =
        [1e6, 4e7, 9e8].map(|cost| lua_widow_control::report::Change { cost, ..change.clone() }).into();
    fs::write(run.file("lwc.json"), serde_json::to_string(&report).unwrap()).unwrap();
    output(lwc().arg("report").arg(&run.stem));
    let script = "[...page.querySelectorAll('#plot circle')].map(circle => circle.cy.baseVal.value).join(' ')";
    let heights: Vec<f64> =
        in_browser(&run.file("lwc.html"), script).split(' ').map(|it| it.parse().unwrap()).collect();
    assert!(heights[0] > heights[1] + 20.0 && heights[1] > heights[2] + 20.0 && heights[2] > 5.0, "{heights:?}");
}

#[test]
fn each_page_that_the_summary_names_has_its_reason_in_the_log() {
    let short = [fillers(14), vec![format!(r"{{{}\interlinepenalty=10000 \par}}", rigid(6))]].concat();
    let disabled = [fillers(15), vec![rigid(6)]].concat();
    for (paragraphs, options, expected) in [(short, "", "short page"), (disabled, "disable", "orphan")] {
        let run = Doc::of(Format::Latex, &paragraphs).options(options).run();
        assert!(run.summary().unwrap().ends_with("1 left; see page 1.") && run.warnings().is_empty());
        assert!(run.log.contains(&format!("Left on page 1: {expected} at doc.tex:")), "{expected}");
    }
}

#[test]
fn areas_turn_with_a_landscape_page() {
    let doc = Doc::of(Format::Latex, &book(2, 40)).options("report,disable");
    let turned = Doc { body: format!("\\begin{{landscape}}{}\\end{{landscape}}", doc.body), ..doc.clone() };
    let managed = r"\DocumentMetadata{}\documentclass{article}".to_owned();
    let docs = [
        (turned.preamble(r"\usepackage{pdflscape}"), [318.8, 418.4]),
        (Doc { class: managed, ..turned.preamble(r"\usepackage{pdflscape}") }, [318.8, 418.4]),
        (turned.preamble(r"\usepackage{lscape}"), [418.4, 318.8]),
        (Doc { format: Format::Context, ..doc }.preamble(r"\setuppapersize[test,90][test,landscape]"), [318.8, 418.4]),
    ];
    for (doc, [width, height]) in docs {
        let run = doc.runs(2);
        let (breaks, pages) = (run.report().breaks, run.words());
        assert!(breaks.len() >= 2, "{}", doc.preamble);
        for area in breaks.iter().map(|entry| entry.area.unwrap()) {
            // The words that TeX wrote last on the page are those of its last line.
            let word = pages[area.page as usize - 1].last().unwrap();
            let (x, y) = ((word.left + word.right) / 2.0 / width, (word.top + word.bottom) / 2.0 / height);
            let is_thin = (area.right - area.left).min(area.bottom - area.top) < 0.05;
            let is_inside = (area.left..area.right).contains(&x) && (area.top..area.bottom).contains(&y);
            assert!(is_thin && is_inside, "{}: {area:?}, {x}, {y}", doc.preamble);
        }
    }
}
