//! Our model of the page builder against the real one, on random vertical lists and on real pages.

use crate::support::sweep::Writer;
use crate::support::tex::{Doc, Format};
use crate::support::{lists, mixture};

#[test]
fn the_model_breaks_where_tex_does() {
    // The output routine counts the first page's nodes, and throws everything away.
    let setup = r"\vsize=120pt \maxdepth=4pt \topskip=10pt \newif\iffirst \maxdeadcycles=99999
        \count100=1000 \dimen100=500pt \skip100=9pt plus4pt minus2pt \count101=500 \dimen101=40pt \skip101=\skip100
        \holdinginserts=1 \output={\iffirst\global\firstfalse
        \directlua{texio.write_nl('log', 'BREAK ' .. node.length(tex.box[255].list) - 1)}\fi\setbox0\box255 \deadcycles=0}";
    lists::compare(&lists::frame(), &lists::classes(), |body| {
        Doc::new(Format::Plain, body).bare().preamble(setup).run().log
    });
}

/// Checks that each page ends at the line that was foreseen. With the package disabled and its view of the shipped
/// pages taken away, the report has the foreseen breaks, and under `minlines=20` all those inside a paragraph.
fn foreseen_breaks_are_made(doc: Doc, paper_height: f64) {
    let blind = match doc.format {
        Format::Latex => r"\directlua{luatexbase.remove_from_callback('pre_shipout_filter', 'lua-widow-control')}",
        Format::Plain => r"\def\shipout{\primitive\shipout}",
        Format::Optex => r"\def\_shipout{\_primitive\shipout}",
        Format::Context => {
            r"\ctxlua{nodes.tasks.disableaction('shipouts', 'thirddata.lua_widow_control.before_shipout')}"
        }
    };
    let run = doc.options("report,disable,minlines=20").preamble(blind).run();
    let (report, columns) = (run.report(), run.columns());
    assert!(run.log.contains("reported as they were foreseen"));
    assert!(3 * report.breaks.len() > report.pages as usize, "{} of {}", report.breaks.len(), report.pages);
    for area in report.breaks.iter().map(|entry| entry.area.unwrap()) {
        let last = columns.iter().rfind(|column| column.page == area.page as usize).unwrap().lines.last().unwrap();
        let is_inside = (area.top * paper_height..area.bottom * paper_height + 3.0).contains(&last.y());
        assert!(is_inside, "page {} ends with '{}'", area.page, last.text());
    }
}

in_each_format! {
    fn pages_with_glue_headings_and_split_notes_end_as_foreseen(format) {
        let (short, long) = (format.note("<^6>"), format.note("<^50>"));
        let part = |index: usize| {
            let heading = if index.is_multiple_of(4) { format.heading("<2>") } else { String::new() };
            format!("{heading} <{}> {short} <30>.\n\n<60>.\n\n\\vskip4pt plus3pt minus2pt\\relax <35> {long} <70>.\n\n", 20 + index)
        };
        let body = Writer::new(3).write(&String::from_iter((0..40).map(part)));
        let height = if matches!(format, Format::Plain | Format::Optex) { 338.7 } else { 318.8 };
        foreseen_breaks_are_made(Doc::new(format, body), height);
    }
}

#[test]
fn pages_with_floats_displays_and_lists_end_as_foreseen() {
    for seed in 0..3 {
        foreseen_breaks_are_made(Doc::new(Format::Latex, mixture::document(seed)).preamble(mixture::PREAMBLE), 438.4);
    }
}
