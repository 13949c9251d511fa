//! The quantities that only TeX can read for us.

use crate::engine::Engine;
use crate::error::Result;
use crate::host::Object;

/// A primitive with an index, as tokens.
pub struct Quantity(Vec<Object>);

impl Quantity {
    pub fn new(engine: &Engine, primitive: &str, index: u32) -> Result<Self> {
        let tex = &engine.tex;
        let index = tex.characters(&index.to_string())?;
        Ok(Self([vec![tex.primitive(primitive)?], index, vec![tex.primitive("relax")?]].concat()))
    }

    /// Its present value, in scaled points if it is a length.
    pub fn read(&self, engine: &Engine) -> Result<i64> {
        let libraries = &engine.libraries;
        libraries.call::<()>("token", "putnext", Vec::from_iter(&self.0))?;
        let value = libraries.call("token", "scaninteger", ());
        // Of an array that is not set, TeX leaves the index unread.
        while libraries.call::<Object>("token", "scannext", ())?.get::<String>("cmdname")? != "relax" {}
        value
    }
}
