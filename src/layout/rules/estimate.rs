//! What a paragraph's lines would cost at another length, reckoned without breaking it.

use super::lines::Tracking;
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
    /// The distance between its baselines, which stands in for the size of its type.
    pub leading: f64,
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

/// How a trial for good lines is likely to turn out. The bounds come from some 4,000 trials on novels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prospect {
    /// It fails or costs more than three loose lines, nine times in ten.
    Poor,
    Fair,
    /// It adds no loose line, two times in three.
    Good,
}

impl Bulk {
    /// The same text with its letters spaced by so much more.
    #[must_use]
    pub fn spaced_by(self, tracking: Tracking) -> Self {
        /// In ordinary prose an em has about so many gaps between letters.
        const GAPS: f64 = 1.4;
        Self { width: self.width * (1.0 + GAPS * f64::from(tracking) / 1000.0), ..self }
    }

    /// That of a trial for `lines` lines, of which the last must fill the part `end` of the measure.
    pub fn prospect(&self, lines: u32, end: f64, is_longer: bool) -> Prospect {
        let full = f64::from(lines.saturating_sub(1));
        let (ratio, good, fair) = if is_longer {
            (self.lack(full, end, WASTE * full.sqrt()) / self.stretch.max(1.0), 0.15, 0.6 + 1.5 / full.max(1.0))
        } else {
            // Lines that are as tight as they can be still end a part of a word early.
            (
                self.excess(full, 0.75 * self.leading / self.measure * full) / self.shrink.max(1.0),
                0.9,
                1.2 + 0.8 / full.max(1.0),
            )
        };
        if ratio <= good {
            Prospect::Good
        } else if ratio <= fair {
            Prospect::Fair
        } else {
            Prospect::Poor
        }
    }

    /// By how much the text is too long for so many `full` lines and a last one, and too short for them and the part
    /// `end` of a last one. Both are as if words could be cut anywhere, with `waste` for their not being so. A space
    /// vanishes at each break.
    fn excess(&self, full: f64, waste: f64) -> f64 {
        self.width - self.give(waste) - (1.01 * full + 1.0) * self.measure
    }

    fn lack(&self, full: f64, end: f64, waste: f64) -> f64 {
        (1.01 * full + end) * self.measure - self.width - self.give(waste)
    }

    fn give(&self, waste: f64) -> f64 {
        self.width * self.expansion - waste * self.measure
    }

    /// What setting the text in `lines` lines costs, or `None` if spaces up to `loosest` cannot do it.
    /// The last line must fill the part `end` of the measure.
    pub fn estimate(&self, lines: u32, loosest: f64, end: f64, luck: Luck) -> Option<f64> {
        let full = f64::from(lines.checked_sub(1)?);
        let ratio = |waste: f64| {
            let (excess, lack) = (self.excess(full, waste), self.lack(full, end, waste));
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
