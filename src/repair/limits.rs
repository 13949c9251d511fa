//! What a variant may look like and cost, by the strategy, `max-cost` and the author's cost function.

use crate::engine::Engine;
use crate::engine::job::hooks::CostHook;
use crate::engine::paragraph::Paragraph;
use crate::engine::paragraph::breaker::Manner;
use crate::error::Result;
use crate::layout::rules::looks::{self, LOOSEST, STUB};
use crate::settings::{NO_LIMIT, Settings};

pub struct Limits {
    pub manner: Manner,
    pub hook: Option<CostHook>,
    has_max_cost: bool,
    is_lifted: bool,
}

impl Limits {
    pub fn new(engine: &Engine, settings: &Settings, manner: Manner) -> Result<Self> {
        let (hook, has_max_cost) = (engine.hooks.paragraph_cost()?, settings.has_max_cost);
        Ok(Self { manner, hook, has_max_cost, is_lifted: false })
    }

    /// Whether variants do without ladders, stacks and split last words where they can, and pay for them where not.
    pub fn minds_marks(&self) -> bool {
        self.manner == Manner::Best
    }

    /// From now on `max-cost` does not count.
    pub fn lift(&mut self) {
        self.is_lifted = true;
    }

    /// The highest cost that the author has declared acceptable for this paragraph, if any.
    fn max_cost(&self, paragraph: &Paragraph) -> Option<f64> {
        if paragraph.wishes.may_loosen { Some(f64::INFINITY) } else { self.keyed_cost(paragraph) }
    }

    /// The same by the key `max-cost` alone.
    fn keyed_cost(&self, paragraph: &Paragraph) -> Option<f64> {
        match paragraph.parameters.max_cost {
            _ if self.is_lifted => Some(f64::INFINITY),
            limit if limit < NO_LIMIT || self.has_max_cost => Some(limit as f64),
            _ => None,
        }
    }

    pub fn is_too_dear(&self, paragraph: &Paragraph, published: f64) -> bool {
        self.max_cost(paragraph).is_some_and(|limit| published > limit && limit != NO_LIMIT as f64)
    }

    /// Whether the author has said what may be spent, by a limit or a cost function. That changes a whole plan's prices,
    /// as `\lwcloose` must not.
    pub fn accepts_looseness(&self, paragraph: &Paragraph) -> bool {
        self.hook.is_some() || self.keyed_cost(paragraph).is_some()
    }

    /// Whether the part of a paragraph that has come over from the page before may be re-broken.
    pub fn may_change_remainders(&self) -> bool {
        self.manner == Manner::Best
    }

    /// Whether a line that the author has ended by hand must stay one line.
    pub fn keeps_authors_lines(&self) -> bool {
        self.manner == Manner::Best
    }

    /// Whether a variant that seems impossible is left untried.
    pub fn trusts_estimates(&self) -> bool {
        self.manner == Manner::Best
    }

    /// Whether variants are priced by the look of their lines, and not on the published scale.
    pub fn prices_looks(&self) -> bool {
        self.manner == Manner::Best && self.hook.is_none()
    }

    /// The highest glue ratio for this paragraph's lines. There is none if `max-cost` is high enough for a gappy one.
    pub fn loosest(&self, paragraph: &Paragraph) -> Option<f64> {
        let gappy = looks::published((100.0 * LOOSEST.powi(3)).powi(2), f64::from(paragraph.lines + 2));
        let may_gape = self.manner == Manner::Classic || self.max_cost(paragraph).is_some_and(|limit| limit >= gappy);
        if may_gape { None } else { Some(LOOSEST) }
    }

    /// The shortest last line that this paragraph may get at a price.
    pub fn brief_end(&self, paragraph: &Paragraph) -> Option<f64> {
        let end = paragraph.briefest_end();
        if self.prices_looks() && end < STUB { Some(end) } else { None }
    }

    /// What a variant's price counts for in the search for one page, where it stands against a fault.
    pub fn rank(&self, paragraph: &Paragraph, price: f64) -> f64 {
        if self.keyed_cost(paragraph).is_some() { looks::accepted(price) } else { price }
    }

    /// The price of a change to this paragraph. Under `\lwcloose` it stays below any fault's, in every search.
    pub fn price(&self, paragraph: &Paragraph, price: f64) -> f64 {
        if paragraph.wishes.may_loosen { looks::accepted(price) } else { price }
    }
}
