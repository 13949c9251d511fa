//! What a plan keeps of a paragraph, to tell at which words its lines end once its text is gone.

use super::{Paragraph, breaker};
use crate::engine::Engine;
use crate::engine::nodes::{Kind, Node};
use crate::error::Result;
use crate::host::{self, Lifetime};

pub struct Sketch {
    /// As in `Numbered`.
    pub rhythm: Vec<u8>,
    /// Those of the lines that the page builder first saw.
    pub breaks: Vec<u32>,
}

impl Sketch {
    /// A paragraph has one if its text was saved. Its breaks are found by breaking that text again, unless TeX's own
    /// `lines` are given and show them.
    pub fn of(engine: &Engine, paragraph: &Paragraph, lines: &[Node]) -> Result<Option<Self>> {
        if paragraph.text.is_none() {
            return Ok(None);
        }
        let (nodes, rhythm) = (&engine.nodes, &breaker::numbered(engine, paragraph)?.rhythm);
        let glyphs =
            || lines.iter().map(|&line| nodes.count(Kind::Glyph, nodes.list(line)?)).collect::<Result<Vec<_>>>();
        let breaks = if let Some(mend) = &paragraph.mend {
            mend.rebroken.breaks.clone()
        } else if let Some(breaks) = breaks_by_glyphs(rhythm, &glyphs()?) {
            breaks
        } else {
            breaker::natural(engine, paragraph)?.breaks.clone()
        };
        let is_true = breaks.len() + 1 == paragraph.natural_lines as usize;
        Ok(is_true
            .then(|| host::allocating(Lifetime::Book, || Self { rhythm: rhythm.clone(), breaks: breaks.clone() })))
    }
}

/// A short cut: the breakpoints of lines with so many glyphs, if only one stands after each line's last.
///
/// A break in a word adds a hyphen, and a long word's count has wrapped round in the rhythm. The sums then differ, and
/// there is no answer.
fn breaks_by_glyphs(rhythm: &[u8], lines: &[usize]) -> Option<Vec<u32>> {
    let (mut breaks, mut passed) = (Vec::with_capacity(lines.len()), 0);
    let glyphs_in = |piece: &u8| usize::from(piece / 2);
    let (&last, full) = lines.split_last()?;
    for &glyphs in full {
        let mut left = glyphs;
        while left > 0 {
            left = left.checked_sub(glyphs_in(rhythm.get(passed)?))?;
            passed += 1;
        }
        // An empty line, or another breakpoint before the next glyph, leaves it open which one TeX took.
        if glyphs == 0 || glyphs_in(rhythm.get(passed)?) == 0 {
            return None;
        }
        breaks.push(passed as u32);
    }
    (rhythm[passed..].iter().map(glyphs_in).sum::<usize>() == last).then_some(breaks)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// "one ex-am-ple, then", a penalty and a space, and "more".
    const RHYTHM: [u8; 8] = [6, 5, 5, 8, 8, 0, 8, 0];

    #[test]
    fn lines_of_whole_words_show_their_breaks() {
        assert_eq!(breaks_by_glyphs(&RHYTHM, &[3, 8, 8]), Some(vec![1, 4]));
        assert_eq!(breaks_by_glyphs(&RHYTHM, &[19]), Some(vec![]));
    }

    #[test]
    fn a_hyphen_a_lost_glyph_or_a_choice_of_breakpoints_leaves_them_open() {
        for lines in [&[6, 14][..], &[8, 12], &[3, 15], &[15, 4], &[3, 0, 16], &[19, 0], &[]] {
            assert_eq!(breaks_by_glyphs(&RHYTHM, lines), None, "{lines:?}");
        }
    }
}
