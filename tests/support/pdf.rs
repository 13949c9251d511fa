//! A PDF's words, lines and columns, as Poppler reads them.

use std::path::Path;
use std::process::Command;

#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub text: String,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub words: Vec<Word>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Column {
    /// Counted from 1.
    pub page: usize,
    pub lines: Vec<Line>,
}

impl Line {
    pub fn text(&self) -> String {
        self.words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ")
    }

    /// Within one font, this differs from the baseline by a constant.
    pub fn y(&self) -> f64 {
        let mut bottoms: Vec<f64> = self.words.iter().map(|word| word.bottom).collect();
        bottoms.sort_by(f64::total_cmp);
        bottoms[bottoms.len() / 2]
    }

    pub fn left(&self) -> f64 {
        self.words.iter().map(|word| word.left).fold(f64::MAX, f64::min)
    }

    pub fn right(&self) -> f64 {
        self.words.iter().map(|word| word.right).fold(0.0, f64::max)
    }

    /// The median word space, over that of 10-point Computer Modern.
    pub fn spacing(&self) -> f64 {
        let mut gaps: Vec<f64> =
            self.words.windows(2).map(|pair| pair[1].left - pair[0].right).filter(|&gap| gap > 1.3).collect();
        gaps.sort_by(f64::total_cmp);
        if gaps.is_empty() { 1.0 } else { (gaps[gaps.len() / 2] + gaps[(gaps.len() - 1) / 2]) / 2.0 / 3.3206 }
    }
}

pub fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap()
}

fn unescape(text: &str) -> String {
    // LuaMetaTeX ends a line with a soft hyphen.
    let ligatures = [("\u{AD}", "-"), ("ﬀ", "ff"), ("ﬁ", "fi"), ("ﬂ", "fl"), ("ﬃ", "ffi"), ("ﬄ", "ffl")];
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
    ligatures.iter().chain(&entities).fold(text.to_owned(), |text, (from, to)| text.replace(from, to))
}

/// Each page's words, in the order that TeX wrote them.
pub fn words(pdf: &Path) -> Vec<Vec<Word>> {
    let xml = output(Command::new("pdftotext").args(["-raw", "-bbox"]).arg(pdf).arg("-"));
    let word = |element: &str| {
        let [left, top, right, bottom] =
            ["xMin", "yMin", "xMax", "yMax"].map(|name| attribute(element, name).parse().unwrap());
        Word { text: unescape(element.split(['>', '<']).nth(1).unwrap()), left, right, top, bottom }
    };
    xml.split("<page ").skip(1).map(|page| page.split("<word").skip(1).map(word).collect()).collect()
}

/// A jump up the page starts a new column.
pub fn columns(pages: &[Vec<Word>], keep: impl Fn(&Word) -> bool) -> Vec<Column> {
    let mut columns: Vec<Column> = Vec::new();
    for (page, words) in (1..).zip(pages) {
        for word in words.iter().filter(|word| keep(word)) {
            let above =
                columns.last().filter(|column| column.page == page).map(|column| column.lines.last().unwrap().y());
            if above.is_none_or(|y| word.bottom < y - 7.0) {
                columns.push(Column { page, lines: Vec::new() });
            }
            let lines = &mut columns.last_mut().unwrap().lines;
            match lines.last_mut() {
                Some(line) if (line.y() - word.bottom).abs() < 7.0 => line.words.push(word.clone()),
                _ => lines.push(Line { words: vec![word.clone()] }),
            }
        }
    }
    columns
}

/// The letters and digits of a tagged PDF in the order of its structure, with a bar for each element.
pub fn tagged_text(pdf: &Path) -> String {
    let tree = output(Command::new("pdfinfo").arg("-struct-text").arg(pdf));
    let text = tree.lines().map(str::trim).map(|line| if line.starts_with('"') { line } else { "|" });
    text.flat_map(str::chars).filter(|c| c.is_alphanumeric() || *c == '|').collect()
}

/// A stretch of text in one font and colour.
#[derive(Debug, PartialEq)]
pub struct Span {
    pub page: usize,
    pub text: String,
    pub colour: String,
    pub is_link: bool,
}

pub fn spans(pdf: &Path) -> Vec<Span> {
    let xml = output(Command::new("pdftohtml").args(["-xml", "-stdout", "-i", "-q"]).arg(pdf));
    let (mut page, mut colours, mut spans) = (0, std::collections::HashMap::new(), Vec::new());
    for element in xml.lines().map(str::trim) {
        if element.starts_with("<page ") {
            page += 1;
        } else if element.starts_with("<fontspec ") {
            colours.insert(attribute(element, "id"), attribute(element, "color"));
        } else if element.starts_with("<text ") {
            let mut is_link = false;
            for (tag, text) in element.split('<').filter_map(|part| part.split_once('>')) {
                is_link = (is_link || tag.starts_with("a ")) && tag != "/a";
                let colour = colours[attribute(element, "font")].to_owned();
                spans.extend((!text.is_empty()).then(|| Span { page, text: unescape(text), colour, is_link }));
            }
        }
    }
    spans
}
