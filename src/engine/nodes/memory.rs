//! Keeps LuaTeX's node memory in order.
//!
//! LuaTeX hands out the nodes of each size in the reverse of the order in which they were freed, so after some pages
//! the letters of a word lie all over its memory. That matters little while a page fits in the processor's cache.
//! With our copies of its paragraphs it no longer does.

use super::{Kind, NodeSet, Nodes};
use crate::error::Result;

/// The order decays slowly, and restoring it costs about as much as copying twenty pages.
const PAGES: u32 = 20;
/// More nodes than a page of a book and its copies hold. Glue is as large as a glyph, and shares its line.
const AMOUNTS: [(Kind, usize); 3] = [(Kind::Glyph, 15000), (Kind::Disc, 1500), (Kind::Kern, 1500)];

/// After every so many `shipped` pages, takes the nodes that are next in line and returns them by address.
pub fn tidy(nodes: &Nodes, shipped: u32) -> Result<()> {
    if !shipped.is_multiple_of(PAGES) {
        return Ok(());
    }
    for (kind, amount) in AMOUNTS {
        let id = nodes.id_of(kind);
        let mut taken = NodeSet::default();
        for _ in 0..amount {
            taken.insert(nodes.create_by_id(id)?);
        }
        taken.for_each_from_last(|node| nodes.free_unused(node).map(drop))?;
    }
    Ok(())
}
