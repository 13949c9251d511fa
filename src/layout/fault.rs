//! What can be wrong with a break.

use super::item::Line;
use serde::{Deserialize, Serialize};
use std::fmt;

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
}

impl Fault {
    const ALL: [Self; 6] = [Self::Widow, Self::Orphan, Self::Hyphen, Self::StrandedHeading, Self::Short, Self::Gap];

    /// A plan stores the sum of these for each break.
    fn severity(self) -> u32 {
        match self {
            Self::Widow => 3,
            Self::Orphan | Self::Hyphen | Self::StrandedHeading => 2,
            Self::Short | Self::Gap => 0,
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
        })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Faults(u8);

impl Faults {
    /// The faults of a break after this line.
    pub fn after(line: &Line) -> Self {
        let inside = !line.is_last();
        Self::default()
            .with(Fault::Widow, inside && line.of - line.number < line.guard.after.into())
            .with(Fault::Orphan, inside && line.number < line.guard.before.into())
            .with(Fault::Hyphen, inside && line.hyphen && line.guard.hyphen)
    }

    #[must_use]
    pub fn with(self, fault: Fault, present: bool) -> Self {
        Self(self.0 & !(1 << fault as u8) | u8::from(present) << fault as u8)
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

    /// Zero for a page that is at worst short.
    pub fn severity(self) -> u32 {
        self.iter().map(Fault::severity).sum()
    }
}
