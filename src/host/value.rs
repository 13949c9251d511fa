//! The values that cross between Rust and Lua.

use super::{Argument, Object};
use crate::error::{Error, Result};

pub(super) type Closure = Box<dyn Fn(&mut dyn Iterator<Item = Value>) -> Result<Vec<Value>>>;

/// The last three kinds only go to Lua, and come back as objects.
pub enum Value {
    Nil,
    Boolean(bool),
    Integer(i64),
    Number(f64),
    Text(Vec<u8>),
    Object(Object),
    List(Vec<Value>),
    Fields(Vec<(&'static str, Value)>),
    Function(Closure),
}

impl Value {
    /// A function for Lua to call. Its error becomes a Lua error.
    pub fn function<A: FromValues, R: IntoValues>(function: impl Fn(A) -> Result<R> + 'static) -> Self {
        Self::Function(Box::new(move |arguments| {
            function(A::from_values(arguments)?).map(|results| results.into_values().collect())
        }))
    }

    /// What Lua's `type` says of it.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Nil => "nil",
            Self::Boolean(_) => "boolean",
            Self::Integer(_) | Self::Number(_) => "number",
            Self::Text(_) => "string",
            Self::Object(object) => object.type_name(),
            Self::List(_) | Self::Fields(_) => "table",
            Self::Function(_) => "function",
        }
    }

    #[cold]
    pub(super) fn is_no(&self, expected: &str) -> Error {
        Error::Lua(format!("Lua gave a {} where a {expected} was expected", self.type_name()))
    }
}

pub trait IntoValue {
    fn into_value(self) -> Value;
}

/// Numbers and text stand for each other as they do in Lua.
pub trait FromValue: Sized {
    fn from_value(value: Value) -> Result<Self>;
}

macro_rules! into_value {
    ($($type:ty: $name:ident => $value:expr;)*) => {$(
        impl IntoValue for $type {
            fn into_value(self) -> Value {
                let $name = self;
                $value
            }
        }
    )*};
}

into_value! {
    Value: value => value;
    bool: boolean => Value::Boolean(boolean);
    f64: number => Value::Number(number);
    &str: text => Value::Text(text.into());
    String: text => Value::Text(text.into());
    Argument<'_>: argument => match argument {
        Argument::Nil => Value::Nil,
        Argument::Integer(integer) => Value::Integer(integer),
        Argument::Number(number) => Value::Number(number),
        Argument::Text(text) => text.into_value(),
    };
    Object: object => Value::Object(object);
    &Object: object => Value::Object(object.clone());
}

impl<T: IntoValue> IntoValue for Option<T> {
    fn into_value(self) -> Value {
        self.map_or(Value::Nil, T::into_value)
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self) -> Value {
        Value::List(self.into_iter().map(T::into_value).collect())
    }
}

impl FromValue for Value {
    fn from_value(value: Value) -> Result<Self> {
        Ok(value)
    }
}

/// Whether it is any value but nil or false.
impl FromValue for bool {
    fn from_value(value: Value) -> Result<Self> {
        Ok(!matches!(value, Value::Nil | Value::Boolean(false)))
    }
}

impl FromValue for f64 {
    fn from_value(value: Value) -> Result<Self> {
        let number = match &value {
            Value::Integer(integer) => Some(*integer as f64),
            Value::Number(number) => Some(*number),
            Value::Text(bytes) => String::from_utf8_lossy(bytes).trim().parse().ok(),
            _ => None,
        };
        number.ok_or_else(|| value.is_no("number"))
    }
}

/// Bytes that are not UTF-8 are replaced.
impl FromValue for String {
    fn from_value(value: Value) -> Result<Self> {
        match value {
            Value::Text(bytes) => {
                Ok(Self::from_utf8(bytes).unwrap_or_else(|error| Self::from_utf8_lossy(error.as_bytes()).into_owned()))
            }
            Value::Integer(integer) => Ok(integer.to_string()),
            Value::Number(number) => Ok(number.to_string()),
            other => Err(other.is_no("string")),
        }
    }
}

impl FromValue for Object {
    fn from_value(value: Value) -> Result<Self> {
        match value {
            Value::Object(object) => Ok(object),
            other => Err(other.is_no("table, function or userdata")),
        }
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: Value) -> Result<Self> {
        if matches!(value, Value::Nil) { Ok(None) } else { T::from_value(value).map(Some) }
    }
}

/// A table's entries up to its first nil.
impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: Value) -> Result<Self> {
        let table = Object::from_value(value)?;
        (1_usize..).map_while(|index| table.get::<Option<T>>(index).transpose()).collect()
    }
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl IntoValue for $type {
            fn into_value(self) -> Value {
                Value::Integer(i64::try_from(self).unwrap_or(i64::MAX))
            }
        }

        impl FromValue for $type {
            fn from_value(value: Value) -> Result<Self> {
                let integer = match value {
                    Value::Integer(integer) => integer,
                    other => f64::from_value(other)? as i64,
                };
                Self::try_from(integer).map_err(|_| Error::Lua(format!("the number {integer} is out of range")))
            }
        }
    )*};
}

integers!(u8, u32, i32, i64, usize);

/// The arguments or results of a call: one value, or a tuple.
pub trait IntoValues {
    fn into_values(self) -> impl Iterator<Item = Value>;
}

/// Missing values are nil, and further ones are dropped.
pub trait FromValues: Sized {
    /// Whether it takes no value, so that a call for it is made only for its effect.
    #[cfg_attr(not(feature = "portable"), allow(dead_code, reason = "only the portable module has a use for it"))]
    const IS_NOTHING: bool = false;
    /// It takes all the values that it needs before it converts any, since that may call Lua again.
    fn from_values(values: impl Iterator<Item = Value>) -> Result<Self>;
}

impl<T: IntoValue> IntoValues for T {
    fn into_values(self) -> impl Iterator<Item = Value> {
        std::iter::once(self.into_value())
    }
}

impl<T: FromValue> FromValues for T {
    fn from_values(mut values: impl Iterator<Item = Value>) -> Result<Self> {
        T::from_value(values.next().unwrap_or(Value::Nil))
    }
}

macro_rules! tuples {
    ($(($($type:ident $name:ident $index:tt),*);)*) => {$(
        impl<$($type: IntoValue),*> IntoValues for ($($type,)*) {
            fn into_values(self) -> impl Iterator<Item = Value> {
                [$(self.$index.into_value()),*].into_iter()
            }
        }

        impl<$($type: FromValue),*> FromValues for ($($type,)*) {
            const IS_NOTHING: bool = <[usize]>::is_empty(&[$($index),*]);
            fn from_values(mut _values: impl Iterator<Item = Value>) -> Result<Self> {
                $(let $name = _values.next().unwrap_or(Value::Nil);)*
                Ok(($($type::from_value($name)?,)*))
            }
        }
    )*};
}

tuples! {
    ();
    (A a 0);
    (A a 0, B b 1);
    (A a 0, B b 1, C c 2);
    (A a 0, B b 1, C c 2, D d 3, E e 4);
}
