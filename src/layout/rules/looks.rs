//! What is wrong with a paragraph's lines, and what a change to them costs.

use super::fault::Fault;
use super::prices::{LinePrices, PRICES};
use crate::layout::model::item::Sp;

/// A line with a higher glue ratio than this is gappy.
pub const GAPPY: f64 = 2.0;
/// The highest glue ratio of a new line. Its measured spaces vary a little.
pub const LOOSEST: f64 = 1.95;
/// The shortest last line that a variant has for free, as a part of the measure.
pub const STUB: f64 = 0.11;

#[derive(Clone, Copy, Debug)]
pub struct LineFacts {
    /// The part of their stretch that its word spaces use; negative for shrink.
    pub ratio: f64,
    /// The penalty at which it ends, as inside a formula or a URL, or 0.
    pub penalty: i32,
}

/// All that a paragraph's lines are assessed from.
#[derive(Clone, Copy, Debug)]
pub struct ParagraphFacts<'a> {
    /// Those in question, down to its last. Earlier ones may have been shipped out.
    pub lines: &'a [LineFacts],
    /// The width of the text in its last line, and the least that the author asks for. Both are 0 if none is asked for.
    pub last_width: Sp,
    pub least_end: Sp,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Looks {
    pub price: f64,
    /// The highest glue ratio, if any line is stretched.
    pub loosest: f64,
    /// Whether the last line is shorter than the author asks.
    pub has_stub: bool,
}

/// This is the only place that judges lines, be they TeX's own, a variant's or those of a shipped page.
pub fn assess(facts: &ParagraphFacts) -> Looks {
    let mut looks = Looks { has_stub: facts.last_width < facts.least_end, ..Looks::default() };
    for line in facts.lines {
        looks.price += price_of_spacing(line.ratio) + PRICES.of_penalty(line.penalty);
        looks.loosest = looks.loosest.max(line.ratio);
    }
    looks
}

/// One line, by its glue ratio.
pub(super) fn price_of_spacing(ratio: f64) -> f64 {
    let LinePrices { uneven, loose, looser, .. } = PRICES.lines;
    if ratio > 1.0 { loose + looser * ratio.powi(3) } else { uneven * ratio.abs().powi(3) }
}

/// Going from lines that cost `old` to lines that cost `new`.
pub fn change(old: f64, new: f64) -> f64 {
    (PRICES.lines.change + (new - old).max(0.0)).min(PRICES.lines.dearest)
}

/// The price in one pass of a variant that the author has declared acceptable: below any fault's, and still in order.
pub fn accepted(price: f64) -> f64 {
    let least_fault = PRICES.of_fault(Fault::Hyphen);
    let (knee, most) = (0.55 * least_fault, 0.9 * least_fault);
    if price <= knee { price } else { most - (most - knee) * knee / price }
}

/// The published package's cost, which is the scale of `max-cost`.
pub fn published(demerits: f64, lines: f64) -> f64 {
    demerits / lines.sqrt()
}

/// A cost on the published scale as an accepted price, keeping the order of any two.
pub fn from_published(cost: f64) -> f64 {
    let LinePrices { change, published_unit, .. } = PRICES.lines;
    if cost < 0.0 { change / (1.0 - cost) } else { accepted(change + cost / published_unit) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn looks(lines: &[(f64, i32)], last_width: Sp) -> Looks {
        let lines = &Vec::from_iter(lines.iter().map(|&(ratio, penalty)| LineFacts { ratio, penalty }));
        assess(&ParagraphFacts { lines, last_width, least_end: 10 })
    }

    #[test]
    fn a_change_is_unseen_only_while_no_line_is_loose() {
        let price = |ratio| change(0.0, looks(&[(ratio, 0), (-1.0, 0), (0.0, 0)], 10).price);
        assert!(price(1.0) < PRICES.lines.unseen && price(1.001) > PRICES.lines.unseen);
    }

    #[test]
    fn a_break_in_a_formula_costs_and_a_forced_one_does_not() {
        assert_eq!([500, -10000].map(|penalty| looks(&[(0.0, penalty), (0.0, 0)], 10).price), [5.0, 0.0]);
    }

    #[test]
    fn the_loosest_line_and_a_stub_are_found() {
        let [long, short] = [10, 9].map(|width| looks(&[(-1.0, 0), (0.7, 0), (0.0, 0)], width));
        assert!(long.loosest == 0.7 && !long.has_stub && short.has_stub);
    }

    #[test]
    fn an_accepted_variant_beats_any_fault_and_keeps_its_rank() {
        let prices = [1.0, 30.0, 500.0, PRICES.lines.dearest].map(accepted);
        assert!(prices.is_sorted_by(|a, b| a < b) && prices[3] < PRICES.of_fault(Fault::Hyphen));
    }
}
