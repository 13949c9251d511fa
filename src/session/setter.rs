//! Makes the variants that a search asks for, and vouches for those it chooses.

use super::Session;
use crate::engine::breaker::{self, Manner, Recipe};
use crate::engine::hooks::PARAGRAPH_COST;
use crate::engine::lines::{self, Fit, Print};
use crate::engine::nodes::{Kind, Node, subtype};
use crate::engine::page::{Galley, Home};
use crate::engine::paragraph::{Exemption, Paragraph, SPARE};
use crate::engine::read::Piece;
use crate::engine::setting::Setting;
use crate::error::{Error, Result};
use crate::layout::best::Typesetter;
use crate::layout::cost::{self, Bulk};
use crate::layout::galley::{Block, Choice, Stage, Variant};
use crate::layout::item::{INFINITE, Item, Outline, Sp};
use crate::layout::roles;
use crate::plan::Rebroken;
use crate::settings::NO_LIMIT;
use mlua::Function;
use std::collections::{BTreeMap, HashMap};

/// The changes of length that are tried.
pub const STEPS: [i32; 4] = [1, -1, 2, -2];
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
    cost: f64,
    may_shorten: bool,
    /// A display's short skip was chosen for a last line no wider than this.
    widest_end: Option<Sp>,
}

pub struct Made {
    pub setting: Setting,
    /// Its cost on the scale of `max-cost`.
    pub published: f64,
    pub price: f64,
    avoid: Vec<u32>,
}

pub struct Setter<'a> {
    session: &'a Session,
    manner: Manner,
    hook: Option<Function>,
    pub candidates: BTreeMap<usize, Candidate<'a>>,
    pub made: HashMap<Choice, Made>,
    /// Whether `max-cost` counts.
    pub is_limited: bool,
    /// Whether `max-cost` has ruled a variant out.
    pub has_refused: bool,
}

impl<'a> Setter<'a> {
    pub fn new(session: &'a Session, manner: Manner) -> Result<Self> {
        let hook = session.engine.hook(PARAGRAPH_COST)?;
        let (candidates, made) = Default::default();
        Ok(Self { session, manner, hook, candidates, made, is_limited: true, has_refused: false })
    }

    pub fn has_hook(&self) -> bool {
        self.hook.is_some()
    }

    /// Finds the blocks whose paragraphs are `wanted` and may be re-broken.
    pub fn survey(&mut self, galley: &Galley, blocks: &[Block], wanted: impl Fn(&Paragraph) -> bool) -> Result<()> {
        let (items, pieces) = (&galley.reading.items, &galley.reading.pieces);
        let last_anchor = items.iter().rposition(|item| *item == Item::Anchor);
        let mut end = 0;
        for (index, block) in blocks.iter().enumerate() {
            let start = end;
            end += block.items().len();
            let Some(first) = block.items()[0].line() else { continue };
            let Some(paragraph) = self.session.store.get(first.paragraph).filter(|it| wanted(it)) else { continue };
            let last = start + block.items().iter().rposition(|item| item.line().is_some()).unwrap_or(0);
            let is_whole = block.variants[0].lines().map(|line| line.number).eq(first.number..=first.of);
            // Titles are short and tied to their text; contents entries allow no page break.
            let is_title = first.of <= 3 && !paragraph.before_display && roles::is_tied(items, last) == Some(true);
            // The glue that depends on a box's last depth is out of reach.
            let ends_box = matches!(galley.home, Home::Box(..))
                && !items[end..].iter().any(|it| matches!(it, Item::Slug(slug) if slug.role.sets_prev_depth()));
            if !is_whole || is_title || ends_box || paragraph.style.interline.plain >= INFINITE {
                continue;
            }
            let mut candidate = self.candidate(paragraph, block.items(), &pieces[start..end])?;
            // Margin notes were spaced for the lines between them.
            candidate.may_shorten = last_anchor.is_none_or(|anchor| anchor < start);
            if paragraph.before_display && !self.has_full_skip(&pieces[end..])? {
                candidate.widest_end =
                    pieces[last].node.map(|it| lines::natural_width(&self.session.engine.nodes, it)).transpose()?;
            }
            self.candidates.insert(index, candidate);
        }
        Ok(())
    }

    fn candidate(&self, paragraph: &'a Paragraph, items: &[Item], pieces: &[Piece]) -> Result<Candidate<'a>> {
        let boxes: Vec<Node> =
            items.iter().zip(pieces).filter_map(|(item, piece)| item.line().and(piece.node)).collect();
        let fits = boxes.iter().map(|&line| Fit::of(&self.session.engine.nodes, line));
        let cost = fits.map(|fit| Ok(cost::line(fit?.ratio()))).sum::<Result<f64>>()?;
        let (outlines, migrants) = paragraph.style.take_apart(items);
        let skip = paragraph.lines - boxes.len() as u32;
        Ok(Candidate { paragraph, skip, boxes, outlines, migrants, cost, may_shorten: true, widest_end: None })
    }

    fn has_full_skip(&self, following: &[Piece]) -> Result<bool> {
        let nodes = &self.session.engine.nodes;
        for node in following.iter().filter_map(|piece| piece.node) {
            if nodes.kind(node)? == Kind::Glue {
                return Ok(nodes.subtype(node)? == subtype::ABOVE_DISPLAY_SKIP);
            }
        }
        Ok(false)
    }

    /// Gives each candidate's block the variants that seem possible, with estimated costs.
    pub fn guess(&self, blocks: &mut [Block], steps: &[i32]) -> Result<()> {
        for (&index, candidate) in &self.candidates {
            let (bulk, loosest) = self.bulk(candidate)?;
            for &step in steps.iter().filter(|&&step| candidate.allows(step)) {
                let lines = candidate.outlines.len() as u32;
                let estimate = match self.manner {
                    Manner::Classic => Some(0.0),
                    _ => bulk.estimate(lines.saturating_add_signed(step), loosest),
                };
                // Nothing can be guessed of a user's cost function.
                let price =
                    |estimate| if self.has_hook() { f64::MIN_POSITIVE } else { cost::change(candidate.cost, estimate) };
                if let Some(estimate) = estimate {
                    blocks[index].add(candidate.guess(step, price(estimate)));
                }
            }
        }
        Ok(())
    }

    /// The bulk of a candidate's lines, and the highest glue ratio that TeX would accept for them.
    fn bulk(&self, candidate: &Candidate) -> Result<(Bulk, f64)> {
        let (nodes, parameters) = (&self.session.engine.nodes, &candidate.paragraph.parameters);
        let head = breaker::text(candidate.paragraph)?;
        let (measure, lines) = (parameters.measure() as f64, candidate.outlines.len() as f64);
        let mut width = if candidate.skip > 0 { 0.0 } else { nodes.natural_width(head)? as f64 };
        // Forced breaks and shapes leave lines short, and then only the last line's width tells anything.
        let by_lines =
            (lines - 1.0) * measure + lines::natural_width(nodes, candidate.boxes[candidate.boxes.len() - 1])? as f64;
        if candidate.skip > 0 || (by_lines - width) > 0.08 * lines * measure {
            width = by_lines - (parameters.left_skip.width + parameters.right_skip.width) as f64;
        }
        // One line tells well enough how much a stretch of this text can give.
        let first = nodes.list(candidate.boxes[0])?.unwrap_or(head);
        let part = width / (nodes.natural_width(first)? as f64).max(1.0);
        let margins = (parameters.trial_margin(parameters.left_skip).stretch
            + parameters.trial_margin(parameters.right_skip).stretch) as f64;
        let stretch = part * lines::give(nodes, first, lines::STRETCHING)? as f64 + lines * margins;
        let shrink = part * lines::give(nodes, first, lines::SHRINKING)? as f64;
        let expansion = if parameters.adjust_spacing() > 0 { EXPANSION } else { 0.0 };
        let loosest = parameters.loosest() * (1.0 + (lines + 1.0) * parameters.our_stretch as f64 / stretch.max(1.0));
        Ok((Bulk { width, stretch, shrink, expansion, measure }, loosest))
    }

    /// Breaks a candidate into `lines` lines, unless that is impossible or too dear.
    pub fn make(&mut self, choice: Choice, lines: u32, avoid: Vec<u32>) -> Result<Option<Variant>> {
        let engine = &self.session.engine;
        let Some(candidate) = self.candidates.get(&choice.block) else { return Ok(None) };
        self.session.sabotage.at("break")?;
        let keep = if candidate.skip == 0 { &[] } else { self.breaks(choice.block)? };
        let Some(keep) = keep.get(..candidate.skip as usize) else { return Ok(None) };
        let recipe = Recipe { manner: self.manner, lines, keep, avoid: &avoid };
        let Some(broken) = breaker::attempt(engine, candidate.paragraph, recipe)? else { return Ok(None) };
        let setting = Setting::new(engine, candidate.paragraph, broken, keep.len())?;

        let published = self.published(candidate.paragraph, &setting)?;
        let price = match (&self.hook, self.manner) {
            (None, Manner::Best) => cost::change(candidate.cost, setting.cost),
            _ => cost::from_published(published),
        };
        let limit = candidate.paragraph.parameters.max_cost;
        if self.is_limited && limit < NO_LIMIT && published > limit as f64 {
            self.has_refused = true;
            return Ok(None);
        }
        Ok(if published.is_finite() { self.keep(choice, Made { setting, published, price, avoid })? } else { None })
    }

    /// A setting's cost on the scale of `max-cost`.
    fn published(&self, paragraph: &Paragraph, setting: &Setting) -> Result<f64> {
        let engine = &self.session.engine;
        let Some(hook) = &self.hook else {
            return Ok(cost::published(setting.demerits as f64, setting.lines().into()));
        };
        let (natural, head) = (breaker::natural(engine, paragraph)?, engine.nodes.wrap(setting.list.head())?);
        engine.cost_by(hook, (setting.demerits, setting.lines(), natural.demerits, paragraph.natural_lines, head))
    }

    pub fn cost_of_lengthening(&self, paragraph: &Paragraph) -> Result<Option<f64>> {
        let engine = &self.session.engine;
        let broken = breaker::attempt(engine, paragraph, Recipe::new(self.manner, paragraph.lines + 1))?;
        broken.map(|broken| self.published(paragraph, &Setting::new(engine, paragraph, broken, 0)?)).transpose()
    }

    /// Breaks a candidate where a plan says.
    pub fn repeat(&mut self, choice: Choice, breaks: &[u32], published: f64, price: f64) -> Result<Option<Variant>> {
        let engine = &self.session.engine;
        let candidate = self.candidates.get(&choice.block);
        let Some(&Candidate { paragraph, .. }) =
            candidate.filter(|it| it.allows(breaks.len() as i32 + 1 - it.paragraph.lines as i32))
        else {
            return Ok(None);
        };
        let Some(broken) = breaker::exact(engine, paragraph, breaks)? else { return Ok(None) };
        self.keep(
            choice,
            Made { setting: Setting::new(engine, paragraph, broken, 0)?, published, price, avoid: Vec::new() },
        )
    }

    fn keep(&mut self, choice: Choice, made: Made) -> Result<Option<Variant>> {
        if let (Some(widest), Some(last)) =
            (self.candidates[&choice.block].widest_end, made.setting.line(made.setting.lines()))
            && lines::natural_width(&self.session.engine.nodes, last)? > widest
        {
            return Ok(None);
        }
        let variant = Variant { items: made.setting.reading.items.clone(), cost: made.price, stage: Stage::Broken };
        self.made.insert(choice, made);
        Ok(Some(variant))
    }

    /// Hands over the settings that were made for these choices.
    pub fn take(&mut self, choices: &[Choice]) -> Vec<(Choice, Setting, Rebroken)> {
        let made = choices.iter().filter_map(|choice| self.made.remove_entry(choice));
        made.map(|(choice, Made { setting, published, price, .. })| {
            let rebroken = Rebroken { breaks: setting.breaks.clone(), published, price };
            (choice, setting, rebroken)
        })
        .collect()
    }

    /// The breakpoints of the lines that a candidate has now.
    fn breaks(&self, block: usize) -> Result<&'a [u32]> {
        let paragraph = self.candidates[&block].paragraph;
        match &paragraph.rebroken {
            Some(rebroken) => Ok(&rebroken.breaks),
            None => Ok(&breaker::natural(&self.session.engine, paragraph)?.breaks),
        }
    }

    /// Readies a variant for the page, if it is sure to hold all that the old lines do.
    fn vouch(&mut self, choice: Choice) -> Result<Option<Variant>> {
        let engine = &self.session.engine;
        let (Some(candidate), Some(made)) = (self.candidates.get(&choice.block), self.made.remove(&choice)) else {
            return Ok(None);
        };
        let paragraph = candidate.paragraph;
        if self.is_reproducible(candidate)? {
            self.session.sabotage.at("decorate")?;
            let made = Made { setting: made.setting.decorate(engine, paragraph)?, ..made };
            let variant = Variant { items: made.setting.reading.items.clone(), cost: made.price, stage: Stage::Ready };
            let (_, migrants) = paragraph.style.take_apart(&variant.items);
            let is_whole = variant.items.first().is_some_and(|item| item.line().is_some())
                && variant.lines().map(|line| line.number).eq(candidate.skip + 1..=made.setting.lines())
                && migrants.len() == candidate.migrants.len()
                && migrants.iter().zip(&candidate.migrants).all(|(new, old)| new.is_twin(old));
            if is_whole {
                self.made.insert(choice, made);
                return Ok(Some(variant));
            }
        }
        self.candidates.remove(&choice.block);
        self.session.notices.exempt(engine, Exemption::Altered, &paragraph.source)?;
        Ok(None)
    }

    /// Whether the saved text and parameters give the very lines that are on the page.
    /// If they do not, something has changed the paragraph since we saved it.
    fn is_reproducible(&self, candidate: &Candidate) -> Result<bool> {
        let (engine, paragraph) = (&self.session.engine, candidate.paragraph);
        if paragraph.rebroken.is_some() {
            return Ok(true);
        }
        let prints = &breaker::natural(engine, paragraph)?.prints;
        if prints.len() != paragraph.lines as usize {
            return Ok(false);
        }
        for (index, &line) in (candidate.skip as usize..).zip(&candidate.boxes) {
            let (old, new) = (Print::of(&engine.nodes, line)?, prints[index]);
            let is_fitted = paragraph.parameters.last_line_fit > 0 && index + 1 == prints.len();
            if old != new && !(is_fitted && old.glyphs == new.glyphs) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Typesetter for Setter<'_> {
    type Error = Error;

    fn advance(&mut self, choice: Choice, variant: &Variant) -> Result<Option<Variant>> {
        match variant.stage {
            Stage::Guessed => self.make(choice, variant.length(), Vec::new()),
            _ => self.vouch(choice),
        }
    }

    fn dehyphenate(&mut self, choice: Choice, line: u32, new: Choice) -> Result<Option<Variant>> {
        let (breaks, mut avoid) = match self.made.get(&choice) {
            Some(made) => (made.setting.breaks.as_slice(), made.avoid.clone()),
            None if self.candidates.contains_key(&choice.block) => (self.breaks(choice.block)?, Vec::new()),
            None => return Ok(None),
        };
        // Forbidding one hyphen often brings out the next one in the word.
        let (Some(&hyphen), ..4) = (breaks.get(line as usize - 1), avoid.len()) else { return Ok(None) };
        avoid.push(hyphen);
        self.make(new, breaks.len() as u32 + 1, avoid)
    }
}

impl Candidate<'_> {
    pub fn allows(&self, step: i32) -> bool {
        let paragraph = self.paragraph;
        let (lines, least) = (paragraph.lines.saturating_add_signed(step), paragraph.parameters.shaped_lines());
        step == 0
            || (lines > self.skip
 // The break above a remainder is past, and must stay as it was judged.
 && (self.skip == 0 || lines.min(paragraph.lines) - self.skip >= paragraph.style.guard().after.into())
                && lines <= paragraph.natural_lines + SPARE
                && lines.min(paragraph.lines) >= least
                && (step > 0 || self.may_shorten)
 // A line of verse must not turn over.
 && (paragraph.natural_lines > 1 || !paragraph.parameters.is_displayed()))
    }

    /// The paragraph with lines added or taken away before its last, and no hyphens.
    pub fn guess(&self, step: i32, cost: f64) -> Variant {
        let mut outlines: Vec<Outline> =
            self.outlines.iter().map(|&Outline(h, d, _, after)| Outline(h, d, false, after)).collect();
        let lowest = outlines.iter().copied().min_by_key(|outline| outline.0 + outline.1).unwrap_or_default();
        for _ in 0..step {
            outlines.insert(outlines.len() - 1, Outline(lowest.0, lowest.1, false, 0));
        }
        for _ in step..0 {
            let gone = outlines.remove(outlines.len() - 2);
            let last = outlines.len() - 1;
            outlines[last].3 += gone.3;
        }
        let items = self.paragraph.style.set(self.paragraph.id, self.skip, &outlines, &self.migrants);
        Variant { items, cost, stage: Stage::Guessed }
    }
}

/// A failure that a test has asked for, at one step of every repair.
#[derive(Default)]
pub struct Sabotage(Option<(String, bool)>);

impl Sabotage {
    pub fn at(&self, step: &str) -> Result<()> {
        match &self.0 {
            Some((at, true)) if at == step => panic!("sabotage at {step}"),
            Some((at, false)) if at == step => Err(Error::Check("sabotage")),
            _ => Ok(()),
        }
    }
}

impl Session {
    pub(super) fn sabotage(&mut self, (step, panics): (String, bool)) -> Result<()> {
        self.sabotage = Sabotage(Some((step, panics)));
        Ok(())
    }
}
