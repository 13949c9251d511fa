//! Hands what a returned paragraph's lines carry to the lines of a variant.
//! layout/model/cargo.rs decides where it goes.

use super::Paragraph;
use super::read::{Piece, Reading};
use super::variant::{VariantNodes, set_interline};
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::model::cargo::Cargo;
use crate::layout::model::item::{Item, Slug};

impl VariantNodes {
    /// Puts the page's own `carried` material in the place of what migrated out of the new lines, if it can go there.
    /// The old nodes stay where they are until the splice.
    pub fn load(
        mut self,
        engine: &Engine,
        paragraph: &Paragraph,
        cargo: &Cargo,
        mut carried: impl Iterator<Item = (Item, Piece)>,
    ) -> Result<Option<Self>> {
        let own = paragraph.style.take_apart(&self.reading.items).outlines;
        let Some(outlines) = cargo.onto(&own) else { return Ok(None) };
        let Reading { items, pieces, .. } = std::mem::take(&mut self.reading);
        let mut old = items.into_iter().zip(pieces).peekable();
        let mut new = Vec::new();
        let mut above = None;
        for (own, outline) in own.iter().zip(&outlines) {
            let Some((Item::Slug(slug), piece @ Piece { node: Some(line), .. })) = old.next() else { return Ok(None) };
            let depth = outline.depth.into();
            engine.nodes.set_size(line, engine.nodes.width(line)?, slug.height, depth)?;
            let has_new_depth = depth != slug.depth;
            if let (Some(above), Some(glue), Some(leading)) = (above, piece.glue, &slug.leading) {
                set_interline(&engine.nodes, glue, leading.between(above, slug.height))?;
            }
            above = has_new_depth.then_some(depth);
            new.push((Item::Slug(Slug { depth, ..slug }), piece));
            self.spare.extend(old.by_ref().take(own.followers.into()).flat_map(|(_, piece)| piece.nodes()));
            new.extend(carried.by_ref().take(outline.followers.into()));
            new.extend(old.next_if(|(item, _)| item.line().is_none()));
        }
        (self.reading.items, self.reading.pieces) = new.into_iter().unzip();
        Ok(Some(self))
    }
}
