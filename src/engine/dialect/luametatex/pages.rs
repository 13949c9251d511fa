//! What LuaMetaTeX's page builder has beyond TeX's.

use super::quantity::Quantity;
use super::{LuaMetaTex, NAMES};
use crate::engine::dialect::base::Base;
use crate::engine::dialect::contract::Pages;
use crate::engine::nodes::Node;
use crate::error::Result;
use crate::host;
use crate::layout::model::builder::{Builder, Frame};
use crate::layout::model::item::{Class, Glue, INFINITE, Item, Sp};

impl Pages for LuaMetaTex {
    /// A box carries the inserts and marks that were set inside it, and the page builder puts them below it.
    fn unfold(&self) -> Result<()> {
        let (nodes, head) = (&self.base.nodes, self.base.tex.contributions()?);
        let (mut at, mut has_grown) = (head, false);
        while let Some(node) = at {
            if let Some(first) = self.post.call::<_, Option<Node>>(node)? {
                let (last, next) = (nodes.tail(first)?, nodes.next(node)?);
                let move_down = || {
                    self.set_post.call::<_, ()>(node)?;
                    next.map_or(Ok(()), |next| nodes.link(last, next))?;
                    nodes.link(node, first)
                };
                // Half way through they belong to no list. The way out of that is to do it all again.
                host::or_rescue(move_down, move_down)?;
                has_grown = true;
            }
            at = nodes.next(node)?;
        }
        if has_grown { self.base.tex.set_contributions(head) } else { Ok(()) }
    }

    fn page_penalty(&self, node: Node) -> Result<i32> {
        let Base { nodes, tex, .. } = &self.base;
        if let Some(double) = self.double_option
            && nodes.integer(node, "options")? & double != 0
            && tex.get::<i64>("doublepenaltymode")? != 0
        {
            return Ok(nodes.integer(node, "nepalty")? as i32);
        }
        nodes.penalty(node)
    }

    fn other_item(&self, node: Node, above: Option<&Item>) -> Result<Item> {
        let (subtype, is_boundary) = (self.base.nodes.subtype(node)?, self.base.nodes.id(node)? == self.boundary);
        Ok(match above {
            _ if is_boundary && subtype == self.page_boundary => Item::Penalty(0),
            // Other boundaries are dropped, so glue below one is a breakpoint only if it would be without.
            Some(above) if is_boundary && above.is_discardable() => Item::Penalty(INFINITE),
            _ => Item::Whatsit(subtype),
        })
    }

    fn class_number(&self, insert: Node) -> Result<u32> {
        self.index.call(insert)
    }

    fn class(&self, number: u32, rank: usize) -> Result<Class> {
        let get = |name| self.base.tex.call::<Sp>(name, number);
        Ok(Class {
            number,
            count: get("getinsertmultiplier")?,
            // `tex.getinsertlimit` sets it to zero.
            limit: Quantity::new(&self.base, "insertlimit", number)?.read()?,
            skip: self.base.format.insert_skip(number, rank)?,
            boxed: get("getinsertheight")? + get("getinsertdepth")?,
            drops_split_depth: self.version >= (211, 6),
        })
    }

    fn adapt_frame(&self, frame: &mut Frame, has_top_skip: bool) -> Result<bool> {
        let tex = &self.base.tex;
        (frame.opening, frame.forgives_splits) = (tex.glue("initialpageskip")?, true);
        let top_skip = tex.glue("initialtopskip")?;
        if top_skip != Glue::default() && !has_top_skip {
            frame.top_skip = top_skip;
        }
        // With this the page builder has a rule of its own for widows and orphans.
        Ok(tex.get::<Sp>("pageextragoal")? == 0)
    }

    /// They form a ring, whose own head comes last.
    fn insert_records(&self) -> Result<Vec<Node>> {
        let mut records = Vec::new();
        for node in self.base.nodes.walk(self.base.tex.list(NAMES.lists.insert_records)?) {
            let node = node?;
            if records.contains(&node) {
                break;
            }
            records.push(node);
        }
        records.pop();
        Ok(records)
    }

    /// Its page builder weighs more than its sums show, so no page counts as plain.
    fn least_cost_of_plain_page(&self) -> Result<Option<i32>> {
        Ok(None)
    }

    /// ConTeXt takes `\insertheights` off the goal whenever it sets that anew.
    fn fresh_totals(&self, frame: &Frame, on_page: &[Item]) -> Result<Vec<(&'static str, Sp)>> {
        let inserts = self.base.tex.get::<Sp>("insertheights")? - Builder::after(on_page, frame).insert_heights();
        Ok(vec![("pagefistretch", 0), ("insertheights", inserts.max(0))])
    }

    /// It finds the end by itself.
    fn set_tail(&self, _: Node) -> Result<()> {
        Ok(())
    }
}
