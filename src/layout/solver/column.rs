//! The solver's step from one column to the next.

use super::{BEAM, Effort, NARROW, Solver, Step, WINDOW};
use crate::layout::chapter::{Attempt, Column, PlannedEnding, is_last};
use crate::layout::distinct::{self, Distinct};
use crate::layout::ending::Ending;
use crate::layout::floats::{Floats, Queue, Setting};
use crate::layout::galley::{Choice, Position};
use crate::layout::item::Sp;
use crate::layout::room::takes_line;
use crate::layout::search::{Page, Start};
use std::rc::Rc;

/// How the column before ends. The chapter's first has none.
type Parent<'a> = Option<&'a Rc<Step>>;

/// Parents that leave the same floats waiting, in the order of their blocks.
struct Family<'a> {
    parents: Vec<Parent<'a>>,
    /// The dearest route from them that is followed.
    budget: f64,
    is_modest: bool,
}

/// How an ending was reached, and what that has cost before the ending's own price.
#[derive(Clone, Copy)]
struct Route<'a> {
    parent: Parent<'a>,
    choices: &'a [Choice],
    price: f64,
    setting: Option<&'a Setting>,
}

impl Solver<'_> {
    /// The ways to end the next column, each by its cheapest route.
    pub(super) fn steps(&self, effort: Effort) -> Vec<Step> {
        let mut layer = Distinct::with_capacity(3 * BEAM);
        for family in self.families(effort) {
            match self.chapter.floats {
                Some(floats) => self.place(&mut layer, &family, floats),
                None => self.set_text(&mut layer, &family, None),
            }
        }
        layer.into_vec()
    }

    fn families(&self, effort: Effort) -> Vec<Family<'_>> {
        let (is_modest, limit) = (effort <= Effort::Modest, self.limit());
        let window = match self.chapter.floats {
            // A dearer route may bring the next call to a better page.
            Some(_) => 2.0 * WINDOW,
            None if effort == Effort::Slight => NARROW,
            None => WINDOW,
        };
        let budget = |cheapest: f64| if effort == Effort::Full { f64::INFINITY } else { limit.min(cheapest + window) };
        let Some(layer) = self.progress.layers.last() else {
            return vec![Family { parents: vec![None], budget: budget(0.0), is_modest }];
        };
        let mut families: Vec<Family> = Vec::new();
        for step in &layer.steps {
            let is_kin = |family: &&mut Family| family.parents[0].is_some_and(|first| first.queue() == step.queue());
            match families.iter_mut().find(is_kin) {
                Some(family) if step.price <= family.budget => family.parents.push(Some(step)),
                None if step.price <= budget(step.price) => {
                    families.push(Family { parents: vec![Some(step)], budget: budget(step.price), is_modest });
                }
                _ => {}
            }
        }
        families.iter_mut().for_each(|family| family.parents.sort_by_key(|&parent| block(parent)));
        families
    }

    /// Offers the endings for every way to give the column floats.
    fn place(&self, layer: &mut Distinct<Step>, family: &Family, floats: &Floats) {
        let index = self.progress.layers.len();
        let (column, last) = (self.chapter.column(index), family.parents[family.parents.len() - 1]);
        let queue = last.and_then(|step| step.queue()).unwrap_or(&floats.start);
        for setting in floats.with_text(queue, &column, block(last), index == 0) {
            self.set_text(layer, family, Some(&setting));
        }
        for setting in floats.without_text(queue, &column) {
            let Some((filling, price)) = floats.fill(queue, &setting, &column, None) else { continue };
            for &parent in family.parents.iter().flatten() {
                if !parent.planned.is_level && self.chapter.offsets(index, Some(&parent.planned)).contains(&0) {
                    let step = Step {
                        planned: PlannedEnding { offset: 0, ..parent.planned.clone() },
                        filling: Some(Box::new(filling.clone())),
                        is_last: false,
                        choices: Vec::new(),
                        price: parent.price + price,
                        parent: Some(parent.clone()),
                    };
                    self.keep(layer, step);
                }
            }
        }
    }

    /// Offers every ending that the column's text can reach, at each length that is open to it.
    fn set_text(&self, layer: &mut Distinct<Step>, family: &Family, setting: Option<&Setting>) {
        let (chapter, index) = (self.chapter, self.progress.layers.len());
        let bare = chapter.column(index);
        let column = Column { frame: setting.map_or(bare.frame, |setting| setting.frame), ..bare };
        // The price of a last page depends on the column beside, so routes from different ones cannot be merged.
        let together = if self.is_near_end() && column.number > 1 { 1 } else { usize::MAX };
        let is_plain = setting.is_none_or(|setting| setting.placed.is_empty() && setting.wide == 0);
        for offset in [0, -1, 1].into_iter().filter(|&offset| offset == 0 || is_plain) {
            let allows = |parent: &Parent| chapter.offsets(index, parent.map(|step| &step.planned)).contains(&offset);
            let attempt = Attempt { index, column, previous: None, offset };
            for parents in Vec::from_iter(family.parents.iter().copied().filter(allows)).chunks(together) {
                self.search(layer, attempt, &Family { parents: parents.to_vec(), ..*family }, setting);
            }
        }
    }

    fn search(&self, layer: &mut Distinct<Step>, attempt: Attempt, family: &Family, setting: Option<&Setting>) {
        let (chapter, here) = (self.chapter, setting.map(Setting::options).unwrap_or_default());
        let starts =
            family.parents.iter().map(|parent| parent.map_or(Start::TOP, |step| step.planned.next(step.price)));
        let starts = Vec::from_iter(starts);
        let mut page = Page {
            budget: family.budget,
            here: &here,
            strides: Some(&self.strides),
            ..chapter.page(&attempt, &starts)
        };
        page.is_modest = family.is_modest && page.reach < Sp::MAX;
        let may_level = chapter.may_level(&attempt);
        page.breaks(|at, choices, price| {
            let is_plain = !chapter.rules.balance && !at.has_inserts() && setting.is_none();
            if is_plain && has_cheaper(layer, at.position(), attempt.offset, price) {
                return;
            }
            let route = Route { parent: family.parents[at.route.start], choices, price, setting };
            let (ending, attempt) = (&at.ending(), Attempt { previous: route.parent.map(|it| &it.planned), ..attempt });
            self.offer(layer, &attempt, ending, false, route);
            if may_level && !is_last(ending) && takes_line(ending.totals.slack, &page.frame) {
                self.offer(layer, &attempt, ending, true, route);
            }
        });
    }

    /// Prices an ending for the layer, if it is allowed.
    #[inline]
    fn offer(&self, layer: &mut Distinct<Step>, attempt: &Attempt, ending: &Ending, is_level: bool, route: Route) {
        let chapter = self.chapter;
        let Some(mut price) = chapter.price_of(attempt, ending, is_level) else { return };
        let (mut filling, mut is_last) = (None, is_last(ending));
        if let (Some(floats), Some(setting)) = (chapter.floats, route.setting) {
            let queue = route.parent.and_then(|step| step.queue()).unwrap_or(&floats.start);
            let Some((filled, cost)) = floats.fill(queue, setting, &attempt.column, Some(ending)) else { return };
            is_last &= setting.fires.is_none();
            if is_last {
                price += floats.flush(&filled.queue, (attempt.index + 1..).map(|index| chapter.column(index))).1;
            }
            (filling, price) = (Some(filled), price + cost);
        }
        let (offset, price) = (attempt.offset, route.price + price);
        let queue = filling.as_ref().map(|filling| &filling.queue);
        if self.rival(layer, ending, (offset, is_level), queue).is_some_and(|rival| rival.price <= price) {
            return;
        }
        let absorbs = chapter.rules.may_stretch;
        let planned = PlannedEnding { ending: ending.clone(), offset, is_level, is_ahead: true, absorbs };
        let (filling, choices, parent) = (filling.map(Box::new), route.choices.to_vec(), route.parent.cloned());
        self.keep(layer, Step { planned, filling, is_last, choices, price, parent });
    }

    /// Puts a step in the layer, unless its rival is as cheap.
    fn keep(&self, layer: &mut Distinct<Step>, step: Step) {
        let PlannedEnding { ref ending, offset, is_level, .. } = step.planned;
        match self.rival(layer, ending, (offset, is_level), step.queue()) {
            Some(rival) if rival.price <= step.price => {}
            Some(rival) => *rival = step,
            None => layer.insert(digest(ending.position), step),
        }
    }

    /// The step that leaves the next column the same start, at the same offset and as level.
    #[inline]
    fn rival<'a>(
        &self,
        layer: &'a mut Distinct<Step>,
        ending: &Ending,
        shape: (i8, bool),
        queue: Option<&Queue>,
    ) -> Option<&'a mut Step> {
        layer.find(digest(ending.position), |rival| {
            let other = &rival.planned;
            (other.ending.position, (other.offset, other.is_level)) == (ending.position, shape)
                && other.ending.held == ending.held
                && rival.queue() == queue
                && (!self.chapter.rules.balance || other.ending.totals.slack == ending.totals.slack)
        })
    }
}

/// The block in which a column starts.
fn block(parent: Parent) -> usize {
    parent.map_or(0, |step| step.planned.ending.position.choice.block)
}

fn digest(Position { choice, item }: Position) -> u64 {
    distinct::digest([choice.block as u64, choice.variant as u64, item as u64])
}

/// Whether the layer has a way to end there, with no note left over, that costs no more than `price`.
#[inline]
fn has_cheaper(layer: &mut Distinct<Step>, position: Position, offset: i8, price: f64) -> bool {
    let is_rival = |Step { planned, .. }: &Step| {
        (planned.ending.position, planned.offset) == (position, offset) && planned.ending.held.is_empty()
    };
    layer.find(digest(position), is_rival).is_some_and(|rival| rival.price <= price)
}
