//! Which paragraphs of a galley may be re-broken, and what can be said of them without doing it.

use crate::engine::Engine;
use crate::engine::nodes::lines::{self, Print};
use crate::engine::nodes::{Kind, Node, subtype};
use crate::engine::page::Galley;
use crate::engine::paragraph::read::Piece;
use crate::engine::paragraph::store::Store;
use crate::engine::paragraph::variant::VariantNodes;
use crate::engine::paragraph::{Paragraph, SPARE, breaker};
use crate::error::Result;
use crate::layout::model::cargo::Cargo;
use crate::layout::model::galley::{Block, Readiness, Variant};
use crate::layout::model::item::{INFINITE, Item, Outline, Sp, Width};
use crate::layout::model::roles;
use crate::layout::model::style::Parts;
use crate::layout::rules::estimate::{Bulk, Luck};
use crate::layout::rules::fault::Fault;
use crate::layout::rules::flaws;
use crate::layout::rules::lines::price_of_tracking;
use crate::layout::rules::marks::Mark;
use once_cell::unsync::OnceCell;
use std::collections::BTreeMap;

/// What font expansion is taken to allow. Lua cannot read a font's real limits.
const EXPANSION: f64 = 0.02;

/// A paragraph on the page that may be re-broken.
pub struct Candidate<'a> {
    pub paragraph: &'a Paragraph,
    /// Its lines that are on earlier pages.
    pub skip: u32,
    pub boxes: Vec<Node>,
    pub outlines: Vec<Outline>,
    pub migrants: Vec<Item>,
    /// The nodes behind the migrants.
    carried: Vec<Piece>,
    cargo: OnceCell<Option<Cargo>>,
    marks: OnceCell<Vec<Mark>>,
    /// What its lines cost as they are.
    pub cost: f64,
    /// A display's short skip was chosen for a last line no wider than this.
    pub widest_end: Option<Sp>,
}

/// Finds the blocks whose paragraphs are `wanted` and may be re-broken.
pub fn survey<'a>(
    engine: &Engine,
    store: &'a Store,
    galley: &Galley,
    blocks: &[Block],
    wanted: impl Fn(&Paragraph) -> bool,
) -> Result<BTreeMap<usize, Candidate<'a>>> {
    let mut candidates = BTreeMap::new();
    let (items, pieces) = (&galley.reading.items, &galley.reading.pieces);
    let mut end = 0;
    for (index, block) in blocks.iter().enumerate() {
        let start = end;
        end += block.items().len();
        let Some(first) = block.items()[0].line() else { continue };
        let Some(paragraph) = store.get(first.paragraph).filter(|it| wanted(it)) else { continue };
        let last = start + block.items().iter().rposition(|item| item.line().is_some()).unwrap_or(0);
        let is_whole = block.variants[0].lines().map(|line| line.number).eq(first.number..=first.of);
        // Titles are short and tied to their text; contents entries allow no page break.
        let is_title = first.of <= 3 && !paragraph.before_display && roles::is_tied(items, last) == Some(true);
        let ends_box = galley.has_hidden_seam
            && !items[end..].iter().any(|it| matches!(it, Item::Slug(slug) if slug.role.sets_prev_depth()));
        if !is_whole || is_title || ends_box || paragraph.style.interline.plain >= INFINITE {
            continue;
        }
        let mut candidate = Candidate::new(engine, paragraph, block.items(), &pieces[start..end])?;
        if paragraph.before_display && !has_full_skip(engine, &pieces[end..])? {
            candidate.widest_end = Some(candidate.last_width());
        }
        candidates.insert(index, candidate);
    }
    Ok(candidates)
}

fn has_full_skip(engine: &Engine, following: &[Piece]) -> Result<bool> {
    let nodes = &engine.nodes;
    for node in following.iter().filter_map(|piece| piece.node) {
        if nodes.kind(node)? == Kind::Glue {
            return Ok(nodes.subtype(node)? == subtype::ABOVE_DISPLAY_SKIP);
        }
    }
    Ok(false)
}

impl<'a> Candidate<'a> {
    fn new(engine: &Engine, paragraph: &'a Paragraph, items: &[Item], pieces: &[Piece]) -> Result<Self> {
        let boxes: Vec<Node> =
            items.iter().zip(pieces).filter_map(|(item, piece)| item.line().and(piece.node)).collect();
        let cost = paragraph.looks(&engine.nodes, &boxes)?.price + price_of_tracking(paragraph.tracking());
        let Parts { outlines, migrants } = paragraph.style.take_apart(items);
        let skip = paragraph.lines - boxes.len() as u32;
        let starts = (1..).zip(items).filter(|(_, item)| item.line().is_some()).map(|(start, _)| start);
        let below = starts.zip(&outlines).flat_map(|(start, outline)| &pieces[start..][..outline.followers.into()]);
        let carried = below.copied().collect();
        let (cargo, marks) = Default::default();
        Ok(Self { paragraph, skip, boxes, outlines, migrants, carried, cargo, marks, cost, widest_end: None })
    }

    /// Those of the lines that it has now.
    pub fn marks(&self, engine: &Engine) -> Result<&[Mark]> {
        Ok(self.marks.get_or_try_init(|| self.paragraph.marks(&engine.nodes, &self.boxes))?)
    }

    /// Its `Paragraph::listed_marks`, if it had these lines.
    pub fn listed_marks(&self, engine: &Engine, variant: &VariantNodes) -> Result<Vec<(Fault, u32)>> {
        let (paragraph, skip) = (self.paragraph, self.skip);
        let boxes = Vec::from_iter((skip + 1..=variant.lines()).filter_map(|number| variant.line(number)));
        let new = paragraph.marks(&engine.nodes, &boxes)?;
        let mut listed = flaws::listed(&paragraph.flaws(engine, &boxes, &new, skip)?);
        for (kind, mark) in new.iter().filter(|mark| !mark.is_forbidden).filter_map(|mark| Some((mark.kind?, mark))) {
            let count = |marks: &[Mark]| marks.iter().filter(|it| it.kind == Some(kind)).count();
            let has_it = |marks: &[(Fault, u32)]| marks.iter().any(|it| it.0 == kind);
            if (count(&new) > count(self.marks(engine)?) || has_it(&paragraph.listed_marks)) && !has_it(&listed) {
                listed.push((kind, skip + 1 + mark.line() as u32));
            }
        }
        Ok(listed)
    }

    /// Lets go of the spacing that an output routine has put below this line, where it joined two columns.
    pub fn shed_seam(&mut self, engine: &Engine, number: u32) -> Result<()> {
        let Some(index) = number.checked_sub(self.skip + 1).map(|index| index as usize) else { return Ok(()) };
        if index + 1 >= self.outlines.len() {
            return Ok(());
        }
        let start: usize = self.outlines[..index].iter().map(|outline| usize::from(outline.followers)).sum();
        for at in (start..start + usize::from(self.outlines[index].followers)).rev() {
            let is_spacing = match (&self.migrants[at], self.carried[at].node) {
                (Item::Slug(slug), Some(node)) => {
                    slug.height + slug.depth == 0 && engine.nodes.kind(node)? == Kind::Rule
                }
                (item, _) => item.is_discardable(),
            };
            if is_spacing {
                self.migrants.remove(at);
                self.carried.remove(at);
                self.outlines[index].followers -= 1;
            }
        }
        Ok(())
    }

    /// The breakpoints of the lines that it has now.
    pub fn breaks(&self, engine: &Engine) -> Result<&'a [u32]> {
        breaker::present_breaks(engine, self.paragraph)
    }

    /// What the lines of a returned paragraph carry, if that can be accounted for.
    fn cargo(&self, engine: &Engine, variant: &VariantNodes) -> Result<Option<&Cargo>> {
        let paragraph = self.paragraph;
        let cargo = self.cargo.get_or_try_init(|| -> Result<_> {
            let mut made = vec![Outline::default(); self.outlines.len()];
            if !paragraph.style.take_apart(&variant.reading.items).migrants.is_empty() {
                let Some(same) = breaker::exact(engine, paragraph, self.breaks(engine)?, paragraph.tracking())? else {
                    return Ok(None);
                };
                let same = VariantNodes::new(engine, paragraph, same, self.skip as usize)?;
                made = paragraph.style.take_apart(&same.reading.items).outlines;
            }
            Ok(Cargo::new(&made, &self.outlines, &self.migrants, paragraph.anchors.contains(&paragraph.lines)))
        })?;
        Ok(cargo.as_ref())
    }

    /// The items that a variant would put on the page, if it can go there.
    pub fn preview(&self, engine: &Engine, variant: &VariantNodes) -> Result<Option<Vec<Item>>> {
        let (paragraph, items) = (self.paragraph, &variant.reading.items);
        if !paragraph.is_returned {
            return Ok(Some(items.clone()));
        }
        let outlines =
            self.cargo(engine, variant)?.and_then(|cargo| cargo.onto(&paragraph.style.take_apart(items).outlines));
        Ok(outlines.map(|outlines| paragraph.style.set(paragraph.id, self.skip, &outlines, &self.migrants)))
    }

    /// Gives a variant what the old lines carry, if it can take that.
    pub fn load(&self, engine: &Engine, variant: VariantNodes) -> Result<Option<VariantNodes>> {
        if !self.paragraph.is_returned {
            return Ok(Some(variant));
        }
        match self.cargo(engine, &variant)? {
            Some(cargo) => variant.load(
                engine,
                self.paragraph,
                cargo,
                self.migrants.iter().cloned().zip(self.carried.iter().copied()),
            ),
            None => Ok(None),
        }
    }

    /// The natural width of its last line.
    pub fn last_width(&self) -> Sp {
        self.outlines.last().and_then(|last| last.width.get()).unwrap_or(0)
    }

    pub fn bulk(&self, engine: &Engine, luck: Luck) -> Result<Bulk> {
        let (nodes, parameters) = (&engine.nodes, &self.paragraph.parameters);
        let (measure, lines) = (parameters.measure() as f64, self.outlines.len() as f64);
        let mut width = if self.skip > 0 { 0.0 } else { self.paragraph.width(nodes)? as f64 };
        let last_width = self.last_width();
        // Forced breaks and shapes leave lines short, and then only the last line's width tells anything.
        let by_lines = (lines - 1.0) * measure + last_width as f64;
        if self.skip > 0 || (by_lines - width) > 0.08 * lines * measure {
            width = by_lines - (parameters.left_skip.width + parameters.right_skip.width) as f64;
        }
        // The first line is quick to measure, and as a rule tells how much a stretch of this text can give.
        let first = if luck == Luck::Usual { nodes.list(self.boxes[0])? } else { None };
        let (sample, sample_width) = match first {
            Some(first) if self.boxes.len() == 1 => (first, last_width),
            Some(first) => (first, nodes.natural_width(first)?),
            None => (self.paragraph.head()?, self.paragraph.width(nodes)?),
        };
        let (part, give) =
            (width / (sample_width as f64).max(1.0), |sign| lines::give(nodes, sample, sample_width, sign));
        let stretch = if first.is_some() { give(lines::STRETCHING)? } else { self.paragraph.stretch(nodes)? };
        let stretch = part * stretch as f64 + lines * parameters.margin_stretch() as f64;
        let shrink = part * give(lines::SHRINKING)? as f64;
        let expansion = if parameters.adjust_spacing() > 0 { EXPANSION } else { 0.0 };
        let loosest = parameters.loosest() * (1.0 + (lines + 1.0) * parameters.our_stretch as f64 / stretch.max(1.0));
        let leading = self.paragraph.style.leading.baseline.width as f64;
        Ok(Bulk { width, stretch, shrink, expansion, measure, leading, loosest })
    }

    /// Whether the saved text and parameters give the very lines that are on the page.
    /// If they do not, something has changed the paragraph since we saved it.
    pub fn is_reproducible(&self, engine: &Engine) -> Result<bool> {
        let paragraph = self.paragraph;
        if paragraph.rebroken.is_some() {
            return Ok(true);
        }
        let natural = breaker::natural(engine, paragraph)?;
        if self.has_prints(engine, &natural.prints)? {
            return Ok(true);
        }
        // A package may set the glue of finished lines anew, as jlreq does. It will do the same to a variant's.
        let Some(same) = breaker::exact(engine, paragraph, &natural.breaks, 0)? else { return Ok(false) };
        let same = VariantNodes::new(engine, paragraph, same, 0)?.decorate(engine, paragraph)?;
        let lines = (1..=same.lines()).filter_map(|number| same.line(number));
        self.has_prints(engine, &lines.map(|line| Print::of(&engine.nodes, line)).collect::<Result<Vec<_>>>()?)
    }

    fn has_prints(&self, engine: &Engine, prints: &[Print]) -> Result<bool> {
        let paragraph = self.paragraph;
        if prints.len() != paragraph.lines as usize {
            return Ok(false);
        }
        for (index, &line) in (self.skip as usize..).zip(&self.boxes) {
            let (old, new) = (Print::of(&engine.nodes, line)?, prints[index]);
            let is_fitted = paragraph.parameters.last_line_fit > 0 && index + 1 == prints.len();
            if old != new && !(is_fitted && old.glyphs == new.glyphs) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether these items have all of a variant's `lines`, and all that migrated out of the old ones, in order.
    pub fn is_whole_in(&self, items: &[Item], lines: u32) -> bool {
        let migrants = self.paragraph.style.take_apart(items).migrants;
        items.first().is_some_and(|item| item.line().is_some())
            && items.iter().filter_map(Item::line).map(|line| line.number).eq(self.skip + 1..=lines)
            && migrants.len() == self.migrants.len()
            && migrants.iter().zip(&self.migrants).all(|(new, old)| new.is_twin(old))
    }

    /// Whether its length may change by this many lines.
    pub fn allows(&self, step: i32) -> bool {
        let paragraph = self.paragraph;
        let lines = paragraph.lines.saturating_add_signed(step);
        let fewer = lines.min(paragraph.lines);
        // The break above a remainder is past, and must stay as it was judged.
        let least_remainder = if self.skip == 0 { 1 } else { u32::from(paragraph.style.guard().after).max(1) };
        let keeps_break = fewer >= self.skip + least_remainder;
        let keeps_shape = fewer >= paragraph.parameters.shaped_lines();
        let is_verse = paragraph.natural_lines == 1 && paragraph.parameters.is_displayed();
        let is_free = paragraph.wishes.lines.is_none();
        step == 0 || (is_free && keeps_break && keeps_shape && !is_verse && lines <= paragraph.natural_lines + SPARE)
    }

    /// The paragraph with lines added or taken away before its last, and no hyphens.
    pub fn guess(&self, step: i32, cost: f64) -> Variant {
        let mut outlines: Vec<Outline> = self
            .outlines
            .iter()
            .map(|&outline| Outline { hyphen: false, width: Width::default(), ..outline })
            .collect();
        let lowest = outlines.iter().copied().min_by_key(|outline| outline.height + outline.depth).unwrap_or_default();
        for _ in 0..step {
            outlines.insert(outlines.len() - 1, Outline { followers: 0, ..lowest });
        }
        for _ in step..0 {
            let gone = outlines.remove(outlines.len() - 2);
            let last = outlines.len() - 1;
            outlines[last].followers += gone.followers;
        }
        let items = self.paragraph.style.set(self.paragraph.id, self.skip, &outlines, &self.migrants);
        Variant { items, cost, readiness: Readiness::Guessed }
    }
}
