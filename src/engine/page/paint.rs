//! Margin labels and position probes. They go into lines whose size is settled, so none can move a break.

use super::area::{Spot, View};
use crate::engine::Engine;
use crate::engine::dialect::contract::{Late, Paper, operators};
use crate::engine::nodes::{Node, lines};
use crate::error::{Error, Result};
use crate::host::Value;
use crate::layout::model::item::Sp;

const SP_PER_BP: f64 = 65536.0 * 72.27 / 72.0;
/// The least distance from a label to the paper's edge.
const EDGE: Sp = 3 << 16;

/// What a cost label needs to find its place.
pub struct Label<'a> {
    pub text: &'a str,
    pub font: i64,
    pub colour: [f64; 3],
    pub hsize: Sp,
    pub offset: Sp,
    /// Where it goes on a page of one column.
    pub on_left: bool,
}

/// Sets a label beside a line. Only shipout knows where the line stands, so that is when the margin is chosen.
pub fn label(engine: &Engine, line: Node, label: &Label) -> Result<()> {
    let nodes = &engine.nodes;
    let primer = lines::primer(nodes, line)?;
    let mut glyphs = Vec::new();
    for character in label.text.chars() {
        let glyph = engine.dialect.glyph(label.font, character)?;
        nodes.set_attributes(glyph, nodes.attributes(primer)?)?;
        glyphs.push(glyph);
    }
    nodes.chain(&glyphs)?;
    let text = nodes.pack(glyphs[0])?;
    let width = nodes.width(text)?;
    nodes.set_size(text, 0, 0, 0)?;
    nodes.set_field(text, "direction", 0)?;

    let &Label { colour, hsize, offset, on_left, .. } = label;
    let (shift, is_rtl) = (nodes.shift(line)?, nodes.is_right_to_left(line)?);
    let print = engine.format.backend("print")?;
    let place = at_shipout(engine, move |Shipout { x, paper: Paper { width: paper, .. }, .. }| {
        let left = if is_rtl { x + shift - hsize } else { x - shift };
        let is_column = 2 * hsize < paper && (left + hsize - paper / 2).min(paper / 2 - left) < hsize / 4;
        let on_left = if is_column { 2 * left + hsize < paper } else { on_left };
        let wanted = if on_left { left - offset - width } else { left + hsize + offset };
        let distance = (wanted.min(paper - EDGE - width).max(EDGE) - x) as f64 / SP_PER_BP;
        print.call(("origin", format!("1 0 0 1 {distance:.3} 0 cm {}\n", operators(colour))))
    })?;
    let (save, restore) = (engine.dialect.late(Late::Save)?, engine.dialect.late(Late::Restore)?);
    lines::prepend(&engine.nodes, line, &[primer, save, place, text, restore])
}

/// Tells `found` where the line stands, once its page is shipped out.
pub fn probe(engine: &Engine, line: Node, found: impl Fn(Spot) + 'static) -> Result<()> {
    let (width, height, depth) = engine.nodes.size(line)?;
    let is_rtl = engine.nodes.is_right_to_left(line)?;
    let (matrix, rotation) = (engine.format.backend("matrix")?, engine.format.backend("rotation")?);
    let node = at_shipout(engine, move |Shipout { paper, x, y }| {
        let Paper { page, width: paper_width, height: paper_height } = paper;
        let matrix = matrix.call::<Vec<f64>>(())?.try_into().map_err(|_| Error::Check("a matrix has six numbers"))?;
        let view = View { page, paper_width, paper_height, matrix, rotation: rotation.call(())? };
        let left = if is_rtl { x - width } else { x };
        found(Spot { view, left, right: left + width, top: y + height, bottom: y - depth });
        Ok(())
    })?;
    lines::prepend(&engine.nodes, line, &[node])
}

/// Where a node stands as its page is shipped out.
struct Shipout {
    paper: Paper,
    /// From the paper's bottom left corner.
    x: Sp,
    y: Sp,
}

/// A whatsit that does `work` when it is shipped out.
fn at_shipout(engine: &Engine, work: impl Fn(Shipout) -> Result<()> + 'static) -> Result<Node> {
    let (position, paper) = (engine.format.backend("getpos")?, engine.dialect.paper()?);
    let function = Value::function(move |()| {
        // A label or a mark is not worth an error in the middle of a page.
        let _ = crate::error::contain(|| {
            let (x, y) = position.call(())?;
            work(Shipout { paper: paper()?, x, y })
        });
        Ok(())
    });
    engine.dialect.late(Late::Call(function))
}
