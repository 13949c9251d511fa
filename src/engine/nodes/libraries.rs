//! The engine's Lua libraries, as the document's own Lua code sees them.

use crate::error::{Error, Result};
use crate::host::{FromValue, FromValues, IntoValues, Object};

/// It holds Lua's table of globals.
#[derive(Clone)]
pub struct Libraries(pub Object);

impl Libraries {
    pub fn get<T: FromValue>(&self, library: &str, name: &str) -> Result<T> {
        self.0.get::<Object>(library)?.get(name)
    }

    /// A function of `node.direct`.
    pub fn direct<T: FromValue>(&self, name: &str) -> Result<T> {
        self.get::<Object>("node", "direct")?
            .get::<Option<T>>(name)?
            .ok_or_else(|| Error::Lacking(format!("node.direct.{name}")))
    }

    pub fn call<R: FromValues>(&self, library: &str, name: &str, arguments: impl IntoValues) -> Result<R> {
        self.get::<Object>(library, name)?.call(arguments)
    }

    /// The function that the format has registered for one of LuaTeX's callbacks.
    pub fn callback(&self, name: &str) -> Result<Option<Object>> {
        self.call("callback", "find", name)
    }
}
