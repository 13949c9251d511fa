//! What is noted of each call, and of each column that has ended.

use super::requests::Request;
use super::site::Site;
use crate::layout::model::builder::Frame;
use crate::layout::model::column::Column;
use crate::layout::model::floats::{Call, Float, FloatArea};
use crate::layout::model::item::{Glue, Sp};
use crate::plan::format::StoredPlacement;
use std::ops::Range;

/// A column, by its page's number and its own, from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub page: i64,
    pub column: u32,
}

impl Place {
    pub fn of(column: &Column) -> Self {
        Self { page: column.page, column: column.number }
    }

    /// The number of columns above it, on pages that have so many.
    pub fn index(self, of: u32) -> i64 {
        self.page * i64::from(of) + i64::from(self.column) - 1
    }

    pub fn at(index: i64, of: u32) -> Self {
        Self { page: index.div_euclid(of.into()), column: index.rem_euclid(of.into()) as u32 + 1 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    pub place: Place,
    pub area: FloatArea,
}

impl From<Placement> for StoredPlacement {
    fn from(Placement { place: Place { page, column }, area }: Placement) -> Self {
        Self { page, column, area: area.into() }
    }
}

impl From<StoredPlacement> for Placement {
    fn from(StoredPlacement { page, column, area }: StoredPlacement) -> Self {
        Self { place: Place { page, column }, area: area.into() }
    }
}

/// A page by all the numbers that the report needs.
#[derive(Clone)]
pub struct PageNumbers {
    pub number: i64,
    pub physical: u32,
    pub printed: String,
}

/// One call. A float's box has the call's index for a tag.
pub struct Record {
    pub site: Site,
    /// The page of the text above the call, once that has ended.
    pub text: Option<PageNumbers>,
    pub subject: Subject,
}

/// What a call is for. Only a float has anything more to note.
pub enum Subject {
    Float(Box<FloatRecord>),
    Fixed(u32),
    Barrier,
    /// One that only tells the search of something in the text.
    Sign(Call),
}

pub struct FloatRecord {
    pub float: Float,
    /// For a call in a paragraph, how many that has had before it, those for margin notes among them.
    pub ordinal: Option<u32>,
    /// The glue that LaTeX takes back below a float between paragraphs.
    pub par_skip: Glue,
    /// The index of the latest paragraph, with which the plan stores the float.
    pub owner: usize,
    pub request: Request,
    pub planned: Option<Placement>,
    /// Whether it is to go from the top of its column to the middle.
    pub is_sinking: bool,
    pub placed: Option<(Placement, PageNumbers)>,
}

impl Record {
    pub fn call(&self) -> Call {
        match self.subject {
            Subject::Float(ref record) => Call::Float(record.float),
            Subject::Fixed(class) => Call::Fixed(class),
            Subject::Barrier => Call::Barrier,
            Subject::Sign(call) => call,
        }
    }

    pub fn float(&self) -> Option<&FloatRecord> {
        if let Subject::Float(float) = &self.subject { Some(float) } else { None }
    }
}

impl FloatRecord {
    /// Where the output routine has put it.
    pub fn placement(&self) -> Option<Placement> {
        self.placed.as_ref().map(|(placement, _)| *placement)
    }
}

/// What a column that has ended tells of floats.
#[derive(Clone, Debug, Default)]
pub struct ColumnFloats {
    /// The calls in its text, and how many lie above the last `\clearpage` before it.
    pub(super) calls: Range<u32>,
    pub(super) cleared: u32,
    pub(super) tail: Site,
    /// Its frame without its floats, and the height of a column without a title either.
    pub bare: Frame,
    pub text_height: Sp,
    pub(super) has_title: bool,
    /// Whether a barrier has ended it; whether `\clearpage` follows; and whether the next text starts on a recto.
    pub is_barred: bool,
    pub is_cleared: bool,
    pub is_before_recto: bool,
}
