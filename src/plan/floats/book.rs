//! All calls of a run, and what became of their floats.

use super::record::{FloatRecord, Record, Subject};
use crate::layout::model::floats::{Call, FloatArea, Spacing};
use crate::layout::model::item::Sp;

#[derive(Default)]
pub struct FloatBook {
    pub(super) records: Vec<Record>,
    pub spacing: Spacing,
    pub is_two_sided: bool,
    /// Whether no float may stand above its call.
    pub keeps_below: bool,
    /// Whether a float has gone elsewhere than planned.
    pub has_missed: bool,
}

impl FloatBook {
    pub fn new(spacing: Spacing, is_two_sided: bool) -> Self {
        Self { spacing, is_two_sided, ..Self::default() }
    }

    /// How many calls there have been.
    pub(super) fn len(&self) -> u32 {
        self.records.len() as u32
    }

    pub fn calls(&self) -> Vec<Call> {
        self.records.iter().map(Record::call).collect()
    }

    /// The float of the call with this index, if there is one.
    pub(super) fn float(&self, id: u32) -> Option<&FloatRecord> {
        self.records.get(id as usize)?.float()
    }

    pub(super) fn float_mut(&mut self, id: u32) -> Option<&mut FloatRecord> {
        if let Subject::Float(float) = &mut self.records.get_mut(id as usize)?.subject { Some(float) } else { None }
    }

    /// Whether that call is for a float of this class.
    pub(super) fn is_of_class(&self, id: u32, class: u32) -> bool {
        self.float(id).is_some_and(|it| it.float.class == class)
    }

    /// The room that these floats take above both columns.
    pub(super) fn wide_room(&self, ids: &[u32]) -> Sp {
        let floats = ids.iter().filter_map(|&id| self.float(id)).map(|it| it.float).enumerate();
        floats.map(|(index, float)| float.height + self.spacing.for_area(FloatArea::Wide, true, index == 0).width).sum()
    }
}
