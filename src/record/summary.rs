//! The line that closes a run.

use crate::text::counted;
use std::fmt;

/// How many pages the summary names.
const MOST_PAGES: usize = 8;

#[derive(Default)]
pub struct Summary {
    repaired: usize,
    left: usize,
    planned: usize,
    /// Those removed, and those left.
    stubs: (usize, usize),
    /// The first pages with faults left, and how many more there are.
    named_pages: Vec<String>,
    further_pages: usize,
    last_page: String,
}

impl Summary {
    /// The summary of a run in which so many paragraphs followed the plan.
    pub fn new(planned: usize, stubs: (usize, usize)) -> Self {
        Self { planned, stubs, ..Self::default() }
    }

    pub fn count_repaired(&mut self) {
        self.repaired += 1;
    }

    /// A break on this page has a fault left.
    pub fn count_left(&mut self, page: &str) {
        self.left += 1;
        if self.last_page == page {
            return;
        }
        page.clone_into(&mut self.last_page);
        if self.named_pages.len() < MOST_PAGES {
            self.named_pages.push(page.to_owned());
        } else {
            self.further_pages += 1;
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} repaired, {} left", counted(self.repaired, "break"), self.left)?;
        match self.named_pages.as_slice() {
            [] => {}
            [page] => write!(f, "; see page {page}")?,
            pages => write!(f, "; see pages {}", pages.join(", "))?,
        }
        if self.further_pages > 0 {
            write!(f, " and {} more", self.further_pages)?;
        }
        if self.stubs != (0, 0) {
            write!(f, "; {} removed, {} left", counted(self.stubs.0, "stub"), self.stubs.1)?;
        }
        if self.planned > 0 {
            write!(f, "; {} set by plan", counted(self.planned, "paragraph"))?;
        }
        f.write_str(".")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_page_with_two_columns_is_named_once_and_late_pages_are_counted() {
        let mut summary = Summary::default();
        summary.count_repaired();
        (2..22).for_each(|column| summary.count_left(&(column / 2).to_string()));
        assert_eq!(summary.to_string(), "1 break repaired, 20 left; see pages 1, 2, 3, 4, 5, 6, 7, 8 and 2 more.");
    }
}
