//! The lines that TeX has just made of a paragraph, while it still waits for them to come back from the callback.
//!
//! No other package has seen them yet, and TeX's parameters are still the paragraph's. So other lines can simply take
//! their place, on the page or in any box.

use super::breaker::{self, Broken};
use super::variant;
use super::{Paragraph, Rebroken};
use crate::engine::Engine;
use crate::engine::nodes::lines::{self, Fit, Print};
use crate::engine::nodes::{Node, Nodes};
use crate::error::Result;
use crate::layout::model::item::{INFINITE, Sp};

/// The vertical list that a paragraph's lines will join, as it stands before TeX makes them.
#[derive(Clone, Copy)]
pub struct Destination {
    /// In TeX's nest of lists.
    level: usize,
    prev_depth: Sp,
}

impl Destination {
    /// For the paragraph that is open at this depth.
    pub fn read(engine: &Engine, depth: usize) -> Result<Self> {
        Ok(Self { level: depth - 1, prev_depth: engine.tex.prev_depth(depth - 1)? })
    }

    /// Lines that can take the place of the paragraph's own, if it can be broken so.
    pub fn make(self, engine: &Engine, paragraph: &Paragraph, rebroken: &Rebroken) -> Result<Option<Broken>> {
        let (tex, level) = (&engine.tex, self.level);
        // The glue above the first line is reckoned from this.
        let present = tex.prev_depth(level)?;
        tex.set_prev_depth(level, self.prev_depth)?;
        let broken = breaker::exact(engine, paragraph, &rebroken.breaks, rebroken.tracking);
        tex.set_prev_depth(level, present)?;
        let Some(broken) = broken?.filter(|broken| !broken.lines.is_empty()) else { return Ok(None) };
        variant::complete(engine, paragraph, &broken, 0).map(|()| Some(broken))
    }

    /// The list is to end with these lines, which are so many more than TeX has counted.
    pub fn count(self, engine: &Engine, boxes: &[Node], gained: i32) -> Result<()> {
        let (tex, level) = (&engine.tex, self.level);
        let (_, _, depth) = engine.nodes.size(boxes[boxes.len() - 1])?;
        tex.set_prev_graf(level, tex.prev_graf(level)? + i64::from(gained))?;
        tex.set_prev_depth(level, depth)
    }
}

/// Whether the saved text and parameters give these very lines.
pub fn is_reproducible(engine: &Engine, paragraph: &Paragraph, boxes: &[Node]) -> Result<bool> {
    let mut prints = boxes.iter().map(|&line| Print::of(&engine.nodes, line)).collect::<Result<Vec<_>>>()?;
    let again = &breaker::natural(engine, paragraph)?.prints;
    if let (Some(last), Some(unfitted), 1..) = (prints.last_mut(), again.last(), paragraph.parameters.last_line_fit) {
        last.fit = unfitted.fit;
    }
    Ok(prints == *again)
}

/// TeX's warnings of overfull and underfull lines, held back while it breaks a paragraph that we may mend.
pub struct HeldWarnings {
    fuzz: Sp,
    badness: i64,
}

impl HeldWarnings {
    pub fn hold(engine: &Engine) -> Result<Self> {
        let tex = &engine.tex;
        let held = Self { fuzz: tex.get("hfuzz")?, badness: tex.get("hbadness")? };
        tex.set_locally("hfuzz", (1 << 30) - 1)?;
        tex.set_locally("hbadness", 1_000_000)?;
        Ok(held)
    }

    pub fn end(&self, engine: &Engine) -> Result<()> {
        engine.tex.set_locally("hfuzz", self.fuzz)?;
        engine.tex.set_locally("hbadness", self.badness)
    }

    /// Has TeX give its warnings, and add its `\overfullrule`, for the lines that the paragraph has in the end.
    pub fn give(&self, nodes: &Nodes, boxes: &[Node]) -> Result<()> {
        // TeX itself decides, so this need only rule out the lines that are clearly good.
        let good = 0.95 * libm::cbrt(self.badness as f64 / 100.0);
        for &line in boxes {
            let fit = Fit::beyond(nodes, line, good.min(1.0))?;
            if fit.is_some_and(|fit| fit.is_overfull() || fit.is_rigid() || fit.ratio().abs() >= good) {
                let again = nodes.pack_to(nodes.list(line)?, nodes.width(line)?, "exactly")?;
                nodes.set_list(line, nodes.list(again)?)?;
                nodes.set_list(again, None)?;
                nodes.discard(again);
            }
        }
        Ok(())
    }
}

/// Whether the author has begun the last of these lines by hand.
pub fn ends_by_hand(nodes: &Nodes, boxes: &[Node]) -> Result<bool> {
    let [.., above, _] = *boxes else { return Ok(false) };
    Ok(lines::break_penalty(nodes, above)? <= -INFINITE)
}
