//! Keeps the plans of chapters that a run has left out. Nothing tells a deleted chapter from one that will be back.

use super::follow::Match;
use super::format::{Plan, StoredEnding};

/// Puts the chapters of the `old` plan that the run has passed over into the `new` one.
/// `matches` has the place in the old plan of each of the run's paragraphs.
pub fn keep(old: &Plan, matches: &[Match], new: &mut Plan) {
    // The run's paragraphs that the old plan knows, each with its index there.
    let known: Vec<Known> =
        (matches.iter().enumerate()).filter_map(|(new, it)| it.same().map(|old| Known { new, old })).collect();
    let mut is_met = vec![false; old.paragraphs.len()];
    known.iter().for_each(|it| is_met[it.old] = true);

    // From the back, so that the indices of the run's earlier paragraphs hold.
    let mut chapters = old.endings.split_inclusive(|ending| ending.forced).rev().peekable();
    let mut latest = new.paragraphs.len();
    while let Some(endings) = chapters.next() {
        let after = |endings: &[StoredEnding]| endings.last().map_or(0, |last| last.paragraph + 1);
        let (start, end) = (chapters.peek().map_or(0, |earlier| after(earlier)), after(endings));
        // A short paragraph may have its like in any chapter.
        if start >= end || is_met[start..end].iter().filter(|&&is_met| is_met).count() > (end - start) / 10 {
            continue;
        }
        let above = known.iter().rfind(|it| it.old < start);
        let below = known.iter().find(|it| it.old >= end);
        let next = below.map_or(Known { new: matches.len(), old: old.paragraphs.len() }, |it| *it);
        let missing = next.old - above.map_or(0, |it| it.old + 1);
        let fresh = next.new.saturating_sub(above.map_or(0, |it| it.new + 1));
        let is_rewritten = 2 * fresh >= missing;
        if !is_rewritten && endings.iter().all(|ending| (start..end).contains(&ending.paragraph)) {
            latest = insert(new, next.new.min(latest), old, start, endings);
        }
    }
}

/// Whether the run's text is that of the `old` plan, unedited, up to a place in a chapter with more pages to come.
/// An early `\end{document}` does that, and may have cut the last paragraph short.
pub fn is_cut_short(old: &Plan, matches: &[Match]) -> bool {
    let Some((_, whole)) = matches.split_last() else { return false };
    let is_unedited = whole.iter().enumerate().all(|(index, it)| it.is_same && it.index == Some(index));
    let mut chapter = old.endings.iter().filter(|ending| ending.paragraph >= whole.len()).take_while(|it| !it.forced);
    is_unedited && !old.is_outdated() && chapter.any(|ending| ending.paragraph >= matches.len() && !ending.absent)
}

#[derive(Clone, Copy)]
struct Known {
    new: usize,
    old: usize,
}

/// Inserts an old chapter, whose first paragraph was `start`, at the last forced break above the paragraph `before`.
/// Returns the index that its first paragraph has now.
fn insert(new: &mut Plan, before: usize, old: &Plan, start: usize, endings: &[StoredEnding]) -> usize {
    let boundary = new.endings.iter().rposition(|ending| ending.forced && ending.paragraph < before);
    let (ending_at, at) = boundary.map_or((0, 0), |index| (index + 1, new.endings[index].paragraph + 1));
    let entries = &old.paragraphs[start..=endings[endings.len() - 1].paragraph];
    new.paragraphs.splice(at..at, entries.iter().cloned());
    new.endings[ending_at..].iter_mut().for_each(|ending| ending.paragraph += entries.len());
    let moved = |it: &StoredEnding| StoredEnding { paragraph: it.paragraph - start + at, absent: true, ..*it };
    new.endings.splice(ending_at..ending_at, endings.iter().map(moved));
    at
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::follow::Follower;
    use crate::plan::format::StoredParagraph;

    /// Chapters of four paragraphs and two pages. Their paragraphs' keys count up from these.
    fn plan(chapters: &[u64]) -> Plan {
        let keys = chapters.iter().flat_map(|&first| first..first + 4);
        let ending = |page: usize| StoredEnding {
            paragraph: 2 * page + 1,
            line: 1,
            forced: page % 2 == 1,
            ..Default::default()
        };
        let paragraphs = keys.map(|key| StoredParagraph { key, ..StoredParagraph::default() }).collect();
        Plan { paragraphs, endings: (0..2 * chapters.len()).map(ending).collect(), ..Plan::default() }
    }

    /// The chapters of the plan after a run of these, and whether each is absent.
    fn after(chapters: &[u64]) -> Vec<(u64, bool)> {
        let (mut follower, mut new) = (Follower::new(plan(&[10, 20, 30, 40])), plan(chapters));
        let matches: Vec<Match> = new.paragraphs.iter().map(|entry| follower.meet(entry.key)).collect();
        keep(follower.plan(), &matches, &mut new);
        let firsts: Vec<u64> = new.paragraphs.iter().step_by(4).map(|entry| entry.key).collect();
        let whole = plan(&firsts);
        assert_eq!(new.paragraphs, whole.paragraphs);
        assert!(new.endings.iter().map(|it| StoredEnding { absent: false, ..*it }).eq(whole.endings));
        firsts.into_iter().zip(new.endings.iter().step_by(2).map(|it| it.absent)).collect()
    }

    #[test]
    fn chapters_that_are_left_out_keep_their_places() {
        assert_eq!(after(&[30]), [(10, true), (20, true), (30, false), (40, true)]);
        assert_eq!(after(&[10, 40]), [(10, false), (20, true), (30, true), (40, false)]);
        assert_eq!(after(&[10]), [(10, false), (20, true), (30, true), (40, true)]);
    }

    #[test]
    fn rewritten_and_moved_chapters_leave_nothing_behind() {
        for chapters in [[10, 50, 30, 40], [50, 60, 70, 80], [40, 10, 30, 20]] {
            assert_eq!(after(&chapters), chapters.map(|first| (first, false)));
        }
    }
}
