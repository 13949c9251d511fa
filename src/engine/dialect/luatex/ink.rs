//! LuaTeX writes the PDF itself, and takes its orders from whatsits.

use super::LuaTex;
use crate::engine::dialect::base::Base;
use crate::engine::dialect::contract::{Ink, Late, Paper, operators};
use crate::engine::nodes::{Kind, Node, lines};
use crate::error::Result;

/// The tag of the whatsits that colour a line.
const TINT: u32 = u32::MAX >> 3;

impl Ink for LuaTex {
    fn can_paint(&self) -> Result<bool> {
        Ok(self.base.tex.get::<i64>("outputmode")? > 0)
    }

    fn tint(&self, line: Node, colour: Option<[f64; 3]>) -> Result<()> {
        let nodes = &self.base.nodes;
        remove_tint(&self.base, line)?;
        let (Some(head), Some(colour)) = (nodes.list(line)?, colour) else { return Ok(()) };
        let whatsit = |command: i64, data: &str| -> Result<Node> {
            let node = nodes.create_whatsit("whatsit", "pdf_colorstack")?;
            nodes.set_field(node, "command", command)?;
            nodes.set_field(node, "data", data)?;
            nodes.set_tag(node, TINT)?;
            Ok(node)
        };
        let (push, pop) = (whatsit(1, &operators(colour))?, whatsit(2, "")?);
        nodes.link(nodes.tail(head)?, pop)?;
        lines::prepend(&self.base.nodes, line, &[lines::primer(nodes, line)?, push])
    }

    fn late(&self, late: Late) -> Result<Node> {
        let whatsit = |name| self.base.nodes.create_whatsit("whatsit", name);
        match late {
            Late::Save => whatsit("pdf_save"),
            Late::Restore => whatsit("pdf_restore"),
            Late::Call(function) => {
                let node = whatsit("late_lua")?;
                self.base.nodes.set_field(node, "data", function).map(|()| node)
            }
        }
    }

    fn glyph(&self, font: i64, character: char) -> Result<Node> {
        let glyph = self.base.nodes.create("glyph")?;
        self.base.nodes.set_glyph(glyph, font, character.into()).map(|()| glyph)
    }

    fn paper(&self) -> Result<Box<dyn Fn() -> Result<Paper>>> {
        let tex = self.base.tex.clone();
        Ok(Box::new(move || {
            let page = tex.status::<u32>("total_pages")? + 1;
            Ok(Paper { page, width: tex.get("pagewidth")?, height: tex.get("pageheight")? })
        }))
    }
}

fn remove_tint(base: &Base, line: Node) -> Result<()> {
    let nodes = &base.nodes;
    let (mut kept, mut ours) = (Vec::new(), Vec::new());
    for node in nodes.walk(nodes.list(line)?) {
        let node = node?;
        if nodes.kind(node)? == Kind::Whatsit && nodes.tag(node)? == Some(TINT) {
            ours.push(node)
        } else {
            kept.push(node)
        }
    }
    if !ours.is_empty() {
        nodes.chain(&kept)?;
        nodes.set_list(line, kept.first().copied())?;
        ours.into_iter().for_each(|node| nodes.discard(node));
    }
    Ok(())
}
