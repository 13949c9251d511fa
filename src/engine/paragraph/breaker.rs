//! Breaks a copy of a saved paragraph with `tex.linebreak`, under constraints.

use super::breakpoints::{self, Numbered};
use super::spaced::Spaced;
use super::{Natural, Paragraph};
use crate::engine::Engine;
use crate::engine::dialect::task::{Length, Lines, Task};
use crate::engine::nodes::lines::{self, Fit, Print};
use crate::engine::nodes::list::List;
use crate::engine::nodes::{Kind, Node, Nodes};
use crate::error::{Error, Result};
use crate::host::IntoValue;
use crate::layout::model::item::{Glue, Sp};
use crate::layout::rules::lines::{Tracking, price_of_tracking};
use crate::layout::rules::looks::{LineFacts, Looks, STUB};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    /// As TeX broke it.
    Natural,
    /// With no stub for a last line.
    Best,
    /// With the published package's `\parfillskip`.
    Classic,
    /// At given breakpoints only.
    Exact,
}

/// As many lines as TeX finds best.
pub const ANY_LENGTH: u32 = 0;

#[derive(Clone, Copy, Debug)]
pub struct Recipe<'a> {
    pub manner: Manner,
    /// How many there are to be, or `ANY_LENGTH`.
    pub lines: u32,
    pub tracking: Tracking,
    /// Breakpoints that the lines must begin with.
    pub keep: &'a [u32],
    /// Others at which a line must end, in order. They are not for a recipe that keeps any.
    pub through: &'a [u32],
    pub avoid: &'a [u32],
    /// The highest glue ratio to look for, if there is a limit beside the paragraph's own tolerance.
    pub loosest: Option<f64>,
    /// The shortest last line, as a part of the measure.
    pub end: f64,
}

impl Recipe<'_> {
    pub fn new(manner: Manner, lines: u32) -> Self {
        Self { manner, lines, tracking: 0, keep: &[], through: &[], avoid: &[], loosest: None, end: STUB }
    }
}

/// What `tex.linebreak` made. `Lines` explains the last three fields.
pub struct Broken {
    pub list: List,
    pub lines: Vec<Node>,
    pub breaks: Vec<u32>,
    pub tracking: Tracking,
    pub demerits: i64,
    /// What the lines after the kept ones cost, with their letter-spacing.
    pub cost: f64,
    /// The highest glue ratio among them.
    pub loosest: f64,
    pub best_lines: Option<i64>,
    pub is_sketch: bool,
    pub is_complete: bool,
}

/// The paragraph in `recipe.lines` lines, none of them overfull, if that can be done.
pub fn attempt(engine: &Engine, paragraph: &Paragraph, mut recipe: Recipe) -> Result<Option<Broken>> {
    if recipe.manner == Manner::Classic && !has_plain_end(engine, paragraph)? {
        recipe.manner = Manner::Best;
    }
    if text(engine, paragraph, recipe.tracking)?.is_none() {
        return Ok(None);
    }
    let is_any = recipe.lines == ANY_LENGTH;
    let mut broken = if is_any { run(engine, paragraph, recipe, None)? } else { at_length(engine, paragraph, recipe)? };
    let has_length = if is_any { !broken.lines.is_empty() } else { broken.lines.len() == recipe.lines as usize };
    let goes_through = recipe.through.iter().all(|point| broken.breaks.contains(point));
    if !has_length || !goes_through || !broken.breaks.starts_with(recipe.keep) {
        return Ok(None);
    }
    let lines = &broken.lines[recipe.keep.len()..];
    let Some(facts) = facts_within_tolerance(&engine.nodes, paragraph, lines, recipe.manner)? else { return Ok(None) };
    let Looks { price, loosest, .. } = paragraph.looks_with(&engine.nodes, lines, &facts)?;
    let cost = price + price_of_tracking(recipe.tracking);
    if recipe.manner == Manner::Best {
        broken.demerits = broken.demerits.max(least_demerits(paragraph, &facts));
    }
    if broken.is_sketch || paragraph.parameters.is_ragged() {
        return Ok(exact(engine, paragraph, &broken.breaks, recipe.tracking)?.map(|exact| Broken {
            demerits: broken.demerits,
            cost,
            loosest,
            ..exact
        }));
    }
    Ok(Some(Broken { cost, loosest, ..broken }))
}

/// The paragraph in `recipe.lines` lines, or as near to that as TeX comes.
fn at_length(engine: &Engine, paragraph: &Paragraph, recipe: Recipe) -> Result<Broken> {
    let (lines, wanted) = (recipe.lines, i64::from(recipe.lines));
    let asked = wanted - i64::from(if recipe.keep.is_empty() { paragraph.natural_lines } else { paragraph.lines });
    let broken = run(engine, paragraph, recipe, Some(Length { lines, looseness: asked }))?;
    // Looseness counts from the best lines under these constraints, which need not be TeX's.
    if let Some(looseness) = broken.best_lines.map(|best| wanted - best)
        && broken.lines.len() as i64 != wanted
        && looseness != asked
        && recipe.manner == Manner::Best
    {
        return run(engine, paragraph, recipe, Some(Length { lines, looseness }));
    }
    Ok(broken)
}

/// The paragraph broken at exactly these breakpoints, if they are its own and no line is overfull.
pub fn exact(engine: &Engine, paragraph: &Paragraph, breaks: &[u32], tracking: Tracking) -> Result<Option<Broken>> {
    if text(engine, paragraph, tracking)?.is_none() {
        return Ok(None);
    }
    let recipe = Recipe { keep: breaks, tracking, ..Recipe::new(Manner::Exact, ANY_LENGTH) };
    let broken = run(engine, paragraph, recipe, None)?;
    if broken.breaks != breaks {
        return Ok(None);
    }
    let (nodes, lines) = (&engine.nodes, &broken.lines);
    let Some(facts) = facts_within_tolerance(nodes, paragraph, lines, Manner::Exact)? else { return Ok(None) };
    let Looks { price, loosest, .. } = paragraph.looks_with(nodes, lines, &facts)?;
    Ok(Some(Broken { cost: price + price_of_tracking(tracking), loosest, ..broken }))
}

/// TeX's own lines, made again.
pub fn natural_lines(engine: &Engine, paragraph: &Paragraph) -> Result<Broken> {
    run(engine, paragraph, Recipe::new(Manner::Natural, ANY_LENGTH), None)
}

/// What is kept of those.
pub fn natural<'a>(engine: &Engine, paragraph: &'a Paragraph) -> Result<&'a Natural> {
    paragraph.natural.get_or_try_init(|| {
        let broken = natural_lines(engine, paragraph)?;
        let prints = broken.lines.iter().map(|&line| Print::of(&engine.nodes, line)).collect::<Result<_>>()?;
        Ok(Natural { breaks: broken.breaks, demerits: broken.demerits, prints })
    })
}

/// The breakpoints of the lines that it has now.
pub fn present_breaks<'a>(engine: &Engine, paragraph: &'a Paragraph) -> Result<&'a [u32]> {
    match &paragraph.rebroken {
        Some(rebroken) => Ok(&rebroken.breaks),
        None => Ok(&natural(engine, paragraph)?.breaks),
    }
}

/// The breakpoints that would turn over a line that the author ended by hand.
pub fn protected(engine: &Engine, paragraph: &Paragraph) -> Result<Vec<u32>> {
    let numbered = numbered(engine, paragraph)?;
    Ok(if numbered.forced.is_empty() {
        Vec::new()
    } else {
        numbered.inside_forced_lines(present_breaks(engine, paragraph)?)
    })
}

pub(super) fn numbered<'a>(engine: &Engine, paragraph: &'a Paragraph) -> Result<&'a Numbered> {
    paragraph.numbered.get_or_try_init(|| breakpoints::number(&engine.nodes, paragraph.head()?))
}

/// The first node of its text, with numbered breakpoints and this letter-spacing, if it can have that.
fn text(engine: &Engine, paragraph: &Paragraph, tracking: Tracking) -> Result<Option<Node>> {
    numbered(engine, paragraph)?;
    if tracking == 0 {
        return paragraph.head().map(Some);
    }
    let spaced = paragraph.spaced.get_or_try_init(|| Spaced::new(engine, paragraph.head()?))?;
    spaced.as_ref().map(|spaced| spaced.at(engine, tracking)).transpose()
}

/// Whether only an ordinary `\parfillskip` fills the last line, so that replacing it moves nothing to the left.
fn has_plain_end(engine: &Engine, paragraph: &Paragraph) -> Result<bool> {
    let (nodes, head) = (&engine.nodes, paragraph.head()?);
    let (tail, natural) = (nodes.tail(head)?, paragraph.width(nodes)?);
    if !nodes.is(tail, Kind::Glue, nodes.skips.par_fill)? || paragraph.parameters.is_ragged() {
        return Ok(false);
    }
    let fill = nodes.glue(tail)?;
    let higher = |order| Ok::<_, Error>(nodes.set_width_of(1.0, lines::STRETCHING, order, head)? != natural);
    Ok(fill.is_infinite() && fill.width == 0 && !higher(3)? && !higher(4)? && paragraph.parameters.last_line_fit == 0)
}

/// The facts of these lines, unless one is worse than the paragraph's tolerance allows.
/// Demerits cannot tell: TeX reports none for a line that it had no way to avoid.
fn facts_within_tolerance(
    nodes: &Nodes,
    paragraph: &Paragraph,
    lines: &[Node],
    manner: Manner,
) -> Result<Option<Vec<LineFacts>>> {
    let loosest = 1.1 * paragraph.parameters.loosest();
    let mut facts = Vec::with_capacity(lines.len());
    for &line in lines {
        let fit = Fit::of(nodes, line)?;
        let underfull = fit.is_rigid() && lines::lack(nodes, line)? > nodes.width(line)? / 50;
        if fit.is_overfull() || underfull {
            return Ok(None);
        }
        if manner == Manner::Best
            && fit.ratio() > loosest
            && let Some(head) = nodes.list(line)?
        {
            let stretch = lines::give(nodes, head, nodes.natural_width(head)?, lines::STRETCHING)? as f64;
            let eased = fit.ratio() * stretch / (stretch + paragraph.parameters.our_stretch as f64);
            if eased > loosest && 100.0 * fit.ratio().powi(3) > widened_tolerance(nodes, paragraph)? as f64 {
                return Ok(None);
            }
        }
        facts.push(lines::facts(nodes, line, fit)?);
    }
    Ok(Some(facts))
}

/// The demerits of these lines' badness alone. In its final pass TeX leaves out lines that it had no way to avoid.
fn least_demerits(paragraph: &Paragraph, lines: &[LineFacts]) -> i64 {
    let badness = |line: &LineFacts| (100.0 * line.ratio.abs().powi(3)).min(1e4) as i64;
    lines.iter().map(|line| (paragraph.parameters.line_penalty() + badness(line)).pow(2)).sum()
}

fn run(engine: &Engine, paragraph: &Paragraph, recipe: Recipe, length: Option<Length>) -> Result<Broken> {
    let (nodes, parameters) = (&engine.nodes, &paragraph.parameters);
    let head = text(engine, paragraph, recipe.tracking)?.ok_or(Error::Check("the text has no letters to space"))?;
    let copy = List::copy_of(nodes, head)?;
    let tail = nodes.slide(copy.head())?;
    let forced = if recipe.keep.is_empty() { recipe.through } else { recipe.keep };
    breakpoints::constrain(nodes, copy.head(), forced, recipe.avoid)?;

    let trial = matches!(recipe.manner, Manner::Best | Manner::Classic);
    let margin = |glue: Glue| -> Result<List> {
        let list = List::adopt(nodes, nodes.create(nodes.names.of("glue_spec"))?);
        let glue = glue.with_finite_shrink();
        nodes.set_glue(list.head(), if trial { parameters.trial_margin(glue) } else { glue })?;
        Ok(list)
    };
    let (left, right) = (margin(parameters.left_skip)?, margin(parameters.right_skip)?);
    if trial && parameters.is_ragged() && nodes.kind(tail)? == Kind::Glue {
        nodes.set_glue(tail, Glue { stretch: 1 << 16, stretch_order: 2, ..Glue::default() })?;
    }
    // A hyphenating pass finds all that the first pass would, unless the author has shut hyphens out.
    let hyphenating = if parameters.pretolerance < parameters.tolerance { -1 } else { parameters.pretolerance };
    let (pretolerance, tolerance, stretch) = match recipe.manner {
        Manner::Natural => (parameters.pretolerance, parameters.tolerance, parameters.emergency_stretch),
        // No line is good enough, so TeX takes only the breaks that it is forced to, and weighs no others.
        Manner::Exact => (-1, -1, 0),
        Manner::Best => {
            breakpoints::forbid_stubs(nodes, tail, (recipe.end * parameters.measure() as f64) as Sp)?;
            let (tolerance, stretch) = match length.map_or(0, |length| length.looseness) {
                ..0 => (parameters.tolerance, 0),
                _ => (widened_tolerance(nodes, paragraph)?, parameters.our_stretch),
            };
            match recipe.loosest.map(|ratio| (100.0 * ratio.powi(3)) as i64) {
                Some(limit) if limit <= tolerance => (hyphenating.min(limit), limit, 0),
                _ => (hyphenating, tolerance, stretch),
            }
        }
        Manner::Classic => {
            let (width, stretch) = (parameters.hsize * 3 / 4, parameters.hsize / 20);
            nodes.set_glue(tail, Glue { width, stretch, shrink: width, ..Glue::default() })?;
            (parameters.pretolerance, parameters.tolerance, parameters.our_stretch)
        }
    };
    let mut fields = parameters.fields();
    fields.extend([
        ("leftskip", nodes.wrap(left.head())?.into_value()),
        ("rightskip", nodes.wrap(right.head())?.into_value()),
    ]);
    let numbers = [("pretolerance", pretolerance), ("tolerance", tolerance), ("emergencystretch", stretch)];
    fields.extend(numbers.into_iter().chain([("tracingparagraphs", 0)]).map(|(name, it)| (name, it.into_value())));
    let task = Task {
        text: copy,
        hsize: parameters.hsize,
        shape: &parameters.shape,
        line_width: &|line| parameters.line_width(line),
        adjust_spacing: parameters.adjust_spacing(),
        broken_penalty: paragraph.style.broken,
        fields,
        mode: parameters.mode,
        is_natural: recipe.manner == Manner::Natural,
        length,
    };
    collect(engine, engine.dialect.break_lines(task)?, recipe.tracking)
}

/// The tolerance that admits about what our emergency stretch would. TeX's emergency pass finds loose lines
/// nearly perfect, and so neither spreads the looseness evenly nor hyphenates to lessen it; it is the last resort.
fn widened_tolerance(nodes: &Nodes, paragraph: &Paragraph) -> Result<i64> {
    let parameters = &paragraph.parameters;
    let lines = (paragraph.width(nodes)? as f64 / parameters.measure() as f64).max(1.0);
    let stretch = paragraph.stretch(nodes)? as f64 / lines + parameters.margin_stretch() as f64;
    let factor = 1.0 + parameters.our_stretch.max(0) as f64 / stretch.max(1.0);
    Ok(((parameters.tolerance as f64 * factor.powi(3)) as i64).min(9999).max(parameters.tolerance))
}

fn collect(engine: &Engine, made: Lines, tracking: Tracking) -> Result<Broken> {
    let nodes = &engine.nodes;
    let Lines { list, count, demerits, best_lines, is_sketch, is_complete } = made;
    nodes.set_prev(list.head(), None)?;
    nodes.slide(list.head())?;
    let mut lines = lines::boxes(nodes, list.head())?;
    let mut breaks = Vec::new();
    for &line in lines.split_last().map_or(&[][..], |(_, others)| others) {
        breaks.extend(engine.dialect.break_number(line)?);
    }
    // Lines that came out of a `\vadjust` are not the paragraph's, and spoil the count.
    if count != lines.len() || breaks.len() + 1 != lines.len() {
        lines.clear();
    }
    Ok(Broken { list, lines, breaks, tracking, demerits, cost: 0.0, loosest: 0.0, best_lines, is_sketch, is_complete })
}
