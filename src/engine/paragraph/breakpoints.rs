//! The places where an unbroken paragraph may break.
//!
//! Every possible breakpoint of the saved text carries a number in our attribute. A list of these numbers
//! describes a variant completely, so a variant can be repeated, begun alike, or stored in a plan.

use crate::engine::nodes::{Kind, Node, Nodes, subtype};
use crate::error::Result;
use crate::layout::model::item::{INFINITE, Sp};
use std::mem;

/// What numbering a text has found.
pub struct Numbered {
    pub count: u32,
    /// The breaks that the author forces, as with `\\`.
    pub forced: Vec<u32>,
    /// For each breakpoint, and for the end: twice the number of glyphs since the last, and 1 more at a discretionary.
    /// Plans store hashes of this, so it must not change.
    pub rhythm: Vec<u8>,
}

/// It also makes the text fit for trial breaks, in which infinite shrink would have TeX repeat its error.
pub fn number(nodes: &Nodes, head: Node) -> Result<Numbered> {
    let (mut forced, mut rhythm, mut glyphs) = (Vec::new(), Vec::with_capacity(128), 0_u8);
    // `before` is the last node, if it is one at which a line can break once glue follows.
    let (mut before, mut at) = (None, Some(head));
    while let Some(node) = at {
        let kind = nodes.kind(node)?;
        if kind == Kind::Glyph {
            let (next, skipped) = nodes.skip_glyphs(node)?;
            (glyphs, before, at) = (glyphs.wrapping_add((2 * skipped) as u8), None, next);
            continue;
        }
        at = nodes.next(node)?;
        if let (Some(before), Kind::Glue) = (before, kind) {
            rhythm.push(mem::take(&mut glyphs));
            nodes.set_tag(before, rhythm.len() as u32)?;
        }
        if at.is_some() && matches!(kind, Kind::Glue | Kind::Disc | Kind::Penalty) {
            rhythm.push(mem::take(&mut glyphs) + u8::from(kind == Kind::Disc));
            nodes.set_tag(node, rhythm.len() as u32)?;
        }
        if kind == Kind::Glue && nodes.integer(node, nodes.names.shrink_order)? > 0 {
            nodes.set_glue(node, nodes.glue(node)?.with_finite_shrink())?;
        }
        if kind == Kind::Penalty && nodes.penalty(node)? <= -INFINITE {
            forced.push(rhythm.len() as u32);
        }
        before = if matches!(kind, Kind::Kern | Kind::Math) { Some(node) } else { None };
    }
    let count = rhythm.len() as u32;
    rhythm.push(glyphs);
    Ok(Numbered { count, forced, rhythm })
}

impl Numbered {
    /// The breakpoints inside the lines that the author ended by hand, among those that end at `breaks`.
    /// The paragraph's end counts as such if its last line was also begun by hand.
    pub fn inside_forced_lines(&self, breaks: &[u32]) -> Vec<u32> {
        let starts = [0].iter().chain(breaks);
        let ends = breaks.iter().map(Some).chain([None]);
        let is_forced = |(start, end): &(&u32, Option<&u32>)| self.forced.contains(end.unwrap_or(start));
        starts
            .zip(ends)
            .filter(is_forced)
            .flat_map(|(start, end)| start + 1..*end.unwrap_or(&(self.count + 1)))
            .collect()
    }
}

/// Forces the breaks in `keep`, which is sorted, and forbids those in `avoid`.
pub fn constrain(nodes: &Nodes, head: Node, keep: &[u32], avoid: &[u32]) -> Result<()> {
    let Some(&last) = keep.iter().chain(avoid).max() else { return Ok(()) };
    let (mut changes, mut from) = (Vec::new(), Some(head));
    while let Some((node, number)) = nodes.next_tagged(from)?.filter(|&(_, number)| number <= last) {
        if keep.binary_search(&number).is_ok() {
            changes.push((node, -INFINITE));
        } else if avoid.contains(&number) {
            changes.push((node, INFINITE));
        }
        from = nodes.next(node)?;
    }
    changes.into_iter().try_for_each(|(node, penalty)| penalise(nodes, node, penalty))
}

/// Forbids the breaks that would leave a last line narrower than `stub`.
pub fn forbid_stubs(nodes: &Nodes, tail: Node, stub: Sp) -> Result<()> {
    let mut forbidden = Vec::new();
    for node in nodes.walk_back(tail).skip(1) {
        let node = node?;
        let kind = nodes.kind(node)?;
        if matches!(kind, Kind::Glue | Kind::Disc | Kind::Penalty) {
            let after = nodes.next(node)?.map_or(Ok(0), |next| nodes.natural_width(next))? - nodes.width(tail)?;
            if after >= stub || (kind != Kind::Glue && nodes.penalty(node)? <= -INFINITE) {
                break;
            }
            forbidden.push(node);
        }
    }
    forbidden.into_iter().try_for_each(|node| penalise(nodes, node, INFINITE))
}

/// Gives the break at a node this penalty.
fn penalise(nodes: &Nodes, node: Node, penalty: i32) -> Result<()> {
    let left = match nodes.kind(node)? {
        // The second break inside a ligature takes its penalty from the first.
        Kind::Disc if nodes.subtype(node)? == subtype::SELECT_DISC => {
            return nodes.prev(node)?.map_or(Ok(()), |first| penalise(nodes, first, penalty));
        }
        Kind::Disc | Kind::Penalty => return nodes.set_penalty(node, penalty),
        Kind::Math => Some(node),
        _ => nodes.prev(node)?,
    };
    if let Some(left) = left {
        let new = nodes.new_penalty(penalty)?;
        nodes.set_attributes(new, nodes.attributes(node)?)?;
        nodes.insert(left, new)?;
    }
    Ok(())
}
