//! What can be wrong with a break, a page or a paragraph.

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
    /// A table's caption or head has no row below it.
    #[strum(to_string = "stranded table head")]
    StrandedTableHead,
    #[strum(to_string = "lone line of a stanza")]
    LoneVerse,
    /// Too few lines stand on one side of a scene break.
    #[strum(to_string = "scene break at the edge")]
    SceneBreak,
    /// The keys `lastpagelines` and `balance` have given way.
    #[strum(to_string = "short last page")]
    ShortLastPage,
    #[strum(to_string = "uneven last columns")]
    Unbalanced,
    /// Under the key `spreads`, facing pages differ in depth.
    #[strum(to_string = "uneven spread")]
    UnevenSpread,
    /// These two are only found on shipped pages.
    #[strum(to_string = "overlapping margin notes")]
    MarginOverlap,
    #[strum(to_string = "margin note off the paper")]
    MarginOffPaper,
    /// The rest are the *lesser* kinds. They are priced and listed, but fail no check.
    #[strum(to_string = "display at the top of the next page")]
    DisplayOnTop,
    /// A paragraph that ends in a colon is parted from what it leads in.
    #[strum(to_string = "parted lead-in")]
    PartedLeadIn,
    /// A list's first or last item has one line, and is parted from the others.
    #[strum(to_string = "lone item of a list")]
    LoneItem,
    /// Too many lines in a row end in a hyphen. This and the others below are marks in a paragraph. Each counts where a
    /// re-break has made it, or everywhere if `LineRules` forbid it, and then it does fail a check.
    #[strum(to_string = "ladder of hyphens")]
    Ladder,
    /// The last line is only the end of a broken word.
    #[strum(to_string = "split last word")]
    SplitLastWord,
    /// Too many lines in a row begin with one word, or end with one.
    #[strum(to_string = "stack of one word")]
    Stack,
    #[strum(to_string = "stub last line")]
    Stub,
    /// These are looked for under the key `tracking`.
    #[strum(to_string = "loose line")]
    LooseLine,
    #[strum(to_string = "gappy line")]
    GappyLine,
    #[strum(to_string = "overfull line")]
    OverfullLine,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Faults(u32);

const _: () = assert!(Fault::VARIANTS.len() <= u32::BITS as usize, "each kind of fault needs a bit");

impl Faults {
    pub fn of(fault: Fault) -> Self {
        Self::default().with(fault, true)
    }

    /// Those that fail no check.
    #[must_use]
    #[inline]
    pub fn lesser(self) -> Self {
        const FIRST: u8 = Fault::DisplayOnTop as u8;
        Self(self.0 >> FIRST << FIRST)
    }

    /// The tags of the lines that are at fault, if the break is after this one.
    pub fn lines_at(self, line: &Line) -> Vec<u32> {
        let (first, tag) = (line.paragraph, line.tag());
        let spans =
            [(Fault::Widow, tag + 1..first + line.of), (Fault::Orphan, first..tag + 1), (Fault::Hyphen, tag..tag + 1)];
        spans.into_iter().filter(|(fault, _)| self.has(*fault)).flat_map(|(_, tags)| tags).collect()
    }

    /// All but those of what stands below the text or beside it.
    #[must_use]
    pub fn in_text(self) -> Self {
        use Fault::{LateNote, MarginOffPaper, MarginOverlap, NoteOrphan, NoteWidow, Overfull};
        self - self.only(&[NoteWidow, NoteOrphan, LateNote, Overfull, MarginOverlap, MarginOffPaper])
    }

    /// Those that depend on the room, or on what lies below a paragraph. A shipped page does not show either, so for
    /// these the report takes the search's word.
    #[must_use]
    pub fn known_to_page_builder(self) -> Self {
        self.only(&[
            Fault::Short,
            Fault::StrandedHeading,
            Fault::StrandedTableHead,
            Fault::LoneVerse,
            Fault::SceneBreak,
        ])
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
