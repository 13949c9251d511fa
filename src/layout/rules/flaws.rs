//! What is worth a re-break in the lines that TeX has made, with no page break in sight, and which new lines will do.
//!
//! A *flaw* is a mark that a key forbids, or under `tracking` a line that is loose, gappy or overfull. A re-break that
//! removes some is a *mend*.

use super::fault::Fault;
use super::looks;
use super::prices::PRICES;
use crate::layout::model::item::{POINT, Sp};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flaw {
    pub kind: Fault,
    /// The number of a line that shows it.
    pub line: u32,
    /// What may be spent to remove it, beyond what the line's own spacing costs.
    pub worth: f64,
}

impl Flaw {
    pub fn of_mark(kind: Fault, line: u32) -> Self {
        Self { kind, line, worth: worth_of_mark(kind) }
    }

    /// That of a line with this glue ratio, if it has one.
    pub fn of_spacing(ratio: f64, line: u32) -> Option<Self> {
        let kind = if ratio > looks::GAPPY { Fault::GappyLine } else { Fault::LooseLine };
        (ratio > 1.0).then_some(Self { kind, line, worth: 0.0 })
    }

    /// That of a line which sticks out by so much.
    pub fn of_excess(excess: Sp, line: u32) -> Self {
        let prices = &PRICES.mends;
        let worth = prices.overfull + prices.overfull_point * excess as f64 / POINT as f64;
        Self { kind: Fault::OverfullLine, line, worth: worth.min(prices.most_overfull) }
    }
}

pub fn worth_of_mark(kind: Fault) -> f64 {
    if kind == Fault::Stub { PRICES.mends.stub } else { PRICES.mends.mark }
}

/// The kinds and lines of those that a paragraph keeps for the report. A stub is found on the shipped page, and a row that
/// is longer than it need be is listed once.
pub fn listed(flaws: &[Flaw]) -> Vec<(Fault, u32)> {
    let goes_on = |flaw: &Flaw| {
        matches!(flaw.kind, Fault::Ladder | Fault::Stack)
            && flaws.iter().any(|above| above.kind == flaw.kind && above.line + 1 == flaw.line)
    };
    flaws.iter().filter(|flaw| flaw.kind != Fault::Stub && !goes_on(flaw)).map(|flaw| (flaw.kind, flaw.line)).collect()
}

/// One way to set a paragraph, as a mend weighs it.
#[derive(Clone, Debug, Default)]
pub struct Setting {
    /// What its spacing costs, that of its letters included.
    pub cost: f64,
    pub flaws: Vec<Flaw>,
}

impl Setting {
    pub fn price(&self) -> f64 {
        self.cost + self.flaws.iter().map(|flaw| flaw.worth).sum::<f64>()
    }

    pub fn count(&self, kinds: &[Fault]) -> usize {
        self.flaws.iter().filter(|flaw| kinds.contains(&flaw.kind)).count()
    }

    /// The kinds of which it has fewer than the `old`.
    pub fn removes(&self, old: &Self) -> Vec<Fault> {
        let mut kinds = Vec::new();
        for kind in old.flaws.iter().map(|flaw| flaw.kind) {
            if self.count(&[kind]) < old.count(&[kind]) && !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        kinds
    }

    /// Whether it removes a flaw of the `old`, is cheaper, and is worse in no way that the removal does not excuse.
    pub fn mends(&self, old: &Self) -> bool {
        const WIDE: [Fault; 2] = [Fault::LooseLine, Fault::GappyLine];
        let removed = self.removes(old);
        let may_loosen = removed.iter().any(|kind| !matches!(kind, Fault::Stub | Fault::LooseLine));
        let is_worse = |flaw: &Flaw| match flaw.kind {
            Fault::LooseLine => !may_loosen && self.count(&WIDE) > old.count(&WIDE),
            kind => self.count(&[kind]) > old.count(&[kind]),
        };
        !removed.is_empty() && !self.flaws.iter().any(is_worse) && self.price() + PRICES.lines.change < old.price()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::rules::looks::price_of_spacing;

    fn setting(ratios: &[f64], marks: &[Fault]) -> Setting {
        let spacing = ratios.iter().filter_map(|&ratio| Flaw::of_spacing(ratio, 1));
        let flaws = spacing.chain(marks.iter().map(|&kind| Flaw::of_mark(kind, 1))).collect();
        Setting { cost: ratios.iter().map(|&ratio| price_of_spacing(ratio)).sum(), flaws }
    }

    #[test]
    fn a_forbidden_mark_is_worth_one_loose_line_and_a_stub_none() {
        let mends = |mark, ratios: &[f64]| setting(ratios, &[]).mends(&setting(&[1.0; 6], &[mark]));
        assert!(mends(Fault::Ladder, &[1.2]) && !mends(Fault::Ladder, &[1.2, 1.2]));
        assert!(mends(Fault::Stub, &[1.0; 6]) && !mends(Fault::Stub, &[1.01]));
    }

    #[test]
    fn a_line_that_is_only_less_loose_is_not_mended() {
        let old = setting(&[1.9], &[]);
        assert!(!setting(&[1.1], &[]).mends(&old) && setting(&[0.9], &[]).mends(&old));
    }

    #[test]
    fn no_flaw_is_traded_for_a_forbidden_mark() {
        assert!(!setting(&[], &[Fault::Stack]).mends(&setting(&[3.0], &[Fault::Ladder])));
    }
}
