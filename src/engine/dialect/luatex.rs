//! LuaTeX.

mod ink;
mod pages;
mod paragraphs;

use super::names::{Lists, Names};
use super::{Dialect, Job};
use crate::engine::Engine;
use crate::error::Result;

pub struct LuaTex;

const NAMES: Names = Names {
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
    breaker_mode: "shapemode",
    new_paragraph: "new_graf",
    after_output: "after_output",
    numbers: &["assign_int", "char_given", "math_given"],
};

impl Dialect for LuaTex {
    fn names(&self) -> &'static Names {
        &NAMES
    }

    /// LuaTeX's interfaces are frozen.
    fn check(&self, _: &Engine) -> Result<()> {
        Ok(())
    }
}

impl Job for LuaTex {
    fn shipped(&self, engine: &Engine) -> Result<u32> {
        engine.tex.status("total_pages")
    }

    fn file_name(&self, engine: &Engine) -> Result<Option<String>> {
        engine.tex.status("filename")
    }

    fn line_number(&self, engine: &Engine) -> Result<i64> {
        engine.tex.get("inputlineno")
    }

    fn last_error(&self, engine: &Engine) -> Result<Option<String>> {
        engine.tex.status("lasterrorstring")
    }

    fn was_stopped(&self, engine: &Engine) -> Result<bool> {
        // TeX closes its input files at `\end`. One that simply runs out is a fatal error.
        let is_fatal = |error: String| error.contains("Fatal error occurred") || error.contains("Emergency stop");
        Ok(self.last_error(engine)?.is_some_and(is_fatal) || engine.tex.status::<u32>("input_ptr")? > 0)
    }
}
