//! A galley at the moment of its break, and what is decided about it.

use super::Tools;
use super::maker::{Chosen, VariantMaker};
use crate::engine::page::Galley;
use crate::engine::page::splice::Force;
use crate::engine::paragraph::Paragraph;
use crate::engine::paragraph::store::Store;
use crate::layout::best::Repair;
use crate::layout::builder::{AWFUL, Frame};
use crate::layout::ending::Ending;
use crate::layout::fault::{Fault, Faults};
use crate::layout::galley::{self, Block, Position, compose};
use crate::layout::halves::Halves;
use crate::layout::item::{Item, POINT, Placed, Role, Slug, Sp};
use crate::layout::judge::{Judge, Leeway, NoBreak};
use crate::layout::room::takes_line;
use crate::layout::search::Page;
use crate::record::outcome::Reason;

/// A galley, and what TeX would do with it.
#[derive(Clone)]
pub struct Scene {
    pub galley: Galley,
    pub blocks: Vec<Block>,
    pub natural: Ending,
    /// The frame to fill, which a spread may make a line longer or shorter than the galley's.
    pub frame: Frame,
    /// Whether the plan cuts the column short, to end level with the next.
    pub is_level: bool,
    pub leeway: Leeway,
    /// Whether the page may be made to stretch, or to end a line early.
    pub may_stretch: bool,
    /// Whether its columns are about to be balanced, which leaves their height open.
    pub is_balanced: bool,
    /// Set if their height depends on every change, and no penalty can steer the cut.
    pub halves: Option<Halves>,
    /// Whether the output routine is likely to move the break.
    pub is_unheeded: bool,
    /// Where TeX breaks the galley as it stands. `natural` may come to stand in for that.
    own_break: Position,
    no_break: NoBreak,
    /// Whether the galley stops in a paragraph that goes on after a display.
    awaits_display: bool,
}

pub enum Decision {
    /// The output routine must answer the galley's calls before anything is done.
    Wait,
    End(Box<Verdict>),
}

/// How a column is to end, and why.
pub struct Verdict {
    pub repair: Repair,
    pub chosen: Vec<Chosen>,
    /// What was wrong with TeX's own break.
    pub found: Faults,
    /// Why faults remain, and what the author could do.
    pub reason: Option<Reason>,
    pub advice: Option<String>,
}

impl Verdict {
    pub fn new(repair: Repair, maker: &mut VariantMaker, found: Faults) -> Self {
        Self { chosen: maker.take(&repair.choices), repair, found, reason: None, advice: None }
    }

    pub fn unchanged(ending: Ending, found: Faults) -> Self {
        let repair = Repair { choices: Vec::new(), ending, price: 0.0 };
        Self { repair, chosen: Vec::new(), found, reason: None, advice: None }
    }
}

impl From<Verdict> for Decision {
    fn from(verdict: Verdict) -> Self {
        if verdict.repair.ending.calls > 0 { Self::Wait } else { Self::End(Box::new(verdict)) }
    }
}

impl Scene {
    /// The scene, if the galley is long enough to make the page builder fire.
    pub fn new(Tools { settings, store, .. }: Tools, galley: Galley) -> Option<Self> {
        let blocks = galley.blocks(store);
        let natural = Page::new(&blocks, galley.frame).natural()?;
        let last = match galley.last_box() {
            Some(Slug { role: Role::Text(line), .. }) => store.get(line.paragraph),
            _ => None,
        };
        Some(Self {
            awaits_display: last.is_some_and(|paragraph| paragraph.before_display),
            frame: galley.frame,
            own_break: natural.position,
            galley,
            blocks,
            natural,
            is_level: false,
            leeway: Leeway::ANY,
            may_stretch: settings.may_stretch(),
            is_balanced: false,
            halves: None,
            is_unheeded: false,
            no_break: settings.no_break,
        })
    }

    /// The scene as it would be if the calls for floats and margin notes in it came to nothing, if that ends a page.
    pub fn past_calls(self) -> Option<Self> {
        let frame = Frame { skips_calls: true, ..self.frame };
        let natural = Page::new(&self.blocks, frame).natural().filter(|natural| !natural.totals.is_forced())?;
        Some(Self { frame, natural, ..self })
    }

    /// TeX may prefer a break above the line that called for a float, though the float is on this page by now.
    /// The best break below that line then stands in for TeX's, unless it has more faults.
    pub fn keep_floats_called(&mut self) {
        let calls = compose(&self.blocks, &[]).filter(|(_, item)| **item == Item::Anchor(Placed::Float));
        let Some((call, _)) = calls.last().filter(|&(call, _)| self.natural.position < call) else { return };
        let mut best: Option<Ending> = None;
        Page { budget: 0.0, ..Page::new(&self.blocks, self.frame) }.endings(|ending, _, _| {
            let is_no_worse = ending.faults.severity() <= self.natural.faults.severity() && !ending.is_banned();
            let is_fit = is_no_worse && ending.totals.cost != AWFUL && ending.position.choice.block < self.blocks.len();
            if is_fit
                && ending.position > call
                && best.as_ref().is_none_or(|best| ending.totals.cost <= best.totals.cost)
            {
                best = Some(ending.clone());
            }
        });
        if let Some(best) = best {
            self.natural = best;
        }
    }

    /// Takes the paper's rule for this page: no glue stretches by choice, and TeX would have made any fault.
    pub fn keep_rigid(&mut self) {
        self.may_stretch = false;
        let is_avoided =
            |it: &Ending| it.faults.severity() > 0 && it.totals.cost - it.totals.penalty < self.natural.totals.cost;
        if let Some(avoided) = Page::new(&self.blocks, self.frame).fullest().filter(is_avoided) {
            self.natural = avoided;
        }
    }

    /// What a re-break might remove from a page that TeX ends cleanly, but early: the faults that TeX has
    /// avoided so, or else the gap itself if gaps are to be filled.
    pub fn latent_faults(&self, fill: bool) -> Faults {
        if self.is_balanced || !self.natural.room.is_gap() {
            return Faults::default();
        }
        match Page::new(&self.blocks, self.frame).fullest() {
            Some(avoided) if avoided.faults.severity() > 0 => avoided.faults.with(Fault::Short, false),
            _ => Faults::default().with(Fault::Gap, fill),
        }
    }

    /// The judge of other endings than `natural`, which is borrowed apart so that the blocks can change meanwhile.
    pub fn judge<'a>(&self, natural: &'a Ending) -> Judge<'a> {
        let Self { frame, no_break, leeway, may_stretch, .. } = *self;
        Judge { no_break, leeway, may_stretch, may_end_open: !self.awaits_display, ..Judge::new(natural, frame) }
    }

    pub fn forget_variants(&mut self) {
        self.blocks.iter_mut().for_each(|block| block.variants.truncate(1));
    }

    /// How TeX must be steered to take this ending, if it would not by itself.
    pub fn force(&self, repair: &Repair) -> Option<Force> {
        let Ending { position, totals, room, .. } = repair.ending;
        let offset = self.frame.goal - self.galley.frame.goal;
        if totals.is_forced() || position.choice.block >= self.blocks.len() || self.halves.is_some() {
            return None;
        }
        // A kern takes up the room that we leave, unless the page can absorb it.
        let leaves_room = takes_line(totals.slack, &self.frame) && totals.slack > self.natural.totals.slack + POINT;
        let is_absorbed = totals.filled || (self.may_stretch && !room.is_underfull());
        let is_gap = leaves_room && !is_absorbed;
        let pad: Sp = if is_gap || self.is_level { totals.slack - offset } else { -offset };
        match pad {
            0 if self.is_taken_by_tex(repair) => None,
            0 => Some(Force { position, pad: None }),
            _ => Some(Force { position, pad: Some(pad - totals.depth) }),
        }
    }

    /// Whether TeX would break there by itself, once the variants are in place.
    fn is_taken_by_tex(&self, Repair { choices, ending, .. }: &Repair) -> bool {
        let frame = Frame { goal: self.frame.goal + ending.totals.loan, skips_calls: false, ..self.frame };
        if choices.is_empty() && frame == self.galley.frame {
            return ending.position == self.own_break;
        }
        galley::page_break(&self.blocks, choices, &frame).map_or(ending.open, |taken| taken == ending.position)
    }

    /// The saved paragraphs that have lines in the galley.
    pub fn paragraphs<'a>(&self, store: &'a Store) -> impl Iterator<Item = &'a Paragraph> {
        self.blocks.iter().filter_map(|block| store.get(block.items()[0].line()?.paragraph))
    }

    /// The tags of unchanged lines that a repair sends to the next page.
    pub fn moved_lines(&self, repair: &Repair) -> Vec<u32> {
        let (new, old) = (repair.ending.position, self.natural.position);
        let moved =
            compose(&self.blocks, &repair.choices).filter(|(at, _)| at.choice.variant == 0 && (new..old).contains(at));
        moved.filter_map(|(_, item)| item.line()).map(|line| line.tag()).collect()
    }
}
