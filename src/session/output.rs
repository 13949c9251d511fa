//! The page builder has fired: what was foreseen is now fact.

use super::Session;
use super::repair::is_page_end;
use crate::engine::nodes::Head;
use crate::engine::nodes::{Kind, Node};
use crate::error::Result;
use crate::settings::Strategy;
use std::ops::Range;

/// The last time that the page builder ended a column.
#[derive(Default)]
pub struct Fired {
    /// The tags of its lines.
    tags: Range<u32>,
    /// How many pages had been shipped out, and how many columns have ended since.
    shipped: u32,
    column: u32,
}

impl Session {
    /// `pre_output_filter`.
    pub(super) fn before_output(&mut self, head: Head) -> Result<()> {
        self.loan = 0;
        if let Some(steering) = self.steering.take() {
            steering.retire(&self.engine)?;
        }
        let lines = self.tagged_lines(self.engine.nodes.borrow(head)?)?;
        if let Some((first, _)) = lines.iter().find_map(|&(tag, _)| self.store.find(tag)) {
            self.store.forget_before(first.id);
        }
        if !is_page_end(self.engine.tex.get("outputpenalty")?) {
            // The output routine will place a float or a margin note, and return the page.
            let last = lines.last().and_then(|&(tag, _)| self.store.find(tag)).map(|(it, number)| (it.id, number));
            if let Some((paragraph, number)) = last.and_then(|(id, number)| Some((self.store.get_mut(id)?, number))) {
                paragraph.anchors.push(number);
            }
            if self.settings.strategy == Strategy::Best {
                self.store.mark_returned(lines.iter().map(|&(tag, _)| tag));
            }
            return Ok(());
        }
        let outcome = self.pending.take();
        if self.engine.format.is_gathering()? {
            return Ok(());
        }
        // An output routine may return a page that it does not like, and TeX then breaks it again.
        let is_again = lines.first().is_some_and(|&(first, _)| self.fired.tags.contains(&first));
        let shipped = self.engine.tex.shipped()?;
        let mut counted = if shipped == self.fired.shipped { self.fired.column } else { 0 };
        if !is_again || counted == 0 {
            self.confirm()?;
            counted += 1;
        }
        let tags = lines.first().zip(lines.last()).map_or(0..0, |(first, last)| first.0..last.0 + 1);
        self.fired = Fired { tags, shipped, column: counted };

        let column = self.engine.format.column()?.map_or(counted, |column| column.number);
        if let Some(outcome) = outcome {
            self.publish(outcome, column)?;
        }
        self.turn_sheet(column)?;
        self.engine.format.stay_last()?;
        self.paint(&lines)
    }

    /// The output routine has ended.
    pub(super) fn after_output(&mut self) -> Result<()> {
        if self.engine.tex.shipped()? == self.fired.shipped {
            return Ok(());
        }
        // Freeing the texts now, while they are in the processor's cache, is much cheaper than a page later.
        self.store.drop_texts_before(self.fired.tags.end);
        self.confirm()
    }

    /// The lines in a list, with their tags.
    pub(super) fn tagged_lines(&self, head: Option<Node>) -> Result<Vec<(u32, Node)>> {
        let nodes = &self.engine.nodes;
        let mut lines = Vec::new();
        for node in nodes.walk(head) {
            let node = node?;
            if nodes.kind(node)? == Kind::Hlist {
                lines.extend(nodes.tag(node)?.map(|tag| (tag, node)));
            }
        }
        Ok(lines)
    }

    pub(super) fn finish(&mut self, log_is_closed: bool) -> Result<()> {
        if log_is_closed {
            self.engine.log.close();
        }
        if std::mem::replace(&mut self.journal.is_closed, true) {
            return Ok(());
        }
        self.store = Default::default();
        self.breaking = None;
        crate::error::contain(|| self.finish_plan()).or_else(|error| self.notices.failure(&self.engine, &error))?;
        self.close_journal()
    }
}
