//! Quick calls, each of which becomes a plain call in Lua. None is protected: an error goes to the nearest `contain`.
//! So the result is always `Ok`, and the compiler drops the callers' code for the other case.

use super::Object;
use super::barrier::throw;
use crate::error::Result;
use crate::host::plain::no_number;
use crate::host::{Argument, FromValue, Pull, Push, Value};

/// What the imports give for nil. Its low bits are 0.
const NONE: i64 = i64::MIN;

/// Declares a module for each pair of variables that carry an argument and a result, and the functions that pick one.
macro_rules! registers {
    ($($module:ident $index:literal),*) => {
        $(mod $module {
            #[link(wasm_import_module = "lua")]
            unsafe extern "C" {
                #[link_name = concat!("@a", $index, "=nil")]
                pub safe fn set_nil();
                #[link_name = concat!("@a", $index, "=$0")]
                pub safe fn set_integer(value: i64);
                #[link_name = concat!("@a", $index, "=($0)")]
                pub safe fn set_number(value: f64);
                #[link_name = concat!("@a", $index, "=@texts[$0<<32|$1]")]
                pub fn set_text(start: *const u8, length: usize);
            }

            #[link(wasm_import_module = "lua.read")]
            unsafe extern "C" {
                #[link_name = concat!("(@r", $index, " or 0x8000000000000000)|0")]
                pub safe fn integer() -> i64;
                #[link_name = concat!("@r", $index, "+0.0")]
                pub safe fn number() -> f64;
            }

            #[link(wasm_import_module = "lua.test")]
            unsafe extern "C" {
                #[link_name = concat!("@r", $index)]
                pub safe fn is_true() -> bool;
            }
        })*

        #[inline(always)]
        fn set_argument(index: i32, argument: Argument) {
            match (index, argument) {
                $(
                    ($index, Argument::Nil) => $module::set_nil(),
                    ($index, Argument::Integer(value)) => $module::set_integer(value),
                    ($index, Argument::Number(value)) => $module::set_number(value),
                    // SAFETY: Lua copies just these bytes.
                    ($index, Argument::Text(text)) => unsafe { $module::set_text(text.as_ptr(), text.len()) },
                )*
                _ => unreachable!("no tuple is longer"),
            }
        }

        registers!(@result integer -> i64; $($module $index),*);
        registers!(@result number -> f64; $($module $index),*);
        registers!(@result is_true -> bool; $($module $index),*);
    };
    (@result $name:ident -> $type:ty; $($module:ident $index:literal),*) => {
        #[inline(always)]
        fn $name(index: i32) -> $type {
            match index {
                $($index => $module::$name(),)*
                _ => unreachable!("no tuple is longer"),
            }
        }
    };
}

registers!(first 0, second 1, third 2, fourth 3, fifth 4, sixth 5);

/// Declares a module for each number of arguments, and the function that picks the call for so many results.
macro_rules! calls {
    ($($module:ident $count:literal: $arguments:literal,)*) => {
        $(mod $module {
            #[link(wasm_import_module = "lua")]
            unsafe extern "C" {
                #[link_name = concat!("@held[$0](", $arguments, ")")]
                pub safe fn for_none(function: u32);
                #[link_name = concat!("@r0=@held[$0](", $arguments, ")")]
                pub safe fn for_one(function: u32);
                #[link_name = concat!("@r0,@r1=@held[$0](", $arguments, ")")]
                pub safe fn for_two(function: u32);
                #[link_name = concat!("@r0,@r1,@r2,@r3,@r4,@r5=@held[$0](", $arguments, ")")]
                pub safe fn for_all(function: u32);
            }
        })*

        #[inline(always)]
        fn call(function: u32, arguments: i32, results: i32) {
            match (arguments, results) {
                $(
                    ($count, 0) => $module::for_none(function),
                    ($count, 1) => $module::for_one(function),
                    ($count, 2) => $module::for_two(function),
                    ($count, _) => $module::for_all(function),
                )*
                _ => unreachable!("no tuple is longer"),
            }
        }
    };
}

calls! {
    with_none 0: "",
    with_one 1: "@a0",
    with_two 2: "@a0,@a1",
    with_three 3: "@a0,@a1,@a2",
    with_four 4: "@a0,@a1,@a2,@a3",
    with_five 5: "@a0,@a1,@a2,@a3,@a4",
    with_six 6: "@a0,@a1,@a2,@a3,@a4,@a5",
}

// The most frequent calls do without those variables.
#[link(wasm_import_module = "lua")]
unsafe extern "C" {
    #[link_name = "(@held[$0]($1) or 0x8000000000000000)|0"]
    safe fn integer_of_one(function: u32, first: i64) -> i64;
    #[link_name = "(@held[$0]($1,$2) or 0x8000000000000000)|0"]
    safe fn integer_of_two(function: u32, first: i64, second: i64) -> i64;
    #[link_name = "@a0=@r0"]
    safe fn pass_on();
    /// Gives the number of steps, and writes no more values than there is `room` for.
    #[link_name = "@gather(@held[$0],$1,$2,$3)"]
    fn gather(function: u32, state: u32, to: *mut u32, room: usize) -> usize;
}

pub struct Quick(Object);

/// The native module calls a getter in a way of its own.
pub type Getter = Quick;

impl FromValue for Quick {
    fn from_value(value: Value) -> Result<Self> {
        let object = Object::from_value(value)?;
        object.function()?;
        Ok(Self(object))
    }
}

impl Quick {
    #[inline(always)]
    pub fn call<A: Push, R: Pull>(&self, arguments: A) -> Result<R> {
        self.call_through(None, arguments)
    }

    /// Calls `self`, and `outer` on its first result.
    #[inline(always)]
    #[expect(clippy::unnecessary_wraps, reason = "the native module's calls can fail")]
    pub fn call_through<A: Push, R: Pull>(&self, outer: Option<&Self>, arguments: A) -> Result<R> {
        let (function, is_short) = (self.0.handle(), R::IS_INTEGER && outer.is_none());
        let first = match (A::COUNT, arguments.argument(0), arguments.argument(1)) {
            (1, Argument::Integer(first), _) if is_short => Some(integer_of_one(function, first)),
            (2, Argument::Integer(first), Argument::Integer(second)) if is_short => {
                Some(integer_of_two(function, first, second))
            }
            _ => {
                for index in 0..A::COUNT {
                    set_argument(index, arguments.argument(index));
                }
                call(function, A::COUNT, if outer.is_some() { 1 } else { R::COUNT });
                if let Some(outer) = outer {
                    pass_on();
                    call(outer.0.handle(), 1, R::COUNT);
                }
                None
            }
        };
        Ok(R::pull(Stack { first }, 0).unwrap_or_else(|| fail()))
    }

    /// Runs a `for` loop with this iterator and `state`, and appends the second value of each step.
    pub fn gather(&self, state: u32, values: &mut Vec<u32>) -> Result<()> {
        loop {
            let spare = values.spare_capacity_mut();
            // SAFETY: Lua writes within the spare room, and has written all `count` values if they fit there.
            unsafe {
                let count = gather(self.0.handle(), state, spare.as_mut_ptr().cast(), spare.len());
                if count <= spare.len() {
                    values.set_len(values.len() + count);
                    return Ok(());
                }
                values.reserve(count);
            }
        }
    }
}

#[cold]
#[inline(never)]
fn fail() -> ! {
    throw(no_number())
}

/// The results of the call that has just ended.
#[derive(Clone, Copy)]
pub struct Stack {
    /// The only one, if it has come straight from the call.
    first: Option<i64>,
}

impl Stack {
    #[inline(always)]
    pub(in crate::host) fn integer(self, index: i32) -> Option<i64> {
        Some(self.first.unwrap_or_else(|| integer(index))).filter(|&value| value != NONE)
    }

    /// The low bits of an integer, or 0 for nil.
    #[inline(always)]
    pub fn word(self, index: i32) -> u32 {
        self.first.unwrap_or_else(|| integer(index)) as u32
    }

    #[inline(always)]
    pub(in crate::host) fn number(self, index: i32) -> Option<f64> {
        is_true(index).then(|| number(index))
    }

    #[inline(always)]
    pub(in crate::host) fn is_true(self, index: i32) -> bool {
        is_true(index)
    }
}
