//! Checks where the floats of a run have ended up: each on a page, in the order of its class, and not before its text.

use super::book::FloatBook;
use super::record::{FloatRecord, PageNumbers};
use crate::engine::job::source::Source;
use crate::layout::model::floats::turns;
use crate::record::report;
use std::collections::BTreeMap;

/// A float that is not where it must be.
pub struct Misplaced {
    /// The index of the paragraph that it is stored with.
    pub owner: usize,
    flaw: Flaw,
    source: Source,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Flaw {
    Unseen,
    Early,
    OutOfOrder,
}

impl Misplaced {
    pub fn warning(&self) -> String {
        let problem = match self.flaw {
            Flaw::Unseen => "was not seen on any page. Check that it is there",
            Flaw::Early => "is on an earlier page than its text. Move it further down in the source",
            Flaw::OutOfOrder => "comes before an earlier one of its kind. Give both the same place, such as [t]",
        };
        format!("The float at {} {problem}.", self.source)
    }
}

impl FloatBook {
    /// Each float, with the page of its text.
    fn floats(&self) -> impl Iterator<Item = (&FloatRecord, Option<&PageNumbers>)> {
        self.records.iter().filter_map(|record| Some((record.float()?, record.text.as_ref())))
    }

    /// The number of the page with the text above a call, counted back from its float's page.
    pub(super) fn text_page(&self, id: u32) -> i64 {
        let record = &self.records[id as usize];
        match (&record.text, record.float().and_then(|float| float.placed.as_ref())) {
            // The printed numbers may begin anew between the two.
            (Some(text), Some((_, page))) => page.number - (i64::from(page.physical) - i64::from(text.physical)),
            (Some(page), None) | (None, Some((_, page))) => page.number,
            (None, None) => 0,
        }
    }

    fn turns_between(&self, text: &PageNumbers, page: &PageNumbers) -> u32 {
        // The printed numbers give the sides, but they may begin anew between the two.
        let apart = i64::from(page.physical) - i64::from(text.physical);
        turns(text.number, text.number + apart, self.is_two_sided).unsigned_abs() as u32
    }

    /// In the order of their calls.
    pub fn misplaced(&self) -> Vec<Misplaced> {
        let mut latest = BTreeMap::new();
        let check = |(record, text): (&FloatRecord, Option<&PageNumbers>)| {
            let misplaced = |flaw| Some(Misplaced { owner: record.owner, flaw, source: record.request.source.clone() });
            let Some((placement, page)) = &record.placed else { return misplaced(Flaw::Unseen) };
            let place = (page.physical, placement.place.column, placement.area);
            let is_overtaking = latest.insert(record.float.class, place).is_some_and(|before| place < before);
            match text {
                Some(text) if page.physical < text.physical => misplaced(Flaw::Early),
                _ if is_overtaking => misplaced(Flaw::OutOfOrder),
                _ => None,
            }
        };
        self.floats().filter_map(check).collect()
    }

    /// How far each float has gone from its text.
    pub fn report(&self) -> Vec<report::Float> {
        let row = |(float, text): (&FloatRecord, Option<&PageNumbers>)| {
            let (placement, page) = float.placed.as_ref()?;
            let text = text.unwrap_or(page);
            Some(report::Float {
                source: float.request.source.clone(),
                page: page.printed.clone(),
                physical_page: page.physical,
                column: placement.place.column,
                place: placement.area,
                text_page: text.printed.clone(),
                text_physical_page: text.physical,
                turns: self.turns_between(text, page),
            })
        };
        self.floats().filter_map(row).collect()
    }
}
