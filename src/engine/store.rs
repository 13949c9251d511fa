//! The saved paragraphs, found by the tags on their lines.

use super::Engine;
use super::boxed::Boxed;
use super::nodes::{Kind, Node, Nodes, subtype};
use super::paragraph::{Paragraph, SPARE};
use super::shipped::ShippedLine;
use crate::error::Result;
use std::collections::BTreeMap;
use std::mem;

/// How many paragraphs may wait to be shipped out. An output routine may throw its pages away.
const MOST_PASSED: usize = 2000;

/// The paragraphs that may still be on a page.
#[derive(Default)]
pub struct Store {
    paragraphs: BTreeMap<u32, Paragraph>,
    /// Those of earlier columns, until they are shipped out.
    passed: BTreeMap<u32, Paragraph>,
    next: u32,
    pub boxed: Boxed,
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
        find(&self.paragraphs, tag)
    }

    /// The same, among the paragraphs of earlier columns too.
    pub fn find_unshipped(&self, tag: u32) -> Option<(&Paragraph, u32)> {
        self.find(tag).or_else(|| find(&self.passed, tag))
    }

    /// Whether any paragraph that is yet to be shipped has a `least_end`.
    pub fn has_least_ends(&self) -> bool {
        self.paragraphs.values().chain(self.passed.values()).any(|paragraph| paragraph.least_end > 0)
    }

    pub fn get(&self, id: u32) -> Option<&Paragraph> {
        self.paragraphs.get(&id)
    }

    pub fn get_mut(&mut self, id: u32) -> Option<&mut Paragraph> {
        self.paragraphs.get_mut(&id)
    }

    /// Frees the texts of the paragraphs that end before the line with this tag.
    pub fn drop_texts_before(&mut self, tag: u32) {
        let begun = self.paragraphs.range_mut(..tag).chain(self.passed.range_mut(..tag));
        let ended = begun.filter(|(id, paragraph)| *id + paragraph.lines <= tag);
        ended.for_each(|(_, paragraph)| paragraph.text = None);
    }

    /// The output routine is about to place something for the last of these lines.
    pub fn anchor_last(&mut self, lines: &[TaggedLine]) {
        let last = lines.last().and_then(|line| self.find(line.tag)).map(|(paragraph, number)| (paragraph.id, number));
        if let Some((id, number)) = last {
            self.paragraphs.entry(id).and_modify(|paragraph| paragraph.anchors.push(number));
        }
    }

    /// The output routine returns the paragraph that has the line with this tag.
    pub fn mark_returned(&mut self, tag: u32) {
        if let Some((_, paragraph)) = self.paragraphs.range_mut(..=tag).next_back() {
            paragraph.is_returned = true;
        }
    }

    /// Puts aside the paragraphs that came before a column with these lines.
    pub fn pass_above(&mut self, lines: &[TaggedLine]) {
        if let Some(first) = lines.iter().find_map(|line| self.find(line.tag)).map(|(paragraph, _)| paragraph.id) {
            let later = self.paragraphs.split_off(&first);
            self.passed.extend(mem::replace(&mut self.paragraphs, later));
        }
        while self.passed.len() > MOST_PASSED {
            self.passed.pop_first();
        }
    }

    /// The output routine has brought earlier columns back.
    pub fn recall(&mut self) {
        self.paragraphs.append(&mut self.passed);
    }

    /// Forgets the paragraphs that end among these lines.
    pub fn forget_shipped(&mut self, lines: &[ShippedLine]) {
        for line in lines {
            if line.boxed.is_some() {
                self.boxed.forget_if_last(line.tag);
            } else if let Some(id) = self.ended_by(line.tag) {
                self.paragraphs.remove(&id);
                self.passed.remove(&id);
            }
        }
    }

    fn ended_by(&self, tag: u32) -> Option<u32> {
        let (paragraph, number) = self.find_unshipped(tag)?;
        (number == paragraph.lines).then_some(paragraph.id)
    }
}

fn find(paragraphs: &BTreeMap<u32, Paragraph>, tag: u32) -> Option<(&Paragraph, u32)> {
    let (id, paragraph) = paragraphs.range(..=tag).next_back()?;
    (tag - id < paragraph.lines).then_some((paragraph, tag - id + 1))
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
