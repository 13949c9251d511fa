//! TeX's page builder (The TeXbook, chapter 15) and its `\vsplit`, as arithmetic.

mod inserts;

use super::item::{Glue, INFINITE, Insert, Item, POINT, Parting, Slug, Sp};
use super::shared::Shared;
use std::rc::Rc;

/// The cost of a break that overfills the page.
pub const AWFUL: i32 = (1 << 30) - 1;
/// That of a break whose page is too far from full for its penalty to count.
pub const DEPLORABLE: i32 = 100_000;

/// Odd pages are rectos.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Side {
    Verso,
    #[default]
    Recto,
}

impl Side {
    pub fn of(page: i64) -> Self {
        if page % 2 == 0 { Self::Verso } else { Self::Recto }
    }
}

/// How the output routine makes a page reach its full height.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Foot {
    /// The room stays at the foot of the page, and no glue stretches.
    pub is_ragged: bool,
    /// The give of the glue around floats, which the page builder does not see.
    pub stretch: Sp,
    pub shrink: Sp,
    pub has_floats_below: bool,
    /// The room that the rule above footnotes takes, which should be none.
    pub note_rule: Sp,
}

/// The room that a page or column offers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    pub goal: Sp,
    pub max_depth: Sp,
    pub top_skip: Glue,
    /// What the sums start from.
    pub opening: Glue,
    /// Whether what split inserts cost is forgotten at each break that is the best so far.
    pub forgives_splits: bool,
    /// The distance between lines of body text.
    pub line: Sp,
    pub foot: Foot,
    pub side: Side,
    /// Whether to look past the calls for floats and margin notes, at which TeX itself would fire.
    pub skips_calls: bool,
    /// Whether the page may count on the shrink around its floats, of which TeX itself knows nothing.
    pub borrows: bool,
}

impl Frame {
    /// The same for a column that runs so many lines long, or short if the number is negative.
    pub fn longer_by(self, lines: i8) -> Self {
        Self { goal: self.goal + Sp::from(lines) * self.line, ..self }
    }

    pub fn top_glue(&self, height: Sp) -> Glue {
        Glue { width: (self.top_skip.width - height).max(0), ..self.top_skip }
    }
}

/// The page builder's sums at a breakpoint, and its verdict on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Totals {
    /// The goal less the natural height: negative if glue must shrink.
    pub slack: Sp,
    /// The slack as a reader sees it: below the last baseline, which may be a footnote's.
    pub room: Sp,
    pub depth: Sp,
    pub stretch: Sp,
    pub shrink: Sp,
    /// By how much the goal must be raised for TeX to accept the page.
    pub loan: Sp,
    /// Whether the footnotes or floats below will not fit: the page builder leaves the last line's depth out of its
    /// sums.
    pub is_cramped: bool,
    /// Whether infinite glue takes up the slack.
    pub filled: bool,
    pub penalty: i32,
    /// What TeX minimises.
    pub cost: i32,
}

impl Totals {
    pub fn is_forced(&self) -> bool {
        self.penalty <= -INFINITE
    }

    pub fn fires(&self) -> bool {
        self.cost == AWFUL || self.is_forced()
    }
}

/// What the page holds of one insertion class.
#[derive(Clone, Debug, PartialEq)]
struct Used {
    class: u32,
    /// What its box held before.
    boxed: Sp,
    height: Sp,
    split: bool,
}

/// What only inserts and infinite glue change. Most pages have neither.
#[derive(Clone, Debug, Default, PartialEq)]
struct Extras {
    infinite: [Sp; 3],
    insert_penalties: i32,
    classes: Vec<Used>,
    held: Shared<Vec<Rc<Insert>>>,
    note_depth: Option<Sp>,
    note_parting: Parting,
    astray: u32,
}

/// The search copies one of these at every breakpoint, so it is kept small.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Builder {
    pub total: Sp,
    pub goal: Sp,
    pub depth: Sp,
    /// The finite stretch and the shrink.
    pub stretch: Sp,
    pub shrink: Sp,
    pub prev_depth: Sp,
    /// How many calls have been skipped, and whether the last one's second penalty is still to come.
    pub calls: u32,
    pub is_in_call: bool,
    pub started: bool,
    /// Whether glue would be a breakpoint here.
    pub glue_breaks: bool,
    extras: Shared<Extras>,
}

impl Builder {
    pub fn new(frame: &Frame) -> Self {
        let Glue { width: total, stretch, shrink, .. } = frame.opening;
        Self { goal: frame.goal, total, stretch, shrink, ..Self::default() }
    }

    /// The page that these items make.
    pub fn after(items: &[Item], frame: &Frame) -> Self {
        let mut builder = Self::new(frame);
        for item in items {
            builder.add(item, frame);
        }
        builder
    }

    pub fn has_inserts(&self) -> bool {
        self.extras.get().is_some_and(|extras| !extras.classes.is_empty())
    }

    /// What is left of split inserts, for the next page.
    pub fn held(&self) -> Shared<Vec<Rc<Insert>>> {
        self.extras.get().map(|extras| extras.held.clone()).unwrap_or_default()
    }

    /// What the cuts in its notes do to their paragraphs.
    #[inline]
    pub fn note_parting(&self) -> Parting {
        self.extras.get().map(|extras| extras.note_parting).unwrap_or_default()
    }

    /// How many notes may be held over whole, though their marks are on this page.
    pub fn astray(&self) -> u32 {
        self.extras.get().map_or(0, |extras| extras.astray)
    }

    /// Whether both have the same inserts and infinite glue.
    pub fn has_extras_of(&self, other: &Self) -> bool {
        self.extras == other.extras
    }

    fn insert_penalties(&self) -> i32 {
        self.extras.get().map_or(0, |extras| extras.insert_penalties)
    }

    /// Whether any break that leaves some slack costs neither `AWFUL` nor less than its penalty.
    #[inline]
    pub fn is_calm(&self) -> bool {
        self.shrink >= 0 && (0..INFINITE).contains(&self.insert_penalties())
    }

    /// The goal less the natural height.
    pub fn slack(&self) -> Sp {
        self.goal - self.total
    }

    /// How far the page can stretch, unless that has no limit.
    #[inline]
    pub fn finite_stretch(&self) -> Option<Sp> {
        if self.extras.get().is_some_and(|extras| extras.infinite != [0; 3]) { None } else { Some(self.stretch) }
    }

    /// Whether the item leaves no trace: it is part of a call that is skipped, or discarded at the top of the page.
    #[inline]
    fn ignores(&self, item: &Item, frame: &Frame) -> bool {
        (frame.skips_calls && (item.is_call() || self.is_in_call)) || (!self.started && item.is_discardable())
    }

    /// The penalty for a break just before this item, if that is a breakpoint.
    #[inline]
    pub fn break_before(&self, item: &Item, frame: &Frame) -> Option<i32> {
        match item {
            _ if self.ignores(item, frame) => None,
            Item::Slug(slug) if self.glue_breaks && (slug.leading.is_some() || !self.started) => Some(0),
            Item::Glue(_) if self.glue_breaks => Some(0),
            Item::Kern { breaks: true, .. } => Some(0),
            Item::Penalty(penalty @ ..INFINITE) => Some(*penalty),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn add(&mut self, item: &Item, frame: &Frame) {
        if self.ignores(item, frame) {
            if frame.skips_calls && item.is_call() {
                self.is_in_call = !self.is_in_call;
                self.calls += u32::from(self.is_in_call);
            }
            return;
        }
        match item {
            Item::Slug(slug) => self.add_slug(slug, frame),
            Item::Glue(glue) => self.skip(glue),
            Item::Kern { width, .. } => self.skip(&Glue::rigid(*width)),
            Item::Insert(insert) => self.insert(insert),
            Item::Penalty(_) | Item::Mark(_) | Item::Whatsit(_) => {}
            Item::Anchor(_) | Item::MarginNote(_) | Item::Optional { .. } => return,
        }
        self.glue_breaks = !item.is_discardable();
    }

    #[inline]
    fn add_slug(&mut self, slug: &Slug, frame: &Frame) {
        match &slug.leading {
            _ if !self.started => self.skip(&frame.top_glue(slug.height)),
            Some(leading) => {
                let (width, glue) = leading.glue_between(self.prev_depth, slug.height);
                self.skip_by(width, glue);
            }
            None => {}
        }
        self.total += self.depth + slug.height.max(slug.height + slug.depth - frame.max_depth);
        self.depth = slug.depth.min(frame.max_depth);
        self.started = true;
        if slug.role.sets_prev_depth() {
            self.prev_depth = slug.depth;
        }
    }

    /// Whether a break here would cost `AWFUL`.
    #[inline]
    pub fn is_awful(&self, frame: &Frame) -> bool {
        (self.slack() < 0 || !self.is_calm()) && self.totals(0, frame).cost == AWFUL
    }

    /// Whether a break here at this penalty might cost less than nothing.
    pub fn has_bonus(&self, penalty: i32) -> bool {
        penalty < 0 || self.insert_penalties() < 0
    }

    /// The page as it would be if it ended here.
    #[inline]
    pub fn totals(&self, penalty: i32, frame: &Frame) -> Totals {
        let (slack, foot) = (self.slack(), &frame.foot);
        let note_depth = self.extras.get().and_then(|extras| extras.note_depth);
        let room = slack + note_depth.map_or(0, |depth| depth - self.depth);
        let rule = if note_depth.is_some() { foot.note_rule } else { 0 };
        let left = if foot.has_floats_below { slack - self.depth } else { room } - rule + self.shrink + foot.shrink;
        let is_cramped = (note_depth.is_some() || foot.has_floats_below) && left < -POINT / 10;
        // A higher goal would split the notes elsewhere.
        let lent = if frame.borrows && !is_cramped && !self.has_inserts() { foot.shrink } else { 0 };
        let filled = self.finite_stretch().is_none();
        let badness = match slack {
            1.. if filled => 0,
            1.. => badness(slack, self.stretch),
            _ => badness(-slack, self.shrink + lent),
        };
        let cost = if -slack > self.shrink + lent || self.insert_penalties() >= INFINITE {
            AWFUL
        } else if penalty <= -INFINITE {
            penalty
        } else if badness < INFINITE {
            badness + penalty + self.insert_penalties()
        } else {
            DEPLORABLE
        };
        let Self { depth, stretch, shrink, .. } = *self;
        let loan = (-slack - shrink).clamp(0, lent);
        Totals { slack, room, loan, is_cramped, depth, stretch, shrink, filled, penalty, cost }
    }

    #[inline]
    fn skip(&mut self, glue: &Glue) {
        self.skip_by(glue.width, glue);
    }

    /// Adds glue with another width than its own.
    #[inline(always)]
    fn skip_by(&mut self, width: Sp, glue: &Glue) {
        self.total += self.depth + width;
        self.depth = 0;
        // Most is rigid, and a sum is dear to the portable module.
        if glue.stretch | glue.shrink != 0 {
            self.flex(glue);
        }
    }

    #[inline]
    fn flex(&mut self, glue: &Glue) {
        // LuaTeX's page builder counts its own order "fi" together with "fil".
        match glue.stretch_order {
            0 => self.stretch += glue.stretch,
            order => self.extras.to_mut().infinite[usize::from(order.clamp(2, 4) - 2)] += glue.stretch,
        }
        self.shrink += glue.shrink;
    }
}

/// Where TeX breaks these items, if they are enough to make it fire.
pub fn page_break<'a>(items: impl IntoIterator<Item = &'a Item>, frame: &Frame) -> Option<usize> {
    best_break(Builder::new(frame), items.into_iter().enumerate(), frame).map(|(index, _)| index)
}

/// Of the breakpoints up to the one at which the builder fires, the last that costs least.
pub fn best_break<'a, K: Copy>(
    mut builder: Builder,
    items: impl Iterator<Item = (K, &'a Item)>,
    frame: &Frame,
) -> Option<(K, Totals)> {
    let mut best: Option<(K, Totals)> = None;
    for (key, item) in items {
        let totals = builder.break_before(item, frame).map(|penalty| builder.totals(penalty, frame));
        builder.add(item, frame);
        let Some(totals) = totals else { continue };
        if best.is_none_or(|(_, best)| totals.cost <= best.cost) {
            best = Some((key, totals));
            if frame.forgives_splits && builder.insert_penalties() != 0 {
                builder.extras.to_mut().insert_penalties = 0;
            }
        }
        if totals.fires() {
            return best;
        }
    }
    None
}

/// TeX's integer approximation of 100 (amount / available)³.
fn badness(amount: Sp, available: Sp) -> i32 {
    let ratio = match (amount, available) {
        (0, _) => return 0,
        (_, ..=0) => return INFINITE,
        (..=7_230_584, _) => amount * 297 / available,
        (_, 1_663_497..) => amount / (available / 297),
        _ => amount,
    };
    if ratio > 1290 { INFINITE } else { ((ratio.pow(3) + 0x20000) / 0x40000) as i32 }
}
