//! Things that are said once in a run.

use crate::engine::Engine;
use crate::engine::paragraph::{Exemption, LONGEST};
use crate::error::{Error, Result};
use crate::report::Source;
use std::cell::RefCell;
use std::collections::HashSet;

/// A hook can fail with new words every time.
const MOST_TEXTS: usize = 20;

#[derive(Default)]
pub struct Notices {
    exemptions: RefCell<HashSet<Exemption>>,
    texts: RefCell<HashSet<String>>,
}

impl Notices {
    pub fn exempt(&self, engine: &Engine, exemption: Exemption, source: &Source) -> Result<()> {
        if !self.exemptions.borrow_mut().insert(exemption) {
            return Ok(());
        }
        let kind = match exemption {
            Exemption::Disabled => return Ok(()),
            Exemption::LineNumbers => {
                return engine.log.warn(&format!(
                    "Numbered lines pass the output routine one by one and cannot be re-broken, so their pages \
                     are left as TeX makes them. The first are at {source}."
                ));
            }
            Exemption::Looseness => "that set \\looseness".to_owned(),
            Exemption::Columns => "in ConTeXt's columns, which its own Lua code splits,".to_owned(),
            Exemption::TooLong => format!("of more than {LONGEST} lines"),
            Exemption::Altered => "that another package or the output routine has changed".to_owned(),
        };
        engine.log.inform(&format!("Paragraphs {kind} are left untouched. The first is at {source}."))
    }

    pub fn has_said(&self, exemption: Exemption) -> bool {
        self.exemptions.borrow().contains(&exemption)
    }

    pub fn warn(&self, engine: &Engine, text: &str) -> Result<()> {
        if self.is_new(text) { engine.log.warn(text) } else { Ok(()) }
    }

    pub fn inform(&self, engine: &Engine, text: &str) -> Result<()> {
        if self.is_new(text) { engine.log.inform(text) } else { Ok(()) }
    }

    fn is_new(&self, text: &str) -> bool {
        let mut texts = self.texts.borrow_mut();
        texts.len() < MOST_TEXTS && texts.insert(text.to_owned())
    }

    pub fn failure(&self, engine: &Engine, error: &Error) -> Result<()> {
        match error {
            Error::File(_) => self.warn(engine, &format!("{error}.")),
            _ => self.warn(engine, &format!("{error}. The page stays as TeX made it.")),
        }
    }
}
