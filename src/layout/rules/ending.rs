//! One way in which a page or column can end, and its price.

use super::breaks::BreakFacts;
use super::fault::{Fault, Faults};
use super::prices::PRICES;
use super::room::{self, WIDEST_GAP};
use super::{PageHyphens, Rules};
use crate::layout::model::above::{Above, Neighbour};
use crate::layout::model::builder::{AWFUL, DEPLORABLE, Frame, Totals};
use crate::layout::model::column::Tail;
use crate::layout::model::galley::Position;
use crate::layout::model::item::{Insert, POINT, Sp};
use crate::layout::model::roles::NEW_SECTION;
use crate::layout::model::room::Room;
use crate::layout::model::shared::Shared;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub struct Ending {
    pub position: Position,
    pub totals: Totals,
    pub tail: Tail,
    /// Whether a heading would open the next column.
    pub is_above_heading: bool,
    /// Whether no box is known to follow: the galley stops, or the break is forced.
    pub is_above_nothing: bool,
    pub faults: Faults,
    pub room: Room,
    /// No later break fits.
    pub fullest: bool,
    /// The rest of its paragraph is as short as it may be, and leads to a display that this page has no room for.
    pub is_above_tall_display: bool,
    /// The galley stops here, so TeX has not yet seen this break.
    pub open: bool,
    /// Lines of text on the page.
    pub lines: u32,
    /// How many lines the variants have added to the galley.
    pub gained: i32,
    /// Whether the page ends within a few lines of a heading.
    pub follows_heading: bool,
    pub anchors: u32,
    /// Single lines above and below the floats that a plan puts in its text.
    pub lone_beside_floats: u8,
    /// Calls for floats and margin notes above it that the output routine has yet to answer.
    pub calls: u32,
    /// By how much its margin notes run into one another and past the foot.
    pub crowding: Sp,
    /// By how much TeX would prefer an earlier break, for that one's negative penalty.
    pub ignored_bonus: i32,
    pub has_inserts: bool,
    /// What is left of split inserts, for the next page.
    pub held: Shared<Vec<Rc<Insert>>>,
    /// How many notes that may hold whole, though their marks are on this page.
    pub astray: u32,
}

/// What an ending costs, in parts. One pass and the plan weigh the parts in their own ways. What only a chapter
/// can know, such as a short last page, is added in chapter.rs.
#[derive(Clone, Copy, Debug)]
pub struct Price {
    /// Its faults, its penalty, and any note that it splits.
    pub text: f64,
    /// What it would be worth to close the room that it leaves.
    pub gap: f64,
    /// What it would be worth besides, if more than one line is lacking, to leave only one. That tells two short pages
    /// apart where neither is made by choice. A plan has no use for it, since it compares them by their `strain`.
    pub second_line: f64,
    /// What it costs besides to leave that room by choice, and to do so for the sake of a heading if one follows.
    pub strain: f64,
    moved_heading: Option<f64>,
    is_full: bool,
}

impl Price {
    /// What it costs to end the page here when TeX could have gone on. `None` if the rules do not allow that.
    #[inline]
    pub fn of_choice(&self, may_stretch: bool, may_move_heading: bool) -> Option<f64> {
        let moved = if may_move_heading { self.moved_heading } else { None };
        if may_stretch || self.is_full { Some(moved.map_or(self.strain, |it| it.min(self.strain))) } else { moved }
    }
}

impl Ending {
    /// The column if it ends at this breakpoint. What lies beyond that is for the search to fill in.
    #[inline]
    pub fn new(
        above: &Above,
        position: Position,
        penalty: i32,
        below: Neighbour,
        frame: &Frame,
        rules: &Rules,
    ) -> Self {
        let builder = &above.builder;
        // A heading whose text has come to an end has no more to keep with it.
        let has_ended = matches!(below, Neighbour::Heading) || (below.is_nothing() && penalty <= NEW_SECTION);
        let since_heading = above.since_heading.filter(|&lines| lines == 0 || !has_ended);
        let totals = builder.totals(penalty, frame);
        // The document may ask for a break, but a bonus does not count on a page that cannot reach its foot.
        let is_unasked = penalty >= 0 || (totals.cost >= DEPLORABLE && !frame.foot.is_ragged);
        let room = Room::at(&totals, frame, below.is_text() && is_unasked);
        let facts = BreakFacts {
            side: frame.side,
            above: above.last_box(),
            below,
            bond: above.bond,
            since_heading,
            notes: builder.note_parting(),
            room,
        };
        let tail = above.tail();
        Self {
            position,
            totals,
            tail,
            is_above_heading: matches!(below, Neighbour::Heading),
            is_above_nothing: below.is_nothing(),
            // No search can move a break that the document forces.
            faults: if totals.is_forced() || tail.is_accepted() { Faults::default() } else { rules.assess(&facts) },
            room,
            fullest: false,
            is_above_tall_display: above.bond.display > 0
                && above.line.is_some_and(|line| {
                    let rest = Sp::from(line.of - line.number) * frame.line;
                    rest + Sp::from(above.bond.display) * POINT > totals.slack + totals.shrink
                }),
            open: false,
            lines: above.lines,
            gained: 0,
            follows_heading: above.follows_heading(),
            anchors: above.anchors,
            lone_beside_floats: above.lone_beside_floats(),
            calls: builder.calls,
            crowding: above.crowding(),
            ignored_bonus: (totals.cost.min(0) - above.best_cost).max(0),
            has_inserts: builder.has_inserts(),
            held: builder.held(),
            astray: builder.astray(),
        }
    }

    /// It is inlined so that a caller pays only for the parts that it uses.
    #[inline(always)]
    pub fn price(&self) -> Price {
        let (prices, room) = (&PRICES.breaks, &self.room);
        let banned = if self.is_banned() { prices.banned } else { 0.0 };
        let penalty = if self.tail.is_accepted() { 0.0 } else { PRICES.of_penalty(self.totals.penalty) };
        let bonus = f64::from(self.ignored_bonus) / prices.bonus_unit;
        let moves_heading = self.is_above_heading && room.lines <= WIDEST_GAP as f64;
        Price {
            text: PRICES.of_faults(self.faults)
                + banned
                + penalty
                + bonus
                + prices.held_insert * self.held.len() as f64,
            gap: room::worth(room),
            second_line: if room.lacks_line() && room.lacking > 1 { PRICES.room.flaw } else { 0.0 },
            strain: room::strain(room),
            moved_heading: moves_heading
                .then(|| prices.moved_heading + prices.moved_heading_line * room.lines.max(0.0)),
            is_full: self.is_full(),
        }
    }

    /// Whether it has a fault in its text, and not only in its room.
    #[inline]
    pub fn is_faulty(&self) -> bool {
        PRICES.is_grave(self.faults)
    }

    /// Whether its text, or the notes and floats below that, run past the foot.
    #[inline]
    pub fn is_overfull(&self) -> bool {
        self.totals.cost == AWFUL || self.totals.is_cramped
    }

    /// Whether the chapter ends with it.
    pub fn is_last(&self) -> bool {
        self.is_above_nothing || self.totals.is_forced()
    }

    /// Whether it breaks a word, be that a fault or not.
    #[inline]
    pub fn ends_in_word(&self) -> bool {
        self.tail.last_line().is_some_and(|line| line.parting().is_in_word)
    }

    /// Whether it has a hyphen that is allowed only because no page is turned.
    #[inline]
    pub fn has_verso_hyphen(&self, rules: &Rules) -> bool {
        rules.page_hyphens == PageHyphens::Verso && !self.faults.has(Fault::Hyphen) && self.ends_in_word()
    }

    pub fn in_cutout(&self) -> bool {
        self.tail.last_line().is_some_and(|line| line.number < line.guard.cutout.into())
    }

    /// Whether it makes a fault that the document forbids.
    pub fn is_banned(&self) -> bool {
        !self.totals.is_forced() && self.tail.last_line().is_some_and(|line| line.bans_break())
    }

    /// Whether the page looks full: within half a line of its goal, or with no way to take another line.
    pub fn is_full(&self) -> bool {
        self.room.lines.abs() <= 0.5 || (self.room.lines > 0.0 && !self.room.takes_line && self.fullest)
    }
}
