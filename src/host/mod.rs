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

/// How long the memory that some work takes will be kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lifetime {
    /// All work is taken to be of this kind, unless it says otherwise.
    Page,
    /// Until the plan's solver has finished one.
    Chapter,
    Book,
}

/// Runs `work` with a hint for the portable module, which has little quick memory and keeps that for what is short-lived.
/// A wrong hint costs only time.
#[inline]
pub fn allocating<T>(lifetime: Lifetime, work: impl FnOnce() -> T) -> T {
    let outer = binding::set_lifetime(lifetime);
    let result = work();
    binding::set_lifetime(outer);
    result
}
