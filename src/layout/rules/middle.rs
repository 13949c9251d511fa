//! Where a float goes for which the author has given heights.

use super::Rules;
use super::breaks::BreakFacts;
use crate::layout::model::above::Neighbour;
use crate::layout::model::builder::{Builder, Frame, Side};
use crate::layout::model::floats::{FloatArea, FloatAreas};
use crate::layout::model::item::{Item, Role, Slug, Sp};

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
    pub fn nearest(&self, items: &[Item], first: usize, centre: Sp, frame: &Frame, rules: &Rules) -> Option<usize> {
        let (mut builder, mut best) = (Builder::new(frame), None);
        for (index, item) in items.iter().enumerate() {
            builder.add(item, frame);
            if index < first || !is_seam(items, index, frame.side, rules) {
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
fn is_seam(items: &[Item], index: usize, side: Side, rules: &Rules) -> bool {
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
    let below = items[index + 1..].iter().find_map(Item::line).map_or(Neighbour::Nothing, Neighbour::Text);
    let facts = BreakFacts { side, above: Neighbour::Text(line), below, ..BreakFacts::default() };
    // A float is a wider gap than a page break, so these count even where the document's penalties waive them.
    let is_lone = !line.is_last() && (line.number == 1 || line.number + 1 == line.of);
    matches!(above, Some(Role::Text(_)))
        && are_text(items[index + 1..].iter().filter_map(role).take(2).collect())
        && !is_lone
        && !line.hyphen
        && rules.assess(&facts).is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::model::galley::Block;
    use crate::layout::model::item::POINT;
    use crate::layout::sample::{self, RULES, paragraph};

    const LINES: i64 = 20;

    #[test]
    fn a_height_near_an_edge_means_that_edge() {
        let areas = |wanted: f64| Heights(vec![wanted]).areas(100 * POINT, 500 * POINT, 12 * POINT);
        let expected = [FloatArea::Top, FloatArea::Top, FloatArea::Middle, FloatArea::Middle, FloatArea::Bottom]
            .map(|area| FloatAreas::from_iter([area]));
        assert_eq!([0.0, 0.12, 0.15, 0.85, 0.88].map(areas), expected);
    }

    #[test]
    fn a_float_between_lines_leaves_none_alone() {
        let items = Vec::from_iter(
            [paragraph(1, 5, &[]), paragraph(2, 5, &[])].concat().iter().flat_map(Block::items).cloned(),
        );
        let below = |lines: i64| {
            let wanted = Heights(vec![lines as f64 / LINES as f64]);
            let index = wanted.nearest(&items, 0, 0, &sample::frame(LINES), &RULES).unwrap();
            items[..=index].iter().filter_map(Item::line).count()
        };
        assert_eq!([1, 2, 3, 5, 7, 8, 10].map(below), [2, 2, 3, 5, 7, 8, 8]);
    }
}
