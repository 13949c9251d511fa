//! The saved paragraphs, found by the tags on their lines.

use super::Engine;
use super::nodes::{Kind, Node, Nodes, subtype};
use super::paragraph::{Paragraph, SPARE};
use crate::error::Result;
use std::collections::BTreeMap;

/// The paragraphs that may still be on a page.
#[derive(Default)]
pub struct Store {
    paragraphs: BTreeMap<u32, Paragraph>,
    next: u32,
}

impl Store {
    /// Tags the lines that TeX has made of a paragraph, and keeps it.
    pub fn add(&mut self, engine: &Engine, mut paragraph: Paragraph, head: Node) -> Result<&mut Paragraph> {
        let nodes = &engine.nodes;
        paragraph.id = self.next + 1;
        for node in nodes.walk(Some(head)) {
            let node = node?;
            if nodes.is(node, Kind::Hlist, subtype::LINE)? {
                nodes.set_tag(node, paragraph.id + paragraph.lines)?;
                paragraph.lines += 1;
                paragraph.followers = 0;
            } else {
                paragraph.followers += 1;
            }
        }
        paragraph.natural_lines = paragraph.lines;
        self.next += paragraph.lines + SPARE;
        Ok(self.paragraphs.entry(paragraph.id).or_insert(paragraph))
    }

    /// The paragraph and line number that a tag stands for.
    pub fn find(&self, tag: u32) -> Option<(&Paragraph, u32)> {
        let (id, paragraph) = self.paragraphs.range(..=tag).next_back()?;
        (tag - id < paragraph.lines).then_some((paragraph, tag - id + 1))
    }

    pub fn get(&self, id: u32) -> Option<&Paragraph> {
        self.paragraphs.get(&id)
    }

    pub fn get_mut(&mut self, id: u32) -> Option<&mut Paragraph> {
        self.paragraphs.get_mut(&id)
    }

    /// Frees the texts of the paragraphs that end before the line with this tag.
    pub fn drop_texts_before(&mut self, tag: u32) {
        let ended = self.paragraphs.range_mut(..tag).filter(|(id, paragraph)| *id + paragraph.lines <= tag);
        ended.for_each(|(_, paragraph)| paragraph.text = None);
    }

    /// The output routine is about to place something for the last of these lines.
    pub fn anchor_last(&mut self, lines: &[TaggedLine]) {
        let last = lines.last().and_then(|line| self.find(line.tag)).map(|(paragraph, number)| (paragraph.id, number));
        if let Some((id, number)) = last {
            self.paragraphs.entry(id).and_modify(|paragraph| paragraph.anchors.push(number));
        }
    }

    /// The output routine is about to return the paragraphs with these lines.
    pub fn mark_returned(&mut self, lines: &[TaggedLine]) {
        for line in lines {
            if let Some((_, paragraph)) = self.paragraphs.range_mut(..=line.tag).next_back() {
                paragraph.is_returned = true;
            }
        }
    }

    /// Forgets the paragraphs that came before a page with these lines.
    pub fn forget_above(&mut self, lines: &[TaggedLine]) {
        if let Some(first) = lines.iter().find_map(|line| self.find(line.tag)).map(|(paragraph, _)| paragraph.id) {
            self.paragraphs = self.paragraphs.split_off(&first);
        }
    }
}

/// A line of a saved paragraph.
#[derive(Clone, Copy)]
pub struct TaggedLine {
    pub tag: u32,
    pub node: Node,
}

/// The lines in a list.
pub fn tagged_lines(nodes: &Nodes, head: Option<Node>) -> Result<Vec<TaggedLine>> {
    let mut lines = Vec::new();
    for node in nodes.walk(head) {
        let node = node?;
        if nodes.kind(node)? == Kind::Hlist {
            lines.extend(nodes.tag(node)?.map(|tag| TaggedLine { tag, node }));
        }
    }
    Ok(lines)
}
