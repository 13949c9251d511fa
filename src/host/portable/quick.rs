//! Quick calls, each of which becomes a plain call in Lua, or one of `pcall`.

use super::Object;
use super::object::raised;
use crate::error::{Error, Result};
use crate::host::plain::no_number;
use crate::host::{Argument, FromValue, Pull, Push, Value};

/// A getter's first result if it has failed, and has left its message in the first slot. `host.lua` has it too. For nil
/// the imports give the least of all integers, which is below it. The low bits of both are 0.
const FAILED: i64 = i64::MIN + (1 << 32);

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
                #[link_name = concat!("@a", $index, "=@texts[$1<<32|$0]")]
                pub fn set_text(start: *const u8, length: usize);
            }

            #[link(wasm_import_module = "lua.read")]
            unsafe extern "C" {
                /// For a value that is known to be a whole number or nil.
                #[link_name = concat!("(@r", $index, " or 0x8000000000000000)|0")]
                pub safe fn sure_integer() -> i64;
                #[link_name = concat!("(@to_integer(@r", $index, ") or 0x8000000000000000)")]
                pub safe fn integer() -> i64;
                #[link_name = concat!("@r", $index, "+0.0")]
                pub safe fn number() -> f64;
            }

            #[link(wasm_import_module = "lua.test")]
            unsafe extern "C" {
                #[link_name = concat!("@r", $index)]
                pub safe fn is_true() -> bool;
                #[link_name = concat!("@number_type(@r", $index, ")")]
                pub safe fn is_number() -> bool;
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

        registers!(@result sure_integer -> i64; $($module $index),*);
        registers!(@result is_number -> bool; $($module $index),*);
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

/// Declares a module for each number of arguments, and the functions that pick the call for so many results.
macro_rules! calls {
    ($($module:ident $count:literal: $comma:literal $arguments:literal,)*) => {
        $(mod $module {
            #[link(wasm_import_module = "lua")]
            unsafe extern "C" {
                #[link_name = concat!("@is_done,@r0=@perform(@held[$0]", $comma, $arguments, ")")]
                pub safe fn for_none(function: u32);
                #[link_name = concat!("@is_done,@r0=@pcall(@held[$0]", $comma, $arguments, ")")]
                pub safe fn for_one(function: u32);
                #[link_name = concat!("@is_done,@r0,@r1,@r2,@r3,@r4,@r5=@pcall(@held[$0]", $comma, $arguments, ")")]
                pub safe fn for_all(function: u32);
                #[link_name = concat!("@r0,@r1,@r2,@r3,@r4,@r5=@held[$0](", $arguments, ")")]
                pub safe fn unprotected(function: u32);
            }
        })*

        #[inline(always)]
        fn call(function: u32, arguments: i32, results: i32) -> Result<()> {
            match (arguments, results) {
                $(
                    ($count, 0) => $module::for_none(function),
                    ($count, 1) => $module::for_one(function),
                    ($count, _) => $module::for_all(function),
                )*
                _ => unreachable!("no tuple is longer"),
            }
            if is_done() { Ok(()) } else { Err(failure()) }
        }

        #[inline(always)]
        fn call_unprotected(function: u32, arguments: i32) {
            match arguments {
                $($count => $module::unprotected(function),)*
                _ => unreachable!("no tuple is longer"),
            }
        }
    };
}

calls! {
    with_none 0: "" "",
    with_one 1: "," "@a0",
    with_two 2: "," "@a0,@a1",
    with_three 3: "," "@a0,@a1,@a2",
    with_four 4: "," "@a0,@a1,@a2,@a3",
    with_five 5: "," "@a0,@a1,@a2,@a3,@a4",
    with_six 6: "," "@a0,@a1,@a2,@a3,@a4,@a5",
}

#[link(wasm_import_module = "lua")]
unsafe extern "C" {
    // The most frequent calls, those of getters, do without those variables.
    #[link_name = "(@held[$0]($1) or 0x8000000000000000)|0"]
    safe fn integer_of_one(function: u32, first: i64) -> i64;
    #[link_name = "(@held[$0]($1,$2) or 0x8000000000000000)|0"]
    safe fn integer_of_two(function: u32, first: i64, second: i64) -> i64;
    #[link_name = "(@held[$0](@texts[$2<<32|$1]) or 0x8000000000000000)|0"]
    fn integer_of_text(function: u32, start: *const u8, length: usize) -> i64;
    #[link_name = "(@held[$0]($1,@texts[$3<<32|$2]) or 0x8000000000000000)|0"]
    fn integer_of_field(function: u32, first: i64, start: *const u8, length: usize) -> i64;
    #[link_name = "@a0=@r0"]
    safe fn pass_on();
    #[link_name = "@note(@r0)"]
    safe fn note_error();
    /// Gives the number of steps, or -1 after an error, and writes no more values than there is `room` for.
    #[link_name = "@gather(@held[$0],$1,$2,$3)"]
    fn gather(function: u32, state: u32, to: *mut u32, room: usize) -> isize;
}

#[link(wasm_import_module = "lua.test")]
unsafe extern "C" {
    #[link_name = "@is_done"]
    safe fn is_done() -> bool;
}

#[inline(always)]
fn set_arguments<A: Push>(arguments: &A) {
    for index in 0..A::COUNT {
        set_argument(index, arguments.argument(index));
    }
}

/// The error that has ended the last protected call.
#[cold]
#[inline(never)]
fn failure() -> Error {
    note_error();
    raised()
}

/// The error of a getter that has given this first result, and not what was asked for.
#[cold]
#[inline(never)]
fn getter_failure(first: i64) -> Error {
    if first == FAILED { raised() } else { no_number() }
}

/// A function that is called in protected mode.
pub struct Quick(Object);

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
    pub fn call_through<A: Push, R: Pull>(&self, outer: Option<&Self>, arguments: A) -> Result<R> {
        set_arguments(&arguments);
        call(self.0.handle(), A::COUNT, if outer.is_some() { 1 } else { R::COUNT })?;
        if let Some(outer) = outer {
            pass_on();
            call(outer.0.handle(), 1, R::COUNT)?;
        }
        R::pull(Stack::Anything, 0).ok_or_else(no_number)
    }
}

/// A function that only reads whole numbers, from a node or a parameter. It has been tamed, and so needs no `pcall`.
pub struct Getter(Object);

impl FromValue for Getter {
    fn from_value(value: Value) -> Result<Self> {
        Object::from_value(value)?.tamed().map(Self)
    }
}

impl Getter {
    #[inline(always)]
    pub fn call<A: Push, R: Pull>(&self, arguments: A) -> Result<R> {
        let function = self.0.handle();
        let stack = match (A::COUNT, arguments.argument(0), arguments.argument(1)) {
            (1, Argument::Integer(first), _) if R::IS_INTEGER => Stack::One(integer_of_one(function, first)),
            (2, Argument::Integer(first), Argument::Integer(second)) if R::IS_INTEGER => {
                Stack::One(integer_of_two(function, first, second))
            }
            (1, Argument::Text(text), _) if R::IS_INTEGER => {
                // SAFETY: Lua copies just these bytes.
                Stack::One(unsafe { integer_of_text(function, text.as_ptr(), text.len()) })
            }
            (2, Argument::Integer(first), Argument::Text(text)) if R::IS_INTEGER => {
                // SAFETY: the same.
                Stack::One(unsafe { integer_of_field(function, first, text.as_ptr(), text.len()) })
            }
            _ => {
                set_arguments(&arguments);
                call_unprotected(function, A::COUNT);
                Stack::Integers
            }
        };
        // `FAILED` reads as nil, so the usual result, a number, needs no test for it.
        match R::pull(stack, 0) {
            Some(result) if !result.starts_with_nil() || stack.raw(0) != FAILED => Ok(result),
            _ => Err(getter_failure(stack.raw(0))),
        }
    }

    /// Runs a `for` loop with this iterator and `state`, and appends the second value of each step.
    pub fn gather(&self, state: u32, values: &mut Vec<u32>) -> Result<()> {
        loop {
            let spare = values.spare_capacity_mut();
            // SAFETY: Lua writes within the spare room, and has written all `count` values if they fit there.
            unsafe {
                let steps = gather(self.0.handle(), state, spare.as_mut_ptr().cast(), spare.len());
                let count = usize::try_from(steps).map_err(|_| raised())?;
                if count <= spare.len() {
                    values.set_len(values.len() + count);
                    return Ok(());
                }
                values.reserve(count);
            }
        }
    }
}

/// The results of the call that has just ended.
#[derive(Clone, Copy)]
pub enum Stack {
    /// A getter's only result, straight from the call.
    One(i64),
    /// A getter's results, in their variables.
    Integers,
    /// Any other function's. Those may be of any type, and reading them must raise no error.
    Anything,
}

impl Stack {
    #[inline(always)]
    fn raw(self, index: i32) -> i64 {
        match self {
            Self::One(first) => first,
            Self::Integers => sure_integer(index),
            Self::Anything => integer(index),
        }
    }

    #[inline(always)]
    pub(in crate::host) fn integer(self, index: i32) -> Option<i64> {
        Some(self.raw(index)).filter(|&value| value > FAILED)
    }

    /// The low bits of an integer, or 0 for any other value.
    #[inline(always)]
    pub fn word(self, index: i32) -> u32 {
        self.raw(index) as u32
    }

    #[inline(always)]
    pub(in crate::host) fn number(self, index: i32) -> Option<f64> {
        is_number(index).then(|| number(index))
    }

    #[inline(always)]
    pub(in crate::host) fn is_true(self, index: i32) -> bool {
        is_true(index)
    }
}
