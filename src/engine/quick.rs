//! Quick calls to Lua functions that take and give only numbers. This is all of the crate's unsafe code.
//!
//! A book makes millions of such calls, and mlua's general one costs three times as much. They are still
//! protected calls, so no Lua error unwinds through Rust.

use mlua::{Error, FromLua, Function, Lua, RegistryKey, Result, Value, ffi};
use std::ffi::c_int;

/// More stack slots than any call here needs.
const SLOTS: c_int = 10;

pub struct Quick {
    state: *mut ffi::lua_State,
    function: RegistryKey,
}

impl FromLua for Quick {
    fn from_lua(value: Value, lua: &Lua) -> Result<Self> {
        let function = Function::from_lua(value, lua)?;
        let mut main = std::ptr::null_mut();
        // SAFETY: the registry always holds the main thread, and the stack is left as it was.
        unsafe {
            lua.exec_raw::<()>((), |state| {
                ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, ffi::LUA_RIDX_MAINTHREAD);
                main = ffi::lua_tothread(state, -1);
                ffi::lua_pop(state, 1);
            })?;
        }
        Ok(Self { state: main, function: lua.create_registry_value(function)? })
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
                return Err(Error::StackError);
            }
            let top = ffi::lua_gettop(state);
            for function in outer.into_iter().chain([self]) {
                ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, function.function.id().into());
            }
            arguments.push(Stack(state));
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

#[cold]
fn no_number() -> Error {
    Error::runtime("LuaTeX gave no number where one was expected")
}

/// # Safety
/// An error value must be on top of the stack.
#[cold]
unsafe fn raised(state: *mut ffi::lua_State) -> Error {
    // SAFETY: a Lua string ends in a zero byte and lives while it is on the stack.
    unsafe {
        match ffi::lua_type(state, -1) {
            ffi::LUA_TSTRING => {
                Error::runtime(std::ffi::CStr::from_ptr(ffi::lua_tostring(state, -1)).to_string_lossy())
            }
            _ => Error::runtime("LuaTeX raised an error"),
        }
    }
}

/// A stack with room for a call's values. Only `call_through` makes one, which makes its methods safe.
#[derive(Clone, Copy)]
pub struct Stack(*mut ffi::lua_State);

pub trait Push {
    const COUNT: c_int = 1;
    fn push(self, stack: Stack);
}

pub trait Pull: Sized {
    const COUNT: c_int = 1;
    fn pull(stack: Stack, index: c_int) -> Option<Self>;
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Push for $type {
            fn push(self, stack: Stack) {
                // SAFETY: see `Stack`.
                unsafe { ffi::lua_pushinteger(stack.0, i64::try_from(self).unwrap_or(i64::MAX)) }
            }
        }

        impl Pull for $type {
            fn pull(stack: Stack, index: c_int) -> Option<Self> {
                let mut is_number = 0;
                // SAFETY: see `Stack`.
                let number = unsafe { ffi::lua_tointegerx(stack.0, index, &raw mut is_number) };
                Self::try_from(number).ok().filter(|_| is_number != 0)
            }
        }
    )*};
}

integers!(u8, u32, i32, i64, usize);

impl Push for f64 {
    fn push(self, stack: Stack) {
        // SAFETY: see `Stack`.
        unsafe { ffi::lua_pushnumber(stack.0, self) }
    }
}

impl Pull for f64 {
    fn pull(stack: Stack, index: c_int) -> Option<Self> {
        let mut is_number = 0;
        // SAFETY: see `Stack`.
        let number = unsafe { ffi::lua_tonumberx(stack.0, index, &raw mut is_number) };
        (is_number != 0).then_some(number)
    }
}

/// Whether there is any value but nil or false.
impl Pull for bool {
    fn pull(stack: Stack, index: c_int) -> Option<Self> {
        // SAFETY: see `Stack`.
        Some(unsafe { ffi::lua_toboolean(stack.0, index) } != 0)
    }
}

impl Push for &str {
    fn push(self, stack: Stack) {
        // SAFETY: see `Stack`. Lua copies the bytes, and fails only if the process is out of memory.
        unsafe { ffi::lua_pushlstring(stack.0, self.as_ptr().cast(), self.len()) };
    }
}

impl<T: Push> Push for Option<T> {
    fn push(self, stack: Stack) {
        match self {
            Some(value) => value.push(stack),
            // SAFETY: see `Stack`.
            None => unsafe { ffi::lua_pushnil(stack.0) },
        }
    }
}

impl<T: Pull> Pull for Option<T> {
    fn pull(stack: Stack, index: c_int) -> Option<Self> {
        Some(T::pull(stack, index))
    }
}

macro_rules! tuples {
    ($($count:literal: ($($type:ident $index:tt),*);)*) => {$(
        impl<$($type: Push),*> Push for ($($type,)*) {
            const COUNT: c_int = $count;
            fn push(self, _stack: Stack) {
                $(self.$index.push(_stack);)*
            }
        }

        impl<$($type: Pull),*> Pull for ($($type,)*) {
            const COUNT: c_int = $count;
            fn pull(_stack: Stack, _first: c_int) -> Option<Self> {
                Some(($($type::pull(_stack, _first + $index)?,)*))
            }
        }
    )*};
}

tuples! {
    0: ();
    1: (A 0);
    2: (A 0, B 1);
    3: (A 0, B 1, C 2);
    4: (A 0, B 1, C 2, D 3);
    5: (A 0, B 1, C 2, D 3, E 4);
    6: (A 0, B 1, C 2, D 3, E 4, F 5);
}
