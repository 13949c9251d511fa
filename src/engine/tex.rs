//! TeX's parameters and registers.

use super::library;
use super::nodes::{Node, glue};
use super::quick::{Pull, Push, Quick};
use crate::error::Result;
use crate::layout::item::{Glue, Leading, Sp};
use mlua::{FromLua, Function, IntoLua, Lua, Table, Value};
use std::cell::RefCell;
use std::rc::Rc;

pub struct Tex {
    lua: Lua,
    get: Quick,
    get_value: Function,
    set: Function,
    get_glue: Quick,
    get_count: Quick,
    get_dimen: Quick,
    get_catcode: Quick,
    get_list: Quick,
    to_direct: Quick,
    get_nest: Function,
    get_depth: Quick,
    status: Table,
}

/// Private names for the primitives that we have TeX run, since a format may redefine the public ones.
const PREFIX: &str = "lwc@primitive@";
pub const PAGE_TOTALS: [&str; 7] =
    ["pagetotal", "pagedepth", "pagestretch", "pagefilstretch", "pagefillstretch", "pagefilllstretch", "pageshrink"];
const PENALTY_ARRAYS: [&str; 4] = ["interlinepenalties", "clubpenalties", "widowpenalties", "displaywidowpenalties"];

impl Tex {
    pub fn new(lua: &Lua) -> Result<Self> {
        let (tex, node): (Table, Table) = (lua.globals().get("tex")?, lua.globals().get("node")?);
        tex.get::<Function>("enableprimitives")?.call::<()>((
            PREFIX,
            [&PAGE_TOTALS[..], &PENALTY_ARRAYS, &["pagegoal", "insertpenalties", "relax"]].concat(),
        ))?;
        Ok(Self {
            lua: lua.clone(),
            get: tex.get("get")?,
            get_value: tex.get("get")?,
            get_depth: tex.get("getnest")?,
            to_direct: node.get::<Table>("direct")?.get("todirect")?,
            set: tex.get("set")?,
            get_glue: tex.get("getglue")?,
            get_count: tex.get("getcount")?,
            get_dimen: tex.get("getdimen")?,
            get_catcode: tex.get("getcatcode")?,
            get_list: tex.get("getlist")?,
            get_nest: tex.get("getnest")?,
            status: lua.globals().get("status")?,
        })
    }

    pub fn call<R: mlua::FromLuaMulti>(&self, name: &str, arguments: impl mlua::IntoLuaMulti) -> Result<R> {
        Ok(library(&self.lua, "tex", name)?.call(arguments)?)
    }

    pub fn get<T: Pull>(&self, name: &str) -> Result<T> {
        Ok(self.get.call(name)?)
    }

    /// A parameter that is no number.
    pub fn value<T: FromLua>(&self, name: &str) -> Result<T> {
        Ok(self.get_value.call(name)?)
    }

    pub fn set_globally(&self, name: &str, value: i64) -> Result<()> {
        Ok(self.set.call(("global", name, value))?)
    }

    /// Runs `work` with these parameters changed, and puts them back whatever happens.
    pub fn with<T>(&self, parameters: &[(&str, i64)], work: impl FnOnce() -> Result<T>) -> Result<T> {
        let mut saved = Vec::new();
        for &(name, value) in parameters {
            let old: i64 = self.get(name)?;
            if old != value {
                self.set.call::<()>((name, value))?;
                saved.push((name, old));
            }
        }
        let result = crate::error::contain(work);
        saved.into_iter().try_for_each(|parameter| self.set.call::<()>(parameter))?;
        result
    }

    /// A glue parameter by name, or a skip register by number. `tex.get` would leak a node.
    pub fn glue(&self, name: impl Push) -> Result<Glue> {
        Ok(glue(self.get_glue.call(name)?))
    }

    pub fn leading(&self) -> Result<Leading> {
        Ok(Leading {
            baseline: self.glue("baselineskip")?,
            line: self.glue("lineskip")?,
            limit: self.get("lineskiplimit")?,
        })
    }

    /// An ε-TeX penalty array, which only TeX itself can read: `tex.get` pads short ones and cuts long ones.
    pub fn penalties(&self, name: &str) -> Result<Vec<i32>> {
        if !self.get::<bool>(name)? {
            return Ok(Vec::new());
        }
        let (put, scan) = (library(&self.lua, "token", "put_next")?, library(&self.lua, "token", "scan_int")?);
        let (array, space) = (self.primitive(name)?, self.characters(" ")?);
        let digits = self.characters("0123456789")?;
        let values = Rc::new(RefCell::new(Vec::new()));
        let found = values.clone();
        let read = self.lua.create_function(move |_, ()| {
            let entry = |index: i32| -> mlua::Result<i32> {
                let number = index.to_string().into_bytes().into_iter().map(|digit| &digits[usize::from(digit - b'0')]);
                put.call::<()>([&array].into_iter().chain(number).chain(&space).cloned().collect::<Vec<_>>())?;
                scan.call(())
            };
            *found.borrow_mut() = (1..=entry(0)?).map(entry).collect::<mlua::Result<_>>()?;
            Ok(())
        })?;
        self.call::<()>("runtoks", read)?;
        Ok(values.take())
    }

    pub fn count(&self, register: impl Push) -> Result<i64> {
        Ok(self.get_count.call(register)?)
    }

    pub fn dimen(&self, register: impl Push) -> Result<Sp> {
        Ok(self.get_dimen.call(register)?)
    }

    pub fn is_active(&self, character: char) -> Result<bool> {
        Ok(self.get_catcode.call::<_, u8>(u32::from(character))? == 13)
    }

    pub fn list(&self, name: &str) -> Result<Option<Node>> {
        Ok(self.get_list.call_through(Some(&self.to_direct), name)?)
    }

    pub fn set_list(&self, name: &str, value: impl IntoLua) -> Result<()> {
        self.call("setlist", (name, value))
    }

    /// How many lists are open above the main vertical one.
    pub fn depth(&self) -> Result<usize> {
        Ok(self.get_depth.call("ptr")?)
    }

    pub fn nest(&self, level: usize) -> Result<mlua::AnyUserData> {
        Ok(self.get_nest.call(level)?)
    }

    pub fn status<T: FromLua>(&self, name: &str) -> Result<T> {
        Ok(self.status.get(name)?)
    }

    fn primitive(&self, name: &str) -> Result<Value> {
        Ok(library(&self.lua, "token", "create")?.call(format!("{PREFIX}{name}"))?)
    }

    /// Text as tokens that no category code can give another meaning.
    fn characters(&self, text: &str) -> Result<Vec<Value>> {
        let create = library(&self.lua, "token", "create")?;
        Ok(text
            .chars()
            .map(|c| create.call((u32::from(c), if c == ' ' { 10 } else { 12 })))
            .collect::<mlua::Result<_>>()?)
    }

    /// Has TeX carry out assignments now, for quantities that Lua cannot set.
    pub fn assign(&self, assignments: &[(&str, String)]) -> Result<()> {
        let mut tokens = Vec::new();
        for (primitive, value) in assignments {
            tokens.push(self.primitive(primitive)?);
            tokens.extend(self.characters(value)?);
            tokens.push(self.primitive("relax")?);
        }
        let put = library(&self.lua, "token", "put_next")?.bind(self.lua.create_sequence_from(tokens)?)?;
        self.call("runtoks", put)
    }
}
