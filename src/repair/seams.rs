//! Variants of a paragraph that runs over a frozen break, in which the page still ends on the same word.
//!
//! The breaks divide it into *parts*, one for each column. Each part can gain or lose a line by itself.

use super::maker::VariantMaker;
use crate::engine::Engine;
use crate::engine::paragraph::breaker::{self, ANY_LENGTH};
use crate::engine::paragraph::{Paragraph, Rebroken};
use crate::error::Result;
use crate::layout::model::galley::Choice;
use crate::layout::rules::lines::Tracking;
use crate::layout::rules::prices::PRICES;
use crate::plan::format::StoredVariant;
use crate::plan::frozen::proofs::Seams;

/// How many of the cheapest variants are varied in their next part.
const MOST_VARIED: usize = 9;

/// For each length of its parts that the maker's one candidate can have, the cheapest variant.
pub fn variants(maker: &mut VariantMaker, seams: &Seams) -> Result<Vec<StoredVariant>> {
    let Some((&block, candidate)) = maker.candidates().first_key_value() else { return Ok(Vec::new()) };
    let (paragraph, choice, points) = (candidate.paragraph, Choice { block, variant: 1 }, &seams.points);
    let mut variants = Vec::new();
    if !points.is_empty() {
        for tracking in [0].into_iter().chain(paragraph.rules.amounts().flat_map(|it| [-it, it])) {
            variants.extend(with_tracking(maker, choice, points, tracking)?);
        }
    }
    let shape = |it: &StoredVariant| (lines_at(&it.rebroken.breaks, points), it.rebroken.breaks.len());
    variants.sort_by(|a, b| shape(a).cmp(&shape(b)).then(a.rebroken.price.total_cmp(&b.rebroken.price)));
    variants.dedup_by_key(|it| shape(it));
    if let Some(approved) = &seams.approved
        && maker.repeat(choice, approved)?.is_some()
    {
        variants.extend(maker.take(&[choice]).pop().map(|chosen| chosen.stored(paragraph)));
    }
    Ok(variants)
}

fn with_tracking(
    maker: &mut VariantMaker,
    choice: Choice,
    points: &[u32],
    tracking: Tracking,
) -> Result<Vec<StoredVariant>> {
    let paragraph = maker.candidates()[&choice.block].paragraph;
    let mut make = |lines: u32, through: &[u32]| -> Result<_> {
        let is_made = maker.make_through(choice, lines, through, tracking)?.is_some();
        Ok(maker.take(&[choice]).pop().filter(|_| is_made).map(|chosen| chosen.stored(paragraph)))
    };
    let mut variants = Vec::from_iter(make(ANY_LENGTH, points)?);
    let edges = [&[0], points, &[u32::MAX]].concat();
    for part in edges.windows(2) {
        variants.sort_by(|a, b| a.rebroken.price.total_cmp(&b.rebroken.price));
        for index in 0..variants.len().min(MOST_VARIED) {
            let mut others = variants[index].rebroken.breaks.clone();
            let lines = others.len() as u32 + 1;
            others.retain(|&point| point <= part[0] || point >= part[1]);
            variants.extend(make(lines - 1, &others)?);
            variants.extend(make(lines + 1, &others)?);
        }
    }
    Ok(variants)
}

/// The number of the line that ends at each of these points, or 0.
fn lines_at(breaks: &[u32], points: &[u32]) -> Vec<u32> {
    points.iter().map(|point| breaks.binary_search(point).map_or(0, |index| index as u32 + 1)).collect()
}

/// The variant with which a corrected paragraph is likeliest to keep its pages, unless that is its own lines.
pub fn first_choice(
    engine: &Engine,
    paragraph: &Paragraph,
    seams: &Seams,
    variants: &[StoredVariant],
) -> Result<Option<Rebroken>> {
    if variants.is_empty() || !lines_at(breaker::present_breaks(engine, paragraph)?, &seams.points).contains(&0) {
        return Ok(None);
    }
    // Some other paragraph has to make up for a part of another length.
    let price = |it: &&StoredVariant| {
        let is_as_long = lines_at(&it.rebroken.breaks, &seams.points) == seams.lines;
        it.rebroken.price + if is_as_long { 0.0 } else { PRICES.lines.worth_a_trial }
    };
    Ok(variants.iter().min_by(|a, b| price(a).total_cmp(&price(b))).map(|it| it.chosen().into()))
}
