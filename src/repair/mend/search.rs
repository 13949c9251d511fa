//! The search for lines without the flaws of TeX's own.

use crate::engine::Engine;
use crate::engine::job::hooks::Score;
use crate::engine::nodes::{Node, lines};
use crate::engine::page::margins;
use crate::engine::paragraph::breaker::{self, ANY_LENGTH, Broken, Manner, Recipe};
use crate::engine::paragraph::{Paragraph, Rebroken, variant};
use crate::error::Result;
use crate::layout::rules::fault::Fault;
use crate::layout::rules::flaws::{self, Setting};
use crate::layout::rules::lines::{Tracking, price_of_tracking};
use crate::layout::rules::looks::{self, LOOSEST, STUB};
use crate::layout::rules::marks::{self, Mark};
use crate::layout::rules::prices::PRICES;
use crate::repair::limits::Limits;
use crate::repair::trials::{Objection, Trials};

/// What is known of one set of a paragraph's lines. Their spacing is priced only if they have a flaw or replace one.
#[derive(Default)]
pub struct Assessed {
    pub setting: Setting,
    marks: Vec<Mark>,
    loosest: f64,
    /// The part of the measure that the last fills.
    end: f64,
}

impl Assessed {
    pub fn of(engine: &Engine, paragraph: &Paragraph, boxes: &[Node], tracking: Tracking) -> Result<Self> {
        Self::new(engine, paragraph, boxes, tracking, false)
    }

    /// The same, with a price in any case.
    pub fn priced(engine: &Engine, paragraph: &Paragraph, boxes: &[Node], tracking: Tracking) -> Result<Self> {
        Self::new(engine, paragraph, boxes, tracking, true)
    }

    fn new(
        engine: &Engine,
        paragraph: &Paragraph,
        boxes: &[Node],
        tracking: Tracking,
        is_priced: bool,
    ) -> Result<Self> {
        let (nodes, parameters) = (&engine.nodes, &paragraph.parameters);
        let marks = paragraph.marks(nodes, boxes)?;
        let flaws = paragraph.flaws(engine, boxes, &marks, 0)?;
        let (Some(&last), true) = (boxes.last(), is_priced || !flaws.is_empty()) else {
            return Ok(Self { marks, ..Self::default() });
        };
        let looks = paragraph.looks(nodes, boxes)?;
        let width = lines::natural_width(nodes, last)? - parameters.left_skip.width - parameters.right_skip.width;
        let setting = Setting { cost: looks.price + price_of_tracking(tracking), flaws };
        Ok(Self { setting, marks, loosest: looks.loosest, end: width as f64 / parameters.measure() as f64 })
    }
}

pub struct Search<'a> {
    pub engine: &'a Engine,
    pub paragraph: &'a Paragraph,
    pub limits: &'a Limits,
    /// TeX's own lines, and what is known of them.
    pub boxes: &'a [Node],
    pub old: &'a Assessed,
}

impl Search<'_> {
    /// The cheapest mend, or the first that leaves no flaw. Smaller amounts of letter-spacing are tried first.
    pub fn best(&self) -> Result<Option<Rebroken>> {
        let Self { engine, paragraph, old, .. } = *self;
        let lines = match paragraph.wishes.lines {
            None => ANY_LENGTH,
            Some(0) => paragraph.lines,
            Some(step) => {
                return self.at_length(paragraph.lines.saturating_add_signed(step), step.signum() as Tracking);
            }
        };
        let critic = &|new: &[Mark]| Ok(self.objection(new));
        let trials = Trials { engine, paragraph, old: 0.0, brief_end: None, critic: Some(critic) };
        let (avoid, loosest) = (&breaker::protected(engine, paragraph)?, Some(LOOSEST.max(old.loosest)));
        // For the sake of loose lines alone, TeX has found the best that there is without letter-spacing.
        let is_only_loose = old.setting.count(&[Fault::LooseLine]) == old.setting.flaws.len();
        let amounts =
            || [0].into_iter().chain(paragraph.rules.amounts().flat_map(|it| [-it, it])).skip(is_only_loose.into());

        let mut best = None::<(f64, Rebroken)>;
        for end in self.ends() {
            for tracking in amounts() {
                let recipe = Recipe { tracking, avoid, loosest, end, ..Recipe::new(Manner::Best, lines) };
                let Some(broken) = trials.best(recipe)?.filter(|it| self.keeps_shape(it)) else { continue };
                let Assessed { mut setting, marks, .. } = Assessed::of(engine, paragraph, &broken.lines, tracking)?;
                if setting.flaws.is_empty() {
                    setting.cost = broken.cost;
                }
                let is_better = setting.mends(&old.setting)
                    && marks::worsening(&old.marks, &marks).0 == 0.0
                    && best.as_ref().is_none_or(|(price, _)| setting.price() < *price)
                    && !self.crowds_notes(&broken)?;
                if is_better && let Some(rebroken) = self.within_limits(&broken, setting.cost)? {
                    if setting.flaws.is_empty() {
                        return Ok(Some(rebroken));
                    }
                    best = Some((setting.price(), rebroken));
                }
            }
        }
        Ok(best.map(|(_, rebroken)| rebroken))
    }

    /// The cheapest way to set it in so many `lines`, with letter-spacing of this `sign`, that adds no forbidden mark.
    fn at_length(&self, lines: u32, sign: Tracking) -> Result<Option<Rebroken>> {
        let Self { engine, paragraph, limits, old, .. } = *self;
        let critic = &|new: &[Mark]| Ok(self.objection(new));
        let (brief_end, end) = (limits.brief_end(paragraph), paragraph.least_part().max(STUB));
        let brief_end = brief_end.filter(|_| paragraph.least_end == 0);
        let trials = Trials { engine, paragraph, old: old.setting.cost, brief_end, critic: Some(critic) };
        let avoid = &breaker::protected(engine, paragraph)?;
        let loosest = limits.loosest(paragraph).map(|limit| limit.max(old.loosest));
        let forbidden = |marks: &[Mark]| marks.iter().filter(|mark| mark.is_forbidden).count();

        let mut best = None::<(f64, Rebroken)>;
        for tracking in [0].into_iter().chain(paragraph.rules.amounts().map(|it| sign * it)).filter(|_| lines > 0) {
            let recipe = Recipe { tracking, avoid, loosest, end, ..Recipe::new(Manner::Best, lines) };
            let Some(broken) = trials.best(recipe)?.filter(|it| self.keeps_shape(it)) else { continue };
            if best.as_ref().is_none_or(|(cost, _)| broken.cost < *cost)
                && forbidden(&paragraph.marks(&engine.nodes, &broken.lines)?) <= forbidden(&old.marks)
                && let Some(rebroken) = self.within_limits(&broken, broken.cost)?
            {
                best = Some((broken.cost, rebroken));
            }
        }
        Ok(best.map(|(_, rebroken)| rebroken))
    }

    /// What the releases that had only `minlastline` made of a stub. Pages that they have frozen need those lines.
    pub fn as_earlier_releases(&self) -> Result<Option<Rebroken>> {
        let Self { engine, paragraph, old, .. } = *self;
        if old.setting.count(&[Fault::Stub]) == 0 || paragraph.exemption.is_some() {
            return Ok(None);
        }
        let (avoid, end) = (&breaker::protected(engine, paragraph)?, paragraph.least_part());
        for lines in [paragraph.lines, paragraph.lines - 1] {
            let recipe = Recipe { avoid, loosest: Some(LOOSEST), end, ..Recipe::new(Manner::Best, lines) };
            let Some(broken) = breaker::attempt(engine, paragraph, recipe)? else { continue };
            let is_stub = lines > 1 && paragraph.looks(&engine.nodes, &broken.lines)?.has_stub;
            let is_unseen =
                broken.loosest <= LOOSEST && looks::change(old.setting.cost, broken.cost) < PRICES.lines.unseen;
            if !is_stub
                && is_unseen
                && self.keeps_shape(&broken)
                && let Some(rebroken) = self.within_limits(&broken, broken.cost)?
            {
                return Ok(Some(rebroken));
            }
        }
        Ok(None)
    }

    /// New marks cost what they do in any variant, and those that a key forbids what it is worth to remove them.
    fn objection(&self, new: &[Mark]) -> Objection {
        let (price, worst) = marks::worsening(&self.old.marks, new);
        let forbidden = new.iter().filter(|mark| mark.is_forbidden);
        let worth: f64 = forbidden.clone().filter_map(|mark| mark.kind).map(flaws::worth_of_mark).sum();
        Objection { price: price + worth, culprits: forbidden.chain(worst).filter_map(Mark::culprits).collect() }
    }

    /// The least last lines to ask for, in turn. One that is short already may stay so, if there is more to mend.
    fn ends(&self) -> impl Iterator<Item = f64> {
        let Assessed { setting, end, .. } = self.old;
        let usual = if self.paragraph.least_end > 0 { self.paragraph.least_part() } else { STUB };
        let stubs = setting.count(&[Fault::Stub]);
        let short = (*end < usual && stubs < setting.flaws.len()).then_some(0.9 * end);
        (*end >= usual || stubs > 0).then_some(usual).into_iter().chain(short)
    }

    /// Whether these lines would bring the notes that hang beside the paragraph nearer to one another than they can be.
    fn crowds_notes(&self, broken: &Broken) -> Result<bool> {
        let leading = self.paragraph.style.leading.baseline.width;
        let crowding = |boxes| margins::crowding_beside(&self.engine.nodes, boxes, leading);
        let new = crowding(&broken.lines)?;
        Ok(new > 0 && new > crowding(self.boxes)?)
    }

    /// Macros count on a paragraph's filling its shape.
    fn keeps_shape(&self, broken: &Broken) -> bool {
        let lines = broken.lines.len() as u32;
        lines == self.paragraph.lines || lines.min(self.paragraph.lines) >= self.paragraph.parameters.shaped_lines()
    }

    /// These lines, whose spacing has this `cost`, unless `max-cost` or the author's cost function rules them out.
    fn within_limits(&self, broken: &Broken, cost: f64) -> Result<Option<Rebroken>> {
        let Self { engine, paragraph, limits, old, .. } = *self;
        let score = Score { demerits: broken.demerits, lines: broken.lines.len() as u32 };
        let published = variant::published_cost(engine, paragraph, limits.hook.as_ref(), score, broken.lines[0])?;
        let (breaks, tracking, price) = (broken.breaks.clone(), broken.tracking, looks::change(old.setting.cost, cost));
        let is_allowed = published.is_finite() && !limits.is_too_dear(paragraph, published);
        Ok(is_allowed.then_some(Rebroken { breaks, tracking, published, price }))
    }
}
