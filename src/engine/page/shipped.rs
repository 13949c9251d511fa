//! Finds the lines of text in a finished page, wherever the output routine has put them.

use crate::engine::Engine;
use crate::engine::nodes::{Kind, Node, Nodes};
use crate::engine::paragraph::store::{Store, TaggedLine};
use crate::engine::paragraph::{boxed, notes, synctex};
use crate::error::Result;
use crate::layout::model::item::{BoxedLine, Sp};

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

/// What a list holds, with all its boxes.
pub struct Contents {
    /// In the order in which they are set.
    pub lines: Vec<ShippedLine>,
    /// For each note that begins in it, the tag of the line with its mark.
    pub marks: Vec<u32>,
}

impl Contents {
    /// Keeps the letter-spaced lines findable by SyncTeX.
    pub fn anchor_letters(&self, engine: &Engine, store: &Store) -> Result<()> {
        let is_spaced = |line: &&ShippedLine| match line.boxed {
            None => store.find_unshipped(line.tag).is_some_and(|(paragraph, _)| paragraph.tracking() != 0),
            Some(_) => store
                .boxed
                .find(line.tag)
                .and_then(|it| it.paragraph.mend.as_ref())
                .is_some_and(|it| it.rebroken.tracking != 0),
        };
        if !synctex::is_on(engine)? {
            return Ok(());
        }
        self.lines.iter().filter(is_spaced).try_for_each(|line| synctex::anchor_letters(&engine.nodes, line.node))
    }

    /// The page has gone out, so the store can forget the paragraphs that end on it.
    pub fn forget_in(&self, store: &mut Store) {
        for line in &self.lines {
            if line.boxed.is_some() { store.boxed.forget_if_last(line.tag) } else { store.forget_if_last(line.tag) }
        }
    }
}

pub fn contents(nodes: &Nodes, store: &Store, head: Option<Node>) -> Result<Contents> {
    let mut walk = Walk { nodes, store, lines: Vec::with_capacity(64), marks: Vec::new() };
    for node in nodes.walk(head) {
        walk.node(node?, 1)?;
    }
    Ok(Contents { lines: walk.lines, marks: walk.marks })
}

struct Walk<'a> {
    nodes: &'a Nodes,
    store: &'a Store,
    lines: Vec<ShippedLine>,
    marks: Vec<u32>,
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
        } else {
            self.marks.extend(notes::mark_of(nodes, hbox)?);
            if let Some(line) = boxed::own_line(nodes, hbox)? {
                self.lines.push(ShippedLine { tag: line.tag, node: hbox, column, boxed: Some(line) });
                return Ok(None);
            }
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
            contents(nodes, store, nodes.list(node)?)?.lines.iter().for_each(|line| store.boxed.mark_note(line.tag));
        }
    }
    Ok(())
}

/// By how much the vertical box that has this line in its own list is too small for it, with all its glue shrunk.
pub fn excess(nodes: &Nodes, head: Option<Node>, line: Node) -> Result<Option<Sp>> {
    for boxed in nodes.walk(head) {
        let boxed = boxed?;
        let kind = nodes.kind(boxed)?;
        if !matches!(kind, Kind::Hlist | Kind::Vlist) {
            continue;
        }
        let list = nodes.list(boxed)?;
        if kind == Kind::Vlist && nodes.walk(list).any(|node| node.is_ok_and(|node| node == line)) {
            let (_, height, depth) = nodes.size(boxed)?;
            return Ok(Some(least_height(nodes, list)?.map_or(0, |least| least - height - depth)));
        }
        if let Some(excess) = excess(nodes, list, line)? {
            return Ok(Some(excess));
        }
    }
    Ok(None)
}

/// The least room that a vertical list takes, unless it can shrink without end.
fn least_height(nodes: &Nodes, head: Option<Node>) -> Result<Option<Sp>> {
    let mut least = 0;
    for node in nodes.walk(head) {
        let node = node?;
        least += match nodes.kind(node)? {
            Kind::Hlist | Kind::Vlist | Kind::Rule => nodes.size(node).map(|(_, height, depth)| height + depth)?,
            Kind::Kern => nodes.kern(node)?,
            Kind::Glue => match nodes.glue(node)? {
                glue if glue.shrink_order > 0 && glue.shrink > 0 => return Ok(None),
                glue => glue.width - glue.shrink,
            },
            _ => 0,
        };
    }
    Ok(Some(least))
}
