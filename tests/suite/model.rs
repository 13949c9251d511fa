//! Our model of the page builder against the real one, on random vertical lists and on real pages.

use crate::support::mixture;
use crate::support::sweep::Writer;
use crate::support::tex::{Doc, Format};
use fastrand::Rng;
use lua_widow_control::layout::builder::{Frame, page_break};
use lua_widow_control::layout::item::{Class, Glue, Insert, Item, POINT, Role, Slug, Sp};
use std::rc::Rc;

const SKIP: Glue = Glue { width: 9 * POINT, stretch: 4 * POINT, shrink: 2 * POINT, stretch_order: 0, shrink_order: 0 };
const CLASSES: [Class; 2] = [
    Class { number: 100, count: 1000, limit: 500 * POINT, skip: SKIP, boxed: 0 },
    Class { number: 101, count: 500, limit: 40 * POINT, skip: SKIP, boxed: 0 },
];

fn slug(height: Sp, depth: Sp) -> Item {
    Item::Slug(Slug { height, depth, leading: None, role: Role::Box })
}

fn item(random: &mut Rng) -> Item {
    let mut length = |most: Sp| random.i64(0..most * POINT);
    let (width, stretch, shrink, height, depth) = (length(9), length(5), length(2), length(14), length(7));
    match random.u8(..20) {
        ..8 => slug(height, depth),
        8..14 => Item::Glue(Glue {
            width,
            stretch,
            shrink,
            stretch_order: if random.u8(..60) == 0 { 2 } else { 0 },
            shrink_order: 0,
        }),
        14 => Item::Kern { width, breaks: false },
        15 | 16 => Item::Penalty([-300, 1, 150, 500, 10000, 10000][random.usize(..6)]),
        17 => Item::Mark(0),
        _ => {
            let lines = random.i64(1..5);
            let line = |_| {
                [
                    slug(7 * POINT, 0),
                    Item::Penalty([0, 100, 10000][random.usize(..3)]),
                    Item::Glue(Glue::rigid(2 * POINT)),
                ]
            };
            let content = (0..lines).flat_map(line).collect();
            let (class, floating_penalty) = (CLASSES[random.usize(..2)], [0, 20000][random.usize(..2)]);
            Item::Insert(Rc::new(Insert {
                class,
                height: lines * 9 * POINT,
                floating_penalty,
                content,
                ..Insert::default()
            }))
        }
    }
}

fn source(item: &Item) -> String {
    match item {
        Item::Slug(slug) => format!(r"\hrule height{}sp depth{}sp ", slug.height, slug.depth),
        Item::Glue(it) if it.stretch_order > 0 => format!(r"\vskip{}sp plus1fil minus{}sp ", it.width, it.shrink),
        Item::Glue(it) => format!(r"\vskip{}sp plus{}sp minus{}sp ", it.width, it.stretch, it.shrink),
        Item::Kern { width, .. } => format!(r"\kern{width}sp "),
        Item::Penalty(penalty) => format!(r"\penalty{penalty} "),
        Item::Insert(it) => {
            let content: String = it.content.iter().map(source).collect();
            format!(
                r"\insert{}{{\floatingpenalty={} \splitmaxdepth=0pt {content}}}",
                it.class.number, it.floating_penalty
            )
        }
        _ => r"\mark{}".to_owned(),
    }
}

#[test]
fn the_model_breaks_where_tex_does() {
    let frame = Frame {
        goal: 120 * POINT,
        max_depth: 4 * POINT,
        top_skip: Glue::rigid(10 * POINT),
        line: 12 * POINT,
        ..Frame::default()
    };
    let mut random = Rng::with_seed(15);
    let (mut body, mut expected) = (String::new(), Vec::new());
    for _ in 0..1000 {
        let mut items: Vec<Item> = [slug(7 * POINT, 0)].into_iter().chain((0..45).map(|_| item(&mut random))).collect();
        items.push(Item::Penalty(-10000));
        for index in 1..items.len() {
            if let [Item::Kern { breaks, .. }, Item::Glue(_)] = &mut items[index - 1..=index] {
                *breaks = true;
            }
        }
        expected.push(page_break(&items, &frame).unwrap());
        // The output routine counts the first page's nodes, less the top glue, and throws everything away.
        body +=
            &format!("\\global\\firsttrue {}\\hbox{{}}\\penalty-10000\n", items.iter().map(source).collect::<String>());
    }
    let setup = r"\vsize=120pt \maxdepth=4pt \topskip=10pt \newif\iffirst \maxdeadcycles=99999
        \count100=1000 \dimen100=500pt \skip100=9pt plus4pt minus2pt \count101=500 \dimen101=40pt \skip101=\skip100
        \holdinginserts=1 \output={\iffirst\global\firstfalse
        \directlua{texio.write_nl('log', 'BREAK ' .. node.length(tex.box[255].list) - 1)}\fi\setbox0\box255 \deadcycles=0}";
    let log = Doc::new(Format::Plain, &body).bare().preamble(setup).run().log;
    let found: Vec<usize> =
        log.lines().filter_map(|line| line.strip_prefix("BREAK ")?.split([' ', ')']).next()?.parse().ok()).collect();
    assert_eq!(found.len(), expected.len());
    for ((found, expected), list) in found.iter().zip(expected).zip(body.lines()) {
        assert_eq!(*found, expected, "{list}");
    }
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
            format!("{heading} <{}> {short} <30>.\n\n<60>.\n\n\\vskip4pt plus3pt minus2pt <35> {long} <70>.\n\n", 20 + index)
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
