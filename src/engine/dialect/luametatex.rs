//! LuaMetaTeX, under ConTeXt LMTX.

mod facts;
mod ink;
mod pages;
mod paragraphs;
mod quantity;

use super::base::Base;
use super::contract::Job;
use crate::engine::nodes::names::{Lists, Names};
use crate::engine::nodes::subtype_named;
use crate::engine::tex;
use crate::error::{Error, Result};
use crate::host::{Object, Quick};
use once_cell::unsync::OnceCell;

pub struct LuaMetaTex {
    base: Base,
    /// (211, 6) for 2.11.06.
    version: (u32, u32),
    par_state: Object,
    find_node: Quick,
    index: Quick,
    post: Quick,
    set_post: Quick,
    new_glyph: Quick,
    boundary: u8,
    page_boundary: u32,
    indent_skip: u32,
    /// Whether `\widowpenalty` and its like are macros that set an array of one entry.
    has_only_arrays: bool,
    broken: OnceCell<quantity::Quantity>,
    /// The option of a penalty that has a second value for left-hand pages, in the versions that have those.
    double_option: Option<i64>,
}

pub const NAMES: Names = Names {
    renamed: &[
        ("ins", "insert"),
        ("local_par", "par"),
        ("margin_kern", ""),
        ("glue_spec", "gluespec"),
        ("has_attribute", "getattribute"),
        ("find_attribute", "findattribute"),
        ("set_attribute", "setattribute"),
        ("insert_after", "insertafter"),
        ("copy_list", "copylist"),
        ("flush_node", "flushnode"),
        ("flush_list", "flushlist"),
        ("traverse_glyph", "traverseglyph"),
        ("getdir", "getdirection"),
        ("get_synctex_fields", "getinputfields"),
        ("set_synctex_fields", "setinputfields"),
        ("adjustspacing", "normaladjustspacing"),
        ("protrudechars", "normalprotrudechars"),
        ("scan_int", "scaninteger"),
        ("scan_dimen", "scandimension"),
        ("scan_string", "scanstring"),
        ("is_defined", "isdefined"),
    ],
    lists: Lists {
        contributions: "contributehead",
        page: "pagehead",
        insert_records: "pageinserthead",
        best_break: "bestpagebreak",
        least_cost: "leastpagecost",
    },
    glue_set: "glueset",
    glue_sign: "gluesign",
    glue_order: "glueorder",
    shrink_order: "shrinkorder",
    breaker_mode: "linebreakpasses",
    new_paragraph: "beginparagraph",
    insert: "insert",
    after_output: "afteroutput",
    numbers: &["internal_integer", "register_integer", "integer", "char_given"],
};

impl LuaMetaTex {
    pub(super) fn new(base: Base) -> Result<Self> {
        let libraries = &base.libraries;
        tex::enable(libraries, vec!["global", "brokenpenalties", "pagefistretch", "insertheights", "insertlimit"])?;
        let subtype = |kind, name| {
            subtype_named(libraries, kind, name)?.ok_or_else(|| Error::Lacking(format!("{kind} called {name}")))
        };
        let options: Object = libraries.call("tex", "getpenaltyoptionvalues", ())?;
        let is_double = |bit: &i64| options.get::<Option<String>>(*bit).is_ok_and(|it| it.as_deref() == Some("double"));
        facts::check(&base)?;
        Ok(Self {
            version: (libraries.get("status", "luatex_version")?, libraries.get("status", "luatex_release")?),
            par_state: libraries.direct("getparstate")?,
            find_node: libraries.direct("findnode")?,
            index: libraries.direct("getindex")?,
            post: libraries.direct("getpost")?,
            set_post: libraries.direct("setpost")?,
            new_glyph: libraries.direct("newtextglyph")?,
            boundary: libraries.call("node", "id", "boundary")?,
            page_boundary: subtype("boundary", "page")?,
            indent_skip: subtype("glue", "indentskip")?,
            has_only_arrays: libraries.call::<Option<i64>>("tex", "get", "widowpenalty")?.is_none(),
            broken: OnceCell::new(),
            double_option: (0..31).map(|bit| 1 << bit).find(is_double),
            base,
        })
    }
}

impl Job for LuaMetaTex {
    fn shipped(&self) -> Result<u32> {
        self.base.format.backend("shipped")?.call(())
    }

    fn file_name(&self) -> Result<Option<String>> {
        self.base.libraries.call::<Object>("status", "getreadstate", ())?.get("filename")
    }

    fn line_number(&self) -> Result<i64> {
        self.base.libraries.call::<Object>("status", "getreadstate", ())?.get("linenumber")
    }

    fn last_error(&self) -> Result<Option<String>> {
        let error =
            self.base.libraries.call::<Object>("status", "geterrorstate", ())?.get::<Option<String>>("error")?;
        Ok(error.filter(|error| !error.is_empty()))
    }

    /// ConTeXt exits at an error, and never tells us of that end.
    fn was_stopped(&self) -> Result<bool> {
        Ok(false)
    }
}
