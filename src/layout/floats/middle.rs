//! Where a float goes for which the author has given heights.

use super::{FloatArea, FloatAreas};
use crate::layout::builder::{Builder, Frame};
use crate::layout::fault::{Fault, Faults};
use crate::layout::item::{Item, Role, Slug, Sp};

/// The places wanted for a float's centre, as parts of the text's height from its top.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heights(pub Vec<f64>);

impl Heights {
    /// The areas in which a float of this `height` comes nearest to each, on a page with lines so far apart.
    pub fn areas(&self, height: Sp, text_height: Sp, line: Sp) -> FloatAreas {
        // Between the edge and two lines of text, the edge is the nearer up to about here.
        let edge = (height / 2 + 3 * line / 2) as f64 / text_height as f64;
        let area = |&wanted: &f64| match wanted {
            _ if wanted <= edge.min(0.5) => FloatArea::Top,
            _ if wanted >= 1.0 - edge => FloatArea::Bottom,
            _ => FloatArea::Middle,
        };
        self.0.iter().map(area).collect()
    }

    /// The index of the line, from `first` on, below which the float's centre is nearest to one of them. It would be at
    /// `centre` above all the items. No line is left alone on either side, and no heading.
    pub fn nearest(&self, items: &[Item], first: usize, centre: Sp, frame: &Frame) -> Option<usize> {
        let (mut builder, mut best) = (Builder::new(frame), None);
        for (index, item) in items.iter().enumerate() {
            builder.add(item, frame);
            if index < first || !is_seam(items, index) {
                continue;
            }
            let at = (centre + builder.total + builder.depth) as f64 / frame.goal as f64;
            let distance = self.0.iter().map(|wanted| (wanted - at).abs()).fold(f64::INFINITY, f64::min);
            if best.is_none_or(|(_, least)| distance < least) {
                best = Some((index, distance));
            }
        }
        best.map(|(index, _)| index)
    }
}

/// Whether a float may stand below the item with this index.
fn is_seam(items: &[Item], index: usize) -> bool {
    let Some(line) = items[index].line().filter(|line| !line.is_heading && line.number >= line.guard.cutout.into())
    else {
        return false;
    };
    let role = |item: &Item| if let Item::Slug(Slug { role, .. }) = item { Some(*role) } else { None };
    let are_text = |roles: Vec<Role>| {
        let is_text = |role: &Role| matches!(role, Role::Text(_) | Role::Heading);
        roles.len() == 2 && roles.iter().all(is_text)
    };
    let above = items[..index].iter().rev().find_map(role);
    let is_lone = !line.is_last() && (line.number == 1 || line.number + 1 == line.of);
    matches!(above, Some(Role::Text(_)))
        && are_text(items[index + 1..].iter().filter_map(role).take(2).collect())
        && !is_lone
        && Faults::after(line).with(Fault::Hyphen, line.hyphen).is_empty()
}
