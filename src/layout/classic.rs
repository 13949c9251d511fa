//! `strategy=classic`: Chernoff's algorithm. Lengthen the cheapest paragraph and let the last line go over.

use super::best::{self, Aim, MakeVariants, Repair};
use super::ending::Below;
use super::galley::{Block, Choice, Stage};
use super::judge::{Judge, NoBreak};

/// Every block above the break may come with one guessed variant, a line longer.
pub fn search<T: MakeVariants>(blocks: &mut [Block], judge: &Judge, maker: &mut T) -> Result<Option<Repair>, T::Error> {
    let mut candidates = Vec::new();
    for block in 0..judge.natural.position.choice.block {
        let choice = Choice { block, variant: 1 };
        if blocks[block].variants.len() > 1
            && candidates.len() < best::MOST_BREAKS
            && best::advance(blocks, choice, maker)? == Stage::Broken
        {
            candidates.push(choice);
        }
    }
    candidates.sort_by(|a, b| blocks[a.block].variants[1].cost.total_cmp(&blocks[b.block].variants[1].cost));
    for choice in candidates {
        if with(blocks, choice, judge).is_some() && best::advance(blocks, choice, maker)? == Stage::Ready {
            return Ok(with(blocks, choice, judge));
        }
    }
    Ok(None)
}

/// The page with this one variant, ended at the last break that leaves TeX's last line behind.
fn with(blocks: &[Block], choice: Choice, judge: &Judge) -> Option<Repair> {
    let mut only: Vec<Block> = blocks.iter().map(|block| Block::new(block.items().to_vec())).collect();
    let variant = blocks[choice.block].variants[choice.variant].clone();
    let price = variant.cost;
    only[choice.block] = Block::new(variant.items);

    let old = judge.natural;
    let mut last = None;
    judge.page(&only).endings(|ending, _, _| {
        if ending.lines <= old.lines && ending.position < old.position && ending.position.choice.block > choice.block {
            last = Some(ending.clone());
        }
    });
    let ending = last?;
    let moves_more = ending.lines < old.lines || ending.below == Below::Heading;
    let allowed =
        !judge.is_unsafe(&ending) && judge.leeway.most >= 1 && !(moves_more && judge.no_break == NoBreak::Warn);
    allowed.then(|| Repair { choices: vec![choice], ending, price })
}
