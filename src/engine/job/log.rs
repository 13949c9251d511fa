//! Messages to the terminal and the log. lua/lua-widow-control-log.lua gives them their form, since the loader must be
//! able to speak without a module.

use crate::error::{self, Error, Result};
use crate::host::{IntoValues, Object};
use crate::text::one_line;
use std::cell::RefCell;
use std::collections::BTreeSet;

/// The most messages that are said once. A hook can fail with new words every time.
const MOST_TEXTS: usize = 20;

pub struct Log {
    writer: Object,
    /// What is said only once in a run, and has been.
    texts: RefCell<BTreeSet<String>>,
    topics: RefCell<BTreeSet<&'static str>>,
}

impl Log {
    pub(super) fn new(writer: Object) -> Self {
        Self { writer, texts: RefCell::default(), topics: RefCell::default() }
    }

    fn write(&self, function: &str, arguments: impl IntoValues) -> Result<()> {
        self.writer.get::<Object>(function)?.call(arguments)
    }

    pub fn warn(&self, text: &str) -> Result<()> {
        self.write("warn", one_line(text))
    }

    pub fn inform(&self, text: &str) -> Result<()> {
        self.write("inform", one_line(text))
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
    pub fn raise(&self, topic: &'static str) -> bool {
        self.topics.borrow_mut().insert(topic)
    }

    pub fn was_raised(&self, topic: &str) -> bool {
        self.topics.borrow().contains(topic)
    }

    pub fn failure(&self, error: &Error) -> Result<()> {
        match error {
            Error::File(_) | Error::Safer => self.warn_once(&format!("{error}.")),
            _ => self.warn_once(&format!("{error}. The page stays as TeX made it.")),
        }
    }

    /// Does work that the rest of a callback can do without. An error or a panic becomes a warning.
    pub fn contain<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        error::contain(work).map(Some).or_else(|error| self.failure(&error).map(|()| None))
    }

    pub fn announce(&self, text: &str) -> Result<()> {
        self.write("line", (format!("lua-widow-control: {}", one_line(text)), true))
    }

    /// These words tell latexmk to watch for the file.
    pub fn missing_file(&self, path: &str) -> Result<()> {
        self.write("line", (format!("No file {}.", one_line(path)), false))
    }

    /// A TeX error, from which the user can go on.
    pub fn complain(&self, text: &str) -> Result<()> {
        self.write("error", (one_line(text), "The setting keeps its old value."))
    }
}
