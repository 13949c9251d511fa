//! A chapter that has to fit into fewer columns than it would take, under the key `maxpages`.

use super::ending::Ending;
use super::prices::PRICES;

pub struct Squeeze {
    /// The most that it may have.
    pub columns: usize,
    /// So many more are allowed at a price for each line, to find out how much text is too much.
    pub spare_columns: usize,
    /// Each paragraph's id, in order, and how many lines of the chapter follow it.
    pub lines_below: Vec<(u32, u32)>,
    /// How many lines are left after each column, if all gain their share.
    pub pace: Vec<f64>,
}

impl Squeeze {
    /// What it costs besides that the column with this index ends so, if that is allowed.
    pub fn price(&self, index: usize, ending: &Ending) -> Option<f64> {
        let needed = index + if ending.is_last() { 1 } else { 2 };
        let spilt = if index < self.columns { 0 } else { ending.lines };
        (needed <= self.columns + self.spare_columns).then_some(PRICES.plan.spilt_line * f64::from(spilt))
    }

    /// How many lines of the chapter follow an ending.
    pub fn lines_left(&self, ending: &Ending) -> u32 {
        let Some(line) = ending.tail.line else { return self.lines_below.first().map_or(0, |&(_, lines)| lines) };
        let found = self.lines_below.binary_search_by_key(&line.paragraph, |&(id, _)| id);
        found.map_or(0, |index| self.lines_below[index].1) + line.of.saturating_sub(line.number)
    }

    /// A guess at what it will cost later that the column with this index ends so.
    pub fn arrears(&self, index: usize, ending: &Ending) -> f64 {
        let behind = f64::from(self.lines_left(ending)) - self.pace.get(index).copied().unwrap_or(0.0);
        PRICES.plan.line_behind * behind.max(0.0)
    }
}
