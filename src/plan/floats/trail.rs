//! Keeps track of where in the text the output routine is called.
//!
//! LaTeX calls its routine twice for a float or a margin note. The first time the routine gets the page so far, and the
//! second time it learns what the call is for.

use super::site::Site;
use crate::layout::model::item::{Item, Sp};

/// The text of the current column above a call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CallPoint {
    pub site: Site,
    /// By how much that text can shrink.
    pub shrink: Sp,
}

/// A call that the output routine is answering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OpenCall {
    pub point: CallPoint,
    /// For a call in a paragraph, how many that has had before it.
    pub ordinal: Option<u32>,
}

/// How far the column's latest call has come.
#[derive(Clone, Copy, Default)]
enum CallStage {
    /// The column has had none. If it is still empty, TeX will drop the first half of one.
    #[default]
    None,
    Announced(CallPoint),
    Open(OpenCall),
}

#[derive(Default)]
pub struct Trail {
    /// Where the last column has ended.
    tail: Site,
    stage: CallStage,
    /// The last paragraph with a call in it or below it, and how many it has had in it.
    caller: u32,
    calls: u32,
}

impl Trail {
    /// The site below these items of the current column. What stood at its top is lost.
    pub fn below(&self, items: &[Item]) -> Site {
        let items = items.iter().skip_while(|item| !matches!(item, Item::Slug(_)));
        items.fold(self.top(), Site::after)
    }

    /// Where the current column begins.
    pub fn top(&self) -> Site {
        Site { skips: 0, ..self.tail }
    }

    /// The output routine has been given these items, which end above a call.
    pub fn announce(&mut self, items: &[Item]) {
        let shrink = |item: &Item| if let Item::Glue(glue) = item { glue.shrink } else { 0 };
        self.stage =
            CallStage::Announced(CallPoint { site: self.below(items), shrink: items.iter().map(shrink).sum() });
    }

    /// It is now asked to answer that call, which is in a paragraph or not.
    pub fn open(&mut self, is_in_paragraph: bool) -> OpenCall {
        let point = match self.stage {
            CallStage::None => CallPoint { site: self.top(), shrink: 0 },
            CallStage::Announced(point) | CallStage::Open(OpenCall { point, .. }) => point,
        };
        let earlier = if self.caller == point.site.paragraph { self.calls } else { 0 };
        (self.caller, self.calls) = (point.site.paragraph, earlier + u32::from(is_in_paragraph));
        let call = OpenCall { point, ordinal: is_in_paragraph.then_some(earlier) };
        self.stage = CallStage::Open(call);
        call
    }

    /// The call that is being answered. One that we have not seen made counts as one between paragraphs.
    pub fn open_call(&mut self) -> OpenCall {
        if let CallStage::Open(call) = self.stage { call } else { self.open(false) }
    }

    /// The column has ended with these items. Returns the site below them.
    pub fn end_column(&mut self, items: &[Item]) -> Site {
        (self.tail, self.stage) = (self.below(items), CallStage::None);
        self.tail
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::model::item::Glue;
    use crate::layout::sample;

    /// The first so many lines of a paragraph of four, whose id is 100 times this.
    fn lines(id: u32, count: usize) -> Vec<Item> {
        let [block, _] = sample::paragraph(id, 4, &[]);
        block.items().iter().filter(|item| item.line().is_some()).take(count).cloned().collect()
    }

    #[test]
    fn calls_are_counted_within_their_paragraph_even_across_a_column_break() {
        let mut trail = Trail::default();
        let call = |trail: &mut Trail, items: &[Item], is_in_paragraph| {
            trail.announce(items);
            let OpenCall { point, ordinal } = trail.open(is_in_paragraph);
            (point.site.paragraph, point.site.line, ordinal)
        };
        assert_eq!(call(&mut trail, &lines(1, 1), true), (100, 1, Some(0)));
        trail.end_column(&lines(1, 2));
        assert_eq!(call(&mut trail, &lines(1, 4)[2..], true), (100, Site::LAST, Some(1)));
        assert_eq!(call(&mut trail, &lines(1, 4)[2..], false), (100, Site::LAST, None));
        assert_eq!(call(&mut trail, &lines(2, 3), true), (200, 3, Some(0)));
    }

    #[test]
    fn a_call_in_an_empty_column_is_below_the_last_one_and_has_none_of_its_shrink() {
        let mut trail = Trail::default();
        let items = [lines(1, 4), vec![Item::Glue(Glue { shrink: 5, ..Glue::default() })]].concat();
        trail.announce(&items);
        assert_eq!(trail.open(true).point.shrink, 5);
        assert_eq!(trail.end_column(&items).skips, 1);
        let site = Site { paragraph: 100, line: Site::LAST, boxes: 0, skips: 0 };
        assert_eq!(trail.open_call(), OpenCall { point: CallPoint { site, shrink: 0 }, ordinal: None });
    }
}
