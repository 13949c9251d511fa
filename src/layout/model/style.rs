//! The parameters that turn a paragraph's lines into a vertical list.

use super::item::{Bans, CoarseWidth, Guard, INFINITE, Item, Leading, Line, Outline, Role, Slug};
use std::rc::Rc;

/// A penalty and its ε-TeX array, which overrules it when set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Penalties {
    pub plain: i32,
    pub array: Vec<i32>,
}

impl Penalties {
    fn at(&self, distance: usize) -> Option<i32> {
        self.array.get(distance - 1).or(self.array.last()).copied()
    }

    /// The penalty for a break `distance` lines from the paragraph's edge.
    fn near_edge(&self, distance: usize) -> i32 {
        self.at(distance).unwrap_or(if distance == 1 { self.plain } else { 0 })
    }

    /// How many lines must stay together at the edge. A penalty of zero waives the rule.
    fn together(&self, min_lines: u8) -> u8 {
        let penalised = match self.array.as_slice() {
            [] => usize::from(self.plain > 0),
            array => array.iter().take_while(|&&penalty| penalty > 0).count().min(100),
        };
        match penalised as u8 {
            0 => 0,
            1 => min_lines,
            more => min_lines.max(more + 1),
        }
    }
}

/// A paragraph's vertical list, taken apart.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parts {
    pub outlines: Vec<Outline>,
    /// Its inserts, marks and `\vadjust` material.
    pub migrants: Vec<Item>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Style {
    pub leading: Rc<Leading>,
    pub interline: Penalties,
    pub club: Penalties,
    pub widow: Penalties,
    pub broken: i32,
    /// Lines of the paragraph above a display, which `\interlinepenalties` counts too.
    pub lines_before: usize,
    pub min_lines: u8,
    pub cutout: u16,
    pub widow_width: CoarseWidth,
    pub is_accepted: bool,
}

impl Style {
    pub fn guard(&self) -> Guard {
        Guard {
            before: self.club.together(self.min_lines),
            after: self.widow.together(self.min_lines),
            hyphen: self.broken > 0,
            cutout: self.cutout,
            widow_width: self.widow_width,
            bans: Bans::new(
                self.widow.near_edge(1) >= INFINITE,
                self.club.near_edge(1) >= INFINITE,
                self.broken >= INFINITE,
            ),
            is_accepted: self.is_accepted,
        }
    }

    /// The penalty that TeX puts after a line that is not the last.
    pub fn penalty(&self, line: &Line) -> i32 {
        let (number, of) = (line.number as usize, line.of as usize);
        let interline = self.interline.at(self.lines_before + number).unwrap_or(self.interline.plain);
        let broken = if line.hyphen { self.broken } else { 0 };
        [self.club.near_edge(number), self.widow.near_edge(of - number), broken]
            .into_iter()
            .fold(interline, i32::saturating_add)
    }

    /// The vertical list of a paragraph with these lines after its first `skip`.
    pub fn set(&self, paragraph: u32, skip: u32, outlines: &[Outline], migrants: &[Item]) -> Vec<Item> {
        let (of, guard) = (skip + outlines.len() as u32, self.guard());
        let penalties = (2 + outlines.iter().filter(|it| it.hyphen).count()).min(outlines.len().saturating_sub(1));
        let mut migrants = migrants.iter().cloned();
        let mut items = Vec::with_capacity(outlines.len() + migrants.len() + penalties);
        for (number, &Outline { height, depth, hyphen, followers, width }) in (skip + 1..).zip(outlines) {
            let line = Line { paragraph, number, of, hyphen, guard, is_heading: false, width };
            let leading = Some(self.leading.clone());
            items.push(Item::Slug(Slug::new(height.into(), depth.into(), leading, Role::Text(line))));
            items.extend(migrants.by_ref().take(followers.into()));
            if !line.is_last() && self.penalty(&line) != 0 {
                items.push(Item::Penalty(self.penalty(&line)));
            }
        }
        items
    }

    /// The reverse of `set`, for a list that starts with one of the paragraph's lines.
    pub fn take_apart(&self, items: &[Item]) -> Parts {
        let (mut outlines, mut migrants) = (Vec::new(), Vec::new());
        for group in items.chunk_by(|_, next| next.line().is_none()) {
            let [Item::Slug(Slug { height, depth, role: Role::Text(line), .. }), followers @ ..] = group else {
                continue;
            };
            let followers = match followers {
                [others @ .., Item::Penalty(_)] if !line.is_last() && self.penalty(line) != 0 => others,
                _ => followers,
            };
            outlines.push(Outline {
                height: *height as i32,
                depth: *depth as i32,
                hyphen: line.hyphen,
                followers: followers.len() as u16,
                width: line.width,
            });
            migrants.extend_from_slice(followers);
        }
        Parts { outlines, migrants }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(plain: i32) -> Penalties {
        Penalties { plain, array: vec![] }
    }

    #[test]
    fn a_two_line_paragraph_adds_all_three_penalties() {
        let style = Style { club: plain(1), widow: plain(20), broken: 300, ..Style::default() };
        assert_eq!(style.penalty(&Line { number: 1, of: 2, hyphen: true, ..Line::default() }), 321);
    }

    #[test]
    fn arrays_widen_the_guard_and_zero_waives_it() {
        let widow = Penalties { plain: 0, array: vec![500, 500, 0] };
        let guard = Style { club: plain(0), widow, min_lines: 2, ..Style::default() }.guard();
        assert_eq!((guard.before, guard.after, guard.hyphen), (0, 3, false));
    }

    #[test]
    fn taking_apart_undoes_setting() {
        let style = Style { club: plain(1), widow: plain(1), ..Style::default() };
        let outlines = [(7, 2, false, 1), (8, 0, true, 1), (7, 1, false, 0), (7, 1, false, 1)].map(
            |(height, depth, hyphen, followers)| Outline { height, depth, hyphen, followers, ..Outline::default() },
        );
        let migrants = [Item::Mark(0), Item::Penalty(50), Item::Whatsit(1)];
        assert_eq!(
            style.take_apart(&style.set(1, 0, &outlines, &migrants)),
            Parts { outlines: outlines.to_vec(), migrants: migrants.to_vec() }
        );
    }
}
