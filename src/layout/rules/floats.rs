//! What it costs that a column takes some floats, and leaves others waiting.

use super::arrangement::Arrangement;
use super::ending::Ending;
use super::prices::PRICES;
use crate::layout::model::column::Column;
use crate::layout::model::floats::{Call, Filling, FloatArea, Floats, Queue, turns};

impl Floats<'_> {
    /// What a column with this arrangement leaves and costs, if its text can end so. `None` stands for no text.
    pub fn fill(
        &self,
        queue: &Queue,
        arrangement: &Arrangement,
        column: &Column,
        ending: Option<&Ending>,
    ) -> Option<(Filling, f64)> {
        let called = queue.called + ending.map_or(0, |ending| ending.anchors);
        if arrangement.placed.last().is_some_and(|&(last, _)| last >= called) {
            return None;
        }
        let is_waiting = |&id: &u32| self.calls[id as usize].float().is_some() && arrangement.area(id).is_none();
        let waiting = Vec::from_iter(queue.waiting.iter().copied().chain(queue.called..called).filter(is_waiting));
        let (prices, mut price) = (&PRICES.floats, arrangement.price);
        for id in queue.called..called {
            price += self.fence(id, arrangement, &waiting)?;
        }
        if let Some(barrier) = arrangement.fires {
            let ending = ending.filter(|ending| called == barrier && ending.totals.is_forced())?;
            if waiting.is_empty() && !arrangement.has(FloatArea::Bottom) {
                return None;
            }
            price += prices.barrier + prices.barrier_line * (ending.totals.slack / column.frame.line) as f64;
        }
        if let Some(ending) = ending
            && !arrangement.is_empty()
        {
            price +=
                if !arrangement.placed.is_empty() && ending.lines < self.least_lines { prices.sparse } else { 0.0 };
            price += if ending.room.is_underfull() { prices.underfull } else { 0.0 };
            price += prices.lone_line * f64::from(ending.lone_beside_floats);
        }
        let ends_page = column.number >= column.of;
        price += waiting.len() as f64 * self.price_of_waiting(column);

        let is_barred = arrangement.fires.is_some() || (queue.is_barred && ending.is_none());
        let is_above_heading = ending.map_or(queue.is_above_heading, |ending| ending.is_above_heading);
        let wide = if ends_page { 0 } else { arrangement.wide };
        let (mut has_flush, mut is_held) = (queue.is_flushing, queue.is_held);
        for call in &self.calls[queue.called as usize..called as usize] {
            match *call {
                Call::Flush => has_flush = true,
                Call::Hold(holds) => is_held = holds,
                _ => {}
            }
        }
        if is_held && ending.is_some_and(is_refused_by_longtable) {
            price += prices.sparse;
        }
        let is_flushing = has_flush && !waiting.is_empty() && !is_held;
        let queue = Queue { called, waiting, wide, is_barred, is_flushing, is_held, is_above_heading };
        let filling = Filling { placed: arrangement.placed.clone(), has_text: ending.is_some(), queue };
        Some((filling, if self.frozen.is_some() { 0.0 } else { price }))
    }

    /// What it costs that one float still waits at the end of this column.
    pub fn price_of_waiting(&self, column: &Column) -> f64 {
        if self.frozen.is_some() {
            return 0.0;
        }
        let turns = if column.number >= column.of { turns(column.page, column.page + 1, self.is_two_sided) } else { 0 };
        let prices = &PRICES.floats;
        prices.delay + (prices.turn + if self.minds_turns { prices.scarce_turn } else { 0.0 }) * turns as f64
    }

    /// What it costs that a column with this arrangement passes a call, if it may.
    fn fence(&self, id: u32, arrangement: &Arrangement, waiting: &[u32]) -> Option<f64> {
        let is_passed = |class: Option<u32>| {
            let is_bound = |other: u32| class.is_none_or(|class| self.float(other).class == class);
            let is_astray = |&(other, area): &(u32, FloatArea)| match area {
                FloatArea::Here | FloatArea::Page => false,
                FloatArea::Wide | FloatArea::Top => other > id && is_bound(other),
                FloatArea::Bottom => other < id && is_bound(other),
                FloatArea::Middle => is_bound(other),
            };
            waiting.iter().any(|&other| other < id && is_bound(other)) || arrangement.placed.iter().any(is_astray)
        };
        match self.calls[id as usize] {
            Call::Barrier if is_passed(None) => None,
            Call::Fixed(class) if is_passed(Some(class)) => Some(PRICES.floats.overtaking),
            _ => Some(0.0),
        }
    }

    /// The columns that take the floats which wait at the end of the chapter, and their price.
    ///
    /// If they may wait for the next chapter, they get no columns here. They cannot come sooner than on pages of their
    /// own, so they pay for that much delay, and for half a page turn more.
    pub fn flush(&self, queue: &Queue, columns: impl Iterator<Item = Column> + Clone) -> (Vec<Filling>, f64) {
        let Some(frozen) = self.frozen else { return self.flush_freely(queue, columns) };
        let (fillings, _) = Self { frozen: None, ..self.clone() }.flush_freely(queue, columns.clone());
        let has_moved = fillings.iter().zip(columns).any(|(filling, column)| filling.placed != frozen.of(&column));
        (fillings, if has_moved { PRICES.plan.moved_page * queue.waiting.len() as f64 } else { 0.0 })
    }

    fn flush_freely(&self, queue: &Queue, mut columns: impl Iterator<Item = Column>) -> (Vec<Filling>, f64) {
        let (may_wait, count) = (!self.is_cleared && !queue.is_flushing, queue.waiting.len());
        let (mut fillings, mut price, mut queue) = (Vec::new(), 0.0, Queue { is_held: false, ..queue.clone() });
        while !queue.waiting.is_empty()
            && let Some(column) = columns.next()
        {
            let fullest = self.without_text(&queue, &column).into_iter().rev().max_by_key(|it| it.placed.len());
            let arrangement = fullest.unwrap_or_else(|| self.arrange(&queue, &column, Vec::new(), false));
            let Some((filling, cost)) = self.fill(&queue, &arrangement, &column, None) else { break };
            (queue, price) = (filling.queue.clone(), price + cost - if may_wait { arrangement.price } else { 0.0 });
            fillings.push(filling);
        }
        if may_wait { (Vec::new(), price + count as f64 * PRICES.floats.turn / 2.0) } else { (fillings, price) }
    }
}

/// longtable lets no glue shrink on a page that ends inside it, and begins there only if there is room for the depth of
/// its head and first row.
fn is_refused_by_longtable(Ending { totals, tail, .. }: &Ending) -> bool {
    totals.slack < if tail.boxes <= 2 { totals.depth } else { 0 }
}
