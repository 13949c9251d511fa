//! lua-widow-control's native module: the table that Lua receives. docs/architecture.md is the map.

mod engine;
mod error;
mod host;
pub mod layout;
mod plan;
pub mod report;
mod session;
mod settings;
mod text;

use host::{IntoValue, Object, Value};

host::module!(lua_widow_control, exports);

fn exports(globals: Object) -> Value {
    let start = Value::function(move |adapter| session::start(globals.clone(), adapter));
    Value::Fields(vec![("version", env!("CARGO_PKG_VERSION").into_value()), ("start", start)])
}
