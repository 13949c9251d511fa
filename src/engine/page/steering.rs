//! Leads TeX to a break, and leaves no trace for the output routine.

use super::Galley;
use crate::engine::Engine;
use crate::engine::nodes::{Kind, Node, Nodes};
use crate::error::Result;
use crate::layout::model::item::{INFINITE, Item};

/// The tag of a kern that takes up the room at the foot of a column.
pub(super) const PAD: u32 = u32::MAX >> 3;

/// A penalty of ours that makes TeX break where it would not have.
pub struct Steering {
    pub penalty: Node,
    pub pad: Option<Node>,
    /// Whether the break that it stands for is itself a penalty.
    pub at_penalty: bool,
}

impl Steering {
    /// As the page builder fires, removes the penalty so that the output routine sees an ordinary break.
    pub fn retire(self, engine: &Engine) -> Result<()> {
        let (tex, nodes) = (&engine.tex, &engine.nodes);
        let head = engine.tex.contributions()?;
        let mut waiting = Vec::new();
        for node in nodes.walk(head) {
            waiting.push(node?);
            if waiting.last() == Some(&self.penalty) {
                break;
            }
        }
        if waiting.pop() != Some(self.penalty) {
            return Ok(());
        }
        let next = nodes.next(self.penalty)?;
        if let Some(pad) = self.pad.filter(|pad| waiting.contains(pad)) {
            nodes.set_kern(pad, 0)?;
        }
        match (waiting.last(), next) {
            // TeX fired earlier than foreseen, and the penalty must not end the next page.
            (Some(_), _) => return nodes.set_penalty(self.penalty, 0),
            (None, next) => engine.tex.set_contributions(next)?,
        }
        let mut penalty = INFINITE;
        if self.at_penalty
            && let Some(next) = next
            && nodes.kind(next)? == Kind::Penalty
        {
            penalty = nodes.penalty(next)?;
            nodes.set_penalty(next, INFINITE)?;
        }
        tex.set_globally("outputpenalty", penalty.into())?;
        nodes.free(self.penalty)
    }
}

/// Takes the room out of the kerns that were to end a column, and now lie in the middle of this galley.
pub fn close_pads(nodes: &Nodes, galley: &Galley) -> Result<()> {
    for (item, piece) in galley.reading.items.iter().zip(&galley.reading.pieces) {
        if let (Item::Kern { .. }, Some(kern)) = (item, piece.node)
            && nodes.tag(kern)? == Some(PAD)
        {
            nodes.set_kern(kern, 0)?;
        }
    }
    Ok(())
}
