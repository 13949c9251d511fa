//! The members of the Lua table `lwc` that users may replace.

use super::Engine;
use crate::error::{Error, Result, first_line};
use crate::layout::cost;
use mlua::{Function, IntoLuaMulti, Lua, Table, Value};

pub const PARAGRAPH_COST: &str = "paragraph_cost";
pub const SHOULD_REMOVE: &str = "should_remove_widows";
const COLOURS: [(&str, [f64; 3]); 4] = [
    ("expanded", [0.0, 0.6, 0.25]),
    ("failure", [0.9, 0.0, 0.1]),
    ("moved", [0.1, 0.3, 1.0]),
    ("cost", [0.45, 0.45, 0.45]),
];

/// Our own members, by which to tell that one has been replaced.
pub struct Hooks {
    defaults: Table,
}

impl Hooks {
    /// Fills in the members that the user has not set already.
    pub fn install(lua: &Lua, public: &Table) -> Result<Self> {
        let defaults = lua.create_table()?;
        defaults
            .set(PARAGRAPH_COST, lua.create_function(|_, (demerits, lines)| Ok(cost::published(demerits, lines)))?)?;
        defaults.set(SHOULD_REMOVE, lua.create_function(|_, ()| Ok(true))?)?;
        defaults.set("colours", lua.create_table_from(COLOURS)?)?;
        for pair in defaults.pairs::<Value, Value>() {
            let (name, value) = pair?;
            if !public.contains_key(&name)? {
                public.set(name, value)?;
            }
        }
        Ok(Self { defaults })
    }
}

fn failure(name: &'static str, problem: String) -> Error {
    Error::Hook { name, problem }
}

impl Engine {
    /// The user's replacement for a hook, if there is one.
    pub fn hook(&self, name: &'static str) -> Result<Option<Function>> {
        match self.format.hooks()?.get(name)? {
            value if value == self.hooks.defaults.get::<Value>(name)? => Ok(None),
            Value::Function(function) => Ok(Some(function)),
            other => Err(failure(name, format!("is a {}; it must be a function", other.type_name()))),
        }
    }

    pub fn cost_by(&self, hook: &Function, arguments: impl IntoLuaMulti) -> Result<f64> {
        match call(PARAGRAPH_COST, hook, arguments)? {
            Value::Integer(cost) => Ok(cost as f64),
            Value::Number(cost) if !cost.is_nan() => Ok(cost),
            Value::Number(_) => Err(failure(PARAGRAPH_COST, "returned NaN; it must return a number".into())),
            other => Err(failure(PARAGRAPH_COST, format!("returned a {}; it must return a number", other.type_name()))),
        }
    }

    pub fn consent_by(&self, hook: &Function, arguments: impl IntoLuaMulti) -> Result<bool> {
        match call(SHOULD_REMOVE, hook, arguments)? {
            Value::Boolean(consent) => Ok(consent),
            Value::Nil => Ok(false),
            other => {
                Err(failure(SHOULD_REMOVE, format!("returned a {}; it must return true or false", other.type_name())))
            }
        }
    }

    pub fn colour(&self, name: &str) -> Result<[f64; 3]> {
        let colours = self.format.hooks()?.get::<Table>("colours");
        let colour = match colours.and_then(|colours| colours.get::<Option<[f64; 3]>>(name)) {
            Ok(None) => COLOURS.iter().find(|(it, _)| *it == name).map(|(_, colour)| *colour),
            Ok(given) => given.filter(|colour| colour.iter().all(|part| (0.0..=1.0).contains(part))),
            Err(_) => None,
        };
        colour.ok_or_else(|| {
            failure("colours", format!("has a bad entry '{name}'; it must be three numbers from 0 to 1"))
        })
    }
}

fn call(name: &'static str, hook: &Function, arguments: impl IntoLuaMulti) -> Result<Value> {
    hook.call(arguments).map_err(|error| failure(name, format!("raised an error: {}", first_line(&error))))
}
