//! Whether the output routine ends its pages where the page builder does. If it does not, a repair is wasted.

/// How many pages of one kind it takes at most to outweigh those of the other.
const MEMORY: i32 = 2;

#[derive(Clone, Copy, Default)]
pub struct Heed {
    lately: i32,
    in_all: i32,
}

impl Heed {
    pub(super) fn kept(&mut self) {
        self.count(1);
    }

    pub(super) fn moved(&mut self) {
        self.count(-1);
    }

    fn count(&mut self, step: i32) {
        *self = Self { lately: (self.lately + step).clamp(-MEMORY, MEMORY), in_all: self.in_all + step };
    }

    pub fn is_ignored_lately(self) -> bool {
        self.lately < 0
    }

    pub fn is_mostly_ignored(self) -> bool {
        self.in_all < 0
    }
}
