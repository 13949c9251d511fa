//! Makes the variants that a search asks for, and vouches for those it chooses.

use super::candidate::{self, Candidate};
use super::limits::Limits;
use super::tools::Tools;
use crate::engine::Engine;
use crate::engine::page::Galley;
use crate::engine::paragraph::breaker::{self, Broken, Manner, Recipe};
use crate::engine::paragraph::exemption::Exemption;
use crate::engine::paragraph::store::Store;
use crate::engine::paragraph::variant::VariantNodes;
use crate::engine::paragraph::{Paragraph, Rebroken};
use crate::error::{Error, Result};
use crate::layout::model::galley::{Block, Choice, Readiness, Variant};
use crate::layout::model::item::Line;
use crate::layout::rules::estimate::{Bulk, Luck};
use crate::layout::rules::looks::{self, LOOSEST, STUB};
use crate::layout::rules::prices::PRICES;
use crate::layout::strategy::aim::MakeVariants;
use crate::settings::strategy::Strategy;
use std::collections::BTreeMap;

/// Forbidding one hyphen often brings out the next one in the word, so several are tried.
const MOST_AVOIDED: usize = 4;

/// A variant that has really been broken.
struct Made {
    nodes: VariantNodes,
    /// Its cost on the scale of `max-cost`.
    published: f64,
    price: f64,
    /// The hyphens that it was made to do without.
    avoid: Vec<u32>,
}

/// A variant that a search has chosen.
pub struct Chosen {
    pub choice: Choice,
    pub nodes: VariantNodes,
    pub rebroken: Rebroken,
}

pub struct VariantMaker<'a> {
    engine: &'a Engine,
    store: &'a Store,
    limits: Limits,
    /// By the index of their blocks.
    candidates: BTreeMap<usize, Candidate<'a>>,
    made: BTreeMap<Choice, Made>,
    has_refused: bool,
}

impl<'a> VariantMaker<'a> {
    pub fn new(tools: Tools<'a>, manner: Manner) -> Result<Self> {
        let (Tools { engine, store, .. }, limits) = (tools, Limits::new(tools, manner)?);
        Ok(Self { engine, store, limits, candidates: BTreeMap::new(), made: BTreeMap::new(), has_refused: false })
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn lift_limit(&mut self) {
        self.limits.lift();
    }

    pub fn candidates(&self) -> &BTreeMap<usize, Candidate<'a>> {
        &self.candidates
    }

    /// Whether `max-cost` has ruled a variant out.
    pub fn has_refused(&self) -> bool {
        self.has_refused
    }

    /// Finds the candidates among the `wanted` paragraphs.
    pub fn survey(&mut self, galley: &Galley, blocks: &[Block], wanted: impl Fn(&Paragraph) -> bool) -> Result<()> {
        let is_wanted = |paragraph: &Paragraph| paragraph.is_breakable() && wanted(paragraph);
        self.candidates = candidate::survey(self.engine, self.store, galley, blocks, is_wanted)?;
        if !self.limits.may_change_remainders() {
            self.candidates.retain(|_, candidate| candidate.skip == 0);
        }
        Ok(())
    }

    /// An output routine has joined two columns below this line.
    pub fn shed_seam(&mut self, line: &Line) -> Result<()> {
        let candidate = self.candidates.values_mut().find(|candidate| candidate.paragraph.id == line.paragraph);
        candidate.map_or(Ok(()), |candidate| candidate.shed_seam(self.engine, line.number))
    }

    /// Gives each candidate's block the variants that seem possible, with estimated costs.
    pub fn guess(&self, blocks: &mut [Block], steps: &[i32]) -> Result<()> {
        self.guess_with(blocks, steps, Luck::Usual).map(drop)
    }

    /// Returns whether any block has changed.
    fn guess_with(&self, blocks: &mut [Block], steps: &[i32], luck: Luck) -> Result<bool> {
        let mut has_changed = false;
        for (&index, candidate) in &self.candidates {
            let paragraph = candidate.paragraph;
            if self.limits.keeps_authors_lines() && paragraph.obeys_lines && paragraph.lines == 1 {
                continue;
            }
            let bulk = candidate.bulk(self.engine, luck)?;
            for &step in steps.iter().filter(|&&step| candidate.allows(step)) {
                let Some(estimate) = self.estimate(candidate, &bulk, step, luck) else { continue };
                let price = match self.limits.hook {
                    // Nothing can be guessed of a user's cost function.
                    Some(_) => f64::MIN_POSITIVE,
                    None => self.limits.rank(paragraph, looks::change(candidate.cost, estimate)),
                };
                has_changed |= blocks[index].offer(candidate.guess(step, price));
            }
        }
        Ok(has_changed)
    }

    /// What a candidate's lines might cost if there were `step` more, unless that seems impossible.
    fn estimate(&self, candidate: &Candidate, bulk: &Bulk, step: i32, luck: Luck) -> Option<f64> {
        if !self.limits.trusts_estimates() {
            return Some(0.0);
        }
        let lines = (candidate.outlines.len() as u32).saturating_add_signed(step);
        let loosest = self.limits.loosest(candidate.paragraph).map_or(bulk.loosest, |limit| limit.min(bulk.loosest));
        let with_end = |end| bulk.estimate(lines, loosest, end, luck);
        let brief =
            self.limits.brief_end(candidate.paragraph).and_then(with_end).map(|cost| cost + PRICES.lines.brief_end);
        with_end(STUB).into_iter().chain(brief).reduce(f64::min)
    }

    /// The best lines for a recipe: with a last line of some length, unless a brief one spares much looseness.
    fn attempt(&self, candidate: &Candidate, recipe: Recipe) -> Result<Option<Broken>> {
        let paragraph = candidate.paragraph;
        let attempt = |recipe: Recipe| -> Result<_> {
            let broken = breaker::attempt(self.engine, paragraph, recipe)?;
            Ok(broken.filter(|broken| recipe.loosest.is_none_or(|limit| broken.loosest <= limit)))
        };
        let usual = attempt(recipe)?;
        let is_cheap = usual.as_ref().is_some_and(|usual| usual.cost - candidate.cost < PRICES.lines.brief_end);
        if is_cheap || recipe.lines <= paragraph.lines {
            return Ok(usual);
        }
        let Some(end) = self.limits.brief_end(paragraph) else { return Ok(usual) };
        let brief = attempt(Recipe { end, ..recipe })?
            .map(|it| Broken { cost: it.cost.max(candidate.cost) + PRICES.lines.brief_end, ..it });
        Ok(usual.into_iter().chain(brief).min_by(|a, b| a.cost.total_cmp(&b.cost)))
    }

    /// Breaks a candidate into `lines` lines, unless that is impossible or too dear.
    fn make(&mut self, choice: Choice, lines: u32, avoid: Vec<u32>) -> Result<Option<Variant>> {
        let Some(Candidate { paragraph, .. }) = self.candidates.get(&choice.block) else { return Ok(None) };
        let (loosest, end) = (self.limits.loosest(paragraph), paragraph.least_part().max(STUB));
        self.make_by(choice, Recipe { loosest, end, ..Recipe::new(self.limits.manner, lines) }, avoid)
    }

    /// Breaks a candidate into `step` more lines, with the last line that the author asks for, if that cannot be seen.
    /// The author's cost function has no say in what can.
    pub fn without_stub(&mut self, choice: Choice, step: i32) -> Result<Option<Variant>> {
        let Some(candidate) = self.candidates.get(&choice.block).filter(|it| it.allows(step)) else { return Ok(None) };
        let (paragraph, old) = (candidate.paragraph, candidate.cost);
        let (lines, loosest) = (paragraph.lines.saturating_add_signed(step), Some(LOOSEST));
        let recipe = Recipe { loosest, end: paragraph.least_part(), ..Recipe::new(Manner::Best, lines) };
        let Some(variant) = self.make_by(choice, recipe, Vec::new())? else { return Ok(None) };
        let made = &self.made[&choice].nodes;
        let is_stub = lines > 1 && paragraph.looks(&self.engine.nodes, made.line(lines).as_slice())?.has_stub;
        Ok((!is_stub && looks::change(old, made.cost) < PRICES.lines.unseen).then_some(variant))
    }

    /// Adds to the recipe the breaks that the candidate must keep, and those that it must do without.
    fn make_by(&mut self, choice: Choice, recipe: Recipe, avoid: Vec<u32>) -> Result<Option<Variant>> {
        let (engine, limits) = (self.engine, &self.limits);
        let Some(candidate) = self.candidates.get(&choice.block) else { return Ok(None) };
        let paragraph = candidate.paragraph;
        engine.sabotage.at("break")?;
        let keep = if candidate.skip == 0 { &[] } else { candidate.breaks(engine)? };
        let Some(keep) = keep.get(..candidate.skip as usize) else { return Ok(None) };
        let mut forbidden = if limits.keeps_authors_lines() { candidate.protected(engine)? } else { Vec::new() };
        forbidden.extend(&avoid);
        let recipe = Recipe { keep, avoid: &forbidden, ..recipe };
        let Some(broken) = self.attempt(candidate, recipe)? else { return Ok(None) };
        let nodes = VariantNodes::new(engine, paragraph, broken, keep.len())?;

        let published = nodes.published_cost(engine, paragraph, limits.hook.as_ref())?;
        if limits.is_too_dear(paragraph, published) {
            self.has_refused = true;
            return Ok(None);
        }
        if !published.is_finite() {
            return Ok(None);
        }
        let price = if limits.prices_looks() {
            looks::change(candidate.cost, nodes.cost)
        } else {
            looks::from_published(published)
        };
        self.keep(choice, Made { nodes, published, price, avoid })
    }

    /// Breaks a candidate as a plan says, or as it was before.
    pub fn repeat(&mut self, choice: Choice, planned: &Rebroken) -> Result<Option<Variant>> {
        let Rebroken { ref breaks, published, price } = *planned;
        let Some(candidate) = self.candidates.get(&choice.block) else { return Ok(None) };
        let paragraph = candidate.paragraph;
        if !candidate.allows(breaks.len() as i32 + 1 - paragraph.lines as i32) {
            return Ok(None);
        }
        let skip = candidate.skip as usize;
        if skip > 0 && breaks.get(..skip) != candidate.breaks(self.engine)?.get(..skip) {
            return Ok(None);
        }
        let Some(broken) = breaker::exact(self.engine, paragraph, breaks)? else { return Ok(None) };
        let nodes = VariantNodes::new(self.engine, paragraph, broken, skip)?;
        self.keep(choice, Made { nodes, published, price, avoid: Vec::new() })
    }

    fn keep(&mut self, choice: Choice, made: Made) -> Result<Option<Variant>> {
        let candidate = &self.candidates[&choice.block];
        if candidate.widest_end.is_some_and(|widest| made.nodes.last_width() > widest) {
            return Ok(None);
        }
        let Some(items) = candidate.preview(self.engine, &made.nodes)? else { return Ok(None) };
        let variant =
            Variant { items, cost: self.limits.rank(candidate.paragraph, made.price), readiness: Readiness::Broken };
        self.made.insert(choice, made);
        Ok(Some(variant))
    }

    /// Hands over what was made for these choices.
    pub fn take(&mut self, choices: &[Choice]) -> Vec<Chosen> {
        let made = choices.iter().filter_map(|choice| self.made.remove_entry(choice));
        made.map(|(choice, Made { nodes, published, price, .. })| {
            let rebroken = Rebroken { breaks: nodes.breaks.clone(), published, price };
            Chosen { choice, nodes, rebroken }
        })
        .collect()
    }

    /// Readies a variant for the page, if it is sure to hold all that the old lines do.
    fn vouch(&mut self, choice: Choice) -> Result<Option<Variant>> {
        let engine = self.engine;
        let (Some(candidate), Some(made)) = (self.candidates.get(&choice.block), self.made.remove(&choice)) else {
            return Ok(None);
        };
        let paragraph = candidate.paragraph;
        if candidate.is_reproducible(engine)? {
            engine.sabotage.at("decorate")?;
            let Some(nodes) = candidate.load(engine, made.nodes.decorate(engine, paragraph)?)? else { return Ok(None) };
            let (items, cost) = (nodes.reading.items.clone(), self.limits.rank(paragraph, made.price));
            if candidate.is_whole_in(&items, nodes.lines()) {
                self.made.insert(choice, Made { nodes, ..made });
                return Ok(Some(Variant { items, cost, readiness: Readiness::Ready }));
            }
        }
        self.candidates.remove(&choice.block);
        Exemption::Altered.explain(&engine.log, &paragraph.source)?;
        Ok(None)
    }
}

impl MakeVariants for VariantMaker<'_> {
    type Error = Error;

    fn advance(&mut self, choice: Choice, variant: &Variant) -> Result<Option<Variant>> {
        match variant.readiness {
            Readiness::Guessed => self.make(choice, variant.length(), Vec::new()),
            _ => self.vouch(choice),
        }
    }

    fn lower_guesses(&mut self, blocks: &mut [Block]) -> Result<bool> {
        self.guess_with(blocks, Strategy::BEST.steps, Luck::Best)
    }

    fn dehyphenate(&mut self, choice: Choice, line: u32, new: Choice) -> Result<Option<Variant>> {
        let (breaks, mut avoid) = match (self.made.get(&choice), self.candidates.get(&choice.block)) {
            (Some(made), _) => (made.nodes.breaks.as_slice(), made.avoid.clone()),
            (None, Some(candidate)) => (candidate.breaks(self.engine)?, Vec::new()),
            (None, None) => return Ok(None),
        };
        match breaks.get(line as usize - 1) {
            Some(&hyphen) if avoid.len() < MOST_AVOIDED => avoid.push(hyphen),
            _ => return Ok(None),
        }
        self.make(new, breaks.len() as u32 + 1, avoid)
    }
}
