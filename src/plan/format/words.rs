//! How a plan knows the word on which a page ends, so that it can find that word again in a corrected paragraph.
//!
//! It goes by the text's *rhythm*: the length of each word or syllable. That comes free with numbering the breakpoints,
//! and a few words of it are as good as a fingerprint. A correction that keeps the rhythm leaves the place as it is.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

/// How many syllables on each side tell a place, if the paragraph is corrected both above and below it.
const CONTEXT: usize = 8;

/// The number of a breakpoint, and hashes of the rhythm above it, below it and around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Words(u32, u32, u32, u32);

impl Words {
    /// Those at the breakpoint with this number, if the text has that.
    pub fn at(rhythm: &[u8], point: u32) -> Option<Self> {
        let (above, below) = rhythm.split_at_checked(point as usize)?;
        let around = &rhythm[above.len().saturating_sub(CONTEXT)..rhythm.len().min(above.len() + CONTEXT)];
        let [above, below, around] = [above, below, around].map(|part| xxh3_64(part) as u32);
        Some(Self(point, above, below, around))
    }

    pub fn point(self) -> u32 {
        self.0
    }

    /// Whether both are the same place in a paragraph, which may have been corrected between them.
    pub fn is_like(self, other: Self) -> bool {
        self.1 == other.1 || self.2 == other.2 || self.3 == other.3
    }

    /// The breakpoints of another text that are this place. Words that are put in just there make two.
    pub fn find_in(self, rhythm: &[u8]) -> Vec<u32> {
        let Self(point, above, below, around) = self;
        let all = Vec::from_iter((1..rhythm.len() as u32).filter_map(|point| Self::at(rhythm, point)));
        let sure = Vec::from_iter(all.iter().filter(|it| it.1 == above || it.2 == below).map(|it| it.0));
        let near = all.iter().filter(|it| it.3 == around).map(|it| it.0).min_by_key(|it| it.abs_diff(point));
        if sure.is_empty() { Vec::from_iter(near) } else { sure }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text() -> Vec<u8> {
        let mut random = fastrand::Rng::with_seed(3);
        Vec::from_iter((0..100).map(|_| random.u8(2..14)))
    }

    /// Where breakpoint 50 is, once each of these ranges has been replaced by three new syllables.
    fn after(edits: &[std::ops::Range<usize>]) -> Vec<u32> {
        let mut edited = text();
        edits.iter().rev().for_each(|range| drop(edited.splice(range.clone(), [20, 21, 22])));
        Words::at(&text(), 50).unwrap().find_in(&edited)
    }

    #[test]
    fn a_place_is_found_after_edits_on_either_side_or_both() {
        assert_eq!(after(&[]), [50]);
        assert_eq!(after(&[10..10, 45..50]), [51]);
        assert_eq!(after(&[50..60, 70..70]), [50]);
        assert_eq!(after(&[10..20, 70..70]), [43]);
        assert_eq!(after(&[50..50, 100..100]), [50]);
    }

    #[test]
    fn a_place_whose_words_are_gone_is_not_found() {
        assert_eq!(after(&[5..5, 45..55]), [0; 0]);
    }

    #[test]
    fn the_hashes_are_those_of_released_files() {
        assert_eq!(Words::at(&[3, 8, 5], 1), Some(Words(1, 359_526_381, 3_728_500_011, 856_070_611)));
    }
}
