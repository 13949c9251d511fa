//! What became of one break.

use super::report::Change;
use crate::engine::job::source::Source;
use crate::engine::paragraph::{Mend, Rebroken};
use crate::layout::model::item::Outline;
use crate::layout::rules::ending::Ending;
use crate::layout::rules::fault::{Fault, Faults};
use std::ops::Range;

/// Why a fault remains.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Reason {
    #[error("lua-widow-control is disabled here")]
    Disabled,
    #[error("numbered lines cannot be re-broken")]
    LineNumbers,
    #[error("a macro has changed the page's height behind the page builder's back")]
    PageAltered,
    #[error("the columns have footnotes, which multicols has placed already")]
    Footnotes,
    #[error("lwc.should_remove_widows declined")]
    Vetoed,
    #[error("no paragraph on the page may be re-broken")]
    NoParagraph,
    #[error("no repair stays within max-cost")]
    TooDear,
    #[error("a heading would have to move, and nobreak=warn forbids that")]
    Heading,
    #[error("filling the page would take visibly loose lines")]
    NotCheap,
    #[error("no way of re-breaking the page's paragraphs gives a clean break without ugly lines")]
    NoVariant,
    #[error("the plan has no better break here")]
    Planned,
    #[error("the output routine, and not TeX's page builder, chose this break")]
    OutputRoutine,
    #[error("the output routine has been moving the breaks of earlier pages, so a repair would be wasted")]
    Unheeded,
    #[error("the fault showed only on the finished page")]
    Unforeseen,
    #[error("the document forces this break")]
    Forced,
    #[error("its paragraph was set in a box, and cannot be re-broken")]
    Boxed,
    #[error("TeX found no room for the note on this page")]
    NoteHeldOver,
    #[error("TeX leaves no room for the depth of the last line above the notes or floats")]
    Cramped,
    #[error("the {what} that follows is {points} pt high, and does not fit")]
    TooTall { what: &'static str, points: i64 },
    #[error("it is left short to avoid a worse fault")]
    MadeShort,
    #[error("the table has a foot, so its page cannot end above it")]
    TableFoot,
    #[error("the page had ended before the scene did")]
    SceneUnseen,
    #[error("{0} gives way here, since keeping it would take a worse fault or very loose lines")]
    GaveWay(&'static str),
    #[error("one of the facing pages is short, and the other could not be made so")]
    Uneven,
    #[error("the notes need more room than the margin has beside their text")]
    Margin,
    #[error("{0}")]
    Failed(String),
}

impl Reason {
    /// The advice that was `found` for the page or else its own, and how to do without.
    pub fn with_last_word(&self, found: Option<&str>) -> String {
        let advice = found.unwrap_or(self.advice());
        if matches!(self, Self::Failed(_)) { advice.into() } else { format!("{advice}; or leave it, with \\lwcaccept") }
    }

    /// Advice that needs no look at the page.
    pub fn advice(&self) -> &'static str {
        match self {
            Self::Disabled => "enable lua-widow-control for this page",
            Self::LineNumbers => "turn line numbers off for the final run",
            Self::Vetoed => "let lwc.should_remove_widows return true here",
            Self::Heading => "set nobreak=keep, which moves the heading to the next page",
            Self::Forced => "move the forced break, or take it out",
            Self::TooTall { .. } => "make it smaller, divide it, or put it in a float",
            Self::TableFoot => "end the table's head with \\endhead",
            Self::GaveWay(_) => "add or cut a few lines of text in this chapter",
            Self::Margin => "shorten a note, or attach it to an earlier line",
            Self::Failed(_) => "mend the cause that the log names",
            _ => "add or cut a line on this page or the one before, in the text or with \\lwclines",
        }
    }
}

/// A paragraph that has been given other lines.
pub struct Changed {
    pub paragraph: u32,
    pub source: Source,
    pub rebroken: Rebroken,
    /// How it was broken before, if not as TeX had it.
    pub earlier: Option<Rebroken>,
    /// Its new lines, if they are all of it and a plan may have passed them over.
    pub outlines: Option<Vec<Outline>>,
    /// Lines gained, or lost if negative.
    pub gained: i32,
    /// The tags of its new lines.
    pub tags: Range<u32>,
    /// The kinds of flaw that it was rid of, if that was the purpose.
    pub removed: Vec<Fault>,
    /// What it prevents, if it follows a plan that says so.
    pub prevents: Option<String>,
}

impl Changed {
    /// The mend of a paragraph whose lines have these tags.
    pub fn mended(source: &Source, tags: Range<u32>, mend: &Mend) -> Self {
        let Mend { rebroken, gained, removed } = mend.clone();
        Self {
            paragraph: tags.start,
            source: source.clone(),
            rebroken,
            earlier: None,
            outlines: None,
            gained,
            tags,
            removed,
            prevents: None,
        }
    }

    pub fn reported(&self) -> Change {
        let cost = (self.rebroken.published * 10.0).round() / 10.0;
        let (tracking, removed) = (self.rebroken.tracking, self.removed.clone());
        Change {
            source: self.source.clone(),
            lines: self.gained,
            cost,
            tracking,
            removed,
            prevents: self.prevents.clone(),
            area: None,
        }
    }
}

pub struct Outcome {
    pub found: Faults,
    pub remaining: Faults,
    pub ending: Ending,
    /// Lines by which the column runs long with its spread.
    pub offset: i8,
    pub changes: Vec<Changed>,
    /// The tags of unchanged lines that went to the next page.
    pub moved: Vec<u32>,
    pub reason: Option<Reason>,
    pub advice: Option<String>,
    pub page: String,
    /// Where TeX is reading, if the column has no paragraph to name.
    pub source: Option<Source>,
}

impl Outcome {
    pub fn new(found: Faults, ending: Ending) -> Self {
        Self {
            found,
            remaining: found,
            ending,
            offset: 0,
            changes: vec![],
            moved: vec![],
            reason: None,
            advice: None,
            page: String::new(),
            source: None,
        }
    }

    /// A repair that pulls lines up leaves TeX waiting for more text, and the same break is judged again.
    pub fn followed_by(mut self, later: Self) -> Self {
        if self.changes.is_empty() {
            return later;
        }
        self.changes.extend(later.changes);
        Self { found: self.found, changes: self.changes, page: self.page, ..later }
    }
}
