//! What the strategies share: the aim of a search, the maker of its variants, and its result.

use crate::layout::model::builder::Frame;
use crate::layout::model::galley::{Block, Choice, Readiness, Variant};
use crate::layout::rules::NoBreak;
use crate::layout::rules::ending::Ending;
use crate::layout::rules::fault::Fault;
use crate::layout::rules::judge::Judge;
use crate::layout::rules::prices::PRICES;
use crate::layout::rules::room::WIDEST_GAP;
use crate::layout::search::page::Page;

/// The most variants that are really broken for one page.
pub const MOST_BREAKS: usize = 40;

#[derive(Clone, Debug, PartialEq)]
pub struct Repair {
    pub choices: Vec<Choice>,
    pub ending: Ending,
    pub price: f64,
}

impl Repair {
    /// The page as it stands, ended there.
    pub fn none(ending: Ending) -> Self {
        Self { choices: Vec::new(), ending, price: 0.0 }
    }
}

/// Whoever can break paragraphs. `None` means that the variant does not exist or is not allowed.
pub trait MakeVariants {
    type Error;
    /// Takes a variant to its next stage.
    fn advance(&mut self, choice: Choice, variant: &Variant) -> Result<Option<Variant>, Self::Error>;
    /// Lowers the guesses to the least that they could cost, and adds those that are just possible.
    /// Returns whether that has changed any block.
    fn lower_guesses(&mut self, blocks: &mut [Block]) -> Result<bool, Self::Error>;
    /// A variant as long as `choice` in which `line` does not end in a hyphen; it will be known as `new`.
    fn dehyphenate(&mut self, choice: Choice, line: u32, new: Choice) -> Result<Option<Variant>, Self::Error>;
}

/// Takes a variant one stage further, or rejects it. Returns the stage it reached.
pub fn advance<T: MakeVariants>(blocks: &mut [Block], choice: Choice, maker: &mut T) -> Result<Readiness, T::Error> {
    let block = &mut blocks[choice.block];
    match maker.advance(choice, &block.variants[choice.variant])? {
        Some(variant) => block.replace(choice.variant, variant),
        None => block.variants[choice.variant].readiness = Readiness::Rejected,
    }
    Ok(block.variants[choice.variant].readiness)
}

/// What a search looks for.
pub trait Aim {
    /// The page as the search should see it.
    fn page<'b>(&self, blocks: &'b [Block]) -> Page<'b>;
    /// The price of an ending, or `None` if it will not do.
    fn price(&self, ending: &Ending) -> Option<f64>;
    /// The price to beat.
    fn ceiling(&self) -> f64;
    /// The least price of an ending that visibly lacks a line of its text.
    fn price_of_missing_line(&self) -> f64 {
        0.0
    }
    /// The most that variants may cost for the sake of this ending.
    fn most_spent(&self, _: &Ending) -> f64 {
        f64::INFINITY
    }
}

impl Aim for Judge<'_> {
    fn page<'b>(&self, blocks: &'b [Block]) -> Page<'b> {
        Page {
            reach: self.natural.totals.slack.max(0) + WIDEST_GAP * self.frame.line,
            split_headings: self.rules.no_break == NoBreak::Split && self.natural.faults.has(Fault::Orphan),
            budget: self.budget(),
            ..Page::new(blocks, Frame { borrows: self.rules.may_stretch, ..self.frame }, self.rules)
        }
    }

    fn price(&self, ending: &Ending) -> Option<f64> {
        self.weigh(ending)
    }

    fn ceiling(&self) -> f64 {
        self.price_to_beat()
    }

    fn price_of_missing_line(&self) -> f64 {
        PRICES.room.line_less
    }

    fn most_spent(&self, ending: &Ending) -> f64 {
        self.budget_for(ending)
    }
}
