//! The meanings of a document's registers, macros and units, for the values of keys.

use super::Engine;
use crate::error::Result;
use crate::host::Object;
use crate::layout::item::Sp;

pub enum Meaning {
    Number(i64),
    Length(Sp),
    Macro(String),
}

/// What the document's names and units stand for just now.
pub trait Names {
    fn meaning(&self, name: &str) -> Option<Meaning>;
    fn unit(&self, unit: &str) -> Option<f64>;
}

impl Names for Engine {
    fn meaning(&self, name: &str) -> Option<Meaning> {
        meaning(self, name).ok().flatten()
    }

    fn unit(&self, unit: &str) -> Option<f64> {
        if !["pt", "bp", "mm", "cm", "in", "pc", "dd", "cc", "nd", "nc", "sp", "em", "ex", "px"].contains(&unit) {
            return None;
        }
        let hundred: f64 = self.tex.call("sp", format!("100{unit}")).ok()?;
        Some(hundred / 100.0)
    }
}

fn meaning(engine: &Engine, name: &str) -> Result<Option<Meaning>> {
    let Engine { libraries, tex, .. } = engine;
    if !libraries.call::<bool>("token", "is_defined", name)? {
        return Ok(None);
    }
    let token: Object = libraries.call("token", "create", name)?;
    Ok(match token.get::<String>("cmdname")?.as_str() {
        "assign_dimen" => Some(Meaning::Length(tex.dimen(name)?)),
        "assign_glue" => Some(Meaning::Length(tex.glue(name)?.width)),
        "assign_int" => Some(Meaning::Number(tex.count(name)?)),
        "char_given" | "math_given" => Some(Meaning::Number(token.get("mode")?)),
        "call" | "long_call" => libraries.call::<Option<String>>("token", "get_macro", name)?.map(Meaning::Macro),
        _ => None,
    })
}
