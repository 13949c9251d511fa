//! A galley at the moment of its break, and what is decided about it.
//!
//! A `Scene` says what is, and only the variants of its blocks ever change. What is to be aimed for is a `Baseline`,
//! which comes from the scene's own break, and the `Verdict` names the baseline that it was reached from.

use super::maker::{Chosen, VariantMaker};
use super::tools::Tools;
use crate::engine::nodes::Node;
use crate::engine::page::Galley;
use crate::engine::paragraph::Paragraph;
use crate::engine::paragraph::store::Store;
use crate::layout::model::galley::Block;
use crate::layout::model::item::{Role, Slug};
use crate::layout::model::roles;
use crate::layout::rules::NoBreak;
use crate::layout::rules::fault::Faults;
use crate::layout::rules::judge::{Judge, Leeway};
use crate::layout::strategy::aim::Repair;
use crate::layout::strategy::baseline::{Baseline, Force, OwnBreak};
use crate::layout::strategy::halves::Halves;
use crate::record::outcome::Reason;

/// What will cut the column from the galley.
#[derive(Clone, Copy)]
pub enum Cutter {
    /// TeX's page builder. The output routine may be likely to move its break.
    PageBuilder { is_unheeded: bool },
    /// `\vsplit`, to a given height.
    Split(Leeway),
    /// A package that will balance the columns, and so leaves their height open.
    Balancer(Leeway),
    /// The same, where their height depends on every change and no penalty can steer the cut.
    Halves(Halves),
}

#[derive(Clone)]
pub struct Scene {
    pub blocks: Vec<Block>,
    galley: Galley,
    own: OwnBreak,
    cutter: Cutter,
    /// The indices of a fill and a forced break that would strand a heading. A repair must take them out.
    refusal: Option<[usize; 2]>,
    /// Whether the page may not end where the galley stops, since a display or a heading's text is still to come.
    awaits_more: bool,
}

pub enum Decision {
    /// The output routine must answer the galley's calls before anything is done.
    Wait,
    End(Box<Verdict>),
}

/// How a column is to end, and why.
pub struct Verdict {
    pub baseline: Baseline,
    pub repair: Repair,
    pub chosen: Vec<Chosen>,
    /// What was wrong with TeX's own break.
    pub found: Faults,
    /// Why faults remain, and what the author could do.
    pub reason: Option<Reason>,
    pub advice: Option<String>,
}

impl Verdict {
    pub fn new(baseline: Baseline, repair: Repair, maker: &mut VariantMaker, found: Faults) -> Self {
        Self { baseline, chosen: maker.take(&repair.choices), repair, found, reason: None, advice: None }
    }

    pub fn unchanged(baseline: Baseline, found: Faults) -> Self {
        let repair = Repair::none(baseline.ending().clone());
        Self { baseline, repair, chosen: Vec::new(), found, reason: None, advice: None }
    }
}

impl From<Verdict> for Decision {
    fn from(verdict: Verdict) -> Self {
        if verdict.repair.ending.calls > 0 { Self::Wait } else { Self::End(Box::new(verdict)) }
    }
}

impl Cutter {
    pub fn is_balancing(self) -> bool {
        matches!(self, Self::Balancer(_) | Self::Halves(_))
    }
}

impl Scene {
    /// The scene, if the galley is long enough to make the page builder fire.
    pub fn new(Tools { settings, store, .. }: Tools, galley: Galley, cutter: Cutter) -> Option<Self> {
        let (blocks, mut rules) = (galley.blocks(store), settings.rules());
        // A break of our own in the box would upset the search for a balance.
        rules.may_stretch &= !cutter.is_balancing();
        let mut own =
            if galley.is_cut_short { OwnBreak::cut_short } else { OwnBreak::new }(&blocks, galley.frame, rules)?;
        let items = &galley.reading.items;
        let refusal = if own.ending().totals.is_forced() { roles::refusal_below_heading(items) } else { None };
        if refusal.is_some() && rules.counts_headings && rules.no_break != NoBreak::Split {
            own = own.stranding();
        }
        let last = match galley.last_box() {
            Some(Slug { role: Role::Text(line), .. }) => store.get(line.paragraph),
            _ => None,
        };
        Some(Self {
            awaits_more: last.is_some_and(|paragraph| paragraph.before_display),
            blocks,
            galley,
            own,
            refusal,
            cutter,
        })
    }

    /// The scene as it would be if the calls for floats and margin notes in it came to nothing, if that ends a page.
    /// A page that `is_complete` by the plan ends even so, though TeX would go on.
    /// So does one that has no room for some lines of text below the `heading` that makes those calls.
    pub fn past_calls(self, is_complete: bool, heading: Option<&Paragraph>) -> Option<Self> {
        let early = is_complete.then(|| self.own.clone().before_calls());
        if let Some(own) = self.own.clone().past_calls(&self.blocks).or(early) {
            return Some(Self { own, ..self });
        }
        let (id, lines) = heading.map(|heading| (heading.id, heading.style.guard().before))?;
        Some(Self { own: self.own.above_heading(&self.blocks, id, lines)?, awaits_more: true, ..self })
    }

    pub fn galley(&self) -> &Galley {
        &self.galley
    }

    pub fn own(&self) -> &OwnBreak {
        &self.own
    }

    /// The nodes of the fill and the forced break that are to go, if the page ends as this repair has it.
    pub fn lifted(&self, repair: &Repair) -> Option<[Node; 2]> {
        let [fill, penalty] = self.refusal.filter(|_| !repair.ending.totals.is_forced())?;
        let pieces = &self.galley.reading.pieces;
        Some([pieces[fill].node?, pieces[penalty].node?])
    }

    pub fn cutter(&self) -> Cutter {
        self.cutter
    }

    /// Whether it looks past calls that the output routine has yet to answer.
    pub fn is_past_calls(&self) -> bool {
        self.own.frame(0).skips_calls
    }

    /// The judge of other endings than the baseline's.
    pub fn judge<'a>(&self, baseline: &'a Baseline) -> Judge<'a> {
        let leeway = match self.cutter {
            Cutter::Split(leeway) | Cutter::Balancer(leeway) => leeway,
            Cutter::PageBuilder { .. } | Cutter::Halves(_) => Leeway::ANY,
        };
        Judge { leeway, may_end_open: !self.awaits_more, ..baseline.judge() }
    }

    /// How TeX must be steered to take a repair's ending, if it can be and would not by itself.
    pub fn force(&self, baseline: &Baseline, repair: &Repair) -> Option<Force> {
        if matches!(self.cutter, Cutter::Halves(_)) { None } else { baseline.force(&self.blocks, repair) }
    }

    pub fn forget_variants(&mut self) {
        self.blocks.iter_mut().for_each(|block| block.variants.truncate(1));
    }

    /// The saved paragraphs that have lines in the galley.
    pub fn paragraphs<'a>(&self, store: &'a Store) -> impl Iterator<Item = &'a Paragraph> {
        self.blocks.iter().filter_map(|block| store.get(block.items()[0].line()?.paragraph))
    }
}
