//! Tells whether `lastpagelines` or `balance` has given way on a page as this run has set it.

use super::book::FilledColumn;
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::PlannedEnding;
use crate::layout::rules::fault::{Fault, Faults};

/// The rules for a chapter's last page that a reader would see the `last` column miss, which follows these.
pub fn missed(columns: &[FilledColumn], last: &FilledColumn, rules: &Rules) -> Faults {
    let FilledColumn { column, end: PlannedEnding { ending, .. }, .. } = last;
    if !last.is_forced() || !rules.need_plan() {
        return Faults::default();
    }
    let (mut next, mut earlier) = (last, columns.iter().rev());
    let mut before = || {
        let before = earlier.next().filter(|before| before.continues_in(next))?;
        next = before;
        Some(before)
    };
    let beside = if column.number > 1 { before() } else { None };
    let is_only_page = before().is_none();
    // A page with a picture or a table is not empty for having little text.
    let tallest = columns.iter().rev().take(4).fold(column.frame.goal, |goal, it| goal.max(it.column.frame.goal));
    let height = |it: &FilledColumn| (tallest - it.end.ending.totals.slack) / column.frame.line;
    let lines = ending.lines + beside.map_or(0, |it| it.end.ending.lines);
    // The solver asks for twice the lines before it counts a page as filled, and so aims well clear of this bound.
    let is_short = lines < rules.last_page_lines && height(last) < i64::from(rules.last_page_lines) + 2;
    let is_uneven = match beside {
        Some(left) => (left.end.ending.totals.slack - ending.totals.slack).abs() > 3 * column.frame.line / 2,
        // Fewer lines cannot be divided without leaving one alone.
        None => column.number == 1 && lines >= 4,
    };
    Faults::default()
        .with(Fault::ShortLastPage, is_short && !is_only_page)
        .with(Fault::Unbalanced, rules.balance && column.of == 2 && is_uneven)
}
