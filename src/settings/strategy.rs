//! The key `strategy`: all that `best` and `classic` do differently. No other code asks which is in force.

use crate::engine::paragraph::breaker::Manner;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strategy {
    pub method: Method,
    /// How it breaks a variant, and the changes of length that it tries.
    pub manner: Manner,
    pub steps: &'static [i32],
    /// Whether it obeys `minlines`. Otherwise two lines belong on each side of a break.
    pub minds_min_lines: bool,
    /// Whether it knows of stranded headings.
    pub minds_headings: bool,
    /// Whether it closes gaps, and may use a page's stretch.
    pub minds_room: bool,
    /// Whether it knows what the output routine does with floats, margin notes and the foot of a page.
    pub minds_output_routine: bool,
    /// Whether it moves a break for the sake of a note, or of another paragraph in a box.
    pub minds_boxed_lines: bool,
}

/// The search for one page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The cheapest set of variants: layout/strategy/best.rs.
    Cheapest,
    /// One paragraph a line longer: layout/strategy/classic.rs.
    OneLonger,
}

impl Strategy {
    pub const BEST: Self = Self {
        method: Method::Cheapest,
        manner: Manner::Best,
        steps: &[1, -1, 2, -2],
        minds_min_lines: true,
        minds_headings: true,
        minds_room: true,
        minds_output_routine: true,
        minds_boxed_lines: true,
    };

    /// The published algorithm.
    pub const CLASSIC: Self = Self {
        method: Method::OneLonger,
        manner: Manner::Classic,
        steps: &[1],
        minds_min_lines: false,
        minds_headings: false,
        minds_room: false,
        minds_output_routine: false,
        minds_boxed_lines: false,
    };
}
