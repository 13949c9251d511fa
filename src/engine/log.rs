//! Messages to the terminal and the log.

use super::Libraries;
use crate::error::Result;
use crate::text::one_line;

const NAME: &str = "lua-widow-control";

pub struct Log {
    libraries: Libraries,
    /// LuaTeX crashes on a write to its log after closing it.
    is_closed: bool,
}

impl Log {
    pub(super) fn new(libraries: &Libraries) -> Self {
        Self { libraries: libraries.clone(), is_closed: false }
    }

    /// LuaTeX has closed the log, and only the terminal is left.
    pub fn close(&mut self) {
        self.is_closed = true;
    }

    fn write(&self, target: &str, lines: &[&str]) -> Result<()> {
        let target = match (self.is_closed, target) {
            (true, "log") => return Ok(()),
            (true, _) => "term",
            (false, target) => target,
        };
        let write = |line: &&str| self.libraries.call("texio", "write_nl", (target, one_line(line)));
        lines.iter().chain([&""]).try_for_each(write)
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

    /// These words tell latexmk to watch for the file.
    pub fn missing_file(&self, path: &str) -> Result<()> {
        self.write("log", &[&format!("No file {path}.")])
    }

    /// A TeX error, from which the user can go on.
    pub fn complain(&self, text: &str) -> Result<()> {
        let message = format!("Package {NAME} Error: {}", one_line(text));
        self.libraries.call("tex", "error", (message, vec!["The setting keeps its old value."]))
    }
}
