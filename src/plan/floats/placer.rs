//! Tells the output routine where the plan has each float.

use super::answer::{Answer, OpenColumn};
use super::ledger::Ledger;
use super::record::{FloatRecord, Place};
use crate::engine::Engine;
use crate::engine::page::floats::{self, AboveCall};
use crate::engine::paragraph::store::Store;
use crate::engine::tex::format::FloatColumn;
use crate::error::Result;
use crate::layout::model::builder::{Frame, Side};
use crate::layout::model::floats::FloatArea;
use crate::layout::model::item::{Item, Sp};
use crate::layout::rules::Rules;

impl Ledger {
    /// Where a float goes at its call, below so much text. The run is on the plan's page `planned`, which
    /// `is_frozen` or not.
    pub fn answer_call(
        &mut self,
        engine: &Engine,
        id: u32,
        above: AboveCall,
        planned: Option<i64>,
        is_frozen: bool,
    ) -> Result<Option<Answer>> {
        let Some(planned) = planned else { return Ok(None) };
        self.following.shift.get_or_insert(engine.format.page_number()? - planned);
        let Some((mut open, waiting)) = self.open_column(engine, &engine.format.float_column()?, id)? else {
            return Ok(None);
        };
        let planned = self.book.float(id).and_then(|it| it.planned);
        let areas = Vec::from_iter(open.placed.iter().map(|it| it.1).chain(planned.map(|it| it.area)));
        // The page builder is lent the shrink around floats, but not beside notes.
        let lends = |&(index, area): &(usize, &FloatArea)| {
            !above.has_notes && (index + 1 == areas.len() || *area != FloatArea::Here)
        };
        let shrink = |(index, area): (usize, &FloatArea)| {
            self.book.spacing.for_area(*area, false, !areas[..index].contains(area)).shrink
        };
        let lent: Sp = areas.iter().enumerate().filter(lends).map(shrink).sum();
        let depth = if areas.contains(&FloatArea::Bottom) { above.depth } else { 0 };
        open.room += self.trail.open_call().point.shrink + lent - above.height - depth;
        (open.waiting, open.is_at_call, open.is_frozen) = (waiting, true, is_frozen);

        let answer = open.answer(&mut self.book, id);
        let is_later = planned.is_some_and(|it| it.place > open.place);
        self.following.held += u32::from(answer.is_some() && is_later);
        if let Some(answer) = answer {
            self.note_answer(id, answer);
        }
        Ok(answer)
    }

    /// Where each float that waits goes as a column begins, or a page of two, if the run `is_in_step` with the plan.
    pub fn answer_start(&mut self, engine: &Engine, is_page: bool, is_in_step: bool) -> Result<Option<Vec<Answer>>> {
        let column = engine.format.float_column()?;
        if !is_in_step || column.waiting.is_empty() {
            return Ok(None);
        }
        let Some((mut open, waiting)) = self.open_column(engine, &column, self.book.len())? else { return Ok(None) };
        open.room = column.height;
        open.bars_top = false;
        let answer = |id: u32| {
            if self.book.float(id)?.float.is_wide == is_page {
                return open.answer(&mut self.book, id);
            }
            open.waiting.push(id);
            Some(Answer::Later)
        };
        let answers: Option<Vec<Answer>> = waiting.iter().copied().map(answer).collect();
        // The routine makes a column of text, or one without.
        let is_textless = |it: &(u32, FloatArea)| it.1 == FloatArea::Page;
        let is_mixed = open.placed.iter().any(is_textless)
            && open.placed.iter().any(|it| it.1 > FloatArea::Wide && !is_textless(it));
        let (Some(answers), false) = (answers, is_mixed) else { return Ok(None) };
        waiting.into_iter().zip(&answers).for_each(|(id, answer)| self.note_answer(id, *answer));
        Ok(Some(answers))
    }

    /// Whether the current page is the one that the plan has with this number.
    pub fn is_on_page(&self, engine: &Engine, planned: i64) -> Result<bool> {
        Ok(self.following.shift == Some(engine.format.page_number()? - planned))
    }

    fn note_answer(&mut self, id: u32, answer: Answer) {
        if let Some(record) = self.book.float_mut(id) {
            record.is_sinking = matches!(answer, Answer::Put(FloatArea::Middle, _));
        }
    }

    /// The current column after so many calls, and the floats that wait, unless one of those is unknown.
    fn open_column(
        &self,
        engine: &Engine,
        column: &FloatColumn,
        called: u32,
    ) -> Result<Option<(OpenColumn, Vec<u32>)>> {
        let (Some(shift), mut waiting, mut placed) = (self.following.shift, Vec::new(), Vec::new()) else {
            return Ok(None);
        };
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
            self.book.float(*id).is_some_and(|it| it.placed.is_none()) && !is_listed
        };
        let in_text = Vec::from_iter((self.cleared..called).filter(is_in_text).map(|id| (id, FloatArea::Here)));
        placed.extend(in_text);
        let number = engine.format.column()?.map_or(1, |it| it.number);
        let place = Place { page: engine.format.page_number()? - shift, column: number };
        let FloatColumn { room, bars_top, bars_wide, bars_bottom, bars_all, .. } = *column;
        Ok(Some((
            OpenColumn {
                place,
                placed,
                waiting: Vec::new(),
                room,
                bars_top,
                bars_wide,
                bars_bottom,
                bars_all,
                is_at_call: false,
                is_frozen: false,
            },
            waiting,
        )))
    }

    /// Moves the float in a register from the top of its column into the text, if it is meant for there.
    pub fn sink(&self, engine: &Engine, store: &Store, rules: &Rules, register: u32) -> Result<bool> {
        let Some(id) = self.id_of(engine, register)? else { return Ok(false) };
        let Some(FloatRecord { float, request, is_sinking: true, .. }) = self.book.float(id) else { return Ok(false) };
        let (column, reading) = (engine.format.float_column()?, floats::read(engine, store, floats::text(engine)?)?);
        let (mut top, is_kin) = (column.text_height - column.height, |other| self.book.is_of_class(other, float.class));
        for (index, register) in column.placed.iter().filter(|it| it.1 == FloatArea::Top).map(|it| it.0).enumerate() {
            let other = self.id_of(engine, register)?.and_then(|other| self.book.float(other));
            top += other.map_or(0, |it| it.float.height)
                + self.book.spacing.for_area(FloatArea::Top, false, index == 0).width;
        }
        // It stays below the earlier floats of its class, and above the later ones. Where the plan has been missed,
        // LaTeX may have put one of those at the top or in the text.
        let (mut earlier, mut end) = (None, reading.items.len());
        for (index, piece) in reading.pieces.iter().enumerate() {
            match piece.node.map(|node| floats::tag(engine, node)).transpose()?.flatten().filter(|&it| is_kin(it)) {
                Some(other) if other < id => earlier = Some(index),
                Some(_) => end = end.min(index),
                None => {}
            }
        }
        let is_later_on_top = |other: u32| {
            let placement = self.book.float(other).and_then(FloatRecord::placement);
            is_kin(other) && placement.is_some_and(|it| it.area == FloatArea::Top)
        };
        if earlier.is_none() && (id + 1..self.book.len()).any(is_later_on_top) {
            return Ok(false);
        }
        let (top_skip, side) = (engine.tex.glue("topskip")?, Side::of(engine.format.page_number()?));
        let frame = Frame { goal: column.text_height, top_skip, side, ..Frame::default() };
        let centre = top + self.book.spacing.around.width + float.height / 2;
        let line = request.heights.nearest(&reading.items[..end], earlier.unwrap_or(0), centre, &frame, rules);
        // With no gap left below an earlier one, it follows that and its glue.
        let line = line
            .or(earlier.map(|index| index + usize::from(matches!(reading.items.get(index + 1), Some(Item::Glue(_))))));
        let Some(line) = line.and_then(|index| reading.pieces[index].node) else { return Ok(false) };
        floats::sink(engine, register, line, self.book.spacing.around)?;
        Ok(true)
    }
}
