//! Where the output routine has put each float, and the text above its call.

use super::ledger::Ledger;
use super::record::{ColumnFloats, PageNumbers, Place, Placement, Record};
use super::site::Site;
use crate::engine::Engine;
use crate::engine::nodes::Node;
use crate::engine::page::floats;
use crate::engine::tex::format::FloatColumn;
use crate::error::Result;
use crate::layout::model::builder::{Foot, Frame};
use crate::layout::model::floats::FloatArea;
use crate::layout::model::item::{Glue, Item};

fn current_page(engine: &Engine) -> Result<PageNumbers> {
    let (number, printed) = (engine.format.page_number()?, engine.format.page_label()?);
    Ok(PageNumbers { number, physical: engine.shipped()? + 1, printed })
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
        placed.extend(self.outside_text(engine, &column)?);
        self.note_placed(engine, &placed)?;
        if let Some(planned) = planned {
            self.following.shift = Some(number - planned);
            self.book.has_missed |= self.book.is_two_sided && (number - planned) % 2 != 0;
        }

        self.following.held = 0;
        let (tail, first, is_barred) = (self.trail.end_column(items), self.passed, self.is_barring());
        let is_above = |record: &&Record| Site { skips: 0, ..record.site } <= tail;
        let above = self.book.records[first as usize..].iter().take_while(is_above).count();
        // A barrier that ends a column is passed in the next.
        self.pass(engine, (first + above as u32).min(self.book.len() - u32::from(is_barred)))?;

        let wide = Vec::from_iter(placed.iter().filter(|it| it.1 == FloatArea::Wide).map(|it| it.0));
        let bare = Frame {
            goal: column.height + self.book.wide_room(&wide),
            max_depth: column.max_depth,
            opening: Glue::default(),
            foot: Foot { is_ragged: frame.foot.is_ragged, note_rule: frame.foot.note_rule, ..Foot::default() },
            ..frame
        };
        let FloatColumn { text_height, bars_top, bars_wide, .. } = column;
        let (calls, cleared, has_title) = (first..self.passed, self.cleared, bars_top || bars_wide);
        Ok(ColumnFloats { calls, cleared, tail, bare, text_height, has_title, is_barred, ..ColumnFloats::default() })
    }

    /// The text above the calls up to this one is on the current page.
    fn pass(&mut self, engine: &Engine, end: u32) -> Result<()> {
        if end > self.passed {
            let page = current_page(engine)?;
            self.book.records[self.passed as usize..end as usize]
                .iter_mut()
                .for_each(|it| it.text = Some(page.clone()));
            self.passed = end;
        }
        Ok(())
    }

    /// `\clearpage` is about to put out all floats that wait.
    pub fn clear(&mut self, engine: &Engine) -> Result<()> {
        (self.following.shift, self.cleared) = (None, self.book.len());
        // Under `\afterpage` TeX may have read past calls whose text has yet to come.
        let Site { paragraph, line, .. } = self.trail.top();
        let is_above = |record: &&Record| (record.site.paragraph, record.site.line) <= (paragraph, line);
        let above = self.book.records[self.passed as usize..].iter().take_while(is_above).count();
        self.pass(engine, self.passed + above as u32)
    }

    /// The output routine is making a column or a page without text.
    pub fn fill_page(&mut self, engine: &Engine) -> Result<()> {
        let column = engine.format.float_column()?;
        let mut placed = self.outside_text(engine, &column)?;
        for register in column.page {
            placed.extend(self.id_of(engine, register)?.map(|id| (id, FloatArea::Page)));
        }
        self.note_placed(engine, &placed)
    }

    /// The floats that the output routine has above a column's text and below it.
    fn outside_text(&self, engine: &Engine, column: &FloatColumn) -> Result<Vec<(u32, FloatArea)>> {
        let mut placed = Vec::new();
        for &(register, area) in column.placed.iter().filter(|it| it.1 != FloatArea::Here) {
            placed.extend(self.id_of(engine, register)?.map(|id| (id, self.area_of(id, area))));
        }
        Ok(placed)
    }

    fn note_placed(&mut self, engine: &Engine, placed: &[(u32, FloatArea)]) -> Result<()> {
        for &(id, area) in placed {
            let Some(record) = self.book.float_mut(id) else { continue };
            // A wide float is seen with both columns.
            if record.placed.is_none() || area != FloatArea::Wide {
                let page = current_page(engine)?;
                let place = Place { page: page.number, column: engine.format.column()?.map_or(1, |it| it.number) };
                record.placed = Some((Placement { place, area }, page));
            }
        }
        Ok(())
    }
}
