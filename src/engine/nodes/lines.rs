//! What can be learnt from a line's box.

use super::{Kind, Node, Nodes, subtype};
use crate::error::Result;
use crate::layout::model::item::{Glue, Sp};
use crate::layout::rules::looks::LineFacts;

const HYPHENS: [u32; 3] = [0x2D, 0xAD, 0x2010];
/// En and em dashes in Unicode and in the encodings OT1 and T1.
const DASHES: [u32; 6] = [0x2013, 0x2014, 0x7B, 0x7C, 0x15, 0x16];
pub const STRETCHING: i64 = 1;
pub const SHRINKING: i64 = 2;

/// The lines in a list that TeX has made of a paragraph.
pub fn boxes(nodes: &Nodes, head: Node) -> Result<Vec<Node>> {
    let mut lines = Vec::new();
    for node in nodes.walk(Some(head)) {
        let node = node?;
        if nodes.is(node, Kind::Hlist, subtype::LINE)? {
            lines.push(node);
        }
    }
    Ok(lines)
}

/// How a line's glue was set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit {
    set: f64,
    sign: i64,
    order: i64,
}

impl Fit {
    pub fn of(nodes: &Nodes, line: Node) -> Result<Self> {
        let (sign, order) = (nodes.integer(line, nodes.names.glue_sign)?, nodes.integer(line, nodes.names.glue_order)?);
        Ok(Self { set: nodes.real(line, nodes.names.glue_set)?, sign, order })
    }

    /// The same, unless the glue plainly uses less than this part of its give. That is quicker to tell, and mostly so.
    pub fn beyond(nodes: &Nodes, line: Node, part: f64) -> Result<Option<Self>> {
        let set = nodes.real(line, nodes.names.glue_set)?;
        if set > 0.0 && set < part { Ok(None) } else { Self::of(nodes, line).map(Some) }
    }

    /// The part of their stretch that the word spaces use; negative for shrink.
    pub fn ratio(self) -> f64 {
        match (self.order, self.sign) {
            (0, STRETCHING) => self.set,
            (0, SHRINKING) => -self.set,
            _ => 0.0,
        }
    }

    /// The width that this glue has in the box.
    pub fn width_of(self, glue: &Glue) -> Sp {
        let give = match self.sign {
            STRETCHING if i64::from(glue.stretch_order) == self.order => glue.stretch,
            SHRINKING if i64::from(glue.shrink_order) == self.order => -glue.shrink,
            _ => 0,
        };
        glue.width + (self.set * give as f64) as Sp
    }

    /// TeX caps the ratio of an overfull box at exactly one.
    pub fn is_overfull(self) -> bool {
        self.order == 0 && self.sign != STRETCHING && self.set >= 1.0
    }

    pub fn is_rigid(self) -> bool {
        self.sign == 0
    }
}

/// Enough of a line to tell whether two breakings made the same one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Print {
    pub fit: Fit,
    pub glyphs: usize,
    directions: usize,
}

impl Print {
    pub fn of(nodes: &Nodes, line: Node) -> Result<Self> {
        let head = nodes.list(line)?;
        Ok(Self {
            fit: Fit::of(nodes, line)?,
            glyphs: nodes.count(Kind::Glyph, head)?,
            directions: nodes.count(Kind::Dir, head)?,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Word,
    Hyphen,
    /// TeX charges `\brokenpenalty` for a break after a dash, but no word is broken.
    Dash,
}

pub fn end(nodes: &Nodes, line: Node) -> Result<End> {
    nodes.list(line)?.map_or(Ok(End::Word), |head| end_of(nodes, head))
}

fn end_of(nodes: &Nodes, head: Node) -> Result<End> {
    let mut end = End::Word;
    for node in nodes.walk_back(nodes.tail(head)?) {
        let node = node?;
        match nodes.kind(node)? {
            Kind::Glyph => {
                if nodes.is_before_break(node)? {
                    end = End::Hyphen;
                }
                return Ok(match nodes.character(node)? {
                    character if HYPHENS.contains(&character) => End::Hyphen,
                    character if DASHES.contains(&character) && end == End::Hyphen => End::Dash,
                    _ => end,
                });
            }
            // A break empties its discretionary.
            Kind::Disc => match nodes.disc(node)? {
                (None, None, None) => end = End::Hyphen,
                (.., Some(unbroken)) if end == End::Word => return end_of(nodes, unbroken),
                _ => {}
            },
            Kind::Hlist | Kind::Vlist | Kind::Rule | Kind::Math => break,
            _ => {}
        }
    }
    Ok(end)
}

/// What the rules need to know of a line whose glue is set so.
pub fn facts(nodes: &Nodes, line: Node, fit: Fit) -> Result<LineFacts> {
    Ok(LineFacts { ratio: fit.ratio(), penalty: break_penalty(nodes, line)? })
}

/// The penalty at which a line ends, or 0.
pub fn break_penalty(nodes: &Nodes, line: Node) -> Result<i32> {
    let Some(head) = nodes.list(line)? else { return Ok(0) };
    for node in nodes.walk_back(nodes.tail(head)?) {
        let node = node?;
        match nodes.kind(node)? {
            Kind::Penalty => return nodes.penalty(node),
            Kind::Glue | Kind::MarginKern => {}
            _ => break,
        }
    }
    Ok(0)
}

/// The width of a line's text and margins, without the indents of its paragraph's shape.
pub fn natural_width(nodes: &Nodes, line: Node) -> Result<Sp> {
    let Some(head) = nodes.list(line)? else { return Ok(0) };
    let mut width = nodes.natural_width(head)?;
    if !nodes.skips.hanging.is_empty() {
        for end in [head, nodes.tail(head)?] {
            if nodes.kind(end)? == Kind::Glue && nodes.skips.hanging.contains(&nodes.subtype(end)?) {
                width -= nodes.width(end)?;
            }
        }
    }
    Ok(width)
}

/// The room that a line has left at its natural width.
pub fn lack(nodes: &Nodes, line: Node) -> Result<Sp> {
    Ok(nodes.width(line)? - nodes.list(line)?.map_or(Ok(0), |head| nodes.natural_width(head))?)
}

/// How far the finite glue of a list can stretch or shrink from its `natural` width.
pub fn give(nodes: &Nodes, head: Node, natural: Sp, sign: i64) -> Result<Sp> {
    Ok((nodes.set_width_of(1.0, sign, 0, head)? - natural).abs())
}

/// By how much an overfull line sticks out.
pub fn excess(nodes: &Nodes, line: Node) -> Result<Sp> {
    let Some(head) = nodes.list(line)? else { return Ok(0) };
    let mut excess = nodes.set_width_of(1.0, SHRINKING, 0, head)? - nodes.width(line)?;
    if let Some(correction) = nodes.skips.correction {
        for node in nodes.walk_back(nodes.tail(head)?).take(8) {
            let node = node?;
            if nodes.is(node, Kind::Glue, correction)? {
                excess -= nodes.width(node)?;
            }
        }
    }
    Ok(excess)
}

/// The `\rightskip` that ends a line.
pub fn right_margin(nodes: &Nodes, line: Node) -> Result<Option<Node>> {
    let Some(head) = nodes.list(line)? else { return Ok(None) };
    // Other packages may have added a node or two behind it.
    for node in nodes.walk_back(nodes.tail(head)?).take(8) {
        let node = node?;
        if nodes.is(node, Kind::Glue, subtype::RIGHT_SKIP)? {
            return Ok(Some(node));
        }
    }
    Ok(None)
}

/// A rule of no thickness, in the colour of the line's text. ConTeXt, OpTeX and luacolor write a colour just before
/// the first thing that needs it, and this draws that out ahead of ours.
pub fn primer(nodes: &Nodes, line: Node) -> Result<Node> {
    let first = nodes.list(line)?.map_or(Ok(None), |head| nodes.first_glyph(head))?;
    let rule = nodes.create("rule")?;
    nodes.set_size(rule, 1, 1, -1)?;
    nodes.set_attributes(rule, nodes.attributes(first.unwrap_or(line))?)?;
    Ok(rule)
}

/// Puts new nodes at the start of a line.
pub fn prepend(nodes: &Nodes, line: Node, new: &[Node]) -> Result<()> {
    nodes.chain(new)?;
    if let Some(head) = nodes.list(line)? {
        nodes.link(new[new.len() - 1], head)?;
    }
    nodes.set_list(line, Some(new[0]))
}
