//! LuaTeX's page builder is TeX's.

use super::{LuaTex, NAMES};
use crate::engine::dialect::base::Base;
use crate::engine::dialect::contract::Pages;
use crate::engine::nodes::Node;
use crate::error::Result;
use crate::layout::model::builder::Frame;
use crate::layout::model::item::{Class, Item, Sp};

impl Pages for LuaTex {
    fn unfold(&self) -> Result<()> {
        Ok(())
    }

    fn page_penalty(&self, node: Node) -> Result<i32> {
        self.base.nodes.penalty(node)
    }

    fn other_item(&self, node: Node, _: Option<&Item>) -> Result<Item> {
        self.base.nodes.subtype(node).map(Item::Whatsit)
    }

    fn class_number(&self, insert: Node) -> Result<u32> {
        self.base.nodes.subtype(insert)
    }

    fn class(&self, number: u32, rank: usize) -> Result<Class> {
        let Base { nodes, tex, .. } = &self.base;
        // ConTeXt chooses the skip by a callback.
        let chooser = self.base.libraries.callback("build_page_insert")?;
        let skip = chooser.map_or(Ok(number), |choose| choose.call((number, rank)))?;
        let (_, height, depth) = nodes.register(number)?.map_or(Ok((0, 0, 0)), |boxed| nodes.size(boxed))?;
        let (count, limit) = (tex.count(number)?, tex.dimen(number)?);
        Ok(Class { number, count, limit, skip: tex.glue(skip)?, boxed: height + depth, drops_split_depth: false })
    }

    fn adapt_frame(&self, _: &mut Frame, _: bool) -> Result<bool> {
        Ok(true)
    }

    /// They form a ring, whose own head has the highest subtype.
    fn insert_records(&self) -> Result<Vec<Node>> {
        let nodes = &self.base.nodes;
        let is_record = |node: &Result<Node>| node.as_ref().is_ok_and(|&it| matches!(nodes.subtype(it), Ok(..0xFFFF)));
        nodes.walk(self.base.tex.list(NAMES.lists.insert_records)?).take_while(is_record).collect()
    }

    fn least_cost_of_plain_page(&self) -> Result<Option<i32>> {
        let tex = &self.base.tex;
        for name in ["pagefilstretch", "pagefillstretch", "pagefilllstretch", "insertpenalties"] {
            if tex.get::<i64>(name)? != 0 {
                return Ok(None);
            }
        }
        if self.insert_records()?.is_empty() { tex.number_of_page(NAMES.lists.least_cost) } else { Ok(None) }
    }

    fn fresh_totals(&self, _: &Frame, _: &[Item]) -> Result<Vec<(&'static str, Sp)>> {
        Ok(Vec::new())
    }

    fn set_tail(&self, tail: Node) -> Result<()> {
        self.base.tex.set_tail(self.base.nodes.wrap(tail)?)
    }
}
