//! The one error type, and the barrier that keeps panics out of TeX.

use once_cell::sync::Lazy;
use std::panic::{self, AssertUnwindSafe};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Lua(String),
    #[error("lwc.{name} {problem}")]
    Hook { name: &'static str, problem: String },
    #[error("a check failed: {0}")]
    Check(&'static str),
    #[error("internal error: {0}")]
    Panic(String),
    #[error("{0}")]
    File(String),
}

/// Runs `work`, turning a panic into an error.
pub fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<&str>().map(ToString::to_string);
        Err(Error::Panic(text.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap_or_default()))
    })
}

/// Stops panics from printing in the middle of TeX's output; `contain` reports them instead.
pub fn silence_panics() {
    static SILENCED: Lazy<()> = Lazy::new(|| panic::set_hook(Box::new(|_| {})));
    Lazy::force(&SILENCED);
}
