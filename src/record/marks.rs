//! Finds the footnotes that begin on a later page than their marks.

use super::entry::{Entry, PageName};
use super::outcome::Reason;
use crate::engine::job::source::Source;
use crate::engine::page::shipped::ShippedLine;
use crate::engine::paragraph::exemption::Exemption;
use crate::engine::paragraph::store::Store;
use crate::layout::rules::fault::{Fault, Faults};
use std::collections::VecDeque;

/// How many pages with marks are remembered. TeX starts a note that it has held over on the very next page, unless
/// earlier notes fill that.
const MOST_PAGES: usize = 16;

/// A shipped line of a paragraph that has notes.
struct MarkedLine {
    tag: u32,
    column: u32,
    source: Source,
    is_disabled: bool,
}

pub struct MarkedLines(Vec<MarkedLine>);

impl MarkedLines {
    /// Those among a page's lines, if there are any.
    pub fn among(store: &Store, lines: &[ShippedLine]) -> Option<Self> {
        if !store.has_notes() {
            return None;
        }
        let marked = |&ShippedLine { tag, column, .. }: &ShippedLine| {
            let (paragraph, _) = store.find_unshipped(tag)?;
            // Ties that are out of date still name the right paragraph, which is enough if all its lines are here.
            let ends_here = || lines.iter().any(|line| line.tag + 1 == paragraph.id + paragraph.lines);
            if !paragraph.has_notes || (paragraph.has_stale_ties && !ends_here()) {
                return None;
            }
            let is_disabled = paragraph.exemption == Some(Exemption::Disabled);
            Some(MarkedLine { tag, column, source: paragraph.source.clone(), is_disabled })
        };
        let lines = Vec::from_iter(lines.iter().filter_map(marked));
        if lines.is_empty() { None } else { Some(Self(lines)) }
    }
}

/// The lines that may have marks, on the last pages that were shipped out.
#[derive(Default)]
pub struct Marks(VecDeque<(PageName, MarkedLines)>);

impl Marks {
    pub fn remember(&mut self, page: PageName, lines: MarkedLines) {
        if self.0.len() == MOST_PAGES {
            self.0.pop_front();
        }
        self.0.push_back((page, lines));
    }

    /// An entry for each earlier page that has one of these marks, whose notes begin on the present page.
    pub fn left_behind(&self, marks: &[u32]) -> Vec<Entry> {
        let entry = |(page, MarkedLines(lines)): &(PageName, MarkedLines)| {
            let MarkedLine { column, source, is_disabled, .. } = lines.iter().find(|line| marks.contains(&line.tag))?;
            let reason = if *is_disabled { Reason::Disabled } else { Reason::NoteHeldOver };
            Some(Entry::left(Faults::of(Fault::LateNote), page.clone(), *column, source.clone(), reason))
        };
        self.0.iter().filter_map(entry).collect()
    }
}
