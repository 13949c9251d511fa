//! LaTeX's floats: their boxes, and what its output routine knows of them.

use crate::engine::Engine;
use crate::engine::nodes::list::List;
use crate::engine::nodes::{Kind, Node};
use crate::engine::paragraph::read::{Owner, Reader, Reading};
use crate::engine::paragraph::store::Store;
use crate::error::{Error, Result};
use crate::host::{FromValue, Object, Value};
use crate::layout::model::floats::{Float, FloatArea, Spacing};
use crate::layout::model::item::{Glue, Sp};

/// What a column holds above a call: `lwc.AboveCall`.
#[derive(Clone, Copy)]
pub struct AboveCall {
    /// Of its text and notes, down to the last baseline, and below that.
    pub height: Sp,
    pub depth: Sp,
    pub has_notes: bool,
}

impl FromValue for AboveCall {
    fn from_value(value: Value) -> Result<Self> {
        let table = Object::from_value(value)?;
        Ok(Self { height: table.get("height")?, depth: table.get("depth")?, has_notes: table.get("has_notes")? })
    }
}

pub fn spacing(engine: &Engine) -> Result<Spacing> {
    let glue = |name: &str| engine.tex.glue(name);
    Ok(Spacing {
        text: glue("textfloatsep")?,
        between: glue("floatsep")?,
        around: glue("intextsep")?,
        wide_text: glue("dbltextfloatsep")?.width,
        wide_between: glue("dblfloatsep")?.width,
        page: glue("@fpsep")?.width,
        wide_page: glue("@dblfpsep")?.width,
    })
}

/// Reads the float in a register, and gives its box this tag.
pub fn adopt(engine: &Engine, register: u32, tag: u32) -> Result<Float> {
    let boxed = engine.nodes.register(register)?.ok_or(Error::Check("a float has no box"))?;
    engine.nodes.set_tag(boxed, tag)?;
    // The count register has a bit for each of h, t, b, p and !, and then the class. A wide box is 1sp deep.
    let (bits, (_, height, depth)) = (engine.tex.count(register)?, engine.nodes.size(boxed)?);
    let areas = (0..).zip([FloatArea::Here, FloatArea::Top, FloatArea::Bottom, FloatArea::Page]);
    let wanted = areas.filter(|(bit, _)| bits >> bit & 1 == 1).map(|(_, area)| area).collect();
    Ok(Float { class: (bits / 32) as u32, height, is_wide: depth == 1, wanted })
}

/// A node's tag, if it is a float's box.
pub fn tag(engine: &Engine, node: Node) -> Result<Option<u32>> {
    if engine.nodes.kind(node)? == Kind::Vlist { engine.nodes.tag(node) } else { Ok(None) }
}

/// The tags of the floats that stand in a list.
pub fn tags(engine: &Engine, head: Option<Node>) -> Result<Vec<u32>> {
    engine.nodes.walk(head).filter_map(|node| node.and_then(|node| tag(engine, node)).transpose()).collect()
}

pub fn read(engine: &Engine, store: &Store, head: Option<Node>) -> Result<Reading> {
    let mut reader = Reader::new(engine, Owner::Tagged(store))?;
    reader.read(head, Sp::MAX)?;
    Ok(reader.finish())
}

/// The text that the output routine is about to make a column of.
pub fn text(engine: &Engine) -> Result<Option<Node>> {
    engine.nodes.register(255)?.map_or(Ok(None), |boxed| engine.nodes.list(boxed))
}

/// Puts a copy of the float in a register below a line, with this glue on each side. It is there whole, or not at all.
pub fn sink(engine: &Engine, register: u32, line: Node, around: Glue) -> Result<()> {
    let nodes = &engine.nodes;
    let boxed = nodes.register(register)?.ok_or(Error::Check("a float has no box"))?;
    let rest = nodes.next(line)?.ok_or(Error::Check("no text follows a float's place"))?;
    let glue = || {
        let list = List::adopt(nodes, nodes.create("glue")?);
        nodes.set_glue(list.head(), around).map(|()| list)
    };
    let parts = [glue()?, List::copy_of(nodes, boxed)?, glue()?].map(List::release);
    nodes.chain(&parts)?;
    nodes.link(parts[2], rest)?;
    nodes.link(line, parts[0])
}
