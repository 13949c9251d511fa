//! What the compositor has said of one paragraph, with `\lwclines`, `\lwcaccept` and `\lwcloose`.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wishes {
    /// How many more lines it is to have than TeX gives it.
    pub lines: Option<i32>,
    /// Whether its faults, and those of a break in it or below it, are to be left and not reported.
    pub is_accepted: bool,
    /// Whether any looseness in it is preferred to a fault.
    pub may_loosen: bool,
}

/// Wishes that wait for their paragraphs to end, each with that one's depth in TeX's nest of lists. The depths rise.
#[derive(Default)]
pub struct PendingWishes(Vec<(usize, Wishes)>);

impl PendingWishes {
    /// Those for the paragraph at this depth.
    pub fn at(&mut self, depth: usize) -> &mut Wishes {
        let wishes = self.take(depth);
        self.0.push((depth, wishes));
        let last = self.0.len() - 1;
        &mut self.0[last].1
    }

    /// The paragraph at this depth has ended. It also gets what was said in a formula or an `\mbox` inside it.
    pub fn take(&mut self, depth: usize) -> Wishes {
        let first = self.0.partition_point(|&(own, _)| own < depth);
        self.0.drain(first..).fold(Wishes::default(), |all, (_, wishes)| Wishes {
            lines: wishes.lines.or(all.lines),
            is_accepted: all.is_accepted || wishes.is_accepted,
            may_loosen: all.may_loosen || wishes.may_loosen,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_has_its_own_wishes_and_leaves_those_of_its_paragraph() {
        let mut pending = PendingWishes::default();
        pending.at(1).lines = Some(1);
        pending.at(3).is_accepted = true;
        assert_eq!(pending.take(3), Wishes { is_accepted: true, ..Wishes::default() });
        pending.at(2).may_loosen = true;
        assert_eq!(pending.take(3), Wishes::default());
        assert_eq!(pending.take(1), Wishes { lines: Some(1), may_loosen: true, ..Wishes::default() });
        assert_eq!(pending.take(1), Wishes::default());
    }
}
