//! LuaTeX.

mod ink;
mod pages;
mod paragraphs;

use super::base::Base;
use super::contract::Job;
use crate::engine::nodes::names::{Lists, Names};
use crate::error::Result;

/// Its interfaces are frozen, so there is nothing to find out or to check.
pub struct LuaTex {
    pub base: Base,
}

pub const NAMES: Names = Names {
    renamed: &[],
    lists: Lists {
        contributions: "contrib_head",
        page: "page_head",
        insert_records: "page_ins_head",
        best_break: "best_page_break",
        least_cost: "least_page_cost",
    },
    glue_set: "glue_set",
    glue_sign: "glue_sign",
    glue_order: "glue_order",
    shrink_order: "shrink_order",
    breaker_mode: "shapemode",
    new_paragraph: "new_graf",
    insert: "insert",
    after_output: "after_output",
    numbers: &["assign_int", "char_given", "math_given"],
};

impl Job for LuaTex {
    fn shipped(&self) -> Result<u32> {
        self.base.tex.status("total_pages")
    }

    fn file_name(&self) -> Result<Option<String>> {
        self.base.tex.status("filename")
    }

    fn line_number(&self) -> Result<i64> {
        self.base.tex.get("inputlineno")
    }

    fn last_error(&self) -> Result<Option<String>> {
        self.base.tex.status("lasterrorstring")
    }

    fn was_stopped(&self) -> Result<bool> {
        // TeX closes its input files at `\end`. One that simply runs out is a fatal error.
        let is_fatal = |error: String| error.contains("Fatal error occurred") || error.contains("Emergency stop");
        Ok(self.last_error()?.is_some_and(is_fatal) || self.base.tex.status::<u32>("input_ptr")? > 0)
    }
}
