//! The one error type, and the barrier that keeps panics out of TeX.

pub use crate::host::{contain, silence_panics};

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
