//! How a plan stores pages: their endings, their paragraphs and their floats.

use super::breaks::StoredBreaks;
use super::variants::StoredVariants;
use super::words::Words;
use crate::layout::model::floats::FloatArea;
use crate::layout::model::item::{POINT, Sp};
use crate::layout::rules::fault::{Fault, Faults};
use crate::layout::rules::prices::PRICES;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// Where a column is to end: so many `boxes` after a `line` of the `paragraph` with this index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredEnding {
    pub paragraph: usize,
    pub line: u32,
    pub boxes: u32,
    pub page: i64,
    /// The room that it leaves.
    pub slack: i32,
    /// The price of its faults but the lesser ones, in units of `SEVERITY_UNIT` and rounded up.
    pub severity: u32,
    /// Lines by which its spread runs long.
    pub offset: i8,
    /// Whether the column is cut short to end level with the next.
    pub level: bool,
    /// Whether the document itself breaks the page here.
    pub forced: bool,
    /// Whether the column ends before the output routine has answered the calls in the lines below it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ahead: bool,
    /// Whether the column's glue takes up its slack where it can. Otherwise room left by choice stays at the foot.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub absorbs: bool,
    /// Whether the run that wrote the plan left its chapter out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub absent: bool,
    /// Whether the line is its paragraph's last, and otherwise the words at which it ends. Older plans have neither.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub whole: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub words: Option<Words>,
}

impl StoredEnding {
    /// Released plans counted 3 for a widow, 2 for an orphan, a hyphen or a stranded heading, and 1 for a lone line in
    /// a note. In this unit each but the last is at least the fault's price, so their breaks are still allowed.
    const SEVERITY_UNIT: f64 = 50.0;

    /// The price of the faults that the plan has accepted here, or a little more.
    pub fn allowance(&self) -> f64 {
        Self::SEVERITY_UNIT * f64::from(self.severity)
    }

    pub fn severity_of(faults: Faults) -> u32 {
        (PRICES.of_faults(faults - faults.lesser()) / Self::SEVERITY_UNIT).ceil() as u32
    }

    /// Whether it has so many boxes below its line, in a column that leaves this `slack`.
    ///
    /// A float in the text that follows the line counts as a box or not, by what else LaTeX has put between them. No
    /// search can foresee that, so where the plan `places_floats` one box more is the same ending if the room is.
    pub fn has_boxes(&self, boxes: u32, slack: Sp, places_floats: bool) -> bool {
        const DEPTH: Sp = 5 * POINT;
        let is_as_full = (slack - Sp::from(self.slack)).abs() <= DEPTH;
        boxes == self.boxes || (places_floats && boxes.checked_sub(1) == Some(self.boxes) && is_as_full)
    }

    /// Those of these faults that an earlier release did not know, or has accepted here at a lower price.
    pub fn new_since_freezing(&self, faults: Faults) -> Faults {
        let of_notes = if self.severity > 0 { &[Fault::NoteWidow, Fault::NoteOrphan][..] } else { &[] };
        faults.known_to_page_builder() | faults.only(of_notes)
    }

    /// By how much these faults are dearer than those that the plan has accepted here.
    pub fn excess(&self, faults: Faults) -> f64 {
        (PRICES.of_faults(faults - faults.lesser()) - self.allowance()).max(0.0)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StoredParagraph {
    /// A hash of its content and parameters.
    pub key: u64,
    /// Whether it was set with no plan, and is to be so again, with its floats and the breaks in it. Those are stored
    /// only for `freeze`. Unlike a plan that repeats them, this is sure to give the same pages.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub free: bool,
    #[serde(default, skip_serializing_if = "StoredVariants::is_absent")]
    pub variants: StoredVariants,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub chosen: Option<StoredBreaks>,
    /// What that prevents, in words, if the plan was made under the key `report` and can tell.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prevents: Option<Rc<str>>,
    /// Those that are called for in it, or below it and above the next.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub floats: Vec<StoredFloat>,
}

/// What has become of a paragraph in which TeX's lines have a flaw.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredMend {
    /// A hash of those lines and the paragraph's parameters.
    pub key: u64,
    /// Without one they stay.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub chosen: Option<StoredBreaks>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredFloat {
    pub class: u32,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub wide: bool,
    /// Without one it is left to LaTeX.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub placement: Option<StoredPlacement>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredPlacement {
    pub page: i64,
    /// Counted from 1.
    pub column: u32,
    pub area: StoredArea,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StoredArea {
    Wide,
    Top,
    Here,
    Middle,
    Bottom,
    Page,
}

impl From<FloatArea> for StoredArea {
    fn from(area: FloatArea) -> Self {
        match area {
            FloatArea::Wide => Self::Wide,
            FloatArea::Top => Self::Top,
            FloatArea::Here => Self::Here,
            FloatArea::Middle => Self::Middle,
            FloatArea::Bottom => Self::Bottom,
            FloatArea::Page => Self::Page,
        }
    }
}

impl From<StoredArea> for FloatArea {
    fn from(area: StoredArea) -> Self {
        match area {
            StoredArea::Wide => Self::Wide,
            StoredArea::Top => Self::Top,
            StoredArea::Here => Self::Here,
            StoredArea::Middle => Self::Middle,
            StoredArea::Bottom => Self::Bottom,
            StoredArea::Page => Self::Page,
        }
    }
}
