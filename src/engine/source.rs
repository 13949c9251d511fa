//! Places in the document's source.

use super::Engine;
use crate::error::Result;
use once_cell::sync::Lazy;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::rc::Rc;

static WORKING_FOLDER: Lazy<String> =
    Lazy::new(|| format!("{}/", std::env::current_dir().unwrap_or(".".into()).display()));

/// Where a paragraph starts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    pub file: Rc<str>,
    pub line: u32,
}

impl Source {
    /// The line that TeX is reading.
    pub(crate) fn here(engine: &Engine) -> Result<Self> {
        Self::in_this_file(engine, engine.tex.get("inputlineno")?)
    }

    /// The line at which the open paragraph began, if TeX has not left its file since.
    pub(crate) fn of_open_paragraph(engine: &Engine) -> Result<Self> {
        Self::in_this_file(engine, engine.tex.paragraph_line(1)?)
    }

    pub(crate) fn in_this_file(engine: &Engine, line: i64) -> Result<Self> {
        let name = engine.tex.status::<Option<String>>("filename")?.unwrap_or_default().replace('"', "");
        // ConTeXt gives absolute names.
        let file = name.strip_prefix(&*WORKING_FOLDER).unwrap_or(&name).trim_start_matches("./");
        Ok(Self { file: file.into(), line: line.unsigned_abs() as u32 })
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}
