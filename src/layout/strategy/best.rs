//! `strategy=best`: the cheapest set of variants that gives the page a better break.
//!
//! The search starts on estimates and breaks a paragraph only when its variant is part of the
//! cheapest answer, until that answer holds real variants only. An estimate that is too high hides its
//! variant, so an answer that a reader would see is challenged with the lowest estimates that could come true.

use super::aim::{Aim, MOST_BREAKS, MakeVariants, Repair, advance};
use crate::layout::fast::{self, page::LeftOut};
use crate::layout::model::galley::{Block, Choice, Readiness, Variant};
use crate::layout::rules::ending::Ending;
use crate::layout::rules::fault::Fault;
use crate::layout::rules::prices::PRICES;
use crate::layout::search::page::Page;

/// Most pages have a cheap repair, and a search that looks no further is several times quicker.
const BUDGETS: [f64; 3] = [2.5, 20.0, f64::INFINITY];

/// A line of a variant that ends a page with a hyphen.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Hyphen {
    choice: Choice,
    line: u32,
}

/// The cheapest answer so far. It may count on guesses, and on a hyphen going away.
struct Prospect {
    repair: Repair,
    hyphen: Option<Hyphen>,
}

pub fn search<T: MakeVariants>(
    blocks: &mut [Block],
    aim: &impl Aim,
    maker: &mut T,
) -> Result<Option<Repair>, T::Error> {
    let mut trials = Trials::default();
    let likely = trials.confirm_cheapest(blocks, aim, aim.ceiling(), maker)?;
    let price = likely.as_ref().map_or(aim.ceiling(), |repair| repair.price);
    let is_unseen = price.min(aim.page(blocks).budget) <= PRICES.lines.unseen;
    if is_unseen || trials.breaks >= MOST_BREAKS || !maker.lower_guesses(blocks)? {
        return Ok(likely);
    }
    Ok(trials.confirm_cheapest(blocks, aim, price, maker)?.or(likely))
}

/// What has been tried for one page.
#[derive(Default)]
struct Trials {
    tried: Vec<Hyphen>,
    breaks: usize,
    /// The index of the budget.
    round: usize,
}

impl Trials {
    /// The cheapest answer below `ceiling` that the guesses lead to.
    fn confirm_cheapest<T: MakeVariants>(
        &mut self,
        blocks: &mut [Block],
        aim: &impl Aim,
        ceiling: f64,
        maker: &mut T,
    ) -> Result<Option<Repair>, T::Error> {
        // The last answer, if no search could come to another.
        let mut standing = None;
        loop {
            let (budget, may_break) = (ceiling.min(BUDGETS[self.round]), self.breaks < MOST_BREAKS);
            if !may_break {
                let variants = blocks.iter_mut().flat_map(|block| &mut block.variants);
                variants
                    .filter(|it| it.readiness == Readiness::Guessed)
                    .for_each(|it| it.readiness = Readiness::Rejected);
            }
            let may_go = |hyphen: &Hyphen| may_break && !self.tried.contains(hyphen);
            let prospect = standing.take().filter(|_| may_break).or_else(|| cheapest(blocks, aim, budget, may_go));
            let Some(Prospect { repair, hyphen }) = prospect else {
                if budget == ceiling {
                    return Ok(None);
                }
                self.round += 1;
                continue;
            };

            let at_stage = |readiness| {
                repair.choices.iter().copied().find(|it| blocks[it.block].variants[it.variant].readiness == readiness)
            };
            match (at_stage(Readiness::Guessed), hyphen, at_stage(Readiness::Broken)) {
                (None, Some(hyphen @ Hyphen { choice, line }), _) => {
                    self.tried.push(hyphen);
                    let block = &mut blocks[choice.block];
                    let new = Choice { variant: block.variants.len(), ..choice };
                    if let Some(variant) = maker.dehyphenate(choice, line, new)? {
                        block.add(variant);
                    }
                }
                (Some(choice), ..) => {
                    advance(blocks, choice, maker)?;
                }
                (None, None, Some(choice)) => {
                    // Unless another package changes its lines, a variant is made ready just as it is.
                    let expected = Variant {
                        readiness: Readiness::Ready,
                        ..blocks[choice.block].variants[choice.variant].clone()
                    };
                    advance(blocks, choice, maker)?;
                    if blocks[choice.block].variants[choice.variant] == expected {
                        standing = Some(Prospect { repair, hyphen });
                    }
                }
                (None, None, None) => return Ok(Some(repair)),
            }
            self.breaks += 1;
        }
    }
}

/// The cheapest answer below `budget`. A hyphen that `may_go` counts as gone.
fn cheapest(blocks: &[Block], aim: &impl Aim, budget: f64, may_go: impl Fn(&Hyphen) -> bool) -> Option<Prospect> {
    let mut best: Option<Prospect> = None;
    let page = aim.page(blocks);
    let left_out = if aim.price_of_missing_line() >= budget { LeftOut::Lacking } else { LeftOut::Nothing };
    fast::page::search(&Page { budget: budget.min(page.budget), ..page }, left_out, &mut |reached| {
        let (cost, limit) = (reached.route.cost, best.as_ref().map_or(budget, |best| best.repair.price));
        if cost >= limit {
            return;
        }
        let (ending, choices) = (&reached.ending(), reached.choices);
        let hyphen = hyphen(ending, choices).filter(&may_go);
        let price = if hyphen.is_some() {
            let change = if choices.contains(&ending.position.choice) { 0.0 } else { PRICES.lines.change };
            let without = Ending { faults: ending.faults.with(Fault::Hyphen, false), ..ending.clone() };
            aim.price(&without).map(|price| price + change)
        } else {
            aim.price(ending)
        };
        if let Some(price) = price.map(|price| price + cost)
            && price < limit
            && cost <= aim.most_spent(ending)
        {
            best =
                Some(Prospect { repair: Repair { choices: choices.to_vec(), ending: ending.clone(), price }, hyphen });
        }
    });
    best
}

fn hyphen(ending: &Ending, choices: &[Choice]) -> Option<Hyphen> {
    if !ending.faults.has(Fault::Hyphen) {
        return None;
    }
    let block = ending.position.choice.block;
    let choice = choices.iter().copied().find(|it| it.block == block).unwrap_or(Choice { block, variant: 0 });
    Some(Hyphen { choice, line: ending.tail.last_line()?.number })
}

#[cfg(test)]
mod tests;
