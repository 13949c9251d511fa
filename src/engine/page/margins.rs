//! Finds the margin notes of a finished page that run into one another or off the paper.
//!
//! Packages place such notes in many ways, so a note is known by its place alone: lines beside all the main text.

use crate::engine::nodes::lines::Fit;
use crate::engine::nodes::{Kind, Node, Nodes, subtype};
use crate::error::Result;
use crate::layout::model::bonds::TALLEST_LINE;
use crate::layout::model::item::{POINT, Sp};

/// Lines may share so much of their boxes before their letters touch.
const TOUCH: Sp = 3 * POINT;

/// The lines of notes that are at fault.
#[derive(Default)]
pub struct Crowding {
    pub overlapping: Option<Node>,
    pub off_paper: Option<Node>,
    /// How many lines are off the paper.
    pub lost_lines: u32,
}

/// A line of any paragraph, measured from the top left corner of the page's box.
#[derive(Clone, Copy)]
struct Spot {
    line: Node,
    /// The box that holds it.
    parent: Node,
    left: Sp,
    right: Sp,
    top: Sp,
    bottom: Sp,
}

/// The paper reaches `foot` below the top of this page.
pub fn crowding(nodes: &Nodes, page: Node, foot: Option<Sp>) -> Result<Crowding> {
    if !matches!(nodes.kind(page)?, Kind::Hlist | Kind::Vlist) {
        return Ok(Crowding::default());
    }
    let ((_, height, depth), mut walk) = (nodes.size(page)?, Walk { nodes, main: None, others: Vec::new() });
    walk.inside(page, 0, height)?;
    let Some([left, right]) = walk.main else { return Ok(Crowding::default()) };
    let mut notes = Vec::new();
    while let Some(spot) = walk.others.pop() {
        if spot.right <= left + POINT || spot.left >= right - POINT {
            notes.push(spot);
        } else if nodes.count(Kind::Hlist, nodes.list(spot.line)?)?
            + nodes.count(Kind::Vlist, nodes.list(spot.line)?)?
            > 0
        {
            // A float may hang its caption into the margin.
            walk.inside(spot.line, spot.left, spot.bottom - nodes.size(spot.line)?.2)?;
        }
    }
    notes.sort_by_key(|note| note.top);
    // A picture's box may reach far beyond its ink, so only lines of text are known to collide.
    let texts = Vec::from_iter(notes.iter().filter(|note| note.bottom - note.top <= TALLEST_LINE));
    let overlaps = |(index, note): &(usize, &&Spot)| texts[..*index].iter().any(|earlier| earlier.runs_into(note));
    let lost = notes.iter().filter(|note| note.bottom > foot.unwrap_or(height + depth) + POINT);
    Ok(Crowding {
        overlapping: texts.iter().enumerate().find(overlaps).map(|(_, note)| note.line),
        off_paper: lost.clone().next().map(|note| note.line),
        lost_lines: lost.count() as u32,
    })
}

/// Whether a line of the main text has a vertical box in it. The package marginnote hangs its notes from one.
pub fn may_hang_note(nodes: &Nodes, line: Node) -> Result<bool> {
    Ok(nodes.count(Kind::Vlist, nodes.list(line)?)? > 0)
}

/// By how much the notes that hang from a paragraph's lines run into one another, and reach beyond its first and last
/// lines, where other paragraphs have theirs. Nothing moves such notes apart, as LaTeX does its own.
///
/// Only their height is looked at, since they are placed sideways by where the last run had their words.
pub fn crowding_beside(nodes: &Nodes, lines: &[Node], leading: Sp) -> Result<Sp> {
    let mut walk = Walk { nodes, main: None, others: Vec::new() };
    for (index, &line) in (1..).zip(lines) {
        if !may_hang_note(nodes, line)? {
            continue;
        }
        for node in nodes.walk(nodes.list(line)?) {
            let node = node?;
            if nodes.kind(node)? == Kind::Vlist && nodes.width(node)? == 0 {
                walk.inside(node, 0, index * leading + nodes.shift(node)?)?;
            }
        }
    }
    let (notes, foot) = (walk.others, lines.len() as Sp * leading);
    let above = notes.iter().map(|note| -note.top).fold(0, Sp::max);
    let below = notes.iter().map(|note| note.bottom - TOUCH - foot).fold(0, Sp::max);
    let pairs = notes.iter().enumerate().flat_map(|(index, note)| notes[..index].iter().map(move |it| (it, note)));
    Ok(above + below + pairs.map(|(earlier, note)| earlier.shared_height(note)).sum::<Sp>())
}

impl Spot {
    /// By how much its letters are level with those of another note's line.
    fn shared_height(&self, other: &Self) -> Sp {
        let shared = self.bottom.min(other.bottom) - self.top.max(other.top);
        if self.parent == other.parent { 0 } else { (shared - TOUCH).max(0) }
    }

    fn runs_into(&self, other: &Self) -> bool {
        self.shared_height(other) > 0 && self.right.min(other.right) - self.left.max(other.left) > TOUCH
    }
}

struct Walk<'a> {
    nodes: &'a Nodes,
    /// The left and right edges of the main text.
    main: Option<[Sp; 2]>,
    others: Vec<Spot>,
}

impl Walk<'_> {
    /// Goes through a box whose baseline begins at this place.
    fn inside(&mut self, boxed: Node, mut x: Sp, baseline: Sp) -> Result<()> {
        let nodes = self.nodes;
        let (is_vertical, fit) = (nodes.kind(boxed)? == Kind::Vlist, Fit::of(nodes, boxed)?);
        let mut y = baseline - nodes.size(boxed)?.1;
        for node in nodes.walk(nodes.list(boxed)?) {
            let node = node?;
            let advance = match nodes.kind(node)? {
                Kind::Glue => fit.width_of(&nodes.glue(node)?),
                Kind::Kern => nodes.kern(node)?,
                Kind::Glyph => nodes.width(node)?,
                Kind::Disc => nodes.disc(node)?.2.map_or(Ok(0), |unbroken| nodes.natural_width(unbroken))?,
                kind @ (Kind::Hlist | Kind::Vlist | Kind::Rule) => {
                    let (width, height, depth) = nodes.size(node)?;
                    if kind != Kind::Rule {
                        let shift = nodes.shift(node)?;
                        let (left, baseline) =
                            if is_vertical { (x + shift, y + height) } else { (x, baseline + shift) };
                        let (right, top, bottom) = (left + width, baseline - height, baseline + depth);
                        self.visit(Spot { line: node, parent: boxed, left, right, top, bottom }, baseline)?;
                    }
                    if is_vertical { height + depth } else { width }
                }
                _ => 0,
            };
            *(if is_vertical { &mut y } else { &mut x }) += advance;
        }
        Ok(())
    }

    fn visit(&mut self, spot @ Spot { line: node, left, right, top, bottom, .. }: Spot, baseline: Sp) -> Result<()> {
        let nodes = self.nodes;
        if !nodes.is(node, Kind::Hlist, subtype::LINE)? {
            return if self.is_drawn(spot)? { Ok(()) } else { self.inside(node, left, baseline) };
        }
        if nodes.tag(node)?.is_some() {
            self.main = Some(self.main.map_or([left, right], |[least, most]| [least.min(left), most.max(right)]));
            if may_hang_note(nodes, node)? {
                self.inside(node, left, baseline)?;
            }
        } else if bottom > top {
            self.others.push(spot);
        } else {
            self.inside(node, left, baseline)?;
        }
        Ok(())
    }

    /// Whether a box has no size and opens with a whatsit. Drawing packages put their labels in such, and move or turn
    /// them by the PDF's own means.
    fn is_drawn(&self, Spot { line, left, right, top, bottom, .. }: Spot) -> Result<bool> {
        let first = if left == right && top == bottom { self.nodes.list(line)? } else { None };
        Ok(first.map(|first| self.nodes.kind(first)).transpose()? == Some(Kind::Whatsit))
    }
}
