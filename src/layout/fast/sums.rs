//! The arithmetic that strides need: to add to one column what some lines have added to another.

use crate::layout::model::above::Above;
use crate::layout::model::builder::Builder;
use crate::layout::model::item::{Bond, Sp};

impl Builder {
    /// Whether only boxes and finite glue have been added since `earlier`, and none of the sums has fallen.
    pub fn has_grown_from(&self, earlier: &Self) -> bool {
        let has_fallen = self.total < earlier.total || self.stretch < earlier.stretch || self.shrink < earlier.shrink;
        !has_fallen && self.has_extras_of(earlier)
    }

    /// The height and stretch that have been added since `earlier`.
    #[inline]
    pub fn gain_on(&self, earlier: &Self) -> (Sp, Sp) {
        (self.total - earlier.total, self.stretch - earlier.stretch)
    }

    /// Adds what made another builder grow from one state to the next. Both end with the same box.
    #[inline]
    pub fn advance(&mut self, from: &Self, to: &Self) {
        self.total += to.total - from.total;
        self.stretch += to.stretch - from.stretch;
        self.shrink += to.shrink - from.shrink;
        (self.depth, self.prev_depth, self.glue_breaks) = (to.depth, to.prev_depth, to.glue_breaks);
    }

    /// Whether the last box's depth makes no difference to a line that comes next: no break is possible above that
    /// line, and it is set by `\baselineskip` below any box as deep as `deepest`.
    #[inline]
    pub fn can_drop_depth(&self, deepest: Sp) -> bool {
        !self.glue_breaks && (0..=deepest).contains(&self.prev_depth)
    }

    /// Counts the last box as if it had no depth, which leaves the next baseline where it would have been.
    #[inline]
    pub fn drop_depth(&mut self) {
        (self.total, self.depth, self.prev_depth) = (self.total + self.depth - self.prev_depth, 0, 0);
    }
}

impl Above<'_> {
    /// Whether lines of text would change nothing but the height, the count of lines and the tail.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.builder.started && self.since_heading.is_none() && self.builder.is_calm() && !self.builder.is_in_call
    }

    /// Adds to a plain column the lines that took another from one state to the next. Both end with the same box.
    #[inline]
    pub fn advance(&mut self, from: &Self, to: &Self) {
        self.builder.advance(&from.builder, &to.builder);
        self.lines += to.lines - from.lines;
        (self.line, self.bond) = (to.line, to.bond);
    }

    /// A column that has begun but has no height, from which what some lines add can be measured.
    pub fn blank() -> Self {
        let mut above = Self::default();
        above.builder.started = true;
        above
    }

    /// Drops its last box and that box's depth. A line of text must come before any further ending.
    #[inline]
    pub fn drop_tail(&mut self) {
        self.builder.drop_depth();
        (self.line, self.boxes, self.boxed, self.bond) = (None, 0, None, Bond::default());
    }

    /// Whether `drop_tail` has been the last thing done to it. One that has had no line of text cannot tell.
    #[inline]
    pub fn has_dropped_tail(&self) -> bool {
        self.line.is_none() && self.lines > 0
    }
}
