//! One call of `tex.linebreak`.

use super::base::Base;
use crate::engine::nodes::Head;
use crate::engine::nodes::list::List;
use crate::error::{Error, Result};
use crate::host::{Object, Value};
use crate::layout::model::item::Sp;

/// How long a paragraph is to be.
#[derive(Clone, Copy)]
pub struct Length {
    pub lines: u32,
    /// By how many lines that is thought to differ from its best.
    pub looseness: i64,
}

/// What the engines have in common. Each dialect adds its own part.
pub struct Task<'a> {
    pub text: List,
    /// The paragraph's `\hsize` and `\parshape`, and the width that these and any hanging indent give a line.
    pub hsize: Sp,
    pub shape: &'a [[Sp; 2]],
    pub line_width: &'a dyn Fn(u32) -> Sp,
    pub adjust_spacing: i64,
    pub broken_penalty: i32,
    pub fields: Vec<(&'static str, Value)>,
    /// For `Names::breaker_mode`.
    pub mode: i64,
    /// Whether the lines are to be those that TeX itself made.
    pub is_natural: bool,
    pub length: Option<Length>,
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
    pub fn carry_out(self, base: &Base) -> Result<Lines> {
        let Base { tex, nodes, .. } = base;
        // Packing reads these from TeX's state, and the first two silence its warnings.
        let state = [
            ("hbadness", 1_000_000),
            ("hfuzz", (1 << 30) - 1),
            (nodes.names.of("adjustspacing"), self.adjust_spacing),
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
