//! The key `minlastline`: a new paragraph whose last line is too short is re-broken, if that cannot be seen.
//!
//! This comes before the plan and the page builder see the paragraph, so to both its new lines are simply its lines.

use super::Tools;
use super::maker::VariantMaker;
use super::settle::{self, Edit};
use crate::engine::Engine;
use crate::engine::breaker::Manner;
use crate::engine::lines;
use crate::engine::page::{self, Galley};
use crate::engine::store::{self, Store};
use crate::error::Result;
use crate::layout::best;
use crate::layout::galley::{Choice, Stage};
use crate::layout::item::INFINITE;
use crate::record::outcome::Changed;
use crate::settings::Settings;

pub fn remove(engine: &Engine, settings: &Settings, store: &mut Store, id: u32) -> Result<Vec<Changed>> {
    if !has_stub(engine, store, id)? {
        return Ok(Vec::new());
    }
    engine.quietly(|| {
        let galley = Galley::of_page(engine, store)?;
        let mut blocks = galley.blocks(store);
        let mut maker = VariantMaker::new(Tools { engine, settings, store }, Manner::Best)?;
        maker.survey(&galley, &blocks, |it| it.id == id && galley.is_understood)?;
        let Some(&block) = maker.candidates().keys().next() else { return Ok(Vec::new()) };
        let choice = Choice { block, variant: 1 };
        // The last line takes a word from the one above, which moves no page break, or else it goes up into that.
        let variant = [0, -1].into_iter().find_map(|step| maker.without_stub(choice, step).transpose());
        let Some(variant) = variant.transpose()? else { return Ok(Vec::new()) };
        blocks[block].add(variant);
        if best::advance(&mut blocks, choice, &mut maker)? != Stage::Ready {
            return Ok(Vec::new());
        }
        let edit = Edit { chosen: maker.take(&[choice]), ..Edit::default() };
        drop(maker);
        settle::splice(engine, store, &galley, &blocks, edit).map(|(_, changes)| changes)
    })
}

/// A last line that the author has begun by hand may be of any length, from now on too.
fn has_stub(engine: &Engine, store: &mut Store, id: u32) -> Result<bool> {
    let nodes = &engine.nodes;
    let Some(paragraph) = store.get_mut(id).filter(|it| it.least_end > 0 && it.lines > 1) else { return Ok(false) };
    let waiting = store::tagged_lines(nodes, page::contributions(engine)?)?;
    let [.., above, last] = waiting[..] else { return Ok(false) };
    if last.tag + 1 != id + paragraph.lines {
        return Ok(false);
    }
    if lines::break_penalty(nodes, above.node)? <= -INFINITE {
        paragraph.least_end = 0;
    }
    paragraph.is_stub(nodes, last.node)
}
