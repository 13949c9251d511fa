//! Decides whether a column can take a float as the plan says. A place that would lose the floats' order, or that has
//! no room, gets no answer, and is left to the output routine's own rules.

use super::book::FloatBook;
use super::record::{Place, Placement};
use crate::host::{IntoValue, Value};
use crate::layout::model::floats::{Float, FloatArea};
use crate::layout::model::item::Sp;
use std::cmp::Ordering;

/// `lwc.FloatAnswer` in lua/lua-widow-control-floats.lua.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Later,
    /// An area, and the room that the float takes there.
    Put(FloatArea, Sp),
}

impl IntoValue for Answer {
    fn into_value(self) -> Value {
        let (area, room) = match self {
            Self::Later => ("later", 0),
            Self::Put(area, room) => (["wide", "top", "here", "middle", "bottom", "page"][area as usize], room),
        };
        Value::Fields(vec![("area", area.into_value()), ("room", room.into_value())])
    }
}

/// A column that is being given floats.
#[derive(Default)]
pub struct OpenColumn {
    /// Its place in the plan.
    pub place: Place,
    pub placed: Vec<(u32, FloatArea)>,
    /// The floats that wait, and were called for before the one in question.
    pub waiting: Vec<u32>,
    /// What more floats may take.
    pub room: Sp,
    pub bars_top: bool,
    pub bars_wide: bool,
    pub bars_bottom: bool,
    pub bars_all: bool,
    /// Otherwise it is about to begin.
    pub is_at_call: bool,
    /// Whether it keeps its floats even where the document now bars them, as the plan of an earlier release may have it.
    pub is_frozen: bool,
}

impl OpenColumn {
    /// Takes the float of this call or has it wait, if the plan has a place for it that can be kept.
    pub fn answer(&mut self, book: &mut FloatBook, id: u32) -> Option<Answer> {
        let record = book.float(id)?;
        let answer = self.try_plan(book, &record.float, record.planned?);
        match answer {
            None => book.has_missed = true,
            Some(Answer::Later) => self.waiting.push(id),
            Some(Answer::Put(area, room)) => {
                self.placed.push((id, area));
                self.room -= room;
            }
        }
        answer
    }

    fn try_plan(&self, book: &FloatBook, float: &Float, Placement { place, area }: Placement) -> Option<Answer> {
        let is_due = match place.cmp(&self.place) {
            Ordering::Less => return None,
            Ordering::Equal => true,
            Ordering::Greater if area == FloatArea::Here => false,
            Ordering::Greater => return Some(Answer::Later),
        };
        let area = if area == FloatArea::Top && self.bars_top { FloatArea::Bottom } else { area };
        let is_kin = |other: u32| book.is_of_class(other, float.class);
        let is_overtaking = self.waiting.iter().any(|&other| is_kin(other))
            || self.placed.iter().any(|&(other, its)| is_kin(other) && its > area);
        let is_first = self.placed.iter().all(|it| it.1 != area);
        let room = float.height + book.spacing.for_area(area, float.is_wide, is_first).width;
        let is_possible = match area {
            FloatArea::Page => (is_first || room <= self.room) && !self.is_at_call,
            FloatArea::Wide => float.is_wide && self.place.column == 1 && !self.bars_wide && room <= self.room,
            // The glue below it may fall at a break.
            FloatArea::Here => {
                self.is_at_call && !float.is_wide && (!is_due || room - book.spacing.around.width <= self.room)
            }
            FloatArea::Top | FloatArea::Middle | FloatArea::Bottom => !float.is_wide && room <= self.room,
        };
        let is_above_call = self.is_at_call && matches!(area, FloatArea::Wide | FloatArea::Top | FloatArea::Middle);
        let is_barred = (self.is_at_call && self.bars_all)
            || (area == FloatArea::Bottom && self.bars_bottom)
            || (is_above_call && book.keeps_below);
        (is_possible && (!is_barred || self.is_frozen) && !is_overtaking).then_some(Answer::Put(area, room))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::model::floats::{FloatAreas, Spacing};
    use crate::layout::model::item::Glue;
    use crate::plan::floats::record::{FloatRecord, Record, Subject};
    use FloatArea::{Bottom, Top};

    /// Floats 40 high, each of a class and planned for an area of a page. The space beside them is 5.
    fn book(floats: &[(u32, i64, FloatArea)]) -> FloatBook {
        let record = |&(class, page, area)| {
            let float = Float { class, height: 40, is_wide: false, wanted: FloatAreas::default() };
            let planned = Some(Placement { place: Place { page, column: 1 }, area });
            let (par_skip, request, site) = Default::default();
            let record = FloatRecord {
                float,
                ordinal: None,
                par_skip,
                owner: 0,
                request,
                planned,
                is_sinking: false,
                placed: None,
            };
            Record { site, text: None, subject: Subject::Float(Box::new(record)) }
        };
        let spacing = Spacing { text: Glue::rigid(5), between: Glue::rigid(5), ..Spacing::default() };
        FloatBook { records: floats.iter().map(record).collect(), ..FloatBook::new(spacing, true) }
    }

    /// The answers on page 2, which has room for two floats, and whether the plan has been missed.
    fn answers(floats: &[(u32, i64, FloatArea)]) -> (Vec<Option<Answer>>, bool) {
        let (mut book, mut column) =
            (book(floats), OpenColumn { place: Place { page: 2, column: 1 }, room: 100, ..OpenColumn::default() });
        ((0..book.len()).map(|id| column.answer(&mut book, id)).collect(), book.has_missed)
    }

    #[test]
    fn floats_go_where_the_plan_has_them_or_wait_for_their_page() {
        let expected = vec![Some(Answer::Put(Top, 45)), Some(Answer::Later), Some(Answer::Put(Bottom, 45))];
        assert_eq!(answers(&[(1, 2, Top), (1, 3, Top), (2, 2, Bottom)]), (expected, false));
    }

    #[test]
    fn a_float_that_is_late_or_has_no_room_is_left_to_latex() {
        assert_eq!(answers(&[(1, 1, Top)]), (vec![None], true));
        assert_eq!(answers(&[(1, 2, Top); 3]).0[2], None);
    }

    #[test]
    fn no_float_passes_one_of_its_class() {
        assert_eq!(answers(&[(1, 3, Top), (1, 2, Top)]), (vec![Some(Answer::Later), None], true));
        assert_eq!(answers(&[(1, 2, Bottom), (1, 2, Top)]).0[1], None);
    }
}
