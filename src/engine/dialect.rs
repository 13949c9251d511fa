//! What LuaTeX and LuaMetaTeX do in different ways. No other code asks which of them runs.

mod luametatex;
mod luatex;
mod names;

use super::breaker::{Lines, Task};
use super::list::List;
use super::nodes::Node;
use super::page::Galley;
use super::{Engine, Libraries};
use crate::error::Result;
use crate::host::Value;
use crate::layout::builder::Builder;
use crate::layout::item::{Class, Glue, Item, Sp};
use crate::layout::style::Penalties;
pub use names::Names;

pub trait Dialect: Paragraphs + Pages + Ink + Job {
    fn names(&self) -> &'static Names;

    /// Fails if something that we rely on is not so in this version.
    fn check(&self, engine: &Engine) -> Result<()>;
}

pub(super) fn detect(libraries: &Libraries) -> Result<Box<dyn Dialect>> {
    Ok(match libraries.get::<String>("status", "luatex_engine")?.as_str() {
        "luametatex" => Box::new(luametatex::LuaMetaTex::new(libraries)?),
        _ => Box::new(luatex::LuaTex),
    })
}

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
    fn form(&self, engine: &Engine, head: Node) -> Result<Form>;

    /// The penalties that the paragraph itself sets after each line and after a hyphen, or 0.
    fn local_penalties(&self, engine: &Engine, head: Node) -> Result<[i32; 2]>;

    /// The present value of a parameter such as `\widowpenalty`.
    fn penalty(&self, engine: &Engine, name: &str) -> Result<i32>;

    /// The same with its array.
    fn penalties(&self, engine: &Engine, name: &str, array: &str) -> Result<Penalties>;

    /// Sets it globally, and leaves any array in force.
    fn set_penalty(&self, engine: &Engine, name: &str, value: i64) -> Result<()>;

    /// Whether the text has what `tex.linebreak` needs.
    fn can_break(&self, engine: &Engine, head: Node) -> Result<bool>;

    /// A copy to break later. Its last node has the attributes that TeX is about to give the lines.
    fn save(&self, engine: &Engine, head: Node) -> Result<List>;

    fn break_lines(&self, engine: &Engine, task: Task) -> Result<Lines>;

    /// The number of the breakpoint at which one of those lines ends, if that can be told.
    fn break_number(&self, engine: &Engine, line: Node) -> Result<Option<u32>>;

    /// Gives lines to those who see TeX's own after it has broken a paragraph, and returns what they leave.
    fn filter_lines(&self, engine: &Engine, head: Node, before_display: bool) -> Result<Option<Node>>;
}

pub trait Pages {
    /// Does ahead of the page builder whatever it would do to bring new nodes into the contributions.
    fn unfold(&self, engine: &Engine) -> Result<()>;

    /// What the page builder makes of a penalty.
    fn page_penalty(&self, engine: &Engine, node: Node) -> Result<i32>;

    /// What it makes of a whatsit, or of a node that only this engine has, below the item `above`.
    fn other_item(&self, engine: &Engine, node: Node, above: Option<&Item>) -> Result<Item>;

    fn class_number(&self, engine: &Engine, insert: Node) -> Result<u32>;

    /// An insertion class, which has this rank among those on the page.
    fn class(&self, engine: &Engine, number: u32, rank: usize) -> Result<Class>;

    /// Tells the galley of the current page about the engine's own rules. A page that has begun has been `built`.
    fn fit_page(&self, engine: &Engine, galley: &mut Galley, built: Option<&Builder>) -> Result<()>;

    /// The page builder's records of the insertion classes on the page.
    fn insert_records(&self, engine: &Engine) -> Result<Vec<Node>>;

    /// The assignments that an empty page needs beside TeX's own totals.
    fn fresh_totals(&self, engine: &Engine, galley: &Galley) -> Result<Vec<(&'static str, Sp)>>;

    /// Tells TeX where the contribution list ends, before it is told where it starts.
    fn set_tail(&self, engine: &Engine, tail: Node) -> Result<()>;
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

pub trait Ink {
    /// Whether the run makes a PDF; the nodes used here exist in no other output.
    fn can_paint(&self, engine: &Engine) -> Result<bool>;

    /// Gives a line this colour, in the place of any that we have given it before.
    fn tint(&self, engine: &Engine, line: Node, colour: Option<[f64; 3]>) -> Result<()>;

    fn late(&self, engine: &Engine, late: Late) -> Result<Node>;

    fn glyph(&self, engine: &Engine, font: i64, character: char) -> Result<Node>;

    /// How to learn of the paper, when the time has come.
    fn paper(&self, engine: &Engine) -> Result<Box<dyn Fn() -> Result<Paper>>>;
}

pub trait Job {
    /// How many pages have been shipped out.
    fn shipped(&self, engine: &Engine) -> Result<u32>;

    /// The file that TeX is reading.
    fn file_name(&self, engine: &Engine) -> Result<Option<String>>;

    fn line_number(&self, engine: &Engine) -> Result<i64>;

    /// The last error since `status.resetmessages`.
    fn last_error(&self, engine: &Engine) -> Result<Option<String>>;

    /// At the end of the job, whether an error or the user has stopped TeX before the document's end.
    fn was_stopped(&self, engine: &Engine) -> Result<bool>;
}
