//! Where the output routine has put each float, and the text above its call.

use super::site::Site;
use super::{Ledger, Place, Placement, Record};
use crate::engine::Engine;
use crate::engine::nodes::Node;
use crate::engine::page::floats;
use crate::engine::tex::format::FloatColumn;
use crate::error::Result;
use crate::layout::builder::Frame;
use crate::layout::floats::{FloatArea, turns};
use crate::layout::item::{Item, Sp};
use crate::layout::room::Foot;
use crate::record::report;
use std::ops::Range;

/// What a column that has ended tells of floats.
#[derive(Clone, Debug, Default)]
pub struct ColumnFloats {
    /// The calls in its text, and how many lie above the last `\clearpage` before it.
    pub(super) calls: Range<u32>,
    pub(super) cleared: u32,
    pub(super) tail: Site,
    /// Its frame without its floats, and the height of a column without a title either.
    pub(super) bare: Frame,
    pub text_height: Sp,
    pub(super) has_title: bool,
    /// Whether a barrier has ended it; whether `\clearpage` follows; and whether the next text starts on a recto.
    pub is_barred: bool,
    pub is_cleared: bool,
    pub is_before_recto: bool,
}

/// A page as the report names it.
#[derive(Clone)]
pub(super) struct Page {
    number: i64,
    physical: u32,
    printed: String,
}

impl Page {
    fn current(engine: &Engine) -> Result<Self> {
        let (number, printed) = (engine.format.page_number()?, engine.format.page_label()?);
        Ok(Self { number, physical: engine.shipped()? + 1, printed })
    }
}

impl Ledger {
    /// A column has ended, whose text is this list with these items. The plan had it on the `planned` page.
    pub fn end_column(
        &mut self,
        engine: &Engine,
        (head, items): (Option<Node>, &[Item]),
        frame: Frame,
        planned: Option<i64>,
    ) -> Result<ColumnFloats> {
        let (column, number) = (engine.format.float_column()?, engine.format.page_number()?);
        let mut placed = Vec::from_iter(floats::tags(engine, head)?.into_iter().map(|id| (id, FloatArea::Here)));
        for &(register, area) in column.placed.iter().filter(|it| it.1 != FloatArea::Here) {
            placed.extend(self.id_of(engine, register)?.map(|id| (id, self.area_of(id, area))));
        }
        self.note_placed(engine, &placed)?;
        if let Some(planned) = planned {
            self.shift = Some(number - planned);
            self.has_missed |= self.is_two_sided && (number - planned) % 2 != 0;
        }

        self.tail = self.below(items);
        (self.site, self.shrink, self.held) = (Site { skips: 0, ..self.tail }, 0, 0);
        let first = self.passed;
        let is_above = |record: &&Record| Site { skips: 0, ..record.site } <= self.tail;
        let above = self.records[first as usize..].iter().take_while(is_above).count();
        // A barrier that ends a column is passed in the next.
        self.pass(engine, (first + above as u32).min(self.records.len() as u32 - u32::from(self.is_barring)))?;

        let wide = Vec::from_iter(placed.iter().filter(|it| it.1 == FloatArea::Wide).map(|it| it.0));
        let bare = Frame {
            goal: column.height + self.wide_room(&wide),
            max_depth: column.max_depth,
            foot: Foot { is_ragged: frame.foot.is_ragged, note_rule: frame.foot.note_rule, ..Foot::default() },
            ..frame
        };
        let FloatColumn { text_height, bars_top, bars_wide, .. } = column;
        let (calls, has_title) = (first..self.passed, bars_top || bars_wide);
        let Self { cleared, tail, is_barring: is_barred, .. } = *self;
        Ok(ColumnFloats { calls, cleared, tail, bare, text_height, has_title, is_barred, ..ColumnFloats::default() })
    }

    /// The room that these floats take above both columns.
    pub(super) fn wide_room(&self, ids: &[u32]) -> Sp {
        let floats = ids.iter().filter_map(|&id| self.float(id)).enumerate();
        floats.map(|(index, float)| float.height + self.spacing.for_area(FloatArea::Wide, true, index == 0).width).sum()
    }

    /// The text above the calls up to this one is on the current page.
    fn pass(&mut self, engine: &Engine, end: u32) -> Result<()> {
        if end > self.passed {
            let page = Page::current(engine)?;
            self.records[self.passed as usize..end as usize].iter_mut().for_each(|it| it.text = Some(page.clone()));
            self.passed = end;
        }
        Ok(())
    }

    /// `\clearpage` is about to put out all floats that wait.
    pub fn clear(&mut self, engine: &Engine) -> Result<()> {
        if self.is_barring {
            return Ok(());
        }
        (self.shift, self.cleared) = (None, self.records.len() as u32);
        self.pass(engine, self.records.len() as u32)
    }

    /// The output routine is making a column or a page without text.
    pub fn fill_page(&mut self, engine: &Engine) -> Result<()> {
        let mut placed = Vec::new();
        for register in engine.format.float_column()?.page {
            placed.extend(self.id_of(engine, register)?.map(|id| (id, FloatArea::Page)));
        }
        self.note_placed(engine, &placed)
    }

    fn note_placed(&mut self, engine: &Engine, placed: &[(u32, FloatArea)]) -> Result<()> {
        for &(id, area) in placed {
            let Some(record) = self.records.get_mut(id as usize) else { continue };
            // A wide float is seen with both columns.
            if record.placed.is_none() || area != FloatArea::Wide {
                let page = Page::current(engine)?;
                let place = Place { page: page.number, column: engine.format.column()?.map_or(1, |it| it.number) };
                record.placed = Some((Placement { place, area }, page));
            }
        }
        Ok(())
    }

    /// How far each float has gone from its text.
    pub fn report(&self) -> Vec<report::Float> {
        let row = |record: &Record| {
            let ((placement, page), text) = (record.placed.as_ref()?, record.text.as_ref()?);
            Some(report::Float {
                source: record.request.source.clone(),
                page: page.printed.clone(),
                physical_page: page.physical,
                column: placement.place.column,
                place: placement.area,
                text_page: text.printed.clone(),
                text_physical_page: text.physical,
                turns: turns(text.number, page.number, self.is_two_sided).max(0) as u32,
            })
        };
        self.records.iter().filter_map(row).collect()
    }
}
