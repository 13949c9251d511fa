//! `lwc report`: one self-contained HTML page, with no script. Maud escapes all that comes from the document.

mod book;
mod floats;
mod plot;
mod spread;

use crate::error::{Error, Result};
use crate::job::Job;
use crate::pictures::{self, Pictures};
use book::{Book, State};
use lua_widow_control::report::{MovedPage, Report, counted};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use std::process::ExitCode;

/// The headings under which the spreads stand, by the weightiest thing on them.
const GROUPS: [(State, &str); 5] = [
    (State::Left, "Faults at breaks"),
    (State::Marked, "Marks in paragraphs"),
    (State::Moved, "Frozen pages that have moved"),
    (State::Lesser, "Lesser marks"),
    (State::Repaired, "Repairs"),
];

pub fn run(job: &Job) -> Result<ExitCode> {
    let book = Book::new(&job.report);
    let shown = book.spreads().into_iter().flat_map(|(facing, _)| facing).flatten();
    // A page that has moved may be gone altogether.
    let shown = Vec::from_iter(shown.filter(|&page| job.report.unfinished || page <= job.report.pages));
    let (pictures, missing) = pictures::draw(&shown, &job.file("pdf"));
    if let Some(missing) = &missing {
        eprintln!("lwc: {missing}");
    }
    let path = job.file("lwc.html");
    let page = document(&job.report, &book, &pictures, missing.as_deref());
    std::fs::write(&path, page.into_string()).map_err(|error| Error::Write(path.clone(), error))?;
    crate::print(&format!("Wrote {}\n", path.display()))
}

fn document(report: &Report, book: &Book, pictures: &Pictures, missing: Option<&str>) -> Markup {
    let left = report.breaks.iter().filter(|entry| !entry.remaining.is_empty()).count();
    let spreads = book.spreads();
    html! {
        (DOCTYPE)
        html lang="en" {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'";
            title { (report.job) ": page breaks" }
            style { (PreEscaped(include_str!("proof.css"))) }
            body #top {
                h1 { (report.job) }
                p #summary {
                    (counted(report.pages as usize, "page")) ": " (counted(report.breaks.len() - left, "break")) " repaired, "
                    (left) " left"
                    @if !report.stubs_removed.is_empty() || !report.stubs.is_empty() {
                        ", " (counted(report.stubs_removed.len(), "stub")) " removed, " (report.stubs.len()) " left"
                    }
                    @if !report.mended.is_empty() || !report.marks.is_empty() {
                        ", " (counted(report.mended.len(), "paragraph")) " mended, " (counted(report.marks.len(), "mark")) " left"
                    }
                    @if !report.spreads.is_empty() { ", " (counted(report.spreads.len(), "spread")) " altered" }
                    @if !report.lesser_marks.is_empty() { ", " (counted(report.lesser_marks.len(), "lesser mark")) }
                    @if !report.planned.is_empty() { ", " (counted(report.planned.len(), "paragraph")) " set by plan" }
                    @if !report.floats.is_empty() { ", " a href="#floats" { (floats::summary(&report.floats)) } }
                    "."
                }
                @if let Some(missing) = missing { p #missing { (missing) } }
                @if let Some(excess) = &report.excess { p #excess .left { (excess.in_words(report.pages)) } }
                @if !report.moved.is_empty() {
                    p #moved .moved { (MovedPage::in_words(&report.moved)) " Undo the edit, or raise the key proof to accept that." }
                }
                h2 { "The book" }
                (strip(book))
                h2 { "Cost of each re-broken paragraph" }
                (plot::plot(report.pages, &book.pages))
                @if !report.floats.is_empty() { (floats::table(&report.floats)) }
                @for (group, heading) in GROUPS {
                    @if spreads.iter().any(|&(_, state)| state == group) { h2 { (heading) } }
                    @for &(facing, state) in spreads.iter().filter(|&&(_, state)| state == group) {
                        (spread::card(book, facing, state, pictures))
                    }
                }
            }
        }
    }
}

fn strip(book: &Book) -> Markup {
    html! {
        p.legend { @for (class, sign, words) in State::ALL.map(State::names) { span { i class=(class) { (sign) } (words) } } }
        nav #strip {
            @for (&number, page) in &book.pages {
                @let (class, sign, words) = page.state().names();
                @let title = format!("{}: {words}", page.title(number));
                @if page.state() == State::Clean {
                    i class=(class) title=(title) {}
                } @else {
                    a class=(class) href={ "#page-" (number) } title=(title) { (sign) }
                }
            }
        }
    }
}
