//! The rules that the author can set for a paragraph's lines, and the amounts by which it may be letter-spaced.

use super::fault::Fault;
use super::prices::PRICES;

/// Letter-spacing, in thousandths of an em for each gap between two letters. It is negative for tighter text.
pub type Tracking = i8;

/// Above this, programs that extract a PDF's text begin to see spaces between the letters.
pub const MOST_TRACKING: Tracking = 50;
/// So many lines in a row make a ladder or a stack, unless a key says otherwise.
const USUAL_ROW: usize = 3;

/// The values of `maxhyphens`, `maxstack`, `splitlastword` and `tracking`, as they stood when a paragraph ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LineRules {
    pub most_hyphens: Option<u8>,
    pub tallest_stack: Option<u8>,
    pub keeps_last_word: bool,
    pub tracking: Tracking,
}

impl LineRules {
    pub fn is_any_on(self) -> bool {
        self != Self::default()
    }

    /// How many hyphens in a row make a ladder.
    pub fn ladder(self) -> usize {
        self.most_hyphens.map_or(USUAL_ROW, |most| usize::from(most) + 1)
    }

    /// How many lines make a stack.
    pub fn stack(self) -> usize {
        self.tallest_stack.map_or(USUAL_ROW, |tallest| usize::from(tallest) + 1)
    }

    /// Whether a mark of this kind is a fault whoever has made it, and so fails a check.
    pub fn forbids(self, kind: Fault) -> bool {
        match kind {
            Fault::Ladder => self.most_hyphens.is_some(),
            Fault::Stack => self.tallest_stack.is_some(),
            Fault::SplitLastWord => self.keeps_last_word,
            Fault::OverfullLine | Fault::GappyLine => self.tracking > 0,
            _ => false,
        }
    }

    /// The positive amounts that are tried, from the least. Each is a trial break, so there are four at most.
    pub fn amounts(self) -> impl Iterator<Item = Tracking> {
        /// Amounts that differ by less than this seldom give other lines.
        const STEP: i32 = 5;
        let most = i32::from(self.tracking);
        let count = ((most + STEP - 1) / STEP).min(4);
        (1..=count).map(move |step| (most * step / count) as Tracking)
    }
}

/// Files leave out an amount of none.
pub fn is_zero(tracking: &Tracking) -> bool {
    *tracking == 0
}

/// What it costs that a paragraph is letter-spaced.
pub fn price_of_tracking(tracking: Tracking) -> f64 {
    if tracking == 0 { 0.0 } else { PRICES.lines.spaced + PRICES.lines.wider * (f64::from(tracking) / 10.0).powi(2) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_amounts_rise_to_the_key_s_value_and_so_do_their_prices() {
        assert_eq!(LineRules::default().amounts().count(), 0);
        for tracking in 1..=MOST_TRACKING {
            let amounts =
                Vec::from_iter([0].into_iter().chain(LineRules { tracking, ..LineRules::default() }.amounts()));
            assert!(amounts.len() <= 5 && amounts.last() == Some(&tracking));
            assert!(amounts.is_sorted_by(|&a, &b| price_of_tracking(a) < price_of_tracking(-b)));
        }
    }
}
