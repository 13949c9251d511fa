//! Makes freshly broken lines into a first-class paragraph.

use super::breaker::{self, Broken};
use super::read::{Owner, Reader, Reading};
use super::{Paragraph, notes};
use crate::engine::Engine;
use crate::engine::job::hooks::{CostHook, Score};
use crate::engine::nodes::lines::{self, End, Fit};
use crate::engine::nodes::list::List;
use crate::engine::nodes::{Kind, Node, Nodes, subtype};
use crate::error::{Error, Result};
use crate::layout::model::item::{Glue, Interline, Item, Line, Sp};
use crate::layout::rules::looks;

/// A paragraph, or its remainder, ready to take the place of the lines on the page.
pub struct VariantNodes {
    pub list: List,
    /// The list's items from its first line on.
    pub reading: Reading,
    pub breaks: Vec<u32>,
    pub demerits: i64,
    pub cost: f64,
    /// Nodes of the list that are not among the items, because old ones take their place.
    pub spare: Vec<Node>,
}

impl VariantNodes {
    /// Drops the first `skip` lines, which are on earlier pages, and gives the rest TeX's glue and penalties.
    pub fn new(engine: &Engine, paragraph: &Paragraph, broken: Broken, skip: usize) -> Result<Self> {
        let (nodes, style) = (&engine.nodes, &paragraph.style);
        let Broken { mut list, lines, breaks, demerits, cost, is_complete, .. } = broken;
        let first = *lines.get(skip).ok_or(Error::Check("a variant has too few lines"))?;
        list.drop_before(first)?;
        if !is_complete {
            fit_last_line(nodes, &lines, paragraph.parameters.last_line_fit)?;
        }

        // The saved text's last node has the attributes that TeX gave the lines.
        let end = paragraph.text.as_ref().map(|text| nodes.tail(text.head())).transpose()?;
        let attributes = end.map(|end| nodes.attributes(end)).transpose()?.flatten();
        let mut line = Line { number: skip as u32, of: lines.len() as u32, ..Line::default() };
        let (mut depth, mut unwanted) = (0, Vec::new());
        for node in nodes.walk(Some(first)) {
            let node = node?;
            if lines.get(line.number as usize) == Some(&node) {
                let (_, height, own_depth) = nodes.size(node)?;
                if let Some(glue) = nodes.prev(node)?.filter(|&glue| matches!(nodes.kind(glue), Ok(Kind::Glue))) {
                    nodes.set_attributes(glue, attributes)?;
                    set_interline(nodes, glue, style.leading.between(depth, height))?;
                }
                nodes.set_attributes(node, attributes)?;
                nodes.set_tag(node, paragraph.id + line.number)?;
                line = Line { number: line.number + 1, hyphen: lines::end(nodes, node)? != End::Word, ..line };
                depth = own_depth;
            } else if !line.is_last() && nodes.is(node, Kind::Penalty, subtype::LINE_PENALTY)? {
                nodes.set_attributes(node, attributes)?;
                if !is_complete {
                    nodes.set_penalty(node, style.penalty(&line))?;
                    unwanted.extend((style.penalty(&line) == 0).then_some(node));
                }
            } else if paragraph.has_notes && nodes.kind(node)? == Kind::Insert {
                notes::tie(engine, node, paragraph.id + line.number - 1)?;
            }
        }
        for node in unwanted {
            if let (Some(prev), Some(next)) = (nodes.prev(node)?, nodes.next(node)?) {
                nodes.link(prev, next)?;
                nodes.free(node)?;
            }
        }
        if let Some(end) = end
            && engine.tex.get::<Option<i64>>("synctex")?.is_some_and(|on| on != 0)
            && let (Some(file), Some(line)) = nodes.synctex(end)?
        {
            lines[skip..].iter().try_for_each(|&node| resync(nodes, node, SyncPoint { file, line }))?;
        }
        Self { list, reading: Reading::default(), breaks, demerits, cost, spare: Vec::new() }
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
        let Some(hook) = hook else { return Ok(looks::published(self.demerits as f64, self.lines().into())) };
        let natural = Score { demerits: breaker::natural(engine, paragraph)?.demerits, lines: paragraph.natural_lines };
        hook.cost(Score { demerits: self.demerits, lines: self.lines() }, natural, engine.nodes.wrap(self.list.head())?)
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

/// A place in the source, as SyncTeX knows it.
#[derive(Clone, Copy)]
struct SyncPoint {
    file: i64,
    line: i64,
}

impl SyncPoint {
    fn give(self, nodes: &Nodes, node: Node) -> Result<()> {
        nodes.set_synctex(node, self.file, self.line)
    }
}

/// Gives SyncTeX the paragraph's own place. New boxes, margins and copied kerns all carry the line
/// that TeX happens to be reading; word spaces keep theirs, and lend it to what follows them.
fn resync(nodes: &Nodes, line: Node, end: SyncPoint) -> Result<()> {
    end.give(nodes, line)?;
    resync_list(nodes, nodes.list(line)?, end)
}

fn resync_list(nodes: &Nodes, head: Option<Node>, mut point: SyncPoint) -> Result<()> {
    for node in nodes.walk(head) {
        let node = node?;
        match (nodes.kind(node)?, nodes.synctex(node)?) {
            (Kind::Glue, _) if subtype::MARGIN_SKIPS.contains(&nodes.subtype(node)?) => point.give(nodes, node)?,
            (Kind::Glue, (Some(file @ 1..), Some(line))) => point = SyncPoint { file, line },
            (Kind::Kern | Kind::Math, _) => point.give(nodes, node)?,
            (Kind::Hlist | Kind::Vlist, _) => resync_list(nodes, nodes.list(node)?, point)?,
            _ => {}
        }
    }
    Ok(())
}
