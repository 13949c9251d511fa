//! Saves each paragraph of the main text as TeX breaks it.

use super::Session;
use crate::engine::list::List;
use crate::engine::nodes::Head;
use crate::engine::nodes::Kind;
use crate::engine::paragraph::{Exemption, LONGEST, Paragraph};
use crate::engine::source::Source;
use crate::error::Result;
use crate::layout::item::INFINITE;
use crate::settings::Strategy;

impl Session {
    /// Notes where a paragraph starts: by its end TeX may have left the file, or we may be enabled again.
    pub(super) fn open_paragraph(&mut self) -> Result<()> {
        self.opening = Some((Source::here(&self.engine)?, self.is_active()));
        Ok(())
    }

    /// `pre_linebreak_filter`.
    pub(super) fn before_break(&mut self, (head, group): (Head, String)) -> Result<()> {
        let engine = &self.engine;
        // Paragraphs in boxes, in notes and in the output routine lie deeper.
        if engine.tex.depth()? != 1 {
            return Ok(());
        }
        self.breaking = None;
        let Some(head) = engine.nodes.borrow(head)? else { return Ok(()) };
        let before_display = group == "math_shift";
        let (source, was_active) = match self.opening.take() {
            Some(opening) => opening,
            None => (Source::of_open_paragraph(engine)?, true),
        };
        let min_lines = if self.settings.strategy == Strategy::Classic { 2 } else { self.settings.min_lines };
        let mut paragraph = Paragraph::begin(engine, head, before_display, min_lines, source)?;
        paragraph.exemption = if paragraph.style.interline.plain <= -INFINITE {
            Some(Exemption::LineNumbers)
        } else if !(was_active && self.is_active()) {
            Some(Exemption::Disabled)
        } else if engine.format.hides_columns()? {
            Some(Exemption::Columns)
        } else if engine.tex.get::<i64>("looseness")? != 0 {
            Some(Exemption::Looseness)
        } else if engine.nodes.kind(head)? != Kind::LocalPar {
            Some(Exemption::Altered)
        } else {
            None
        };
        if paragraph.exemption.is_none()
            || (paragraph.exemption == Some(Exemption::Disabled) && self.settings.show_costs)
        {
            paragraph.text = Some(List::copy_of(&engine.nodes, head)?);
        }
        if self.settings.show_costs {
            paragraph.label_font = Some(engine.current_font()?);
        }
        self.breaking = Some(paragraph);
        Ok(())
    }

    /// `post_linebreak_filter`.
    pub(super) fn after_break(&mut self, head: Head) -> Result<()> {
        let engine = &self.engine;
        if engine.tex.depth()? != 0 {
            return Ok(());
        }
        let (Some(paragraph), Some(head)) = (self.breaking.take(), engine.nodes.borrow(head)?) else { return Ok(()) };
        let paragraph = self.store.add(engine, paragraph, head)?;
        if paragraph.lines > LONGEST {
            paragraph.text = None;
            paragraph.exemption.get_or_insert(Exemption::TooLong);
        }
        self.newborn = Some(paragraph.id);
        match paragraph.exemption {
            Some(exemption) if self.settings.enabled => self.notices.exempt(engine, exemption, &paragraph.source),
            _ => Ok(()),
        }
    }
}
