//! A short cut for a page that needs nothing: its break is judged from its last lines alone.
//!
//! Three pages in four of a novel end well by themselves, and nearly all do once a plan has chosen their paragraphs. The
//! model and the rules are those of the whole page. Wherever they would have anything to do or to say, that is read after
//! all. So it is under the key `debug`, by which the tests compare the two ways.

use super::follow;
use super::tools::Tools;
use crate::engine::page::end::{self, PageEnd};
use crate::error::Result;
use crate::layout::fast::unchanged;
use crate::layout::model::galley::Block;
use crate::layout::model::item::Item;
use crate::layout::model::room::takes_line;
use crate::layout::rules::ending::Ending;
use crate::layout::rules::fault::Faults;
use crate::layout::rules::room;
use crate::layout::search::page::Page;
use crate::plan::planner::Planner;
use crate::record::outcome::Outcome;

/// Below so many lines, no heading or title above them bears on a break. A paragraph's guard may ask for more.
const CONTEXT: u8 = 3;

pub enum Glance {
    /// TeX needs more text before it ends the page.
    Open,
    /// TeX's own break is good, and is the plan's if there is one.
    Settled(Box<Outcome>),
    /// The whole page has to be read.
    Unsure,
}

/// Judges the break that TeX is about to take. The planner is told of one that is settled.
pub fn glance(tools: Tools, planner: Option<&mut Planner>) -> Result<Glance> {
    let Tools { engine, settings, store } = tools;
    if settings.debug || planner.as_ref().is_some_and(|planner| !planner.needs_only_endings()) {
        return Ok(Glance::Unsure);
    }
    let Some(PageEnd { items, mut frame, least_cost }) = PageEnd::read(engine, store)? else {
        return Ok(Glance::Unsure);
    };
    if !items.iter().all(is_ordinary) {
        return Ok(Glance::Unsure);
    }
    if settings.strategy.minds_output_routine {
        frame.foot = engine.format.foot()?;
    }
    let blocks = [Block::new(items)];
    let Some(mut ending) = unchanged::natural(&Page::new(&blocks, frame, settings.rules())) else {
        return Ok(Glance::Open);
    };
    // A break further up may be cheaper. Of two that cost the same, TeX takes the later.
    let is_taken = ending.totals.cost <= least_cost;
    if !is_taken || !has_context(&ending) || !is_clean(&ending) || takes_line(ending.totals.slack, &frame) {
        return Ok(Glance::Unsure);
    }
    // Of a full column it matters only that it has many lines.
    ending.lines = (frame.goal / frame.line) as u32;

    if let Some(planner) = planner {
        let Some(first) = end::first_line(engine, store)? else { return Ok(Glance::Unsure) };
        let below = &blocks[0].items()[ending.position.item..];
        if !follow::note_if_planned(tools, planner, (first, below), frame, &ending)? {
            return Ok(Glance::Unsure);
        }
    }
    Ok(Glance::Settled(Box::new(Outcome::new(Faults::default(), ending))))
}

/// Whether it is body text, or something between lines that neither forces a break nor takes room from the page's goal.
fn is_ordinary(item: &Item) -> bool {
    match item {
        Item::Slug(slug) => slug.is_body_text(),
        Item::Glue(_) | Item::Kern { .. } | Item::Mark(_) | Item::Whatsit(_) => true,
        Item::Penalty(_) => !item.forces_break(),
        Item::Insert(_) | Item::Anchor(_) | Item::MarginNote(_) | Item::Optional { .. } => false,
    }
}

/// Whether so many lines have been read above it that no earlier one can make it a fault.
fn has_context(ending: &Ending) -> bool {
    let guard = ending.tail.last_line().map(|line| line.guard);
    guard.is_some_and(|guard| ending.lines > CONTEXT.max(guard.before).max(guard.after).into())
}

/// Whether no search would look at it. A plan has one even for a hyphen that is allowed.
fn is_clean(ending: &Ending) -> bool {
    ending.faults.is_empty() && !ending.ends_in_word() && !room::is_gap(&ending.room) && !ending.is_overfull()
}
