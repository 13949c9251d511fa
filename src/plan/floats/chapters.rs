//! Plans the chapters in turn, since each one's pages and waiting floats decide where the next begins.

use super::site::Site;
use super::{ColumnFloats, Ledger, Place, Placement, galley};
use crate::layout::builder::Frame;
use crate::layout::chapter::{Chapter, Column, Rules};
use crate::layout::floats::{Call, FloatArea, Floats, LEAST_LINES, Queue};
use crate::layout::solver::{self, Solution};
use crate::plan::book::{Book, FilledColumn};
use crate::plan::format::{Plan, StoredFloat, StoredPlacement};
use crate::plan::improve::{self, GAIN};

/// Where a chapter begins, and the floats that wait for it.
#[derive(Clone, PartialEq)]
struct Opening {
    place: Place,
    queue: Queue,
}

struct Chapters<'a> {
    book: &'a Book,
    ledger: &'a Ledger,
    calls: Vec<Call>,
    plan: Plan,
    /// For each call.
    placements: Vec<Option<Placement>>,
}

/// The next plan, and whether it is better than this run's pages. Without `rules` it only repeats them.
pub fn plan(book: &Book, ledger: &Ledger, rules: Option<Rules>) -> (Plan, bool) {
    let (calls, ..) = ledger.input();
    let plan = Plan { paragraphs: book.entries(), ..Plan::default() };
    let mut all = Chapters { book, ledger, placements: vec![None; calls.len()], calls, plan };
    // Frozen pages are a chapter of their own, which stays as it is.
    let frozen = book.columns().iter().rposition(|it| it.column.pinned.is_some()).map_or(0, |last| last + 1);
    let (frozen, free) = book.columns().split_at(frozen);
    let chapters = frozen.chunk_by(FilledColumn::continues_in).map(|filled| (filled, None));
    let chapters =
        Vec::from_iter(chapters.chain(free.chunk_by(FilledColumn::continues_in).map(|filled| (filled, rules))));

    let (mut opening, mut site, mut is_better) = (None, Site::default(), false);
    for (index, &(filled, rules)) in chapters.iter().enumerate() {
        let next = chapters.get(index + 1).map(|(filled, _)| &filled[0]);
        let start = opening.take().unwrap_or_else(|| all.recorded_opening(&filled[0]));
        let rules = rules.map(|rules| Rules { balance: rules.balance && next.is_none(), ..rules });
        let (end, queue) = match rules.and_then(|rules| all.improve(filled, &start, site, rules)) {
            Some(better) => {
                is_better = true;
                better
            }
            None => all.repeat(filled, &start, next),
        };
        opening = next.map(|next| all.opening_after(filled, next, end, queue));
        site = filled[filled.len() - 1].floats.tail;
    }
    (all.finish(), is_better)
}

impl Place {
    fn of(filled: &FilledColumn) -> Self {
        Self { page: filled.column.page, column: filled.column.number }
    }

    /// The number of columns above it, on pages that have so many.
    fn index(self, of: u32) -> i64 {
        self.page * i64::from(of) + i64::from(self.column) - 1
    }

    fn at(index: i64, of: u32) -> Self {
        Self { page: index.div_euclid(of.into()), column: index.rem_euclid(of.into()) as u32 + 1 }
    }
}

impl Chapters<'_> {
    fn recorded(&self, id: u32) -> Option<Placement> {
        self.ledger.records[id as usize].placement()
    }

    /// The floats that were called for in a column or before it, and that this run has placed after the last
    /// `\clearpage` above it.
    fn floats_up_to(&self, filled: &FilledColumn) -> impl Iterator<Item = (u32, Placement)> {
        (filled.floats.cleared..filled.floats.calls.end).filter_map(|id| Some((id, self.recorded(id)?)))
    }

    /// How this run began a chapter.
    fn recorded_opening(&self, first: &FilledColumn) -> Opening {
        let (place, called) = (Place::of(first), first.floats.calls.start);
        let earlier = Vec::from_iter(self.floats_up_to(first).filter(|&(id, _)| id < called));
        let waiting = earlier.iter().filter(|(_, it)| it.place >= place).map(|it| it.0).collect();
        let is_above = |it: &Placement| it.area == FloatArea::Wide && it.place.page == place.page && it.place < place;
        let wide = Vec::from_iter(earlier.iter().filter(|(_, it)| is_above(it)).map(|it| it.0));
        Opening { place, queue: Queue { called, waiting, wide: self.ledger.wide_room(&wide), is_barred: false } }
    }

    /// The last column that this run gave to a chapter or to its floats, before the `next`.
    fn recorded_end(&self, filled: &[FilledColumn], next: Option<&FilledColumn>) -> Place {
        let last = &filled[filled.len() - 1];
        let limit = next.filter(|_| !last.floats.is_cleared).map(Place::of);
        let places = self.floats_up_to(last).map(|(_, it)| it.place);
        places.filter(|&place| limit.is_none_or(|limit| place < limit)).fold(Place::of(last), Place::max)
    }

    /// How the `next` chapter begins, if the one before now ends in the column `end` and leaves these floats.
    fn opening_after(&self, filled: &[FilledColumn], next: &FilledColumn, end: Place, queue: Queue) -> Opening {
        let (old, start, of) = (self.recorded_end(filled, Some(next)), Place::of(next), next.column.of);
        let ColumnFloats { is_cleared, is_before_recto, .. } = filled[filled.len() - 1].floats;
        let after = |page: i64| if is_before_recto && self.ledger.is_two_sided { (page + 1) | 1 } else { page + 1 };
        let place = match start {
            // The pages are numbered anew.
            _ if start <= old => start,
            _ if is_cleared => Place { page: start.page + after(end.page) - after(old.page), ..start },
            _ => Place::at(start.index(of) + end.index(of) - old.index(of), of),
        };
        let wide = if place.page == end.page { queue.wide } else { 0 };
        Opening { place, queue: Queue { called: next.floats.calls.start, wide, is_barred: false, ..queue } }
    }

    /// Keeps this run's columns and floats. Returns the last column, and the floats that are left.
    fn repeat(&mut self, filled: &[FilledColumn], start: &Opening, next: Option<&FilledColumn>) -> (Place, Queue) {
        let (shift, end) = (start.place.page - filled[0].column.page, self.recorded_end(filled, next));
        self.plan.endings.extend(filled.iter().filter_map(|it| self.book.stored(&it.end, it.column.page + shift)));
        let moved = |place: Place| Place { page: place.page + shift, ..place };
        let last = &filled[filled.len() - 1];
        let own = start.queue.waiting.iter().copied().chain(start.queue.called..last.floats.calls.end);
        let mut waiting = Vec::new();
        for id in own {
            match self.recorded(id) {
                Some(it) if it.place > end => waiting.push(id),
                placement => {
                    self.placements[id as usize] = placement.map(|it| Placement { place: moved(it.place), ..it })
                }
            }
        }
        let wide = next.map_or(0, |next| self.recorded_opening(next).queue.wide);
        (moved(end), Queue { waiting, wide, ..Queue::default() })
    }

    /// The same for the cheapest columns and floats, if those are better or the chapter begins otherwise than it did.
    fn improve(
        &mut self,
        filled: &[FilledColumn],
        start: &Opening,
        site: Site,
        rules: Rules,
    ) -> Option<(Place, Queue)> {
        let (first, last) = (&filled[0], &filled[filled.len() - 1]);
        let calls = start.queue.called..last.floats.calls.end;
        let galley::Galley { blocks, opened } =
            galley::make(self.book, self.ledger, &improve::join(filled), calls, site);
        let mut floats = Floats {
            calls: &self.calls,
            spacing: self.ledger.spacing,
            is_two_sided: self.ledger.is_two_sided,
            start: start.queue.clone(),
            least_lines: filled.iter().map(|it| it.end.ending.lines).sum::<u32>().min(LEAST_LINES),
            has_title: first.floats.has_title,
            is_cleared: last.floats.is_cleared,
            ..Floats::default()
        };
        floats.measure(&blocks);

        let solve = |count: usize| {
            let variants =
                |block: usize| opened[block].map_or(Vec::new(), |it| self.book.paragraph(it).plain_variants());
            solver::solve(&mut blocks.clone(), &columns(filled, start.place, count), rules, Some(&floats), variants)
        };
        let count =
            (Place::of(last).index(first.column.of) - Place::of(first).index(first.column.of)).max(0) as usize + 1;
        let mut solution = solve(count)?;
        // The rules for a last page must know which that is.
        if (rules.balance || rules.spreads) && solution.endings.len() != count {
            solution = solve(solution.endings.len())?;
        }
        let spent =
            improve::spent_on_variants(&opened, &self.plan.paragraphs) + self.spent(filled, start, &floats, rules);
        if solution.price + GAIN >= spent {
            return None;
        }
        improve::choose(&solution, &opened, &mut self.plan.paragraphs)?;
        self.take(&solution, start.place, first.column.of)
    }

    /// What this run's columns cost, if the next can have the same.
    fn spent(&self, filled: &[FilledColumn], start: &Opening, floats: &Floats, rules: Rules) -> f64 {
        let (recorded, of, last) = (self.recorded_opening(&filled[0]), filled[0].column.of, &filled[filled.len() - 1]);
        if (&recorded.queue, recorded.place.column) != (&start.queue, start.place.column) {
            return f64::INFINITY;
        }
        let first = recorded.place.index(of);
        let count = (Place::of(last).index(of) - first).max(0) as usize + 1;
        let columns = columns(filled, start.place, count);
        let chapter = Chapter { floats: Some(floats), ..Chapter::new(&[], &columns, rules) };
        let (mut queue, mut spent, mut previous, mut texts) =
            (start.queue.clone(), 0.0, None, filled.iter().peekable());
        for index in 0..count {
            let (place, column) = (Place::at(first + index as i64, of), chapter.column(index));
            let text = texts.next_if(|it| Place::of(it) == place);
            let called = text.map_or(queue.called, |it| it.floats.calls.end);
            let is_here = |id: u32| self.recorded(id).filter(|it| it.place == place).map(|it| (id, it.area));
            let placed = queue.waiting.iter().copied().chain(queue.called..called).filter_map(is_here).collect();
            let mut setting = floats.setting(&queue, &column, placed, text.is_some());
            setting.fires = text.filter(|it| it.floats.is_barred).map(|_| called);
            let mut ending = text.map(|it| it.end.ending.clone());
            ending.iter_mut().for_each(|ending| ending.anchors = called.saturating_sub(queue.called));
            let Some((filling, price)) = floats.fill(&queue, &setting, &column, ending.as_ref()) else {
                return f64::INFINITY;
            };
            let own = text.map_or(Some(0.0), |it| chapter.price(index, &it.end, previous.replace(&it.end)));
            (queue, spent) = (filling.queue, spent + price + own.unwrap_or(f64::INFINITY));
        }
        spent + floats.flush(&queue, (count..).map(|index| chapter.column(index))).1
    }

    /// Puts a solution's endings and floats into the plan.
    fn take(&mut self, solution: &Solution, start: Place, of: u32) -> Option<(Place, Queue)> {
        let mut end = None;
        for (index, filling) in solution.fillings.iter().enumerate() {
            let place = Place::at(start.index(of) + index as i64, of);
            let planned = solution.endings.get(index).filter(|_| filling.has_text);
            self.plan.endings.extend(planned.and_then(|planned| self.book.stored(planned, place.page)));
            filling
                .placed
                .iter()
                .for_each(|&(id, area)| self.placements[id as usize] = Some(Placement { place, area }));
            end = Some((place, filling.queue.clone()));
        }
        end
    }

    fn finish(mut self) -> Plan {
        for (record, placement) in self.ledger.records.iter().zip(self.placements) {
            if let (Some(float), Some(entry)) = (record.call.float(), self.plan.paragraphs.get_mut(record.owner)) {
                entry.floats.push(StoredFloat {
                    class: float.class,
                    wide: float.is_wide,
                    placement: placement.map(StoredPlacement::from),
                });
            }
        }
        self.plan
    }
}

/// So many columns for a chapter that starts at this place. Only its first page may be shorter than the others.
fn columns(filled: &[FilledColumn], start: Place, count: usize) -> Vec<Column> {
    let (first, of) = (&filled[0].floats, filled[0].column.of);
    let fullest = filled.iter().max_by_key(|it| it.end.ending.lines).map_or(first, |it| &it.floats);
    let usual = Frame { goal: fullest.text_height, ..fullest.bare };
    let column = |index: usize| {
        let Place { page, column: number } = Place::at(start.index(of) + index as i64, of);
        let frame = if page == start.page { Frame { line: usual.line, ..first.bare } } else { usual };
        Column { frame, page, number, of, ..Column::default() }
    };
    // The solver takes the tallest for any further ones.
    let least = if first.bare.goal < usual.goal { of as usize + 1 } else { 1 };
    (0..count.max(least)).map(column).collect()
}
