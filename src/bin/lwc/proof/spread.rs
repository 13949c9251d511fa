//! Two facing pages as the reader will see them, with their marks.

use super::book::{Book, Facing, Page, State, describe};
use crate::pictures::Pictures;
use lua_widow_control::report::{Area, Depth, counted, in_words};
use maud::{Markup, html};

pub fn card(book: &Book, facing: Facing, state: State, pictures: &Pictures) -> Markup {
    let pages = facing.map(|number| Some((number?, &book.pages[&number?])));
    let altered = pages.iter().flatten().find_map(|(_, page)| page.spread);
    html! {
        section class={ (state.class()) @if altered.is_some() { " altered" } } {
            @for page in pages {
                @match page {
                    Some((number, page)) => h3 id={ "page-" (number) } {
                        (page.title(number))
                        @if let Some(depth) = page.depth { span.depth { (lines(depth)) } }
                        a href="#top" { "top" }
                    },
                    None => div {},
                }
            }
            @if let Some(spread) = altered { p.banner { (spread.in_words()) } }
            @for page in pages {
                @match page.and_then(|(number, page)| Some((number, page, pictures.get(&number)?))) {
                    Some((number, page, picture)) => (figure(number, page, picture)),
                    None => div {},
                }
            }
            @for page in pages { div.notes { @if let Some((_, page)) = page { (notes(page)) } } }
        }
    }
}

fn lines(depth: &Depth) -> String {
    match depth.lines[..] {
        [] => "no text".to_owned(),
        [lines] => counted(lines as usize, "line"),
        _ => Vec::from_iter(depth.lines.iter().map(u32::to_string)).join(" + ") + " lines",
    }
}

/// The weightiest come first.
fn notes(page: &Page) -> Markup {
    html! {
        @for entry in &page.breaks {
            p class=(if entry.remaining.is_empty() { "repaired" } else { "left" }) {
                @if entry.column > 1 { "Column " (entry.column) ": " }
                @if entry.remaining.is_empty() {
                    b { (in_words(&entry.found)) } " removed"
                } @else {
                    b { (in_words(&entry.remaining)) } " left"
                }
                " at " code { (entry.source) }
                @if let Some(reason) = &entry.reason { ": " (reason) }
                "."
                @if let Some(advice) = &entry.advice { " What to do: " (advice) "." }
            }
        }
        @for stub in &page.stubs { p.marked { b { "stub last line" } " left at " code { (stub.source) } ": " (stub.reason) "." } }
        @for left in &page.marks { p.marked { b { (left.kind) } " left at " code { (left.source) } ": " (left.reason) "." } }
        @if page.moved.is_some() { p.moved { "This frozen page " b { "ends on another word" } " than it did." } }
        @for lesser in &page.lesser { p.lesser { b { (lesser.kind) } " at " code { (lesser.source) } ": " (lesser.reason) "." } }
        @for change in page.changes() { p.repaired { (describe(change)) "." } }
    }
}

fn figure(number: u32, page: &Page, picture: &str) -> Markup {
    let on_page = |area: Option<Area>| area.filter(|area| area.page == number);
    let last_line = on_page(page.depth.and_then(|depth| depth.area));
    html! {
        figure {
            img loading="lazy" alt=(page.title(number)) src={ "data:image/jpeg;base64," (picture) };
            @if let Some(area) = last_line { span.foot style=(format!("top:{:.2}%", 100.0 * area.bottom)) {} }
            @for change in page.changes() { (mark("repaired", on_page(change.area))) }
            @for lesser in &page.lesser { (mark("lesser", on_page(lesser.area))) }
            @if page.moved.is_some() { (mark("moved", last_line)) }
            @for stub in &page.stubs { (mark("marked", on_page(stub.area))) }
            @for left in &page.marks { (mark("marked", on_page(left.area))) }
            @for entry in &page.breaks { (mark(if entry.remaining.is_empty() { "break" } else { "left" }, on_page(entry.area))) }
        }
    }
}

fn mark(kind: &str, area: Option<Area>) -> Markup {
    let style = area.map(|Area { left, top, right, bottom, .. }| {
        let [left, top, width, height] = [left, top, right - left, bottom - top].map(|part| part * 100.0);
        format!("left:{left:.2}%;top:{top:.2}%;width:{width:.2}%;height:{height:.2}%")
    });
    html! { @if let Some(style) = style { span class={ "mark " (kind) } style=(style) {} } }
}
