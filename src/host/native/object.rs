//! Lua's tables, functions and userdata, through mlua.

use crate::error::{Error, Result};
use crate::host::{FromValue, FromValues, IntoValue, IntoValues, Push, Value};
use mlua::{FromLua, IntoLua, Lua, ObjectLike, Variadic};

/// Declares the function that `package.loadlib` looks for. `$exports` gets Lua's globals and returns the module.
macro_rules! module {
    ($name:ident, $exports:path) => {
        #[mlua::lua_module]
        fn $name(lua: &mlua::Lua) -> mlua::Result<$crate::host::Value> {
            Ok($exports($crate::host::Object::globals(lua)))
        }
    };
}
pub(crate) use module;

/// A value that lives in Lua. Two are equal if they are the same one.
#[derive(Clone)]
pub struct Object {
    pub(super) lua: Lua,
    pub(super) value: mlua::Value,
}

impl Object {
    pub fn globals(lua: &Lua) -> Self {
        Self { lua: lua.clone(), value: mlua::Value::Table(lua.globals()) }
    }

    /// What Lua's `type` says of it.
    pub fn type_name(&self) -> &'static str {
        self.value.type_name()
    }

    pub fn get<T: FromValue>(&self, key: impl Push) -> Result<T> {
        T::from_value(match &self.value {
            mlua::Value::Table(table) => table.get(key.argument(0).into_value())?,
            mlua::Value::UserData(data) => data.get(key.argument(0).into_value())?,
            _ => return Err(self.is_no("table")),
        })
    }

    pub fn set(&self, key: impl Push, value: impl IntoValue) -> Result<()> {
        match &self.value {
            mlua::Value::Table(table) => Ok(table.set(key.argument(0).into_value(), value.into_value())?),
            mlua::Value::UserData(data) => Ok(data.set(key.argument(0).into_value(), value.into_value())?),
            _ => Err(self.is_no("table")),
        }
    }

    /// A protected call.
    pub fn call<R: FromValues>(&self, arguments: impl IntoValues) -> Result<R> {
        let results: Variadic<Value> = self.function()?.call(Variadic::from_iter(arguments.into_values()))?;
        R::from_values(results.into_iter())
    }

    pub(super) fn function(&self) -> Result<&mlua::Function> {
        self.value.as_function().ok_or_else(|| self.is_no("function"))
    }

    fn is_no(&self, expected: &str) -> Error {
        Value::Object(self.clone()).is_no(expected)
    }
}

impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl From<mlua::Error> for Error {
    fn from(error: mlua::Error) -> Self {
        Self::raised(error.to_string().trim_start_matches("runtime error: "))
    }
}

impl FromLua for Value {
    fn from_lua(value: mlua::Value, lua: &Lua) -> mlua::Result<Self> {
        Ok(match value {
            mlua::Value::Nil => Self::Nil,
            mlua::Value::Boolean(boolean) => Self::Boolean(boolean),
            mlua::Value::Integer(integer) => Self::Integer(integer),
            mlua::Value::Number(number) => Self::Number(number),
            mlua::Value::String(text) => Self::Text(text.as_bytes().to_vec()),
            value => Self::Object(Object { lua: lua.clone(), value }),
        })
    }
}

impl IntoLua for Value {
    fn into_lua(self, lua: &Lua) -> mlua::Result<mlua::Value> {
        Ok(match self {
            Self::Nil => mlua::Value::Nil,
            Self::Boolean(boolean) => mlua::Value::Boolean(boolean),
            Self::Integer(integer) => mlua::Value::Integer(integer),
            Self::Number(number) => mlua::Value::Number(number),
            Self::Text(bytes) => mlua::Value::String(lua.create_string(bytes)?),
            Self::Object(object) => object.value,
            Self::List(values) => mlua::Value::Table(lua.create_sequence_from(values)?),
            Self::Fields(fields) => mlua::Value::Table(lua.create_table_from(fields)?),
            Self::Function(function) => {
                mlua::Value::Function(lua.create_function(move |_, arguments: Variadic<Self>| {
                    function(&mut arguments.into_iter()).map(Variadic::from).map_err(mlua::Error::runtime)
                })?)
            }
        })
    }
}
