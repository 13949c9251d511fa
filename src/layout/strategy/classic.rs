//! `strategy=classic`: Chernoff's algorithm. Lengthen the cheapest paragraph and let the last line go over.

use super::aim::{self, Aim, MOST_BREAKS, MakeVariants, Repair};
use crate::layout::model::galley::{Block, Choice, Readiness};
use crate::layout::rules::NoBreak;
use crate::layout::rules::judge::Judge;

/// Every block above the break may come with one guessed variant, a line longer.
pub fn search<T: MakeVariants>(blocks: &mut [Block], judge: &Judge, maker: &mut T) -> Result<Option<Repair>, T::Error> {
    let mut candidates = Vec::new();
    for block in 0..judge.natural.position.choice.block {
        let choice = Choice { block, variant: 1 };
        if blocks[block].variants.len() > 1
            && candidates.len() < MOST_BREAKS
            && aim::advance(blocks, choice, maker)? == Readiness::Broken
        {
            candidates.push(choice);
        }
    }
    candidates.sort_by(|a, b| blocks[a.block].variants[1].cost.total_cmp(&blocks[b.block].variants[1].cost));
    for choice in candidates {
        if with(blocks, choice, judge).is_some() && aim::advance(blocks, choice, maker)? == Readiness::Ready {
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
    judge.page(&only).search_unchanged(&mut |reached| {
        let ending = reached.ending();
        if ending.lines <= old.lines && ending.position < old.position && ending.position.choice.block > choice.block {
            last = Some(ending);
        }
    });
    let ending = last?;
    let moves_more = ending.lines < old.lines || ending.is_above_heading;
    let allowed =
        !judge.is_unsafe(&ending) && judge.leeway.most >= 1 && !(moves_more && judge.rules.no_break == NoBreak::Warn);
    allowed.then(|| Repair { choices: vec![choice], ending, price })
}
