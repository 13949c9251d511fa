//! Takes a repair back when the output routine has joined the text across its break.

use super::apply::{self, Edit};
use super::maker::VariantMaker;
use super::tools::Tools;
use crate::engine::Engine;
use crate::engine::page::{Galley, steering};
use crate::engine::paragraph::Rebroken;
use crate::engine::paragraph::breaker::{self, Manner};
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::layout::model::galley::{Choice, Readiness};
use crate::layout::model::item::{Item, Line};
use crate::layout::strategy::aim;
use crate::record::outcome::{Changed, Outcome};
use crate::settings::Settings;
use std::collections::BTreeMap;

/// What was done for one break.
pub struct Undo {
    /// The last line above it.
    pub line: Line,
    /// How each changed paragraph was broken before, if not as TeX had it.
    earlier: BTreeMap<u32, Option<Rebroken>>,
}

impl Undo {
    /// `None` if there is nothing to take back.
    pub fn new(outcome: &Outcome, has_pad: bool) -> Option<Self> {
        let earlier: BTreeMap<_, _> =
            outcome.changes.iter().rev().map(|it| (it.paragraph, it.earlier.clone())).collect();
        let line = outcome.ending.tail.line?;
        (has_pad || !earlier.is_empty()).then_some(Self { line, earlier })
    }

    /// Whether the galley has the line, and nothing forces a break after it. An output routine that only wants
    /// another look at a page returns it with a forced break, and counts on its height.
    pub fn is_due(&self, galley: &Galley) -> bool {
        let is_line = |item: &Item| item.line().is_some_and(|line| line.tag() == self.line.tag());
        let Some(at) = galley.reading.items.iter().position(is_line) else { return false };
        let mut below = galley.reading.items[at + 1..].iter().take_while(|item| item.line().is_none());
        !below.any(Item::forces_break)
    }

    /// Gives the paragraphs their earlier lines where that can be done safely, and returns those changes.
    pub fn carry_out(
        &self,
        engine: &Engine,
        settings: &Settings,
        store: &mut Store,
        read: impl Fn(&Store) -> Result<Galley>,
    ) -> Result<Vec<Changed>> {
        steering::close_pads(&engine.nodes, &read(store)?)?;
        for &id in self.earlier.keys() {
            store.mark_returned(id);
        }
        let galley = read(store)?;
        let mut blocks = galley.blocks(store);
        let mut maker = VariantMaker::new(Tools { engine, settings, store }, Manner::Best)?;
        maker.survey(&galley, &blocks, |paragraph| self.earlier.contains_key(&paragraph.id))?;
        maker.shed_seam(&self.line)?;

        let mut choices = Vec::new();
        for (block, paragraph) in Vec::from_iter(maker.candidates().iter().map(|(&block, it)| (block, it.paragraph))) {
            let rebroken = match &self.earlier[&paragraph.id] {
                Some(rebroken) => rebroken.clone(),
                None => Rebroken { breaks: breaker::natural(engine, paragraph)?.breaks.clone(), ..Rebroken::default() },
            };
            let choice = Choice { block, variant: 1 };
            let Some(variant) = maker.repeat(choice, &rebroken)? else { continue };
            blocks[block].add(variant);
            if aim::advance(&mut blocks, choice, &mut maker)? == Readiness::Ready {
                choices.push(choice);
            }
        }
        if choices.is_empty() {
            return Ok(Vec::new());
        }
        let edit = Edit { chosen: maker.take(&choices), ..Edit::default() };
        drop(maker);
        let (_, restored) = apply::splice(engine, store, &galley, &blocks, edit)?;
        for Changed { paragraph: id, .. } in &restored {
            if let Some(paragraph) = store.get_mut(*id) {
                paragraph.rebroken.clone_from(&self.earlier[id]);
            }
        }
        Ok(restored)
    }
}
