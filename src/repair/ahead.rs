//! The plan's part in each new paragraph: its variants are noted, and one may be put in its place ahead of any fault.

use super::apply::{self, Edit};
use super::maker::VariantMaker;
use super::tools::Tools;
use super::{estimates, seams};
use crate::engine::Engine;
use crate::engine::page::Galley;
use crate::engine::paragraph::Rebroken;
use crate::engine::paragraph::breaker::Manner;
use crate::engine::paragraph::sketch::Sketch;
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::host::{self, Lifetime};
use crate::layout::model::galley::{Block, Choice, Readiness, Variant};
use crate::layout::model::item::Line;
use crate::layout::rules::fault::Fault;
use crate::layout::rules::prices::PRICES;
use crate::layout::strategy::aim::{self, MakeVariants};
use crate::plan::format::StoredVariants;
use crate::plan::format::key::Fingerprint;
use crate::plan::planner::{Planner, Variants};
use crate::plan::planning::Planning;
use crate::record::outcome::Changed;
use crate::settings::Settings;
use crate::settings::commands::Commands;
use crate::settings::strategy::Strategy;

/// The most hyphens in a paragraph for which a variant without them is made.
const MOST_HYPHENS: usize = 8;

/// A paragraph of no more lines is quick to break, and hard to guess at.
const FEW_LINES: u32 = 4;

/// Notes a new paragraph's variants, and breaks it as the plan says.
pub fn plan_paragraph(
    engine: &Engine,
    commands: &Commands,
    store: &mut Store,
    planning: &mut Planning,
    id: u32,
) -> Result<Vec<Changed>> {
    let settings = commands.settings();
    if !settings.is_planning() || engine.format.is_gathering()? {
        return Ok(Vec::new());
    }
    let Some(planner) = planning.begin(engine, settings)? else { return Ok(Vec::new()) };
    let mut changes = engine.quietly(|| {
        let chosen = note(Tools { engine, settings, store }, planner, id, commands.preset_penalty())?;
        let Some(chosen) = chosen else { return Ok(Vec::new()) };
        rebreak(engine, settings, store, id, |maker, choice| maker.repeat(choice, &chosen))
    })?;
    planner.note_changes(&changes);
    changes.iter_mut().for_each(|changed| changed.prevents = planner.purpose(id));
    Ok(changes)
}

/// Gives the planner a paragraph with its variants, and returns the one that the old plan has chosen.
fn note(tools: Tools, planner: &mut Planner, id: u32, preset_penalty: i64) -> Result<Option<Rebroken>> {
    let Tools { engine, store, .. } = tools;
    let Some(paragraph) = store.get(id) else { return Ok(None) };
    let galley = Galley::of_contributions(engine, store)?;
    let own = galley.spans(store).find(|items| items[0].line().is_some_and(|line| line.paragraph == id));
    let parts = host::allocating(Lifetime::Book, || paragraph.style.take_apart(own.unwrap_or_default()));
    let fingerprint = Fingerprint::read(&engine.nodes, paragraph, &galley.reading, &parts.outlines)?;
    let met = planner.meet(&fingerprint, preset_penalty);

    let mut maker = VariantMaker::new(tools, Manner::Best)?;
    let is_priced_by_hook = maker.limits().hook.is_some();
    let list = match met.variants.clone() {
        Some(list) if !is_priced_by_hook => list,
        _ => {
            let blocks = galley.blocks(store);
            maker.survey(&galley, &blocks, |it| it.id == id)?;
            variants(engine, &mut maker, blocks)?
        }
    };
    let accepts_looseness = maker.limits().accepts_looseness(paragraph);
    // Under `debug` the lines are withheld, so that the tests can compare the two ways to a sketch.
    let lines = || if tools.settings.debug { Vec::new() } else { galley.reading.boxes_of(id) };
    let sketch = if met.needs_sketch { Sketch::of(engine, paragraph, &lines())? } else { None };
    let variants = Variants { list, is_priced_by_hook, accepts_looseness, sketch };
    host::allocating(Lifetime::Book, || planner.add(paragraph, &met, parts, variants));
    let Some(seams) = planner.seams() else { return Ok(met.chosen) };

    let mut maker = VariantMaker::new(tools, Manner::Best)?;
    maker.survey(&galley, &galley.blocks(store), |it| it.id == id)?;
    let variants = seams::variants(&mut maker, &seams)?;
    let chosen = if seams.is_due { seams::first_choice(engine, paragraph, &seams, &variants)? } else { met.chosen };
    planner.add_corrections(id, variants);
    Ok(chosen)
}

/// The variants of the maker's one candidate that a plan may choose from: those that could be worth a fault.
fn variants(engine: &Engine, maker: &mut VariantMaker, mut blocks: Vec<Block>) -> Result<StoredVariants> {
    let Some((&block, candidate)) = maker.candidates().first_key_value() else { return Ok(StoredVariants::default()) };
    let paragraph = candidate.paragraph;
    let accepts_looseness = maker.limits().accepts_looseness(paragraph);
    let dearest = PRICES.of_fault(Fault::Widow) * PRICES.zeal(accepts_looseness);
    // Letter-spacing gives a chapter so many good variants that the doubtful ones are not worth their trials.
    let is_choosy = paragraph.rules.tracking > 0
        && paragraph.lines > FEW_LINES
        && !accepts_looseness
        && !paragraph.wishes.may_loosen;
    if is_choosy {
        maker.guess(&mut blocks, &estimates::promising(engine, candidate, Strategy::BEST.steps)?)?;
    } else {
        maker.guess(&mut blocks, Strategy::BEST.steps)?;
        // With luck a paragraph can lose a line that it seems unable to, and that spares loose lines elsewhere.
        maker.lower_guesses(&mut blocks)?;
    }
    for variant in 1..blocks[block].variants.len() {
        if blocks[block].variants[variant].cost <= dearest {
            aim::advance(&mut blocks, Choice { block, variant }, maker)?;
        }
    }
    let hyphens = blocks[block].variants[0].lines().filter(|line| line.hyphen && line.guard.hyphen);
    for line in Vec::from_iter(hyphens.copied().take(MOST_HYPHENS)) {
        let mut from = Choice { block, variant: 0 };
        while !can_do_without_hyphen(&blocks[block], line) {
            let new = Choice { block, variant: blocks[block].variants.len() };
            let Some(variant) = maker.dehyphenate(from, line.number, new)? else { break };
            blocks[block].add(variant);
            from = new;
        }
    }
    let choices: Vec<Choice> = (1..blocks[block].variants.len()).map(|variant| Choice { block, variant }).collect();
    host::allocating(Lifetime::Book, || {
        let worthy = maker.take(&choices).into_iter().filter(|it| it.rebroken.price <= dearest);
        Ok(worthy.map(|chosen| chosen.stored(paragraph)).collect())
    })
}

/// Whether a variant as long as the paragraph ends this line with a whole word.
fn can_do_without_hyphen(block: &Block, line: Line) -> bool {
    let as_long = block.variants.iter().filter(|it| it.readiness == Readiness::Broken && it.length() == line.of);
    as_long.flat_map(|it| it.lines()).any(|other| other.number == line.number && !other.hyphen)
}

/// Gives the paragraph with this id the variant that `make` makes, if there is one and it can go on the page.
fn rebreak(
    engine: &Engine,
    settings: &Settings,
    store: &mut Store,
    id: u32,
    make: impl FnOnce(&mut VariantMaker, Choice) -> Result<Option<Variant>>,
) -> Result<Vec<Changed>> {
    let galley = Galley::of_page_and_beyond(engine, store)?;
    let mut blocks = galley.blocks(store);
    let mut maker = VariantMaker::new(Tools { engine, settings, store }, Manner::Best)?;
    maker.survey(&galley, &blocks, |it| it.id == id && galley.is_understood)?;
    let Some(&block) = maker.candidates().keys().next() else { return Ok(Vec::new()) };
    let choice = Choice { block, variant: 1 };
    let Some(variant) = make(&mut maker, choice)? else { return Ok(Vec::new()) };
    blocks[block].add(variant);
    if aim::advance(&mut blocks, choice, &mut maker)? != Readiness::Ready {
        return Ok(Vec::new());
    }
    let edit = Edit { chosen: maker.take(&[choice]), ..Edit::default() };
    drop(maker);
    let (_, changes) = apply::splice(engine, store, &galley, &blocks, edit)?;
    Ok(changes)
}
