//! Paragraphs that TeX breaks in a box: notes, frames, reledmac's text. They are re-broken only to mend a flaw, but a
//! page or column can end inside one.
//!
//! The tag of such a line is on its `\rightskip`, which survives when a macro sets the line in a new box. It tells what
//! a break after the line would do to the paragraph, so that a list can be read without this record.

use super::Mend;
use crate::engine::job::source::Source;
use crate::engine::nodes::lines::{self, End};
use crate::engine::nodes::{Kind, Node, Nodes, subtype};
use crate::error::Result;
use crate::layout::model::item::{BoxedLine, Guard, Line, Parting, Width};
use crate::layout::rules::fault::Fault;
use crate::layout::rules::lines::LineRules;
use std::collections::BTreeMap;
use std::mem;
use std::ops::RangeInclusive;

/// Lower tags are those of the main text.
const FIRST_TAG: u32 = 1 << 30;
/// An attribute's value has a bit for each flag of a `BoxedLine`, and above those the line's number in the run.
const FLAGS: usize = 5;
/// How deep in other boxes a line of the page is looked for.
const DEEPEST: u32 = 4;

pub struct BoxedParagraph {
    pub source: Source,
    pub guard: Guard,
    pub is_disabled: bool,
    /// Whether the search may move a break for its sake.
    pub is_guarded: bool,
    /// These are as a `Paragraph` has them.
    pub rules: LineRules,
    pub mend: Option<Mend>,
    pub listed_marks: Vec<(Fault, u32)>,
}

pub struct Kept {
    pub paragraph: BoxedParagraph,
    pub is_note: bool,
    pub tags: RangeInclusive<u32>,
}

/// Those that have yet to be shipped out, by the tag of their first line.
#[derive(Default)]
pub struct Boxed {
    paragraphs: BTreeMap<u32, Kept>,
    lines: u32,
    has_new: bool,
}

impl Boxed {
    /// Tags the lines that TeX has made of a paragraph. `describe` is called only if there are several, or if it
    /// `has_news` for the report.
    pub fn add(
        &mut self,
        nodes: &Nodes,
        head: Node,
        has_news: bool,
        describe: impl FnOnce() -> Result<BoxedParagraph>,
    ) -> Result<()> {
        let boxes = lines::boxes(nodes, head)?;
        let of = boxes.len() as u32;
        if of < 2 - u32::from(has_news) || self.lines + of >= FIRST_TAG >> FLAGS {
            return Ok(());
        }
        let paragraph = describe()?;
        for (number, &node) in (1..).zip(&boxes) {
            let hyphen = number < of && lines::end(nodes, node)? == End::Hyphen;
            let line = Line { number, of, hyphen, guard: paragraph.guard, ..Line::default() };
            let Parting { has_few_above, mut has_few_below, is_in_word } = line.parting();
            if has_few_below && paragraph.guard.widow_width.0 > 0 {
                let width = Width::new(lines::natural_width(nodes, boxes[number as usize])?);
                has_few_below = !Line { number: number + 1, width, ..line }.may_open_page();
            }
            let flags: [bool; FLAGS] = [has_few_below, has_few_above, is_in_word, paragraph.is_guarded, number == 1];
            let value =
                flags.into_iter().rev().fold(self.lines + number - 1, |value, flag| value << 1 | u32::from(flag));
            if let Some(margin) = lines::right_margin(nodes, node)? {
                nodes.set_tag(margin, FIRST_TAG + value)?;
            }
        }
        let first = FIRST_TAG + self.lines;
        self.paragraphs.insert(first, Kept { paragraph, is_note: false, tags: first..=first + of - 1 });
        (self.lines, self.has_new) = (self.lines + of, true);
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.paragraphs.is_empty()
    }

    /// Whether any has been added since this was last asked.
    pub fn take_news(&mut self) -> bool {
        mem::take(&mut self.has_new)
    }

    /// The paragraph that has the line with this tag.
    pub fn find(&self, tag: u32) -> Option<&Kept> {
        self.paragraphs.range(..=tag).next_back().map(|(_, kept)| kept).filter(|kept| tag <= *kept.tags.end())
    }

    /// The paragraph that goes on after the line with this tag.
    pub fn going_on_after(&self, tag: u32) -> Option<&Kept> {
        self.find(tag).filter(|kept| tag < *kept.tags.end())
    }

    /// The line with this tag is in an insert.
    pub fn mark_note(&mut self, tag: u32) {
        self.paragraphs.entry(tag).and_modify(|kept| kept.is_note = true);
    }

    /// The line with this tag has been shipped out.
    pub fn forget_if_last(&mut self, tag: u32) {
        if let Some((&first, _)) = self.paragraphs.range(..=tag).next_back().filter(|(_, kept)| *kept.tags.end() == tag)
        {
            self.paragraphs.remove(&first);
        }
    }
}

/// The line that this glue ends, if it ends one.
pub fn line_ended_by(nodes: &Nodes, glue: Node) -> Result<Option<BoxedLine>> {
    let Some(value) = nodes.tag(glue)?.and_then(|value| value.checked_sub(FIRST_TAG)) else { return Ok(None) };
    let [has_few_below, has_few_above, is_in_word, is_guarded, is_first] =
        std::array::from_fn(|bit| value >> bit & 1 == 1);
    let parting = Parting { has_few_above, has_few_below, is_in_word };
    Ok(Some(BoxedLine { tag: FIRST_TAG + (value >> FLAGS), parting, is_guarded, is_first }))
}

/// The line that this box is, if it is still as TeX made it.
pub fn own_line(nodes: &Nodes, hbox: Node) -> Result<Option<BoxedLine>> {
    if nodes.subtype(hbox)? != subtype::LINE {
        return Ok(None);
    }
    lines::right_margin(nodes, hbox)?.map_or(Ok(None), |margin| line_ended_by(nodes, margin))
}

/// The line that this box is, or has been made from.
pub fn line_in(nodes: &Nodes, hbox: Node) -> Result<Option<BoxedLine>> {
    fn search(nodes: &Nodes, hbox: Node, depth: u32) -> Result<Option<BoxedLine>> {
        if nodes.subtype(hbox)? == subtype::LINE {
            return own_line(nodes, hbox);
        }
        for node in nodes.walk(nodes.list(hbox)?) {
            let node = node?;
            let line = match nodes.kind(node)? {
                Kind::Glue => line_ended_by(nodes, node)?,
                Kind::Hlist if depth < DEEPEST => search(nodes, node, depth + 1)?,
                _ => None,
            };
            if line.is_some() {
                return Ok(line);
            }
        }
        Ok(None)
    }
    search(nodes, hbox, 0)
}
