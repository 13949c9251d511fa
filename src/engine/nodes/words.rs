//! Reads the words at the ends of a line.

use super::{Kind, Node, Nodes};
use crate::error::Result;
use crate::layout::model::form::is_letter;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edge {
    Start,
    End,
}

/// The word at one edge of a line.
#[derive(Clone, Copy, Default)]
pub struct Word {
    /// Of its letters, whatever their case. It has none if it is a formula, a number or a box.
    pub hash: Option<u32>,
    /// Whether the line has no other.
    pub is_alone: bool,
}

/// Reads at most so many letters of it.
pub fn at(nodes: &Nodes, line: Node, edge: Edge, most: usize) -> Result<Word> {
    let mut reader = Reader { nodes, edge, left: most, word: Word::default(), has_glyph: false, has_space: false };
    reader.word.is_alone = reader.read(nodes.list(line)?)?;
    Ok(reader.word)
}

/// What a reader sees at one edge of a line.
#[derive(Clone, Copy)]
pub enum Ink {
    Glyph(Node),
    /// One with something in it.
    Box,
    Formula,
    Nothing,
}

pub fn outermost(nodes: &Nodes, line: Node, edge: Edge) -> Result<Ink> {
    let mut at = edge.first(nodes, nodes.list(line)?)?;
    while let Some(node) = at {
        match nodes.kind(node)? {
            Kind::Glyph => return Ok(Ink::Glyph(node)),
            Kind::Math => return Ok(Ink::Formula),
            Kind::Hlist | Kind::Vlist if nodes.size(node)?.1 > 0 && nodes.list(node)?.is_some() => return Ok(Ink::Box),
            _ => at = edge.next(nodes, node)?,
        }
    }
    Ok(Ink::Nothing)
}

impl Edge {
    fn first(self, nodes: &Nodes, head: Option<Node>) -> Result<Option<Node>> {
        if self == Self::Start { Ok(head) } else { head.map(|head| nodes.tail(head)).transpose() }
    }

    fn next(self, nodes: &Nodes, node: Node) -> Result<Option<Node>> {
        if self == Self::Start { nodes.next(node) } else { nodes.prev(node) }
    }
}

struct Reader<'a> {
    nodes: &'a Nodes,
    edge: Edge,
    /// How many more letters are wanted.
    left: usize,
    word: Word,
    has_glyph: bool,
    /// Whether a space has ended the word.
    has_space: bool,
}

impl Reader<'_> {
    /// Returns whether it has come to the end of the list.
    fn read(&mut self, head: Option<Node>) -> Result<bool> {
        let (nodes, mut at) = (self.nodes, self.edge.first(self.nodes, head)?);
        while let Some(node) = at {
            let goes_on = match nodes.kind(node)? {
                Kind::Glyph => !self.has_space && self.add(nodes.character(node)?),
                Kind::Glue => {
                    self.has_space |= self.has_glyph && nodes.width(node)? > 0;
                    true
                }
                Kind::Disc => self.read(nodes.disc(node)?.2)?,
                Kind::Math => false,
                _ => true,
            };
            if !goes_on {
                return Ok(false);
            }
            // The first node of a discretionary's list has a hidden one before it.
            at = if self.edge == Edge::End && Some(node) == head { None } else { self.edge.next(nodes, node)? };
        }
        Ok(true)
    }

    /// Returns whether more is wanted.
    fn add(&mut self, character: u32) -> bool {
        self.has_glyph = true;
        if is_letter(character) {
            let small = if character < 0x80 { character | 0x20 } else { character };
            self.word.hash = Some(self.word.hash.unwrap_or(0).wrapping_mul(31).wrapping_add(small));
            self.left -= 1;
        }
        self.left > 0
    }
}
