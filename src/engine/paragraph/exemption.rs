//! Why a paragraph keeps the lines that TeX gave it.

use crate::engine::job::log::Log;
use crate::engine::job::source::Source;
use crate::error::Result;

/// Longer paragraphs are not re-broken: each try breaks the whole paragraph.
pub const LONGEST: u32 = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exemption {
    Disabled,
    Looseness,
    TooLong,
    LineNumbers,
    Columns,
    Altered,
}

impl Exemption {
    /// Says so for the first such paragraph of a run.
    pub fn explain(self, log: &Log, source: &Source) -> Result<()> {
        if !log.raise(self.topic()) {
            return Ok(());
        }
        let kind = match self {
            Self::Disabled => return Ok(()),
            Self::LineNumbers => {
                return log.warn(&format!(
                    "Numbered lines pass the output routine one by one and cannot be re-broken, so their pages \
                     are left as TeX makes them. The first are at {source}."
                ));
            }
            Self::Looseness => "that set \\looseness".to_owned(),
            Self::Columns => "in ConTeXt's columns, which its own Lua code splits,".to_owned(),
            Self::TooLong => format!("of more than {LONGEST} lines"),
            Self::Altered => "that another package or the output routine has changed".to_owned(),
        };
        log.inform(&format!("Paragraphs {kind} are left untouched. The first is at {source}."))
    }

    pub fn is_explained(self, log: &Log) -> bool {
        log.was_raised(self.topic())
    }

    fn topic(self) -> &'static str {
        match self {
            Self::Disabled => "disabled paragraphs",
            Self::Looseness => "looseness",
            Self::TooLong => "long paragraphs",
            Self::LineNumbers => "line numbers",
            Self::Columns => "hidden columns",
            Self::Altered => "altered paragraphs",
        }
    }
}
