//! Places in the document's source.

use serde::{Deserialize, Serialize};
use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

/// Names the document's files as its author would, whatever the system.
pub(super) struct FileNames {
    /// The working folder.
    folder: String,
    /// The last name that TeX gave, and what became of it.
    last: Cell<Option<(String, Rc<str>)>>,
}

impl FileNames {
    pub fn new(folder: Option<String>) -> Self {
        Self { folder: folder.unwrap_or_else(|| ".".into()), last: Cell::default() }
    }

    pub fn name(&self, given: String) -> Rc<str> {
        let last = self.last.take().filter(|(last, _)| *last == given);
        let name = last.map_or_else(|| self.shorten(&given).into(), |(_, name)| name);
        self.last.set(Some((given, name.clone())));
        name
    }

    /// ConTeXt gives absolute names. Windows takes either slash, and letters in either case.
    fn shorten(&self, given: &str) -> String {
        let is_windows = matches!(self.folder.as_bytes(), [_, b':', ..] | [b'\\', b'\\', ..]);
        let plain = |path: &str| if is_windows { path.replace('\\', "/") } else { path.to_owned() };
        let (name, folder) =
            (plain(&given.replace('"', "")), format!("{}/", plain(&self.folder).trim_end_matches('/')));
        let inside = name.split_at_checked(folder.len());
        let inside = inside.filter(|(start, _)| *start == folder || is_windows && start.eq_ignore_ascii_case(&folder));
        inside.map_or(&*name, |(_, rest)| rest).trim_start_matches("./").to_owned()
    }
}

/// Where a paragraph starts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    pub file: Rc<str>,
    pub line: u32,
    /// Whether it has `\lwcaccept`, so that no fault is to be reported at this place.
    #[serde(skip)]
    pub is_accepted: bool,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_relative_to_the_working_folder_on_every_system() {
        for (folder, given, name) in [
            ("/home/a", "/home/a/part/b.tex", "part/b.tex"),
            ("/home/a", "\"./b c.tex\"", "b c.tex"),
            ("/home/a", "/home/A/b.tex", "/home/A/b.tex"),
            ("/home/a", "/home/ab/b\\c.tex", "/home/ab/b\\c.tex"),
            ("C:\\Users\\Zoé", "c:/users/Zoé/part\\b.tex", "part/b.tex"),
            ("C:\\", "C:\\b.tex", "b.tex"),
            ("C:\\Users\\a", ".\\b.tex", "b.tex"),
            ("\\\\server\\books", "//server/books/b.tex", "b.tex"),
        ] {
            assert_eq!(&*FileNames::new(Some(folder.into())).name(given.into()), name);
        }
    }
}
