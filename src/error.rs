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
    #[error("the engine has no {0}")]
    Lacking(String),
    #[error("internal error: {0}")]
    Panic(String),
    #[error("{0}")]
    File(String),
    #[error("LuaTeX's option --safer denies us the files of the plan and the report; run without it to get them")]
    Safer,
}

impl Error {
    /// The error for a panic with this payload.
    pub fn panicked(payload: &dyn std::any::Any) -> Self {
        let text = payload.downcast_ref::<&str>().map(ToString::to_string);
        Self::Panic(text.or_else(|| payload.downcast_ref().cloned()).unwrap_or_default())
    }

    /// An error that Lua has raised. A stack trace or an object's address would differ from run to run.
    pub fn raised(message: &str) -> Self {
        let line = message.lines().next().unwrap_or_default();
        let is_address = |text: &str| text.trim_start_matches("0x").bytes().all(|byte| byte.is_ascii_hexdigit());
        match line.split_once(": ") {
            Some((kind @ ("table" | "function" | "userdata"), rest)) if is_address(rest) => {
                Self::Lua(format!("a {kind}"))
            }
            _ => Self::Lua(line.to_owned()),
        }
    }
}
