//! Finds the lines of text in a finished page, wherever the output routine has put them.

use super::boxed;
use super::nodes::{Kind, Node, Nodes};
use super::store::{Store, TaggedLine};
use crate::error::Result;
use crate::layout::item::BoxedLine;

#[derive(Clone, Copy)]
pub struct ShippedLine {
    pub tag: u32,
    /// The box that holds its words.
    pub node: Node,
    /// Counted from 1, among the vertical boxes with text that stand side by side.
    pub column: u32,
    /// `None` for a line of the main text.
    pub boxed: Option<BoxedLine>,
}

impl ShippedLine {
    pub fn tagged(&self) -> TaggedLine {
        TaggedLine { tag: self.tag, node: self.node }
    }
}

/// The lines in a list and in all its boxes, in the order in which they are set.
pub fn lines(nodes: &Nodes, store: &Store, head: Option<Node>) -> Result<Vec<ShippedLine>> {
    let mut walk = Walk { nodes, store, lines: Vec::with_capacity(64) };
    for node in nodes.walk(head) {
        walk.node(node?, 1)?;
    }
    Ok(walk.lines)
}

struct Walk<'a> {
    nodes: &'a Nodes,
    store: &'a Store,
    lines: Vec<ShippedLine>,
}

impl Walk<'_> {
    /// Returns the last column in the node, if it holds any.
    fn node(&mut self, node: Node, column: u32) -> Result<Option<u32>> {
        match self.nodes.kind(node)? {
            Kind::Vlist => self.vbox(node, column),
            Kind::Hlist => self.hbox(node, column),
            _ => Ok(None),
        }
    }

    fn vbox(&mut self, vbox: Node, column: u32) -> Result<Option<u32>> {
        let (before, mut last) = (self.lines.len(), column);
        for node in self.nodes.walk(self.nodes.list(vbox)?) {
            last = last.max(self.node(node?, column)?.unwrap_or(column));
        }
        Ok((self.lines.len() > before).then_some(last))
    }

    fn hbox(&mut self, hbox: Node, column: u32) -> Result<Option<u32>> {
        let nodes = self.nodes;
        if let Some(tag) = nodes.tag(hbox)? {
            self.lines.push(ShippedLine { tag, node: hbox, column, boxed: None });
            if !self.may_hold_lines(hbox, tag)? {
                return Ok(None);
            }
        } else if let Some(line) = boxed::own_line(nodes, hbox)? {
            self.lines.push(ShippedLine { tag: line.tag, node: hbox, column, boxed: Some(line) });
            return Ok(None);
        }
        let mut last = None;
        for node in nodes.walk(nodes.list(hbox)?) {
            let (node, column) = (node?, last.map_or(column, |last| last + 1));
            if nodes.kind(node)? == Kind::Glue {
                let line = boxed::line_ended_by(nodes, node)?;
                self.lines.extend(line.map(|it| ShippedLine { tag: it.tag, node: hbox, column, boxed: line }));
                continue;
            }
            let before = self.lines.len();
            // A margin note takes no room, but neither do ConTeXt's columns.
            if let Some(inner) = self.node(node, column)?
                && (nodes.width(node)? > 0 || self.lines[before..].iter().any(|line| line.boxed.is_none()))
            {
                last = Some(inner);
            }
        }
        Ok(last)
    }

    /// Whether a line of the main text may be a frame or a set of columns, alone in its paragraph.
    fn may_hold_lines(&self, line: Node, tag: u32) -> Result<bool> {
        let Some((paragraph, _)) = self.store.find_unshipped(tag).filter(|(it, _)| it.lines == 1) else {
            return Ok(false);
        };
        let (_, height, depth) = self.nodes.size(line)?;
        Ok(!self.store.boxed.is_empty() || height + depth > paragraph.style.leading.baseline.width * 3 / 2)
    }
}

/// Tells the store which of its boxed paragraphs are in the inserts of this list.
pub fn find_notes(nodes: &Nodes, store: &mut Store, head: Option<Node>) -> Result<()> {
    for node in nodes.walk(head) {
        let node = node?;
        if nodes.kind(node)? == Kind::Insert {
            lines(nodes, store, nodes.list(node)?)?.iter().for_each(|line| store.boxed.mark_note(line.tag));
        }
    }
    Ok(())
}
