//! Ties each footnote to the line that has its mark, so that a shipped page shows whether the two are together.
//!
//! An output routine may join all of a page's notes into one insert, and TeX may split that anywhere. So the tie is not
//! on the insert: it is a tag on the first node of the note's first line.

use crate::engine::Engine;
use crate::engine::nodes::{Kind, Node, Nodes, subtype};
use crate::error::Result;
use crate::layout::model::item::INFINITE;
use std::ops::Range;

/// A tie is the tag of the mark's line, counted from the start of this range. No other tag of ours lies in it.
const TIES: Range<u32> = 1 << 29..1 << 30;

/// Ties the note in this insert to the line of the main text with this tag. Returns whether it is a note.
pub fn tie(engine: &Engine, insert: Node, line: u32) -> Result<bool> {
    let nodes = &engine.nodes;
    if !is_note(engine, insert)? {
        return Ok(false);
    }
    let first = first_line(nodes, insert)?.map_or(Ok(None), |first| bearer(nodes, first))?;
    first.map_or(Ok(false), |bearer| nodes.set_tag(bearer, TIES.start + line).map(|()| true))
}

/// Unless the format knows better, an insert that may go to a later page at a finite cost is meant to, as Plain's
/// `\topinsert` is.
fn is_note(engine: &Engine, insert: Node) -> Result<bool> {
    match engine.format.is_note(engine.dialect.class_number(insert)?)? {
        Some(is_note) => Ok(is_note),
        None => Ok(engine.nodes.integer(insert, "cost")? >= INFINITE.into()),
    }
}

/// If this box is the first line of a note, the tag of the line with its mark.
pub fn mark_of(nodes: &Nodes, hbox: Node) -> Result<Option<u32>> {
    let tag = bearer(nodes, hbox)?.map_or(Ok(None), |bearer| nodes.tag(bearer))?;
    Ok(tag.filter(|tag| TIES.contains(tag)).map(|tag| tag - TIES.start))
}

fn first_line(nodes: &Nodes, boxed: Node) -> Result<Option<Node>> {
    for node in nodes.walk(nodes.list(boxed)?) {
        let node = node?;
        let line = match nodes.kind(node)? {
            Kind::Hlist if nodes.subtype(node)? == subtype::LINE => Some(node),
            Kind::Hlist | Kind::Vlist => first_line(nodes, node)?,
            _ => None,
        };
        if line.is_some() {
            return Ok(line);
        }
    }
    Ok(None)
}

/// The node of a line that can bear a tie. A tag on a box would pass for that of a line or a float.
fn bearer(nodes: &Nodes, line: Node) -> Result<Option<Node>> {
    let Some(first) = nodes.list(line)? else { return Ok(None) };
    Ok(if matches!(nodes.kind(first)?, Kind::Hlist | Kind::Vlist) { None } else { Some(first) })
}
