//! How Lua is called. No other code knows, so a different binding needs to replace `native.rs` and `quick.rs` only.

mod native;
mod quick;
mod value;

pub use native::Object;
pub(crate) use native::module;
pub use quick::{Getter, Pull, Push, Quick, Stack};
pub use value::{FromValue, FromValues, IntoValue, IntoValues, Value};
