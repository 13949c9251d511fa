//! What can be wrong with a break.

use crate::layout::model::item::Line;
use serde::{Deserialize, Serialize};
use std::ops::{BitOr, Sub};
use strum::{Display, VariantArray};

/// The report has each kind under its name here, so a released one keeps that. Messages have its words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, VariantArray)]
#[serde(rename_all = "snake_case")]
pub enum Fault {
    #[strum(to_string = "widow")]
    Widow,
    #[strum(to_string = "orphan")]
    Orphan,
    #[strum(to_string = "hyphen")]
    Hyphen,
    /// Too few lines follow a heading.
    #[strum(to_string = "stranded heading")]
    StrandedHeading,
    /// The page has more room for the text that follows than it can absorb.
    #[strum(to_string = "short page")]
    Short,
    /// Room that was worth closing, and was closed. A gap that stays is no fault.
    #[strum(to_string = "gap")]
    Gap,
    /// A split note leaves too few lines of a paragraph for the next page, or on this one.
    #[strum(to_string = "widow in a note")]
    NoteWidow,
    #[strum(to_string = "orphan in a note")]
    NoteOrphan,
    /// A note begins on a later page than its mark. This and the next are only found on shipped pages.
    #[strum(to_string = "note on a later page than its mark")]
    LateNote,
    /// The notes or floats below the text run past the foot of the column.
    #[strum(to_string = "overfull page")]
    Overfull,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Faults(u32);

const _: () = assert!(Fault::VARIANTS.len() <= u32::BITS as usize, "each kind of fault needs a bit");

impl Faults {
    pub fn of(fault: Fault) -> Self {
        Self::default().with(fault, true)
    }

    /// The tags of the lines that are at fault, if the break is after this one.
    pub fn lines_at(self, line: &Line) -> Vec<u32> {
        let (first, tag) = (line.paragraph, line.tag());
        let spans =
            [(Fault::Widow, tag + 1..first + line.of), (Fault::Orphan, first..tag + 1), (Fault::Hyphen, tag..tag + 1)];
        spans.into_iter().filter(|(fault, _)| self.has(*fault)).flat_map(|(_, tags)| tags).collect()
    }

    /// All but those of what stands below the text.
    #[must_use]
    pub fn in_text(self) -> Self {
        self - self.only(&[Fault::NoteWidow, Fault::NoteOrphan, Fault::LateNote, Fault::Overfull])
    }

    /// Those that depend on the room, or on what lies below a paragraph. A shipped page does not show either, so for
    /// these the report takes the search's word.
    #[must_use]
    pub fn known_to_page_builder(self) -> Self {
        self.only(&[Fault::Short, Fault::StrandedHeading])
    }

    #[must_use]
    pub fn only(self, kinds: &[Fault]) -> Self {
        kinds.iter().fold(Self::default(), |faults, &kind| faults.with(kind, self.has(kind)))
    }

    #[must_use]
    pub fn with(self, fault: Fault, present: bool) -> Self {
        Self(self.0 & !(1 << fault as u8) | u32::from(present) << fault as u8)
    }

    pub fn has(self, fault: Fault) -> bool {
        self.0 & 1 << fault as u8 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = Fault> {
        Fault::VARIANTS.iter().copied().filter(move |&fault| self.has(fault))
    }
}

impl BitOr for Faults {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Sub for Faults {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
