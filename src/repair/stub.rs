//! The key `minlastline`: a new paragraph whose last line is too short is re-broken, if that cannot be seen.
//!
//! This comes before the plan and the page builder see the paragraph, so to both its new lines are simply its lines.

use super::ahead::rebreak;
use crate::engine::Engine;
use crate::engine::nodes::lines;
use crate::engine::paragraph::store::{self, Store};
use crate::error::Result;
use crate::layout::model::item::INFINITE;
use crate::record::outcome::Changed;
use crate::settings::Settings;

pub fn remove(engine: &Engine, settings: &Settings, store: &mut Store, id: u32) -> Result<Vec<Changed>> {
    if !has_stub(engine, store, id)? {
        return Ok(Vec::new());
    }
    engine.quietly(|| {
        // The last line takes a word from the one above, which moves no page break, or else it goes up into that.
        rebreak(engine, settings, store, id, |maker, choice| {
            [0, -1].into_iter().find_map(|step| maker.without_stub(choice, step).transpose()).transpose()
        })
    })
}

/// A last line that the author has begun by hand may be of any length, from now on too.
fn has_stub(engine: &Engine, store: &mut Store, id: u32) -> Result<bool> {
    let nodes = &engine.nodes;
    let Some(paragraph) = store.get_mut(id).filter(|it| it.may_have_stub()) else { return Ok(false) };
    let waiting = store::tagged_lines(nodes, engine.tex.contributions()?)?;
    let [.., above, last] = waiting[..] else { return Ok(false) };
    if last.tag + 1 != id + paragraph.lines {
        return Ok(false);
    }
    if lines::break_penalty(nodes, above.node)? <= -INFINITE {
        paragraph.least_end = 0;
    }
    Ok(paragraph.looks(nodes, &[last.node])?.has_stub)
}
