//! Finds a sweep's widows, orphans and hyphens in its PDF, where a full stop at a line's end closes a paragraph.

use super::pdf::{Column, Line, Word};
use super::sweep::LAST_WORD;

#[derive(Debug)]
pub struct LoneLine {
    /// The page whose column ends with the fault.
    pub page: usize,
    /// How many positions of the sweep came before it.
    pub position: usize,
}

/// Two columns of one line each look like one line with a gutter in it. An end sign, `QQq.`, is no column.
fn part_at_gutter(column: &Column) -> Vec<Column> {
    let words = &column.lines[0].words;
    let is_gutter = |pair: &[Word]| pair[1].left - pair[0].right > 38.0 && !pair[1].text.starts_with('Q');
    let Some(at) = words.windows(2).position(is_gutter) else { return vec![column.clone()] };
    let mut second = column.clone();
    let first = Line { words: second.lines[0].words.drain(..=at).collect() };
    vec![Column { page: column.page, lines: vec![first] }, second]
}

pub fn lone_lines(columns: &[Column]) -> Vec<LoneLine> {
    // In one column, a gap as wide as a gutter is where words without small letters have been left out.
    let has_two = columns.windows(2).any(|pair| pair[0].page == pair[1].page);
    let columns = if has_two { columns.iter().flat_map(part_at_gutter).collect() } else { columns.to_vec() };
    let lines = Vec::from_iter(columns.iter().flat_map(|column| &column.lines).map(Line::text));
    let closes = |index: usize| lines[index].ends_with('.') || lines[index].ends_with(LAST_WORD);
    let (mut end, mut found) = (0, Vec::new());
    for column in &columns[..columns.len() - 1] {
        end += column.lines.len();
        let last = end - 1;
        if !closes(last) && (last == 0 || closes(last - 1) || closes(end) || lines[last].ends_with('-')) {
            let position = lines[..end].iter().filter(|line| line.ends_with(LAST_WORD)).count();
            found.push(LoneLine { page: column.page, position });
        }
    }
    found
}
