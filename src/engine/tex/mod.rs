//! TeX's parameters and registers.

pub mod format;

use crate::engine::nodes::libraries::Libraries;
use crate::engine::nodes::{Head, Node, Nodes, glue};
use crate::error::Result;
use crate::host::{self, FromValue, FromValues, Getter, IntoValue, IntoValues, Object, Pull, Push, Quick, Value};
use crate::layout::model::item::{Glue, Leading, Sp};
use std::cell::RefCell;
use std::rc::Rc;

pub struct Tex {
    libraries: Libraries,
    nodes: Rc<Nodes>,
    get: Quick,
    get_integer: Getter,
    get_value: Object,
    set: Quick,
    get_glue: Quick,
    get_count: Quick,
    get_dimen: Quick,
    get_catcode: Getter,
    get_list: Quick,
    to_direct: Quick,
    get_nest: Object,
    get_depth: Getter,
    status: Object,
    /// The functions of lua/lua-widow-control-tokens.lua.
    tokens: Object,
    /// For `TokenReader::end`.
    end_of_value: [Object; 2],
    /// The last one that was read. Nearly all paragraphs share it, and a plan keeps each one's to the end.
    leading: RefCell<Rc<Leading>>,
}

/// Private names for the primitives that we have TeX run, since a format may redefine the public ones.
const PREFIX: &str = "lwc@primitive@";
pub const PAGE_TOTALS: [&str; 7] =
    ["pagetotal", "pagedepth", "pagestretch", "pagefilstretch", "pagefillstretch", "pagefilllstretch", "pageshrink"];
const SCANNED: [&str; 4] = ["numexpr", "dimexpr", "relax", "endgroup"];
const WRITING: [&str; 3] = ["immediate", "openout", "closeout"];
const PENALTY_ARRAYS: [&str; 4] = ["interlinepenalties", "clubpenalties", "widowpenalties", "displaywidowpenalties"];

pub(in crate::engine) fn enable(libraries: &Libraries, primitives: Vec<&str>) -> Result<()> {
    libraries.call("tex", "enableprimitives", (PREFIX, primitives))
}

fn primitive(libraries: &Libraries, name: &str) -> Result<Object> {
    libraries.call("token", "create", format!("{PREFIX}{name}"))
}

impl Tex {
    pub(in crate::engine) fn new(libraries: &Libraries, nodes: Rc<Nodes>, tokens: Object) -> Result<Self> {
        let primitives =
            [&PAGE_TOTALS[..], &PENALTY_ARRAYS, &SCANNED, &WRITING, &["pagegoal", "insertpenalties"]].concat();
        enable(libraries, primitives)?;
        let tex: Object = libraries.0.get("tex")?;
        Ok(Self {
            libraries: libraries.clone(),
            nodes,
            get: tex.get("get")?,
            get_integer: tex.get("get")?,
            get_value: tex.get("get")?,
            get_depth: tex.get("getnest")?,
            to_direct: libraries.get::<Object>("node", "direct")?.get("todirect")?,
            set: tex.get("set")?,
            get_glue: tex.get("getglue")?,
            get_count: tex.get("getcount")?,
            get_dimen: tex.get("getdimen")?,
            get_catcode: tex.get("getcatcode")?,
            get_list: tex.get("getlist")?,
            get_nest: tex.get("getnest")?,
            status: libraries.0.get("status")?,
            tokens,
            end_of_value: [primitive(libraries, "relax")?, primitive(libraries, "endgroup")?],
            leading: RefCell::default(),
        })
    }

    pub(in crate::engine) fn call<R: FromValues>(&self, name: &str, arguments: impl IntoValues) -> Result<R> {
        self.libraries.call("tex", name, arguments)
    }

    /// A parameter that is a whole number, or else whether one is set.
    #[inline]
    pub fn get<T: Pull>(&self, name: &str) -> Result<T> {
        if T::IS_INTEGER { self.get_integer.call(name) } else { self.get.call(name) }
    }

    /// A parameter that is no number, or that the engine may lack.
    pub(in crate::engine) fn value<T: FromValue>(&self, name: &str) -> Result<T> {
        self.get_value.call(name)
    }

    pub fn set_locally(&self, name: &str, value: i64) -> Result<()> {
        self.set.call((name, value))
    }

    pub fn set_globally(&self, name: &str, value: i64) -> Result<()> {
        self.set.call(("global", name, value))
    }

    /// Runs `work` with these parameters changed, and puts them back whatever happens.
    pub fn with<T>(&self, parameters: &[(&str, i64)], work: impl FnOnce() -> Result<T>) -> Result<T> {
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for &(name, value) in parameters {
            let present: i64 = self.get(name)?;
            if present != value {
                old.push((name, present));
                new.push((name, value));
            }
        }
        let set = |values: &[(&str, i64)]| values.iter().try_for_each(|&parameter| self.set.call(parameter));
        let attempt = || {
            set(&new)?;
            let result = work()?;
            set(&old).map(|()| result)
        };
        host::or_rescue(attempt, || set(&old))
    }

    /// A glue parameter by name, or a skip register by number. `tex.get` would leak a node.
    pub fn glue(&self, name: impl Push) -> Result<Glue> {
        // LuaMetaTeX gives only the width of one that is zero.
        let (width, stretch, shrink, up, down): (_, Option<_>, Option<_>, Option<_>, Option<_>) =
            self.get_glue.call(name)?;
        Ok(glue((width, stretch.unwrap_or(0), shrink.unwrap_or(0), up.unwrap_or(0), down.unwrap_or(0))))
    }

    pub fn leading(&self) -> Result<Rc<Leading>> {
        let (baseline, line) = (self.glue("baselineskip")?, self.glue("lineskip")?);
        let (present, mut last) =
            (Leading { baseline, line, limit: self.get("lineskiplimit")? }, self.leading.borrow_mut());
        if **last != present {
            *last = Rc::new(present);
        }
        Ok(last.clone())
    }

    pub fn count(&self, register: impl Push) -> Result<i64> {
        self.get_count.call(register)
    }

    pub fn dimen(&self, register: impl Push) -> Result<Sp> {
        self.get_dimen.call(register)
    }

    pub fn is_active(&self, character: char) -> Result<bool> {
        Ok(self.get_catcode.call::<_, u8>(u32::from(character))? == 13)
    }

    pub fn list(&self, name: &str) -> Result<Option<Node>> {
        self.get_list.call_through(Some(&self.to_direct), name)
    }

    /// One of the page builder's numbers, which Lua finds among its lists.
    pub(in crate::engine) fn number_of_page(&self, name: &str) -> Result<Option<i32>> {
        self.get_list.call(name)
    }

    pub(in crate::engine) fn set_list(&self, name: &str, value: impl IntoValue) -> Result<()> {
        self.call("setlist", (name, value))
    }

    /// The first node of the contribution list: what the page builder has yet to see.
    pub fn contributions(&self) -> Result<Option<Node>> {
        self.list(self.nodes.names.lists.contributions)
    }

    pub(in crate::engine) fn set_contributions(&self, head: Option<Node>) -> Result<()> {
        self.set_list(self.nodes.names.lists.contributions, head.map(|head| self.nodes.wrap(head)).transpose()?)
    }

    pub fn set_count(&self, register: &str, value: i64) -> Result<()> {
        self.call("setcount", ("global", register, value))
    }

    pub fn set_dimen(&self, register: &str, value: Sp) -> Result<()> {
        self.call("setdimen", ("global", register, value))
    }

    /// How many lists are open above the main vertical one.
    pub fn depth(&self) -> Result<usize> {
        self.get_depth.call("ptr")
    }

    fn nest(&self, level: usize) -> Result<Object> {
        self.get_nest.call(level)
    }

    /// The `\prevgraf` of the vertical list at this depth. The main one is at 0.
    pub fn prev_graf(&self, depth: usize) -> Result<i64> {
        self.nest(depth)?.get("prevgraf")
    }

    pub fn set_prev_graf(&self, depth: usize, lines: i64) -> Result<()> {
        self.nest(depth)?.set("prevgraf", lines)
    }

    /// Its `\prevdepth`.
    pub fn prev_depth(&self, depth: usize) -> Result<Sp> {
        self.nest(depth)?.get("prevdepth")
    }

    pub fn set_prev_depth(&self, depth: usize, value: Sp) -> Result<()> {
        self.nest(depth)?.set("prevdepth", value)
    }

    /// Tells TeX where the contribution list ends.
    pub fn set_tail(&self, tail: Head) -> Result<()> {
        self.nest(0)?.set("tail", tail)
    }

    /// The line of the source at which the paragraph began that is open at this depth.
    pub fn paragraph_line(&self, depth: usize) -> Result<i64> {
        self.nest(depth)?.get("modeline")
    }

    pub(in crate::engine) fn status<T: FromValue>(&self, name: &str) -> Result<T> {
        self.status.get(name)
    }

    pub(in crate::engine) fn primitive(&self, name: &str) -> Result<Object> {
        primitive(&self.libraries, name)
    }

    /// Text as tokens that no category code can give another meaning.
    pub(in crate::engine) fn characters(&self, text: &str) -> Result<Vec<Object>> {
        let create: Object = self.libraries.get("token", "create")?;
        text.chars().map(|c| create.call((u32::from(c), if c == ' ' { 10 } else { 12 }))).collect()
    }

    /// Has TeX set some of the page builder's sums now, which Lua cannot.
    pub(in crate::engine) fn set_totals(&self, totals: &[(&'static str, i64)]) -> Result<()> {
        let totals = Vec::from_iter(totals.iter().map(|&(name, total)| (name, Value::Integer(total))));
        self.tokens.get::<Object>("set_totals")?.call(Value::Fields(totals))
    }

    /// Has TeX carry out these commands now.
    pub(in crate::engine) fn run(&self, tokens: &[Object]) -> Result<()> {
        self.tokens.get::<Object>("run")?.call(Vec::from_iter(tokens))
    }

    /// A way to have the `token` library's scanner of this name read values.
    pub(in crate::engine) fn reader(&self, scanner: &str) -> Result<TokenReader> {
        Ok(TokenReader {
            read: self.tokens.get("read")?,
            scanner: self.libraries.get("token", self.nodes.names.of(scanner))?,
            end: self.end_of_value.clone(),
        })
    }
}

pub struct TokenReader {
    read: Object,
    scanner: Object,
    /// No scanner takes or expands the second of these, so all that is left of a value can be cleared away.
    end: [Object; 2],
}

impl TokenReader {
    /// The value at the start of these tokens, and whether it is all that they hold.
    pub fn read<'a, T: FromValue>(&'a self, tokens: impl IntoIterator<Item = &'a Object>) -> Result<(T, bool)> {
        self.read.call((&self.scanner, Vec::from_iter(tokens.into_iter().chain(&self.end))))
    }
}
