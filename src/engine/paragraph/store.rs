//! The saved paragraphs, found by the tags on their lines.

use super::boxed::Boxed;
use super::{Paragraph, SPARE, notes};
use crate::engine::Engine;
use crate::engine::nodes::{Kind, Node, Nodes, lines, subtype};
use crate::error::Result;
use crate::layout::model::item::{Sp, Width};
use std::cell::Cell;
use std::mem;

/// How many paragraphs may wait to be shipped out. An output routine may throw its pages away.
const MOST_PASSED: usize = 2000;

/// The paragraphs that have yet to be shipped out.
#[derive(Default)]
pub struct Store {
    /// In the order of their ids.
    #[expect(clippy::vec_box, reason = "a paragraph is dear to move")]
    paragraphs: Vec<Box<Paragraph>>,
    /// How many of them belong to earlier columns. The others may still be on the page.
    passed: usize,
    next: u32,
    /// The index at which to begin the next search for a tag. It may be any number.
    last_found: Cell<usize>,
    /// Whether the next paragraph is the first after a scene's end, and whether it is the last before one.
    is_between_scenes: bool,
    is_ending_scene: bool,
    pub boxed: Boxed,
}

impl Store {
    /// Tags the lines that TeX has made of a paragraph, and keeps it.
    pub fn add(&mut self, engine: &Engine, mut paragraph: Box<Paragraph>, head: Node) -> Result<&mut Paragraph> {
        let nodes = &engine.nodes;
        (paragraph.id, paragraph.lines) = (self.next + 1, 0);
        let (mut first, mut last) = (None, None);
        for node in nodes.walk(Some(head)) {
            let node = node?;
            let kind = nodes.kind(node)?;
            if kind == Kind::Hlist && nodes.subtype(node)? == subtype::LINE {
                nodes.set_tag(node, paragraph.id + paragraph.lines)?;
                paragraph.lines += 1;
                (paragraph.followers, first, last) = (0, first.or(Some(node)), Some(node));
            } else {
                paragraph.followers += 1;
            }
            if kind == Kind::Insert {
                paragraph.has_notes |= notes::tie(engine, node, paragraph.id + paragraph.lines.saturating_sub(1))?;
            }
        }
        paragraph.natural_lines = paragraph.lines;
        paragraph.last_width = Width::new(last.map_or(Ok(0), |last| lines::natural_width(nodes, last))?);
        if let Some((first, last)) = first.zip(last) {
            paragraph.measure_form(nodes, first, last)?;
        }
        paragraph.form.follows_scene = mem::take(&mut self.is_between_scenes);
        if mem::take(&mut self.is_ending_scene) {
            (paragraph.form.ends_scene, self.is_between_scenes) = (true, true);
        }
        self.next += paragraph.lines + SPARE;
        let index = self.paragraphs.len();
        self.paragraphs.push(paragraph);
        Ok(&mut self.paragraphs[index])
    }

    /// A scene ends with the latest paragraph, or with one that `is_open` and has yet to be added.
    pub fn end_scene(&mut self, is_open: bool) {
        if is_open {
            self.is_ending_scene = true;
            return;
        }
        self.is_between_scenes = true;
        let next = self.next;
        if let Some(latest) = self.paragraphs.last_mut().filter(|it| it.id + it.natural_lines + SPARE > next) {
            latest.form.ends_scene = true;
        }
    }

    /// The latest paragraph, if that may be a heading.
    pub fn last_heading(&self) -> Option<&Paragraph> {
        self.paragraphs.last().map(|latest| &**latest).filter(|latest| latest.may_be_heading())
    }

    /// The index of the last paragraph that begins at this tag or before it.
    #[inline]
    fn begun(&self, tag: u32) -> Option<usize> {
        let has_begun = |index: usize| self.paragraphs.get(index).is_some_and(|paragraph| paragraph.id <= tag);
        // Lines are mostly looked up in their order.
        let last = self.last_found.get();
        let index = match (has_begun(last), has_begun(last + 1)) {
            (true, false) => return Some(last),
            (_, true) if !has_begun(last + 2) => last + 1,
            _ => self.paragraphs.partition_point(|paragraph| paragraph.id <= tag).checked_sub(1)?,
        };
        self.last_found.set(index);
        Some(index)
    }

    /// The same, unless that belongs to an earlier column.
    #[inline]
    fn current(&self, tag: u32) -> Option<usize> {
        self.begun(tag).filter(|&index| index >= self.passed)
    }

    /// The paragraph with this index, if the line with this tag is its own, and the line's number.
    #[inline]
    fn line(&self, index: usize, tag: u32) -> Option<(&Paragraph, u32)> {
        let paragraph = &*self.paragraphs[index];
        (tag - paragraph.id < paragraph.lines).then_some((paragraph, tag - paragraph.id + 1))
    }

    /// The paragraph and line number that a tag stands for.
    pub fn find(&self, tag: u32) -> Option<(&Paragraph, u32)> {
        self.line(self.current(tag)?, tag)
    }

    /// The same, among the paragraphs of earlier columns too.
    pub fn find_unshipped(&self, tag: u32) -> Option<(&Paragraph, u32)> {
        self.line(self.begun(tag)?, tag)
    }

    /// Whether any paragraph that is yet to be shipped has a `least_end`.
    pub fn has_least_ends(&self) -> bool {
        self.paragraphs.iter().any(|paragraph| paragraph.least_end > 0)
    }

    /// Whether any opens a scene.
    pub fn has_scene_breaks(&self) -> bool {
        self.paragraphs.iter().any(|paragraph| paragraph.form.follows_scene)
    }

    /// Those that have marks to be listed.
    pub fn marked(&self) -> impl Iterator<Item = &Paragraph> {
        self.paragraphs.iter().map(|paragraph| &**paragraph).filter(|paragraph| !paragraph.listed_marks.is_empty())
    }

    /// Whether any is to have its cost in the margin.
    pub fn has_labels(&self) -> bool {
        self.paragraphs.iter().any(|paragraph| paragraph.label_font.is_some())
    }

    /// The `\baselineskip` of all text that may be on the page, if it has only one and the output routine has returned none.
    pub fn only_leading(&self) -> Option<Sp> {
        let (current, leading) = (&self.paragraphs[self.passed..], |it: &Paragraph| it.style.leading.baseline.width);
        let first = leading(current.first()?);
        let is_alike = self.boxed.is_empty() && current.iter().all(|it| leading(it) == first && !it.is_returned);
        (is_alike && first > 0).then_some(first)
    }

    /// Whether any has a footnote.
    pub fn has_notes(&self) -> bool {
        self.paragraphs.iter().any(|paragraph| paragraph.has_notes)
    }

    pub fn get(&self, id: u32) -> Option<&Paragraph> {
        Some(&*self.paragraphs[self.current(id)?]).filter(|paragraph| paragraph.id == id)
    }

    pub fn get_mut(&mut self, id: u32) -> Option<&mut Paragraph> {
        let index = self.current(id)?;
        Some(&mut *self.paragraphs[index]).filter(|paragraph| paragraph.id == id)
    }

    /// Frees the texts of the paragraphs that end before the line with this tag.
    pub fn drop_texts_before(&mut self, tag: u32) {
        let begun = self.paragraphs.iter_mut().take_while(|paragraph| paragraph.id < tag);
        begun.filter(|paragraph| paragraph.id + paragraph.lines <= tag).for_each(|paragraph| paragraph.drop_text());
    }

    /// The output routine is about to place something for the last of these lines.
    pub fn anchor_last(&mut self, lines: &[TaggedLine]) {
        let last = lines.last().and_then(|line| self.find(line.tag)).map(|(paragraph, number)| (paragraph.id, number));
        if let Some((id, number)) = last
            && let Some(paragraph) = self.get_mut(id)
        {
            paragraph.anchors.push(number);
        }
    }

    /// The output routine returns the paragraph that has the line with this tag.
    pub fn mark_returned(&mut self, tag: u32) {
        if let Some(index) = self.current(tag) {
            self.paragraphs[index].is_returned = true;
        }
    }

    /// Puts aside the paragraphs that came before a column with these lines.
    pub fn pass_above(&mut self, lines: &[TaggedLine]) {
        // The first need not be the oldest: afterpage puts new text above what the page has had.
        let mut oldest = None;
        for &TaggedLine { tag, .. } in lines {
            if oldest.is_none_or(|oldest| tag < oldest) && self.find(tag).is_some() {
                oldest = Some(tag);
            }
        }
        self.passed = oldest.and_then(|tag| self.current(tag)).unwrap_or(self.passed);
        self.paragraphs.drain(..self.passed.saturating_sub(MOST_PASSED));
        self.passed = self.passed.min(MOST_PASSED);
    }

    /// The output routine has brought earlier columns back.
    pub fn recall(&mut self) {
        self.passed = 0;
    }

    /// The line with this tag has been shipped out. Forgets its paragraph if it was the last.
    pub fn forget_if_last(&mut self, tag: u32) {
        if let Some(index) = self.ended_by(tag) {
            self.paragraphs.remove(index);
            self.passed -= usize::from(index < self.passed);
        }
    }

    /// The index of the paragraph whose last line has this tag.
    fn ended_by(&self, tag: u32) -> Option<usize> {
        self.begun(tag).filter(|&index| self.line(index, tag).is_some_and(|(it, number)| number == it.lines))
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
