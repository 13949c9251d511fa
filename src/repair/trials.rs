//! Breaks a paragraph by a recipe, and tries again while its lines have marks that they should not.

use crate::engine::Engine;
use crate::engine::paragraph::Paragraph;
use crate::engine::paragraph::breaker::{self, Broken, Recipe};
use crate::error::Result;
use crate::layout::rules::marks::Mark;
use crate::layout::rules::prices::PRICES;
use std::collections::VecDeque;
use std::ops::Range;

/// The most sets of breakpoints that are forbidden in turn, to be rid of marks.
const MOST_RETRIES: usize = 6;

/// What some marks cost, and for each that is to go, the lines whose ends make it.
#[derive(Default)]
pub struct Objection {
    pub price: f64,
    pub culprits: Vec<Range<usize>>,
}

pub type Critic<'a> = &'a dyn Fn(&[Mark]) -> Result<Objection>;

pub struct Trials<'a> {
    pub engine: &'a Engine,
    pub paragraph: &'a Paragraph,
    /// What its present lines cost. Better spacing than theirs pays for no mark.
    pub old: f64,
    /// The shortest last line that may be had at a price, as a part of the measure.
    pub brief_end: Option<f64>,
    /// Without one, marks do not count.
    pub critic: Option<Critic<'a>>,
}

impl Trials<'_> {
    /// The best lines for a recipe: with a last line of some length, unless a brief one spares much looseness.
    pub fn best(&self, recipe: Recipe) -> Result<Option<Broken>> {
        let (old, usual) = (self.old, self.least_marked(recipe)?);
        let is_cheap = usual.as_ref().is_some_and(|usual| usual.cost - old < self.paragraph.price_of_brief_end());
        let (Some(end), false) = (self.brief_end, is_cheap || recipe.lines <= self.paragraph.lines) else {
            return Ok(usual);
        };
        let brief = self.least_marked(Recipe { end, ..recipe })?;
        let brief = brief.map(|it| Broken { cost: it.cost.max(old) + PRICES.lines.brief_end, ..it });
        Ok(usual.into_iter().chain(brief).min_by(|a, b| a.cost.total_cmp(&b.cost)))
    }

    /// The cheapest lines that are found by forbidding the breaks of each mark, one at a time. Their cost includes the
    /// marks that remain.
    fn least_marked(&self, recipe: Recipe) -> Result<Option<Broken>> {
        let Self { engine, paragraph, old, .. } = *self;
        let (mut best, mut queue) = (None::<Broken>, VecDeque::from([recipe.avoid.to_vec()]));
        for _ in 0..=MOST_RETRIES {
            let Some(avoid) = queue.pop_front() else { break };
            let Some(mut broken) = breaker::attempt(engine, paragraph, Recipe { avoid: &avoid, ..recipe })? else {
                continue;
            };
            // Forbidding more makes no line less loose.
            let is_hopeless = recipe.loosest.is_some_and(|limit| broken.loosest > limit)
                || best.as_ref().is_some_and(|best| best.cost <= broken.cost);
            if is_hopeless {
                continue;
            }
            let kept = recipe.keep.len();
            let Objection { price, culprits } = match self.critic {
                Some(critic) => critic(&paragraph.marks(&engine.nodes, &broken.lines[kept..])?)?,
                None => Objection::default(),
            };
            // The first retry forbids the last break of every mark, the second the one before that, and so on.
            for back in 0..culprits.iter().map(Range::len).max().unwrap_or(0) {
                let chosen = culprits.iter().map(|lines| lines.end - 1 - back.min(lines.len() - 1));
                queue.push_back(avoid.iter().copied().chain(chosen.map(|line| broken.breaks[kept + line])).collect());
            }
            if price > 0.0 {
                broken.cost = broken.cost.max(old) + price;
            }
            let is_unseen = price == 0.0 && broken.cost - old < PRICES.lines.loose;
            if best.as_ref().is_none_or(|best| broken.cost < best.cost) {
                best = Some(broken);
            }
            if is_unseen {
                break;
            }
        }
        Ok(best)
    }
}
