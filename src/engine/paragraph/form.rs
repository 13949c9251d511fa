//! Measures the form of a new paragraph.

use super::Paragraph;
use crate::engine::nodes::words::{self, Edge, Ink};
use crate::engine::nodes::{Kind, Node, Nodes, lines};
use crate::error::Result;
use crate::layout::model::form::{Alignment, Form};
use crate::layout::model::item::INFINITE;

impl Paragraph {
    /// Completes its form from the first and last lines that TeX has made. Ordinary prose needs one look at its end.
    pub(super) fn measure_form(&mut self, nodes: &Nodes, first: Node, last: Node) -> Result<()> {
        let parameters = &self.parameters;
        let alignment = match (parameters.left_skip.is_infinite(), parameters.right_skip.is_infinite()) {
            (true, true) => Alignment::Centre,
            (true, false) => Alignment::Right,
            (false, _) => Alignment::Left,
        };
        let (lines, indent, is_displayed) = (self.lines, parameters.indent(), parameters.is_displayed());
        let mut form = Form { lines, indent, alignment, is_displayed, obeys_lines: self.obeys_lines, ..self.form };
        if let Ink::Glyph(glyph) = words::outermost(nodes, last, Edge::End)? {
            (form.last_character, form.font) = (Some(nodes.character(glyph)?), Some(nodes.font(glyph)?));
        }
        if lines == 1 || is_displayed || self.obeys_lines {
            match words::outermost(nodes, first, Edge::Start)? {
                Ink::Glyph(glyph) => form.has_one_font = Some(nodes.font(glyph)?) == form.font,
                Ink::Box => form.has_label = true,
                Ink::Formula | Ink::Nothing => {}
            }
            let width = self.last_width.get().unwrap_or(0) - parameters.left_skip.width - parameters.right_skip.width;
            form.percent = (100 * width / parameters.measure().max(1)).clamp(0, 100) as u8;
        }
        if let Some(head) = nodes.list(first)?.filter(|_| form.may_be_verse()) {
            form.stretches = lines::give(nodes, head, nodes.natural_width(head)?, lines::STRETCHING)? > 0;
        }
        form.is_entry = self.style.interline.plain >= INFINITE && runs_into_margin(nodes, last)?;
        self.form = form;
        Ok(())
    }
}

/// Whether a last line's `\parfillskip` is negative.
fn runs_into_margin(nodes: &Nodes, line: Node) -> Result<bool> {
    let Some(head) = nodes.list(line)? else { return Ok(false) };
    for node in nodes.walk_back(nodes.tail(head)?).take(8) {
        let node = node?;
        if nodes.is(node, Kind::Glue, nodes.skips.par_fill)? {
            return Ok(nodes.width(node)? < 0);
        }
    }
    Ok(false)
}
