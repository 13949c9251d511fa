//! Judges page breaks from the PDF and the source text alone.

use super::pdf::{Column, Line};

pub const LEADING: f64 = 12.0 * 72.0 / 72.27;

/// Each list holds the columns, counted from 1, that end with the fault.
#[derive(Debug, Default, PartialEq)]
pub struct Verdict {
    pub widows: Vec<usize>,
    pub orphans: Vec<usize>,
    pub hyphens: Vec<usize>,
    pub stranded: Vec<usize>,
    pub short: Vec<usize>,
    pub long: Vec<usize>,
    pub off_grid: Vec<usize>,
    pub loose: usize,
    pub gappy: usize,
    pub stubs: usize,
    /// How many lines each paragraph has.
    pub lengths: Vec<usize>,
    /// The paragraph and line with which each column ends.
    pub ends: Vec<(usize, usize)>,
}

impl Verdict {
    pub fn lone(&self) -> usize {
        self.widows.len() + self.orphans.len() + self.hyphens.len()
    }

    pub fn faulty(&self) -> usize {
        let kinds =
            [&self.widows, &self.orphans, &self.hyphens, &self.stranded, &self.short, &self.long, &self.off_grid];
        kinds.into_iter().flatten().collect::<std::collections::BTreeSet<_>>().len()
    }
}

fn letters(text: &str) -> String {
    let words = text.split(' ').filter(|word| !word.starts_with('\\'));
    words.flat_map(str::chars).filter(char::is_ascii_alphanumeric).collect()
}

/// In `paragraphs`, words that start with a backslash are skipped, and a heading starts with "# ".
/// Fails unless every letter is there once, in order.
pub fn judge(columns: &[Column], paragraphs: &[String], lines_per_column: usize) -> Result<Verdict, String> {
    let paragraphs: Vec<(bool, String)> =
        paragraphs.iter().map(|text| (text.starts_with("# "), letters(text))).collect();
    let (mut index, mut at) = (0, 0);
    let mut placed: Vec<Vec<(&Line, usize, usize)>> = Vec::new();
    let mut verdict = Verdict { lengths: vec![0; paragraphs.len()], ..Verdict::default() };
    for column in columns {
        let mut lines = Vec::new();
        for line in &column.lines {
            let found = letters(&line.text());
            while !found.is_empty() && paragraphs.get(index).is_some_and(|(_, text)| at == text.len()) {
                (index, at) = (index + 1, 0);
            }
            if !paragraphs.get(index).is_some_and(|(_, text)| text[at..].starts_with(&found)) {
                return Err(format!("page {} has '{}' out of place", column.page, line.text()));
            }
            at += found.len();
            verdict.lengths[index] += 1;
            lines.push((line, index, verdict.lengths[index]));
        }
        placed.push(lines);
    }
    if paragraphs[index..].iter().map(|(_, text)| text.len()).sum::<usize>() != at {
        return Err(format!("the text ends in paragraph {index}"));
    }

    let is_heading = |paragraph: usize| paragraphs[paragraph].0;
    let text = || placed.iter().flatten().filter(|(_, paragraph, _)| !is_heading(*paragraph));
    let tops = placed.iter().filter(|lines| !is_heading(lines[0].1)).map(|lines| lines[0].0.y());
    let bottom = tops.fold(f64::MAX, f64::min) + (lines_per_column - 1) as f64 * LEADING;
    let mut widths: Vec<f64> = text().map(|(line, ..)| line.right() - line.left()).collect();
    widths.sort_by(f64::total_cmp);
    let measure = widths.get(widths.len() * 3 / 4).copied().unwrap_or_default();
    let is_stub = |(line, paragraph, number): &&(&Line, usize, usize)| {
        *number > 1 && *number == verdict.lengths[*paragraph] && line.right() - line.left() < measure / 10.0
    };
    verdict.stubs = text().filter(is_stub).count();
    [verdict.loose, verdict.gappy] = [1.5, 2.0].map(|limit| text().filter(|(line, ..)| line.spacing() > limit).count());
    for (column, pair) in (1..).zip(placed.windows(2)) {
        let (last, paragraph, number) = *pair[0].last().unwrap();
        let left = verdict.lengths[paragraph] - number;
        let is_uneven = |two: &[(&Line, usize, usize)]| {
            !is_heading(two[0].1) && !is_heading(two[1].1) && (two[1].0.y() - two[0].0.y() - LEADING).abs() > 0.02
        };
        let faults = [
            (&mut verdict.widows, left == 1),
            (&mut verdict.orphans, left > 0 && number == 1),
            (&mut verdict.hyphens, left > 0 && last.text().ends_with('-')),
            (&mut verdict.stranded, is_heading(paragraph)),
            (&mut verdict.short, bottom - last.y() > LEADING - 0.5 && !is_heading(pair[1][0].1)),
            (&mut verdict.long, last.y() - bottom > 1.0),
            (&mut verdict.off_grid, pair[0].windows(2).any(is_uneven)),
        ];
        faults.into_iter().filter(|(_, found)| *found).for_each(|(list, _)| list.push(column));
        verdict.ends.push((paragraph, number));
    }
    Ok(verdict)
}
