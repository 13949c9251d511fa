//! Everything that touches LuaTeX. docs/engine.md lists the facts that this code relies on.

pub mod breaker;
mod breakpoints;
pub mod cargo;
pub mod files;
pub mod format;
pub mod hooks;
pub mod lines;
pub mod list;
pub mod log;
mod names;
pub mod nodes;
pub mod page;
pub mod paint;
pub mod paragraph;
mod parameters;
mod quick;
pub mod read;
pub mod setting;
pub mod splice;
pub mod store;
pub mod tex;

use crate::error::Result;
use mlua::{Lua, Table};
use std::rc::Rc;

pub struct Engine {
    pub lua: Lua,
    pub nodes: Rc<nodes::Nodes>,
    pub tex: tex::Tex,
    pub format: format::Format,
    hooks: hooks::Hooks,
    /// LuaTeX crashes on a write to its log after closing it.
    pub log_is_closed: bool,
}

impl Engine {
    pub fn new(lua: &Lua, adapter: Table) -> Result<Self> {
        let format = format::Format::new(adapter);
        let nodes = Rc::new(nodes::Nodes::new(lua, format.attribute()?)?);
        let hooks = hooks::Hooks::install(lua, &format.hooks()?)?;
        Ok(Self { lua: lua.clone(), nodes, tex: tex::Tex::new(lua)?, format, hooks, log_is_closed: false })
    }

    pub fn current_font(&self) -> Result<i64> {
        Ok(library(&self.lua, "font", "current")?.call(())?)
    }
}

/// A function of one of LuaTeX's libraries.
fn library(lua: &Lua, table: &str, name: &str) -> mlua::Result<mlua::Function> {
    lua.globals().get::<Table>(table)?.get(name)
}
