//! The planner's part in the key `floats`: it tells the ledger of the plan, and the book of what ends its columns.

use super::Planner;
use crate::engine::Engine;
use crate::engine::nodes::Node;
use crate::engine::page::Galley;
use crate::engine::page::floats::AboveCall;
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::layout::model::item::{Insert, Item, Line};
use crate::plan::floats::answer::Answer;
use crate::plan::floats::book::FloatBook;
use crate::plan::floats::ledger::Ledger;
use std::rc::Rc;

impl Planner {
    pub fn begin_floats(&mut self, ledger: Ledger) {
        self.ledger = Some(ledger);
    }

    pub fn places_floats(&self) -> bool {
        self.ledger.is_some()
    }

    /// Whether the old plan has placed floats on frozen pages.
    pub fn has_frozen_floats(&self) -> bool {
        let floats = self.follower.plan().paragraphs.iter().flat_map(|paragraph| &paragraph.floats);
        floats.filter_map(|float| float.placement).any(|placement| self.freeze().has(placement.page))
    }

    pub fn ledger(&mut self) -> Option<&mut Ledger> {
        self.ledger.as_mut()
    }

    /// Whether the plan ends the current column above this line.
    pub fn ends_above(&self, line: &Line) -> bool {
        let (Some(stored), Some(paragraph)) = (self.follower.goal(), self.index_of(line.paragraph)) else {
            return false;
        };
        stored.ahead && !stored.forced && (stored.paragraph, stored.line) < (paragraph, line.number)
    }

    /// How many calls in the current column are for floats that the plan has in a later one.
    pub fn held_floats(&self) -> u32 {
        self.ledger.as_ref().map_or(0, Ledger::held)
    }

    /// Where the float in a register goes, which is called for below so much text.
    pub fn call_float(&mut self, engine: &Engine, register: u32, above: AboveCall) -> Result<Option<Answer>> {
        let Some(ledger) = &mut self.ledger else { return Ok(None) };
        // Floats above the first paragraph are stored with it.
        let (owner, index) = self.book.latest().map_or((0, Some(0)), |(owner, matched)| (owner, matched.index));
        let stored = index.and_then(|index| self.follower.plan().paragraphs.get(index));
        let stored = stored.map_or(&[][..], |entry| &entry.floats);
        let is_free = self.follower.is_free(index);
        let id = ledger.add(engine, register, owner, if is_free { None } else { Some(stored) })?;
        ledger.answer_call(engine, id, above, self.follower.goal().map(|ending| ending.page), self.follower.is_frozen())
    }

    /// Where the floats that wait go, as a column or a page of two begins.
    pub fn start_column(&mut self, engine: &Engine, is_page: bool) -> Result<Option<Vec<Answer>>> {
        let is_in_step = self.follower.is_in_step();
        self.ledger.as_mut().map_or(Ok(None), |ledger| ledger.answer_start(engine, is_page, is_in_step))
    }

    /// Whether the plan has the text go on in the column that has just begun. If so, it has seen to any flush.
    pub fn goes_on_here(&self, engine: &Engine) -> Result<bool> {
        let (Some(ledger), Some(goal)) = (&self.ledger, self.follower.goal()) else { return Ok(false) };
        ledger.is_on_page(engine, goal.page)
    }

    /// The run has ended, and so has the noting of its floats.
    pub fn close_floats(&mut self) -> Option<FloatBook> {
        self.ledger.take().map(Ledger::close)
    }

    /// A barrier has done its work. If it has ended a column, the text below would have gone on there.
    pub fn lift_barrier(&mut self) {
        self.ledger.iter_mut().for_each(Ledger::lift);
        if let Some(last) = self.book.last_column().filter(|last| last.floats.is_barred && last.after.is_empty()) {
            last.drop_fill();
            self.is_joining = true;
        }
    }

    pub fn ask_for_recto(&mut self) {
        self.wants_recto = true;
    }

    /// `\clearpage` is about to put out all floats that wait.
    pub fn clear_floats(&mut self, engine: &Engine) -> Result<()> {
        let Some(ledger) = self.ledger.as_mut().filter(|ledger| !ledger.is_barring()) else { return Ok(()) };
        let wants_recto = std::mem::take(&mut self.wants_recto);
        if let Some(last) = self.book.last_column() {
            let floats = &mut last.floats;
            (floats.is_cleared, floats.is_barred) = (true, false);
            floats.is_before_recto |= wants_recto;
        }
        self.is_joining = false;
        ledger.clear(engine)
    }

    /// A column ends with this list.
    pub(super) fn note_floats(&mut self, engine: &Engine, head: Option<Node>) -> Result<()> {
        let Some(ledger) = &mut self.ledger else { return Ok(()) };
        let has_text = self.foreseen.as_ref().is_some_and(|it| it.end.ending.tail.key().is_some());
        let planned = if has_text { self.follower.goal().map(|ending| ending.page) } else { None };
        let (items, frame) = self.foreseen.as_ref().map_or(Default::default(), |it| (&it.items[..], it.column.frame));
        if self.follower.expected().is_some() && self.follower.goal().is_none() {
            ledger.leave_plan();
        }
        let floats = ledger.end_column(engine, (head, items), frame, planned)?;
        let Some(filled) = &mut self.foreseen else { return Ok(()) };
        filled.floats = floats;
        filled.floats.is_barred &= filled.is_forced();
        // TeX may have ended it above a call, or before the next box was known.
        let is_joined = matches!(filled.after.last(), Some(Item::Slug(_))) && !filled.after.iter().any(Item::is_call);
        self.is_joining = !is_joined && !filled.is_forced();
        if self.is_joining || filled.floats.is_barred {
            filled
                .after
                .truncate(usize::from(self.is_joining && matches!(filled.after.first(), Some(Item::Penalty(_)))));
        }
        Ok(())
    }

    /// An insert has been made between two paragraphs. At the next call LaTeX will gather it with the page's others.
    pub fn note_loose_insert(&mut self, engine: &Engine, store: &Store) -> Result<()> {
        if self.places_floats()
            && let Some(Item::Insert(insert)) = Galley::of_contributions(engine, store)?.reading.items.pop()
            && insert.height > 0
        {
            self.book.add_loose_insert(Rc::new(Insert { anchored: false, ..Rc::unwrap_or_clone(insert) }));
        }
        Ok(())
    }

    /// Notes what the page builder is about to discard at the top of a column, for a plan that breaks elsewhere.
    pub fn join_columns(&mut self, engine: &Engine, store: &Store) -> Result<()> {
        let (Some(last), true) = (self.book.last_column(), self.is_joining) else { return Ok(()) };
        let items = Galley::of_contributions(engine, store)?.reading.items;
        // The penalty at the break is still there, disarmed.
        let is_break = last.after.len() == 1 && matches!(items.first(), Some(Item::Penalty(10000)));
        for item in items.into_iter().skip(is_break.into()).take_while(|item| !item.is_call()) {
            self.is_joining = !matches!(item, Item::Slug(_));
            last.after.push(item);
            if !self.is_joining {
                break;
            }
        }
        Ok(())
    }
}
