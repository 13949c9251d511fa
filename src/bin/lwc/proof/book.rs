//! A report, sorted by page and by spread.

use lua_widow_control::report::{Break, Change, Depth, Mark, MovedPage, Report, Spread, Stub, counted, in_words};
use std::collections::BTreeMap;

/// The weightiest thing on a page, from the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    Clean,
    Repaired,
    Lesser,
    Moved,
    Marked,
    Left,
}

impl State {
    pub const ALL: [Self; 6] = [Self::Clean, Self::Repaired, Self::Lesser, Self::Moved, Self::Marked, Self::Left];

    /// Its class in the style sheet, its sign for those who cannot tell the colours, and its words.
    pub fn names(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Clean => ("clean", "", "clean"),
            Self::Repaired => ("repaired", "", "repaired"),
            Self::Lesser => ("lesser", "·", "lesser mark"),
            Self::Moved => ("moved", "↕", "frozen page moved"),
            Self::Marked => ("marked", "×", "mark in a paragraph"),
            Self::Left => ("left", "!", "fault at a break"),
        }
    }

    pub fn class(self) -> &'static str {
        self.names().0
    }
}

/// What happened on one physical page.
#[derive(Default)]
pub struct Page<'a> {
    pub breaks: Vec<&'a Break>,
    /// Those that were re-broken ahead of any break.
    pub planned: Vec<&'a Change>,
    pub stubs: Vec<&'a Stub>,
    pub marks: Vec<&'a Mark>,
    pub lesser: Vec<&'a Mark>,
    pub spread: Option<&'a Spread>,
    pub moved: Option<&'a MovedPage>,
    /// The reports of earlier releases have none.
    pub depth: Option<&'a Depth>,
}

impl Page<'_> {
    pub fn state(&self) -> State {
        let is_repaired = !self.breaks.is_empty() || !self.planned.is_empty() || self.spread.is_some();
        let states = [
            (State::Left, self.breaks.iter().any(|entry| !entry.remaining.is_empty())),
            (State::Marked, !self.stubs.is_empty() || !self.marks.is_empty()),
            (State::Moved, self.moved.is_some()),
            (State::Lesser, !self.lesser.is_empty()),
            (State::Repaired, is_repaired),
        ];
        states.into_iter().find(|&(_, holds)| holds).map_or(State::Clean, |(state, _)| state)
    }

    pub fn changes(&self) -> impl Iterator<Item = &Change> {
        self.breaks.iter().flat_map(|entry| &entry.paragraphs).chain(self.planned.iter().copied())
    }

    pub fn title(&self, physical: u32) -> String {
        let names = (self.depth.iter().map(|it| &it.page))
            .chain(self.breaks.iter().map(|it| &it.page))
            .chain(self.stubs.iter().map(|it| &it.page))
            .chain(self.marks.iter().chain(&self.lesser).map(|it| &it.page))
            .chain(self.spread.iter().map(|it| &it.page));
        match names.into_iter().find(|printed| !printed.is_empty()) {
            Some(printed) if *printed == physical.to_string() => format!("Page {printed}"),
            Some(printed) => format!("Page {printed} (PDF page {physical})"),
            None => format!("PDF page {physical}"),
        }
    }
}

/// The physical numbers of a left-hand page and the right-hand one that it faces. Either may be missing.
pub type Facing = [Option<u32>; 2];

pub struct Book<'a> {
    pub pages: BTreeMap<u32, Page<'a>>,
}

impl<'a> Book<'a> {
    pub fn new(report: &'a Report) -> Self {
        let mut pages = BTreeMap::from_iter((1..=report.pages).map(|number| (number, Page::default())));
        report.breaks.iter().for_each(|it| pages.entry(it.physical_page).or_default().breaks.push(it));
        report.stubs.iter().for_each(|it| pages.entry(it.physical_page).or_default().stubs.push(it));
        report.marks.iter().for_each(|it| pages.entry(it.physical_page).or_default().marks.push(it));
        report.lesser_marks.iter().for_each(|it| pages.entry(it.physical_page).or_default().lesser.push(it));
        report.spreads.iter().for_each(|it| pages.entry(it.physical_page).or_default().spread = Some(it));
        report.moved.iter().for_each(|it| pages.entry(it.physical_page).or_default().moved = Some(it));
        report.depths.iter().for_each(|it| pages.entry(it.physical_page).or_default().depth = Some(it));
        let ahead = report.planned.iter().chain(&report.stubs_removed).chain(&report.mended);
        for (change, area) in ahead.filter_map(|change| Some((change, change.area?))) {
            pages.entry(area.page).or_default().planned.push(change);
        }
        Self { pages }
    }

    /// Those that have anything to show, each with the state of its weightier page.
    pub fn spreads(&self) -> Vec<(Facing, State)> {
        let mut spreads = Vec::<Facing>::new();
        for (&number, page) in &self.pages {
            let is_recto = page.depth.map_or(number % 2 == 1, |depth| depth.recto);
            match spreads.last_mut() {
                Some([Some(left), right @ None]) if is_recto && *left + 1 == number => *right = Some(number),
                _ => spreads.push(if is_recto { [None, Some(number)] } else { [Some(number), None] }),
            }
        }
        let state = |facing: Facing| facing.iter().flatten().map(|number| self.pages[number].state()).max();
        let stated = spreads.into_iter().filter_map(|facing| Some((facing, state(facing)?)));
        stated.filter(|&(_, state)| state > State::Clean).collect()
    }
}

pub fn describe(change: &Change) -> String {
    let lines = counted(change.lines.unsigned_abs() as usize, "line");
    let how = match change.lines {
        0 => "was re-broken".to_owned(),
        1.. => format!("gained {lines}"),
        _ => format!("lost {lines}"),
    };
    let spacing = if change.tracking == 0 { String::new() } else { format!(" with tracking {:+}", change.tracking) };
    let purpose =
        if change.removed.is_empty() { String::new() } else { format!(" ({} removed)", in_words(&change.removed)) };
    let harm = change.prevents.as_ref().map_or(String::new(), |harm| format!(". That prevents {harm}"));
    format!("The paragraph at {} {how}{spacing}{purpose}, at cost {:.0}{harm}", change.source, change.cost)
}
