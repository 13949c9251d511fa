//! The break that a repair is measured against, and how TeX is led from there to another.
//!
//! A column passes two stages. `OwnBreak` is what TeX would do. From it comes exactly one `Baseline`: the frame to
//! fill, the rules for this column, and the ending to beat, which need not be TeX's. Only a baseline has a judge and
//! steers.

use super::aim::Repair;
use crate::layout::fast::unchanged;
use crate::layout::model::builder::{AWFUL, Frame};
use crate::layout::model::galley::{self, Block, Position, compose};
use crate::layout::model::item::{INFINITE, Item, POINT, Placed, Role, Slug, Sp};
use crate::layout::model::room::takes_line;
use crate::layout::rules::chapter::PlannedEnding;
use crate::layout::rules::ending::Ending;
use crate::layout::rules::fault::{Fault, Faults};
use crate::layout::rules::judge::Judge;
use crate::layout::rules::prices::PRICES;
use crate::layout::rules::{PageHyphens, Rules, room};
use crate::layout::search::page::Page;

#[derive(Clone)]
pub struct OwnBreak {
    ending: Ending,
    frame: Frame,
    rules: Rules,
    /// Where the page builder breaks the galley as it stands, be that at a call.
    fires_at: Position,
}

impl OwnBreak {
    /// There is one if the galley is long enough to make the page builder fire.
    pub fn new(blocks: &[Block], frame: Frame, rules: Rules) -> Option<Self> {
        let ending = unchanged::natural(&Page::new(blocks, frame, rules))?;
        Some(Self { fires_at: ending.position, ending, frame, rules })
    }

    /// The break that TeX takes if it is made to fire where the galley stops.
    pub fn cut_short(blocks: &[Block], frame: Frame, rules: Rules) -> Option<Self> {
        let too_much = Block::new(vec![Item::Kern { width: frame.goal, breaks: false }, Item::Penalty(0)]);
        Self::new(&[blocks, &[too_much]].concat(), frame, rules)
    }

    /// The same break, with a heading stranded above it.
    #[must_use]
    pub fn stranding(mut self) -> Self {
        self.ending.faults = self.ending.faults.with(Fault::StrandedHeading, true);
        self
    }

    /// The break as it would be if the calls for floats and margin notes came to nothing, if that ends a page.
    pub fn past_calls(self, blocks: &[Block]) -> Option<Self> {
        let frame = Frame { skips_calls: true, ..self.frame };
        let ending = unchanged::natural(&Page::new(blocks, frame, self.rules)).filter(|it| !it.totals.is_forced())?;
        Some(Self { ending, frame, ..self })
    }

    /// The same if so many lines followed the heading with this id, which ends the galley, and that sends it over.
    pub fn above_heading(self, blocks: &[Block], id: u32, lines: u8) -> Option<Self> {
        let is_solid = |item: &Item| matches!(item, Item::Slug(slug) if slug.height > 0);
        let (position, last) = compose(blocks, &[]).filter(|(_, item)| is_solid(item)).last()?;
        if !matches!(last, Item::Slug(Slug { role: Role::Heading, .. })) && last.line()?.paragraph != id {
            return None;
        }
        // TeX fires at the first of a call's two penalties.
        let calls = Vec::from_iter(compose(blocks, &[]).map(|(_, item)| item).filter(|item| item.is_call()));
        let mut text = Vec::from_iter(calls.last().filter(|_| calls.len() % 2 == 1).map(|&call| call.clone()));
        // Most headings have half a line of space below them.
        let width = Sp::from(2 * lines + 1) * self.frame.line / 2;
        text.extend([Item::Penalty(INFINITE), Item::Kern { width, breaks: false }, Item::Penalty(0)]);
        let own = self.past_calls(&[blocks, &[Block::new(text)]].concat())?;
        (own.ending.position < position).then_some(own)
    }

    /// For a page that TeX would not end yet, but that is to end above the call at which it now fires.
    pub fn before_calls(self) -> Self {
        Self { frame: Frame { skips_calls: true, ..self.frame }, ..self }
    }

    pub fn ending(&self) -> &Ending {
        &self.ending
    }

    /// Its frame, made longer by so many lines.
    pub fn frame(&self, offset: i8) -> Frame {
        self.frame.longer_by(offset)
    }

    /// For a column that is to beat TeX's own break.
    pub fn baseline(&self) -> Baseline {
        let Self { ending, frame, rules, fires_at } = self.clone();
        Baseline { ending, frame, rules, fires_at, offset: 0, is_level: false }
    }

    /// For a column that must run long or short with the page that faces it, if its notes and floats allow that.
    pub fn facing(&self, blocks: &[Block], offset: i8) -> Baseline {
        let frame = self.frame(offset);
        match Page::new(blocks, frame, self.rules).fullest() {
            Some(ending) if !ending.has_inserts && ending.anchors == self.ending.anchors => {
                Baseline { ending, frame, offset, ..self.baseline() }
            }
            _ => self.baseline(),
        }
    }

    /// For a column that ends as a plan says. Unless it `absorbs` its slack, the paper's rule holds for it: no glue
    /// stretches by choice, and TeX would have made any fault that only the document's penalties have kept it from.
    pub fn planned(&self, blocks: &[Block], offset: i8, absorbs: bool, is_level: bool) -> Baseline {
        let rules = Rules { may_stretch: absorbs, ..self.rules };
        let mut baseline = Baseline { frame: self.frame(offset), rules, offset, is_level, ..self.baseline() };
        if !absorbs
            && let Some(avoided) = Page::new(blocks, self.frame, rules).fullest()
            && avoided.is_faulty()
            && avoided.totals.cost - avoided.totals.penalty < self.ending.totals.cost
        {
            baseline.ending = avoided;
        }
        baseline
    }
}

#[derive(Clone)]
pub struct Baseline {
    ending: Ending,
    frame: Frame,
    rules: Rules,
    fires_at: Position,
    /// Lines by which the frame is longer than TeX's.
    offset: i8,
    /// Whether the plan cuts the column short, to end level with the next.
    is_level: bool,
}

/// A break that TeX must be made to take, after a kern of `pad`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Force {
    pub position: Position,
    pub pad: Option<Sp>,
}

impl Baseline {
    pub fn ending(&self) -> &Ending {
        &self.ending
    }

    /// TeX may prefer a break above the line that called for a float, though the float is on this page by now.
    /// The best break below that line then stands in for TeX's, unless its faults are dearer.
    #[must_use]
    pub fn below_floats(self, blocks: &[Block]) -> Self {
        let calls = compose(blocks, &[]).filter(|(_, item)| **item == Item::Anchor(Placed::Float));
        let Some((call, _)) = calls.last().filter(|&(call, _)| self.ending.position < call) else { return self };
        let mut best: Option<Ending> = None;
        Page::new(blocks, self.frame, self.rules).search_unchanged(&mut |reached| {
            let ending = reached.ending();
            let is_no_worse =
                PRICES.of_faults(ending.faults) <= PRICES.of_faults(self.ending.faults) && !ending.is_banned();
            let is_fit = is_no_worse && ending.totals.cost != AWFUL && ending.position.choice.block < blocks.len();
            if is_fit
                && ending.position > call
                && best.as_ref().is_none_or(|best| ending.totals.cost <= best.totals.cost)
            {
                best = Some(ending);
            }
        });
        Self { ending: best.unwrap_or(self.ending), ..self }
    }

    /// What a re-break might remove from a page that TeX ends cleanly, but early: the faults that TeX has
    /// avoided so, or else the gap itself if gaps are to be filled.
    pub fn latent_faults(&self, blocks: &[Block]) -> Faults {
        if !room::is_gap(&self.ending.room) || self.ending.tail.is_accepted() {
            return Faults::default();
        }
        match unchanged::fullest(&Page::new(blocks, self.frame, self.rules), &self.ending) {
            Some(avoided) if avoided.is_faulty() => avoided.faults.with(Fault::Short, false),
            _ => Faults::default().with(Fault::Gap, self.rules.fill),
        }
    }

    /// Whether a repair leaves the page visibly short, and shorter than TeX would. Above a heading that is usual.
    pub fn is_made_short(&self, ending: &Ending) -> bool {
        let Ending { totals, room, .. } = ending;
        let is_visible = if room.is_ragged { room.lines >= 2.0 } else { room.takes_line && room.is_underfull() };
        let is_shorter = totals.slack > self.ending.totals.slack + self.frame.line / 2;
        self.rules.counts_short_pages && is_visible && is_shorter && !ending.is_above_heading && !self.is_level
    }

    /// The same for a column that may not end in a hyphen on any side.
    pub fn without_hyphens(&self) -> Self {
        let mut strict = Self { rules: Rules { page_hyphens: PageHyphens::None, ..self.rules }, ..self.clone() };
        if self.ending.ends_in_word() {
            strict.ending.faults = self.ending.faults.with(Fault::Hyphen, true);
        }
        strict
    }

    pub fn judge(&self) -> Judge<'_> {
        Judge::new(&self.ending, self.frame, self.rules)
    }

    /// The column as a plan notes it, if it comes to this ending.
    pub fn as_planned(&self, ending: Ending) -> PlannedEnding {
        let Self { offset, is_level, .. } = *self;
        PlannedEnding { ending, offset, is_level, is_ahead: self.frame.skips_calls, absorbs: self.rules.may_stretch }
    }

    /// How TeX must be steered to take a repair's ending, if it would not by itself.
    pub fn force(&self, blocks: &[Block], repair: &Repair) -> Option<Force> {
        let Ending { position, totals, room, .. } = repair.ending;
        let offset = Sp::from(self.offset) * self.frame.line;
        if totals.is_forced() || position.choice.block >= blocks.len() {
            return None;
        }
        // A kern takes up the room that we leave, unless the page can absorb it.
        let leaves_room = takes_line(totals.slack, &self.frame) && totals.slack > self.ending.totals.slack + POINT;
        let is_absorbed = totals.filled || (self.rules.may_stretch && !room.is_underfull());
        let is_gap = leaves_room && !is_absorbed;
        let pad: Sp = if is_gap || self.is_level { totals.slack - offset } else { -offset };
        match pad {
            0 if self.is_taken_by_tex(blocks, repair) => None,
            0 => Some(Force { position, pad: None }),
            _ => Some(Force { position, pad: Some(pad - totals.depth) }),
        }
    }

    /// Whether TeX would break there by itself, once the variants are in place.
    fn is_taken_by_tex(&self, blocks: &[Block], Repair { choices, ending, .. }: &Repair) -> bool {
        if choices.is_empty() && Sp::from(self.offset) * self.frame.line + ending.totals.loan == 0 {
            return ending.position == self.fires_at;
        }
        let frame = Frame { goal: self.frame.goal + ending.totals.loan, skips_calls: false, ..self.frame };
        galley::page_break(blocks, choices, &frame).map_or(ending.open, |taken| taken == ending.position)
    }

    /// The tags of unchanged lines that a repair sends to the next page.
    pub fn moved_lines(&self, blocks: &[Block], repair: &Repair) -> Vec<u32> {
        let (new, old) = (repair.ending.position, self.ending.position);
        let moved =
            compose(blocks, &repair.choices).filter(|(at, _)| at.choice.variant == 0 && (new..old).contains(at));
        moved.filter_map(|(_, item)| item.line()).map(|line| line.tag()).collect()
    }
}

#[cfg(test)]
mod tests;
