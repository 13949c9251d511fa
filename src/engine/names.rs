//! The meanings of a document's registers, macros and units, for the values of keys.

use super::{Engine, library};
use crate::error::Result;
use crate::settings::{Meaning, Names};
use mlua::{AnyUserData, ObjectLike};

impl Names for Engine {
    fn meaning(&self, name: &str) -> Option<Meaning> {
        meaning(self, name).ok().flatten()
    }

    fn unit(&self, unit: &str) -> Option<f64> {
        let known =
            ["pt", "bp", "mm", "cm", "in", "pc", "dd", "cc", "nd", "nc", "sp", "em", "ex", "px"].contains(&unit);
        known.then(|| self.tex.call::<f64>("sp", format!("100{unit}")).ok()).flatten().map(|hundred| hundred / 100.0)
    }
}

fn meaning(engine: &Engine, name: &str) -> Result<Option<Meaning>> {
    let call = |function| library(&engine.lua, "token", function);
    if !call("is_defined")?.call::<bool>(name)? {
        return Ok(None);
    }
    let token: AnyUserData = call("create")?.call(name)?;
    Ok(match token.get::<String>("cmdname")?.as_str() {
        "assign_dimen" => Some(Meaning::Length(engine.tex.dimen(name)?)),
        "assign_glue" => Some(Meaning::Length(engine.tex.glue(name)?.width)),
        "assign_int" => Some(Meaning::Number(engine.tex.count(name)?)),
        "char_given" | "math_given" => Some(Meaning::Number(token.get("mode")?)),
        "call" | "long_call" => call("get_macro")?.call::<Option<String>>(name)?.map(Meaning::Macro),
        _ => None,
    })
}
