//! Quick calls to Lua functions that take and give only numbers.
//!
//! A book makes millions of such calls, and mlua's general one costs three times as much as a `Quick` one
//! and ten times as much as a `Getter`'s.

use super::Object;
use crate::error::{Error, Result};
use crate::host::plain::no_number;
use crate::host::{Argument, FromValue, Pull, Push, Value};
use mlua::{RegistryKey, ffi};
use std::ffi::c_int;

/// More stack slots than any call here needs, and fewer than a new thread has.
const SLOTS: c_int = 10;

/// A function that is called in protected mode, so that no Lua error unwinds through Rust.
pub struct Quick {
    state: *mut ffi::lua_State,
    function: RegistryKey,
}

impl FromValue for Quick {
    fn from_value(value: Value) -> Result<Self> {
        let object = Object::from_value(value)?;
        let mut main = std::ptr::null_mut();
        // SAFETY: the registry always holds the main thread, and the stack is left as it was.
        unsafe {
            object.lua.exec_raw::<()>((), |state| {
                ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, ffi::LUA_RIDX_MAINTHREAD);
                main = ffi::lua_tothread(state, -1);
                ffi::lua_pop(state, 1);
            })?;
        }
        Ok(Self { state: main, function: object.lua.create_registry_value(object.function()?)? })
    }
}

impl Quick {
    #[inline]
    pub fn call<A: Push, R: Pull>(&self, arguments: A) -> Result<R> {
        self.call_through(None, arguments)
    }

    /// Calls `self`, and `outer` on its first result.
    #[inline]
    pub fn call_through<A: Push, R: Pull>(&self, outer: Option<&Self>, arguments: A) -> Result<R> {
        let state = self.state;
        // SAFETY: the main thread outlives the module, which runs on one thread only. Room on the stack is
        // checked first, everything that can raise an error is inside `lua_pcall`, and the top is put back.
        unsafe {
            if ffi::lua_checkstack(state, SLOTS) == 0 {
                return Err(Error::Lua("Lua's stack is full".into()));
            }
            let top = ffi::lua_gettop(state);
            for function in outer.into_iter().chain([self]) {
                ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, function.function.id().into());
            }
            Stack(state).push(&arguments);
            let mut status = ffi::lua_pcall(state, A::COUNT, if outer.is_some() { 1 } else { R::COUNT }, 0);
            if outer.is_some() && status == ffi::LUA_OK {
                status = ffi::lua_pcall(state, 1, R::COUNT, 0);
            }
            let result = if status == ffi::LUA_OK {
                R::pull(Stack(state), top + 1).ok_or_else(no_number)
            } else {
                Err(raised(state))
            };
            ffi::lua_settop(state, top);
            result
        }
    }
}

/// A function that only reads numbers from a node, and so never raises an error or calls Lua.
pub struct Getter(Route);

enum Route {
    /// The engine's own C function is called as such, on a thread whose stack holds nothing but its arguments.
    Direct { function: ffi::lua_CFunction, thread: *mut ffi::lua_State, _anchor: RegistryKey },
    /// A document has put a function of its own in that one's place.
    Protected(Quick),
}

impl FromValue for Getter {
    fn from_value(value: Value) -> Result<Self> {
        let object = Object::from_value(value)?;
        let (mut function, mut thread) = (None, std::ptr::null_mut());
        // SAFETY: the function is on top of the stack, and the new thread takes its place as the one result.
        let anchor: mlua::Value = unsafe {
            object.lua.exec_raw(object.function()?, |state| {
                let below = ffi::lua_gettop(state) - 1;
                // Upvalues are reached through a call frame, which a direct call lacks.
                function = ffi::lua_tocfunction(state, -1);
                function.take_if(|_| !ffi::lua_getupvalue(state, -1, 1).is_null());
                ffi::lua_settop(state, below);
                thread = ffi::lua_newthread(state);
            })?
        };
        Ok(Self(match function {
            Some(function) => Route::Direct { function, thread, _anchor: object.lua.create_registry_value(anchor)? },
            None => Route::Protected(Quick::from_value(Value::Object(object))?),
        }))
    }
}

impl Getter {
    #[inline]
    pub fn call<A: Push, R: Pull>(&self, arguments: A) -> Result<R> {
        let (function, thread) = match &self.0 {
            Route::Direct { function, thread, .. } => (*function, *thread),
            Route::Protected(quick) => return quick.call(arguments),
        };
        // SAFETY: the anchor keeps the thread alive, its stack is empty between calls, and a getter returns.
        unsafe {
            Stack(thread).push(&arguments);
            let count = function(thread);
            (count..R::COUNT).for_each(|_| ffi::lua_pushnil(thread));
            let result = R::pull(Stack(thread), -count.max(R::COUNT));
            ffi::lua_settop(thread, 0);
            result.ok_or_else(no_number)
        }
    }

    /// Runs a `for` loop with this iterator and `state`, and appends the second value of each step.
    pub fn gather(&self, state: u32, values: &mut Vec<u32>) -> Result<()> {
        let mut at: Option<u32> = None;
        while let (next @ Some(_), Some(value)) = self.call((state, at))? {
            values.push(value);
            at = next;
        }
        Ok(())
    }
}

/// # Safety
/// An error value must be on top of the stack.
#[cold]
unsafe fn raised(state: *mut ffi::lua_State) -> Error {
    // SAFETY: a Lua string ends in a zero byte and lives while it is on the stack.
    unsafe {
        match ffi::lua_type(state, -1) {
            ffi::LUA_TSTRING => {
                Error::raised(&std::ffi::CStr::from_ptr(ffi::lua_tostring(state, -1)).to_string_lossy())
            }
            _ => Error::Lua("LuaTeX raised an error".into()),
        }
    }
}

/// A stack with room for a call's values. Only a call makes one, which makes its methods safe.
#[derive(Clone, Copy)]
pub struct Stack(*mut ffi::lua_State);

impl Stack {
    #[inline(always)]
    fn push<A: Push>(self, arguments: &A) {
        for index in 0..A::COUNT {
            // SAFETY: see `Stack`. Lua copies a text's bytes, and fails only if the process is out of memory.
            unsafe {
                match arguments.argument(index) {
                    Argument::Nil => ffi::lua_pushnil(self.0),
                    Argument::Integer(integer) => ffi::lua_pushinteger(self.0, integer),
                    Argument::Number(number) => ffi::lua_pushnumber(self.0, number),
                    Argument::Text(text) => _ = ffi::lua_pushlstring(self.0, text.as_ptr().cast(), text.len()),
                }
            }
        }
    }

    #[inline]
    pub(in crate::host) fn integer(self, index: c_int) -> Option<i64> {
        let mut is_number = 0;
        // SAFETY: see `Stack`.
        let number = unsafe { ffi::lua_tointegerx(self.0, index, &raw mut is_number) };
        (is_number != 0).then_some(number)
    }

    /// The low bits of an integer, or 0 for any other value.
    #[inline]
    pub fn word(self, index: c_int) -> u32 {
        self.integer(index).unwrap_or(0) as u32
    }

    pub(in crate::host) fn number(self, index: c_int) -> Option<f64> {
        let mut is_number = 0;
        // SAFETY: see `Stack`.
        let number = unsafe { ffi::lua_tonumberx(self.0, index, &raw mut is_number) };
        (is_number != 0).then_some(number)
    }

    pub(in crate::host) fn is_true(self, index: c_int) -> bool {
        // SAFETY: see `Stack`.
        unsafe { ffi::lua_toboolean(self.0, index) != 0 }
    }
}
