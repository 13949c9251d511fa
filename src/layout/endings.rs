//! The one search: every way in which a page can end, over all variants of its paragraphs.
//!
//! Paths that reach the same state of the page builder are merged, keeping the cheapest,
//! so the work grows with the number of paragraphs and not with the number of combinations.

use super::builder::{AWFUL, Builder, Frame, Totals};
use super::fault::{Fault, Faults};
use super::galley::{self, Block, Choice, Position, Stage};
use super::item::{Extent, INFINITE, Insert, Item, Line, POINT, Role, Slug, Sp};
use super::room::Room;
use std::rc::Rc;

/// The most paths kept from one paragraph to the next.
const WIDTH: usize = 48;
/// The room that margin notes should have between them: LaTeX's usual `\marginparpush`.
const NOTE_GAP: Sp = 5 * POINT;

/// The first box after a break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Below {
    Text,
    Heading,
    Other,
    /// The galley stops, or the break is forced.
    Nothing,
}

/// Where a page ends, in terms of its text: after this line and so many other boxes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tail {
    pub line: Option<Line>,
    pub boxes: u32,
}

impl Tail {
    /// The page's last box, if it is a line of text.
    pub fn last_line(&self) -> Option<Line> {
        self.line.filter(|_| self.boxes == 0)
    }

    pub fn key(&self) -> Option<TailKey> {
        self.line.map(|line| TailKey { paragraph: line.paragraph, line: line.number, boxes: self.boxes })
    }
}

/// What tells one tail from another, however its paragraph is broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TailKey {
    pub paragraph: u32,
    pub line: u32,
    pub boxes: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Ending {
    pub position: Position,
    pub totals: Totals,
    pub tail: Tail,
    pub below: Below,
    pub faults: Faults,
    pub room: Room,
    /// No later break fits.
    pub fullest: bool,
    /// The galley stops here, so TeX has not yet seen this break.
    pub open: bool,
    /// Lines of text on the page.
    pub lines: u32,
    /// How many lines the variants have added to the galley.
    pub gained: i32,
    /// Whether the page ends within a few lines of a heading.
    pub follows_heading: bool,
    pub anchors: u32,
    /// Calls for floats and margin notes above it that the output routine has yet to answer.
    pub calls: u32,
    /// By how much its margin notes run into one another and past the foot.
    pub crowding: Sp,
    /// By how much TeX would prefer an earlier break, for that one's negative penalty.
    pub ignored_bonus: i32,
    pub has_inserts: bool,
    pub held: Vec<Rc<Insert>>,
}

impl Ending {
    pub fn in_cutout(&self) -> bool {
        self.tail.last_line().is_some_and(|line| line.number < line.guard.cutout.into())
    }

    pub fn is_above_heading(&self) -> bool {
        self.below == Below::Heading
    }

    /// Whether it makes a fault that the document forbids.
    pub fn is_banned(&self) -> bool {
        !self.totals.is_forced() && self.tail.last_line().is_some_and(|line| line.bans_break())
    }

    /// Whether the page looks full: within half a line of its goal, or with no way to take another line.
    pub fn is_full(&self) -> bool {
        self.room.lines.abs() <= 0.5 || (self.room.lines > 0.0 && !self.room.takes_line && self.fullest)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
struct State {
    builder: Builder,
    tail: Tail,
    /// How many lines have followed the last heading, while that is few.
    since_heading: Option<u8>,
    lines: u32,
    anchors: u32,
    /// Where the last margin note ends.
    notes_end: Option<Sp>,
    crowding: Sp,
    /// The least cost of a break so far, if that is below zero.
    best_cost: i32,
    /// The latest breakpoint, which waits for the next to show whether more would have fitted.
    pending: Option<Ending>,
}

#[derive(Clone)]
struct Path {
    state: State,
    choices: Vec<Choice>,
    cost: f64,
}

/// One page of a galley, to be searched.
#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub blocks: &'a [Block],
    pub frame: Frame,
    /// Where the page starts. Its block keeps that variant, unless the page starts with the block.
    pub start: Position,
    /// Inserts left over from the page before.
    pub held: &'a [Rc<Insert>],
    /// Endings that leave more room than this are reported only if no later one fits.
    pub reach: Sp,
    /// Whether a heading may be parted from its text.
    pub split_headings: bool,
    /// Whether the page may end between two lines that a penalty ties together, as a frozen one may have to.
    pub split_ties: bool,
    /// Paths dearer than this are dropped.
    pub budget: f64,
}

impl<'a> Page<'a> {
    pub fn new(blocks: &'a [Block], frame: Frame) -> Self {
        let start = Position::default();
        Self {
            blocks,
            frame,
            start,
            held: &[],
            reach: Sp::MAX,
            split_headings: false,
            split_ties: false,
            budget: f64::INFINITY,
        }
    }

    /// Calls `found` with each ending, the choices that lead to it, and their cost.
    pub fn endings(&self, mut found: impl FnMut(&Ending, &[Choice], f64)) {
        let mut builder = Builder::new(&self.frame);
        for insert in self.held {
            builder.feed(&Item::Insert(insert.clone()), &self.frame);
        }
        let state = State { builder, ..State::default() };
        let mut paths = vec![Path { state, choices: Vec::new(), cost: 0.0 }];
        for index in self.start.choice.block..self.blocks.len() {
            let mut next: Vec<Path> = Vec::new();
            for path in &paths {
                for (variant, skip) in self.variants(index) {
                    if let Some(path) = self.extend(path, Choice { block: index, variant }, skip, &mut found) {
                        match next.iter_mut().find(|other| other.state == path.state) {
                            Some(other) if path.cost < other.cost => *other = path,
                            Some(_) => {}
                            None => next.push(path),
                        }
                    }
                }
            }
            if next.len() > WIDTH {
                next.sort_by(|a, b| a.cost.total_cmp(&b.cost));
                next.truncate(WIDTH);
            }
            paths = next;
            if paths.is_empty() {
                return;
            }
        }
        for mut path in paths {
            self.finish(&mut path, &mut found);
        }
    }

    /// The ending that TeX itself gives this page, if the galley is long enough to make it fire.
    pub fn natural(&self) -> Option<Ending> {
        let position = galley::page_break(self.blocks, &[], &self.frame)?;
        let mut natural = None;
        Self { reach: Sp::MAX, budget: 0.0, split_headings: false, ..*self }.endings(|ending, choices, _| {
            if choices.is_empty() && ending.position == position {
                natural = Some(ending.clone());
            }
        });
        natural
    }

    /// The last ending that fits, with no paragraph changed.
    pub fn fullest(&self) -> Option<Ending> {
        let mut last = None;
        Self { reach: Sp::MAX, budget: 0.0, ..*self }.endings(|ending, _, _| {
            if ending.totals.cost != AWFUL && ending.position.choice.block < self.blocks.len() {
                last = Some(ending.clone());
            }
        });
        last
    }

    /// The variants open to a block, each with the number of its items that an earlier page took.
    fn variants(&self, block: usize) -> impl Iterator<Item = (usize, usize)> {
        let start = self.start;
        let resumed = block == start.choice.block && start.item > 0;
        let variants = self.blocks[block].variants.iter().enumerate();
        variants
            .filter(
                move |(index, it)| if resumed { *index == start.choice.variant } else { it.stage != Stage::Rejected },
            )
            .map(move |(index, _)| (index, if resumed { start.item } else { 0 }))
    }

    /// The path continued through one variant, unless the page is over by then.
    fn extend(
        &self,
        path: &Path,
        choice: Choice,
        skip: usize,
        found: &mut impl FnMut(&Ending, &[Choice], f64),
    ) -> Option<Path> {
        let variant = &self.blocks[choice.block].variants[choice.variant];
        let chosen = choice.variant > 0 && skip == 0;
        let cost = path.cost + if chosen { variant.cost } else { 0.0 };
        if chosen && cost > self.budget {
            return None;
        }
        let mut path = Path { cost, ..path.clone() };
        if chosen {
            path.choices.push(choice);
        }
        for (index, item) in variant.items.iter().enumerate().skip(skip) {
            if !self.step(&mut path, Position { choice, item: index }, item, found) {
                return None;
            }
        }
        Some(path)
    }

    /// Feeds one item. Returns whether the page goes on.
    fn step(
        &self,
        path: &mut Path,
        position: Position,
        item: &Item,
        found: &mut impl FnMut(&Ending, &[Choice], f64),
    ) -> bool {
        let state = &mut path.state;
        let started = state.builder.started;
        let parted = self.may_part(state, item).then(|| state.builder.totals(0, &self.frame));
        if let Some(totals) = state.builder.feed(item, &self.frame).or(parted).filter(|_| started) {
            // A break that overfills the page can still be made: by TeX, when nothing fits.
            let ending = state.ending(position, totals);
            state.best_cost = state.best_cost.min(totals.cost);
            match path.state.pending.take() {
                Some(earlier) if earlier.below == Below::Nothing => {
                    path.state.pending = Some(if totals.cost <= earlier.totals.cost { ending } else { earlier });
                }
                Some(earlier) => {
                    self.report(path, Ending { fullest: totals.cost == AWFUL, ..earlier }, found);
                    if totals.cost == AWFUL {
                        return false;
                    }
                    path.state.pending = Some(ending);
                }
                None => path.state.pending = Some(ending),
            }
            if let Some(last) = path.state.pending.take_if(|last| totals.is_forced() || last.totals.cost == AWFUL) {
                self.report(path, Ending { fullest: true, ..last }, found);
                return false;
            }
        }
        path.state.note(item);
        true
    }

    /// Whether `item` forbids a break that this search may make all the same.
    fn may_part(&self, state: &State, item: &Item) -> bool {
        let is_below_heading = state.since_heading == Some(0);
        let is_in_paragraph = state.tail.last_line().is_some_and(|line| !line.is_last());
        matches!(item, Item::Penalty(INFINITE..))
            && ((self.split_headings && is_below_heading) || (self.split_ties && is_in_paragraph))
    }

    /// Reports what a path has left when the galley stops.
    fn finish(&self, path: &mut Path, found: &mut impl FnMut(&Ending, &[Choice], f64)) {
        let totals = path.state.builder.totals(0, &self.frame);
        let pending = path.state.pending.take();
        let boxed = pending.as_ref().is_none_or(|last| last.below != Below::Nothing);
        if let Some(last) = pending {
            self.report(path, Ending { fullest: totals.cost == AWFUL, open: !boxed, ..last }, found);
        }
        if boxed && totals.cost != AWFUL && path.state.tail.last_line().is_some_and(|line| line.is_last()) {
            let position = Position { choice: Choice { block: self.blocks.len(), variant: 0 }, item: 0 };
            self.report(path, Ending { open: true, ..path.state.ending(position, totals) }, found);
        }
    }

    fn report(&self, path: &Path, mut ending: Ending, found: &mut impl FnMut(&Ending, &[Choice], f64)) {
        let changed_below = path.choices.last().is_some_and(|&choice| Position { choice, item: 0 } >= ending.position);
        let parts_headings =
            self.split_headings && ending.follows_heading && ending.tail.boxes > 0 && ending.below == Below::Heading;
        if changed_below || parts_headings || (ending.totals.slack > self.reach && !ending.fullest && !ending.open) {
            return;
        }
        let length = |choice: Choice| self.blocks[choice.block].variants[choice.variant].length() as i32;
        ending.gained =
            path.choices.iter().map(|&choice| length(choice) - length(Choice { variant: 0, ..choice })).sum();
        let totals = ending.totals;
        ending.room = Room::at(&totals, &self.frame, ending.below == Below::Text && totals.penalty >= 0);
        let short = ending.room.is_short();
        ending.faults = if totals.is_forced() { Faults::default() } else { ending.faults.with(Fault::Short, short) };
        found(&ending, &path.choices, path.cost);
    }
}

impl State {
    fn ending(&self, position: Position, totals: Totals) -> Ending {
        let faults = self.tail.last_line().as_ref().map(Faults::after).unwrap_or_default();
        let stranded =
            self.since_heading.zip(self.tail.last_line()).is_some_and(|(lines, line)| lines < line.guard.before)
                && !faults.has(Fault::Orphan);
        Ending {
            position,
            totals,
            tail: self.tail,
            below: Below::Nothing,
            faults: faults.with(Fault::StrandedHeading, stranded),
            room: Room::default(),
            fullest: false,
            open: false,
            lines: self.lines,
            gained: 0,
            follows_heading: self.since_heading.is_some_and(|lines| lines <= 3),
            anchors: self.anchors,
            calls: self.builder.calls(),
            crowding: self.crowding + self.notes_end.map_or(0, |end| end - self.builder.goal - NOTE_GAP).max(0),
            ignored_bonus: (totals.cost.min(0) - self.best_cost).max(0),
            has_inserts: self.builder.has_inserts(),
            held: self.builder.held.clone(),
        }
    }

    fn note(&mut self, item: &Item) {
        match item {
            _ if self.builder.is_in_call() => {}
            Item::Anchor(_) => self.anchors += 1,
            Item::MarginNote(Extent { top, bottom }) => {
                let at = self.builder.total + self.builder.depth;
                self.crowding += self.notes_end.map_or(0, |end| end + NOTE_GAP - (at + top)).max(0);
                self.notes_end = Some(at + bottom);
            }
            Item::Insert(insert) => self.anchors += u32::from(insert.anchored),
            Item::Slug(Slug { role, .. }) => {
                let below;
                let further = Tail { boxes: self.tail.boxes + 1, ..self.tail };
                (self.tail, below, self.since_heading) = match *role {
                    Role::Text(line) => {
                        self.lines += 1;
                        let since = self
                            .since_heading
                            .map(|lines| lines + 1)
                            .filter(|&lines| lines <= line.guard.before.max(3));
                        (Tail { line: Some(line), boxes: 0 }, Below::Text, since)
                    }
                    Role::Heading => (further, Below::Heading, Some(0)),
                    Role::Box | Role::Rule => (further, Below::Other, None),
                    Role::Rider => return,
                };
                if let Some(pending) = self.pending.as_mut().filter(|pending| pending.below == Below::Nothing) {
                    pending.below = below;
                }
            }
            _ => {}
        }
    }
}
