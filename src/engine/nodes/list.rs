//! A node list with one owner: dropping it frees the nodes, and handing it over consumes it.

use super::{Node, Nodes};
use crate::error::Result;
use std::rc::Rc;

pub struct List {
    head: Option<Node>,
    nodes: Rc<Nodes>,
}

impl List {
    /// Takes charge of a list that nothing else points to.
    pub fn adopt(nodes: &Rc<Nodes>, head: Node) -> Self {
        Self { head: Some(head), nodes: nodes.clone() }
    }

    pub fn copy_of(nodes: &Rc<Nodes>, head: Node) -> Result<Self> {
        Ok(Self::adopt(nodes, nodes.copy_list(head)?))
    }

    pub fn head(&self) -> Node {
        self.head.expect("a list has a head until it is released")
    }

    /// Gives the nodes up to a new owner.
    pub fn release(mut self) -> Node {
        let head = self.head();
        self.head = None;
        head
    }

    /// Frees everything before `node`, which must be in the list.
    pub fn drop_before(&mut self, node: Node) -> Result<()> {
        if let Some(prev) = self.nodes.prev(node)? {
            self.nodes.set_next(prev, None)?;
            self.nodes.set_prev(node, None)?;
            drop(Self::adopt(&self.nodes, self.head()));
            self.head = Some(node);
        }
        Ok(())
    }
}

impl Drop for List {
    fn drop(&mut self) {
        if let Some(head) = self.head {
            // A failure here leaks the list, which harms no page.
            let _ = self.nodes.free_list(head);
        }
    }
}
