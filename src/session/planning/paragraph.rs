//! The plan's part in each new paragraph: its variants are noted, and one may be put in its place.

use super::Planner;
use crate::engine::breaker::Manner;
use crate::engine::page::Galley;
use crate::engine::paragraph::Paragraph;
use crate::error::Result;
use crate::layout::best::{self, Typesetter};
use crate::layout::cost;
use crate::layout::galley::{Block, Choice, Stage};
use crate::layout::item::{Item, Outline};
use crate::layout::style::Style;
use crate::plan::follow::Follower;
use crate::plan::record::{Note, Record};
use crate::plan::{Entry, Rebroken};
use crate::session::Session;
use crate::session::setter::{STEPS, Setter};
use std::hash::{Hash, Hasher};
use xxhash_rust::xxh3::Xxh3;

/// The most hyphens in a paragraph for which a variant without them is made.
const MOST_HYPHENS: usize = 8;

/// How a plan knows a paragraph.
#[derive(Clone, Copy)]
struct Key {
    /// A hash of its wording and parameters.
    wording: u64,
    /// A hash of all that decides how it can be broken.
    whole: u64,
}

impl Session {
    /// Notes a new paragraph's variants, and sets it as the plan says.
    pub(in crate::session) fn plan_paragraph(&mut self, id: u32) -> Result<()> {
        if !self.settings.is_planning() || self.engine.format.is_gathering()? {
            return Ok(());
        }
        if self.engine.hooks.should_remove()?.is_some() {
            return self
                .notices
                .warn(&self.engine, "No plan is made, because lwc.should_remove_widows decides page by page.");
        }
        if self.planner.is_none() {
            let follower = Follower::new(self.load_plan()?);
            self.planner = Some(Planner {
                follower,
                record: Record::default(),
                sheet: None,
                has_thawed: false,
                input: Xxh3::new(),
                fresh: 0,
                accepts_looseness: false,
            });
        }
        let galley = Galley::of_contributions(&self.engine, &self.store)?;
        let blocks = galley.blocks(&self.store);
        let own = blocks.iter().position(|block| block.items()[0].line().is_some_and(|line| line.paragraph == id));
        let Some(paragraph) = self.store.get(id) else { return Ok(()) };
        let (outlines, migrants) = own.map(|own| paragraph.style.take_apart(blocks[own].items())).unwrap_or_default();
        let (Key { wording, whole: key }, former) = self.key(paragraph, &galley, &outlines)?;
        let Some(place) = self.planner.as_mut().map(|planner| planner.follower.meet(former)) else { return Ok(()) };

        let follower = self.planner.as_ref().map(|planner| &planner.follower);
        let known = follower.and_then(|follower| follower.entry(place));
        // Out of step, a planned variant would loosen a paragraph for nothing.
        let chosen = known
            .and_then(|entry| entry.chosen.clone())
            .filter(|_| follower.is_some_and(|it| it.goal(self.settings.book.freeze).is_some()));
        let is_current = follower.is_some_and(|it| !it.plan.is_outdated());
        let mut setter = Setter::new(self, Manner::Best)?;
        let variants = match known {
            Some(entry) if is_current && !setter.has_hook() => entry.variants.clone(),
            _ => {
                setter.survey(&galley, &blocks, |it| it.id == id)?;
                variants(&mut setter, blocks.clone())?
            }
        };
        // A user's cost function is part of the input, and only its results show it.
        let prices: Vec<u64> =
            variants.iter().filter(|_| setter.has_hook()).map(|(it, _)| it.price.to_bits()).collect();
        let (entry, style) = (Entry { key, variants, chosen: None }, paragraph.style.clone());
        let accepts = setter.accepts_looseness(paragraph);
        drop(setter);
        if let Some(Planner { record, input, fresh, accepts_looseness, .. }) = &mut self.planner {
            *accepts_looseness |= accepts;
            *fresh += usize::from(!place.is_same);
            (wording, prices).hash(input);
            record.notes.insert(
                id,
                Note { index: record.notes.len(), entry, place, style, outlines, migrants, is_returned: false },
            );
        }
        chosen.map_or(Ok(()), |chosen| self.set_as_planned(id, &chosen))
    }

    /// A paragraph's fingerprint, and the key by which the old plan knows it if it does.
    fn key(&self, paragraph: &Paragraph, galley: &Galley, outlines: &[Outline]) -> Result<(Key, u64)> {
        let hash = |style: &Style| -> Result<Key> {
            let (mut wording, mut details) = (Xxh3::new(), Xxh3::new());
            (&paragraph.parameters, style, paragraph.exemption).hash(&mut wording);
            for (item, piece) in galley.reading.items.iter().zip(&galley.reading.pieces) {
                if let (Item::Slug(_), Some(line)) = (item, piece.node) {
                    crate::engine::lines::hash(&self.engine.nodes, line, &mut wording, &mut details)?;
                }
            }
            (wording.finish(), outlines).hash(&mut details);
            Ok(Key { wording: wording.finish(), whole: details.finish() })
        };
        let key = hash(&paragraph.style)?;
        let follower = self.planner.as_ref().map(|planner| &planner.follower);
        if let Some(follower) = follower.filter(|it| it.plan.is_outdated() && !it.plan.paragraphs.is_empty()) {
            for style in paragraph.style.with_penalties(self.penalties.preset() as i32) {
                let former = hash(&style)?.whole;
                if follower.knows(former) {
                    return Ok((key, former));
                }
            }
        }
        Ok((key, key.whole))
    }

    fn set_as_planned(&mut self, id: u32, chosen: &Rebroken) -> Result<()> {
        let galley = Galley::of_page(&self.engine, &self.store)?;
        let mut blocks = galley.blocks(&self.store);
        let mut setter = Setter::new(self, Manner::Best)?;
        setter.survey(&galley, &blocks, |it| it.id == id && galley.is_understood)?;
        let Some(choice) = setter.candidates.keys().next().map(|&block| Choice { block, variant: 1 }) else {
            return Ok(());
        };
        let Some(variant) = setter.repeat(choice, &chosen.breaks, chosen.published, chosen.price)? else {
            return Ok(());
        };
        blocks[choice.block].add(variant);
        if best::advance(&mut blocks, choice, &mut setter)? == Stage::Ready {
            let settings = setter.take(&[choice]);
            drop(setter);
            let (_, changes) = self.splice(&galley, &blocks, settings, None, 0)?;
            changes.into_iter().for_each(|changed| self.publish_planned(changed));
        }
        Ok(())
    }
}

/// The variants of the setter's one candidate that a plan may choose from: those that could be worth a fault.
fn variants(setter: &mut Setter, mut blocks: Vec<Block>) -> Result<Vec<(Rebroken, Vec<Outline>)>> {
    let Some((&block, candidate)) = setter.candidates.first_key_value() else { return Ok(Vec::new()) };
    let style = candidate.paragraph.style.clone();
    let dearest = cost::WIDOW * cost::zeal(setter.accepts_looseness(candidate.paragraph));
    setter.guess(&mut blocks, &STEPS)?;
    for variant in 1..blocks[block].variants.len() {
        if blocks[block].variants[variant].cost <= dearest {
            best::advance(&mut blocks, Choice { block, variant }, setter)?;
        }
    }
    let natural = blocks[block].variants[0].clone();
    for line in natural.lines().filter(|line| line.hyphen && line.guard.hyphen).take(MOST_HYPHENS) {
        let mut from = Choice { block, variant: 0 };
        let is_free = |block: &Block| {
            let mut others = block.variants.iter().filter(|it| it.stage == Stage::Broken && it.length() == line.of);
            others.any(|it| it.lines().any(|other| other.number == line.number && !other.hyphen))
        };
        while !is_free(&blocks[block]) {
            let new = Choice { block, variant: blocks[block].variants.len() };
            let Some(variant) = setter.dehyphenate(from, line.number, new)? else { break };
            blocks[block].add(variant);
            from = new;
        }
    }
    let choices: Vec<Choice> = (1..blocks[block].variants.len()).map(|variant| Choice { block, variant }).collect();
    let made = setter.take(&choices).into_iter().filter(|(.., it)| it.price <= dearest);
    Ok(made.map(|(_, setting, it)| (it, style.take_apart(&setting.reading.items).0)).collect())
}
