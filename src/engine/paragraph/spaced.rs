//! A copy of a saved text with a kern between each two letters, by which it is letter-spaced.
//!
//! The text has been shaped already, so its ligatures and its own kerns stay. Each of our kerns follows the first of
//! its two letters and has that letter's attributes, and with those its colour, link and tag. A line that ends at a
//! space or a hyphen therefore ends flush. Word spaces, formulas and boxes are not changed.

use crate::engine::Engine;
use crate::engine::nodes::list::List;
use crate::engine::nodes::{Kind, Node, subtype};
use crate::error::Result;
use crate::layout::model::item::Sp;
use crate::layout::model::script::Letter;
use crate::layout::rules::lines::Tracking;
use std::cell::Cell;
use std::mem;

pub struct Spaced {
    text: List,
    /// Each with the em of its font.
    kerns: Vec<(Node, Sp)>,
    /// The amount that they are set to.
    tracking: Cell<Tracking>,
}

impl Spaced {
    /// There is none if no letters of the text may be spaced.
    pub fn new(engine: &Engine, head: Node) -> Result<Option<Self>> {
        let nodes = &engine.nodes;
        let text = List::copy_of(nodes, head)?;
        let mut finder = Finder { engine, gaps: Vec::new(), discs: Vec::new(), word: Word::default(), font: None };
        finder.read(Some(text.head()))?;
        finder.end_word();

        let (kind, mut kerns) = (nodes.id_of(Kind::Kern), Vec::with_capacity(finder.gaps.len()));
        for Glyph { node, em } in finder.gaps {
            let kern = nodes.create_by_ids(kind, nodes.font_kern)?;
            nodes.set_attributes(kern, nodes.attributes(node)?)?;
            nodes.insert(node, kern)?;
            kerns.push((kern, em));
        }
        // A discretionary remembers the ends of its lists.
        for disc in finder.discs {
            let (pre, post, unbroken) = nodes.disc(disc)?;
            nodes.set_disc(disc, pre, post, unbroken)?;
        }
        Ok((!kerns.is_empty()).then_some(Self { text, kerns, tracking: Cell::new(0) }))
    }

    /// The first node of the text, spaced by this amount.
    pub fn at(&self, engine: &Engine, tracking: Tracking) -> Result<Node> {
        if self.tracking.replace(0) != tracking {
            self.kerns
                .iter()
                .try_for_each(|&(kern, em)| engine.nodes.set_kern(kern, em * Sp::from(tracking) / 1000))?;
        }
        self.tracking.set(tracking);
        Ok(self.text.head())
    }
}

#[derive(Clone, Copy)]
struct Glyph {
    node: Node,
    em: Sp,
}

/// The run of letters that is being read.
#[derive(Default)]
struct Word {
    /// The index of its first gap.
    start: usize,
    last: Option<Glyph>,
    /// The last letter of what a discretionary puts after its break, which the next letter follows too.
    after_break: Option<Glyph>,
    /// The font's kerns since the last letter, and all so far.
    has_kern: bool,
    kerning: Sp,
    has_plain_gap: bool,
}

/// Finds the letters that another follows.
struct Finder<'a> {
    engine: &'a Engine,
    gaps: Vec<Glyph>,
    /// Those in whose lists a kern may come last.
    discs: Vec<Node>,
    word: Word,
    /// The last font, and its em if it may be spaced.
    font: Option<(u32, Option<Sp>)>,
}

impl Finder<'_> {
    fn read(&mut self, head: Option<Node>) -> Result<()> {
        let (nodes, mut is_in_formula) = (&self.engine.nodes, false);
        for node in nodes.walk(head) {
            let node = node?;
            match nodes.kind(node)? {
                Kind::Math => {
                    is_in_formula = nodes.subtype(node)? == subtype::BEGIN_MATH;
                    self.end_word();
                }
                _ if is_in_formula => {}
                Kind::Glyph => self.add(node)?,
                Kind::Disc => self.add_disc(node)?,
                Kind::Kern if nodes.subtype(node)? == nodes.font_kern => {
                    self.word.has_kern = true;
                    self.word.kerning += nodes.kern(node)?;
                }
                _ => self.end_word(),
            }
        }
        Ok(())
    }

    fn add(&mut self, node: Node) -> Result<()> {
        let Engine { nodes, fonts, .. } = self.engine;
        let font = nodes.font(node)?;
        match (fonts.letter(font, nodes.character(node)?)?, self.em(font, node)?) {
            (Letter::Separate, Some(em)) => {
                let word = &mut self.word;
                word.has_plain_gap |= !mem::take(&mut word.has_kern) && word.last.is_some();
                self.gaps.extend(word.last.replace(Glyph { node, em }));
                self.gaps.extend(word.after_break.take());
            }
            // An accent is placed from the end of its letter, so the kern must come after both.
            (Letter::Combining, _) => {
                self.word.last = self.word.last.map(|letter| Glyph { node, ..letter });
                self.word.after_break = None;
            }
            _ => self.end_word(),
        }
        Ok(())
    }

    fn add_disc(&mut self, disc: Node) -> Result<()> {
        let nodes = &self.engine.nodes;
        // The second break inside a ligature only serves the first, and has no place in the unbroken word.
        if nodes.subtype(disc)? == subtype::SELECT_DISC {
            return Ok(());
        }
        let (pre, post, unbroken) = nodes.disc(disc)?;
        if pre.map_or(Ok(None), |pre| nodes.next(pre))?.is_some() {
            self.read_apart(pre)?;
        }
        if post.is_some() || unbroken.is_some() {
            self.discs.push(disc);
            self.read(unbroken)?;
            self.word.after_break = self.read_apart(post)?;
        }
        Ok(())
    }

    /// Reads a list that stands on one side of a break in the current word, and returns its last letter.
    fn read_apart(&mut self, head: Option<Node>) -> Result<Option<Glyph>> {
        let word = mem::replace(&mut self.word, Word { start: self.gaps.len(), ..Word::default() });
        self.read(head)?;
        Ok(mem::replace(&mut self.word, word).last)
    }

    /// A word with a kern in every gap is letter-spaced already, unless it is so short that its font may have done that.
    fn end_word(&mut self) {
        let Word { start, kerning, has_plain_gap, .. } = self.word;
        if !has_plain_gap && (kerning > 0 || self.gaps.len() >= start + 4) {
            self.gaps.truncate(start);
        }
        self.word = Word { start: self.gaps.len(), ..Word::default() };
    }

    #[inline]
    fn em(&mut self, font: u32, glyph: Node) -> Result<Option<Sp>> {
        if let Some((last, em)) = self.font
            && last == font
        {
            return Ok(em);
        }
        let Engine { nodes, dialect, fonts, .. } = self.engine;
        let scale = dialect.glyph_scale(glyph)?;
        let em = fonts.em(nodes, &**dialect, font)?.map(|em| em * scale / 1000);
        self.font = Some((font, em));
        Ok(em)
    }
}
