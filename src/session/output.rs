//! The page builder has fired: what was foreseen is now fact.

use super::Session;
use super::repair::is_page_end;
use crate::engine::nodes::{Kind, Node};
use crate::error::Result;
use mlua::Value;

impl Session {
    /// `pre_output_filter`.
    pub(super) fn before_output(&mut self, head: Value) -> Result<()> {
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
            return Ok(());
        }
        let outcome = self.pending.take();
        if self.engine.format.is_gathering()? {
            return Ok(());
        }
        let column = self.column()?;
        if let Some(outcome) = outcome {
            self.publish(outcome, column)?;
        }
        self.turn_sheet(column)?;
        self.engine.format.stay_last()?;
        let painted = self.paint(&lines);
        // Freeing the texts now, while they are in the processor's cache, is much cheaper than a page later.
        if let Some(&(last, _)) = lines.last() {
            self.store.drop_texts_through(last);
        }
        painted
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

    /// The column that is ending. Where the format cannot say, it is the count of breaks since the last shipout.
    fn column(&mut self) -> Result<u32> {
        let counted = self.journal.count_column(self.engine.tex.status("total_pages")?);
        Ok(self.engine.format.column()?.map_or(counted, |(column, _)| column))
    }

    pub(super) fn finish(&mut self, log_is_closed: bool) -> Result<()> {
        self.engine.log_is_closed = log_is_closed;
        if std::mem::replace(&mut self.journal.is_closed, true) {
            return Ok(());
        }
        self.store = Default::default();
        self.breaking = None;
        crate::error::contain(|| self.finish_plan()).or_else(|error| self.notices.failure(&self.engine, &error))?;
        self.close_journal()
    }
}
