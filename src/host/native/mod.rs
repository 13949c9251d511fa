//! The binding of the native module.

mod object;
mod quick;

pub use object::Object;
pub(crate) use object::module;
pub use quick::{Getter, Quick, Stack};

use super::Lifetime;
use crate::error::{Error, Result};
use once_cell::sync::Lazy;
use std::panic::{self, AssertUnwindSafe};

/// Runs `work`, turning a panic into an error.
pub fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(Error::panicked(&*payload)))
}

/// Stops panics from printing in the middle of TeX's output; `contain` reports them instead.
pub fn silence_panics() {
    static SILENCED: Lazy<()> = Lazy::new(|| panic::set_hook(Box::new(|_| {})));
    Lazy::force(&SILENCED);
}

/// The same as `contain`: the native module survives its panics, so nothing needs to be kept ready for its end.
pub(super) fn insured<T>(work: impl FnOnce() -> Result<T>, _rescue: impl FnOnce() -> Result<()>) -> Result<T> {
    contain(work)
}

/// All of the native module's memory is equally quick.
pub(super) fn set_lifetime(_: Lifetime) -> Lifetime {
    Lifetime::Page
}
