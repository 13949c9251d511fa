//! Makes the variants that a search asks for, and vouches for those it chooses.

use super::Session;
use super::candidate::{self, Candidate};
use crate::engine::breaker::{self, Broken, Manner, Recipe};
use crate::engine::hooks::{CostHook, Score};
use crate::engine::lines::{self};
use crate::engine::page::Galley;
use crate::engine::paragraph::Rebroken;
use crate::engine::paragraph::{Exemption, Paragraph};
use crate::engine::variant::VariantNodes;
use crate::error::{Error, Result};
use crate::layout::best::MakeVariants;
use crate::layout::cost::{self, BRIEF_END, STUB};
use crate::layout::galley::{Block, Choice, Stage, Variant};
use crate::settings::NO_LIMIT;
use std::collections::{BTreeMap, HashMap};

/// The changes of length that are tried.
pub const STEPS: [i32; 4] = [1, -1, 2, -2];
pub struct Made {
    pub setting: VariantNodes,
    /// Its cost on the scale of `max-cost`.
    pub published: f64,
    pub price: f64,
    avoid: Vec<u32>,
}

pub struct VariantMaker<'a> {
    session: &'a Session,
    manner: Manner,
    hook: Option<CostHook>,
    pub candidates: BTreeMap<usize, Candidate<'a>>,
    pub made: HashMap<Choice, Made>,
    /// Whether `max-cost` counts.
    pub is_limited: bool,
    /// Whether `max-cost` has ruled a variant out.
    pub has_refused: bool,
}

impl<'a> VariantMaker<'a> {
    pub fn new(session: &'a Session, manner: Manner) -> Result<Self> {
        let hook = session.engine.hooks.paragraph_cost()?;
        let (candidates, made) = Default::default();
        Ok(Self { session, manner, hook, candidates, made, is_limited: true, has_refused: false })
    }

    pub fn has_hook(&self) -> bool {
        self.hook.is_some()
    }

    pub fn survey(&mut self, galley: &Galley, blocks: &[Block], wanted: impl Fn(&Paragraph) -> bool) -> Result<()> {
        let is_wanted = |paragraph: &Paragraph| paragraph.is_breakable() && wanted(paragraph);
        self.candidates = candidate::survey(&self.session.engine, &self.session.store, galley, blocks, is_wanted)?;
        Ok(())
    }

    /// Gives each candidate's block the variants that seem possible, with estimated costs.
    pub fn guess(&self, blocks: &mut [Block], steps: &[i32]) -> Result<()> {
        for (&index, candidate) in &self.candidates {
            let paragraph = candidate.paragraph;
            if self.manner == Manner::Best && paragraph.obeys_lines && paragraph.lines == 1 {
                continue;
            }
            let (bulk, loosest) = candidate.bulk(&self.session.engine)?;
            let loosest = self.loosest(paragraph).map_or(loosest, |limit| limit.min(loosest));
            for &step in steps.iter().filter(|&&step| candidate.allows(step)) {
                let lines = candidate.outlines.len() as u32;
                let estimate = match self.manner {
                    Manner::Classic => Some(0.0),
                    _ => {
                        let estimate = |end| bulk.estimate(lines.saturating_add_signed(step), loosest, end);
                        let brief = self.brief_end(paragraph).and_then(estimate).map(|cost| cost + BRIEF_END);
                        estimate(STUB).into_iter().chain(brief).reduce(f64::min)
                    }
                };
                // Nothing can be guessed of a user's cost function.
                let price = |estimate| {
                    if self.has_hook() {
                        f64::MIN_POSITIVE
                    } else {
                        self.rank(paragraph, cost::change(candidate.cost, estimate))
                    }
                };
                if let Some(estimate) = estimate {
                    blocks[index].add(candidate.guess(step, price(estimate)));
                }
            }
        }
        Ok(())
    }

    /// The highest cost that the author has declared acceptable for this paragraph, if any.
    fn max_cost(&self, paragraph: &Paragraph) -> Option<f64> {
        let limit = paragraph.parameters.max_cost;
        if !self.is_limited {
            return Some(f64::INFINITY);
        }
        (limit < NO_LIMIT || self.session.settings.has_max_cost).then_some(limit as f64)
    }

    /// Whether the author has said what may be spent, by a limit or a cost function.
    pub fn accepts_looseness(&self, paragraph: &Paragraph) -> bool {
        self.has_hook() || self.max_cost(paragraph).is_some()
    }

    /// The highest glue ratio for this paragraph's lines. There is none if `max-cost` is high enough for a gappy one.
    fn loosest(&self, paragraph: &Paragraph) -> Option<f64> {
        let gappy = cost::published((100.0 * cost::LOOSEST.powi(3)).powi(2), f64::from(paragraph.lines + 2));
        let may_gape = self.manner == Manner::Classic || self.max_cost(paragraph).is_some_and(|limit| limit >= gappy);
        (!may_gape).then_some(cost::LOOSEST)
    }

    /// The shortest last line that this paragraph may get at a price.
    fn brief_end(&self, paragraph: &Paragraph) -> Option<f64> {
        let is_open = self.manner == Manner::Best && !self.has_hook();
        Some(paragraph.briefest_end()).filter(|&end| is_open && end < STUB)
    }

    /// The best lines for a recipe: with a last line of some length, unless a brief one spares much looseness.
    fn attempt(&self, candidate: &Candidate, recipe: Recipe) -> Result<Option<Broken>> {
        let (engine, paragraph) = (&self.session.engine, candidate.paragraph);
        let attempt = |recipe: Recipe| -> Result<_> {
            let broken = breaker::attempt(engine, paragraph, recipe)?;
            Ok(broken.filter(|broken| recipe.loosest.is_none_or(|limit| broken.loosest <= limit)))
        };
        let usual = attempt(recipe)?;
        let is_cheap = usual.as_ref().is_some_and(|usual| usual.cost - candidate.cost < BRIEF_END);
        let (Some(end), false, true) = (self.brief_end(paragraph), is_cheap, recipe.lines > paragraph.lines) else {
            return Ok(usual);
        };
        let brief =
            attempt(Recipe { end, ..recipe })?.map(|it| Broken { cost: it.cost.max(candidate.cost) + BRIEF_END, ..it });
        Ok(usual.into_iter().chain(brief).min_by(|a, b| a.cost.total_cmp(&b.cost)))
    }

    /// What a variant's price counts for in the search for one page, where it stands against a fault.
    fn rank(&self, paragraph: &Paragraph, price: f64) -> f64 {
        if self.max_cost(paragraph).is_some() { cost::accepted(price) } else { price }
    }

    /// Breaks a candidate into `lines` lines, unless that is impossible or too dear.
    fn make(&mut self, choice: Choice, lines: u32, avoid: Vec<u32>) -> Result<Option<Variant>> {
        let engine = &self.session.engine;
        let Some(candidate) = self.candidates.get(&choice.block) else { return Ok(None) };
        let paragraph = candidate.paragraph;
        self.session.sabotage.at("break")?;
        let keep = if candidate.skip == 0 { &[] } else { candidate.breaks(engine)? };
        let Some(keep) = keep.get(..candidate.skip as usize) else { return Ok(None) };
        let mut forbidden = if self.manner == Manner::Best { candidate.protected(engine)? } else { Vec::new() };
        forbidden.extend(&avoid);
        let recipe =
            Recipe { keep, avoid: &forbidden, loosest: self.loosest(paragraph), ..Recipe::new(self.manner, lines) };
        let Some(broken) = self.attempt(candidate, recipe)? else { return Ok(None) };
        let setting = VariantNodes::new(engine, paragraph, broken, keep.len())?;

        let published = self.published(paragraph, &setting)?;
        let price = match (&self.hook, self.manner) {
            (None, Manner::Best) => cost::change(candidate.cost, setting.cost),
            _ => cost::from_published(published),
        };
        if self.max_cost(paragraph).is_some_and(|limit| published > limit && limit != NO_LIMIT as f64) {
            self.has_refused = true;
            return Ok(None);
        }
        Ok(if published.is_finite() { self.keep(choice, Made { setting, published, price, avoid })? } else { None })
    }

    /// A setting's cost on the scale of `max-cost`.
    fn published(&self, paragraph: &Paragraph, setting: &VariantNodes) -> Result<f64> {
        let engine = &self.session.engine;
        let Some(hook) = &self.hook else {
            return Ok(cost::published(setting.demerits as f64, setting.lines().into()));
        };
        let (natural, head) = (breaker::natural(engine, paragraph)?, engine.nodes.wrap(setting.list.head())?);
        hook.cost(
            Score { demerits: setting.demerits, lines: setting.lines() },
            Score { demerits: natural.demerits, lines: paragraph.natural_lines },
            head,
        )
    }

    pub fn cost_of_lengthening(&self, paragraph: &Paragraph) -> Result<Option<f64>> {
        let engine = &self.session.engine;
        let broken = breaker::attempt(engine, paragraph, Recipe::new(self.manner, paragraph.lines + 1))?;
        broken.map(|broken| self.published(paragraph, &VariantNodes::new(engine, paragraph, broken, 0)?)).transpose()
    }

    /// Breaks a candidate where a plan says.
    pub fn repeat(&mut self, choice: Choice, breaks: &[u32], published: f64, price: f64) -> Result<Option<Variant>> {
        let engine = &self.session.engine;
        let candidate = self.candidates.get(&choice.block);
        let Some(&Candidate { paragraph, .. }) =
            candidate.filter(|it| it.allows(breaks.len() as i32 + 1 - it.paragraph.lines as i32))
        else {
            return Ok(None);
        };
        let Some(broken) = breaker::exact(engine, paragraph, breaks)? else { return Ok(None) };
        self.keep(
            choice,
            Made { setting: VariantNodes::new(engine, paragraph, broken, 0)?, published, price, avoid: Vec::new() },
        )
    }

    fn keep(&mut self, choice: Choice, made: Made) -> Result<Option<Variant>> {
        if let (Some(widest), Some(last)) =
            (self.candidates[&choice.block].widest_end, made.setting.line(made.setting.lines()))
            && lines::natural_width(&self.session.engine.nodes, last)? > widest
        {
            return Ok(None);
        }
        let candidate = &self.candidates[&choice.block];
        let Some(items) = candidate.preview(&self.session.engine, &made.setting)? else { return Ok(None) };
        let variant = Variant { items, cost: self.rank(candidate.paragraph, made.price), stage: Stage::Broken };
        self.made.insert(choice, made);
        Ok(Some(variant))
    }

    /// Hands over the settings that were made for these choices.
    pub fn take(&mut self, choices: &[Choice]) -> Vec<(Choice, VariantNodes, Rebroken)> {
        let made = choices.iter().filter_map(|choice| self.made.remove_entry(choice));
        made.map(|(choice, Made { setting, published, price, .. })| {
            let rebroken = Rebroken { breaks: setting.breaks.clone(), published, price };
            (choice, setting, rebroken)
        })
        .collect()
    }

    /// Readies a variant for the page, if it is sure to hold all that the old lines do.
    fn vouch(&mut self, choice: Choice) -> Result<Option<Variant>> {
        let engine = &self.session.engine;
        let (Some(candidate), Some(made)) = (self.candidates.get(&choice.block), self.made.remove(&choice)) else {
            return Ok(None);
        };
        let paragraph = candidate.paragraph;
        if candidate.is_reproducible(engine)? {
            self.session.sabotage.at("decorate")?;
            let Some(setting) = candidate.load(engine, made.setting.decorate(engine, paragraph)?)? else {
                return Ok(None);
            };
            let made = Made { setting, ..made };
            let variant = Variant {
                items: made.setting.reading.items.clone(),
                cost: self.rank(paragraph, made.price),
                stage: Stage::Ready,
            };
            let migrants = paragraph.style.take_apart(&variant.items).migrants;
            let is_whole = variant.items.first().is_some_and(|item| item.line().is_some())
                && variant.lines().map(|line| line.number).eq(candidate.skip + 1..=made.setting.lines())
                && migrants.len() == candidate.migrants.len()
                && migrants.iter().zip(&candidate.migrants).all(|(new, old)| new.is_twin(old));
            if is_whole {
                self.made.insert(choice, made);
                return Ok(Some(variant));
            }
        }
        self.candidates.remove(&choice.block);
        self.session.notices.exempt(engine, Exemption::Altered, &paragraph.source)?;
        Ok(None)
    }
}

impl MakeVariants for VariantMaker<'_> {
    type Error = Error;

    fn advance(&mut self, choice: Choice, variant: &Variant) -> Result<Option<Variant>> {
        match variant.stage {
            Stage::Guessed => self.make(choice, variant.length(), Vec::new()),
            _ => self.vouch(choice),
        }
    }

    fn dehyphenate(&mut self, choice: Choice, line: u32, new: Choice) -> Result<Option<Variant>> {
        let (breaks, mut avoid) = match self.made.get(&choice) {
            Some(made) => (made.setting.breaks.as_slice(), made.avoid.clone()),
            None => match self.candidates.get(&choice.block) {
                Some(candidate) => (candidate.breaks(&self.session.engine)?, Vec::new()),
                None => return Ok(None),
            },
        };
        // Forbidding one hyphen often brings out the next one in the word.
        let (Some(&hyphen), ..4) = (breaks.get(line as usize - 1), avoid.len()) else { return Ok(None) };
        avoid.push(hyphen);
        self.make(new, breaks.len() as u32 + 1, avoid)
    }
}
