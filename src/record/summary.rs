//! The line that closes a run.

use super::report::{Change, Report};
use crate::text::counted;
use std::fmt;

/// How many pages the summary names.
const MOST_PAGES: usize = 8;

pub struct Summary<'a>(pub &'a Report);

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { breaks, planned, stubs_removed, stubs, mended, marks, spreads, lesser_marks, moved, .. } = self.0;
        let mut pages = Vec::from_iter(breaks.iter().filter(|it| !it.remaining.is_empty()).map(|it| it.page.as_str()));
        write!(f, "{} repaired, {} left", counted(breaks.len() - pages.len(), "break"), pages.len())?;
        pages.dedup();
        match pages[..] {
            [] => {}
            [page] => write!(f, "; see page {page}")?,
            _ => write!(f, "; see pages {}", pages[..pages.len().min(MOST_PAGES)].join(", "))?,
        }
        if pages.len() > MOST_PAGES {
            write!(f, " and {} more", pages.len() - MOST_PAGES)?;
        }
        if !stubs_removed.is_empty() || !stubs.is_empty() {
            write!(f, "; {} removed, {} left", counted(stubs_removed.len(), "stub"), stubs.len())?;
        }
        if !mended.is_empty() || !marks.is_empty() {
            write!(f, "; {} mended, {} left", counted(mended.len(), "paragraph"), counted(marks.len(), "mark"))?;
        }
        if self.0.excess.is_some() {
            f.write_str("; too many pages")?;
        }
        let for_breaks = breaks.iter().flat_map(|it| &it.paragraphs);
        let changes = for_breaks.chain(planned).chain(stubs_removed).chain(mended);
        let spaced = changes.filter(|change: &&Change| change.tracking != 0).count();
        for (count, what, how) in [
            (moved.len(), "frozen page", " moved"),
            (lesser_marks.len(), "lesser mark", ""),
            (spaced, "re-break", " letter-spaced"),
            (spreads.len(), "spread", " altered"),
            (planned.len(), "paragraph", " set by plan"),
        ] {
            if count > 0 {
                write!(f, "; {}{how}", counted(count, what))?;
            }
        }
        f.write_str(".")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::report::{Break, Fault};

    #[test]
    fn a_page_with_two_columns_is_named_once_and_late_pages_are_counted() {
        let left =
            |column: u32| Break { page: (column / 2).to_string(), remaining: vec![Fault::Widow], ..Break::default() };
        let report = Report { breaks: (2..22).map(left).chain([Break::default()]).collect(), ..Report::default() };
        assert_eq!(
            Summary(&report).to_string(),
            "1 break repaired, 20 left; see pages 1, 2, 3, 4, 5, 6, 7, 8 and 2 more."
        );
    }
}
