//! What can be wrong with a break.

use super::item::Line;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::{BitOr, Sub};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fault {
    Widow,
    Orphan,
    Hyphen,
    /// Too few lines follow a heading.
    StrandedHeading,
    /// The page has more room for the text that follows than it can absorb.
    Short,
    /// Room that was worth closing, and was closed. A gap that stays is no fault.
    Gap,
    /// A split note leaves too few lines of a paragraph for the next page, or on this one.
    NoteWidow,
    NoteOrphan,
    /// A note begins on a later page than its mark. This and the next are only found on shipped pages.
    LateNote,
    /// The notes or floats below the text run past the foot of the column.
    Overfull,
}

impl Fault {
    const ALL: [Self; 10] = [
        Self::Widow,
        Self::Orphan,
        Self::Hyphen,
        Self::StrandedHeading,
        Self::Short,
        Self::Gap,
        Self::NoteWidow,
        Self::NoteOrphan,
        Self::LateNote,
        Self::Overfull,
    ];

    /// A plan stores the sum of these for each break.
    fn severity(self) -> u32 {
        match self {
            Self::Widow => 3,
            Self::Orphan | Self::Hyphen | Self::StrandedHeading => 2,
            Self::NoteWidow | Self::NoteOrphan | Self::LateNote => 1,
            Self::Short | Self::Gap | Self::Overfull => 0,
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Widow => "widow",
            Self::Orphan => "orphan",
            Self::Hyphen => "hyphen",
            Self::StrandedHeading => "stranded heading",
            Self::Short => "short page",
            Self::Gap => "gap",
            Self::NoteWidow => "widow in a note",
            Self::NoteOrphan => "orphan in a note",
            Self::LateNote => "note on a later page than its mark",
            Self::Overfull => "overfull page",
        })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Faults(u16);

const _: () = assert!(Fault::ALL.len() <= u16::BITS as usize, "each kind of fault needs a bit");

impl Faults {
    /// The faults of a break after this line.
    pub fn after(line: &Line) -> Self {
        let inside = !line.is_last();
        Self::default()
            .with(Fault::Widow, inside && line.of - line.number < line.guard.after.into())
            .with(Fault::Orphan, inside && line.number < line.guard.before.into())
            .with(Fault::Hyphen, inside && line.hyphen && line.guard.hyphen)
    }

    /// The tags of the lines that are at fault, if the break is after this one.
    pub fn lines_at(self, line: &Line) -> Vec<u32> {
        let (first, tag) = (line.paragraph, line.tag());
        let spans =
            [(Fault::Widow, tag + 1..first + line.of), (Fault::Orphan, first..tag + 1), (Fault::Hyphen, tag..tag + 1)];
        spans.into_iter().filter(|(fault, _)| self.has(*fault)).flat_map(|(_, tags)| tags).collect()
    }

    /// What they come to where a note is split. A hyphen there is no fault.
    #[must_use]
    pub fn in_note(self) -> Self {
        Self::default().with(Fault::NoteWidow, self.has(Fault::Widow)).with(Fault::NoteOrphan, self.has(Fault::Orphan))
    }

    /// All but those of what stands below the text.
    #[must_use]
    pub fn in_text(self) -> Self {
        self - self.only(&[Fault::NoteWidow, Fault::NoteOrphan, Fault::LateNote, Fault::Overfull])
    }

    #[must_use]
    pub fn only(self, kinds: &[Fault]) -> Self {
        kinds.iter().fold(Self::default(), |faults, &kind| faults.with(kind, self.has(kind)))
    }

    #[must_use]
    pub fn with(self, fault: Fault, present: bool) -> Self {
        Self(self.0 & !(1 << fault as u8) | u16::from(present) << fault as u8)
    }

    pub fn has(self, fault: Fault) -> bool {
        self.0 & 1 << fault as u8 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = Fault> {
        Fault::ALL.into_iter().filter(move |&fault| self.has(fault))
    }

    /// Zero for a page that is at worst short, or overfull.
    pub fn severity(self) -> u32 {
        self.iter().map(Fault::severity).sum()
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
