//! A galley: the items that columns are cut from. It has fixed material, and paragraphs that can be set in several
//! ways.

use super::bonds;
use super::builder::{self, Builder, Frame};
use super::item::{Item, Line};

/// How far a variant has come from an idea to lines that can go on the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readiness {
    /// Estimated without breaking the paragraph.
    Guessed,
    Broken,
    /// Checked, and treated by other packages' callbacks.
    Ready,
    Rejected,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub items: Vec<Item>,
    pub cost: f64,
    pub readiness: Readiness,
}

impl Variant {
    pub fn lines(&self) -> impl DoubleEndedIterator<Item = &Line> {
        self.items.iter().filter_map(Item::line)
    }

    /// The whole paragraph's length, of which this may be the remainder.
    pub fn length(&self) -> u32 {
        self.lines().next().map_or(0, |line| line.of)
    }
}

/// A stretch of the galley. Its first variant is the material as it stands, and costs nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub variants: Vec<Variant>,
}

impl Block {
    pub fn new(items: Vec<Item>) -> Self {
        Self { variants: vec![Variant { items, cost: 0.0, readiness: Readiness::Ready }] }
    }

    pub fn items(&self) -> &[Item] {
        &self.variants[0].items
    }

    /// Adds a variant, which takes over the rule for the glue above the first line, and the bond of the last.
    pub fn add(&mut self, mut variant: Variant) {
        self.join(&mut variant);
        self.variants.push(variant);
    }

    /// Adds a `guess` of this length and cost. If there is a variant of that length, it only gives the cost to one that
    /// is still a guess. Returns whether the block has changed.
    pub fn offer(&mut self, length: u32, cost: f64, guess: impl FnOnce() -> Variant) -> bool {
        match self.variants.iter_mut().find(|it| it.length() == length) {
            Some(known) if known.readiness != Readiness::Guessed || known.cost == cost => return false,
            Some(known) => known.cost = cost,
            None => self.add(guess()),
        }
        true
    }

    pub fn replace(&mut self, index: usize, mut variant: Variant) {
        self.join(&mut variant);
        self.variants[index] = variant;
    }

    fn join(&self, variant: &mut Variant) {
        if let (Some(Item::Slug(old)), Some(Item::Slug(new))) = (self.items().first(), variant.items.first_mut()) {
            new.leading.clone_from(&old.leading);
        }
        let old = self.items().iter().rfind(|item| item.line().is_some());
        let new = variant.items.iter_mut().rfind(|item| item.line().is_some());
        if let (Some(Item::Slug(old)), Some(Item::Slug(new))) = (old, new) {
            new.bond = old.bond;
            bonds::bind_lines(&mut variant.items, old.bond);
        }
    }
}

/// One variant of one block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Choice {
    pub block: usize,
    pub variant: usize,
}

/// The place just before an item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    pub choice: Choice,
    pub item: usize,
}

impl Position {
    /// The start of a block as it stands.
    pub const fn top_of(block: usize) -> Self {
        Self { choice: Choice { block, variant: 0 }, item: 0 }
    }
}

/// Every item of the galley with these choices made, and its place.
pub fn compose<'a>(blocks: &'a [Block], choices: &'a [Choice]) -> impl Iterator<Item = (Position, &'a Item)> {
    blocks.iter().enumerate().flat_map(|(index, block)| {
        let choice = choices.iter().find(|choice| choice.block == index).copied();
        let choice = choice.unwrap_or(Choice { block: index, variant: 0 });
        block.variants[choice.variant].items.iter().enumerate().map(move |(item, it)| (Position { choice, item }, it))
    })
}

/// The items of the galley as it stands, from this position on.
pub fn items_from(blocks: &[Block], from: Position) -> impl Iterator<Item = (Position, &Item)> {
    (from.choice.block..).zip(&blocks[from.choice.block..]).flat_map(move |(index, block)| {
        let first = if index == from.choice.block { from.item } else { 0 };
        (first..).zip(&block.items()[first..]).map(move |(item, it)| (Position { item, ..Position::top_of(index) }, it))
    })
}

/// Where TeX breaks the galley with these choices made, if it is long enough to make the page builder fire.
pub fn page_break(blocks: &[Block], choices: &[Choice], frame: &Frame) -> Option<Position> {
    builder::best_break(Builder::new(frame), compose(blocks, choices), frame).map(|(position, _)| position)
}

/// Cuts a list into one span for each paragraph and one for each stretch between them.
/// `followers` says how many items migrated out of a paragraph's last line.
pub fn spans(mut rest: &[Item], followers: impl Fn(u32) -> usize) -> impl Iterator<Item = &[Item]> {
    std::iter::from_fn(move || {
        let first = rest.first()?;
        let next_line = |from: usize| rest[from..].iter().position(|item| item.line().is_some()).map(|at| at + from);
        let end = match first.line() {
            None => next_line(0).unwrap_or(rest.len()),
            Some(first) => {
                let mut last = 0;
                while let Some(next) = next_line(last + 1) {
                    if rest[next].line().is_some_and(|line| line.paragraph != first.paragraph) {
                        break;
                    }
                    last = next;
                }
                (last + 1 + followers(first.paragraph)).min(next_line(last + 1).unwrap_or(rest.len()))
            }
        };
        rest.split_off(..end)
    })
}
