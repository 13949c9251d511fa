//! Messages to the terminal and the log.

use super::{Engine, library};
use crate::error::Result;
use crate::report::one_line;

const NAME: &str = "lua-widow-control";

impl Engine {
    pub fn write(&self, target: &str, lines: &[&str]) -> Result<()> {
        let target = match (self.log_is_closed, target) {
            (true, "log") => return Ok(()),
            (true, _) => "term",
            (false, target) => target,
        };
        let write_line = library(&self.lua, "texio", "write_nl")?;
        for line in lines {
            write_line.call::<()>((target, one_line(line)))?;
        }
        Ok(write_line.call((target, ""))?)
    }

    /// The text starts a line of its own, so that TeX's wrapping at 79 characters spares its first words.
    pub fn warn(&self, text: &str) -> Result<()> {
        self.write("term and log", &[&format!("Package {NAME} Warning:"), &format!("({NAME}) {text}"), ""])
    }

    pub fn inform(&self, text: &str) -> Result<()> {
        self.write("log", &[&format!("Package {NAME} Info: {text}")])
    }

    pub fn announce(&self, text: &str) -> Result<()> {
        self.write("term and log", &[&format!("{NAME}: {text}")])
    }

    /// A TeX error, from which the user can go on.
    pub fn complain(&self, text: &str) -> Result<()> {
        let message = format!("Package {NAME} Error: {}", one_line(text));
        self.tex.call("error", (message, ["The setting keeps its old value."]))
    }
}
