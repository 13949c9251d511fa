//! What a paragraph's lines would cost at another length, reckoned without breaking it.

use super::looks;
use super::prices::PRICES;

/// What is known of a paragraph without breaking it.
#[derive(Clone, Copy, Debug)]
pub struct Bulk {
    pub width: f64,
    pub stretch: f64,
    pub shrink: f64,
    /// The part of its width that font expansion can add or take.
    pub expansion: f64,
    pub measure: f64,
    /// The highest glue ratio that TeX would accept for its lines.
    pub loosest: f64,
}

/// About a short word, as a part of the measure.
const WASTE: f64 = 0.025;

/// The part of the reckoned glue ratio that lines need at best, since protrusion and expansion are only guessed.
const AT_BEST: f64 = 0.8;

/// How much luck an estimate counts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Luck {
    /// About one longer variant in five turns out clearly cheaper.
    Usual,
    /// About one in a thousand does.
    Best,
}

impl Bulk {
    /// What setting the text in `lines` lines costs, or `None` if spaces up to `loosest` cannot do it.
    /// The last line must fill the part `end` of the measure.
    pub fn estimate(&self, lines: u32, loosest: f64, end: f64, luck: Luck) -> Option<f64> {
        let full = f64::from(lines.checked_sub(1)?);
        // The glue ratio if words could be cut anywhere, less `waste` for their not being so.
        let ratio = |waste: f64| {
            let give = self.width * self.expansion - waste * self.measure;
            // A space vanishes at each break.
            let excess = self.width - give - (1.01 * full + 1.0) * self.measure;
            let lack = (1.01 * full + end) * self.measure - self.width - give;
            if excess > lack { -excess.max(0.0) / self.shrink.max(1.0) } else { lack.max(0.0) / self.stretch.max(1.0) }
        };
        let (least, likely) = match luck {
            Luck::Usual => (ratio(0.0), ratio(WASTE * full.sqrt()).max(-1.0)),
            Luck::Best => (AT_BEST * ratio(0.0), AT_BEST * ratio(0.0)),
        };
        // Lines scatter about their mean, so with luck only some are loose when the mean just is.
        let spared = if likely > 1.0 { PRICES.lines.loose * (1.0 - 3.0 * (likely - 1.0)).max(0.0) } else { 0.0 };
        (-1.0..=loosest).contains(&least).then(|| full.max(1.0) * (looks::price_of_spacing(likely) - spared))
    }
}
