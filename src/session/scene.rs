//! A galley at the moment of its break, and what is decided about it.

use super::Session;
use super::setter::Setter;
use crate::engine::page::Galley;
use crate::engine::setting::Setting;
use crate::engine::splice::Force;
use crate::layout::best::Repair;
use crate::layout::builder::{self, Frame};
use crate::layout::endings::{Ending, Page, has_room};
use crate::layout::galley::{Block, Choice, compose};
use crate::layout::item::{POINT, Sp};
use crate::plan::Rebroken;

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
    /// The fewest and the most lines that the galley may gain.
    pub leeway: (i32, i32),
}

/// A repair with the settings that it needs.
pub struct Decision {
    pub repair: Repair,
    pub settings: Vec<(Choice, Setting, Rebroken)>,
}

impl Decision {
    pub fn new(repair: Repair, setter: &mut Setter) -> Self {
        Self { settings: setter.take(&repair.choices), repair }
    }

    pub fn unchanged(ending: Ending) -> Self {
        Self { repair: Repair { choices: Vec::new(), ending, price: 0.0 }, settings: Vec::new() }
    }
}

impl Scene {
    pub fn new(session: &Session, galley: Galley) -> Option<Self> {
        let blocks = galley.blocks(&session.store);
        let natural = Page::new(&blocks, galley.frame).natural()?;
        Some(Self { frame: galley.frame, galley, blocks, natural, is_level: false, leeway: (i32::MIN, i32::MAX) })
    }

    pub fn forget_variants(&mut self) {
        self.blocks.iter_mut().for_each(|block| block.variants.truncate(1));
    }

    /// How TeX must be steered to take this ending, if it would not by itself.
    pub fn force(&self, repair: &Repair) -> Option<Force> {
        let Ending { place, spot, open, .. } = repair.ending;
        let offset = self.frame.goal - self.galley.frame.goal;
        let index = compose(&self.blocks, &repair.choices).position(|(at, _)| at == place)?;
        // A kern takes up the room that we leave, which would otherwise stretch the page's glue.
        let is_gap = has_room(spot.slack, &self.frame) && spot.slack > self.natural.spot.slack + POINT && !spot.filled;
        let pad: Sp = if is_gap || self.is_level { spot.slack - offset } else { -offset };
        let items = compose(&self.blocks, &repair.choices).map(|(_, item)| item);
        let is_natural = builder::page_break(items, &self.frame).map_or(open, |taken| taken == index);
        (!spot.is_forced() && (pad != 0 || !is_natural))
            .then(|| Force { place, pad: (pad != 0).then_some(pad - spot.depth) })
    }

    /// The tags of unchanged lines that a repair sends to the next page.
    pub fn moved_lines(&self, repair: &Repair) -> Vec<u32> {
        let (new, old) = (repair.ending.place, self.natural.place);
        let moved =
            compose(&self.blocks, &repair.choices).filter(|(at, _)| at.choice.variant == 0 && (new..old).contains(at));
        moved.filter_map(|(_, item)| item.line()).map(|line| line.tag()).collect()
    }
}
