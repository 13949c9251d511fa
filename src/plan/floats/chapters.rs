//! The floats' part in the next plan. Chapters are planned in turn, since each one's pages and waiting floats decide
//! where the next begins.

use super::book::FloatBook;
use super::galley;
use super::promises::Misplaced;
use super::record::{ColumnFloats, FloatRecord, Place, Placement};
use super::site::Site;
use crate::layout::model::builder::{Frame, Side};
use crate::layout::model::column::Column;
use crate::layout::model::floats::{Call, Filling, FloatArea, Floats, FrozenFloats, Queue, turns};
use crate::layout::model::roles;
use crate::layout::rules::arrangement::LEAST_LINES;
use crate::layout::rules::chapter::Chapter;
use crate::layout::rules::ending::Ending;
use crate::plan::book::{Book, FilledColumn};
use crate::plan::format::{StoredFloat, StoredParagraph, StoredPlacement};
use crate::plan::galley::{ChapterGalley, Variants};
use std::rc::Rc;

/// Where a chapter begins, and the floats that wait for it.
#[derive(Clone, Default, PartialEq)]
struct Opening {
    place: Place,
    queue: Queue,
}

#[derive(Clone)]
pub struct FloatPlan<'a> {
    book: &'a FloatBook,
    calls: Rc<[Call]>,
    /// How the chapter that is being planned begins in the next plan, and where in the text.
    start: Opening,
    site: Site,
    /// For each call, its float's place and the page of its text.
    placements: Vec<Option<Placement>>,
    text_pages: Vec<i64>,
}

impl<'a> FloatPlan<'a> {
    /// For a book that begins with this column.
    pub fn new(book: &'a FloatBook, first: Option<&FilledColumn>) -> Self {
        let (calls, count) = (book.calls().into(), book.len() as usize);
        let (start, site) = Default::default();
        let mut plan = Self { book, calls, start, site, placements: vec![None; count], text_pages: vec![0; count] };
        if let Some(first) = first {
            plan.start = plan.recorded_opening(first);
        }
        plan
    }

    /// A chapter's columns as this run has made them, with `None` for each that has only floats.
    pub fn texts(filled: &[FilledColumn]) -> Vec<Option<&FilledColumn>> {
        let (of, mut texts) = (filled[0].column.of, filled.iter().peekable());
        let [first, last] = [0, filled.len() - 1].map(|index| Place::of(&filled[index].column).index(of));
        (first..=last.max(first))
            .map(|index| texts.next_if(|it| Place::of(&it.column) == Place::at(index, of)))
            .collect()
    }

    /// So many columns for the chapter, without their floats. Only its first page may be shorter than the others.
    pub fn columns(&self, filled: &[FilledColumn], count: usize) -> Vec<Column> {
        let (first, of, start) = (&filled[0].floats, filled[0].column.of, self.start.place);
        let fullest = filled.iter().max_by_key(|it| it.end.ending.lines).map_or(first, |it| &it.floats);
        let usual = Frame { goal: fullest.text_height, ..fullest.bare };
        let column = |index: usize| {
            let Place { page, column: number } = Place::at(start.index(of) + index as i64, of);
            let frame = if page == start.page { Frame { line: usual.line, ..first.bare } } else { usual };
            Column { frame: Frame { side: Side::of(page), ..frame }, page, number, of, ..Column::default() }
        };
        // The solver takes the tallest for any further ones.
        let least = if first.bare.goal < usual.goal { of as usize + 1 } else { 1 };
        (0..count.max(least)).map(column).collect()
    }

    /// What the solver must know of the chapter's floats.
    pub fn floats(&self, filled: &[FilledColumn]) -> Floats<'_> {
        Floats {
            calls: &self.calls,
            spacing: self.book.spacing,
            is_two_sided: self.book.is_two_sided,
            start: Queue { is_above_heading: roles::opens_with_heading(&filled[0].items), ..self.start.queue.clone() },
            keeps_below: self.book.keeps_below,
            least_lines: filled.iter().map(|it| it.end.ending.lines).sum::<u32>().min(LEAST_LINES),
            has_title: filled[0].floats.has_title,
            is_cleared: filled[filled.len() - 1].floats.is_cleared,
            minds_turns: false,
            frozen: None,
        }
    }

    /// The chapter's galley as it was before any float was placed.
    pub fn galley(&self, book: &Book, filled: &[FilledColumn], variants: &dyn Variants) -> ChapterGalley {
        let calls = self.start.queue.called..filled[filled.len() - 1].floats.calls.end;
        galley::without_floats(book, self.book, filled, calls, self.site, variants)
    }

    /// Where the old plan has the chapter's floats, if it has them all and they can still go there. Also returns how
    /// many this run has put elsewhere.
    pub fn frozen(&self, filled: &[FilledColumn]) -> Option<(FrozenFloats, usize)> {
        let (queue, mut frozen, mut strays) = (&self.start.queue, FrozenFloats::default(), 0);
        for id in queue.waiting.iter().copied().chain(queue.called..filled[filled.len() - 1].floats.calls.end) {
            let Some(record) = self.book.float(id) else { continue };
            let Placement { place, area } = record.planned.filter(|it| it.place >= self.start.place)?;
            frozen.0.entry((place.page, place.column)).or_default().push((id, area));
            strays += usize::from(record.placement() != record.planned);
        }
        Some((frozen, strays))
    }

    /// The page on which the chapter begins.
    pub fn page(&self) -> i64 {
        self.start.place.page
    }

    pub fn is_two_sided(&self) -> bool {
        self.book.is_two_sided
    }

    /// The floats that this run has lost, or put out of order or before their text.
    pub fn misplaced(&self) -> Vec<Misplaced> {
        self.book.misplaced()
    }

    /// What the chapter's floats cost where this run has put them, if the next run could put them there too.
    pub fn price_as_set(&self, chapter: &Chapter, texts: &[Option<&FilledColumn>]) -> Option<f64> {
        let (floats, first) = (chapter.floats?, (*texts.first()?)?);
        let (Opening { place: top, queue }, of) = (self.recorded_opening(first), first.column.of);
        if (&queue, top.column) != (&self.start.queue, self.start.place.column) {
            return None;
        }
        let (mut price, mut queue) = (0.0, floats.start.clone());
        for (index, text) in texts.iter().enumerate() {
            let (place, column) = (Place::at(top.index(of) + index as i64, of), chapter.column(index));
            let called = text.map_or(queue.called, |it| it.floats.calls.end);
            let is_here = |id: u32| self.recorded(id).filter(|it| it.place == place).map(|it| (id, it.area));
            let placed = queue.waiting.iter().copied().chain(queue.called..called).filter_map(is_here).collect();
            let mut arrangement = floats.arrange(&queue, &column, placed, text.is_some());
            arrangement.fires = text.is_some_and(|it| it.floats.is_barred).then_some(called);
            let ending =
                text.map(|it| Ending { anchors: called.saturating_sub(queue.called), ..it.end.ending.clone() });
            let (filling, own) = floats.fill(&queue, &arrangement, &column, ending.as_ref())?;
            (queue, price) = (filling.queue, price + own);
        }
        Some(price + floats.flush(&queue, chapter.columns_from(texts.len())).1)
    }

    /// Notes the places of the chapter's floats, which are those of a solution's columns or else this run's, and goes
    /// on to the `next` chapter. Returns the page turns of the floats that it has placed.
    pub fn end_chapter(
        &mut self,
        filled: &[FilledColumn],
        next: Option<&FilledColumn>,
        solved: Option<&[Filling]>,
    ) -> u32 {
        let Queue { called, waiting, .. } = self.start.queue.clone();
        let (end, queue) = match solved {
            Some(fillings) => self.adopt(fillings, filled[0].column.of),
            None => self.repeat(filled, next),
        };
        if let Some(next) = next {
            self.start = self.opening_after(filled, next, end, queue);
        }
        let last = &filled[filled.len() - 1].floats;
        self.site = last.tail;
        let turns_of = |id: u32| {
            let page = self.placements[id as usize]?.place.page;
            Some(turns(self.text_pages[id as usize], page, self.book.is_two_sided).unsigned_abs() as u32)
        };
        waiting.into_iter().chain(called..last.calls.end).filter_map(turns_of).sum()
    }

    /// Takes a solution's places. Returns the chapter's last column, and the floats that are left.
    fn adopt(&mut self, fillings: &[Filling], of: u32) -> (Place, Queue) {
        let (mut place, mut called) = (self.start.place, self.start.queue.called as usize);
        for (index, filling) in (self.start.place.index(of)..).zip(fillings) {
            place = Place::at(index, of);
            self.text_pages[called..filling.queue.called as usize].fill(place.page);
            called = filling.queue.called as usize;
            for &(id, area) in &filling.placed {
                self.placements[id as usize] = Some(Placement { place, area });
            }
        }
        (place, fillings.last().map_or(&self.start.queue, |last| &last.queue).clone())
    }

    /// The same with this run's places.
    fn repeat(&mut self, filled: &[FilledColumn], next: Option<&FilledColumn>) -> (Place, Queue) {
        let (shift, end) = (self.page() - filled[0].column.page, self.recorded_end(filled, next));
        let moved = |place: Place| Place { page: place.page + shift, ..place };
        let (queue, mut waiting) = (&self.start.queue, Vec::new());
        for id in queue.waiting.iter().copied().chain(queue.called..filled[filled.len() - 1].floats.calls.end) {
            if id >= queue.called {
                self.text_pages[id as usize] = self.book.text_page(id) + shift;
            }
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

    /// Whether this run had placed all floats of the paragraphs up to this index when the `next` chapter began.
    pub fn is_clear_before(&self, next: &FilledColumn, last: usize) -> bool {
        let mut later = (next.floats.calls.start..self.book.len()).filter_map(|id| self.book.float(id));
        self.recorded_opening(next).queue == Queue { called: next.floats.calls.start, ..Queue::default() }
            && later.next().is_none_or(|float| float.owner > last)
    }

    /// Whether the next plan has floats waiting for the chapter that is to be planned now.
    pub fn has_waiting(&self) -> bool {
        !self.start.queue.waiting.is_empty()
    }

    /// Stores each float with its paragraph.
    pub fn store(&self, paragraphs: &mut [StoredParagraph]) {
        for (record, placement) in self.book.records.iter().zip(&self.placements) {
            if let Some(FloatRecord { float, owner, .. }) = record.float()
                && let Some(paragraph) = paragraphs.get_mut(*owner)
            {
                let placement = placement.map(StoredPlacement::from);
                paragraph.floats.push(StoredFloat { class: float.class, wide: float.is_wide, placement });
            }
        }
    }

    fn recorded(&self, id: u32) -> Option<Placement> {
        self.book.float(id)?.placement()
    }

    /// The floats that were called for in a column or before it, and that this run has placed after the last
    /// `\clearpage` above it.
    fn floats_up_to(&self, filled: &FilledColumn) -> impl Iterator<Item = (u32, Placement)> {
        (filled.floats.cleared..filled.floats.calls.end).filter_map(|id| Some((id, self.recorded(id)?)))
    }

    /// How this run began a chapter.
    fn recorded_opening(&self, first: &FilledColumn) -> Opening {
        let (place, called) = (Place::of(&first.column), first.floats.calls.start);
        let earlier = Vec::from_iter(self.floats_up_to(first).filter(|&(id, _)| id < called));
        let waiting = earlier.iter().filter(|(_, it)| it.place >= place).map(|it| it.0).collect();
        let is_above = |it: &Placement| it.area == FloatArea::Wide && it.place.page == place.page && it.place < place;
        let wide = Vec::from_iter(earlier.iter().filter(|(_, it)| is_above(it)).map(|it| it.0));
        Opening { place, queue: Queue { called, waiting, wide: self.book.wide_room(&wide), ..Queue::default() } }
    }

    /// The last column that this run gave to a chapter or to its floats, before the `next`.
    fn recorded_end(&self, filled: &[FilledColumn], next: Option<&FilledColumn>) -> Place {
        let last = &filled[filled.len() - 1];
        let limit = if last.floats.is_cleared { None } else { next.map(|next| Place::of(&next.column)) };
        let places = self.floats_up_to(last).map(|(_, it)| it.place);
        places.filter(|&place| limit.is_none_or(|limit| place < limit)).fold(Place::of(&last.column), Place::max)
    }

    /// How the `next` chapter begins, if the one before now ends in the column `end` and leaves these floats.
    fn opening_after(&self, filled: &[FilledColumn], next: &FilledColumn, end: Place, queue: Queue) -> Opening {
        let (old, start, of) = (self.recorded_end(filled, Some(next)), Place::of(&next.column), next.column.of);
        let ColumnFloats { is_cleared, is_before_recto, .. } = filled[filled.len() - 1].floats;
        let after = |page: i64| if is_before_recto && self.book.is_two_sided { (page + 1) | 1 } else { page + 1 };
        let place = match start {
            // The pages are numbered anew. Chapters also share a page, since multicols ends its columns within one.
            _ if start < old || (start == old && is_cleared) => start,
            _ if is_cleared => Place { page: start.page + after(end.page) - after(old.page), ..start },
            _ => Place::at(start.index(of) + end.index(of) - old.index(of), of),
        };
        let wide = if place.page == end.page { queue.wide } else { 0 };
        Opening {
            place,
            queue: Queue { called: next.floats.calls.start, wide, waiting: queue.waiting, ..Queue::default() },
        }
    }
}
