//! LuaTeX's page builder is TeX's.

use super::{LuaTex, NAMES};
use crate::engine::Engine;
use crate::engine::dialect::Pages;
use crate::engine::nodes::Node;
use crate::engine::page::Galley;
use crate::error::Result;
use crate::layout::builder::Builder;
use crate::layout::item::{Class, Item, Sp};

impl Pages for LuaTex {
    fn unfold(&self, _: &Engine) -> Result<()> {
        Ok(())
    }

    fn page_penalty(&self, engine: &Engine, node: Node) -> Result<i32> {
        engine.nodes.penalty(node)
    }

    fn other_item(&self, engine: &Engine, node: Node, _: Option<&Item>) -> Result<Item> {
        engine.nodes.subtype(node).map(Item::Whatsit)
    }

    fn class_number(&self, engine: &Engine, insert: Node) -> Result<u32> {
        engine.nodes.subtype(insert)
    }

    fn class(&self, engine: &Engine, number: u32, rank: usize) -> Result<Class> {
        let Engine { nodes, tex, .. } = engine;
        // ConTeXt chooses the skip by a callback.
        let chooser = engine.callback("build_page_insert")?;
        let skip = chooser.map_or(Ok(number), |choose| choose.call((number, rank)))?;
        let (_, height, depth) = nodes.register(number)?.map_or(Ok((0, 0, 0)), |boxed| nodes.size(boxed))?;
        let (count, limit) = (tex.count(number)?, tex.dimen(number)?);
        Ok(Class { number, count, limit, skip: tex.glue(skip)?, boxed: height + depth, drops_split_depth: false })
    }

    fn fit_page(&self, _: &Engine, _: &mut Galley, _: Option<&Builder>) -> Result<()> {
        Ok(())
    }

    /// They form a ring, whose own head has the highest subtype.
    fn insert_records(&self, engine: &Engine) -> Result<Vec<Node>> {
        let nodes = &engine.nodes;
        let is_record = |node: &Result<Node>| node.as_ref().is_ok_and(|&it| matches!(nodes.subtype(it), Ok(..0xFFFF)));
        nodes.walk(engine.tex.list(NAMES.lists.insert_records)?).take_while(is_record).collect()
    }

    fn fresh_totals(&self, _: &Engine, _: &Galley) -> Result<Vec<(&'static str, Sp)>> {
        Ok(Vec::new())
    }

    fn set_tail(&self, engine: &Engine, tail: Node) -> Result<()> {
        engine.tex.set_tail(engine.nodes.wrap(tail)?)
    }
}
