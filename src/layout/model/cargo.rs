//! What the lines of a paragraph carry once the output routine has placed a float or a margin note on their page.
//!
//! A line's *load* is the items below it that came out of it: its floats, notes and marks.
//!
//! By then each call has become the thing itself, and LaTeX has gathered the footnotes elsewhere. Breaking the saved
//! text again would bring them all back, so a variant's lines take over what the old ones carry.

use super::item::{Item, Outline, POINT};

/// How much deeper than its box a line may reach.
const OVERHANG: i32 = 4 * POINT as i32;

/// The load of one line on the page.
#[derive(Clone, Copy, Debug)]
struct Load {
    /// How many items TeX put below the line, and how many are there now.
    made: u16,
    present: u16,
    /// The line's depth, if something was placed that counts on it.
    depth: Option<i32>,
}

#[derive(Clone, Debug)]
pub struct Cargo {
    loads: Vec<Load>,
}

impl Cargo {
    /// `made` are the lines as TeX broke them, and `present` and `items` the same lines as they stand.
    /// What follows the last line is not among the items: nothing tells where it ends.
    pub fn new(made: &[Outline], present: &[Outline], mut items: &[Item], ends_anchored: bool) -> Option<Self> {
        let mut loads = Vec::new();
        for (made, present) in made.iter().zip(present) {
            let own = items.split_off(..usize::from(present.followers))?;
            let depth = own.iter().any(Item::is_anchor).then_some(present.depth);
            loads.push(Load { made: made.followers, present: present.followers, depth });
        }
        loads.last_mut()?.depth = if ends_anchored { present.last().map(|outline| outline.depth) } else { None };
        let is_explained = made.len() == present.len() && loads.iter().all(|load| load.made > 0 || load.present == 0);
        is_explained.then_some(Self { loads })
    }

    /// A variant's lines with the loads in place of their own, unless it parts what one old line carries.
    pub fn onto(&self, variant: &[Outline]) -> Option<Vec<Outline>> {
        let (last, others) = self.loads.split_last()?;
        let mut waiting = others.iter().filter(|load| load.made > 0);
        let mut lines = Vec::new();
        for (index, &Outline { height, depth, hyphen, followers: own, width }) in variant.iter().enumerate() {
            let mut loads = Vec::from_iter((index + 1 == variant.len()).then_some(last));
            while loads.iter().map(|load| load.made).sum::<u16>() < own {
                loads.push(waiting.next()?);
            }
            let mut depths = loads.iter().filter_map(|load| load.depth);
            let kept = depths.next().unwrap_or(depth);
            let is_whole = loads.iter().map(|load| load.made).sum::<u16>() == own;
            if !is_whole || depths.next().is_some() || depth > kept + OVERHANG {
                return None;
            }
            let followers = loads.iter().map(|load| load.present).sum();
            lines.push(Outline { height, depth: kept, hyphen, followers, width });
        }
        waiting.next().is_none().then_some(lines)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::model::item::Placed;

    fn lines(loads: &[u16], depth: i32) -> Vec<Outline> {
        loads.iter().map(|&followers| Outline { height: 7, depth, followers, ..Outline::default() }).collect()
    }

    /// A call of three items that has become two, a footnote that is gone, and a mark below the last line.
    fn cargo() -> Cargo {
        let items = [Item::Anchor(Placed::Float), Item::Whatsit(0)];
        Cargo::new(&lines(&[3, 1, 0, 1], 2), &lines(&[2, 0, 0, 0], 2), &items, false).unwrap()
    }

    #[test]
    fn loads_follow_their_words_and_a_call_keeps_its_depth() {
        let carried = cargo().onto(&lines(&[0, 4, 0, 0, 1], 5)).unwrap();
        let depths_and_loads: Vec<_> = carried.iter().map(|line| (line.depth, line.followers)).collect();
        assert_eq!(depths_and_loads, [(5, 0), (2, 2), (5, 0), (5, 0), (5, 0)]);
    }

    #[test]
    fn a_variant_may_not_part_a_load_or_take_the_last_one_up() {
        for loads in [&[2, 2, 1][..], &[3, 2, 0], &[3, 1], &[3, 1, 2]] {
            assert_eq!(cargo().onto(&lines(loads, 2)), None, "{loads:?}");
        }
    }

    #[test]
    fn a_much_deeper_line_takes_no_call() {
        assert_eq!(cargo().onto(&lines(&[3, 1, 1], 9 * POINT as i32)), None);
    }
}
