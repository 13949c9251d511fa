//! Messages to the terminal and the log.

use super::Libraries;
use super::dialect::Names;
use crate::error::{self, Error, Result};
use crate::text::one_line;
use std::cell::RefCell;
use std::collections::BTreeSet;

const NAME: &str = "lua-widow-control";
/// The most messages that are said once. A hook can fail with new words every time.
const MOST_TEXTS: usize = 20;

pub struct Log {
    libraries: Libraries,
    names: &'static Names,
    /// LuaTeX crashes on a write to its log after closing it.
    is_closed: bool,
    /// What is said only once in a run, and has been.
    texts: RefCell<BTreeSet<String>>,
    topics: RefCell<BTreeSet<usize>>,
}

impl Log {
    pub(super) fn new(libraries: &Libraries, names: &'static Names) -> Self {
        Self {
            libraries: libraries.clone(),
            names,
            is_closed: false,
            texts: RefCell::default(),
            topics: RefCell::default(),
        }
    }

    /// LuaTeX has closed the log, and only the terminal is left.
    pub fn close(&mut self) {
        self.is_closed = true;
    }

    fn write(&self, target: &str, lines: &[&str]) -> Result<()> {
        let target = match (self.is_closed, target) {
            (true, _) if target == self.names.log => return Ok(()),
            (true, _) => self.names.terminal,
            (false, target) => target,
        };
        let write = |line: &&str| self.libraries.call("texio", self.names.of("write_nl"), (target, one_line(line)));
        lines.iter().chain([&""]).try_for_each(write)
    }

    /// The text starts a line of its own, so that TeX's wrapping at 79 characters spares its first words.
    pub fn warn(&self, text: &str) -> Result<()> {
        self.write(self.names.terminal_and_log, &[&format!("Package {NAME} Warning:"), &format!("({NAME}) {text}"), ""])
    }

    pub fn inform(&self, text: &str) -> Result<()> {
        self.write(self.names.log, &[&format!("Package {NAME} Info: {text}")])
    }

    pub fn warn_once(&self, text: &str) -> Result<()> {
        if self.is_new(text) { self.warn(text) } else { Ok(()) }
    }

    pub fn inform_once(&self, text: &str) -> Result<()> {
        if self.is_new(text) { self.inform(text) } else { Ok(()) }
    }

    fn is_new(&self, text: &str) -> bool {
        let mut texts = self.texts.borrow_mut();
        texts.len() < MOST_TEXTS && texts.insert(text.to_owned())
    }

    /// Notes that a topic has come up, whatever the words. Returns whether that is for the first time.
    pub(super) fn raise(&self, topic: usize) -> bool {
        self.topics.borrow_mut().insert(topic)
    }

    pub(super) fn was_raised(&self, topic: usize) -> bool {
        self.topics.borrow().contains(&topic)
    }

    pub fn failure(&self, error: &Error) -> Result<()> {
        match error {
            Error::File(_) => self.warn_once(&format!("{error}.")),
            _ => self.warn_once(&format!("{error}. The page stays as TeX made it.")),
        }
    }

    /// Does work that the rest of a callback can do without. An error or a panic becomes a warning.
    pub fn contain<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        error::contain(work).map(Some).or_else(|error| self.failure(&error).map(|()| None))
    }

    pub fn announce(&self, text: &str) -> Result<()> {
        self.write(self.names.terminal_and_log, &[&format!("{NAME}: {text}")])
    }

    /// These words tell latexmk to watch for the file.
    pub fn missing_file(&self, path: &str) -> Result<()> {
        self.write(self.names.log, &[&format!("No file {path}.")])
    }

    /// A TeX error, from which the user can go on.
    pub fn complain(&self, text: &str) -> Result<()> {
        let message = format!("Package {NAME} Error: {}", one_line(text));
        self.libraries.call("tex", "error", (message, vec!["The setting keeps its old value."]))
    }
}
