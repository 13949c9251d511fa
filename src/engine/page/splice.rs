//! Puts variants in the place of old lines. All is checked before the first change, and a failure after it
//! puts the old lines back.

use super::steering::{self, Steering};
use super::{Galley, Home};
use crate::engine::Engine;
use crate::engine::nodes::list::List;
use crate::engine::nodes::{Node, Nodes};
use crate::engine::paragraph::read::Piece;
use crate::engine::paragraph::variant::{VariantNodes, interline_subtype};
use crate::error::{Error, Result};
use crate::host;
use crate::layout::model::galley::{Block, Choice, compose};
use crate::layout::model::item::{Glue, INFINITE, Item, Slug, Sp};
use crate::layout::strategy::baseline::Force;

/// A change to the glue above a box.
struct Seam {
    node: Node,
    old: SeamGlue,
    new: SeamGlue,
}

#[derive(Clone, Copy)]
struct SeamGlue {
    subtype: u32,
    glue: Glue,
}

impl Seam {
    fn new(nodes: &Nodes, node: Node, subtype: u32, glue: Glue) -> Result<Self> {
        let old = SeamGlue { subtype: nodes.subtype(node)?, glue: nodes.glue(node)? };
        Ok(Self { node, old, new: SeamGlue { subtype, glue } })
    }

    fn set(&self, nodes: &Nodes, SeamGlue { subtype, glue }: SeamGlue) -> Result<()> {
        nodes.set_subtype(self.node, subtype)?;
        nodes.set_glue(self.node, glue)
    }
}

/// The box from whose depth the next one's glue is reckoned.
#[derive(Clone, Copy, Default)]
struct LastBox {
    depth: Sp,
    is_new: bool,
}

/// A change that has been worked out and checked. Dropping it leaves the galley as it was.
pub struct Splice<'a> {
    galley: &'a Galley,
    order: Vec<Node>,
    old: Vec<Node>,
    new: Vec<List>,
    /// Every node of those lists.
    new_nodes: Vec<Node>,
    seams: Vec<Seam>,
    /// The depth of the galley's last box, if that is a new line.
    new_depth: Option<Sp>,
    steering: Option<Steering>,
}

impl<'a> Splice<'a> {
    pub fn prepare(
        engine: &Engine,
        galley: &'a Galley,
        blocks: &[Block],
        variants: Vec<(Choice, VariantNodes)>,
        force: Option<Force>,
    ) -> Result<Self> {
        let nodes = &engine.nodes;
        let mut splice = Self {
            galley,
            order: vec![],
            old: vec![],
            new: vec![],
            new_nodes: vec![],
            seams: vec![],
            new_depth: None,
            steering: None,
        };
        let choices: Vec<Choice> = variants.iter().map(|(choice, _)| *choice).collect();
        let pieces = splice.pieces(blocks, &variants);

        let mut above: Option<LastBox> = None;
        for ((position, item), piece) in compose(blocks, &choices).zip(pieces).skip(galley.fixed_items()) {
            if let Some(force) = force
                && force.position == position
            {
                splice.steer(engine, force, item)?;
            }
            splice.order.extend(piece.nodes());
            let Item::Slug(Slug { height, depth, leading, role, .. }) = item else { continue };
            let is_new = position.choice.variant > 0;
            match (piece.glue, above, leading) {
                (Some(glue), None, _) if is_new && nodes.skips.is_top(nodes.subtype(glue)?) => {
                    splice.seams.push(Seam::new(nodes, glue, nodes.subtype(glue)?, galley.frame.top_glue(*height))?);
                }
                (Some(glue), Some(above), Some(leading))
                    if (is_new && position.item == 0) || (above.is_new && !is_new) =>
                {
                    let interline = leading.between(above.depth, *height);
                    splice.seams.push(Seam::new(nodes, glue, interline_subtype(interline), interline.glue())?);
                }
                _ => {}
            }
            if role.sets_prev_depth() {
                above = Some(LastBox { depth: *depth, is_new });
            } else {
                above.get_or_insert_default();
            }
        }
        splice.new_depth = above.filter(|last| last.is_new).map(|last| last.depth);
        splice.new.extend(variants.into_iter().map(|(_, variant)| variant.list));
        splice.new_nodes = splice.new.iter().flat_map(|list| nodes.walk(Some(list.head()))).collect::<Result<_>>()?;
        engine.sabotage.at("check")?;
        splice.check()?;
        galley.rehearse(engine)?;
        Ok(splice)
    }

    /// The nodes behind each item of the changed galley. A new first line keeps the glue node of the old.
    fn pieces(&mut self, blocks: &[Block], variants: &[(Choice, VariantNodes)]) -> Vec<Piece> {
        let mut pieces = Vec::new();
        let mut rest = self.galley.reading.pieces.as_slice();
        for (index, block) in blocks.iter().enumerate() {
            let old;
            (old, rest) = rest.split_at(block.items().len());
            let Some((_, variant)) = variants.iter().find(|(choice, _)| choice.block == index) else {
                pieces.extend(old);
                continue;
            };
            let new = &variant.reading.pieces;
            pieces.push(Piece { glue: old[0].glue, ..new[0] });
            pieces.extend(&new[1..]);
            let is_carried = |node: &Node| new.iter().flat_map(|piece| piece.nodes()).any(|it| it == *node);
            let replaced = old[0].node.into_iter().chain(old[1..].iter().flat_map(|piece| piece.nodes()));
            self.old.extend(replaced.filter(|node| !is_carried(node)).chain(variant.spare.iter().copied()));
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
            nodes.set_tag(pad, steering::PAD)?;
        }
        let penalty = add(nodes.new_penalty(-INFINITE)?);
        self.steering = Some(Steering { penalty, pad, at_penalty: matches!(item, Item::Penalty(_)) });
        Ok(())
    }

    /// Every node, old or new, is either placed or dropped, and only once.
    fn check(&self) -> Result<()> {
        let nodes = self.galley.nodes();
        // Those above the first change and below the last are in their places.
        let above = nodes.iter().zip(&self.order).take_while(|(old, new)| old == new).count();
        let (nodes, order) = (&nodes[above..], &self.order[above..]);
        let below = nodes.iter().rev().zip(order.iter().rev()).take_while(|(old, new)| old == new).count();
        let (nodes, order) = (&nodes[..nodes.len() - below], &order[..order.len() - below]);

        let mut present = [nodes, &self.new_nodes].concat();
        let mut settled = [order, &self.old].concat();
        present.sort_unstable();
        present.dedup();
        settled.sort_unstable();
        let whole = present == settled;
        if whole { Ok(()) } else { Err(Error::Check("the repair would lose or repeat a node")) }
    }

    /// Makes the change, on a page whose goal is raised by `loan`.
    pub fn commit(mut self, engine: &Engine, loan: Sp) -> Result<Option<Steering>> {
        let nodes = &engine.nodes;
        engine.sabotage.at("splice")?;
        let prev_depth = engine.tex.prev_depth(0)?;
        self.galley.take_back(engine)?;
        // The lists are about to be taken apart, so from here on their nodes are freed one by one.
        for list in self.new.drain(..) {
            list.release();
        }
        let place = || {
            self.galley.install(engine, &self.order)?;
            self.seams.iter().try_for_each(|seam| seam.set(nodes, seam.new))?;
            engine.sabotage.at("commit")?;
            self.adjust_page(engine, loan)
        };
        let put_back = || {
            self.galley.install(engine, &self.galley.nodes())?;
            // What could not be changed has no need to be changed back.
            let _ = self.seams.iter().try_for_each(|seam| seam.set(nodes, seam.old));
            let _ = engine.tex.set_prev_depth(0, prev_depth);
            if loan > 0 {
                let _ = self.galley.lend(engine, 0);
            }
            self.new_nodes.iter().for_each(|&node| nodes.discard(node));
            Ok(())
        };
        host::or_rescue(place, put_back)?;
        self.old.into_iter().for_each(|node| nodes.discard(node));
        Ok(self.steering)
    }

    /// Tells TeX of the loan, and of the depth from which to reckon the next box's glue.
    fn adjust_page(&self, engine: &Engine, loan: Sp) -> Result<()> {
        if loan > 0 {
            self.galley.lend(engine, loan)?;
        }
        let is_at_end = matches!(self.galley.home, Home::Page(_)) && self.galley.reading.rest.is_none();
        // A macro may have set `\prevdepth` since the last box, and then its value stands.
        if let Some(depth) = self.new_depth
            && is_at_end
            && Some(engine.tex.prev_depth(0)?) == self.galley.last_box().map(|last| last.depth)
        {
            engine.tex.set_prev_depth(0, depth)?;
        }
        Ok(())
    }
}
