//! `strategy=best`: the cheapest set of variants that gives the page a better break.
//!
//! The search starts on estimates and breaks a paragraph only when its variant is part of the
//! cheapest answer, until that answer holds real variants only. An estimate that is too high hides its
//! variant, so an answer that a reader would see is challenged with the lowest estimates that could come true.

use super::cost;
use super::ending::Ending;
use super::fault::Fault;
use super::galley::{Block, Choice, Stage, Variant};
use super::search::Page;

/// The most variants that are really broken for one page.
pub const MOST_BREAKS: usize = 40;

/// Most pages have a cheap repair, and a search that looks no further is several times quicker.
const BUDGETS: [f64; 3] = [2.5, 20.0, f64::INFINITY];

#[derive(Clone, Debug, PartialEq)]
pub struct Repair {
    pub choices: Vec<Choice>,
    pub ending: Ending,
    pub price: f64,
}

/// Whoever can break paragraphs. `None` means that the variant does not exist or is not allowed.
pub trait MakeVariants {
    type Error;
    /// Takes a variant to its next stage.
    fn advance(&mut self, choice: Choice, variant: &Variant) -> Result<Option<Variant>, Self::Error>;
    /// Lowers the guesses to the least that they could cost, and adds those that are just possible.
    fn hope(&mut self, blocks: &mut [Block]) -> Result<(), Self::Error>;
    /// A variant as long as `choice` in which `line` does not end in a hyphen; it will be known as `new`.
    fn dehyphenate(&mut self, choice: Choice, line: u32, new: Choice) -> Result<Option<Variant>, Self::Error>;
}

/// What a search looks for.
pub trait Aim {
    /// The page as the search should see it.
    fn page<'b>(&self, blocks: &'b [Block]) -> Page<'b>;
    /// The price of an ending, or `None` if it will not do.
    fn price(&self, ending: &Ending) -> Option<f64>;
    /// The price to beat.
    fn ceiling(&self) -> f64;
}

/// A line of a variant that ends a page with a hyphen.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Hyphen {
    choice: Choice,
    line: u32,
}

/// The cheapest answer so far. It may count on guesses, and on a hyphen going away.
struct Hope {
    repair: Repair,
    hyphen: Option<Hyphen>,
}

pub fn search<T: MakeVariants>(
    blocks: &mut [Block],
    aim: &impl Aim,
    maker: &mut T,
) -> Result<Option<Repair>, T::Error> {
    let mut progress = Progress::default();
    let likely = progress.settle(blocks, aim, aim.ceiling(), maker)?;
    let price = likely.as_ref().map_or(aim.ceiling(), |repair| repair.price);
    if price.min(aim.page(blocks).budget) <= cost::UNSEEN || progress.breaks >= MOST_BREAKS {
        return Ok(likely);
    }
    maker.hope(blocks)?;
    Ok(progress.settle(blocks, aim, price, maker)?.or(likely))
}

/// What has been tried for one page.
#[derive(Default)]
struct Progress {
    tried: Vec<Hyphen>,
    breaks: usize,
    /// The index of the budget.
    round: usize,
}

impl Progress {
    /// The cheapest answer below `ceiling` that the guesses lead to.
    fn settle<T: MakeVariants>(
        &mut self,
        blocks: &mut [Block],
        aim: &impl Aim,
        ceiling: f64,
        maker: &mut T,
    ) -> Result<Option<Repair>, T::Error> {
        loop {
            let (budget, may_break) = (ceiling.min(BUDGETS[self.round]), self.breaks < MOST_BREAKS);
            if !may_break {
                let variants = blocks.iter_mut().flat_map(|block| &mut block.variants);
                variants.filter(|it| it.stage == Stage::Guessed).for_each(|it| it.stage = Stage::Rejected);
            }
            let may_go = |hyphen: &Hyphen| may_break && !self.tried.contains(hyphen);
            let Some(Hope { repair, hyphen }) = cheapest(blocks, aim, budget, may_go) else {
                if budget == ceiling {
                    return Ok(None);
                }
                self.round += 1;
                continue;
            };

            let at_stage =
                |stage| repair.choices.iter().copied().find(|it| blocks[it.block].variants[it.variant].stage == stage);
            match (at_stage(Stage::Guessed), hyphen, at_stage(Stage::Broken)) {
                (None, Some(hyphen @ Hyphen { choice, line }), _) => {
                    self.tried.push(hyphen);
                    let block = &mut blocks[choice.block];
                    let new = Choice { variant: block.variants.len(), ..choice };
                    if let Some(variant) = maker.dehyphenate(choice, line, new)? {
                        block.add(variant);
                    }
                }
                (Some(choice), ..) | (.., Some(choice)) => {
                    advance(blocks, choice, maker)?;
                }
                (None, None, None) => return Ok(Some(repair)),
            }
            self.breaks += 1;
        }
    }
}

/// The cheapest answer below `budget`. A hyphen that `may_go` counts as gone.
fn cheapest(blocks: &[Block], aim: &impl Aim, budget: f64, may_go: impl Fn(&Hyphen) -> bool) -> Option<Hope> {
    let mut best: Option<Hope> = None;
    let page = aim.page(blocks);
    Page { budget: budget.min(page.budget), ..page }.endings(|ending, choices, cost| {
        let hyphen = hyphen(ending, choices).filter(&may_go);
        let price = if hyphen.is_some() {
            let change = if choices.contains(&ending.position.choice) { 0.0 } else { cost::CHANGE };
            let without = Ending { faults: ending.faults.with(Fault::Hyphen, false), ..ending.clone() };
            aim.price(&without).map(|price| price + change)
        } else {
            aim.price(ending)
        };
        let limit = best.as_ref().map_or(budget, |best| best.repair.price);
        if let Some(price) = price.map(|price| price + cost)
            && price < limit
        {
            best = Some(Hope { repair: Repair { choices: choices.to_vec(), ending: ending.clone(), price }, hyphen });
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

/// Takes a variant one stage further, or rejects it. Returns the stage it reached.
pub fn advance<T: MakeVariants>(blocks: &mut [Block], choice: Choice, maker: &mut T) -> Result<Stage, T::Error> {
    let block = &mut blocks[choice.block];
    match maker.advance(choice, &block.variants[choice.variant])? {
        Some(variant) => block.replace(choice.variant, variant),
        None => block.variants[choice.variant].stage = Stage::Rejected,
    }
    Ok(block.variants[choice.variant].stage)
}

#[cfg(test)]
mod tests;
