//! ConTeXt writes the PDF in Lua. It has its own whatsits, and takes colours from attributes.

use super::LuaMetaTex;
use crate::engine::dialect::contract::{Ink, Late, Paper};
use crate::engine::nodes::{Kind, Node, Nodes};
use crate::error::Result;

/// One of ConTeXt's attributes, and its value for a colour.
#[derive(Clone, Copy)]
struct Paint {
    attribute: i64,
    value: u32,
}

impl Ink for LuaMetaTex {
    fn can_paint(&self) -> Result<bool> {
        Ok(true)
    }

    /// Words in another colour than the line's first keep theirs. A tinted glyph's tag is its own colour, or 0.
    fn tint(&self, line: Node, colour: Option<[f64; 3]>) -> Result<()> {
        let nodes = &self.base.nodes;
        let [red, green, blue] = colour.unwrap_or_default();
        let paint = |(attribute, value)| Paint { attribute, value };
        let tint = self.base.format.backend("colour")?.call((red, green, blue)).map(paint)?;
        let model = self.base.format.backend("colour_model")?.call(()).map(paint)?;
        let mut first = None;
        for glyph in glyphs(nodes, line)? {
            let own = nodes.tag(glyph)?.or(nodes.attribute(glyph, tint.attribute)?).unwrap_or(0);
            if own != *first.get_or_insert(own) {
                continue;
            }
            nodes.set_tag(glyph, own)?;
            if nodes.attribute(glyph, model.attribute)?.is_none() {
                nodes.set_attribute(glyph, model.attribute, Some(model.value))?;
            }
            let value = if colour.is_some() { Some(tint.value) } else { Some(own).filter(|&own| own != 0) };
            nodes.set_attribute(glyph, tint.attribute, value)?;
        }
        Ok(())
    }

    fn late(&self, late: Late) -> Result<Node> {
        match late {
            Late::Save => self.base.format.backend("save")?.call(()),
            Late::Restore => self.base.format.backend("restore")?.call(()),
            Late::Call(function) => self.base.format.backend("late")?.call(function),
        }
    }

    fn glyph(&self, font: i64, character: char) -> Result<Node> {
        self.new_glyph.call((font, u32::from(character)))
    }

    fn paper(&self) -> Result<Box<dyn Fn() -> Result<Paper>>> {
        let paper = self.base.format.backend("paper")?;
        Ok(Box::new(move || paper.call(()).map(|(page, width, height)| Paper { page, width, height })))
    }
}

/// Those in a box and in all its boxes.
fn glyphs(nodes: &Nodes, boxed: Node) -> Result<Vec<Node>> {
    let mut found = Vec::new();
    for node in nodes.walk(nodes.list(boxed)?) {
        let node = node?;
        match nodes.kind(node)? {
            Kind::Glyph => found.push(node),
            Kind::Hlist | Kind::Vlist => found.extend(glyphs(nodes, node)?),
            _ => {}
        }
    }
    Ok(found)
}
