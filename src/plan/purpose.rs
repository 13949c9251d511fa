//! What each change in a chapter's plan prevents, for the proof page.
//!
//! The change is taken out by itself, and the pages below it are filled until one has a fault.

use super::book::Book;
use super::chapter::{SetChapter, Solved};
use super::galley::ChapterGalley;
use crate::layout::model::galley::{Block, Choice, Position, Variant};
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::{Chapter, PlannedEnding};
use crate::layout::rules::ending::Ending;
use crate::layout::rules::fault::Fault;
use crate::layout::search::page::{Page, Start};
use crate::text::counted;

/// How many columns below a change are looked at.
const HORIZON: usize = 12;

/// For each paragraph that a solution changes, its index and what would happen otherwise, if that can be told.
/// `is_squeezed` says that the chapter must not be longer than the solution has it.
pub fn purposes(
    book: &Book,
    set: SetChapter,
    solved: &Solved,
    rules: Rules,
    is_squeezed: bool,
) -> Vec<(usize, String)> {
    if solved.is_correction {
        return solved
            .solution
            .choices
            .iter()
            .filter_map(|it| Some((solved.opened[it.block]?, MOVED.into())))
            .collect();
    }
    let ChapterGalley { mut blocks, opened } = ChapterGalley::as_set(book, set.filled);
    let mut others = Vec::new();
    for &Choice { block, variant } in &solved.solution.choices {
        let Some(index) = opened[block] else { continue };
        book.paragraph(index).plain_variants().into_iter().for_each(|variant| blocks[block].add(variant));
        let chosen = Variant { cost: 0.0, ..blocks[block].variants.swap_remove(variant) };
        others.push((index, block, blocks[block].variants.swap_remove(0)));
        blocks[block].variants = vec![chosen];
    }
    let trial =
        Trial { chapter: Chapter::new(&solved.columns, rules, None), planned: &solved.solution.endings, is_squeezed };
    let mut purposes = Vec::new();
    for (index, block, own) in others {
        let chosen = std::mem::replace(&mut blocks[block].variants[0], own);
        purposes.extend(trial.first_harm(&blocks, block).map(|harm| (index, harm)));
        blocks[block].variants[0] = chosen;
    }
    purposes
}

const MOVED: &str = "a frozen page's ending on another word";

struct Trial<'a> {
    chapter: Chapter<'a>,
    planned: &'a [PlannedEnding],
    is_squeezed: bool,
}

impl Trial<'_> {
    /// What goes wrong first in a galley that is as planned but for one `block`.
    fn first_harm(&self, blocks: &[Block], block: usize) -> Option<String> {
        // The galley has each planned variant as its block's first.
        let place =
            |ending: &Ending| Position { choice: Choice { variant: 0, ..ending.position.choice }, ..ending.position };
        let first = self.planned.partition_point(|it| place(&it.ending) <= Position::top_of(block));
        let mut before = first.checked_sub(1).map(|index| self.planned[index].ending.clone());
        for index in first..first + HORIZON {
            let (column, planned) = (self.chapter.column(index), self.planned.get(index));
            let start =
                before.as_ref().map_or(Start::TOP, |it| Start { position: place(it), held: &it.held, cost: 0.0 });
            let frame = column.frame.longer_by(planned.map_or(0, |it| it.offset));
            let ending = Page { starts: &[start], ..Page::new(blocks, frame, self.chapter.rules) }.fullest()?;
            if let Some(harm) = self.harm(index, &ending) {
                return Some(match column.page - self.chapter.column(first).page {
                    0 => format!("{harm} at the foot of its page"),
                    pages => format!("{harm} {} later", counted(pages as usize, "page")),
                });
            }
            let is_back =
                ending.position.choice.block > block && planned.is_some_and(|it| place(&it.ending) == ending.position);
            if ending.is_last() || is_back {
                return None;
            }
            before = Some(ending);
        }
        None
    }

    /// What is wrong with the column of this index if it ends so, and is not in the plan.
    fn harm(&self, index: usize, ending: &Ending) -> Option<String> {
        let (rules, planned) = (self.chapter.rules, self.planned.get(index).map(|it| &it.ending));
        let is_short = |it: &Ending| it.is_last() && index > 0 && it.lines < rules.last_page_lines;
        let is_in_word = |it: &Ending| it.tail.last_line().is_some_and(|line| line.parting().is_in_word);
        let faults =
            |it: &Ending| it.faults.with(Fault::ShortLastPage, is_short(it)).with(Fault::Hyphen, is_in_word(it));
        let Some(fault) = (faults(ending) - planned.map(faults).unwrap_or_default()).iter().next() else {
            return (planned.is_none() && self.is_squeezed).then(|| "one more page".to_owned());
        };
        let name = fault.to_string();
        Some(format!("{} {name}", if name.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" }))
    }
}
