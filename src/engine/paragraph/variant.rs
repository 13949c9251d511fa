//! Makes freshly broken lines into a first-class paragraph.

use super::breaker::{self, Broken};
use super::read::{Owner, Reader, Reading};
use super::{Paragraph, notes, synctex};
use crate::engine::Engine;
use crate::engine::job::hooks::{CostHook, Score};
use crate::engine::nodes::lines::{self, End, Fit};
use crate::engine::nodes::list::List;
use crate::engine::nodes::{Kind, Node, Nodes, subtype};
use crate::error::{Error, Result};
use crate::layout::model::item::{Glue, Interline, Item, Line, Sp};
use crate::layout::rules::lines::Tracking;
use crate::layout::rules::looks;

/// A paragraph, or its remainder, ready to take the place of the lines on the page.
pub struct VariantNodes {
    pub list: List,
    /// The list's items from its first line on.
    pub reading: Reading,
    pub breaks: Vec<u32>,
    pub tracking: Tracking,
    pub demerits: i64,
    pub cost: f64,
    /// Nodes of the list that are not among the items, because old ones take their place.
    pub spare: Vec<Node>,
}

impl VariantNodes {
    /// Drops the first `skip` lines, which are on earlier pages, and gives the rest TeX's glue and penalties.
    pub fn new(engine: &Engine, paragraph: &Paragraph, mut broken: Broken, skip: usize) -> Result<Self> {
        let (nodes, style) = (&engine.nodes, &paragraph.style);
        let first = *broken.lines.get(skip).ok_or(Error::Check("a variant has too few lines"))?;
        broken.list.drop_before(first)?;
        complete(engine, paragraph, &broken, skip)?;
        let Broken { list, lines, breaks, tracking, demerits, cost, .. } = broken;

        // The saved text's last node has the attributes that TeX gave the lines.
        let attributes = nodes.attributes(nodes.tail(paragraph.head()?)?)?;
        let (mut count, mut depth) = (skip, 0);
        for node in nodes.walk(Some(first)) {
            let node = node?;
            if lines.get(count) == Some(&node) {
                let (_, height, own_depth) = nodes.size(node)?;
                if let Some(glue) = nodes.prev(node)?.filter(|&glue| matches!(nodes.kind(glue), Ok(Kind::Glue))) {
                    nodes.set_attributes(glue, attributes)?;
                    set_interline(nodes, glue, style.leading.between(depth, height))?;
                }
                nodes.set_attributes(node, attributes)?;
                nodes.set_tag(node, paragraph.id + count as u32)?;
                (count, depth) = (count + 1, own_depth);
            } else if count < lines.len() && nodes.is(node, Kind::Penalty, subtype::LINE_PENALTY)? {
                nodes.set_attributes(node, attributes)?;
            } else if paragraph.has_notes && nodes.kind(node)? == Kind::Insert {
                notes::tie(engine, node, paragraph.id + count as u32 - 1)?;
            }
        }
        Self { list, reading: Reading::default(), breaks, tracking, demerits, cost, spare: Vec::new() }
            .snap_and_read(engine, paragraph)
    }

    /// Runs other packages' `post_linebreak_filter`, which `tex.linebreak` leaves out.
    pub fn decorate(self, engine: &Engine, paragraph: &Paragraph) -> Result<Self> {
        let nodes = &engine.nodes;
        // A filter that fails may have freed any part of the list, so it is not ours meanwhile.
        let head = engine.dialect.filter_lines(self.list.release(), paragraph.before_display)?;
        let list = List::adopt(nodes, head.ok_or(Error::Check("another package discarded the new lines"))?);
        Self { list, ..self }.snap_and_read(engine, paragraph)
    }

    /// Snaps the lines to the format's grid, and reads them.
    fn snap_and_read(mut self, engine: &Engine, paragraph: &Paragraph) -> Result<Self> {
        let nodes = &engine.nodes;
        if engine.format.is_on_grid()? {
            let head = nodes.borrow(engine.format.snap(nodes.wrap(self.list.release())?)?)?;
            self.list = List::adopt(nodes, head.ok_or(Error::Check("grid snapping discarded the new lines"))?);
        }
        let mut reader = Reader::new(engine, Owner::Variant(paragraph, self.lines()))?;
        reader.read(Some(self.list.head()), Sp::MAX)?;
        self.reading = reader.finish();
        Ok(self)
    }

    /// Its cost on the scale of `max-cost`.
    pub fn published_cost(&self, engine: &Engine, paragraph: &Paragraph, hook: Option<&CostHook>) -> Result<f64> {
        let score = Score { demerits: self.demerits, lines: self.lines() };
        published_cost(engine, paragraph, hook, score, self.list.head())
    }

    pub fn lines(&self) -> u32 {
        self.breaks.len() as u32 + 1
    }

    /// The natural width of its last line.
    pub fn last_width(&self) -> Sp {
        self.reading.items.iter().rev().find_map(Item::line).and_then(|last| last.width.get()).unwrap_or(0)
    }

    /// The box of the line with this number.
    pub fn line(&self, number: u32) -> Option<Node> {
        let Reading { items, pieces, .. } = &self.reading;
        pieces[items.iter().position(|item| item.line().is_some_and(|line| line.number == number))?].node
    }
}

/// The cost on the scale of `max-cost` of lines with this score, which start at `head`.
pub fn published_cost(
    engine: &Engine,
    paragraph: &Paragraph,
    hook: Option<&CostHook>,
    score: Score,
    head: Node,
) -> Result<f64> {
    let Some(hook) = hook else { return Ok(looks::published(score.demerits as f64, score.lines.into())) };
    let natural = breaker::natural(engine, paragraph)?;
    hook.cost(score, Score { demerits: natural.demerits, lines: natural.prints.len() as u32 }, engine.nodes.wrap(head)?)
}

/// Does for the lines after the first `skip` what TeX would have done, and `tex.linebreak` has not: their penalties,
/// `\lastlinefit`, and their place in the source.
pub(super) fn complete(engine: &Engine, paragraph: &Paragraph, broken: &Broken, skip: usize) -> Result<()> {
    let (nodes, lines) = (&engine.nodes, &broken.lines);
    if !broken.is_complete {
        fit_last_line(nodes, lines, paragraph.parameters.last_line_fit)?;
        for (number, pair) in (1..).zip(lines.windows(2)).skip(skip) {
            let hyphen = lines::end(nodes, pair[0])? != End::Word;
            let penalty = paragraph.style.penalty(&Line { number, of: lines.len() as u32, hyphen, ..Line::default() });
            set_line_penalty(nodes, pair, penalty)?;
        }
    }
    if synctex::is_on(engine)? {
        let end = nodes.tail(paragraph.head()?)?;
        lines[skip..].iter().try_for_each(|&line| synctex::place(nodes, line, end))?;
    }
    Ok(())
}

/// Gives the penalty between a pair of lines its value. TeX makes none of zero.
fn set_line_penalty(nodes: &Nodes, pair: &[Node], penalty: i32) -> Result<()> {
    for node in nodes.walk_back(pair[1]) {
        let node = node?;
        if node == pair[0] {
            break;
        } else if !nodes.is(node, Kind::Penalty, subtype::LINE_PENALTY)? {
            continue;
        }
        nodes.set_penalty(node, penalty)?;
        if let (0, Some(prev), Some(next)) = (penalty, nodes.prev(node)?, nodes.next(node)?) {
            nodes.link(prev, next)?;
            nodes.free(node)?;
        }
    }
    Ok(())
}

pub fn interline_subtype(interline: Interline) -> u32 {
    if matches!(interline, Interline::Line(_)) { subtype::LINE_SKIP } else { subtype::BASELINE_SKIP }
}

pub fn set_interline(nodes: &Nodes, node: Node, interline: Interline) -> Result<()> {
    nodes.set_subtype(node, interline_subtype(interline))?;
    nodes.set_glue(node, interline.glue())
}

/// `\lastlinefit`: spaces the last line like the one before it.
fn fit_last_line(nodes: &Nodes, lines: &[Node], per_mille: i64) -> Result<()> {
    let ([.., before, last], 1..) = (lines, per_mille) else { return Ok(()) };
    let Some(head) = nodes.list(*last)? else { return Ok(()) };
    let mut infinite = Vec::new();
    for node in nodes.walk(Some(head)) {
        let node = node?;
        if nodes.kind(node)? == Kind::Glue && nodes.glue(node)?.is_infinite() {
            infinite.push(node);
        }
    }
    let natural = nodes.natural_width(head)?;
    let lack = nodes.width(*last)? - natural;
    let (&[fill], 1..) = (infinite.as_slice(), lack) else { return Ok(()) };
    let ratio = Fit::of(nodes, *before)?.ratio() * per_mille.min(1000) as f64 / 1000.0;
    let sign = if ratio < 0.0 { lines::SHRINKING } else { lines::STRETCHING };
    let give = lines::give(nodes, head, natural, sign)? as f64;
    if nodes.subtype(fill)? == nodes.skips.par_fill && give > 0.0 {
        let taken = (ratio * give).min(lack as f64);
        nodes.set_glue(fill, Glue::rigid(nodes.width(fill)? + lack - taken as Sp))?;
        nodes.set_field(*last, "glue_set", taken.abs() / give)?;
        nodes.set_field(*last, "glue_sign", sign)?;
        nodes.set_field(*last, "glue_order", 0)?;
    }
    Ok(())
}
