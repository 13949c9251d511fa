//! Tells the output routine where the plan has each float. A place that would lose the floats' order, or that has no
//! room, is left to the routine's own rules.

use super::{Ledger, Place, Placement};
use crate::engine::Engine;
use crate::engine::page::floats::{self, Filled};
use crate::engine::paragraph::store::Store;
use crate::engine::tex::format::FloatColumn;
use crate::error::Result;
use crate::host::{IntoValue, Value};
use crate::layout::builder::Frame;
use crate::layout::floats::FloatArea;
use crate::layout::item::Sp;
use std::cmp::Ordering;

/// `lwc.FloatAnswer` in lua/lua-widow-control-floats.lua.
#[derive(Clone, Copy)]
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

/// The column that is being given floats.
struct Desk {
    /// Its place in the plan.
    place: Place,
    placed: Vec<(u32, FloatArea)>,
    /// The floats that wait, and were called for before the one in question.
    waiting: Vec<u32>,
    /// What more floats may take.
    room: Sp,
    bars_top: bool,
    bars_wide: bool,
    /// Otherwise it is about to begin.
    is_at_call: bool,
}

impl Ledger {
    /// Where a float goes at its call, once so much is `filled`. The run is on the plan's page `planned`.
    pub fn answer_call(
        &mut self,
        engine: &Engine,
        id: u32,
        filled: Filled,
        planned: Option<i64>,
    ) -> Result<Option<Answer>> {
        let Some(planned) = planned else { return Ok(None) };
        self.shift.get_or_insert(engine.format.page_number()? - planned);
        let Some((mut desk, waiting)) = self.desk(engine, &engine.format.float_column()?, id)? else { return Ok(None) };
        let planned = self.records[id as usize].planned.map(|it| it.area);
        let areas = Vec::from_iter(desk.placed.iter().map(|it| it.1).chain(planned));
        // The page builder is lent the shrink around floats, but not beside notes.
        let lends = |&(index, area): &(usize, &FloatArea)| {
            !filled.has_notes && (index + 1 == areas.len() || *area != FloatArea::Here)
        };
        let shrink = |(index, area): (usize, &FloatArea)| {
            self.spacing.for_area(*area, false, !areas[..index].contains(area)).shrink
        };
        let lent: Sp = areas.iter().enumerate().filter(lends).map(shrink).sum();
        let depth = if areas.contains(&FloatArea::Bottom) { filled.depth } else { 0 };
        desk.room += self.shrink + lent - filled.height - depth;
        (desk.waiting, desk.is_at_call) = (waiting, true);

        let answer = self.answer(&mut desk, id);
        let is_later = self.records[id as usize].planned.is_some_and(|it| it.place > desk.place);
        self.held += u32::from(answer.is_some() && is_later);
        answer.into_iter().for_each(|answer| self.note_answer(id, answer));
        Ok(answer)
    }

    /// Where each float that waits goes as a column begins, or a page of two, if the run `is_in_step` with the plan.
    pub fn answer_start(&mut self, engine: &Engine, is_page: bool, is_in_step: bool) -> Result<Option<Vec<Answer>>> {
        let column = engine.format.float_column()?;
        if !is_in_step || column.waiting.is_empty() {
            return Ok(None);
        }
        let Some((mut desk, waiting)) = self.desk(engine, &column, self.records.len() as u32)? else { return Ok(None) };
        desk.room = column.height;
        desk.bars_top = false;
        let answer = |id: u32| {
            if self.float(id)?.is_wide == is_page {
                return self.answer(&mut desk, id);
            }
            desk.waiting.push(id);
            Some(Answer::Later)
        };
        let answers: Option<Vec<Answer>> = waiting.iter().copied().map(answer).collect();
        // The routine makes a column of text, or one without.
        let is_textless = |it: &(u32, FloatArea)| it.1 == FloatArea::Page;
        let is_mixed = desk.placed.iter().any(is_textless)
            && desk.placed.iter().any(|it| it.1 > FloatArea::Wide && !is_textless(it));
        let answers = answers.filter(|_| !is_mixed);
        waiting.into_iter().zip(answers.iter().flatten()).for_each(|(id, answer)| self.note_answer(id, *answer));
        Ok(answers)
    }

    fn note_answer(&mut self, id: u32, answer: Answer) {
        self.records[id as usize].is_sinking = matches!(answer, Answer::Put(FloatArea::Middle, _));
    }

    /// The current column after so many calls, and the floats that wait, unless one of those is unknown.
    fn desk(&self, engine: &Engine, column: &FloatColumn, called: u32) -> Result<Option<(Desk, Vec<u32>)>> {
        let (Some(shift), mut waiting, mut placed) = (self.shift, Vec::new(), Vec::new()) else { return Ok(None) };
        for &register in &column.waiting {
            let Some(id) = self.id_of(engine, register)? else { return Ok(None) };
            waiting.push(id);
        }
        for &(register, area) in &column.placed {
            placed.extend(self.id_of(engine, register)?.map(|id| (id, self.area_of(id, area))));
        }
        // The box of a float in the text has left its register.
        let is_in_text = |id: &u32| {
            let is_listed = waiting.contains(id) || placed.iter().any(|it| it.0 == *id);
            self.float(*id).is_some() && self.records[*id as usize].placed.is_none() && !is_listed
        };
        let in_text = Vec::from_iter((self.cleared..called).filter(is_in_text).map(|id| (id, FloatArea::Here)));
        placed.extend(in_text);
        let number = engine.format.column()?.map_or(1, |it| it.number);
        let place = Place { page: engine.format.page_number()? - shift, column: number };
        let FloatColumn { room, bars_top, bars_wide, .. } = *column;
        Ok(Some((Desk { place, placed, waiting: Vec::new(), room, bars_top, bars_wide, is_at_call: false }, waiting)))
    }

    /// The area of a float that the output routine has in this one.
    pub(super) fn area_of(&self, id: u32, listed: FloatArea) -> FloatArea {
        if listed == FloatArea::Top && self.records[id as usize].is_sinking { FloatArea::Middle } else { listed }
    }

    fn answer(&mut self, desk: &mut Desk, id: u32) -> Option<Answer> {
        let answer = self.try_plan(desk, id, self.records[id as usize].planned?);
        match answer {
            None => self.has_missed = true,
            Some(Answer::Later) => desk.waiting.push(id),
            Some(Answer::Put(area, room)) => {
                desk.placed.push((id, area));
                desk.room -= room;
            }
        }
        answer
    }

    fn try_plan(&self, desk: &Desk, id: u32, Placement { place, area }: Placement) -> Option<Answer> {
        let float = self.float(id)?;
        let is_due = match place.cmp(&desk.place) {
            Ordering::Less => return None,
            Ordering::Equal => true,
            Ordering::Greater if area == FloatArea::Here => false,
            Ordering::Greater => return Some(Answer::Later),
        };
        let area = if area == FloatArea::Top && desk.bars_top { FloatArea::Bottom } else { area };
        let is_kin = |other: u32| self.float(other).is_some_and(|it| it.class == float.class);
        let is_overtaking = desk.waiting.iter().any(|&other| is_kin(other))
            || desk.placed.iter().any(|&(other, its)| is_kin(other) && its > area);
        let is_first = desk.placed.iter().all(|it| it.1 != area);
        let room = float.height + self.spacing.for_area(area, float.is_wide, is_first).width;
        let is_possible = match area {
            FloatArea::Page => (is_first || room <= desk.room) && !desk.is_at_call,
            FloatArea::Wide => float.is_wide && desk.place.column == 1 && !desk.bars_wide && room <= desk.room,
            // The glue below it may fall at a break.
            FloatArea::Here => {
                desk.is_at_call && !float.is_wide && (!is_due || room - self.spacing.around.width <= desk.room)
            }
            FloatArea::Top | FloatArea::Middle | FloatArea::Bottom => !float.is_wide && room <= desk.room,
        };
        (is_possible && !is_overtaking).then_some(Answer::Put(area, room))
    }

    /// Moves the float in a register from the top of its column into the text, if it is meant for there.
    pub fn sink(&mut self, engine: &Engine, store: &Store, register: u32) -> Result<bool> {
        let Some(id) = self.id_of(engine, register)?.filter(|&id| self.records[id as usize].is_sinking) else {
            return Ok(false);
        };
        let (column, reading) = (engine.format.float_column()?, floats::read(engine, store, floats::text(engine)?)?);
        let (mut top, mut first) = (column.text_height - column.height, 0);
        let float = *self.float(id).expect("only floats sink");
        for (index, register) in column.placed.iter().filter(|it| it.1 == FloatArea::Top).map(|it| it.0).enumerate() {
            let other = self.id_of(engine, register)?.and_then(|other| self.float(other));
            top += other.map_or(0, |it| it.height) + self.spacing.for_area(FloatArea::Top, false, index == 0).width;
        }
        // It stays below the earlier floats of its class.
        for (index, piece) in reading.pieces.iter().enumerate() {
            let tag = piece.node.map(|node| floats::tag(engine, node)).transpose()?.flatten();
            if tag.is_some_and(|other| other < id && self.float(other).is_some_and(|it| it.class == float.class)) {
                first = index;
            }
        }
        let frame = Frame { goal: column.text_height, top_skip: engine.tex.glue("topskip")?, ..Frame::default() };
        let centre = top + self.spacing.around.width + float.height / 2;
        let line = self.records[id as usize].request.heights.nearest(&reading.items, first, centre, &frame);
        let Some(line) = line.and_then(|index| reading.pieces[index].node) else { return Ok(false) };
        floats::sink(engine, register, line, self.spacing.around)?;
        Ok(true)
    }
}
