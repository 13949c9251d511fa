//! The arguments and results of quick calls, which need no memory of their own.

use super::Stack;
use crate::error::Error;

#[derive(Clone, Copy)]
pub enum Argument<'a> {
    Nil,
    Integer(i64),
    Number(f64),
    Text(&'a str),
}

pub trait Push {
    const COUNT: i32 = 1;
    /// The argument with this index, which is below `COUNT`.
    fn argument(&self, index: i32) -> Argument<'_>;
}

pub trait Pull: Sized {
    const COUNT: i32 = 1;
    /// Whether it is made from one integer, or the lack of one.
    const IS_INTEGER: bool = false;
    fn pull(stack: Stack, index: i32) -> Option<Self>;

    /// Whether its first value has turned out to be missing.
    #[cfg_attr(not(feature = "portable"), allow(dead_code, reason = "only the portable module has a use for it"))]
    #[inline(always)]
    fn starts_with_nil(&self) -> bool {
        false
    }
}

#[cold]
pub(super) fn no_number() -> Error {
    Error::Lua("the engine gave no number where one was expected".into())
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Push for $type {
            #[inline(always)]
            fn argument(&self, _: i32) -> Argument<'_> {
                Argument::Integer(i64::try_from(*self).unwrap_or(i64::MAX))
            }
        }

        impl Pull for $type {
            const IS_INTEGER: bool = true;
            #[inline(always)]
            fn pull(stack: Stack, index: i32) -> Option<Self> {
                Self::try_from(stack.integer(index)?).ok()
            }
        }
    )*};
}

integers!(u8, u32, i32, i64, usize);

impl Push for f64 {
    #[inline(always)]
    fn argument(&self, _: i32) -> Argument<'_> {
        Argument::Number(*self)
    }
}

impl Pull for f64 {
    #[inline(always)]
    fn pull(stack: Stack, index: i32) -> Option<Self> {
        stack.number(index)
    }
}

/// Whether there is any value but nil or false.
impl Pull for bool {
    #[inline(always)]
    fn pull(stack: Stack, index: i32) -> Option<Self> {
        Some(stack.is_true(index))
    }
}

impl Push for &str {
    #[inline(always)]
    fn argument(&self, _: i32) -> Argument<'_> {
        Argument::Text(self)
    }
}

impl<T: Push> Push for Option<T> {
    #[inline(always)]
    fn argument(&self, index: i32) -> Argument<'_> {
        match self {
            Some(value) => value.argument(index),
            None => Argument::Nil,
        }
    }
}

impl<T: Pull> Pull for Option<T> {
    const IS_INTEGER: bool = T::IS_INTEGER;
    #[inline(always)]
    fn pull(stack: Stack, index: i32) -> Option<Self> {
        Some(T::pull(stack, index))
    }

    #[inline(always)]
    fn starts_with_nil(&self) -> bool {
        self.is_none()
    }
}

macro_rules! tuples {
    ($($count:literal: ($($type:ident $index:tt),*);)*) => {$(
        impl<$($type: Push),*> Push for ($($type,)*) {
            const COUNT: i32 = $count;
            #[inline(always)]
            fn argument(&self, index: i32) -> Argument<'_> {
                match index {
                    $($index => self.$index.argument(0),)*
                    _ => Argument::Nil,
                }
            }
        }

        impl<$($type: Pull),*> Pull for ($($type,)*) {
            const COUNT: i32 = $count;
            #[inline(always)]
            fn pull(_stack: Stack, _first: i32) -> Option<Self> {
                Some(($($type::pull(_stack, _first + $index)?,)*))
            }

            #[inline(always)]
            fn starts_with_nil(&self) -> bool {
                [$(self.$index.starts_with_nil()),*].first() == Some(&true)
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
