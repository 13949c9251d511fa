//! Colours, margin labels and position probes. They go into lines whose size is settled, so none can move a break.

use super::Engine;
use super::area::{Spot, View};
use super::nodes::{Kind, Node};
use crate::error::{Error, Result};
use crate::host::Value;
use crate::layout::item::Sp;

const SP_PER_BP: f64 = 65536.0 * 72.27 / 72.0;
/// The least distance from a label to the paper's edge.
const EDGE: Sp = 3 << 16;
/// The tag of the whatsits that colour a line.
const TINT: u32 = u32::MAX >> 3;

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

/// Whether the run makes a PDF; the nodes used here exist in no other output.
pub fn is_possible(engine: &Engine) -> Result<bool> {
    Ok(engine.tex.get::<i64>("outputmode")? > 0)
}

/// Gives a line this colour, in the place of any that we have given it before.
pub fn tint(engine: &Engine, line: Node, colour: Option<[f64; 3]>) -> Result<()> {
    let nodes = &engine.nodes;
    remove_tint(engine, line)?;
    let (Some(head), Some(colour)) = (nodes.list(line)?, colour) else { return Ok(()) };
    let whatsit = |command: i64, data: &str| -> Result<Node> {
        let node = nodes.create_whatsit("whatsit", "pdf_colorstack")?;
        nodes.set_field(node, "command", command)?;
        nodes.set_field(node, "data", data)?;
        nodes.set_tag(node, TINT)?;
        Ok(node)
    };
    let (push, pop) = (whatsit(1, &operators(colour))?, whatsit(2, "")?);
    nodes.link(nodes.tail(head)?, pop)?;
    prepend(engine, line, &[primer(engine, line)?, push])
}

fn remove_tint(engine: &Engine, line: Node) -> Result<()> {
    let nodes = &engine.nodes;
    let (mut kept, mut ours) = (Vec::new(), Vec::new());
    for node in nodes.walk(nodes.list(line)?) {
        let node = node?;
        if nodes.kind(node)? == Kind::Whatsit && nodes.tag(node)? == Some(TINT) {
            ours.push(node)
        } else {
            kept.push(node)
        }
    }
    if !ours.is_empty() {
        nodes.chain(&kept)?;
        nodes.set_list(line, kept.first().copied())?;
        ours.into_iter().for_each(|node| nodes.discard(node));
    }
    Ok(())
}

/// A rule of no thickness, in the colour of the line's text. ConTeXt, OpTeX and luacolor write a colour just before
/// the first thing that needs it, and this draws that out ahead of ours.
fn primer(engine: &Engine, line: Node) -> Result<Node> {
    let nodes = &engine.nodes;
    let first = nodes.list(line)?.map(|head| nodes.next_glyph(head, None)).transpose()?.and_then(|(glyph, _)| glyph);
    let rule = nodes.create("rule")?;
    nodes.set_size(rule, 1, 1, -1)?;
    nodes.set_attributes(rule, nodes.attributes(first.unwrap_or(line))?)?;
    Ok(rule)
}

fn operators([red, green, blue]: [f64; 3]) -> String {
    format!("{red:.3} {green:.3} {blue:.3} rg {red:.3} {green:.3} {blue:.3} RG")
}

/// Sets a label beside a line. Only shipout knows where the line stands, so that is when the margin is chosen.
pub fn label(engine: &Engine, line: Node, label: &Label) -> Result<()> {
    let nodes = &engine.nodes;
    let primer = primer(engine, line)?;
    let mut glyphs = Vec::new();
    for character in label.text.chars() {
        let glyph = nodes.create("glyph")?;
        nodes.set_glyph(glyph, label.font, character.into())?;
        nodes.set_attributes(glyph, nodes.attributes(primer)?)?;
        glyphs.push(glyph);
    }
    nodes.chain(&glyphs)?;
    let text = nodes.pack(glyphs[0])?;
    let width = nodes.width(text)?;
    nodes.set_size(text, 0, 0, 0)?;
    nodes.set_direction(text, "TLT")?;

    let &Label { colour, hsize, offset, on_left, .. } = label;
    let (shift, is_rtl) = (nodes.shift(line)?, is_right_to_left(engine, line)?);
    let print = engine.format.backend("print")?;
    let place = at_shipout(engine, move |Shipout { x, paper_width: paper, .. }| {
        let left = if is_rtl { x + shift - hsize } else { x - shift };
        let is_column = 2 * hsize < paper && (left + hsize - paper / 2).min(paper / 2 - left) < hsize / 4;
        let on_left = if is_column { 2 * left + hsize < paper } else { on_left };
        let wanted = if on_left { left - offset - width } else { left + hsize + offset };
        let distance = (wanted.min(paper - EDGE - width).max(EDGE) - x) as f64 / SP_PER_BP;
        print.call(("origin", format!("1 0 0 1 {distance:.3} 0 cm {}\n", operators(colour))))
    })?;
    let (save, restore) =
        (nodes.create_whatsit("whatsit", "pdf_save")?, nodes.create_whatsit("whatsit", "pdf_restore")?);
    prepend(engine, line, &[primer, save, place, text, restore])
}

/// Tells `found` where the line stands, once its page is shipped out.
pub fn probe(engine: &Engine, line: Node, found: impl Fn(Spot) + 'static) -> Result<()> {
    let (width, height, depth) = engine.nodes.size(line)?;
    let is_rtl = is_right_to_left(engine, line)?;
    let (matrix, rotation) = (engine.format.backend("matrix")?, engine.format.backend("rotation")?);
    let node = at_shipout(engine, move |Shipout { page, x, y, paper_width, paper_height }| {
        let matrix = matrix.call::<Vec<f64>>(())?.try_into().map_err(|_| Error::Check("a matrix has six numbers"))?;
        let view = View { page, paper_width, paper_height, matrix, rotation: rotation.call(())? };
        let left = if is_rtl { x - width } else { x };
        found(Spot { view, left, right: left + width, top: y + height, bottom: y - depth });
        Ok(())
    })?;
    prepend(engine, line, &[node])
}

fn is_right_to_left(engine: &Engine, line: Node) -> Result<bool> {
    Ok(engine.nodes.direction(line)? == "TRT")
}

/// Where a node stands as its page is shipped out.
struct Shipout {
    page: u32,
    /// From the paper's bottom left corner.
    x: Sp,
    y: Sp,
    paper_width: Sp,
    paper_height: Sp,
}

/// A whatsit that does `work` when it is shipped out.
fn at_shipout(engine: &Engine, work: impl Fn(Shipout) -> Result<()> + 'static) -> Result<Node> {
    let (position, libraries) = (engine.format.backend("getpos")?, engine.libraries.clone());
    let function = Value::function(move |()| {
        // A label or a mark is not worth an error in the middle of a page.
        let _ = crate::error::contain(|| {
            let (x, y) = position.call(())?;
            let page = libraries.get::<u32>("status", "total_pages")? + 1;
            let paper = |name| libraries.call("tex", "get", name);
            work(Shipout { page, x, y, paper_width: paper("pagewidth")?, paper_height: paper("pageheight")? })
        });
        Ok(())
    });
    let node = engine.nodes.create_whatsit("whatsit", "late_lua")?;
    engine.nodes.set_field(node, "data", function)?;
    Ok(node)
}

fn prepend(engine: &Engine, line: Node, new: &[Node]) -> Result<()> {
    let nodes = &engine.nodes;
    nodes.chain(new)?;
    if let Some(head) = nodes.list(line)? {
        nodes.link(new[new.len() - 1], head)?;
    }
    nodes.set_list(line, Some(new[0]))
}
