//! The quantities that only TeX can read for us.

use crate::engine::dialect::base::Base;
use crate::engine::tex::TokenReader;
use crate::error::Result;
use crate::host::Object;

/// A primitive with an index.
pub struct Quantity {
    tokens: Vec<Object>,
    reader: TokenReader,
}

impl Quantity {
    pub fn new(base: &Base, primitive: &str, index: u32) -> Result<Self> {
        let tex = &base.tex;
        let tokens = [vec![tex.primitive(primitive)?], tex.characters(&index.to_string())?].concat();
        Ok(Self { tokens, reader: tex.reader("scan_int")? })
    }

    /// Its present value, in scaled points if it is a length. Of an array that is not set, TeX leaves the index unread.
    pub fn read(&self) -> Result<i64> {
        Ok(self.reader.read(&self.tokens)?.0)
    }
}
