//! Makes the variants that a search asks for, and vouches for those it chooses.

use super::candidate::{self, Candidate};
use super::estimates::{self, Estimates};
use super::limits::Limits;
use super::tools::Tools;
use super::trials::{Critic, Objection, Trials};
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
use crate::layout::rules::estimate::Luck;
use crate::layout::rules::fault::Fault;
use crate::layout::rules::lines::{Tracking, price_of_tracking};
use crate::layout::rules::looks::{self, STUB};
use crate::layout::rules::marks::{self, Mark};
use crate::layout::rules::prices::PRICES;
use crate::layout::strategy::aim::MakeVariants;
use crate::plan::format::StoredVariant;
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
    /// As `Paragraph::listed_marks`, once it is ready for the page.
    marks: Vec<(Fault, u32)>,
}

/// A variant that a search has chosen.
pub struct Chosen {
    pub choice: Choice,
    pub nodes: VariantNodes,
    pub rebroken: Rebroken,
    pub marks: Vec<(Fault, u32)>,
}

impl Chosen {
    /// As a plan has it.
    pub fn stored(self, paragraph: &Paragraph) -> StoredVariant {
        StoredVariant::new(self.rebroken, &paragraph.style.take_apart(&self.nodes.reading.items).outlines)
    }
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
        let Tools { engine, settings, store } = tools;
        let limits = Limits::new(engine, settings, manner)?;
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
            let estimates = Estimates::new(self.engine, candidate, &self.limits, luck)?;
            for &step in steps.iter().filter(|&&step| candidate.allows(step)) {
                let Some(estimate) = estimates.of(step) else { continue };
                let price = match self.limits.hook {
                    // Nothing can be guessed of a user's cost function.
                    Some(_) => f64::MIN_POSITIVE,
                    None => self
                        .limits
                        .rank(paragraph, self.limits.price(paragraph, looks::change(candidate.cost, estimate))),
                };
                let length = paragraph.lines.saturating_add_signed(step);
                has_changed |= blocks[index].offer(length, price, || candidate.guess(step, price));
            }
        }
        Ok(has_changed)
    }

    /// Breaks a candidate into `lines` lines, without the breaks to `avoid`, unless that is impossible or too dear.
    fn make(&mut self, choice: Choice, lines: u32, avoid: Vec<u32>) -> Result<Option<Variant>> {
        self.make_with(choice, lines, avoid, None)
    }

    /// Breaks a whole candidate so that lines end at these breakpoints, with just this letter-spacing.
    pub fn make_through(
        &mut self,
        choice: Choice,
        lines: u32,
        points: &[u32],
        tracking: Tracking,
    ) -> Result<Option<Variant>> {
        let variant = self.make_with(choice, lines, Vec::new(), Some((points, tracking)))?;
        Ok(variant.filter(|variant| {
            let candidate = &self.candidates[&choice.block];
            candidate.allows(variant.length() as i32 - candidate.paragraph.lines as i32)
        }))
    }

    fn make_with(
        &mut self,
        choice: Choice,
        lines: u32,
        avoid: Vec<u32>,
        through: Option<(&[u32], Tracking)>,
    ) -> Result<Option<Variant>> {
        let (engine, limits) = (self.engine, &self.limits);
        let Some(candidate) = self.candidates.get(&choice.block) else { return Ok(None) };
        let paragraph = candidate.paragraph;
        engine.sabotage.at("break")?;
        let keep = if candidate.skip == 0 { &[] } else { candidate.breaks(engine)? };
        let Some(keep) = keep.get(..candidate.skip as usize) else { return Ok(None) };
        let mut forbidden =
            if limits.keeps_authors_lines() { breaker::protected(engine, paragraph)? } else { Vec::new() };
        forbidden.extend(&avoid);
        let (loosest, end) = (limits.loosest(paragraph), paragraph.least_part().max(STUB));
        let recipe = Recipe { keep, avoid: &forbidden, loosest, end, ..Recipe::new(limits.manner, lines) };
        let (through, amounts) = match through {
            Some((points, tracking)) => (points, vec![tracking]),
            None => (&[][..], estimates::amounts(engine, candidate, lines as i32 - paragraph.lines as i32)?),
        };
        let Some(broken) = self.cheapest(candidate, Recipe { through, ..recipe }, amounts)? else { return Ok(None) };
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
            looks::from_published(published) + price_of_tracking(nodes.tracking)
        };
        let price = limits.price(paragraph, price);
        self.keep(choice, Made { nodes, published, price, avoid, marks: Vec::new() })
    }

    /// The cheapest lines for a recipe, with any of these amounts of letter-spacing.
    fn cheapest(&self, candidate: &Candidate, recipe: Recipe, amounts: Vec<Tracking>) -> Result<Option<Broken>> {
        let (engine, limits, paragraph) = (self.engine, &self.limits, candidate.paragraph);
        let critic: Critic = &|new: &[Mark]| {
            let (price, worst) = marks::worsening(if new.is_empty() { &[] } else { candidate.marks(engine)? }, new);
            Ok(Objection { price, culprits: Vec::from_iter(worst.and_then(Mark::culprits)) })
        };
        let (brief_end, critic) = (limits.brief_end(paragraph), limits.minds_marks().then_some(critic));
        let trials = Trials { engine, paragraph, old: candidate.cost, brief_end, critic };
        let mut best = None::<Broken>;
        for tracking in amounts {
            let floor = price_of_tracking(tracking);
            if best.as_ref().is_none_or(|best| best.cost > floor.max(candidate.cost) + PRICES.lines.worth_a_trial) {
                let other = trials.best(Recipe { tracking, ..recipe })?;
                best = best.into_iter().chain(other).min_by(|a, b| a.cost.total_cmp(&b.cost));
            }
        }
        Ok(best)
    }

    /// Breaks a candidate as a plan says, or as it was before.
    pub fn repeat(&mut self, choice: Choice, planned: &Rebroken) -> Result<Option<Variant>> {
        let Rebroken { ref breaks, tracking, published, price } = *planned;
        let Some(candidate) = self.candidates.get(&choice.block) else { return Ok(None) };
        let paragraph = candidate.paragraph;
        if !candidate.allows(breaks.len() as i32 + 1 - paragraph.lines as i32) {
            return Ok(None);
        }
        let skip = candidate.skip as usize;
        if skip > 0
            && (tracking != paragraph.tracking() || breaks.get(..skip) != candidate.breaks(self.engine)?.get(..skip))
        {
            return Ok(None);
        }
        let Some(broken) = breaker::exact(self.engine, paragraph, breaks, tracking)? else { return Ok(None) };
        let nodes = VariantNodes::new(self.engine, paragraph, broken, skip)?;
        self.keep(choice, Made { nodes, published, price, avoid: Vec::new(), marks: Vec::new() })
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
        made.map(|(choice, Made { nodes, published, price, marks, .. })| {
            let rebroken = Rebroken { breaks: nodes.breaks.clone(), tracking: nodes.tracking, published, price };
            Chosen { choice, nodes, rebroken, marks }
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
            let marks = candidate.listed_marks(engine, &made.nodes)?;
            engine.sabotage.at("decorate")?;
            let Some(nodes) = candidate.load(engine, made.nodes.decorate(engine, paragraph)?)? else { return Ok(None) };
            let (items, cost) = (nodes.reading.items.clone(), self.limits.rank(paragraph, made.price));
            if candidate.is_whole_in(&items, nodes.lines()) {
                self.made.insert(choice, Made { nodes, marks, ..made });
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
