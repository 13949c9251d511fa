//! The value of the key `freeze`: the printed numbers of the pages that keep their breaks.

use super::syntax;
use std::fmt;
use std::ops::RangeInclusive;

/// A range that begins on page 1 has the front matter too, whatever that is numbered.
const FRONT: i64 = i64::MIN;
const OPEN_END: i64 = i64::MAX;
pub const HIGHEST_PAGE: i64 = 1_000_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Freeze(Vec<RangeInclusive<i64>>);

impl Freeze {
    pub fn up_to(last: i64) -> Self {
        Self(Vec::from_iter((last > 0).then_some(FRONT..=last)))
    }

    /// Reads `all`, or a list such as `1-112, 115, 117--166, 201-`.
    pub fn read(text: &str) -> Option<Self> {
        if text.trim() == "all" {
            return Some(Self::up_to(OPEN_END));
        }
        let page = |text: &str| text.trim().parse().ok().filter(|page| (1..=HIGHEST_PAGE).contains(page));
        let range = |entry: &str| {
            let (first, last) = entry.split_once("--").or(entry.split_once(['-', '–'])).unwrap_or((entry, entry));
            let (first, last) = (page(first)?, if last.trim().is_empty() { OPEN_END } else { page(last)? });
            (first <= last).then_some(if first == 1 { FRONT } else { first }..=last)
        };
        let ranges: Vec<_> = syntax::entries(text).into_iter().map(range).collect::<Option<_>>()?;
        (!ranges.is_empty()).then_some(Self(ranges))
    }

    pub fn is_on(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn has(&self, page: i64) -> bool {
        self.0.iter().any(|range| range.contains(&page))
    }

    /// The highest number that it has, or 0.
    pub fn last(&self) -> i64 {
        self.0.iter().map(|range| *range.end()).max().unwrap_or(0)
    }

    /// The last page of the range that has the front matter, or 0.
    pub fn end_of_front(&self) -> i64 {
        self.0.iter().filter(|range| *range.start() == FRONT).map(|range| *range.end()).max().unwrap_or(0)
    }

    /// The other ranges.
    pub fn later(&self) -> impl Iterator<Item = &RangeInclusive<i64>> {
        self.0.iter().filter(|range| *range.start() != FRONT)
    }
}

/// As the author would write it.
impl fmt::Display for Freeze {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = |range: &RangeInclusive<i64>| match (*range.start().max(&1), *range.end()) {
            (first, OPEN_END) => format!("{first}-"),
            (first, last) => format!("{first}-{last}"),
        };
        match self.end_of_front() {
            OPEN_END => f.write_str("all"),
            last if self.later().next().is_none() => write!(f, "{last}"),
            _ => write!(f, "{{{}}}", Vec::from_iter(self.0.iter().map(range)).join(",")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_are_read_as_people_write_them() {
        let freeze = Freeze::read("1-3, 5 ,7--8,10–11, 13-").unwrap();
        assert_eq!(Vec::from_iter((0..15).filter(|&page| !freeze.has(page))), [4, 6, 9, 12]);
        assert_eq!(freeze.to_string(), "{1-3,5-5,7-8,10-11,13-}");
        assert_eq!(Freeze::read("1-12"), Some(Freeze::up_to(12)));
        assert_eq!(Freeze::read("1-"), Freeze::read("all"));
    }

    #[test]
    fn anything_else_is_refused() {
        for text in ["", ",", "9-3,12", "0-4", "-4", "ix-xii", "1-2-3", "3 4", "1-99999999", "all,3"] {
            assert_eq!(Freeze::read(text), None, "{text}");
        }
    }
}
