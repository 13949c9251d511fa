//! The values of `minlastline` and `widowwidth`.

use super::quantity;
use crate::engine::job::scan::Scanner;
use crate::engine::paragraph::parameters::Parameters;
use crate::layout::model::item::Sp;

/// In a preamble TeX's `\hsize` is not yet the text's, so a plain multiple of a width is worked out for each paragraph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LineWidth {
    Length(Sp),
    OfColumn(f64),
    /// Of what a list or a quotation leaves of the column.
    OfLine(f64),
}

impl LineWidth {
    pub const NONE: Self = Self::Length(0);

    pub fn read(text: &str, scanner: &impl Scanner) -> Option<Self> {
        let multiple = text.trim().split_once('\\');
        let multiple = multiple.and_then(|(part, name)| Some((part.trim().replace(',', ".").parse().ok()?, name)));
        match multiple {
            Some((part @ 0.0..1.0, "hsize" | "columnwidth")) => Some(Self::OfColumn(part)),
            Some((part @ 0.0..1.0, "linewidth")) => Some(Self::OfLine(part)),
            Some((_, "hsize" | "columnwidth" | "linewidth")) => None,
            _ => quantity::length(text, scanner).filter(|&length| length >= 0).map(Self::Length),
        }
    }

    /// What it comes to in a box whose lines are so wide.
    pub fn in_box(self, hsize: Sp) -> Sp {
        match self {
            Self::Length(length) => length,
            Self::OfColumn(part) | Self::OfLine(part) => (part * hsize as f64) as Sp,
        }
    }

    /// What it comes to in a paragraph with these parameters.
    pub fn under(self, parameters: &Parameters) -> Sp {
        self.in_box(if matches!(self, Self::OfLine(_)) { parameters.measure() } else { parameters.hsize })
    }
}
