//! Which of a plan's endings are frozen.

use crate::plan::format::{Plan, StoredEnding};
use crate::settings::freeze::Freeze;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Free,
    /// Its own page is free, but a frozen one begins there.
    Edge,
    Frozen,
}

#[derive(Default)]
pub struct Extent {
    pub freeze: Freeze,
    /// One for each ending.
    statuses: Vec<Status>,
    /// How many endings are on pages that an earlier release has set.
    earlier: usize,
}

impl Extent {
    pub fn new(plan: &Plan, freeze: &Freeze) -> Self {
        let (endings, last) = (&plan.endings, freeze.end_of_front());
        let front = count_up_to(endings, last);
        let is_frozen = |(index, it): (usize, &StoredEnding)| index < front || (last > 0 && it.page <= last);
        let status = |ending| if is_frozen(ending) { Status::Frozen } else { Status::Free };
        let mut statuses = Vec::from_iter(endings.iter().enumerate().map(status));
        for range in freeze.later() {
            // The front matter may have these numbers too.
            let Some(end) = endings.iter().rposition(|it| range.contains(&it.page) && !it.absent) else { continue };
            let goes_on = |pair: &[StoredEnding]| pair[0].page <= pair[1].page && range.contains(&pair[0].page);
            let start = end - endings[..=end].windows(2).rev().take_while(|pair| goes_on(pair)).count();
            statuses[start..=end].fill(Status::Frozen);
            if let Some(before) = start.checked_sub(1).filter(|&before| !endings[before].forced) {
                statuses[before] = statuses[before].max(Status::Edge);
            }
        }
        Self { freeze: freeze.clone(), statuses, earlier: count_up_to(endings, plan.last_earlier_page(freeze.last())) }
    }

    /// Whether the ending with this index is to stay where it is.
    pub fn holds(&self, index: usize) -> bool {
        self.statuses.get(index).is_some_and(|&status| status > Status::Free)
    }

    /// Whether that is so for the sake of its own page.
    pub fn ends_frozen_page(&self, index: usize) -> bool {
        self.statuses.get(index) == Some(&Status::Frozen)
    }

    /// Whether it was frozen by a release that had fewer rules.
    pub fn is_earlier(&self, index: usize) -> bool {
        index < self.earlier && self.holds(index)
    }
}

/// How many endings are on pages up to the `last`, or in front matter before those.
fn count_up_to(endings: &[StoredEnding], last: i64) -> usize {
    // The page numbers of a chapter that has been left out may be stale.
    endings.iter().rposition(|it| last > 0 && it.page <= last && !it.absent).map_or(0, |index| index + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For four pages of front matter and six of text, of which the second ends a chapter.
    fn statuses(freeze: &str) -> String {
        let ending = |page| StoredEnding { page, forced: page == 2, ..StoredEnding::default() };
        let plan = Plan { endings: (1..=4).chain(1..=6).map(ending).collect(), ..Plan::default() };
        let extent = Extent::new(&plan, &Freeze::read(freeze).unwrap());
        extent.statuses.iter().map(|&status| ['.', 'e', 'F'][status as usize]).collect()
    }

    #[test]
    fn only_a_range_from_page_1_has_the_front_matter() {
        assert_eq!(statuses("1-2"), "FFFFFF....");
        assert_eq!(statuses("3-4"), "......FF..");
        assert_eq!(statuses("all"), "FFFFFFFFFF");
    }

    #[test]
    fn the_break_above_a_range_is_held_too() {
        assert_eq!(statuses("1-1,5-5"), "FFFFF..eF.");
        assert_eq!(statuses("5-,1-4"), "FFFFFFFFFF");
    }
}
