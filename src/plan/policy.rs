//! What a run does with the plan's file when it ends.
//!
//! One source must give one PDF, whatever was typeset before. So a plan is only ever solved from a run that has followed
//! none, once the references are there. The next run tries it, and is compared with that rival. If it has missed the
//! plan or is worse, the plan is revised, once. No second solution is sought: it would have to be tried and perhaps be taken
//! back too, and latexmk allows five runs in all.
//!
//! Under `freeze` the pages that exist matter more, so there the plan is solved from the run that has followed it.

use super::format::build::Stage;
use crate::engine::tex::format::References;

/// How a run has gone.
#[derive(Clone, Copy, Debug, Default)]
pub struct Run {
    /// How far the plan had come, if it was made for this source.
    pub stage: Option<Stage>,
    /// Whether it was made for this text. Page references can change the text of one source.
    pub is_same_text: bool,
    pub references: References,
    pub has_moving_words: bool,
    /// Whether `freeze` holds pages of the old plan.
    pub holds_pages: bool,
    /// Whether the plan had a say in any page; whether any came out otherwise; and whether any is worse than the rival's.
    pub was_guided: bool,
    pub has_missed: bool,
    pub is_worse: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// The file stays as it is, so build tools stop and the next run is like this one.
    Keep,
    /// The next run is to follow no plan.
    Wait,
    /// This leaves the build at this stage.
    Solve(Stage),
    Revise,
}

pub fn action(run: Run) -> Action {
    let Some(stage) = run.stage else { return after_edit(run) };
    match stage {
        Stage::Waiting if run.references == References::Missing => Action::Solve(Stage::Hasty),
        Stage::Waiting => Action::Solve(Stage::Solved),
        // The `.aux` file has been deleted, and these pages say nothing of the plan.
        _ if run.references == References::Missing => Action::Keep,
        // Something that we could not see was missing in the first run, such as an index.
        Stage::Hasty if !run.is_same_text && !run.holds_pages && !run.has_moving_words => start_again(run),
        // The words change once more in the next run, which must not move the pages again.
        Stage::Hasty | Stage::Solved if run.has_moving_words && run.was_guided => Action::Revise,
        Stage::Hasty | Stage::Solved if run.is_worse || (run.has_missed && run.is_same_text) => Action::Revise,
        Stage::Hasty | Stage::Solved | Stage::Final => Action::Keep,
    }
}

/// The action of a source's first run.
fn after_edit(run: Run) -> Action {
    if run.holds_pages {
        let is_as_it_was = run.is_same_text && !run.has_missed;
        if is_as_it_was || run.references == References::Missing { Action::Keep } else { Action::Solve(Stage::Solved) }
    } else if run.was_guided || run.references != References::Settled {
        Action::Wait
    } else {
        Action::Solve(Stage::Hasty)
    }
}

fn start_again(run: Run) -> Action {
    if run.was_guided { Action::Wait } else { Action::Solve(Stage::Solved) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every run that there can be at this stage.
    fn runs(stage: Option<Stage>) -> impl Iterator<Item = Run> {
        let references = [References::Settled, References::Undefined, References::Missing];
        (0..64).flat_map(move |bits: u8| {
            let [is_same_text, has_moving_words, holds_pages, was_guided, has_missed, is_worse] =
                std::array::from_fn(|bit| bits >> bit & 1 == 1);
            references.map(|references| Run {
                stage,
                is_same_text,
                references,
                has_moving_words,
                holds_pages,
                was_guided: was_guided && stage != Some(Stage::Waiting),
                has_missed,
                is_worse,
            })
        })
    }

    /// The most runs that can still write the file, if the `.aux` file is left alone.
    fn most_writes(stage: Option<Stage>, admits: &dyn Fn(&Run) -> bool) -> u32 {
        let is_possible = |run: &Run| admits(run) && (stage.is_none() || run.references != References::Missing);
        let mut actions = Vec::new();
        for action in runs(stage).filter(is_possible).map(action) {
            if !actions.contains(&action) {
                actions.push(action);
            }
        }
        let writes = |action| match action {
            Action::Keep => 0,
            Action::Wait => 1 + most_writes(Some(Stage::Waiting), admits),
            Action::Solve(next) => 1 + most_writes(Some(next), admits),
            Action::Revise => 1 + most_writes(Some(Stage::Final), admits),
        };
        actions.into_iter().map(writes).max().unwrap_or(0)
    }

    #[test]
    fn every_build_ends_whatever_its_runs_bring() {
        assert_eq!(most_writes(None, &|_| true), 4);
        assert_eq!(most_writes(None, &|run| run.is_same_text), 3);
    }

    #[test]
    fn without_freeze_no_plan_is_solved_from_a_run_that_followed_one() {
        for stage in [None, Some(Stage::Hasty), Some(Stage::Solved), Some(Stage::Final)] {
            for run in runs(stage).filter(|run| run.was_guided && !run.holds_pages) {
                assert!(!matches!(action(run), Action::Solve(_)), "{run:?}");
            }
        }
    }

    #[test]
    fn without_freeze_every_edit_begins_a_new_build() {
        assert!(runs(None).filter(|run| !run.holds_pages).all(|run| action(run) != Action::Keep));
    }

    #[test]
    fn a_first_run_that_lacks_references_neither_plans_nor_freezes() {
        let lacking = |run: &Run| run.references != References::Settled && !run.holds_pages;
        assert!(runs(None).filter(lacking).all(|run| action(run) == Action::Wait));
    }
}
