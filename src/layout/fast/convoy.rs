//! Takes all of a search's paths past ordinary paragraphs together, while the foot of the page is still far.
//!
//! Such lines add the same to every path, so they are summed once, and none of their breakpoints is noted. Strides do
//! more, but pay only if a galley is searched many times.

use super::lines::{Height, allows_break_below_box};
use crate::layout::model::above::Above;
use crate::layout::model::builder::{Builder, Frame};
use crate::layout::model::galley::{Block, Choice, Readiness, Variant};
use crate::layout::model::item::{Glue, Item, Slug, Sp};
use crate::layout::search::page::Page;

/// One way through some blocks, and what it adds to an empty column.
#[derive(Clone, Copy, Default)]
pub(super) struct Leg<'a> {
    /// For the last block. The others have no choice.
    pub choice: Choice,
    height: Height,
    pub stretch: Sp,
    shrink: Sp,
    lines: u32,
    /// Its first line, and how much that and its interline glue have added.
    first: Option<(&'a Slug, Sp)>,
    /// Its last item, if that is a line.
    last: Option<&'a Slug>,
}

/// The ways from the start of the block `first` to the end of a paragraph, and the index of the block after that.
///
/// They lead through one paragraph with a choice of variants, or else through as many without one as they can. Each must
/// leave the foot far. A breakpoint follows them, so none that they pass can be the last that fits.
pub(super) fn legs<'a>(page: &Page<'a>, first: usize, is_far: impl Fn(&Leg) -> bool) -> Option<(Vec<Leg<'a>>, usize)> {
    let is_open = |variant: &Variant| variant.readiness != Readiness::Rejected && variant.cost <= page.budget;
    let (mut leg, mut reached) = (Leg::default(), None);
    for (index, Block { variants }) in page.blocks.iter().enumerate().skip(first) {
        let next = page.blocks.get(index + 1).and_then(|next| next.items().first());
        let may_end = next.is_some_and(allows_break_below_box);
        if variants[1..].iter().any(is_open) {
            if leg.first.is_some() || !may_end {
                break;
            }
            let through = |(variant, Variant { items, .. }): (usize, &'a Variant)| {
                let mut leg = Leg { choice: Choice { block: index, variant }, ..leg };
                (leg.add(items, &page.frame) && is_far(&leg)).then_some(leg)
            };
            let open = variants.iter().enumerate().filter(|&(variant, it)| variant == 0 || is_open(it));
            return Some((open.map(through).collect::<Option<_>>()?, index + 1));
        }
        if !leg.add(&variants[0].items, &page.frame) || (leg.last.is_some() && !is_far(&leg)) {
            break;
        }
        if leg.last.is_some() && may_end {
            reached = Some((leg, index + 1));
        }
    }
    reached.map(|(leg, next)| (vec![leg], next))
}

impl<'a> Leg<'a> {
    /// Returns whether all these items are ordinary ones, by which no sum falls.
    fn add(&mut self, items: &'a [Item], frame: &Frame) -> bool {
        let (mut height, mut lines) = (self.height, self.lines);
        for item in items {
            match *item {
                Item::Slug(ref slug) => {
                    let Some(lower) = height.with_line(slug, frame) else { return false };
                    if lines == 0 {
                        self.first = Some((slug, lower.total - height.total));
                    }
                    (height, lines) = (lower, lines + 1);
                }
                Item::Penalty(0..) => {}
                Item::Glue(Glue {
                    width: width @ 0..,
                    stretch: plus @ 0..,
                    shrink: minus @ 0..,
                    stretch_order: 0,
                    ..
                }) => {
                    height = height.with_glue(width);
                    (self.stretch, self.shrink) = (self.stretch + plus, self.shrink + minus);
                }
                _ => return false,
            }
        }
        (self.height, self.lines, self.last) = (height, lines, items.last().and_then(Item::slug));
        true
    }

    /// The height that a column would have after it, if it ends in a line. Only the glue above its first line depends on
    /// the column.
    #[inline]
    pub fn total_in(&self, builder: &Builder, frame: &Frame) -> Option<Sp> {
        let ((first, added), _) = self.first.zip(self.last)?;
        Some(Height::of(builder).with_line(first, frame)?.total - added + self.height.total)
    }

    /// Adds it to a plain column, in which it must have a total.
    #[inline]
    pub fn add_to(&self, above: &mut Above<'a>, frame: &Frame) {
        let (total, last) = self.total_in(&above.builder, frame).zip(self.last).expect("the leg has a total");
        above.end_with(last, self.lines, Height { total, ..self.height });
        above.builder.stretch += self.stretch;
        above.builder.shrink += self.shrink;
    }
}
