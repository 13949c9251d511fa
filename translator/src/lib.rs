//! Translates a WebAssembly module into one chunk of plain Lua 5.3. docs/portable.md gives the method and the limits.

mod chunk;
mod error;
mod expression;
mod function;
mod module;
mod numeric;
mod template;

pub use error::Error;

/// `host` is the Lua source that the module's imports speak of. It gets the memory as its argument, and returns a table.
/// The chunk returns what that table's `start` makes of the module's exports.
pub fn translate(wasm: &[u8], host: &str) -> Result<String, Error> {
    chunk::write(&module::Module::read(wasm)?, host)
}
