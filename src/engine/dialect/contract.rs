//! What a dialect must be able to do.

use super::task::{Lines, Task};
use crate::engine::nodes::Node;
use crate::engine::nodes::list::List;
use crate::error::Result;
use crate::host::Value;
use crate::layout::model::builder::Frame;
use crate::layout::model::item::{Class, Glue, Item, Sp};
use crate::layout::model::style::Penalties;

pub trait Dialect: Paragraphs + Pages + Ink + Job {}

impl<T: Paragraphs + Pages + Ink + Job> Dialect for T {}

/// The room that a paragraph's lines have.
pub struct Form {
    pub hsize: Sp,
    pub hang_indent: Sp,
    pub hang_after: i64,
    /// The indent and the width of each line.
    pub shape: Vec<Vec<Sp>>,
    pub left_skip: Glue,
    pub right_skip: Glue,
}

pub trait Paragraphs {
    /// Of the open paragraph, whose text starts at `head`.
    fn form(&self, head: Node) -> Result<Form>;

    /// The penalties that the paragraph itself sets after each line and after a hyphen, or 0.
    fn local_penalties(&self, head: Node) -> Result<[i32; 2]>;

    /// The present value of a parameter such as `\widowpenalty`.
    fn penalty(&self, name: &str) -> Result<i32>;

    /// The same with its array.
    fn penalties(&self, name: &str, array: &str) -> Result<Penalties>;

    /// Sets it globally, and leaves any array in force.
    fn set_penalty(&self, name: &str, value: i64) -> Result<()>;

    /// Whether the text has what `tex.linebreak` needs.
    fn can_break(&self, head: Node) -> Result<bool>;

    /// A copy to break later. Its last node has the attributes that TeX is about to give the lines.
    fn save(&self, head: Node) -> Result<List>;

    /// The size of this glyph, in thousandths of its font's.
    fn glyph_scale(&self, glyph: Node) -> Result<i64>;

    fn break_lines(&self, task: Task) -> Result<Lines>;

    /// The number of the breakpoint at which one of those lines ends, if that can be told.
    fn break_number(&self, line: Node) -> Result<Option<u32>>;

    /// Gives lines to those who see TeX's own after it has broken a paragraph, and returns what they leave.
    fn filter_lines(&self, head: Node, before_display: bool) -> Result<Option<Node>>;
}

pub trait Pages {
    /// Does ahead of the page builder whatever it would do to bring new nodes into the contributions.
    fn unfold(&self) -> Result<()>;

    /// What the page builder makes of a penalty.
    fn page_penalty(&self, node: Node) -> Result<i32>;

    /// What it makes of a whatsit, or of a node that only this engine has, below the item `above`.
    fn other_item(&self, node: Node, above: Option<&Item>) -> Result<Item>;

    fn class_number(&self, insert: Node) -> Result<u32>;

    /// An insertion class, which has this rank among those on the page.
    fn class(&self, number: u32, rank: usize) -> Result<Class>;

    /// Puts the engine's own rules into the frame of the current page, whose first box may have its `\topskip` already.
    /// Returns whether our model of the page builder covers those rules.
    fn adapt_frame(&self, frame: &mut Frame, has_top_skip: bool) -> Result<bool>;

    /// The page builder's records of the insertion classes on the page.
    fn insert_records(&self) -> Result<Vec<Node>>;

    /// The least that a break on the current page has cost so far, unless it has inserts or infinite stretch.
    fn least_cost_of_plain_page(&self) -> Result<Option<i32>>;

    /// The assignments that a page with these items needs beside TeX's own totals, once it is emptied.
    fn fresh_totals(&self, frame: &Frame, on_page: &[Item]) -> Result<Vec<(&'static str, Sp)>>;

    /// Tells TeX where the contribution list ends, before it is told where it starts.
    fn set_tail(&self, tail: Node) -> Result<()>;
}

/// A node that does nothing until it is shipped out.
pub enum Late {
    Save,
    Restore,
    Call(Value),
}

/// The page that is being shipped out.
pub struct Paper {
    pub page: u32,
    pub width: Sp,
    pub height: Sp,
}

/// The PDF operators that set a colour.
pub fn operators([red, green, blue]: [f64; 3]) -> String {
    format!("{red:.3} {green:.3} {blue:.3} rg {red:.3} {green:.3} {blue:.3} RG")
}

pub trait Ink {
    /// Whether the run makes a PDF; the nodes used here exist in no other output.
    fn can_paint(&self) -> Result<bool>;

    /// Gives a line this colour, in the place of any that we have given it before.
    fn tint(&self, line: Node, colour: Option<[f64; 3]>) -> Result<()>;

    fn late(&self, late: Late) -> Result<Node>;

    fn glyph(&self, font: i64, character: char) -> Result<Node>;

    /// How to learn of the paper, when the time has come.
    fn paper(&self) -> Result<Box<dyn Fn() -> Result<Paper>>>;
}

pub trait Job {
    /// How many pages have been shipped out.
    fn shipped(&self) -> Result<u32>;

    /// The file that TeX is reading.
    fn file_name(&self) -> Result<Option<String>>;

    fn line_number(&self) -> Result<i64>;

    /// The last error since `status.resetmessages`.
    fn last_error(&self) -> Result<Option<String>>;

    /// At the end of the job, whether an error or the user has stopped TeX before the document's end.
    fn was_stopped(&self) -> Result<bool>;
}
