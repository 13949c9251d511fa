//! The ways to give one column floats.

use super::{Call, Float, FloatArea, Floats, LEAST_LINES, Queue, UNWANTED};
use crate::layout::builder::Frame;
use crate::layout::chapter::Column;
use crate::layout::item::{Glue, Sp};

/// The most floats that one column takes, and how many of those that wait or come next are tried for it.
const MOST: usize = 5;
const TRIED: usize = 8;
/// A column without text; its white space, were it all white; and what it costs besides to be less than half full.
const TEXTLESS: f64 = 2.0;
const WHITE: f64 = 30.0;
const MOSTLY_EMPTY: f64 = 80.0;

/// One choice of floats and areas for a column.
#[derive(Clone, Debug, Default)]
pub struct Setting {
    /// In the order of their calls.
    pub placed: Vec<(u32, FloatArea)>,
    /// The barrier at which the column ends.
    pub fires: Option<u32>,
    /// The room that is left for the text, and what wide floats have taken from the page.
    pub frame: Frame,
    pub wide: Sp,
    pub price: f64,
}

impl Setting {
    pub fn area(&self, id: u32) -> Option<FloatArea> {
        self.placed.iter().find(|it| it.0 == id).map(|it| it.1)
    }

    pub fn has(&self, area: FloatArea) -> bool {
        self.placed.iter().any(|it| it.1 == area)
    }

    /// The calls whose optional items are in the text.
    pub fn options(&self) -> Vec<u32> {
        self.placed.iter().filter(|it| it.1 == FloatArea::Here).map(|it| it.0).chain(self.fires).collect()
    }

    /// Whether both place the same floats, and leave the text all but the same room.
    fn is_like(&self, other: &Self) -> bool {
        let place =
            |&(id, area): &(u32, FloatArea)| (id, if area == FloatArea::Bottom { FloatArea::Top } else { area });
        self.placed.iter().map(place).eq(other.placed.iter().map(place))
    }
}

impl Float {
    fn price(&self, area: FloatArea, column: &Column) -> f64 {
        let is_tall = self.height + Sp::from(LEAST_LINES + 2) * column.frame.line > column.frame.goal;
        let is_wanted = self.wanted.has(if area == FloatArea::Wide { FloatArea::Top } else { area });
        // LaTeX's own order of preference.
        match area {
            FloatArea::Page if is_tall => 0.0,
            _ if !is_wanted => UNWANTED,
            FloatArea::Here => 0.0,
            _ => {
                f64::from(u8::from(self.wanted.has(FloatArea::Here))) * 2.0
                    + f64::from(u8::from(area == FloatArea::Bottom))
            }
        }
    }
}

/// A column for which settings are sought.
struct Site<'a> {
    queue: &'a Queue,
    column: &'a Column,
    /// The calls that are tried.
    calls: Vec<u32>,
    /// How far down the galley its text may start.
    depth: Sp,
    has_text: bool,
    has_title: bool,
}

impl Floats<'_> {
    /// The column with these floats.
    pub fn setting(&self, queue: &Queue, column: &Column, placed: Vec<(u32, FloatArea)>, has_text: bool) -> Setting {
        let (mut frame, mut wide, mut taken, mut price) = (column.frame, queue.wide, 0, 0.0);
        for (index, &(id, area)) in placed.iter().enumerate() {
            let (float, is_first) = (self.float(id), placed[..index].iter().all(|it| it.1 != area));
            let Glue { width, stretch, shrink, .. } = self.spacing.for_area(area, float.is_wide, is_first);
            price += float.price(area, column);
            match area {
                FloatArea::Here => {}
                FloatArea::Wide => wide += float.height + width,
                _ => {
                    taken += float.height + width;
                    frame.foot.stretch += stretch;
                    frame.foot.shrink += shrink;
                }
            }
            if area == FloatArea::Bottom {
                (frame.max_depth, frame.foot.has_floats_below) = (0, true);
            }
        }
        frame.goal -= wide + taken;
        if !has_text && queue.wide < column.frame.goal {
            let white = frame.goal as f64 / column.frame.goal as f64;
            let is_wide = placed.iter().any(|it| self.float(it.0).is_wide);
            price += TEXTLESS + WHITE * white.powi(2) + if white > 0.5 { MOSTLY_EMPTY * 2.0 * white } else { 0.0 };
            wide = if is_wide { column.frame.goal } else { wide };
        }
        Setting { placed, fires: None, frame, wide, price }
    }

    /// The settings for a column with text, which starts no later than in this block.
    pub fn with_text(&self, queue: &Queue, column: &Column, block: usize, is_first: bool) -> Vec<Setting> {
        if queue.wide >= column.frame.goal {
            return Vec::new();
        }
        let depth = self.block_depths[(block + 1).min(self.block_depths.len() - 1)];
        let end = self.start.called + self.call_depths.len() as u32;
        let coming = (queue.called..end).take_while(|&id| self.distance(id, depth) <= column.frame.goal);
        let calls = queue.waiting.iter().copied().chain(coming).take(TRIED).collect();
        let site = Site { queue, column, calls, depth, has_text: true, has_title: is_first && self.has_title };
        let mut settings = Vec::new();
        self.choose(&site, 0, &mut Vec::new(), &mut settings);
        // Top and bottom differ only in price, unless something in the text lies between them.
        if site.calls.iter().all(|&id| self.calls[id as usize].float().is_some()) {
            settings.sort_by(|a, b| a.price.total_cmp(&b.price));
            let all = std::mem::take(&mut settings);
            for setting in all {
                if !settings.iter().any(|cheaper| setting.is_like(cheaper)) {
                    settings.push(setting);
                }
            }
        }
        settings
    }

    /// The settings for a column without text.
    pub fn without_text(&self, queue: &Queue, column: &Column) -> Vec<Setting> {
        let calls = queue.waiting.iter().copied().take(TRIED).collect();
        let mut settings = Vec::new();
        let site = Site { queue, column, calls, depth: 0, has_text: false, has_title: false };
        self.choose(&site, 0, &mut Vec::new(), &mut settings);
        let must_stay_blank = queue.wide >= column.frame.goal || (queue.is_barred && !queue.waiting.is_empty());
        if settings.len() > 1 || !must_stay_blank {
            settings.retain(|setting| !setting.placed.is_empty());
        }
        settings
    }

    /// The least height that the text between this depth and a call may come to, once shrunk and re-broken.
    fn distance(&self, id: u32, depth: Sp) -> Sp {
        id.checked_sub(self.start.called).map_or(0, |index| self.call_depths[index as usize] - depth) * 7 / 8
    }

    /// Adds the settings that go on from `placed` with the call at this index.
    fn choose(&self, site: &Site, index: usize, placed: &mut Vec<(u32, FloatArea)>, settings: &mut Vec<Setting>) {
        let setting =
            |placed: &[(u32, FloatArea)]| self.setting(site.queue, site.column, placed.to_vec(), site.has_text);
        let Some(&id) = site.calls.get(index) else { return settings.push(setting(placed)) };
        match self.calls[id as usize] {
            Call::Barrier if site.calls[..index].iter().any(|&id| self.calls[id as usize].float().is_some()) => {
                settings.push(Setting { fires: Some(id), ..setting(placed) });
            }
            Call::Float(float) if placed.len() < MOST => {
                for area in self.areas(site, index, &float, placed) {
                    placed.push((id, area));
                    if self.has_room(site, &setting(placed)) {
                        self.choose(site, index + 1, placed, settings);
                    }
                    placed.pop();
                }
            }
            _ => {}
        }
        self.choose(site, index + 1, placed, settings);
    }

    /// The areas that are open to the float of the call at this index, once these others are placed.
    fn areas(&self, site: &Site, index: usize, float: &Float, placed: &[(u32, FloatArea)]) -> Vec<FloatArea> {
        let is_kin = |&&id: &&u32| self.calls[id as usize].float().is_some_and(|it| it.class == float.class);
        let earlier = site.calls[..index].iter().rfind(is_kin);
        let Some(last) =
            earlier.map_or(Some(FloatArea::Wide), |id| placed.iter().find(|it| it.0 == *id).map(|it| it.1))
        else {
            return Vec::new();
        };
        let may_be_wide = site.column.number == 1 && !site.has_title;
        let is_open = |&area: &FloatArea| match area {
            _ if area < last || (float.is_wide && !may_be_wide) || site.has_text == (area == FloatArea::Page) => false,
            FloatArea::Page => placed.iter().all(|it| self.float(it.0).is_wide == float.is_wide),
            _ if float.is_wide != (area == FloatArea::Wide) => false,
            FloatArea::Top => !site.has_title,
            FloatArea::Here => float.wanted.has(area) && site.calls[index] >= site.queue.called,
            FloatArea::Middle => float.wanted.has(area) && last != FloatArea::Here,
            FloatArea::Wide | FloatArea::Bottom => true,
        };
        [FloatArea::Wide, FloatArea::Top, FloatArea::Here, FloatArea::Middle, FloatArea::Bottom, FloatArea::Page]
            .into_iter()
            .filter(is_open)
            .collect()
    }

    /// Whether the column holds the floats, and the text down to the last one's call.
    fn has_room(&self, site: &Site, setting: &Setting) -> bool {
        if !site.has_text {
            // One that is too high for any page must still have one.
            return setting.frame.goal >= 0 || (setting.placed.len() == 1 && site.queue.wide == 0);
        }
        let in_text: Sp = setting.options().into_iter().map(|id| self.float(id).height).sum();
        let text = setting.placed.last().map_or(0, |it| self.distance(it.0, site.depth));
        setting.frame.goal - in_text >= text.max(Sp::from(self.least_lines.max(2) - 1) * setting.frame.line)
    }
}
