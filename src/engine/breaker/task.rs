//! One call of `tex.linebreak`.

use super::Manner;
use crate::engine::Engine;
use crate::engine::list::List;
use crate::engine::nodes::Head;
use crate::engine::paragraph::Paragraph;
use crate::error::{Error, Result};
use crate::host::{Object, Value};

/// How long a paragraph is to be.
#[derive(Clone, Copy)]
pub struct Aim {
    pub lines: u32,
    /// By how many lines that is thought to differ from its best.
    pub looseness: i64,
}

/// What the engines have in common. Each dialect adds its own part.
pub struct Task<'a> {
    pub text: List,
    pub paragraph: &'a Paragraph,
    pub fields: Vec<(&'static str, Value)>,
    /// For `Names::breaker_mode`.
    pub mode: i64,
    pub manner: Manner,
    pub aim: Option<Aim>,
}

pub struct Lines {
    pub list: List,
    pub count: usize,
    pub demerits: i64,
    /// How many there would be without looseness, if that was the means.
    pub best_lines: Option<i64>,
    /// Whether they are good for their breaks and their looks, but not for the page.
    pub is_sketch: bool,
    /// Whether the engine has given them their penalties, and seen to `\lastlinefit`.
    pub is_complete: bool,
}

impl Task<'_> {
    pub fn carry_out(self, engine: &Engine) -> Result<Lines> {
        let Engine { tex, nodes, .. } = engine;
        // Packing reads these from TeX's state, and the first two silence its warnings.
        let state = [
            ("hbadness", 1_000_000),
            ("hfuzz", (1 << 30) - 1),
            (nodes.names.of("adjustspacing"), self.paragraph.parameters.adjust_spacing()),
            (nodes.names.breaker_mode, self.mode),
        ];
        let (head, info): (Head, Object) =
            tex.with(&state, || tex.call("linebreak", (nodes.wrap(self.text.release())?, Value::Fields(self.fields))))?;
        let list = List::adopt(nodes, nodes.borrow(head)?.ok_or(Error::Check("line breaking gave no lines"))?);
        let count: usize = info.get("prevgraf")?;
        let best_lines = Some(count as i64 - info.get::<i64>("looseness")?);
        Ok(Lines { list, count, demerits: info.get("demerits")?, best_lines, is_sketch: false, is_complete: false })
    }
}
