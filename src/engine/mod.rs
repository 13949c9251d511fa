//! Everything that touches the engine. docs/engine.md lists the facts that this code relies on.

pub mod area;
pub mod boxed;
pub mod breaker;
mod breakpoints;
pub mod cargo;
pub mod dialect;
pub mod exemption;
pub mod files;
pub mod floats;
pub mod format;
pub mod hooks;
pub mod lines;
pub mod list;
pub mod log;
pub mod memory;
pub mod nodes;
mod notes;
pub mod page;
pub mod paint;
pub mod paragraph;
pub mod parameters;
pub mod read;
mod sabotage;
pub mod scan;
pub mod shipped;
pub mod source;
pub mod splice;
pub mod steering;
pub mod store;
pub mod tex;
pub mod variant;

use crate::error::{Error, Result};
use crate::host::{FromValue, FromValues, IntoValues, Object};
use std::rc::Rc;

pub struct Engine {
    libraries: Libraries,
    sources: source::Files,
    pub dialect: Box<dyn dialect::Dialect>,
    pub nodes: Rc<nodes::Nodes>,
    pub tex: tex::Tex,
    pub format: format::Format,
    pub hooks: hooks::Hooks,
    pub log: log::Log,
    pub sabotage: sabotage::Sabotage,
}

impl Engine {
    pub fn new(globals: Object, adapter: Object) -> Result<Self> {
        let libraries = Libraries(globals);
        let dialect = dialect::detect(&libraries)?;
        let names = dialect.names();
        let engine = Self {
            nodes: Rc::new(nodes::Nodes::new(&libraries, names, adapter.get("attribute")?)?),
            tex: tex::Tex::new(&libraries, names, adapter.get("tokens")?)?,
            hooks: hooks::Hooks::install(adapter.get("hooks")?)?,
            log: log::Log::new(adapter.get("log")?),
            format: format::Format::new(adapter)?,
            sabotage: sabotage::Sabotage::default(),
            sources: source::Files::new(libraries.call("lfs", "currentdir", ())?),
            libraries,
            dialect,
        };
        engine.dialect.check(&engine).map(|()| engine)
    }

    /// How many pages have been shipped out.
    pub fn shipped(&self) -> Result<u32> {
        self.dialect.shipped(self)
    }

    pub fn current_font(&self) -> Result<i64> {
        self.libraries.call("font", "current", ())
    }

    /// The time of day.
    pub fn seconds(&self) -> Result<f64> {
        self.libraries.call("os", "gettimeofday", ())
    }

    /// Does work that breaks or measures text once more. TeX would tell of each missing character again.
    /// A panic in it becomes an error.
    pub fn quietly<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.tex.with(&[("tracinglostchars", 0)], work)
    }

    /// The function that the format has registered for one of LuaTeX's callbacks.
    fn callback(&self, name: &str) -> Result<Option<Object>> {
        self.libraries.call("callback", "find", name)
    }
}

/// The engine's libraries, as the document's own Lua code sees them.
#[derive(Clone)]
struct Libraries(Object);

impl Libraries {
    fn get<T: FromValue>(&self, library: &str, name: &str) -> Result<T> {
        self.0.get::<Object>(library)?.get(name)
    }

    /// A function of `node.direct`.
    fn direct<T: FromValue>(&self, name: &str) -> Result<T> {
        self.get::<Object>("node", "direct")?
            .get::<Option<T>>(name)?
            .ok_or_else(|| Error::Lacking(format!("node.direct.{name}")))
    }

    fn call<R: FromValues>(&self, library: &str, name: &str, arguments: impl IntoValues) -> Result<R> {
        self.get::<Object>(library, name)?.call(arguments)
    }
}
