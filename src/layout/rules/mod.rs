//! What is wrong with a break or with a paragraph's lines, and what that costs.
//!
//! Every search and the judge of shipped pages take their verdicts from here. A new rule for breaks is a kind in
//! `fault`, a condition in `breaks` and a price in `prices`; one for paragraphs is a condition in `looks` and a price.

pub mod arrangement;
pub mod breaks;
pub mod chapter;
pub mod ending;
pub mod estimate;
pub mod fault;
pub mod flaws;
pub mod floats;
pub mod frozen;
pub mod judge;
pub mod lines;
pub mod looks;
pub mod marks;
pub mod middle;
pub mod prices;
pub mod room;
pub mod squeeze;

use crate::layout::model::builder::Side;
use fault::{Fault, Faults};

/// What to do when a heading is tied to the line that should move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NoBreak {
    #[default]
    Keep,
    Split,
    Warn,
}

/// Which pages may end in a hyphen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PageHyphens {
    #[default]
    None,
    Verso,
    Any,
}

impl PageHyphens {
    #[inline]
    pub fn allows(self, side: Side) -> bool {
        self == Self::Any || (self == Self::Verso && side == Side::Verso)
    }
}

/// In which directions facing pages may be a line off together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spreads {
    pub short: bool,
    pub long: bool,
}

impl Spreads {
    pub const BOTH: Self = Self { short: true, long: true };

    pub fn is_on(self) -> bool {
        self.short || self.long
    }
}

/// The rules that the author has turned on. Those that can differ between paragraphs are in each line's `Guard`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    /// Whether room at the foot of a page is worth closing, and whether much of it is a fault.
    pub fill: bool,
    pub counts_short_pages: bool,
    /// Whether a stranded heading and other broken bonds are reported, and are reason enough for a repair.
    pub counts_headings: bool,
    /// Whether a page may be made to stretch, or to end a line early.
    pub may_stretch: bool,
    pub no_break: NoBreak,
    /// Whether any variant that there is beats a fault. Only a plan needs to know.
    pub accepts_looseness: bool,
    pub last_page_lines: u32,
    pub page_hyphens: PageHyphens,
    pub spreads: Spreads,
    pub balance: bool,
}

impl Rules {
    /// Those of the default options.
    pub const USUAL: Self = Self {
        fill: true,
        counts_short_pages: true,
        counts_headings: true,
        may_stretch: true,
        no_break: NoBreak::Keep,
        accepts_looseness: false,
        last_page_lines: 0,
        page_hyphens: PageHyphens::None,
        spreads: Spreads { short: false, long: false },
        balance: false,
    };

    /// Whether any is on that only a plan of the whole book can keep.
    pub fn need_plan(&self) -> bool {
        self.last_page_lines > 0 || self.spreads.is_on() || self.balance
    }

    /// Whether a chapter's pages are right only on the sides for which they were planned.
    pub fn minds_sides(&self) -> bool {
        self.spreads.is_on() || self.page_hyphens == PageHyphens::Verso
    }

    /// Those of a break's faults that are reported, and are reason enough for a repair.
    pub fn counted(&self, faults: Faults) -> Faults {
        if self.counts_headings { faults } else { faults.with(Fault::StrandedHeading, false) }
    }
}
