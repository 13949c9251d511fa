//! The things that both engines have, under different names or numbers.

use crate::error::Result;
use crate::host::{FromValue, Value};

pub struct Names {
    /// Functions, parameters and kinds of node: LuaTeX's name, and this engine's. A kind that it lacks has none.
    pub renamed: &'static [(&'static str, &'static str)],
    pub lists: Lists,
    /// The fields of a box that say how its glue is set.
    pub glue_set: &'static str,
    pub glue_sign: &'static str,
    pub glue_order: &'static str,
    /// That of glue which says whether its shrink is infinite.
    pub shrink_order: &'static str,
    /// The parameter that `tex.linebreak` takes from TeX's state alone.
    pub breaker_mode: &'static str,
    /// The occasions of the page builder at a paragraph's start and after the output routine.
    pub new_paragraph: &'static str,
    pub insert: &'static str,
    pub after_output: &'static str,
    /// The commands of tokens that stand for whole numbers.
    pub numbers: &'static [&'static str],
}

/// What `tex.getlist` takes.
pub struct Lists {
    pub contributions: &'static str,
    pub page: &'static str,
    pub insert_records: &'static str,
    pub best_break: &'static str,
    pub least_cost: &'static str,
}

/// Why the page builder is called. That happens several times a paragraph, so Lua tells us by a number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    NewParagraph,
    Insert,
    AfterOutput,
    Other,
}

impl FromValue for Occasion {
    fn from_value(value: Value) -> Result<Self> {
        Ok(match value {
            Value::Integer(1) => Self::NewParagraph,
            Value::Integer(2) => Self::Insert,
            Value::Integer(3) => Self::AfterOutput,
            _ => Self::Other,
        })
    }
}

impl Names {
    /// The table by which Lua finds those numbers.
    pub fn occasions(&self) -> Value {
        let names = [self.new_paragraph, self.insert, self.after_output];
        Value::Fields(names.into_iter().zip((1..).map(Value::Integer)).collect())
    }

    /// This engine's name for what LuaTeX calls `name`.
    pub fn of<'a>(&self, name: &'a str) -> &'a str {
        self.renamed.iter().find(|(old, _)| *old == name).map_or(name, |(_, new)| new)
    }
}
