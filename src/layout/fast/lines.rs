//! Adds a paragraph's ordinary lines to a column in one loop, while the foot of the page is still far.
//!
//! `Above::add` has to ask of each item what it is and what the column holds. Most of a page is lines of text with
//! rigid glue between them, which change only its height. Unlike a stride this needs nothing worked out beforehand, so
//! it also pays where a galley is searched only a few times.

use crate::layout::model::above::Above;
use crate::layout::model::builder::{Builder, Frame};
use crate::layout::model::item::{Bond, INFINITE, Item, Line, Role, Slug, Sp, Tie};

/// What has been added: so many items, of which so many are lines. The last item is this line.
struct Added<'a> {
    items: usize,
    lines: u32,
    last: (&'a Line, Bond),
}

impl<'a> Above<'a> {
    /// Adds ordinary lines from the start of these items, with the penalties between them, and returns how many items
    /// that is. Each line has had more than the slack `least` above it, and a breakpoint that fits follows the last.
    #[inline]
    pub fn add_lines(&mut self, items: &'a [Item], frame: &Frame, least: Sp) -> usize {
        if !self.is_plain() {
            return 0;
        }
        let Some(added) = self.builder.add_lines(items, frame, least) else { return 0 };
        (self.line, self.bond) = (Some(added.last.0), added.last.1);
        (self.lines, self.boxes, self.boxed) = (self.lines + added.lines, 0, None);
        added.items
    }
}

impl Builder {
    /// The page must have begun, and be in no call.
    #[inline]
    fn add_lines<'a>(&mut self, items: &'a [Item], frame: &Frame, least: Sp) -> Option<Added<'a>> {
        let (goal, max_depth) = (self.goal, frame.max_depth);
        let (mut total, mut depth, mut prev_depth) = (self.total, self.depth, self.prev_depth);
        // The last line that a breakpoint follows, and the height and depth there.
        let (mut lines, mut reached) = (0, None);
        for (index, item) in items.iter().enumerate() {
            let slug = match item {
                Item::Penalty(0..) => continue,
                Item::Slug(slug) if goal - total > least => slug,
                _ => break,
            };
            let Slug { role: Role::Text(line), leading: Some(leading), bond, .. } = slug else { break };
            let (width, glue) = leading.glue_between(prev_depth, slug.height);
            let lower = total + depth + width + slug.height;
            let is_ordinary = !line.is_heading && !bond.has(Tie::Title) && glue.stretch | glue.shrink == 0;
            if !is_ordinary || slug.depth > max_depth || lower < total || lower > goal {
                break;
            }
            (total, depth, prev_depth, lines) = (lower, slug.depth, slug.depth, lines + 1);
            if items.get(index + 1).is_some_and(allows_break_below_box) {
                reached = Some((Added { items: index + 1, lines, last: (line, *bond) }, total, depth));
            }
        }
        let (added, total, depth) = reached?;
        (self.total, self.depth, self.prev_depth, self.glue_breaks) = (total, depth, depth, true);
        Some(added)
    }
}

/// Whether there is an ordinary breakpoint between a box and this item.
#[inline(always)]
fn allows_break_below_box(item: &Item) -> bool {
    matches!(item, Item::Penalty(0..INFINITE) | Item::Glue(_) | Item::Slug(Slug { leading: Some(_), .. }))
}
