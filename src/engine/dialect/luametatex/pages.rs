//! What LuaMetaTeX's page builder has beyond TeX's.

use super::quantity::Quantity;
use super::{LuaMetaTex, NAMES};
use crate::engine::Engine;
use crate::engine::dialect::Pages;
use crate::engine::nodes::Node;
use crate::engine::page::{self, Galley};
use crate::error::Result;
use crate::host;
use crate::layout::builder::Builder;
use crate::layout::item::{Class, Glue, INFINITE, Item, Sp};

impl Pages for LuaMetaTex {
    /// A box carries the inserts and marks that were set inside it, and the page builder puts them below it.
    fn unfold(&self, engine: &Engine) -> Result<()> {
        let (nodes, head) = (&engine.nodes, page::contributions(engine)?);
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
        if has_grown { page::set_contributions(engine, head) } else { Ok(()) }
    }

    fn page_penalty(&self, engine: &Engine, node: Node) -> Result<i32> {
        let Engine { nodes, tex, .. } = engine;
        if let Some(double) = self.double_option
            && nodes.integer(node, "options")? & double != 0
            && tex.get::<i64>("doublepenaltymode")? != 0
        {
            return Ok(nodes.integer(node, "nepalty")? as i32);
        }
        nodes.penalty(node)
    }

    fn other_item(&self, engine: &Engine, node: Node, above: Option<&Item>) -> Result<Item> {
        let (subtype, is_boundary) = (engine.nodes.subtype(node)?, engine.nodes.id(node)? == self.boundary);
        Ok(match above {
            _ if is_boundary && subtype == self.page_boundary => Item::Penalty(0),
            // Other boundaries are dropped, so glue below one is a breakpoint only if it would be without.
            Some(above) if is_boundary && above.is_discardable() => Item::Penalty(INFINITE),
            _ => Item::Whatsit(subtype),
        })
    }

    fn class_number(&self, _: &Engine, insert: Node) -> Result<u32> {
        self.index.call(insert)
    }

    fn class(&self, engine: &Engine, number: u32, rank: usize) -> Result<Class> {
        let get = |name| engine.tex.call::<Sp>(name, number);
        Ok(Class {
            number,
            count: get("getinsertmultiplier")?,
            // `tex.getinsertlimit` sets it to zero.
            limit: Quantity::new(engine, "insertlimit", number)?.read()?,
            skip: engine.format.insert_skip(number, rank)?,
            boxed: get("getinsertheight")? + get("getinsertdepth")?,
            drops_split_depth: self.version >= (211, 6),
        })
    }

    fn fit_page(&self, engine: &Engine, galley: &mut Galley, built: Option<&Builder>) -> Result<()> {
        let (tex, frame) = (&engine.tex, &mut galley.frame);
        if let Some((stretch, shrink)) = built.map(Builder::give) {
            // `\additionalpageskip` shows only in the sums.
            frame.opening.stretch += tex.get::<Sp>("pagestretch")? - stretch;
            frame.opening.shrink += tex.get::<Sp>("pageshrink")? - shrink;
            return Ok(());
        }
        (frame.opening, frame.forgives_splits) = (tex.glue("initialpageskip")?, true);
        let top_skip = tex.glue("initialtopskip")?;
        if top_skip != Glue::default() && galley.reading.top_skip.is_none() {
            frame.top_skip = top_skip;
        }
        // With this the page builder has a rule of its own for widows and orphans.
        galley.is_understood = tex.get::<Sp>("pageextragoal")? == 0;
        Ok(())
    }

    /// They form a ring, whose own head comes last.
    fn insert_records(&self, engine: &Engine) -> Result<Vec<Node>> {
        let mut records = Vec::new();
        for node in engine.nodes.walk(engine.tex.list(NAMES.lists.insert_records)?) {
            let node = node?;
            if records.contains(&node) {
                break;
            }
            records.push(node);
        }
        records.pop();
        Ok(records)
    }

    /// ConTeXt takes `\insertheights` off the goal whenever it sets that anew.
    fn fresh_totals(&self, engine: &Engine, galley: &Galley) -> Result<Vec<(&'static str, Sp)>> {
        let Glue { width, stretch, shrink, .. } = galley.frame.opening;
        let inserts = engine.tex.get::<Sp>("insertheights")? - galley.built().insert_heights();
        let opening = [("pagetotal", width), ("pagestretch", stretch), ("pageshrink", shrink)];
        Ok([&opening[..], &[("pagefistretch", 0), ("insertheights", inserts.max(0))]].concat())
    }

    /// It finds the end by itself.
    fn set_tail(&self, _: &Engine, _: Node) -> Result<()> {
        Ok(())
    }
}
