//! What is known of a float before it is called for. LaTeX may make several boxes before it calls for the first.

use crate::engine::job::source::Source;
use crate::layout::rules::middle::Heights;
use std::collections::BTreeMap;
use std::mem;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    pub source: Source,
    /// Those of `\lwcfloatat`.
    pub heights: Heights,
}

#[derive(Default)]
pub struct Requests {
    /// For the float whose box is yet to be made.
    next: Request,
    /// For those whose boxes are made, by their registers.
    made: BTreeMap<u32, Request>,
}

impl Requests {
    pub fn ask_for(&mut self, heights: Heights) {
        self.next.heights = heights;
    }

    /// A float's environment begins here.
    pub fn open(&mut self, source: Source) {
        self.next.source = source;
    }

    /// Its box is made.
    pub fn close(&mut self, register: u32) {
        self.made.insert(register, mem::take(&mut self.next));
    }

    /// It has been set in the text, and will never be called for.
    pub fn discard(&mut self) {
        self.next = Request::default();
    }

    /// The float in this register is called for.
    pub fn take(&mut self, register: u32) -> Request {
        self.made.remove(&register).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn heights_go_with_the_next_float_only_and_wait_for_its_call() {
        let mut requests = Requests::default();
        requests.ask_for(Heights(vec![0.5]));
        requests.close(7);
        requests.close(8);
        assert_eq!([8, 7, 7].map(|register| requests.take(register).heights.0.len()), [0, 1, 0]);
    }

    #[test]
    fn a_fixed_float_leaves_its_heights_to_no_other() {
        let mut requests = Requests::default();
        requests.ask_for(Heights(vec![0.5]));
        requests.discard();
        requests.close(7);
        assert_eq!(requests.take(7), Request::default());
    }
}
