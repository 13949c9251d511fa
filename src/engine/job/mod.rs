//! The running job: the handle to its engine, its log and files, the author's hooks, and the scanning of values.

pub mod files;
pub mod fonts;
pub mod hooks;
pub mod log;
mod sabotage;
pub mod scan;
pub mod source;

use crate::engine::dialect;
use crate::engine::dialect::base::Base;
use crate::engine::dialect::contract::Dialect;
use crate::engine::nodes::Nodes;
use crate::engine::nodes::libraries::Libraries;
use crate::engine::tex::Tex;
use crate::engine::tex::format::Format;
use crate::error::Result;
use crate::host::Object;
use fonts::Fonts;
use hooks::Hooks;
use log::Log;
use sabotage::Sabotage;
use source::{FileNames, Source};
use std::rc::Rc;

pub struct Engine {
    libraries: Libraries,
    file_names: FileNames,
    pub dialect: Box<dyn Dialect>,
    pub nodes: Rc<Nodes>,
    pub tex: Rc<Tex>,
    pub format: Rc<Format>,
    pub fonts: Fonts,
    pub hooks: Hooks,
    pub log: Log,
    pub sabotage: Sabotage,
}

impl Engine {
    pub fn new(globals: Object, adapter: Object) -> Result<Self> {
        let (base, dialect) = dialect::detect(Libraries(globals), &adapter)?;
        let Base { libraries, nodes, tex, format } = base;
        Ok(Self {
            fonts: Fonts::new(libraries.clone()),
            hooks: Hooks::install(adapter.get("hooks")?)?,
            log: Log::new(adapter.get("log")?),
            sabotage: Sabotage::default(),
            file_names: FileNames::new(libraries.call("lfs", "currentdir", ())?),
            libraries,
            dialect,
            nodes,
            tex,
            format,
        })
    }

    /// How many pages have been shipped out.
    pub fn shipped(&self) -> Result<u32> {
        self.dialect.shipped()
    }

    pub fn current_font(&self) -> Result<i64> {
        self.libraries.call("font", "current", ())
    }

    /// The time of day.
    pub fn seconds(&self) -> Result<f64> {
        self.libraries.call("os", "gettimeofday", ())
    }

    /// The line of the source that TeX is reading.
    pub fn source_here(&self) -> Result<Source> {
        self.source_at(self.dialect.line_number()?)
    }

    /// A line of the file that TeX is reading.
    pub fn source_at(&self, line: i64) -> Result<Source> {
        let file = self.file_names.name(self.dialect.file_name()?.unwrap_or_default());
        Ok(Source { file, line: line.unsigned_abs() as u32, is_accepted: false })
    }

    /// Does work that breaks or measures text once more. TeX would tell of each missing character again.
    /// A panic in it becomes an error.
    pub fn quietly<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.tex.with(&[("tracinglostchars", 0)], work)
    }
}
