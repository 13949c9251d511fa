//! What a vertical list is made of.

use std::rc::Rc;

/// A length in scaled points.
pub type Sp = i64;
pub const POINT: Sp = 65536;
/// A penalty this high forbids a break, and its negative forces one.
pub const INFINITE: i32 = 10000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Glue {
    pub width: Sp,
    pub stretch: Sp,
    pub shrink: Sp,
    pub stretch_order: u8,
    pub shrink_order: u8,
}

impl Glue {
    pub fn rigid(width: Sp) -> Self {
        Self { width, ..Self::default() }
    }

    /// What TeX makes of it in a paragraph, where infinite shrink is an error.
    #[must_use]
    pub fn with_finite_shrink(self) -> Self {
        Self { shrink_order: 0, ..self }
    }

    pub fn is_infinite(&self) -> bool {
        self.stretch_order > 0 && self.stretch != 0
    }
}

/// `\baselineskip`, `\lineskip` and `\lineskiplimit`: the rule that gives the glue above a box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Leading {
    pub baseline: Glue,
    pub line: Glue,
    pub limit: Sp,
}

/// The glue between two boxes, and which of TeX's two parameters made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interline {
    Baseline(Glue),
    Line(Glue),
}

impl Interline {
    pub fn glue(self) -> Glue {
        let (Self::Baseline(glue) | Self::Line(glue)) = self;
        glue
    }
}

impl Leading {
    /// The width that `\baselineskip` is given between two boxes, unless they are too close for it.
    #[inline(always)]
    fn baseline_width(&self, depth: Sp, height: Sp) -> Option<Sp> {
        let width = self.baseline.width - depth - height;
        if width >= self.limit { Some(width) } else { None }
    }

    pub fn between(&self, depth: Sp, height: Sp) -> Interline {
        match self.baseline_width(depth, height) {
            Some(width) => Interline::Baseline(Glue { width, ..self.baseline }),
            None => Interline::Line(self.line),
        }
    }

    /// The width of that glue, and the parameter whose stretch and shrink it has.
    #[inline]
    pub fn glue_between(&self, depth: Sp, height: Sp) -> (Sp, &Glue) {
        self.baseline_width(depth, height).map_or((self.line.width, &self.line), |width| (width, &self.baseline))
    }

    /// Glue that stays as it is whatever the boxes around it.
    pub fn fixed(glue: Glue) -> Self {
        Self { baseline: glue, line: glue, limit: Sp::MAX }
    }

    /// The rule nearest to `self` that gives `seen` between these boxes. Macros set `\prevdepth`
    /// and `\baselineskip` freely, so the glue on the page is better evidence than any parameter.
    pub fn explaining(self, seen: Interline, depth: Sp, height: Sp) -> Self {
        match seen {
            Interline::Baseline(glue) => Self {
                baseline: Glue { width: glue.width + depth + height, ..glue },
                limit: self.limit.min(glue.width),
                ..self
            },
            Interline::Line(line) if matches!(self.between(depth, height), Interline::Line(_)) => Self { line, ..self },
            Interline::Line(line) => Self::fixed(line),
        }
    }
}

/// Which breaks inside a paragraph count as faults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Guard {
    /// Lines that must precede a break.
    pub before: u8,
    /// Lines that must follow a break.
    pub after: u8,
    pub hyphen: bool,
    /// Lines set beside a drop capital or a wrapped figure, which would stick out of a page that ended there.
    pub cutout: u16,
    /// The width of a last line, with its margins, from which it is no widow.
    pub widow_width: CoarseWidth,
    pub bans: Bans,
    /// Whether the author accepts any break after one of its lines.
    pub is_accepted: bool,
}

/// A length that fits into the room which a `Line` has to spare. The default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CoarseWidth(pub u16);

impl CoarseWidth {
    const UNIT: Sp = POINT / 16;

    pub fn at_least(width: Sp) -> Self {
        Self(((width + Self::UNIT - 1) / Self::UNIT).clamp(1, u16::MAX.into()) as u16)
    }
}

/// The faults that a paragraph's penalties forbid outright. They share a byte, since every line has them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bans(u8);

impl Bans {
    pub fn new(widow: bool, orphan: bool, hyphen: bool) -> Self {
        Self(u8::from(widow) | u8::from(orphan) << 1 | u8::from(hyphen) << 2)
    }
}

/// A box's place in its paragraph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Line {
    pub paragraph: u32,
    /// Counted from 1.
    pub number: u32,
    pub of: u32,
    pub hyphen: bool,
    pub guard: Guard,
    /// Whether it belongs to a heading below which a later penalty allows a break, as the start of a listing does.
    /// Stored plans name such a break by this line, so it keeps the role of text.
    pub is_heading: bool,
    pub width: Width,
}

/// The natural width of a paragraph's last line, with its margins.
///
/// Other lines have none, since they fill the measure. Nor has the last line of a variant that is only estimated, or
/// of one from a plan that did not store it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Width(i32);

impl Width {
    pub fn new(width: Sp) -> Self {
        Self(width as i32)
    }

    pub fn get(self) -> Option<Sp> {
        if self.0 == 0 { None } else { Some(self.0.into()) }
    }
}

/// What a break below a line does to its paragraph, measured against what the paragraph's `Guard` asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Parting {
    pub has_few_above: bool,
    pub has_few_below: bool,
    pub is_in_word: bool,
}

/// A line of a paragraph that was broken in a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BoxedLine {
    /// The next line of its paragraph has the next number.
    pub tag: u32,
    pub parting: Parting,
    /// Whether the search may move a break for its sake.
    pub is_guarded: bool,
    /// Whether it begins its paragraph.
    pub is_first: bool,
}

impl Line {
    /// The number by which the engine knows the line.
    pub fn tag(&self) -> u32 {
        self.paragraph + self.number - 1
    }

    pub fn is_last(&self) -> bool {
        self.number == self.of
    }

    #[inline]
    pub fn parting(&self) -> Parting {
        let is_inside = !self.is_last();
        Parting {
            has_few_above: is_inside && self.number < self.guard.before.into(),
            has_few_below: is_inside && self.of - self.number < self.guard.after.into(),
            is_in_word: is_inside && self.hyphen && self.guard.hyphen,
        }
    }

    /// Whether the key `widowwidth` accepts it at the top of a page, however few lines follow.
    #[inline]
    pub fn may_open_page(&self) -> bool {
        let least = Sp::from(self.guard.widow_width.0) * CoarseWidth::UNIT;
        least > 0 && (!self.is_last() || self.width.get().is_some_and(|width| width >= least))
    }

    /// Whether the penalties forbid a break after it. LaTeX offers one all the same below a float or margin note.
    pub fn bans_break(&self) -> bool {
        let made = Bans::new(self.number + 1 == self.of, self.number == 1, self.hyphen);
        self.guard.bans.0 & made.0 != 0 && !self.is_last()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Role {
    Text(Line),
    Boxed(BoxedLine),
    Heading,
    Box,
    Rule,
    /// A box or rule that rides on the line above it, as `\vadjust` material and margin notes do.
    Rider,
}

impl Role {
    /// Whether the glue above the next box is reckoned from this one's depth.
    pub fn sets_prev_depth(self) -> bool {
        !matches!(self, Self::Rule | Self::Rider)
    }
}

/// A box or rule, with the interline glue above it.
#[derive(Clone, Debug, PartialEq)]
pub struct Slug {
    pub height: Sp,
    pub depth: Sp,
    pub leading: Option<Rc<Leading>>,
    pub role: Role,
    pub bond: Bond,
}

impl Slug {
    /// One that is bound to nothing.
    pub fn new(height: Sp, depth: Sp, leading: Option<Rc<Leading>>, role: Role) -> Self {
        Self { height, depth, leading, role, bond: Bond::default() }
    }

    #[inline(always)]
    pub fn line(&self) -> Option<&Line> {
        if let Role::Text(line) = &self.role { Some(line) } else { None }
    }

    /// Whether it is a line of the main text that belongs to no heading or title.
    #[inline(always)]
    pub fn is_body_text(&self) -> bool {
        self.line().is_some_and(|line| !line.is_heading && !self.bond.has(Tie::Title))
    }
}

/// A reason for a box to stand on one page with the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tie {
    /// It is a heading, a title or a label that has the role of text.
    Title,
    /// It is a heading's rule, or too little text below a heading.
    Heading,
    TableHead,
    Stanza,
    Scene,
    Display,
    LeadIn,
    List,
    /// These two tie nothing. They say of a paragraph's last line that the paragraph opens a scene, or ends one.
    OpensScene,
    EndsScene,
}

/// All the ties of one box. No penalty enforces them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bond {
    ties: u16,
    /// The points that a display below takes, with the skip above it. The last line above the display has this, and so
    /// has the last one after which a page can end without a widow or orphan. If that is above the display's paragraph,
    /// the paragraph counts too.
    pub display: u16,
}

impl Bond {
    #[must_use]
    pub fn with(self, tie: Tie, holds: bool) -> Self {
        Self { ties: self.ties | u16::from(holds) << tie as u8, ..self }
    }

    #[must_use]
    pub fn above_display(self, height: Sp) -> Self {
        Self { display: (height / POINT).clamp(0, u16::MAX.into()) as u16, ..self }
    }

    #[inline]
    pub fn has(self, tie: Tie) -> bool {
        self.ties & 1 << tie as u8 != 0
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.ties == 0
    }
}

/// An insertion class's registers, as the page finds them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Class {
    pub number: u32,
    pub count: i64,
    pub limit: Sp,
    pub skip: Glue,
    /// Height already in the class's box.
    pub boxed: Sp,
    /// Whether the page builder leaves out the depth of an insert that it has split.
    pub drops_split_depth: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Insert {
    pub class: Class,
    /// Height plus depth.
    pub height: Sp,
    pub split_depth: Sp,
    pub floating_penalty: i32,
    pub content: Vec<Item>,
    /// Must stay on its page: it belongs to no line, or it changes the page's length.
    pub anchored: bool,
}

/// With a whole word as its tag, the search tells the kinds apart in one step, in the portable module too.
#[derive(Clone, Debug, PartialEq)]
#[repr(u32)]
pub enum Item {
    Slug(Slug),
    Glue(Glue),
    /// A kern is a breakpoint only when glue follows it.
    Kern {
        width: Sp,
        breaks: bool,
    },
    Penalty(i32),
    Insert(Rc<Insert>),
    Mark(u32),
    Whatsit(u32),
    /// The output routine has placed something for the line above, which must stay on this page.
    Anchor(Placed),
    /// What the box that follows has in the margin, though it takes no room on the page.
    MarginNote(Extent),
    /// Only in a plan's galley: so many items follow that count only if this call's float `is_here` in the text, or
    /// only if it is not.
    Optional {
        call: u32,
        is_here: bool,
        length: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placed {
    Float,
    MarginNote,
}

/// How far something reaches, measured down from its place in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub top: Sp,
    pub bottom: Sp,
}

impl Item {
    #[inline(always)]
    pub fn slug(&self) -> Option<&Slug> {
        if let Self::Slug(slug) = self { Some(slug) } else { None }
    }

    #[inline(always)]
    pub fn line(&self) -> Option<&Line> {
        self.slug()?.line()
    }

    /// Whether it is one of the two penalties by which LaTeX calls its output routine for a float or a margin note.
    pub fn is_call(&self) -> bool {
        matches!(self, Self::Penalty(-10004..=-10002))
    }

    pub fn ends_call_in_paragraph(&self) -> bool {
        matches!(self, Self::Penalty(-10002))
    }

    pub fn forces_break(&self) -> bool {
        matches!(self, Self::Penalty(penalty) if *penalty <= -INFINITE)
    }

    pub fn is_anchor(&self) -> bool {
        matches!(self, Self::Anchor(_))
    }

    pub fn is_discardable(&self) -> bool {
        matches!(self, Self::Glue(_) | Self::Kern { .. } | Self::Penalty(_))
    }

    /// Whether two items are the same piece of material, wherever each stands.
    pub fn is_twin(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Slug(a), Self::Slug(b)) => (a.height, a.depth) == (b.height, b.depth),
            (Self::Insert(a), Self::Insert(b)) => (a.class.number, a.height) == (b.class.number, b.height),
            (Self::Kern { width: a, .. }, Self::Kern { width: b, .. }) => a == b,
            _ => self == other,
        }
    }
}

/// What a page needs to know of one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    pub height: i32,
    pub depth: i32,
    pub hyphen: bool,
    /// How many items migrated out of it.
    pub followers: u16,
    pub width: Width,
}
