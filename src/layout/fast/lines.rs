//! Adds a paragraph's ordinary lines to a column in one loop, while the foot of the page is still far.
//!
//! `Above::add` has to ask of each item what it is and what the column holds. Most of a page is lines of text with
//! rigid glue between them, which change only its height. Unlike a stride this needs nothing worked out beforehand, so
//! it also pays where a galley is searched only a few times.

use crate::layout::model::above::Above;
use crate::layout::model::builder::{Builder, Frame};
use crate::layout::model::item::{INFINITE, Item, Slug, Sp};

/// Those of the page builder's sums that an ordinary line changes.
#[derive(Clone, Copy, Default)]
pub(super) struct Height {
    pub total: Sp,
    pub depth: Sp,
    pub prev_depth: Sp,
}

impl Height {
    #[inline(always)]
    pub fn of(&Builder { total, depth, prev_depth, .. }: &Builder) -> Self {
        Self { total, depth, prev_depth }
    }

    /// There is none unless the box is a line of body text, with rigid glue above it, that leads down the page.
    #[inline(always)]
    pub fn with_line(self, slug: &Slug, frame: &Frame) -> Option<Self> {
        let (width, glue) = slug.leading.as_ref()?.glue_between(self.prev_depth, slug.height);
        let step = width + slug.height;
        let is_ordinary = slug.is_body_text() && glue.stretch | glue.shrink == 0 && slug.depth <= frame.max_depth;
        let lower = Self { total: self.total + self.depth + step, depth: slug.depth, prev_depth: slug.depth };
        (is_ordinary && step >= 0 && self.depth >= 0).then_some(lower)
    }

    #[inline(always)]
    pub fn with_glue(self, width: Sp) -> Self {
        Self { total: self.total + self.depth + width, depth: 0, ..self }
    }
}

impl<'a> Above<'a> {
    /// Adds ordinary lines from the start of these items, with the penalties between them, and returns how many items
    /// that is. Each line has had more than the slack `least` above it, and a breakpoint that fits follows the last.
    #[inline]
    pub fn add_lines(&mut self, items: &'a [Item], frame: &Frame, least: Sp) -> usize {
        if !self.is_plain() {
            return 0;
        }
        let (goal, mut height) = (self.builder.goal, Height::of(&self.builder));
        // The last line that a breakpoint follows.
        let (mut lines, mut reached) = (0, None);
        for (index, item) in items.iter().enumerate() {
            let slug = match item {
                Item::Penalty(0..) => continue,
                Item::Slug(slug) if goal - height.total > least => slug,
                _ => break,
            };
            let Some(lower) = height.with_line(slug, frame).filter(|lower| lower.total <= goal) else { break };
            (height, lines) = (lower, lines + 1);
            if items.get(index + 1).is_some_and(allows_break_below_box) {
                reached = Some((index + 1, slug, lines, height));
            }
        }
        let Some((count, last, lines, height)) = reached else { return 0 };
        self.end_with(last, lines, height);
        count
    }

    /// So many ordinary lines, of which this is the `last`, have brought a plain column to this height.
    #[inline(always)]
    pub(super) fn end_with(&mut self, last: &'a Slug, lines: u32, height: Height) {
        let builder = &mut self.builder;
        Height { total: builder.total, depth: builder.depth, prev_depth: builder.prev_depth } = height;
        builder.glue_breaks = true;
        (self.line, self.bond) = (last.line(), last.bond);
        (self.lines, self.boxes, self.boxed) = (self.lines + lines, 0, None);
    }
}

/// Whether there is an ordinary breakpoint between a box and this item.
#[inline(always)]
pub(super) fn allows_break_below_box(item: &Item) -> bool {
    matches!(item, Item::Penalty(0..INFINITE) | Item::Glue(_) | Item::Slug(Slug { leading: Some(_), .. }))
}
