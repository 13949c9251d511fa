//! The report against the pages that come out, when something other than the page builder cuts the text.

use crate::support::backend::Backend;
use crate::support::installed::lwc;
use crate::support::pdf;
use crate::support::prose::{Prose, book, fillers, rigid};
use crate::support::sweep::Writer;
use crate::support::tex::{Doc, Format, Run};
use lua_widow_control::report::Fault;

const TWO_COLUMNS: &str = r"\geometry{paperwidth=600pt,textwidth=530pt}\columnsep=10pt ";

/// Fails unless the report, the summary, the warnings and `lwc check` all have the PDF's faults. Returns their number.
fn check_truth(run: &Run) -> usize {
    let (verdict, columns) = (run.verdict(), run.columns());
    let pages = |faulty: &[usize]| Vec::from_iter(faulty.iter().map(|column| columns[column - 1].page));
    assert_eq!(
        [Fault::Widow, Fault::Orphan, Fault::Hyphen].map(|fault| run.reported(fault)),
        [pages(&verdict.widows), pages(&verdict.orphans), pages(&verdict.hyphens)]
    );
    let left: Vec<_> = run.report().breaks.into_iter().filter(|entry| !entry.remaining.is_empty()).collect();
    assert!(run.summary().unwrap().contains(&format!(" {} left", left.len())));
    for entry in &left {
        assert!(run.log.contains(&format!(" on page {}: {}", entry.page, entry.remaining[0])), "{entry:?}");
        assert!(entry.source.line >= 4 && entry.area.is_some(), "{entry:?}");
    }
    let check = lwc().arg("check").arg(&run.stem).output().unwrap();
    assert_eq!(
        (check.status.success(), check.stdout.split(|&it| it == b'\n').count() - 1),
        (left.is_empty(), left.len())
    );
    verdict.lone()
}

/// Fails unless the paragraphs that differ in length from the `bare` run's are those of the report's repairs.
fn check_no_stray_change(run: &Run, bare: &Run) {
    let (report, mut lengths) = (run.report(), bare.verdict().lengths);
    assert_eq!(report.stray, []);
    for change in report.breaks.iter().flat_map(|entry| &entry.paragraphs) {
        let length = &mut lengths[(change.source.line as usize - 4) / 2];
        *length = length.saturating_add_signed(change.lines as isize);
    }
    assert_eq!(lengths, run.verdict().lengths);
}

/// Texts of one to two columns, each on a page of its own that starts with `opening` and ends with `closing`.
fn last_pages(package: &str, opening: &str, closing: &str) -> Doc {
    let fits = |part: &Vec<String>| (950..1600).contains(&part.concat().len());
    let parts: Vec<Vec<String>> = (0..).map(|seed| book(seed, 4)).filter(fits).take(50).collect();
    let page = |part: &Vec<String>| format!("{opening} {}\\par{closing}\\clearpage\n\n", part.join("\n\n"));
    let doc = Doc { body: parts.iter().map(page).collect(), ..Doc::of(Format::Latex, &parts.concat()) };
    doc.class("[twocolumn]{article}").preamble(TWO_COLUMNS).preamble(package).options("report").at_any_cost()
}

#[test]
fn the_break_that_balance_makes_is_repaired_and_the_one_that_it_undoes_is_not() {
    let doc = last_pages(r"\usepackage{balance}", r"\balance", "");
    let (run, bare) = (doc.run(), doc.bare().run());
    let (left, before) = (check_truth(&run), bare.verdict().lone());
    assert!(before >= 15 && 3 * left < before, "{left}, {before}");
    check_no_stray_change(&run, &bare);
}

#[test]
fn full_pages_under_balance_are_reported_as_they_are() {
    let doc = Doc::of(Format::Latex, &book(3, 200)).class("[twocolumn]{article}").preamble(TWO_COLUMNS);
    let doc = doc.preamble(r"\usepackage{balance}").opening(r"\balance").options("report").at_any_cost();
    let (run, bare) = (doc.run(), doc.bare().run());
    assert!(check_truth(&run) < bare.verdict().lone());
    check_no_stray_change(&run, &bare);
}

#[test]
fn flushend_gets_its_first_column_back_as_tex_set_it() {
    let doc = last_pages(r"\usepackage{flushend}", "", r"\flushcolsend");
    let (run, bare) = (doc.run(), doc.bare().run());
    assert!(check_truth(&run) >= 5);
    check_no_stray_change(&run, &bare);
    let without = last_pages("", "", "").run();
    assert!(without.report().breaks.iter().filter(|it| it.column == 1 && !it.paragraphs.is_empty()).count() >= 5);
}

/// Takes a little more than two columns, cuts those off, and returns the rest.
const CUTTING_ROUTINE: &str = r"\vsize=420pt \pagewidth=700pt \splittopskip=\topskip \vbadness=10000
    \output={\setbox0=\vsplit255 to190pt \setbox2=\vsplit255 to190pt
    \shipout\hbox{\box0 \kern10pt \box2}\global\advance\pageno1
    \ifvoid255 \else\unvbox255 \ifnum\outputpenalty<10000 \penalty\outputpenalty\fi\fi}";

#[test]
fn a_routine_that_moves_every_break_is_reported_and_soon_left_alone() {
    for (format, options) in [(Format::Plain, "report"), (Format::Optex, "report"), (Format::Plain, "report,plan")] {
        let doc = Doc::of(format, &book(5, 200)).preamble(&CUTTING_ROUTINE.replace('\n', " "));
        let run = doc.options(options).at_any_cost().runs(2);
        let report = run.report();
        assert!(check_truth(&run) >= 8 && run.repaired() == 0 && report.planned.is_empty(), "{:?}", run.summary());
        assert!(report.stray.iter().all(|change| change.area.unwrap().page <= 2), "{:?}", report.stray);
        assert!(report.breaks.iter().any(|entry| entry.column == 2));
    }
}

#[test]
fn a_repair_is_undone_when_any_routine_returns_its_page() {
    // Every other firing only asks for four more lines.
    let routine = r"\newif\ifagain \pageheight=400pt \output={\ifagain\global\againfalse\global\vsize=190pt \plainoutput
        \else\global\againtrue\global\vsize=238pt \unvbox255 \ifnum\outputpenalty<10000 \penalty\outputpenalty\fi\fi}";
    let doc = Doc::of(Format::Plain, &book(6, 150)).options("report").at_any_cost();
    let run = doc.preamble(&routine.replace('\n', " ")).run();
    let direct = doc.preamble(r"\pageheight=400pt \vsize=238pt").run();
    assert!(check_truth(&run) == 0 && run.report().stray.is_empty() && run.repaired() >= 8);
    assert_eq!((run.verdict().lengths, run.verdict().ends), (direct.verdict().lengths, direct.verdict().ends));
}

#[test]
fn a_repair_stands_when_a_routine_returns_its_page_for_a_second_look() {
    let routine = r"\output={\ifnum\holdinginserts>0 \global\holdinginserts=0 \unvbox255 \penalty-10000
        \else\global\holdinginserts=1 \plainoutput\fi}\holdinginserts=1";
    let doc = Doc::of(Format::Plain, &book(6, 150)).options("report").at_any_cost();
    let (run, direct) = (doc.preamble(&routine.replace('\n', " ")).run(), doc.run());
    assert!(run.repaired() >= 8);
    assert_eq!((run.report().breaks, run.words()), (direct.report().breaks, direct.words()));
}

fn edition() -> Doc {
    let doc = Doc::of(Format::Latex, &book(7, 120)).preamble(r"\usepackage[series={A}]{reledmac}").options("report");
    let body: String = doc.paragraphs.iter().map(|text| format!("\\pstart {text}\\pend\n\n")).collect();
    Doc { body: format!("\\beginnumbering {body}\\endnumbering"), ..doc }
}

#[test]
fn reledmacs_faults_are_listed_where_the_page_has_no_give() {
    let run = edition().runs(2);
    assert!(check_truth(&run) >= 8);
    let (report, verdict) = (run.report(), run.verdict());
    for entry in report.breaks.iter().filter(|entry| entry.remaining != [Fault::Short]) {
        assert_eq!(entry.source.line as usize, 4 + 2 * verdict.ends[entry.physical_page as usize - 1].0);
    }
}

#[test]
fn reledmacs_faults_are_repaired_on_ragged_pages() {
    let doc = edition().ragged();
    let (run, bare) = (doc.runs(2), doc.bare().runs(2));
    assert!(check_truth(&run) == 0 && bare.verdict().lone() >= 8);
    let text = |run: &Run| Vec::from_iter(run.words().concat().into_iter().map(|word| word.text));
    assert_eq!(text(&run), text(&bare), "words and line numbers");
}

#[test]
fn bigfoots_breaks_are_reported_as_they_are() {
    let (paragraphs, mut writer) = (book(8, 160), Writer::new(8));
    let noted = |(index, text): (usize, &String)| {
        format!("{text}{}\n\n", if index % 3 == 0 { writer.write(r" \footnote{<^22>}") } else { String::new() })
    };
    let doc = Doc { body: paragraphs.iter().enumerate().map(noted).collect(), ..Doc::of(Format::Latex, &paragraphs) };
    let doc = doc.preamble(r"\usepackage{bigfoot}\DeclareNewFootnote{default}").options("report").ragged();
    let run = doc.run();
    assert!(check_truth(&run) >= 5 && run.warnings().iter().any(|it| it.contains("only on the finished page")));
}

fn breaks_are_listed(format: Format, preamble: &str, begin: &str, end: &str) {
    let doc = Doc::of(format, &book(9, 120)).preamble(preamble).options("report").ragged();
    assert!(check_truth(&Doc { body: format!("{begin}{}{end}", doc.body), ..doc }.run()) >= 3, "{begin}");
}

#[test]
fn breaks_in_frames_are_listed() {
    breaks_are_listed(
        Format::Latex,
        r"\usepackage[breakable]{tcolorbox}",
        r"\begin{tcolorbox}[breakable]",
        r"\end{tcolorbox}",
    );
    breaks_are_listed(Format::Latex, r"\usepackage{framed}", r"\begin{framed}", r"\end{framed}");
}

#[test]
fn breaks_in_contexts_columns_are_listed() {
    breaks_are_listed(Format::Context, r"\setupalign[verytolerant]", r"\startcolumns[n=2]", r"\stopcolumns");
}

#[test]
fn a_boxed_paragraph_that_is_cropped_or_set_in_pieces_has_no_break() {
    let take_line = r"\setbox0=\vbox{\splittopskip=0pt <40>.}\vbadness=10000 \setbox2=\vsplit0 to12pt ";
    let pieces = r"\setbox0=\vbox{\hsize=120pt \tolerance=9999 <8>.\par\global\setbox1=\lastbox\unskip\unpenalty
        \global\setbox3=\lastbox}\hbox{\box3 \box1}";
    let body = Writer::new(1).write(&format!(r"{take_line}\box2 <30>.\par {pieces}\vfill\eject <30>."));
    assert_eq!(Doc::new(Format::Plain, body).run().summary(), Some("0 breaks repaired, 0 left."));
}

in_each_format! {
    fn a_fault_at_a_forced_break_is_listed_without_a_warning(format) {
        let forced = r"a line \hfil\vadjust{\vfil\penalty-10000}\break ".to_owned() + &rigid(3);
        let run = Doc::new(format, forced).options("report").run();
        assert!(run.reported(Fault::Orphan) == [1] && run.warnings().is_empty());
        assert!(run.log.contains("orphan at doc.tex:4; the document forces this break."));
    }
}

#[test]
fn pages_that_pass_us_by_are_reported_as_foreseen() {
    let doc = Doc::of(Format::Plain, &book(11, 80)).options("report,strict");
    let run = doc.preamble(r"\def\shipout{\primitive\shipout}").run();
    assert!(check_truth(&run) > 0 && run.log.contains("reported as they were foreseen"));
}

#[test]
fn shipout_takes_a_box_in_every_form() {
    let pages = r"\shipout\hbox{a}\setbox0\vbox{b}\shipout\copy0 {\let\old\shipout \old\box0}
        \setbox0\vbox{c\par d}\vbadness=10000 \shipout\vsplit0 to10pt \shipout\vtop to9pt{e\vss}";
    for format in [Format::Plain, Format::Optex] {
        let doc = Doc::new(format, pages);
        let run = doc.run();
        assert!(run.words().len() == 5 && run.words() == doc.bare().run().words());
    }
}

#[test]
fn draft_mode_colours_the_faults_of_the_shipped_page_alone() {
    let run = last_pages(r"\usepackage{flushend}", "", r"\flushcolsend").options("showcolours").run();
    let (verdict, columns) = (run.verdict(), run.columns());
    let faulty = verdict.widows.iter().map(|column| &columns[*column]);
    let faulty = faulty.chain(verdict.orphans.iter().chain(&verdict.hyphens).map(|column| &columns[column - 1]));
    let expected = std::collections::BTreeSet::from_iter(faulty.map(|column| column.page));
    let coloured: Vec<_> = pdf::spans(&run.file("pdf")).into_iter().filter(|span| span.colour != "#000000").collect();
    assert!(expected.len() >= 5 && coloured.iter().all(|span| span.colour.starts_with("#e")));
    assert_eq!(expected, coloured.iter().map(|span| span.page).collect());
}

/// A heading above a listing, slid down the page. Returns the pages that end with it.
fn listings(options: Option<&str>) -> (Run, Vec<usize>) {
    let mut prose = Prose::new(3);
    let listing = "\\subsection*{qq}\n\\begin{lstlisting}\none\ntwo\nthree\n\\end{lstlisting}";
    let page =
        |shift| format!("{}.\n\n{}\n\n{listing}\nend.\\clearpage\n", prose.words(60), fillers(shift).join("\n\n"));
    let doc = Doc::new(Format::Latex, String::from_iter((3..12).map(page))).preamble(r"\usepackage{listings}").ragged();
    let run = Doc { options: options.map(str::to_owned), ..doc }.run();
    let stranded = run.columns().into_iter().filter(|column| column.lines.last().unwrap().text() == "qq");
    let pages = stranded.map(|column| column.page).collect();
    (run, pages)
}

#[test]
fn a_heading_goes_with_its_listing_or_is_reported() {
    assert!(!listings(None).1.is_empty() && listings(Some("")).1.is_empty());
    let (run, stranded) = listings(Some("report,disable"));
    let pages = run.reported(Fault::StrandedHeading);
    assert!(!stranded.is_empty() && stranded.iter().all(|page| pages.contains(page)), "{pages:?}");
}

#[test]
fn a_heading_that_its_margin_note_parts_from_its_text_is_listed_and_one_above_a_picture_is_not() {
    let pages = |below: &str| {
        let page =
            |shift| format!("{}\n\n\\subsection*{{qq{below}\n{}\\clearpage\n", fillers(shift).join("\n\n"), rigid(6));
        Doc::new(Format::Latex, String::from_iter((9..16).map(page)))
            .preamble(r"\usepackage{titlesec}\titleformat{\subsection}[hang]{\bfseries}{}{0pt}{}")
            .options("report,nobreak=warn")
            .ragged()
            .run()
    };
    let run = pages(r"\protect\marginpar{N}}\special{}");
    let stranded = run.columns().into_iter().filter(|column| column.lines.last().unwrap().text().starts_with("qq"));
    let stranded = Vec::from_iter(stranded.map(|column| column.page));
    assert!(!stranded.is_empty() && run.reported(Fault::StrandedHeading) == stranded, "{stranded:?}");
    assert!(!run.log.contains("output routine"));
    let run = pages(r"}\hbox{\rule{9pt}{14pt}}\penalty0 ");
    assert!(run.columns().iter().any(|column| column.lines.last().unwrap().text() == "qq"));
    assert_eq!(run.reported(Fault::StrandedHeading), [0; 0]);
}

/// The pages after which a split note has one line to go, and those on which it has only one.
fn lone_note_lines(run: &Run) -> [Vec<usize>; 2] {
    let lines = pdf::columns(&run.words(), |word| word.text.contains(|c: char| c.is_ascii_uppercase()));
    let has = |line: &pdf::Line, mark: char| line.text().contains(mark);
    let is_alone = |line: &pdf::Line, mark, other| has(line, mark) && !has(line, other);
    let widows = lines.iter().filter(|page| is_alone(&page.lines[0], 'E', 'N')).map(|page| page.page - 1);
    let orphans = lines.iter().filter(|page| is_alone(page.lines.last().unwrap(), 'N', 'E')).map(|page| page.page);
    [widows.collect(), orphans.collect()]
}

in_each_format! {
    fn a_split_note_leaves_no_line_alone_or_is_reported(format) {
        let mut writer = Writer::new(4);
        let part = |index| format!("<{}>.\n\n<50>.\n\n<20> {} <30>.\n\n", 20 + index, format.note("N <^40> E"));
        let body = writer.write(&String::from_iter((0..if Doc::new(format, "").is_lmtx() { 200 } else { 70 }).map(part)));
        let split = if format == Format::Context { r"\setupnote[footnote][split=tolerant]" } else { r"\interfootnotelinepenalty=0" };
        let doc = Doc::new(format, body).preamble(split).ragged();
        let runs = ["report,disable", "report", "report,plan"].map(|options| doc.options(options).runs(1 + usize::from(options.ends_with("plan"))));
        for run in &runs {
            assert_eq!([Fault::NoteWidow, Fault::NoteOrphan].map(|fault| run.reported(fault)), lone_note_lines(run));
        }
        let found = runs[1].report().breaks.into_iter().flat_map(|entry| entry.found);
        let found = found.filter(|fault| [Fault::NoteWidow, Fault::NoteOrphan].contains(fault)).count();
        let [bare, left, planned] = runs.map(|run| lone_note_lines(&run).concat().len());
        assert!(bare >= 4 && left < found && 2 * planned < bare, "{bare}, {found}, {left}, {planned}");
    }
}

in_each_format! {
    fn a_note_that_begins_on_the_page_after_its_mark_is_reported(format) {
        // A note that fills the page's last room is split, and TeX then holds the next one over whole. LaTeX would
        // rather send its mark along, but no break above is allowed.
        let (long, late) = (format.note(&Writer::new(1).write("<^190>")), format.note("LATE"));
        let doc = |notes: String| {
            let text = [fillers(8), vec![format!("mark {notes} here.")], fillers(20)].concat();
            Doc::new(format, text.join("\n\n")).options("report").run()
        };
        let page_of = |run: &Run, text: &str| 1 + run.words().iter().position(|page| page.iter().any(|it| it.text.contains(text))).unwrap();
        for (notes, is_late) in [(format!("{late}{long}"), false), (format!("{long}{late}"), true)] {
            let run = doc(notes);
            let (mark, note) = (page_of(&run, "mark"), page_of(&run, "LATE"));
            assert_eq!(note > mark, is_late);
            assert_eq!(run.reported(Fault::LateNote), if is_late { vec![mark] } else { vec![] });
            assert_eq!(run.log.contains(&format!("on page {mark}: note on a later page than its mark at doc.tex:20")), is_late);
        }
    }
}

#[test]
fn an_insert_that_is_meant_to_float_is_no_late_note() {
    let text = [
        fillers(12),
        vec![r"text \insert\topins{\floatingpenalty0 \penalty100 TOP\par\kern90pt} text.".into()],
        fillers(20),
    ];
    let run = Doc::new(Format::Plain, text.concat().join("\n\n")).options("report").run();
    assert!(run.words()[1][0].text == "TOP" && run.reported(Fault::LateNote).is_empty());
}

#[test]
fn a_page_that_its_notes_make_overfull_is_reported() {
    // The page builder does not count the depth of the last line of text, though the notes come below it.
    let text =
        [vec![r"text\footnote{A}.".to_owned()], vec![r"deep\vrule width0pt depth4.5pt.".to_owned(); 30]].concat();
    let mut found = [0, 0];
    for skip in 0..12 {
        let doc = Doc::new(Format::Latex, text.join("\n\n")).preamble(&format!(r"\skip\footins={}pt ", 5 + skip));
        let run = doc.options("report").on(Backend::Native).run();
        assert_eq!(run.reported(Fault::Overfull), run.overfull_pages(), "{skip}");
        found[run.overfull_pages().len()] += 1;
    }
    assert!(found[0] > 0 && found[1] > 0, "{found:?}");
}
