//! The places where a shipped page leaves off: the ends of its columns, and of notes and boxes that were split.

use super::outcome::Reason;
use crate::engine::job::source::Source;
use crate::engine::nodes::lines::{self, End};
use crate::engine::nodes::{Kind, Node, Nodes};
use crate::engine::page::shipped::ShippedLine;
use crate::engine::paragraph::exemption::Exemption;
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::layout::model::above::Neighbour;
use crate::layout::model::builder::Side;
use crate::layout::model::item::INFINITE;
use crate::layout::rules::breaks::BreakFacts;
use crate::layout::rules::fault::{Fault, Faults};
use crate::layout::rules::{NoBreak, Rules};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Main,
    Note,
    /// Any other paragraph that was broken in a box.
    Boxed,
}

pub struct Cut {
    /// Of the line above it.
    pub tag: u32,
    pub column: u32,
    pub flow: Flow,
    pub faults: Faults,
    /// The tags of the lines that are at fault.
    pub failed: Vec<u32>,
    pub source: Source,
    /// Why its faults were not repaired, unless the search knows better.
    pub reason: Reason,
}

impl Cut {
    /// It is the page builder's own break. A heading may end a page that the document ends.
    pub fn accept(&mut self, is_forced: bool) {
        if is_forced {
            self.faults = self.faults.with(Fault::StrandedHeading, false);
        }
        if self.reason == Reason::OutputRoutine {
            self.reason = if is_forced { Reason::Forced } else { Reason::Unforeseen };
        }
    }
}

/// Those of the main text come first, in order.
pub fn cuts(nodes: &Nodes, store: &Store, lines: &[ShippedLine], side: Side, rules: &Rules) -> Result<Vec<Cut>> {
    let mut cuts = Vec::new();
    let mut main = lines.iter().filter(|line| line.boxed.is_none()).peekable();
    while let Some(line) = main.next() {
        if main.peek().is_none_or(|next| next.column != line.column) {
            cuts.extend(in_main_text(nodes, store, line, side, rules)?);
        }
    }
    // A line that is a paragraph by itself may be a frame, with columns of its own inside.
    let is_prose = |line: &ShippedLine| store.find_unshipped(line.tag).is_some_and(|(it, _)| it.form.font.is_some());
    let last_main = lines.iter().rposition(|line| line.boxed.is_none()).filter(|&last| is_prose(&lines[last]));
    for (index, line) in lines.iter().enumerate().filter(|(_, line)| line.boxed.is_some()) {
        let next = || lines[index..].iter().find(|it| it.tag == line.tag + 1);
        if store.boxed.going_on_after(line.tag).is_some() && next().is_none_or(|next| next.column != line.column) {
            // Columns side by side below all the main text are those of its notes, however they have got there.
            let is_at_foot = next().is_some() && last_main.is_some_and(|last| last < index);
            cuts.extend(in_box(store, line, is_at_foot, side, rules));
        }
    }
    Ok(cuts)
}

fn in_main_text(
    nodes: &Nodes,
    store: &Store,
    &ShippedLine { tag, node, column, .. }: &ShippedLine,
    side: Side,
    rules: &Rules,
) -> Result<Option<Cut>> {
    let Some((paragraph, number)) = store.find_unshipped(tag) else { return Ok(None) };
    let line = paragraph.line(number, lines::end(nodes, node)? == End::Hyphen);
    let is_heading = line.is_last() && paragraph.may_be_heading() && is_left_waiting(nodes, node)?;
    // `nobreak=split` asks for a heading to be parted from its text.
    let since_heading = if is_heading && rules.no_break != NoBreak::Split { Some(0) } else { None };
    // What follows a paragraph's last line has not been shipped, and may not have been read.
    let next = paragraph.line(number + 1, false);
    let below = if line.is_last() { Neighbour::Nothing } else { Neighbour::Text(&next) };
    let facts = BreakFacts { side, above: Neighbour::Text(&line), below, since_heading, ..BreakFacts::default() };
    let faults = rules.counted(rules.assess(&facts));
    let reason = match paragraph.exemption {
        Some(Exemption::Disabled) => Reason::Disabled,
        Some(Exemption::LineNumbers) => Reason::LineNumbers,
        _ => Reason::OutputRoutine,
    };
    let (failed, source) = (faults.lines_at(&line), paragraph.source.clone());
    Ok(Some(Cut { tag, column, flow: Flow::Main, faults, failed, source, reason }))
}

/// Whether a penalty below this line forbids a break, as below a heading, and yet no box follows above the notes.
fn is_left_waiting(nodes: &Nodes, line: Node) -> Result<bool> {
    let mut is_tied = false;
    for node in nodes.walk(nodes.next(line)?) {
        let node = node?;
        match nodes.kind(node)? {
            Kind::Penalty if !is_tied && nodes.penalty(node)? < INFINITE => return Ok(false),
            Kind::Penalty => is_tied = true,
            Kind::Hlist | Kind::Vlist if nodes.size(node)?.1 > 0 => return Ok(false),
            Kind::Rule => break,
            _ => {}
        }
    }
    Ok(is_tied)
}

fn in_box(
    store: &Store,
    &ShippedLine { tag, column, boxed, .. }: &ShippedLine,
    is_at_foot: bool,
    side: Side,
    rules: &Rules,
) -> Option<Cut> {
    let (kept, line) = (store.boxed.going_on_after(tag)?, boxed?);
    let facts = BreakFacts { side, ..BreakFacts::default() };
    let (flow, faults) = if kept.is_note || is_at_foot {
        (Flow::Note, rules.assess(&BreakFacts { notes: line.parting, ..facts }))
    } else {
        (Flow::Boxed, rules.assess(&BreakFacts { above: Neighbour::Boxed(&line), ..facts }))
    };
    let sides =
        [(tag, &[Fault::Orphan, Fault::NoteOrphan, Fault::Hyphen][..]), (tag + 1, &[Fault::Widow, Fault::NoteWidow])];
    let failed = sides.into_iter().filter(|(_, kinds)| !faults.only(kinds).is_empty()).map(|(tag, _)| tag).collect();
    let reason = if kept.paragraph.is_disabled { Reason::Disabled } else { Reason::Boxed };
    Some(Cut { tag, column, flow, faults, failed, source: kept.paragraph.source.clone(), reason })
}
