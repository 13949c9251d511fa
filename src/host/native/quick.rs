//! Quick calls to Lua functions that take and give only numbers.
//!
//! A book makes millions of such calls, and mlua's general one costs three times as much.

use super::Object;
use crate::error::{Error, Result};
use crate::host::plain::no_number;
use crate::host::{Argument, FromValue, Pull, Push, Value};
use mlua::{RegistryKey, ffi};
use std::ffi::c_int;

/// More stack slots than any call here needs.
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
        let has_text = (0..A::COUNT).any(|index| matches!(arguments.argument(index), Argument::Text(_)));
        let results = if outer.is_some() { 1 } else { R::COUNT };
        // SAFETY: the main thread outlives the module, which runs on one thread only. Room on the stack is
        // checked first, everything that can raise an error is inside `lua_pcall`, and the top is put back.
        unsafe {
            if ffi::lua_checkstack(state, SLOTS) == 0 {
                return Err(Error::Lua("Lua's stack is full".into()));
            }
            let top = ffi::lua_gettop(state);
            let push = |it: &Self| ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, it.function.id().into());
            if let Some(outer) = outer {
                push(outer);
            }
            let mut status = if has_text {
                ffi::lua_pushcfunction(state, push_and_call::<A>);
                push(self);
                ffi::lua_pushlightuserdata(state, (&raw const arguments).cast_mut().cast());
                ffi::lua_pcall(state, 2, results, 0)
            } else {
                push(self);
                Stack(state).push(&arguments);
                ffi::lua_pcall(state, A::COUNT, results, 0)
            };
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

/// A function that only reads numbers, from a node or a parameter. The engine's own never raise an error, but nothing
/// tells them from a C function that a document has put in their place, so they get the same protection as all others.
pub type Getter = Quick;

impl Getter {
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

/// Making a Lua string can start the collector, and so run another package's finaliser, which may raise an error.
/// Arguments with a text among them are therefore pushed by this function, inside the protected call.
///
/// # Safety
/// The stack must hold the function, and the address of an `A`.
unsafe extern "C-unwind" fn push_and_call<A: Push>(state: *mut ffi::lua_State) -> c_int {
    // SAFETY: a C function starts with room for twenty values. An error leaves only frames that own nothing.
    unsafe {
        let arguments = &*ffi::lua_touserdata(state, 2).cast::<A>();
        ffi::lua_settop(state, 1);
        Stack(state).push(arguments);
        ffi::lua_call(state, A::COUNT, ffi::LUA_MULTRET);
        ffi::lua_gettop(state)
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
            // SAFETY: see `Stack`. Lua copies a text's bytes, and only `push_and_call` comes here with one.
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
