//! Columns that are cut from a box by `\vsplit`, as in multicols. The box is repaired just before the cut.

use super::Session;
use super::outcome::{Outcome, Reason};
use super::scene::Scene;
use crate::engine::format::Split;
use crate::engine::nodes::Node;
use crate::engine::page::Galley;
use crate::error::Result;
use crate::layout::builder::{self, Frame};
use crate::layout::item::{INFINITE, Item, POINT, Sp};
use crate::layout::judge::Leeway;

impl Session {
    /// `split` names the `box` register, the number of `columns`, and their `height`. With `balance` that is only
    /// a limit, and the columns are to be as low as they can. With `has_notes`, lines may not change their page.
    pub(super) fn before_split(&mut self, split: Split) -> Result<()> {
        let Some(boxed) = self.engine.nodes.register(split.register)? else { return Ok(()) };
        let (columns, balance): (u32, bool) = (split.columns, split.is_balanced);
        let whole = Galley::of_box(&self.engine, &self.store, boxed, None, split.height)?;
        let Some(goal) = (if balance { balanced_height(&whole, columns) } else { Some(whole.frame.goal) }) else {
            return Ok(());
        };

        self.confirm()?;
        let mut after: Option<Node> = None;
        let mut lines = Vec::new();
        for column in 1..=columns {
            let mut galley = Galley::of_box(&self.engine, &self.store, boxed, after, goal)?;
            galley.has_hidden_seam = !balance;
            let spare = spare_lines(&galley.reading.items, &galley.frame, columns - column + 1);
            let Some(mut scene) = Scene::new(self, galley).filter(|_| !(balance && column == columns)) else { break };
            // Balanced columns must still hold all the text, and need their height; full ones must leave a line over, or their
            // last break would be the box's end, which nobody has judged.
            scene.leeway = if balance {
                Leeway { least: (spare + 1 - columns as i32).min(0), most: spare.max(0) }
            } else {
                Leeway { least: (spare + 1).min(0), ..Leeway::ANY }
            };
            // A break of our own in the box would upset the search for a balance.
            scene.may_stretch &= !balance;
            scene.is_balanced = balance;
            let outcome = if split.has_notes && !balance {
                let mut outcome = Outcome::new(self.faults(&scene.natural), scene.natural.clone());
                (outcome.reason, outcome.page) = (Some(Reason::Footnotes), self.engine.format.page_label()?);
                outcome
            } else {
                let Some((outcome, _)) = self.settle(&mut scene)? else { break };
                outcome
            };
            self.publish(outcome, column)?;
            self.confirm()?;

            let done = Galley::of_box(&self.engine, &self.store, boxed, after, goal)?;
            let Some(cut) = builder::page_break(&done.reading.items, &done.frame) else { break };
            let taken = &done.reading.pieces[..cut];
            after = taken.iter().rev().find_map(|piece| piece.node);
            lines.extend(taken.iter().filter_map(|piece| piece.node));
        }
        let mut tagged = self.tagged_lines(self.engine.nodes.list(boxed)?)?;
        tagged.retain(|(_, line)| balance || lines.contains(line));
        self.paint(&tagged)
    }
}

/// What is left of the items after `columns` columns, or nothing if they all fit.
fn overflow<'a>(mut items: &'a [Item], frame: &Frame, columns: u32) -> &'a [Item] {
    for _ in 0..columns {
        let cut = builder::page_break(items.iter().chain([&Item::Penalty(-INFINITE)]), frame);
        items = &items[cut.unwrap_or(items.len())..];
    }
    items
}

/// The least height, in multicols' steps of a point, at which the columns hold everything.
fn balanced_height(galley: &Galley, columns: u32) -> Option<Sp> {
    let (items, frame) = (&galley.reading.items, galley.frame);
    // The author's own column breaks decide the balance.
    if items.iter().any(|item| matches!(item, Item::Penalty(penalty) if *penalty <= -INFINITE)) {
        return None;
    }
    let holds = |goal: &Sp| {
        !overflow(items, &Frame { goal: *goal, ..frame }, columns).iter().any(|it| matches!(it, Item::Slug(_)))
    };
    let least = (height(items, &frame) / Sp::from(columns) / frame.line - 1).max(0) * frame.line + frame.top_skip.width;
    (least..=frame.goal).step_by(POINT as usize).find(holds)
}

fn height(items: &[Item], frame: &Frame) -> Sp {
    builder::Builder::after(items, frame).total
}

/// How many more lines these columns could take; negative if the items overflow them.
fn spare_lines(items: &[Item], frame: &Frame, columns: u32) -> i32 {
    let before_last = overflow(items, frame, columns - 1);
    ((frame.goal - height(before_last, frame)) / frame.line) as i32
}
