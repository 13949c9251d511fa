//! All calls of a run, and what became of their floats.

use super::record::{FloatRecord, Record, Subject};
use crate::layout::model::floats::{Call, FloatArea, Spacing, turns};
use crate::layout::model::item::Sp;
use crate::record::report;

#[derive(Default)]
pub struct FloatBook {
    pub(super) records: Vec<Record>,
    pub spacing: Spacing,
    pub is_two_sided: bool,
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

    /// How far each float has gone from its text.
    pub fn report(&self) -> Vec<report::Float> {
        let row = |record: &Record| {
            let float = record.float()?;
            let ((placement, page), text) = (float.placed.as_ref()?, record.text.as_ref()?);
            Some(report::Float {
                source: float.request.source.clone(),
                page: page.printed.clone(),
                physical_page: page.physical,
                column: placement.place.column,
                place: placement.area,
                text_page: text.printed.clone(),
                text_physical_page: text.physical,
                turns: turns(text.number, page.number, self.is_two_sided).max(0) as u32,
            })
        };
        self.records.iter().filter_map(row).collect()
    }
}
