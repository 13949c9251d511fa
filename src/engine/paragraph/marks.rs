//! Finds the marks and flaws in a paragraph's lines.

use super::Paragraph;
use crate::engine::Engine;
use crate::engine::nodes::lines::{self, End, Fit};
use crate::engine::nodes::words::{self, Edge};
use crate::engine::nodes::{Node, Nodes};
use crate::error::Result;
use crate::layout::rules::flaws::Flaw;
use crate::layout::rules::marks::{self, Edges, HyphenCharges, Mark, MarkFacts};

/// A last line under this part of the measure is a stub to any reader. Variants keep clear of it by `looks::STUB`.
const PLAIN_STUB: f64 = 0.1;

impl Paragraph {
    /// The marks of these boxes as its lines, down to the last.
    pub fn marks(&self, nodes: &Nodes, boxes: &[Node]) -> Result<Vec<Mark>> {
        let ([.., _, last], parameters) = (boxes, &self.parameters) else { return Ok(Vec::new()) };
        let [starts, ends] =
            [Edge::Start, Edge::End].map(|edge| stackable_words(nodes, boxes, edge, self.rules.stack()));
        let mut facts = MarkFacts { rules: self.rules, forbids_stub: self.least_end > 0, ..MarkFacts::default() };
        for ((&line, first_word), last_word) in boxes.iter().zip(starts?).zip(ends?) {
            let ends_in_hyphen = line != *last && lines::end(nodes, line)? == End::Hyphen;
            facts.lines.push(Edges { ends_in_hyphen, first_word, last_word });
        }
        if facts.lines[boxes.len() - 2].ends_in_hyphen {
            facts.ends_in_one_word = words::at(nodes, *last, Edge::Start, usize::MAX)?.is_alone;
        }
        let width = lines::natural_width(nodes, *last)? - parameters.left_skip.width - parameters.right_skip.width;
        facts.ends_in_stub = match facts.forbids_stub {
            true => width < self.least_end,
            false => (width as f64) < PLAIN_STUB * parameters.measure() as f64,
        };
        let charges = HyphenCharges {
            penalty: parameters.hyphen_penalty,
            double_demerits: parameters.numbers.double_hyphen_demerits,
            final_demerits: parameters.numbers.final_hyphen_demerits,
        };
        Ok(marks::find(&facts, charges))
    }

    /// The flaws of these boxes, which have these marks and follow its first `skip` lines.
    pub fn flaws(&self, engine: &Engine, boxes: &[Node], marks: &[Mark], skip: u32) -> Result<Vec<Flaw>> {
        let forbidden = marks.iter().filter(|mark| mark.is_forbidden);
        let mut flaws =
            Vec::from_iter(forbidden.filter_map(|it| Some(Flaw::of_mark(it.kind?, skip + 1 + it.line() as u32))));
        if self.rules.tracking == 0 {
            return Ok(flaws);
        }
        // In ragged text it is the margin that stretches.
        let (nodes, is_justified) = (&engine.nodes, self.parameters.margin_stretch() == 0);
        for (number, &line) in (skip + 1..).zip(boxes) {
            let Some(fit) = Fit::beyond(nodes, line, 1.0)? else { continue };
            let flaw = if fit.is_overfull() {
                let excess = lines::excess(nodes, line)?;
                (excess > engine.tex.get("hfuzz")?).then(|| Flaw::of_excess(excess, number))
            } else {
                Flaw::of_spacing(fit.ratio(), number).filter(|_| is_justified)
            };
            // A line of nothing but pictures or tables is no running text.
            if flaw.is_some() && nodes.list(line)?.map_or(Ok(None), |head| nodes.first_glyph(head))?.is_some() {
                flaws.extend(flaw);
            }
        }
        Ok(flaws)
    }
}

/// The word at one edge of each line. Reading is dear, so it is left out unless enough for a stack of this
/// `height` share their outer letter.
fn stackable_words(nodes: &Nodes, boxes: &[Node], edge: Edge, height: usize) -> Result<Vec<Option<u32>>> {
    let read = |line, most| words::at(nodes, line, edge, most).map(|word| word.hash);
    let mut words = vec![None; boxes.len()];
    if boxes.len() <= height {
        return Ok(words);
    }
    let letters = boxes.iter().map(|&line| read(line, 1)).collect::<Result<Vec<_>>>()?;
    for (first, row) in letters.windows(height).enumerate() {
        if row[0].is_some() && row.iter().all(|letter| *letter == row[0]) {
            for index in first..first + height {
                words[index] = read(boxes[index], usize::MAX)?;
            }
        }
    }
    Ok(words)
}
