//! The search for a page that balance cuts in two. Any change moves the cut, so each variant is tried on the whole.

use super::balance::Balancer;
use super::best::{self, MOST_BREAKS, MakeVariants, Repair};
use super::builder::Frame;
use super::cost;
use super::ending::Ending;
use super::fault::Fault;
use super::galley::{Block, Choice, Stage, compose};
use super::item::{Item, Sp};
use super::search::Page;

#[derive(Clone, Copy)]
pub struct Halves {
    pub balancer: Balancer,
    /// How tall the columns may become.
    pub tallest: Sp,
    /// Whether the text goes on below them, so that they may not lose a line.
    pub is_full: bool,
}

impl Halves {
    /// The cheapest single variant that is worth its price against the `natural` cut.
    pub fn search<T: MakeVariants>(
        self,
        blocks: &mut [Block],
        frame: Frame,
        natural: &Ending,
        maker: &mut T,
    ) -> Result<Option<Repair>, T::Error> {
        if let Some(line) = natural.tail.last_line().filter(|_| natural.faults.has(Fault::Hyphen)) {
            let choice = natural.position.choice;
            let new = Choice { variant: blocks[choice.block].variants.len(), ..choice };
            if let Some(variant) = maker.dehyphenate(choice, line.number, new)? {
                blocks[choice.block].add(variant);
            }
        }
        for _ in 0..MOST_BREAKS {
            let variants =
                |(block, it): (usize, &Block)| (1..it.variants.len()).map(move |variant| Choice { block, variant });
            let repairs = blocks.iter().enumerate().flat_map(variants).filter_map(|it| self.with(blocks, frame, it));
            let is_better = |it: &Repair| {
                it.price < cost::ending(natural) && it.ending.faults.severity() < natural.faults.severity()
            };
            let Some(cheapest) = repairs.filter(is_better).min_by(|a, b| a.price.total_cmp(&b.price)) else { break };
            let choice = cheapest.choices[0];
            if blocks[choice.block].variants[choice.variant].stage == Stage::Ready {
                return Ok(Some(cheapest));
            }
            best::advance(blocks, choice, maker)?;
        }
        Ok(None)
    }

    /// The cut with this one variant, if the page can take that.
    fn with(self, blocks: &[Block], frame: Frame, choice: Choice) -> Option<Repair> {
        let variants = &blocks[choice.block].variants;
        let variant = &variants[choice.variant];
        if variant.stage == Stage::Rejected || (self.is_full && variant.length() < variants[0].length()) {
            return None;
        }
        let items: Vec<Item> = compose(blocks, &[choice]).map(|(_, item)| item.clone()).collect();
        let goal = self.balancer.height(&items, &Frame { goal: self.tallest, ..frame })?;
        let mut ending = Page::new(&[Block::new(items)], Frame { goal, ..frame }).natural()?;
        (ending.position, _) = compose(blocks, &[choice]).nth(ending.position.item)?;
        let price = variant.cost + cost::ending(&ending);
        (!ending.in_cutout()).then(|| Repair { choices: vec![choice], ending, price })
    }
}
