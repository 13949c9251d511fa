//! Every price. One scale serves lines, breaks, pages and floats, in one pass and in the plan. On it a
//! penalty of 100 costs 1.
//!
//! A plan stores the prices of its variants, the sum of each break's faults, and what the pages cost that it must beat.
//! So once it is released, a change to any of these numbers needs a higher `Plan::PRICES`.

use super::fault::{Fault, Faults};
use crate::layout::model::item::INFINITE;

pub const PRICES: Prices = Prices {
    faults: &[
        (Fault::Widow, 120.0),
        (Fault::Orphan, 100.0),
        (Fault::Hyphen, 45.0),
        (Fault::StrandedHeading, 100.0),
        (Fault::NoteWidow, 70.0),
        (Fault::NoteOrphan, 70.0),
        (Fault::LateNote, 45.0),
        (Fault::StrandedTableHead, 100.0),
        (Fault::LoneVerse, 100.0),
        // A space at the edge of a page is lost to the reader, and with it the change of scene.
        (Fault::SceneBreak, 200.0),
        (Fault::ShortLastPage, 95.0),
        (Fault::Unbalanced, 95.0),
        (Fault::MarginOverlap, 100.0),
        (Fault::MarginOffPaper, 100.0),
        (Fault::DisplayOnTop, 15.0),
        (Fault::PartedLeadIn, 12.0),
        (Fault::LoneItem, 8.0),
        (Fault::Ladder, 70.0),
        (Fault::SplitLastWord, 60.0),
        (Fault::Stack, 60.0),
        // Only under `minlastline`.
        (Fault::Stub, 40.0),
    ],
    penalty_unit: 100.0,
    lines: LinePrices {
        change: 0.3,
        uneven: 0.3,
        loose: 5.5,
        looser: 2.0,
        spaced: 0.3,
        wider: 1.7,
        brief_end: 10.0,
        unseen: 7.8,
        worth_a_trial: 3.0,
        dearest: 10_000.0,
        published_unit: 2000.0,
        demerits_unit: 20_000.0,
    },
    mends: MendPrices { mark: 12.0, stub: 7.8, overfull: 5.0, overfull_point: 6.0, most_overfull: 45.0 },
    breaks: BreakPrices {
        banned: 2000.0,
        bonus_unit: 30.0,
        held_insert: 2.0,
        moved_heading: 20.0,
        moved_heading_line: 2.5,
        least_gain: 2.0,
    },
    room: RoomPrices {
        line: 0.5,
        further_line: 0.1,
        flaw: 3.0,
        line_less: 29.0,
        line_more: 10.0,
        overstretch: 8.0,
        broken_page: 300.0,
    },
    plan: PlanPrices {
        spread_page: 7.0,
        spread_hole: 3.0,
        spread_hole_line: 0.3,
        verso_hyphen: 6.5,
        other_side: 150.0,
        cutout: 480.0,
        missed_rule: 95.0,
        longer_right_column: 1.5,
        last_resort: 100_000.0,
        zeal: 10.0,
        least_gain: 0.5,
        rejoin: 3.0,
        settle: 20.0,
        refused_spread: 10_000.0,
        line_behind: 5.0,
        spilt_line: 40.0,
        moved_page: 40.0,
        frozen_fault: 20.0,
    },
    floats: FloatPrices {
        turn: 30.0,
        scarce_turn: 120.0,
        fault_weight: 1.5,
        delay: 1.0,
        unwanted: 24.0,
        not_here: 2.0,
        bottom: 1.0,
        underfull: 10.0,
        overtaking: 150.0,
        sparse: 1000.0,
        barrier: 10.0,
        barrier_line: 1.5,
        textless: 2.0,
        white: 30.0,
        mostly_empty: 160.0,
        thin: 30.0,
        thinner: 300.0,
        lone_line: 100.0,
        above_heading: 100.0,
    },
};

pub struct Prices {
    /// The kinds that are left out cost nothing by themselves: a short page, a gap or an uneven spread is priced by
    /// its `room`.
    faults: &'static [(Fault, f64)],
    /// The penalty that costs 1, for a break in a line or in a page.
    penalty_unit: f64,
    pub lines: LinePrices,
    pub mends: MendPrices,
    pub breaks: BreakPrices,
    pub room: RoomPrices,
    pub plan: PlanPrices,
    pub floats: FloatPrices,
}

pub struct LinePrices {
    /// Any change to a paragraph at all, so that of two invisible repairs the smaller wins.
    pub change: f64,
    /// Times the cube of the glue ratio, for a line within its stretch and shrink.
    pub uneven: f64,
    /// A line that uses more than all of its stretch costs `loose`, and `looser` times the cube of its ratio.
    pub loose: f64,
    pub looser: f64,
    /// A letter-spaced paragraph costs `spaced`, and `wider` times the square of the amount in hundredths of an em.
    pub spaced: f64,
    pub wider: f64,
    /// A last line of one word of four letters or so: a little worse than a line that is just loose.
    pub brief_end: f64,
    /// One change with one line that is just loose. Variants that together cost less add no loose line.
    pub unseen: f64,
    /// Another amount of letter-spacing is tried only if it could save this much.
    pub worth_a_trial: f64,
    /// No variant costs more.
    pub dearest: f64,
    /// The cost on the scale of `max-cost` that is priced at 1.
    pub published_unit: f64,
    /// The demerits for a hyphen that are priced at 1. A very loose line has about as many for each unit of its price.
    pub demerits_unit: f64,
}

/// What may be spent on a paragraph to remove a flaw that TeX has made.
pub struct MendPrices {
    /// A ladder, stack or split last word that a key forbids: one loose line, and not two.
    pub mark: f64,
    /// A stub: all that cannot be seen.
    pub stub: f64,
    /// An overfull line, each point by which it sticks out, and the most in all. Only one that can be seen is worth a
    /// loose line.
    pub overfull: f64,
    pub overfull_point: f64,
    pub most_overfull: f64,
}

pub struct BreakPrices {
    /// A fault that the document forbids, beyond its own price: worse than any page that avoids it.
    pub banned: f64,
    /// The negative penalty that it costs 1 to pass. `\goodbreak` and the penalty above a section must outweigh the
    /// gap that they ask for.
    pub bonus_unit: f64,
    /// Each note or other insert that goes on to the next page.
    pub held_insert: f64,
    /// Sending a heading to the next page for the sake of the lines after it, and each line of room that this leaves.
    pub moved_heading: f64,
    pub moved_heading_line: f64,
    /// The least by which a break must be better than TeX's to be worth any change.
    pub least_gain: f64,
}

pub struct RoomPrices {
    /// Each line of slack up to two, and each of the next ten.
    pub line: f64,
    pub further_line: f64,
    /// A line's worth of stretch, a hole or an underfull page: each is worth any re-break that cannot be seen.
    pub flaw: f64,
    /// A page that visibly lacks a line of its text: worse than three lines that are just loose, or two at ratio 1.5.
    pub line_less: f64,
    /// Each further line that a page is made to lack.
    pub line_more: f64,
    /// Times the cube of the ratio, for a page whose glue is made to stretch beyond its limits.
    pub overstretch: f64,
    /// A flush page that is made to lose its shape, and as much again for its last line: worse than any fault.
    pub broken_page: f64,
}

pub struct PlanPrices {
    /// Each column of a spread that runs long or short. The two pages are worse than one loose line, and not than two.
    pub spread_page: f64,
    /// What a hole of two lines costs besides under `spreads`, where it makes facing pages look uneven, and each further
    /// line of it. One of four lines is then worth a loose line, and a smaller one is not.
    pub spread_hole: f64,
    pub spread_hole_line: f64,
    /// A hyphen that `pagehyphens=verso` allows: worth a change that cannot be seen, and no other.
    pub verso_hyphen: f64,
    /// A chapter that ends on the other side than it did, when the later ones are planned for their present sides.
    pub other_side: f64,
    /// A break beside a drop capital: as bad as four widows. One pass simply never makes one.
    pub cutout: f64,
    /// The most that it costs to miss `lastpagelines` or `balance`: always better than an orphan.
    pub missed_rule: f64,
    /// A line by which a last page's right column is the longer counts as so many by which the left one is.
    pub longer_right_column: f64,
    /// What only a chapter with no other pagination should pay.
    pub last_resort: f64,
    /// What faults are multiplied by once the author has said what may be spent on a paragraph. Any variant that
    /// passes must then beat a fault, and a plan sums variants over many pages, so it cannot bend their prices.
    zeal: f64,
    /// The least by which a chapter must be better to be worth another run.
    pub least_gain: f64,
    /// What it is worth to get back onto the plan after a small edit.
    pub rejoin: f64,
    /// The same where a break that moves may change words such as "on the next page", and so move others.
    pub settle: f64,
    /// A column that does not run as long as the author has asked: worse than any fault.
    pub refused_spread: f64,
    /// Under `maxpages`: what it is likely to cost to gain a line later, and the most that is paid for one when the aim
    /// is only to tell how many cannot be gained. That is less than any fault.
    pub line_behind: f64,
    pub spilt_line: f64,
    /// A frozen page that ends on another word: worse than a few loose lines, and not than a ladder.
    pub moved_page: f64,
    /// What a new fault in a frozen chapter is multiplied by. A hyphen is then worse than twenty moved pages.
    pub frozen_fault: f64,
}

pub struct FloatPrices {
    /// Each page turn between a float and its text: dearer than a page that lacks a line.
    pub turn: f64,
    /// What it costs besides where the book would otherwise have more of them than LaTeX gave it. That outweighs all
    /// but a widow and a page that is mostly empty.
    pub scarce_turn: f64,
    /// Faults count for so much more, since one break can move a whole cluster of floats and would be sold for their
    /// turns.
    pub fault_weight: f64,
    /// Each column that a float waits, so that it comes as soon as it can.
    pub delay: f64,
    /// An area that the author has not asked for. It is worth a page turn, and little else.
    pub unwanted: f64,
    /// LaTeX's own order of preference: any other area for a float that may stand in the text, and the bottom.
    pub not_here: f64,
    pub bottom: f64,
    /// An underfull column with floats, beyond what any costs: there the white space gathers around them.
    pub underfull: f64,
    /// A float that passes a fixed one of its class.
    pub overtaking: f64,
    /// Too few lines of text beside a float.
    pub sparse: f64,
    /// A barrier that has to end its column, and each line of room that it leaves.
    pub barrier: f64,
    pub barrier_line: f64,
    /// A column without text costs `textless`, and `white` times the square of its empty part. If that part is over a
    /// half, it costs `mostly_empty` times the part besides.
    pub textless: f64,
    white: f64,
    mostly_empty: f64,
    /// One that is a third white, of small floats that need not be there: with the rest, over a turn.
    /// Each further part up to a half costs `thinner`, so that a half-empty one is not made to save two.
    pub thin: f64,
    pub thinner: f64,
    /// A single line of text between a float and another, or the column's edge.
    pub lone_line: f64,
    /// A float above the heading that it belongs under. Only LaTeX puts one there.
    pub above_heading: f64,
}

impl FloatPrices {
    /// What it costs that this part of a column in the middle of a chapter is empty.
    pub fn of_white(&self, white: f64) -> f64 {
        self.white * white.powi(2) + if white > 0.5 { self.mostly_empty * white } else { 0.0 }
    }
}

impl Prices {
    #[inline]
    pub fn of_fault(&self, fault: Fault) -> f64 {
        self.of_faults(Faults::of(fault))
    }

    #[inline]
    pub fn of_faults(&self, faults: Faults) -> f64 {
        if faults.is_empty() {
            return 0.0;
        }
        self.faults.iter().filter(|(fault, _)| faults.has(*fault)).fold(0.0, |sum, (_, price)| sum + price)
    }

    /// Whether any of these faults is in the text itself, and not a lesser one or only in the room around it.
    #[inline]
    pub fn is_grave(&self, faults: Faults) -> bool {
        self.of_faults(faults - faults.lesser()) > 0.0
    }

    /// What a plan multiplies faults by.
    #[inline]
    pub fn zeal(&self, accepts_looseness: bool) -> f64 {
        if accepts_looseness { self.plan.zeal } else { 1.0 }
    }

    /// Breaking a line or a page at a penalty. One that forbids a break is not where the break was made.
    #[inline]
    pub fn of_penalty(&self, penalty: i32) -> f64 {
        if (0..INFINITE).contains(&penalty) { f64::from(penalty) / self.penalty_unit } else { 0.0 }
    }
}
