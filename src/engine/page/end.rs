//! A short cut past the reading of a whole page: only its last lines are read, and TeX's own sums stand for the rest.
//!
//! The result has no nodes, so it can be judged but never changed.

use super::{LOOKAHEAD, line_distance, witness};
use crate::engine::Engine;
use crate::engine::nodes::{Kind, Node, Nodes};
use crate::engine::paragraph::read::{Owner, Reader};
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::layout::model::builder::{Builder, Frame, Side};
use crate::layout::model::item::{Glue, Item, Role, Slug, Sp};

/// It begins so many lines above the foot. TeX may end the page a line or two early, and the rules look at up to four
/// above a break.
const LINES: Sp = 6;

/// The last lines of the current page, and what is about to be added to it.
pub struct PageEnd {
    pub items: Vec<Item>,
    /// Its `opening` is all that stands above them.
    pub frame: Frame,
    /// The least that a break on the page so far has cost TeX.
    pub least_cost: i32,
}

impl PageEnd {
    /// There is one if the page has its usual goal, text of one leading, and no notes, floats or fills.
    pub fn read(engine: &Engine, store: &Store) -> Result<Option<Self>> {
        let Engine { tex, nodes, .. } = engine;
        let Some(least_cost) = engine.dialect.least_cost_of_plain_page()? else { return Ok(None) };
        let (Some(line), Some(head)) = (store.only_leading(), tex.list(nodes.names.lists.page)?) else {
            return Ok(None);
        };
        let (goal, total): (Sp, Sp) = (tex.get("pagegoal")?, tex.get("pagetotal")?);
        if goal != tex.get::<Sp>("vsize")? {
            return Ok(None);
        }
        let Some(start) = box_from_last(nodes, head, (LINES - (goal - total) / line).max(1))? else { return Ok(None) };

        let mut reader = Reader::new(engine, Owner::Tagged(store))?;
        reader.read(Some(start), Sp::MAX)?;
        let on_page = reader.count();
        reader.read(tex.contributions()?, goal / 4 + LOOKAHEAD)?;
        let reading = witness::with_bonds(engine, store, reader.finish());
        if reading.rest.is_some() || line_distance(&reading.items) != line {
            return Ok(None);
        }

        let side = Side::of(engine.format.page_number()?);
        let mut frame = Frame { goal, max_depth: tex.get("maxdepth")?, line, side, ..Frame::default() };
        let built = Builder::after(&reading.items[..on_page], &frame);
        frame.opening = Glue {
            width: total - built.total,
            stretch: tex.get::<Sp>("pagestretch")? - built.stretch,
            shrink: tex.get::<Sp>("pageshrink")? - built.shrink,
            ..Glue::default()
        };
        Ok(Some(Self { items: reading.items, frame, least_cost }))
    }
}

/// The horizontal box that is so many from the end of a list, counted from 1.
fn box_from_last(nodes: &Nodes, head: Node, mut count: Sp) -> Result<Option<Node>> {
    for node in nodes.walk_back(nodes.slide(head)?) {
        let node = node?;
        if node == head {
            break;
        }
        count -= Sp::from(nodes.kind(node)? == Kind::Hlist);
        if count == 0 {
            return Ok(Some(node));
        }
    }
    Ok(None)
}

/// The current page's first box, without its size, if that is a line of text.
pub fn first_line(engine: &Engine, store: &Store) -> Result<Option<Item>> {
    let nodes = &engine.nodes;
    for node in nodes.walk(engine.tex.list(nodes.names.lists.page)?) {
        let node = node?;
        if matches!(nodes.kind(node)?, Kind::Hlist | Kind::Vlist | Kind::Rule) {
            let line = nodes.tag(node)?.and_then(|tag| store.find(tag)).map(|(it, number)| it.line(number, false));
            return Ok(line.map(|line| Item::Slug(Slug::new(0, 0, None, Role::Text(line)))));
        }
    }
    Ok(None)
}
