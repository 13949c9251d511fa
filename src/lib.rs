//! lua-widow-control's native module: the table that Lua receives. docs/architecture.md is the map.

mod engine;
mod error;
pub mod layout;
mod plan;
pub mod report;
mod session;
mod settings;

use mlua::{Lua, Table};

#[mlua::lua_module]
fn lua_widow_control(lua: &Lua) -> mlua::Result<Table> {
    let exports = lua.create_table()?;
    exports.set("version", env!("CARGO_PKG_VERSION"))?;
    exports.set("start", lua.create_function(session::start)?)?;
    Ok(exports)
}
