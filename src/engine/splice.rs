//! Puts new settings in the place of old lines. All that can fail is done before the first change.

use super::Engine;
use super::list::List;
use super::nodes::{Node, subtype};
use super::page::{Galley, Home, Steering};
use super::read::Piece;
use super::setting::{Setting, set_interline};
use crate::error::{Error, Result};
use crate::layout::galley::{Block, Choice, Place, compose};
use crate::layout::item::{Glue, INFINITE, Interline, Item, Slug, Sp};
use mlua::ObjectLike;
use std::collections::HashSet;

/// A break that TeX must be made to take, after a kern of `pad`.
#[derive(Clone, Copy, Debug)]
pub struct Force {
    pub place: Place,
    pub pad: Option<Sp>,
}

enum Seam {
    Top(Glue),
    Between(Interline),
}

/// A change that has been worked out and checked. Dropping it leaves the galley as it was.
pub struct Splice<'a> {
    galley: &'a Galley,
    order: Vec<Node>,
    old: Vec<Node>,
    new: Vec<List>,
    seams: Vec<(Node, Seam)>,
    /// The depth of the galley's last box, before and after.
    last_depth: Option<(Sp, Sp)>,
    steering: Option<Steering>,
}

impl<'a> Splice<'a> {
    pub fn prepare(
        engine: &Engine,
        galley: &'a Galley,
        blocks: &[Block],
        settings: Vec<(Choice, Setting)>,
        force: Option<Force>,
    ) -> Result<Self> {
        let nodes = &engine.nodes;
        let mut splice =
            Self { galley, order: vec![], old: vec![], new: vec![], seams: vec![], last_depth: None, steering: None };
        let choices: Vec<Choice> = settings.iter().map(|(choice, _)| *choice).collect();
        let pieces = splice.pieces(blocks, &settings);

        // The depth of the last box so far, and whether that box is new.
        let mut above: Option<(Sp, bool)> = None;
        for ((place, item), piece) in compose(blocks, &choices).zip(pieces).skip(galley.settled()) {
            if let Some(force) = force.filter(|force| force.place == place) {
                splice.steer(engine, force, item)?;
            }
            splice.order.extend(piece.nodes());
            let Item::Slug(Slug { height, depth, leading, role }) = item else { continue };
            let is_new = place.choice.variant > 0;
            match (piece.glue, above, leading) {
                (Some(glue), None, _) if is_new && subtype::TOP_SKIPS.contains(&nodes.subtype(glue)?) => {
                    splice.seams.push((glue, Seam::Top(galley.frame.top_glue(*height))));
                }
                (Some(glue), Some((depth, was_new)), Some(leading))
                    if (is_new && place.item == 0) || (was_new && !is_new) =>
                {
                    splice.seams.push((glue, Seam::Between(leading.between(depth, *height))));
                }
                _ => {}
            }
            above = if role.sets_prev_depth() { Some((*depth, is_new)) } else { above.or(Some((0, false))) };
        }
        let old_depth = galley.reading.items.iter().rev().find_map(|item| match item {
            Item::Slug(slug) if slug.role.sets_prev_depth() => Some(slug.depth),
            _ => None,
        });
        splice.last_depth = old_depth.zip(above.filter(|&(_, is_new)| is_new).map(|(depth, _)| depth));
        splice.new.extend(settings.into_iter().map(|(_, setting)| setting.list));
        splice.check(engine)?;
        Ok(splice)
    }

    /// The nodes behind each item of the changed galley. A new first line keeps the glue node of the old.
    fn pieces(&mut self, blocks: &[Block], settings: &[(Choice, Setting)]) -> Vec<Piece> {
        let mut pieces = Vec::new();
        let mut rest = self.galley.reading.pieces.as_slice();
        for (index, block) in blocks.iter().enumerate() {
            let old;
            (old, rest) = rest.split_at(block.items().len());
            let Some((_, setting)) = settings.iter().find(|(choice, _)| choice.block == index) else {
                pieces.extend(old);
                continue;
            };
            let new = &setting.reading.pieces;
            pieces.push(Piece { glue: old[0].glue, ..new[0] });
            pieces.extend(&new[1..]);
            let is_carried = |node: &Node| new.iter().flat_map(|piece| piece.nodes()).any(|it| it == *node);
            let replaced = old[0].node.into_iter().chain(old[1..].iter().flat_map(|piece| piece.nodes()));
            self.old.extend(replaced.filter(|node| !is_carried(node)).chain(setting.spare.iter().copied()));
        }
        pieces
    }

    fn steer(&mut self, engine: &Engine, force: Force, item: &Item) -> Result<()> {
        let nodes = &engine.nodes;
        let mut add = |node| {
            self.new.push(List::adopt(nodes, node));
            self.order.push(node);
            node
        };
        let pad = force.pad.map(|_| nodes.create("kern").map(&mut add)).transpose()?;
        if let Some((pad, width)) = pad.zip(force.pad) {
            nodes.set_kern(pad, width)?;
        }
        let penalty = add(nodes.new_penalty(-INFINITE)?);
        self.steering = Some(Steering { penalty, pad, at_penalty: matches!(item, Item::Penalty(_)) });
        Ok(())
    }

    /// Every node, old or new, is either placed or dropped, and only once.
    fn check(&self, engine: &Engine) -> Result<()> {
        let pieces = &self.galley.reading.pieces[self.galley.settled()..];
        let mut waiting: HashSet<Node> = pieces.iter().flat_map(|piece| piece.nodes()).collect();
        for list in &self.new {
            for node in engine.nodes.walk(Some(list.head())) {
                waiting.insert(node?);
            }
        }
        let whole = self.order.iter().chain(&self.old).all(|node| waiting.remove(node)) && waiting.is_empty();
        if whole { Ok(()) } else { Err(Error::Check("the repair would lose or repeat a node")) }
    }

    pub fn commit(self, engine: &Engine) -> Result<Option<Steering>> {
        let nodes = &engine.nodes;
        self.galley.take_back(engine)?;
        for list in self.new {
            list.release();
        }
        self.galley.install(engine, &self.order)?;
        for (node, seam) in self.seams {
            match seam {
                Seam::Top(glue) => nodes.set_glue(node, glue)?,
                Seam::Between(interline) => set_interline(nodes, node, interline)?,
            }
        }
        if let (Home::Page(_), None, Some((old, new))) = (self.galley.home, self.galley.reading.rest, self.last_depth) {
            let nest = engine.tex.nest(0)?;
            if nest.get::<Sp>("prevdepth")? == old {
                nest.set("prevdepth", new)?;
            }
        }
        self.old.into_iter().try_for_each(|node| nodes.free(node))?;
        Ok(self.steering)
    }
}
