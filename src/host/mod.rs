//! How Lua is called: through mlua by the native module, and through imports by the portable one. No other code knows.

#[cfg_attr(feature = "portable", path = "portable/mod.rs")]
#[cfg_attr(not(feature = "portable"), path = "native/mod.rs")]
mod binding;
mod plain;
mod value;

pub(crate) use binding::module;
pub use binding::{Getter, Object, Quick, Stack, contain, silence_panics};
pub use plain::{Argument, Pull, Push};
pub use value::{FromValue, FromValues, IntoValue, IntoValues, Value};
