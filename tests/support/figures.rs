//! Books with floats, and where a PDF has them.
//!
//! The word `W7` calls for float 7, which has `T7` at its top and `C7` for a caption. Only body text has small letters.

use super::pdf::Word;
use super::prose::Prose;
use super::tex::{Doc, Format, Run};

/// The text's height on these pages, which have 32 lines, and how far below the paper's top it starts.
pub const HEIGHT: f64 = 382.0 * POINT;
pub const TOP: f64 = 69.0 * POINT;
const POINT: f64 = 72.0 / 72.27;
const PREAMBLE: &str = r"\geometry{paperheight=520pt,textheight=382pt}\extrafloats{200}
    \AddToHook{begindocument/end}{\def\figurename{FIG}\def\tablename{TAB}}";
const TWO_COLUMNS: &str = r"\geometry{paperwidth=560pt,textwidth=480pt,columnsep=20pt}\emergencystretch=2em ";

pub struct Book {
    prose: Prose,
    paragraphs: Vec<String>,
    source: Vec<String>,
    /// Each float's environment.
    environments: Vec<String>,
}

/// A float in the PDF.
#[derive(Clone, Debug, PartialEq)]
pub struct Seen {
    pub page: usize,
    /// From 1. A wide float is in the first.
    pub column: usize,
    pub top: f64,
    pub bottom: f64,
    pub text_page: usize,
}

impl Seen {
    /// In a two-sided book.
    pub fn turns(&self) -> usize {
        self.page / 2 - self.text_page / 2
    }

    /// As a part of the text's height.
    pub fn centre(&self) -> f64 {
        ((self.top + self.bottom) / 2.0 - TOP) / HEIGHT
    }
}

impl Book {
    pub fn new(seed: u64) -> Self {
        Self { prose: Prose::new(seed), paragraphs: Vec::new(), source: Vec::new(), environments: Vec::new() }
    }

    /// Adds so many paragraphs.
    pub fn text(&mut self, count: usize) -> &mut Self {
        let paragraphs = self.prose.paragraphs(count);
        self.source.extend(paragraphs.clone());
        self.paragraphs.extend(paragraphs);
        self
    }

    /// What is added from here on does not depend on what came before.
    pub fn reseed(&mut self, seed: u64) -> &mut Self {
        self.prose = Prose::new(seed);
        self
    }

    /// Adds TeX code to the last paragraph.
    pub fn append(&mut self, code: &str) -> &mut Self {
        self.source.last_mut().unwrap().push_str(code);
        self
    }

    /// Adds TeX code below the last paragraph.
    pub fn code(&mut self, code: &str) -> &mut Self {
        self.source.push(code.to_owned());
        self
    }

    /// Adds a paragraph that calls for a float, and the float: `opening` is as in `figure*[t]`.
    pub fn float(&mut self, opening: &str, points: usize) -> &mut Self {
        self.float_after(opening, points, "", false)
    }

    /// The same with code before the float, which may stand inside the paragraph.
    pub fn float_after(&mut self, opening: &str, points: usize, code: &str, is_inside: bool) -> &mut Self {
        let (name, places) = opening.split_at(opening.find('[').unwrap_or(opening.len()));
        self.environments.push(name.to_owned());
        let number = self.environments.len();
        let float = format!(
            r"{code}\begin{{{name}}}{places}\centering T{number}\par\rule{{.6\linewidth}}{{{points}pt}}\caption{{C{number}}}\label{{L{number}}}\end{{{name}}}"
        );
        let [before, after] = [self.prose.0.usize(8..50), self.prose.0.usize(8..50)].map(|it| self.prose.words(it));
        self.paragraphs.push(format!("{before} {after}."));
        self.source.push(match is_inside {
            true => format!("{before}~W{number}{float} {after}."),
            false => format!("{before} {after}.~W{number}\n\n{float}"),
        });
        self
    }

    /// Adds so many floats of all sizes and wishes, some in clusters, with text between them.
    pub fn mixture(&mut self, count: usize, has_wide: bool) -> &mut Self {
        for _ in 0..count {
            let random = &mut self.prose.0;
            let gap = if random.bool() { random.usize(..2) } else { random.usize(4..14) };
            let is_wide = has_wide && random.u8(..4) == 0;
            let places = if is_wide { &["*", "*[t]"][..] } else { &["", "[htbp]", "[ht]", "[tb]"] };
            let opening = [["figure", "figure", "table"][random.usize(..3)], places[random.usize(..places.len())]];
            let points = if random.u8(..7) == 0 { random.usize(170..280) } else { random.usize(20..130) };
            let is_inside = random.u8(..4) == 0;
            self.text(gap).float_after(&opening.concat(), points, "", is_inside);
        }
        self.text(8)
    }

    /// The book in a class such as `[twoside]{article}`, with the key `floats`.
    pub fn doc(&self, class: &str) -> Doc {
        let doc = Doc { paragraphs: self.paragraphs.clone(), ..Doc::new(Format::Latex, self.source.join("\n\n")) };
        let doc = doc.class(class).preamble(PREAMBLE).options("floats,report");
        if class.contains("twocolumn") { doc.preamble(TWO_COLUMNS) } else { doc }
    }

    /// The floats of a run. Fails unless the text is whole, and each float is there once, in order and not early.
    pub fn floats(&self, run: &Run) -> Vec<Seen> {
        run.verdict();
        assert!(!run.log.contains(r"Overfull \vbox"), "a page is overfull");
        let pages = run.words();
        let column_at = column_finder(&pages);
        let seen = |(number, name): (usize, &String)| {
            let [(text_page, _), (page, top), (_, caption)] = ['W', 'T', 'C'].map(|it| only(&pages, it, number));
            assert!(page >= text_page, "float {number} is on page {page}, and its text on {text_page}");
            let column = if name.ends_with('*') { 1 } else { column_at(top.left) };
            Seen { page, column, top: top.top, bottom: caption.bottom, text_page }
        };
        let floats = Vec::from_iter((1..).zip(&self.environments).map(seen));
        let class = |index: usize| self.environments[index].trim_end_matches('*');
        for (index, float) in floats.iter().enumerate() {
            let Some(earlier) = (0..index).rfind(|&it| class(it) == class(index)).map(|it| &floats[it]) else {
                continue;
            };
            let place = |it: &Seen| (it.page, it.column, it.top);
            assert!(place(earlier) < place(float), "float {} is out of order: {earlier:?}, {float:?}", index + 1);
        }
        floats
    }
}

/// The page of the word that is this letter and number, and the word. Fails unless there is just one.
pub fn only(pages: &[Vec<Word>], letter: char, number: usize) -> (usize, &Word) {
    let text = format!("{letter}{number}");
    let words = (1..).zip(pages).flat_map(|(page, words)| words.iter().map(move |word| (page, word)));
    let found = Vec::from_iter(words.filter(|(_, word)| word.text == text));
    assert_eq!(found.len(), 1, "{text} is at {found:?}");
    found[0]
}

pub fn turns(floats: &[Seen]) -> usize {
    floats.iter().map(Seen::turns).sum()
}

/// Tells in which column of these pages something is that begins so far from the left edge, counting from 1.
pub fn column_finder(pages: &[Vec<Word>]) -> impl Fn(f64) -> usize + use<> {
    let has_two = pages.iter().flatten().any(|word| word.right > 430.0);
    move |left| 1 + usize::from(has_two && left > 280.0)
}
