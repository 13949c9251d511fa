//! How Lua is called: through mlua by the native module, and through imports by the portable one. No other code knows.

#[cfg_attr(feature = "portable", path = "portable/mod.rs")]
#[cfg_attr(not(feature = "portable"), path = "native/mod.rs")]
mod binding;
mod plain;
mod value;

use crate::error::Result;

pub(crate) use binding::module;
pub use binding::{Getter, Object, Quick, Stack, contain, silence_panics};
pub use plain::{Argument, Pull, Push};
pub use value::{FromValue, FromValues, IntoValue, IntoValues, Value};

/// Runs `work`, which takes TeX through a state that must not last, such as a page that is half linked. If it fails in
/// any way, `rescue` gives TeX a sound state again.
///
/// After a trap the portable module can run no `rescue`. It therefore runs it beforehand, in a mode in which the calls
/// to Lua that have no result are only written down, and Lua makes those if the trap comes. So `rescue` must change TeX
/// by such calls alone, pass them no `Value::Function`, and be right from any point of `work`.
pub fn or_rescue<T>(work: impl FnOnce() -> Result<T>, rescue: impl Fn() -> Result<()>) -> Result<T> {
    binding::insured(work, &rescue).or_else(|error| rescue().and(Err(error)))
}
