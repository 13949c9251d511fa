//! Reads from a galley's structure what its parts are for.

use super::item::{INFINITE, Item, POINT, Placed, Role, Slug, Sp};
use std::rc::Rc;

/// The penalty above a heading, or above a chapter's entry in the contents, is this low or lower.
pub const NEW_SECTION: i32 = -300;

/// Whether no break is allowed from the box at `index` to the next one; `None` if there is no next.
pub fn is_tied(items: &[Item], index: usize) -> Option<bool> {
    let mut tied = false;
    for (before, item) in items[index..].iter().zip(&items[index + 1..]) {
        match item {
            Item::Penalty(penalty) if *penalty >= INFINITE => tied = true,
            Item::Penalty(_) | Item::Kern { breaks: true, .. } => return Some(false),
            Item::Glue(_) | Item::Slug(Slug { leading: Some(_), .. }) if !before.is_discardable() => {
                return Some(false);
            }
            Item::Slug(slug) if slug.role.sets_prev_depth() => return Some(tied),
            _ => {}
        }
    }
    None
}

/// Whether the first breakpoint below the box at `index` is one that forbids a break.
fn asks_for_more(items: &[Item], index: usize) -> bool {
    let next = items[index + 1..].iter().find(|item| !matches!(item, Item::Mark(_) | Item::Whatsit(_)));
    matches!(next, Some(Item::Penalty(INFINITE..)))
}

/// Whether these items begin with a heading. A design may have rules above and below it, which can hide its tie to the
/// text, so a single line that asks for no break counts as one too.
pub fn opens_with_heading(items: &[Item]) -> bool {
    const THICKEST_RULE: Sp = 4 * POINT;
    let is_solid =
        |item: &Item| matches!(item, Item::Slug(slug) if item.line().is_some() || slug.height > THICKEST_RULE);
    items.iter().position(is_solid).is_some_and(|index| match &items[index] {
        Item::Slug(Slug { role: Role::Text(line), .. }) => {
            line.is_heading || (line.of == 1 && asks_for_more(items, index))
        }
        item => matches!(item, Item::Slug(Slug { role: Role::Heading, .. })),
    })
}

/// How a heading holds on to what follows it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tie {
    Firm,
    /// It asks for no break, but a later penalty allows one.
    Loose,
}

/// Finds headings by their structure, which all formats and classes share: a box, a single line or an
/// unbreakable paragraph, tied to what follows. `unbreakable` is `None` for a paragraph that cannot be one.
pub fn find_headings(items: &mut [Item], unbreakable: impl Fn(u32) -> Option<bool>) {
    let mut heading: Option<(u32, Tie)> = None;
    for index in (0..items.len()).rev() {
        let Item::Slug(slug) = &items[index] else { continue };
        let tie = match slug.role {
            Role::Text(line) if line.is_last() => {
                let tie = unbreakable(line.paragraph).and_then(|unbreakable| match is_tied(items, index) {
                    Some(true) => (unbreakable || line.of == 1).then_some(Tie::Firm),
                    Some(false) => (unbreakable && asks_for_more(items, index)).then_some(Tie::Loose),
                    None => unbreakable.then_some(Tie::Firm),
                });
                heading = tie.map(|tie| (line.paragraph, tie));
                tie
            }
            Role::Text(line) => heading.filter(|(paragraph, _)| *paragraph == line.paragraph).map(|(_, tie)| tie),
            Role::Box | Role::Boxed(_) => {
                let next = items[index + 1..].iter().find(|item| matches!(item, Item::Slug(_)));
                let opens = |item: &Item| match item {
                    Item::Slug(Slug { role: Role::Text(line), .. }) => line.number == 1,
                    _ => matches!(item, Item::Slug(Slug { role: Role::Heading, .. })),
                };
                (slug.height > 0 && next.is_some_and(opens) && is_tied(items, index) == Some(true)).then_some(Tie::Firm)
            }
            Role::Heading | Role::Rule | Role::Rider => None,
        };
        match (tie, &mut items[index]) {
            (Some(Tie::Loose), Item::Slug(Slug { role: Role::Text(line), .. })) => line.is_heading = true,
            (Some(Tie::Firm), Item::Slug(slug)) => slug.role = Role::Heading,
            _ => {}
        }
    }
}

/// Finds the anchors that are for margin notes. LaTeX leaves a note below its line, and nothing of a float.
pub fn find_margin_anchors(items: &mut [Item]) {
    for group in items.chunk_by_mut(|_, next| next.line().is_none()) {
        if let [_, Item::Anchor(placed), below @ ..] = group
            && below.iter().any(|item| matches!(item, Item::MarginNote(_)))
        {
            *placed = Placed::MarginNote;
        }
    }
}

/// Marks the inserts that must stay on their page: those that follow no line,
/// such as the footnotes that LaTeX puts back after it has placed a float.
pub fn anchor_inserts(items: &mut [Item], followers: impl Fn(u32) -> usize) {
    let mut attached = 0;
    for item in items {
        match item {
            Item::Slug(Slug { role: Role::Text(line), .. }) => {
                attached = 1 + if line.is_last() { followers(line.paragraph) } else { usize::MAX - 1 };
            }
            Item::Anchor(_) => attached = 0,
            Item::Insert(insert) if attached == 0 => Rc::make_mut(insert).anchored = true,
            _ => {}
        }
        attached = attached.saturating_sub(1);
    }
}

/// The indices of the glue and the penalty with which a macro ends the page below a heading, if these items end so.
///
/// longtable and needspace do that when they find no room. They have offered a break first, which tells theirs from the
/// author's `\newpage`.
pub fn refusal_below_heading(items: &[Item]) -> Option<[usize; 2]> {
    let last = items.iter().rposition(|item| matches!(item, Item::Slug(_)))?;
    let [gap @ .., Item::Glue(fill), Item::Penalty(penalty)] = &items[last + 1..] else { return None };
    let is_offer = |item: &Item| matches!(item, Item::Penalty(penalty) if penalty.abs() < INFINITE);
    let is_refusal = fill.is_infinite() && *penalty == -INFINITE && gap.iter().any(is_offer);
    let is_below_heading = items[last].line().is_some_and(|line| line.is_heading) && !gap.iter().any(Item::is_anchor);
    (is_refusal && is_below_heading).then(|| [items.len() - 2, items.len() - 1])
}
