//! `lwc report`: one self-contained HTML page, with no script. Maud escapes all that comes from the document.

mod floats;

use crate::error::{Error, Result};
use crate::job::Job;
use crate::pictures::{self, Pictures};
use lua_widow_control::report::{Area, Break, Change, Report, Stub, counted, in_words};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use std::collections::BTreeMap;
use std::process::ExitCode;

/// What happened on one physical page.
#[derive(Default)]
struct Page<'a> {
    breaks: Vec<&'a Break>,
    /// Those that were re-broken ahead of any break.
    planned: Vec<&'a Change>,
    stubs: Vec<&'a Stub>,
}

impl Page<'_> {
    fn state(&self) -> &'static str {
        let has_fault = !self.stubs.is_empty() || self.breaks.iter().any(|entry| !entry.remaining.is_empty());
        if has_fault { "left" } else { "repaired" }
    }

    fn changes(&self) -> impl Iterator<Item = &Change> {
        self.breaks.iter().flat_map(|entry| &entry.paragraphs).chain(self.planned.iter().copied())
    }

    fn title(&self, physical: u32) -> String {
        match self.breaks.first().map(|entry| &entry.page).or(self.stubs.first().map(|stub| &stub.page)) {
            Some(printed) if *printed == physical.to_string() => format!("Page {printed}"),
            Some(printed) => format!("Page {printed} (PDF page {physical})"),
            None => format!("PDF page {physical}"),
        }
    }
}

type Pages<'a> = BTreeMap<u32, Page<'a>>;

pub fn run(job: &Job) -> Result<ExitCode> {
    let mut pages = Pages::new();
    for entry in &job.report.breaks {
        pages.entry(entry.physical_page).or_default().breaks.push(entry);
    }
    for stub in &job.report.stubs {
        pages.entry(stub.physical_page).or_default().stubs.push(stub);
    }
    let ahead = job.report.planned.iter().chain(&job.report.stubs_removed);
    for (change, area) in ahead.filter_map(|change| Some((change, change.area?))) {
        pages.entry(area.page).or_default().planned.push(change);
    }
    let (pictures, missing) = pictures::draw(&pages.keys().copied().collect::<Vec<_>>(), &job.file("pdf"));
    if let Some(missing) = &missing {
        eprintln!("lwc: {missing}");
    }
    let path = job.file("lwc.html");
    let page = document(&job.report, &pages, &pictures, missing.as_deref());
    std::fs::write(&path, page.into_string()).map_err(|error| Error::Write(path.clone(), error))?;
    crate::print(&format!("Wrote {}\n", path.display()))
}

fn document(report: &Report, pages: &Pages, pictures: &Pictures, missing: Option<&str>) -> Markup {
    let left = report.breaks.iter().filter(|entry| !entry.remaining.is_empty()).count();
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
                    @if !report.planned.is_empty() { ", " (counted(report.planned.len(), "paragraph")) " set by plan" }
                    @if !report.floats.is_empty() { ", " a href="#floats" { (floats::summary(&report.floats)) } }
                    "."
                }
                @if let Some(missing) = missing { p #missing { (missing) } }
                h2 { "The book" }
                (strip(report.pages, pages))
                h2 { "Cost of each re-broken paragraph" }
                (plot(report.pages, pages))
                @if !report.floats.is_empty() { (floats::table(&report.floats)) }
                @for (state, heading) in [("left", "Faults left"), ("repaired", "Repairs")] {
                    @if pages.values().any(|page| page.state() == state) {
                        h2 { (heading) }
                        div.cards {
                            @for (&number, page) in pages.iter().filter(|(_, page)| page.state() == state) {
                                (card(number, page, pictures.get(&number)))
                            }
                        }
                    }
                }
            }
        }
    }
}

fn strip(count: u32, pages: &Pages) -> Markup {
    html! {
        p.legend { i.clean {} "clean" i.repaired {} "repaired" i.left { "!" } "fault left" }
        nav #strip {
            @for number in 1..=count {
                @match pages.get(&number) {
                    Some(page) => {
                        a class=(page.state()) href={ "#page-" (number) } title={ (page.title(number)) ": " (page.state()) } {
                            @if page.state() == "left" { "!" }
                        }
                    }
                    None => i.clean title={ "PDF page " (number) ": clean" } {},
                }
            }
        }
    }
}

/// Costs by page, on a logarithmic scale, against the limits of the presets.
fn plot(count: u32, pages: &Pages) -> Markup {
    let x = |page: u32| format!("{:.1}", 70.0 + 910.0 * (f64::from(page) - 0.5) / f64::from(count.max(1)));
    let dearest = pages.values().flat_map(Page::changes).map(|change| change.cost).fold(1e6, f64::max);
    let top = dearest.log10().ceil() as i32;
    let y = |cost: f64| format!("{:.1}", 200.0 - 188.0 * (cost.max(100.0).log10() - 2.0) / f64::from(top - 2));
    let label = |power: i32| match power {
        2 => "≤ 100".to_owned(),
        3..=6 => ["1,000", "10,000", "100,000", "1,000,000"][power as usize - 3].to_owned(),
        _ => format!("1e{power}"),
    };
    // Ten labels fit.
    let powers = (2..=top).step_by((top as usize - 2).div_ceil(9));
    html! {
        svg #plot viewBox="0 0 1060 236" role="img" aria-label="Costs by page" {
            @for power in powers {
                @let cost = 10_f64.powi(power);
                line x1="70" x2="980" y1=(y(cost)) y2=(y(cost)) {}
                text x="62" y=(y(cost)) text-anchor="end" { (label(power)) }
            }
            @for (cost, preset) in [(5e3, "strict"), (1e4, "balanced")] {
                line.limit x1="70" x2="980" y1=(y(cost)) y2=(y(cost)) {}
                text x="988" y=(y(cost)) { (preset) }
            }
            text x="70" y="222" { "page 1" }
            text x="980" y="222" text-anchor="end" { "page " (count) }
            @for (&number, page) in pages {
                @for change in page.changes() {
                    a href={ "#page-" (number) } {
                        circle cx=(x(number)) cy=(y(change.cost)) r="3.5" { title { (page.title(number)) ": " (describe(change)) } }
                    }
                }
            }
        }
    }
}

fn card(number: u32, page: &Page, picture: Option<&String>) -> Markup {
    html! {
        section class=(page.state()) id={ "page-" (number) } {
            h3 { (page.title(number)) a href="#top" { "top" } }
            @for entry in &page.breaks {
                p {
                    @if entry.column > 1 { "Column " (entry.column) ": " }
                    @if entry.remaining.is_empty() {
                        b { (in_words(&entry.found)) } " removed"
                    } @else {
                        b { (in_words(&entry.remaining)) } " left"
                    }
                    " at " code { (entry.source) }
                    @if let Some(reason) = &entry.reason { ": " (reason) }
                    "."
                }
                @if let Some(advice) = &entry.advice { p.advice { "What to do: " (advice) "." } }
            }
            @for stub in &page.stubs { p { b { "stub last line" } " left at " code { (stub.source) } ": " (stub.reason) "." } }
            @for change in page.changes() { p { (describe(change)) "." } }
            @if let Some(picture) = picture {
                figure {
                    img loading="lazy" alt=(page.title(number)) src={ "data:image/jpeg;base64," (picture) };
                    @for change in page.changes() { (mark("paragraph", change.area, number)) }
                    @for stub in &page.stubs { (mark("fault", stub.area, number)) }
                    @for entry in &page.breaks { (mark(if entry.remaining.is_empty() { "break" } else { "fault" }, entry.area, number)) }
                }
            }
        }
    }
}

fn describe(change: &Change) -> String {
    let lines = counted(change.lines.unsigned_abs() as usize, "line");
    let how = match change.lines {
        0 => "was re-broken".to_owned(),
        1.. => format!("gained {lines}"),
        _ => format!("lost {lines}"),
    };
    format!("The paragraph at {} {how}, at cost {:.0}", change.source, change.cost)
}

fn mark(kind: &str, area: Option<Area>, page: u32) -> Markup {
    let style = area.filter(|area| area.page == page).map(|Area { left, top, right, bottom, .. }| {
        let [left, top, width, height] = [left, top, right - left, bottom - top].map(|part| part * 100.0);
        format!("left:{left:.2}%;top:{top:.2}%;width:{width:.2}%;height:{height:.2}%")
    });
    html! { @if let Some(style) = style { span class={ "mark " (kind) } style=(style) {} } }
}
