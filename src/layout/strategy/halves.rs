//! The search for a page that balance cuts in two. Any change moves the cut, so each variant is tried on the whole.

use super::aim::{self, MOST_BREAKS, MakeVariants, Repair};
use crate::layout::model::balance::Balancer;
use crate::layout::model::builder::Frame;
use crate::layout::model::galley::{Block, Choice, Readiness, compose};
use crate::layout::model::item::{Item, Sp};
use crate::layout::rules::fault::Fault;
use crate::layout::rules::judge::Judge;
use crate::layout::rules::prices::PRICES;
use crate::layout::search::page::Page;

#[derive(Clone, Copy)]
pub struct Halves {
    pub balancer: Balancer,
    /// How tall the columns may become.
    pub tallest: Sp,
    /// Whether the text goes on below them, so that they may not lose a line.
    pub is_full: bool,
}

impl Halves {
    /// The cheapest single variant that is worth its price against the cut that the judge has.
    pub fn search<T: MakeVariants>(
        self,
        blocks: &mut [Block],
        judge: &Judge,
        maker: &mut T,
    ) -> Result<Option<Repair>, T::Error> {
        let natural = judge.natural;
        if natural.faults.has(Fault::Hyphen)
            && let Some(line) = natural.tail.last_line()
        {
            let choice = natural.position.choice;
            let new = Choice { variant: blocks[choice.block].variants.len(), ..choice };
            if let Some(variant) = maker.dehyphenate(choice, line.number, new)? {
                blocks[choice.block].add(variant);
            }
        }
        for _ in 0..MOST_BREAKS {
            let variants =
                |(block, it): (usize, &Block)| (1..it.variants.len()).map(move |variant| Choice { block, variant });
            let repairs = blocks.iter().enumerate().flat_map(variants).filter_map(|it| self.with(blocks, judge, it));
            let is_better = |it: &Repair| {
                it.price < judge.natural_price.text
                    && PRICES.of_faults(it.ending.faults) < PRICES.of_faults(natural.faults)
            };
            let Some(cheapest) = repairs.filter(is_better).min_by(|a, b| a.price.total_cmp(&b.price)) else { break };
            let choice = cheapest.choices[0];
            if blocks[choice.block].variants[choice.variant].readiness == Readiness::Ready {
                return Ok(Some(cheapest));
            }
            aim::advance(blocks, choice, maker)?;
        }
        Ok(None)
    }

    /// The cut with this one variant, if the page can take that.
    fn with(self, blocks: &[Block], &Judge { frame, rules, .. }: &Judge, choice: Choice) -> Option<Repair> {
        let variants = &blocks[choice.block].variants;
        let variant = &variants[choice.variant];
        if variant.readiness == Readiness::Rejected || (self.is_full && variant.length() < variants[0].length()) {
            return None;
        }
        let items: Vec<Item> = compose(blocks, &[choice]).map(|(_, item)| item.clone()).collect();
        let goal = self.balancer.height(&items, &Frame { goal: self.tallest, ..frame })?;
        let mut ending = Page::new(&[Block::new(items)], Frame { goal, ..frame }, rules).natural()?;
        (ending.position, _) = compose(blocks, &[choice]).nth(ending.position.item)?;
        // The columns are as tall as their text needs, so the room at the cut has no price.
        let price = variant.cost + ending.price().text;
        (!ending.in_cutout()).then(|| Repair { choices: vec![choice], ending, price })
    }
}
