//! What LuaTeX and LuaMetaTeX do in different ways. No other code asks which of them runs.

pub mod base;
pub mod contract;
mod luametatex;
mod luatex;
pub mod task;

use crate::engine::nodes::libraries::Libraries;
use crate::error::Result;
use crate::host::Object;
use base::Base;
use contract::Dialect;

/// The running engine's dialect. Fails if its version lacks something that we rely on.
pub fn detect(libraries: Libraries, adapter: &Object) -> Result<(Base, Box<dyn Dialect>)> {
    if libraries.get::<String>("status", "luatex_engine")? == "luametatex" {
        let base = Base::new(libraries, &luametatex::NAMES, adapter)?;
        Ok((base.clone(), Box::new(luametatex::LuaMetaTex::new(base)?)))
    } else {
        let base = Base::new(libraries, &luatex::NAMES, adapter)?;
        Ok((base.clone(), Box::new(luatex::LuaTex { base })))
    }
}
