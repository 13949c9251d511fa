//! The ways in which one column may be given floats, and what each costs before its text is known.

use super::prices::{FloatPrices, PRICES};
use crate::layout::model::builder::Frame;
use crate::layout::model::column::Column;
use crate::layout::model::floats::{Call, Float, FloatArea, Floats, Queue};
use crate::layout::model::item::{Glue, Sp};
use std::ops::Range;

/// The most floats that one column takes, and how many of those that wait or come next are tried for it.
const MOST: usize = 5;
const TRIED: usize = 8;
/// The fewest lines of text beside a float.
pub const LEAST_LINES: u32 = 4;

/// A column of floats looks sparse once this part of it is white.
const THIN: f64 = 1.0 / 3.0;

/// One choice of floats and areas for a column.
#[derive(Clone, Debug, Default)]
pub struct Arrangement {
    /// In the order of their calls.
    pub placed: Vec<(u32, FloatArea)>,
    /// The barrier at which the column ends.
    pub fires: Option<u32>,
    /// The room that is left for the text, and what wide floats have taken from the page.
    pub frame: Frame,
    pub wide: Sp,
    pub price: f64,
}

impl Queue {
    /// The calls that a column which begins with this queue is offered, if it may reach the `coming` ones.
    pub fn tried(&self, coming: Range<u32>) -> impl Iterator<Item = u32> {
        self.waiting.iter().copied().chain(coming).take(TRIED)
    }

    /// Whether such a column opens with a heading that the float of this call belongs under.
    fn heads(&self, id: u32) -> bool {
        self.is_above_heading && id >= self.called
    }
}

impl Arrangement {
    /// Whether the column's text has all of its room.
    pub fn is_empty(&self) -> bool {
        self.placed.is_empty() && self.wide == 0
    }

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
}

impl Float {
    fn price(&self, area: FloatArea, column: &Column) -> f64 {
        let is_tall = self.height + Sp::from(LEAST_LINES + 2) * column.frame.line > column.frame.goal;
        let is_wanted = self.wanted.has(if area == FloatArea::Wide { FloatArea::Top } else { area });
        let FloatPrices { unwanted, not_here, bottom, .. } = PRICES.floats;
        match area {
            FloatArea::Page if is_tall => 0.0,
            _ if !is_wanted => unwanted,
            FloatArea::Here => 0.0,
            _ => {
                let passed_over = if self.wanted.has(FloatArea::Here) { not_here } else { 0.0 };
                passed_over + if area == FloatArea::Bottom { bottom } else { 0.0 }
            }
        }
    }
}

/// A column for which arrangements are sought.
struct Vacancy<'a> {
    queue: &'a Queue,
    column: &'a Column,
    /// The calls that are tried.
    calls: Vec<u32>,
    text_above: &'a dyn Fn(u32) -> Sp,
    has_text: bool,
    has_title: bool,
}

impl Floats<'_> {
    /// The column with these floats.
    pub fn arrange(
        &self,
        queue: &Queue,
        column: &Column,
        placed: Vec<(u32, FloatArea)>,
        has_text: bool,
    ) -> Arrangement {
        let (mut frame, mut wide, mut taken, mut price) = (column.frame, queue.wide, 0, 0.0);
        for (index, &(id, area)) in placed.iter().enumerate() {
            let (float, is_first) = (self.float(id), placed[..index].iter().all(|it| it.1 != area));
            let Glue { width, stretch, shrink, .. } = self.spacing.for_area(area, float.is_wide, is_first);
            price += float.price(area, column);
            if area < FloatArea::Here && queue.heads(id) {
                price += PRICES.floats.above_heading;
            }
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
            let prices = &PRICES.floats;
            // A float that is over half as high as the column may well have one to itself, in any book.
            let is_large = placed.iter().any(|it| 2 * self.float(it.0).height > column.frame.goal);
            let is_asked_for = is_large || placed.iter().all(|it| self.float(it.0).wanted.is_only(FloatArea::Page));
            let thin = if white > THIN && !is_asked_for {
                prices.thin + prices.thinner * (white.min(0.5) - THIN)
            } else {
                0.0
            };
            price += prices.textless + prices.of_white(white) + thin;
            wide = if is_wide { column.frame.goal } else { wide };
        }
        Arrangement { placed, fires: None, frame, wide, price }
    }

    /// The arrangements for the column with text that has this index in its chapter.
    ///
    /// Besides the floats that wait, it tries those of the `coming` calls. `text_above` gives a height that the
    /// column's text above a call has at least; it only spares arrangements that could not be filled, and may be 0.
    pub fn with_text(
        &self,
        queue: &Queue,
        column: &Column,
        index: usize,
        coming: Range<u32>,
        text_above: &dyn Fn(u32) -> Sp,
    ) -> Vec<Arrangement> {
        let mut arrangements = Vec::new();
        if queue.wide < column.frame.goal && !queue.is_flushing {
            let (calls, has_title) = (queue.tried(coming).collect(), index == 0 && self.has_title);
            self.choose(
                &Vacancy { queue, column, calls, text_above, has_text: true, has_title },
                0,
                &mut Vec::new(),
                &mut arrangements,
            );
        }
        self.unless_frozen_otherwise(arrangements, column)
    }

    fn unless_frozen_otherwise(&self, mut arrangements: Vec<Arrangement>, column: &Column) -> Vec<Arrangement> {
        if let Some(frozen) = self.frozen {
            arrangements.retain(|arrangement| arrangement.placed == frozen.of(column));
            arrangements.iter_mut().for_each(|arrangement| arrangement.price = 0.0);
        }
        arrangements
    }

    /// The arrangements for a column without text.
    pub fn without_text(&self, queue: &Queue, column: &Column) -> Vec<Arrangement> {
        let calls = queue.tried(0..0).collect();
        let mut arrangements = Vec::new();
        let vacancy = Vacancy { queue, column, calls, text_above: &|_| 0, has_text: false, has_title: false };
        self.choose(&vacancy, 0, &mut Vec::new(), &mut arrangements);
        let must_stay_blank =
            queue.wide >= column.frame.goal || ((queue.is_barred || queue.is_flushing) && !queue.waiting.is_empty());
        if arrangements.len() > 1 || !must_stay_blank {
            arrangements.retain(|arrangement| !arrangement.placed.is_empty());
        }
        self.unless_frozen_otherwise(arrangements, column)
    }

    /// Adds the arrangements that go on from `placed` with the call at this index.
    fn choose(
        &self,
        vacancy: &Vacancy,
        index: usize,
        placed: &mut Vec<(u32, FloatArea)>,
        arrangements: &mut Vec<Arrangement>,
    ) {
        let arrangement = |placed: &[(u32, FloatArea)]| {
            self.arrange(vacancy.queue, vacancy.column, placed.to_vec(), vacancy.has_text)
        };
        let Some(&id) = vacancy.calls.get(index) else { return arrangements.push(arrangement(placed)) };
        match self.calls[id as usize] {
            Call::Barrier if vacancy.calls[..index].iter().any(|&id| self.calls[id as usize].float().is_some()) => {
                arrangements.push(Arrangement { fires: Some(id), ..arrangement(placed) });
            }
            Call::Float(float) if placed.len() < MOST => {
                for area in self.areas(vacancy, index, &float, placed) {
                    placed.push((id, area));
                    if self.has_room(vacancy, &arrangement(placed)) {
                        self.choose(vacancy, index + 1, placed, arrangements);
                    }
                    placed.pop();
                }
            }
            _ => {}
        }
        self.choose(vacancy, index + 1, placed, arrangements);
    }

    /// The areas that are open to the float of the call at this index, once these others are placed.
    fn areas(&self, vacancy: &Vacancy, index: usize, float: &Float, placed: &[(u32, FloatArea)]) -> Vec<FloatArea> {
        let is_kin = |&&id: &&u32| self.calls[id as usize].float().is_some_and(|it| it.class == float.class);
        let earlier = vacancy.calls[..index].iter().rfind(is_kin);
        let Some(last) =
            earlier.map_or(Some(FloatArea::Wide), |id| placed.iter().find(|it| it.0 == *id).map(|it| it.1))
        else {
            return Vec::new();
        };
        let may_be_wide = vacancy.column.number == 1 && !vacancy.has_title;
        let (id, queue) = (vacancy.calls[index], vacancy.queue);
        let stays_below = self.keeps_below && id >= queue.called;
        let is_open = |&area: &FloatArea| match area {
            FloatArea::Wide | FloatArea::Top if stays_below || queue.heads(id) => false,
            FloatArea::Middle if stays_below => false,
            _ if queue.is_held && id < queue.called => false,
            _ if area < last || (float.is_wide && !may_be_wide) || vacancy.has_text == (area == FloatArea::Page) => {
                false
            }
            FloatArea::Page => placed.iter().all(|it| self.float(it.0).is_wide == float.is_wide),
            _ if float.is_wide != (area == FloatArea::Wide) => false,
            FloatArea::Top => !vacancy.has_title,
            FloatArea::Here => float.wanted.has(area) && id >= queue.called,
            FloatArea::Middle => float.wanted.has(area) && last != FloatArea::Here,
            FloatArea::Wide | FloatArea::Bottom => true,
        };
        [FloatArea::Wide, FloatArea::Top, FloatArea::Here, FloatArea::Middle, FloatArea::Bottom, FloatArea::Page]
            .into_iter()
            .filter(is_open)
            .collect()
    }

    /// Whether the column holds the floats, and the text down to the last one's call.
    fn has_room(&self, vacancy: &Vacancy, arrangement: &Arrangement) -> bool {
        if !vacancy.has_text {
            // One that is too high for any page must still have one.
            return arrangement.frame.goal >= 0 || (arrangement.placed.len() == 1 && vacancy.queue.wide == 0);
        }
        let in_text: Sp = arrangement.options().into_iter().map(|id| self.float(id).height).sum();
        let text = arrangement.placed.last().map_or(0, |it| (vacancy.text_above)(it.0));
        arrangement.frame.goal - in_text >= text.max(Sp::from(self.least_lines.max(2) - 1) * arrangement.frame.line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::sample;

    #[test]
    fn a_thin_page_of_floats_costs_more_than_the_turn_that_it_could_save_unless_it_is_asked_for() {
        let column = sample::columns(1, 1, 40)[0];
        let price = |percent: Sp, wanted: &[FloatArea]| {
            let (height, wanted) = (column.frame.goal * percent / 100, wanted.iter().copied().collect());
            let calls = [Call::Float(Float { class: 1, height: height / 2, is_wide: false, wanted }); 2];
            sample::floats(&calls)
                .arrange(&Queue::default(), &column, vec![(0, FloatArea::Page), (1, FloatArea::Page)], false)
                .price
        };
        let usual = [FloatArea::Top, FloatArea::Page];
        let prices = [price(52, &usual), price(75, &usual), price(52, &[FloatArea::Page])];
        assert_eq!(prices.map(|price| price > PRICES.floats.turn), [true, false, false]);
    }
}
