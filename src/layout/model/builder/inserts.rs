//! How the page builder makes room for an insert, or splits it.

use super::{AWFUL, Builder, Frame, Totals, Used, best_break};
use crate::layout::model::item::{INFINITE, Insert, Item, Role, Slug, Sp};
use std::rc::Rc;

impl Builder {
    /// The height of the inserts that the page has taken.
    pub fn insert_heights(&self) -> Sp {
        self.extras.get().map_or(0, |extras| extras.classes.iter().map(|used| used.height - used.boxed).sum())
    }

    #[inline(never)]
    pub(super) fn insert(&mut self, insert: &Insert) {
        let class = &insert.class;
        let scaled = |height: Sp| if class.count == 1000 { height } else { height / 1000 * class.count };
        let known = self.extras.to_mut().classes.iter().position(|used| used.class == class.number);
        let index = known.unwrap_or_else(|| {
            self.goal -= scaled(class.boxed) + class.skip.width;
            self.flex(&class.skip);
            let classes = &mut self.extras.to_mut().classes;
            classes.push(Used { class: class.number, boxed: class.boxed, height: class.boxed, split: false });
            classes.len() - 1
        });
        let extras = self.extras.to_mut();
        let used = &mut extras.classes[index];
        if used.split {
            extras.insert_penalties = extras.insert_penalties.saturating_add(insert.floating_penalty);
            extras.held.to_mut().push(Rc::new(Insert { anchored: false, ..insert.clone() }));
            return;
        }
        let room = self.goal - self.total - self.depth;
        let needed = scaled(insert.height);
        if (needed <= 0 || needed <= room + self.shrink) && insert.height + used.height <= class.limit {
            self.goal -= needed;
            used.height += insert.height;
            extras.note_depth = last_slug(&insert.content).map(|last| last.depth).or(extras.note_depth);
            return;
        }
        let room = match class.count {
            ..=0 => AWFUL.into(),
            1000 => room,
            count => room / count * 1000,
        };
        let room = room.min(class.limit - used.height);
        let Some((at, above)) = split(&insert.content, room, insert.split_depth) else { return };
        let height = room - above.slack + above.depth;
        let counted = if class.drops_split_depth { height - above.depth } else { height };
        used.height += counted;
        used.split = true;
        self.goal -= scaled(counted);
        extras.insert_penalties = extras.insert_penalties.saturating_add(above.penalty);
        let last = last_slug(&insert.content[..at]);
        // The page ends with the last line above the cut. That lacks the strut of a note's own last line.
        extras.note_depth = last.map(|last| last.depth).or(extras.note_depth);
        if let Some(Slug { role: Role::Boxed(line), .. }) = last {
            extras.note_parting.has_few_above |= line.parting.has_few_above;
            extras.note_parting.has_few_below |= line.parting.has_few_below;
        }
        let content: Vec<Item> =
            insert.content[at..].iter().skip_while(|item| item.is_discardable()).cloned().collect();
        // LaTeX gets a page back with all its notes in one insert, below the text. A cut in that, or above a note's
        // first line, can leave a mark without its note.
        if (insert.anchored && self.started) || (last.is_none() && insert.floating_penalty >= INFINITE) {
            let may_begin_note = |item: &&Item| match item {
                Item::Slug(Slug { role: Role::Boxed(line), .. }) => line.is_first,
                _ => matches!(item, Item::Slug(_)),
            };
            extras.astray += content.iter().filter(may_begin_note).count() as u32;
        }
        if !content.is_empty() {
            extras.held.to_mut().push(Rc::new(Insert {
                height: insert.height - height,
                content,
                anchored: false,
                ..*insert
            }));
        }
    }
}

fn last_slug(items: &[Item]) -> Option<&Slug> {
    items.iter().rev().find_map(|item| if let Item::Slug(slug) = item { Some(slug) } else { None })
}

/// Where TeX cuts an insert, and the totals above that.
fn split(items: &[Item], goal: Sp, max_depth: Sp) -> Option<(usize, Totals)> {
    let frame = Frame { goal, max_depth, ..Frame::default() };
    let builder = Builder { started: true, ..Builder::new(&frame) };
    best_break(builder, items.iter().chain([&Item::Penalty(-INFINITE)]).enumerate(), &frame)
}
