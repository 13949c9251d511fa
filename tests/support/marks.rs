//! Counts the marks of a paragraph from the PDF, in a text whose paragraphs end at its full stops.

use super::pdf::Line;
use super::tex::Run;

pub fn paragraphs(run: &Run) -> Vec<Vec<Line>> {
    let lines = Vec::from_iter(run.columns().into_iter().flat_map(|column| column.lines));
    lines.split_inclusive(|line| line.text().ends_with('.')).map(<[_]>::to_vec).collect()
}

fn is_broken(line: &Line) -> bool {
    line.text().ends_with('-')
}

/// How many runs of at least so many equal words there are. An empty one is equal to none.
fn rows(words: &[&str], least: usize) -> usize {
    words.chunk_by(|a, b| a == b).filter(|row| !row[0].is_empty() && row.len() >= least).count()
}

pub fn ladders(paragraphs: &[Vec<Line>], least: usize) -> usize {
    let of =
        |lines: &Vec<Line>| rows(&Vec::from_iter(lines.iter().map(|it| if is_broken(it) { "-" } else { "" })), least);
    paragraphs.iter().map(of).sum()
}

/// The indented first line and the short last one do not count.
pub fn stacks(paragraphs: &[Vec<Line>], least: usize) -> usize {
    let of = |lines: &Vec<Line>| {
        let edges = lines.windows(2).map(|pair| match is_broken(&pair[0]) {
            true => ("", ""),
            false => (&*pair[0].words.last().unwrap().text, pair[1].words[0].text.trim_end_matches('.')),
        });
        let (ends, starts): (Vec<_>, Vec<_>) = edges.unzip();
        rows(&ends, least) + rows(&starts, least)
    };
    paragraphs.iter().map(of).sum()
}

pub fn split_last_words(paragraphs: &[Vec<Line>]) -> usize {
    paragraphs
        .iter()
        .filter(|lines| matches!(&lines[..], [.., above, last] if is_broken(above) && last.words.len() == 1))
        .count()
}
