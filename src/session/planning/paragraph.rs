//! The plan's part in each new paragraph: its variants are noted, and one may be put in its place.

use super::Planner;
use crate::engine::breaker::Manner;
use crate::engine::page::Galley;
use crate::engine::paragraph::Paragraph;
use crate::engine::paragraph::Rebroken;
use crate::error::Result;
use crate::layout::best::{self, MakeVariants};
use crate::layout::cost;
use crate::layout::galley::{Block, Choice, Stage};
use crate::layout::item::{Item, Outline};
use crate::layout::style::{Parts, Style};
use crate::plan::book::{Book, BookParagraph};
use crate::plan::follow::Follower;
use crate::plan::{Entry, StoredVariant};
use crate::session::Session;
use crate::session::maker::{STEPS, VariantMaker};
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
                record: Book::default(),
                filled: None,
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
        let Parts { outlines, migrants } =
            own.map(|own| paragraph.style.take_apart(blocks[own].items())).unwrap_or_default();
        let (Key { wording, whole: key }, former) = self.key(paragraph, &galley, &outlines)?;
        let Some(matched) = self.planner.as_mut().map(|planner| planner.follower.meet(former)) else { return Ok(()) };

        let follower = self.planner.as_ref().map(|planner| &planner.follower);
        let known = follower.and_then(|follower| follower.entry(matched));
        // Out of step, a planned variant would loosen a paragraph for nothing.
        let chosen = known
            .and_then(|entry| entry.chosen.clone())
            .filter(|_| follower.is_some_and(|it| it.goal(self.settings.book.freeze).is_some()));
        let is_current = follower.is_some_and(|it| !it.plan.is_outdated());
        let mut maker = VariantMaker::new(self, Manner::Best)?;
        let variants = match known {
            Some(entry) if is_current && !maker.has_hook() => entry.variants.clone(),
            _ => {
                maker.survey(&galley, &blocks, |it| it.id == id)?;
                variants(&mut maker, blocks.clone())?
            }
        };
        // A user's cost function is part of the input, and only its results show it.
        let prices: Vec<u64> =
            variants.iter().filter(|_| maker.has_hook()).map(|it| it.rebroken.price.to_bits()).collect();
        let (entry, style) = (Entry { key, variants, chosen: None }, paragraph.style.clone());
        let accepts = maker.accepts_looseness(paragraph);
        drop(maker);
        if let Some(Planner { record, input, fresh, accepts_looseness, .. }) = &mut self.planner {
            *accepts_looseness |= accepts;
            *fresh += usize::from(!matched.is_same);
            (wording, prices).hash(input);
            record.notes.insert(
                id,
                BookParagraph {
                    index: record.notes.len(),
                    entry,
                    matched,
                    style,
                    outlines,
                    migrants,
                    is_returned: false,
                },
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
        let mut maker = VariantMaker::new(self, Manner::Best)?;
        maker.survey(&galley, &blocks, |it| it.id == id && galley.is_understood)?;
        let Some(choice) = maker.candidates.keys().next().map(|&block| Choice { block, variant: 1 }) else {
            return Ok(());
        };
        let Some(variant) = maker.repeat(choice, &chosen.breaks, chosen.published, chosen.price)? else {
            return Ok(());
        };
        blocks[choice.block].add(variant);
        if best::advance(&mut blocks, choice, &mut maker)? == Stage::Ready {
            let settings = maker.take(&[choice]);
            drop(maker);
            let (_, changes) = self.splice(&galley, &blocks, settings, None, 0)?;
            changes.into_iter().for_each(|changed| self.publish_planned(changed));
        }
        Ok(())
    }
}

/// The variants of the setter's one candidate that a plan may choose from: those that could be worth a fault.
fn variants(maker: &mut VariantMaker, mut blocks: Vec<Block>) -> Result<Vec<StoredVariant>> {
    let Some((&block, candidate)) = maker.candidates.first_key_value() else { return Ok(Vec::new()) };
    let style = candidate.paragraph.style.clone();
    let dearest = cost::WIDOW * cost::zeal(maker.accepts_looseness(candidate.paragraph));
    maker.guess(&mut blocks, &STEPS)?;
    for variant in 1..blocks[block].variants.len() {
        if blocks[block].variants[variant].cost <= dearest {
            best::advance(&mut blocks, Choice { block, variant }, maker)?;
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
            let Some(variant) = maker.dehyphenate(from, line.number, new)? else { break };
            blocks[block].add(variant);
            from = new;
        }
    }
    let choices: Vec<Choice> = (1..blocks[block].variants.len()).map(|variant| Choice { block, variant }).collect();
    let made = maker.take(&choices).into_iter().filter(|(.., it)| it.price <= dearest);
    Ok(made
        .map(|(_, setting, it)| StoredVariant {
            rebroken: it,
            outlines: style.take_apart(&setting.reading.items).outlines,
        })
        .collect())
}
