//! Random vertical lists, to compare our model of the page builder with a real one.

use fastrand::Rng;
use lua_widow_control::layout::model::builder::{Frame, page_break};
use lua_widow_control::layout::model::item::{Class, Glue, Insert, Item, POINT, Role, Slug, Sp};
use std::rc::Rc;

pub const SKIP: Glue =
    Glue { width: 9 * POINT, stretch: 4 * POINT, shrink: 2 * POINT, stretch_order: 0, shrink_order: 0 };

fn slug(height: Sp, depth: Sp) -> Item {
    Item::Slug(Slug::new(height, depth, None, Role::Box))
}

fn item(random: &mut Rng, classes: &[Class; 2]) -> Item {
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
                    slug(6 * POINT, POINT),
                    Item::Penalty([0, 100, 10000][random.usize(..3)]),
                    Item::Glue(Glue::rigid(2 * POINT)),
                ]
            };
            let content = (0..lines).flat_map(line).collect();
            let (class, floating_penalty) = (classes[random.usize(..2)], [0, 20000][random.usize(..2)]);
            Item::Insert(Rc::new(Insert {
                class,
                height: lines * 9 * POINT,
                floating_penalty,
                split_depth: 4 * POINT,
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
                r"\insert{}{{\floatingpenalty={} \splitmaxdepth=4pt {content}}}",
                it.class.number, it.floating_penalty
            )
        }
        _ => r"\mark{}".to_owned(),
    }
}

pub fn frame() -> Frame {
    let top_skip = Glue::rigid(10 * POINT);
    Frame { goal: 120 * POINT, max_depth: 4 * POINT, top_skip, line: 12 * POINT, ..Frame::default() }
}

pub fn classes() -> [Class; 2] {
    [(100, 1000, 500), (101, 500, 40)].map(|(number, count, limit)| Class {
        number,
        count,
        limit: limit * POINT,
        skip: SKIP,
        ..Class::default()
    })
}

/// Fails unless TeX ends the first page of each list where the model does. `typeset` gets the lists, each after
/// `\global\firsttrue`, and returns a log that has "BREAK " and the number of that page's nodes, less the top glue.
pub fn compare(frame: &Frame, classes: &[Class; 2], typeset: impl FnOnce(&str) -> String) {
    let mut random = Rng::with_seed(15);
    let (mut body, mut expected) = (String::new(), Vec::new());
    for _ in 0..1000 {
        let mut items: Vec<Item> =
            [slug(7 * POINT, 0)].into_iter().chain((0..45).map(|_| item(&mut random, classes))).collect();
        items.push(Item::Penalty(-10000));
        for index in 1..items.len() {
            if let [Item::Kern { breaks, .. }, Item::Glue(_)] = &mut items[index - 1..=index] {
                *breaks = true;
            }
        }
        expected.push(page_break(&items, frame).unwrap());
        body +=
            &format!("\\global\\firsttrue {}\\hbox{{}}\\penalty-10000\n", items.iter().map(source).collect::<String>());
    }
    let log = typeset(&body);
    let found: Vec<usize> =
        log.lines().filter_map(|line| line.strip_prefix("BREAK ")?.split([' ', ')']).next()?.parse().ok()).collect();
    assert_eq!(found.len(), expected.len());
    for ((found, expected), list) in found.iter().zip(expected).zip(body.lines()) {
        assert_eq!(*found, expected, "{list}");
    }
}
