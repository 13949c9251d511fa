//! When a plan stands, when it is solved again, and when it only records the pages that were made.

use super::format::{History, Rounds};

/// The most times that one input is solved.
const MOST_ROUNDS: u8 = 2;
/// How many earlier inputs are remembered.
const REMEMBERED: usize = 4;

/// How a run has gone with the old plan.
#[derive(Clone, Copy, Debug, Default)]
pub struct Run {
    pub input: u64,
    /// Whether any column ended elsewhere than planned, and whether a frozen one did.
    pub has_missed: bool,
    pub has_thawed: bool,
    /// Whether it was stopped early, or left out parts of the book.
    pub is_partial: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// The file stays as it is, so build tools stop and the next run is like this one.
    Keep,
    Solve,
    Record,
}

impl History {
    fn progress_for(&self, input: u64) -> Rounds {
        if input == self.input { self.progress } else { Rounds::default() }
    }

    /// What to do at the end of a run.
    pub fn action(&self, run: Run) -> Action {
        // Words such as "on the next page" can make each plan undo the last. An input that keeps coming back ends that.
        let is_cycle = self.earlier.iter().filter(|&&earlier| earlier == run.input).count() >= 2;
        match self.progress_for(run.input) {
            // The old plan keeps the frozen breaks for when the edit is undone, and the parts that were not set.
            _ if run.has_thawed || run.is_partial => Action::Keep,
            Rounds::Recorded => Action::Keep,
            Rounds::Solved(rounds) if rounds > 0 && !run.has_missed => Action::Keep,
            Rounds::Solved(rounds) if rounds < MOST_ROUNDS && !is_cycle => Action::Solve,
            Rounds::Solved(_) => Action::Record,
        }
    }

    /// The history of the plan that follows this one. Unless it `is_better` than the run's pages, it records them.
    #[must_use]
    pub fn next(&self, input: u64, is_better: bool) -> Self {
        let (true, Rounds::Solved(rounds)) = (is_better, self.progress_for(input)) else {
            return Self { input, progress: Rounds::Recorded, earlier: Vec::new() };
        };
        let mut earlier = self.earlier.clone();
        earlier.extend((input != self.input).then_some(self.input));
        earlier.drain(..earlier.len().saturating_sub(REMEMBERED));
        Self { input, progress: Rounds::Solved(rounds + 1), earlier }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The actions of runs on these inputs, if each solution looks better and is then followed or `missed`.
    fn actions(inputs: &[u64], has_missed: bool) -> Vec<Action> {
        let mut history = History::default();
        let run = |&input: &u64| {
            let action = history.action(Run { input, has_missed, ..Run::default() });
            if action != Action::Keep {
                history = history.next(input, action == Action::Solve);
            }
            action
        };
        inputs.iter().map(run).collect()
    }

    #[test]
    fn a_plan_that_is_followed_stands_until_the_text_changes() {
        assert_eq!(actions(&[1, 1, 1, 2], false), [Action::Solve, Action::Keep, Action::Keep, Action::Solve]);
    }

    #[test]
    fn a_plan_that_keeps_missing_is_solved_twice_and_then_recorded() {
        assert_eq!(actions(&[1; 4], true), [Action::Solve, Action::Solve, Action::Record, Action::Keep]);
    }

    #[test]
    fn a_text_that_keeps_coming_back_ends_the_solving() {
        let mut expected = vec![Action::Solve; 4];
        expected.extend([Action::Record, Action::Keep]);
        assert_eq!(actions(&[1, 2, 1, 2, 1, 1], false), expected);
    }

    #[test]
    fn a_run_that_moved_a_frozen_break_or_set_only_a_part_leaves_the_plan_alone() {
        let edited = Run { input: 2, has_missed: true, ..Run::default() };
        let runs = [edited, Run { has_thawed: true, ..edited }, Run { is_partial: true, ..edited }];
        let history = History::default().next(1, true);
        assert_eq!(runs.map(|run| history.action(run)), [Action::Solve, Action::Keep, Action::Keep]);
    }

    #[test]
    fn a_solution_that_gains_nothing_is_recorded() {
        assert_eq!(History::default().next(1, false).progress, Rounds::Recorded);
    }
}
