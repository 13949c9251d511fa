//! Lua's tables, functions and userdata, by their handles. Values cross in the numbered slots of a Lua table, where
//! they stay only until Lua's next call.

use crate::error::{Error, Result};
use crate::host::value::{Closure, FromValue, FromValues, IntoValue, IntoValues, Value};
use crate::host::{Argument, Push};

#[link(wasm_import_module = "lua")]
unsafe extern "C" {
    #[link_name = "@slots[$0]=nil"]
    safe fn put_nil(slot: u32);
    #[link_name = "@slots[$0]=$1~=0"]
    safe fn put_boolean(slot: u32, value: bool);
    #[link_name = "@slots[$0]=$1"]
    safe fn put_integer(slot: u32, value: i64);
    #[link_name = "@slots[$0]=($1)"]
    safe fn put_number(slot: u32, value: f64);
    #[link_name = "@slots[$0]=@texts[$2<<32|$1]"]
    fn put_text(slot: u32, start: *const u8, length: usize);
    #[link_name = "@slots[$0]=@held[$1]"]
    safe fn put_object(slot: u32, handle: u32);
    #[link_name = "@slots[$0]={}"]
    safe fn put_table(slot: u32);
    /// The next two slots have the key and the value.
    #[link_name = "@slots[$0][@slots[$0+1]]=@slots[$0+2]"]
    safe fn put_entry(table: u32);
    #[link_name = "@slots[$0]=@wrap($1)"]
    fn put_closure(slot: u32, closure: *mut std::ffi::c_void);
    /// A closure that Lua can no longer call, if there is any.
    #[link_name = "@take_garbage()"]
    safe fn take_garbage() -> *mut std::ffi::c_void;
    #[link_name = "@write($1,@slots[$0])"]
    fn copy_text(slot: u32, to: *mut u8);
    #[link_name = "@hold(@slots[$0])"]
    safe fn hold(slot: u32) -> u32;
    #[link_name = "@hold(@held[$0])"]
    safe fn hold_again(handle: u32) -> u32;
    #[link_name = "@hold(@tame(@held[$0]))"]
    safe fn hold_tamed(function: u32) -> u32;
    #[link_name = "@release($0)"]
    safe fn release(handle: u32);
    /// Each of these four works on so many slots, and gives the number of results. After an error that is -1.
    #[link_name = "@call(@pcall,@held[$0],$1)"]
    safe fn call(function: u32, count: u32) -> i32;
    #[link_name = "@call(@perform,@held[$0],$1)"]
    safe fn call_for_effect(function: u32, count: u32) -> i32;
    #[link_name = "@get(@held[$0])"]
    safe fn get(table: u32) -> i32;
    #[link_name = "@set(@perform,@held[$0])"]
    safe fn set(table: u32) -> i32;
    #[link_name = "@keep_texts($0,$1)"]
    safe fn keep_texts(first: *const u8, beyond: *const u8);
}

#[link(wasm_import_module = "lua.read")]
unsafe extern "C" {
    /// Its number in `host.kinds`.
    #[link_name = "@kinds[@number_type(@slots[$0]) or @type(@slots[$0])]"]
    safe fn kind(slot: u32) -> usize;
    #[link_name = "@slots[$0]"]
    safe fn integer(slot: u32) -> i64;
    #[link_name = "(@slots[$0])"]
    safe fn number(slot: u32) -> f64;
    #[link_name = "#@slots[$0]"]
    safe fn length(slot: u32) -> usize;
}

#[link(wasm_import_module = "lua.test")]
unsafe extern "C" {
    #[link_name = "@slots[$0]==true"]
    safe fn boolean(slot: u32) -> bool;
    #[link_name = "@rawequal(@held[$0],@held[$1])"]
    safe fn are_equal(one: u32, other: u32) -> bool;
}

unsafe extern "C" {
    /// The linker puts the module's constants between these two.
    static __global_base: u8;
    static __data_end: u8;
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Table,
    Function,
    Userdata,
    Thread,
}

/// A value that lives in Lua. Two are equal if they are the same one.
pub struct Object {
    handle: u32,
    kind: Kind,
}

impl Object {
    /// Lua's globals are in the first slot, and the module takes their place.
    pub fn open(exports: fn(Self) -> Value) {
        keep_texts(&raw const __global_base, &raw const __data_end);
        put(1, exports(Self { handle: hold(1), kind: Kind::Table }));
    }

    /// What Lua's `type` says of it.
    pub fn type_name(&self) -> &'static str {
        ["table", "function", "userdata", "thread"][self.kind as usize]
    }

    pub fn get<T: FromValue>(&self, key: impl Push) -> Result<T> {
        put_key(1, key);
        count(get(self.table()?))?;
        T::from_value(take(1))
    }

    pub fn set(&self, key: impl Push, value: impl IntoValue) -> Result<()> {
        let value = value.into_value();
        put_key(1, key);
        put(2, value);
        count(set(self.table()?)).map(drop)
    }

    /// A protected call.
    pub fn call<R: FromValues>(&self, arguments: impl IntoValues) -> Result<R> {
        let (function, given) = (self.function()?, put_all(arguments.into_values()));
        let results = if R::IS_NOTHING { call_for_effect(function, given) } else { call(function, given) };
        R::from_values(take_all(count(results)?))
    }

    /// A function that gives what this one does, but raises no error. See `host.tame`.
    pub(super) fn tamed(&self) -> Result<Self> {
        Ok(Self { handle: hold_tamed(self.function()?), kind: Kind::Function })
    }

    pub(super) fn handle(&self) -> u32 {
        self.handle
    }

    pub(super) fn function(&self) -> Result<u32> {
        if self.kind == Kind::Function { Ok(self.handle) } else { Err(self.is_no("function")) }
    }

    fn table(&self) -> Result<u32> {
        if matches!(self.kind, Kind::Table | Kind::Userdata) { Ok(self.handle) } else { Err(self.is_no("table")) }
    }

    fn is_no(&self, expected: &str) -> Error {
        Value::Object(self.clone()).is_no(expected)
    }
}

impl Clone for Object {
    fn clone(&self) -> Self {
        Self { handle: hold_again(self.handle), kind: self.kind }
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        release(self.handle);
    }
}

impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        are_equal(self.handle, other.handle)
    }
}

fn count(results: i32) -> Result<u32> {
    u32::try_from(results).map_err(|_| raised())
}

/// The error whose message is in the first slot.
#[cold]
pub(super) fn raised() -> Error {
    Error::raised(&String::from_value(take(1)).unwrap_or_default())
}

/// Later slots may be overwritten.
fn put(slot: u32, value: Value) {
    match value {
        Value::Nil => put_nil(slot),
        Value::Boolean(boolean) => put_boolean(slot, boolean),
        Value::Integer(integer) => put_integer(slot, integer),
        Value::Number(number) => put_number(slot, number),
        // SAFETY: Lua copies just these bytes.
        Value::Text(bytes) => unsafe { put_text(slot, bytes.as_ptr(), bytes.len()) },
        Value::Object(object) => put_object(slot, object.handle),
        Value::List(values) => {
            put_table(slot);
            (1_u32..).zip(values).for_each(|(index, value)| add_entry(slot, index, value));
        }
        Value::Fields(fields) => {
            put_table(slot);
            fields.into_iter().for_each(|(name, value)| add_entry(slot, name, value));
        }
        // SAFETY: Lua gets each closure once, and gives it back once, when nothing can call it any more.
        Value::Function(closure) => unsafe {
            while let Some(garbage) = std::ptr::NonNull::new(take_garbage()) {
                drop(Box::from_raw(garbage.cast::<Closure>().as_ptr()));
            }
            put_closure(slot, Box::into_raw(Box::new(closure)).cast());
        },
    }
}

/// A key is not copied first, so Lua knows one of the module's constants by its address.
#[inline]
fn put_key(slot: u32, key: impl Push) {
    match key.argument(0) {
        Argument::Nil => put_nil(slot),
        Argument::Integer(integer) => put_integer(slot, integer),
        Argument::Number(number) => put_number(slot, number),
        // SAFETY: Lua copies just these bytes.
        Argument::Text(text) => unsafe { put_text(slot, text.as_ptr(), text.len()) },
    }
}

/// The table is in this slot.
#[inline]
fn add_entry(slot: u32, key: impl Push, value: Value) {
    put_key(slot + 1, key);
    match value {
        // Most values are numbers, and need no call.
        Value::Integer(integer) => put_integer(slot + 2, integer),
        other => put(slot + 2, other),
    }
    put_entry(slot);
}

#[inline]
fn put_all(values: impl IntoIterator<Item = Value>) -> u32 {
    let mut count = 0;
    for value in values {
        count += 1;
        put(count, value);
    }
    count
}

/// The numbers of the kinds are those in `host.lua`.
fn take(slot: u32) -> Value {
    let object = |kind| Value::Object(Object { handle: hold(slot), kind });
    match kind(slot) {
        1 => Value::Nil,
        2 => Value::Boolean(boolean(slot)),
        3 => Value::Integer(integer(slot)),
        4 => Value::Number(number(slot)),
        5 => {
            let mut bytes = Vec::with_capacity(length(slot));
            // SAFETY: there is room for the text, and all of it is written.
            unsafe {
                copy_text(slot, bytes.as_mut_ptr());
                bytes.set_len(length(slot));
            }
            Value::Text(bytes)
        }
        6 => object(Kind::Table),
        7 => object(Kind::Function),
        8 => object(Kind::Userdata),
        _ => object(Kind::Thread),
    }
}

/// No call to Lua may come between these.
#[inline]
fn take_all(count: u32) -> impl Iterator<Item = Value> {
    (1..count + 1).map(take)
}

/// Lua calls one of our closures with so many slots. Gives the number of results, or -1 and a message.
///
/// # Safety
/// The closure must be one that `put` gave to Lua.
#[unsafe(no_mangle)]
unsafe extern "C" fn invoke(closure: *const std::ffi::c_void, count: u32) -> i64 {
    // SAFETY: it lives for as long as the Lua function that makes this call.
    let closure = unsafe { &*closure.cast::<Closure>() };
    match closure(&mut take_all(count)).map(put_all) {
        Ok(results) => results.into(),
        Err(error) => {
            put(1, error.to_string().into_value());
            -1
        }
    }
}
