//! The value of `minlastline`.

use super::quantity;
use crate::engine::job::scan::Scanner;
use crate::engine::paragraph::parameters::Parameters;
use crate::layout::model::item::Sp;

/// In a preamble TeX's `\hsize` is not yet the text's, so a plain multiple of a width is worked out for each paragraph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LastLine {
    Length(Sp),
    OfColumn(f64),
    /// Of what a list or a quotation leaves of the column.
    OfLine(f64),
}

impl LastLine {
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

    /// The narrowest last line for a paragraph with these parameters.
    pub fn least(self, parameters: &Parameters) -> Sp {
        match self {
            Self::Length(length) => length,
            Self::OfColumn(part) => (part * parameters.hsize as f64) as Sp,
            Self::OfLine(part) => (part * parameters.measure() as f64) as Sp,
        }
    }
}
