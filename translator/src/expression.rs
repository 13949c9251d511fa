//! A value that is yet to be computed, as Lua text, and what is known of it.
//!
//! In Lua an i32 is an integer from 0 to 2³² − 1, an i64 an integer, and an f64 a float. An f32 is its bits, as an i32.

use crate::error::{Error, Result};
use std::fmt;
use wasmparser::ValType;

/// The largest i32.
pub const WORD: u64 = u32::MAX as u64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    I32,
    I64,
    F32,
    F64,
}

impl Type {
    pub fn of(kind: ValType) -> Result<Self> {
        match kind {
            ValType::I32 => Ok(Self::I32),
            ValType::I64 => Ok(Self::I64),
            ValType::F32 => Ok(Self::F32),
            ValType::F64 => Ok(Self::F64),
            other => Error::feature(format!("the type {other}")),
        }
    }

    pub fn bounds(self) -> Bounds {
        Bounds::at_most(if matches!(self, Self::I32 | Self::F32) { WORD } else { u64::MAX })
    }

    pub fn zero(self) -> &'static str {
        if self == Self::F64 { "0.0" } else { "0" }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Bounds {
    /// The value is no larger, taken as unsigned.
    pub most: u64,
    /// Whether it is surely a multiple of four.
    pub is_aligned: bool,
}

impl Bounds {
    pub fn at_most(most: u64) -> Self {
        Self { most, is_aligned: false }
    }

    /// What holds of a value that is either of two.
    pub fn or(self, other: Self) -> Self {
        Self { most: self.most.max(other.most), is_aligned: self.is_aligned && other.is_aligned }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    Local(u32),
    /// The value at this height of the stack.
    Slot(usize),
    /// A quarter of this local: the index of the word that it points to.
    Shadow(u32),
}

#[derive(Clone)]
pub enum Shape {
    Constant(u64),
    Variable(Variable),
    /// An i32 and a constant. Only a negative one can make the sum wrap round.
    Sum(Box<Expr>, i64),
    /// The low and the high word of 64 bits.
    Halves(String, String),
    /// 1 if this Lua condition holds, and 0 if not.
    Test(String),
    Other,
}

#[derive(Clone)]
pub struct Expr {
    pub text: String,
    /// Whether the text needs no brackets around it.
    is_closed: bool,
    /// A cheaper text that is right in its low 32 bits only.
    unmasked: Option<String>,
    pub shape: Shape,
    pub bounds: Bounds,
    pub reads: Vec<Variable>,
    /// Whether it may trap, or reads what a store or a call may change.
    pub is_volatile: bool,
    pub depth: u32,
}

impl Expr {
    pub fn new(text: String, bounds: Bounds, operands: &[&Self]) -> Self {
        Self {
            text,
            is_closed: false,
            unmasked: None,
            shape: Shape::Other,
            bounds,
            reads: operands.iter().flat_map(|it| it.reads.iter().copied()).collect(),
            is_volatile: operands.iter().any(|it| it.is_volatile),
            depth: operands.iter().map(|it| it.depth + 1).max().unwrap_or(0),
        }
    }

    pub fn constant(value: u64) -> Self {
        let signed = value.cast_signed();
        // Lua reads a decimal number that is too large as a float, but wraps a hexadecimal one round.
        let text = if signed == i64::MIN { format!("{value:#x}") } else { signed.to_string() };
        let bounds = Bounds { most: value, is_aligned: value.is_multiple_of(4) };
        Self { is_closed: signed >= 0, ..Self::new(text, bounds, &[]).shaped(Shape::Constant(value)) }
    }

    pub fn variable(variable: Variable, name: String, bounds: Bounds) -> Self {
        Self { reads: vec![variable], ..Self::new(name, bounds, &[]).shaped(Shape::Variable(variable)).closed() }
    }

    pub fn call(function: &str, bounds: Bounds, operands: &[&Self]) -> Self {
        Self::new(format!("{function}({})", list(operands.iter().copied())), bounds, operands).closed()
    }

    pub fn test(condition: String, operands: &[&Self]) -> Self {
        Self::new(format!("{condition} and 1 or 0"), Bounds::at_most(1), operands).shaped(Shape::Test(condition))
    }

    /// The i32 in the low bits of this text.
    pub fn masked(text: String, is_aligned: bool, operands: &[&Self]) -> Self {
        let exact = Self::new(format!("({text})&{WORD}"), Bounds { most: WORD, is_aligned }, operands);
        Self { unmasked: Some(format!("({text})")), ..exact }
    }

    pub fn closed(self) -> Self {
        Self { is_closed: true, ..self }
    }

    pub fn volatile(self) -> Self {
        Self { is_volatile: true, ..self }
    }

    pub fn shaped(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    /// The same number as an i64, all of whose bits must be right.
    pub fn widened(self) -> Self {
        let shape = match self.shape {
            Shape::Constant(_) | Shape::Variable(_) | Shape::Test(_) => self.shape.clone(),
            _ => Shape::Halves(self.text.clone(), "0".into()),
        };
        Self { unmasked: None, shape, ..self }
    }

    pub fn value(&self) -> Option<u64> {
        if let Shape::Constant(value) = self.shape { Some(value) } else { None }
    }

    /// Whether its text may be repeated or left out at no cost.
    pub fn is_atom(&self) -> bool {
        matches!(self.shape, Shape::Constant(_) | Shape::Variable(_))
    }

    /// An operand for work that needs only the low 32 bits.
    pub fn low_bits(&self) -> String {
        self.unmasked.clone().unwrap_or_else(|| self.to_string())
    }

    /// The Lua condition that it is not zero, as an operand of `and` or `or`.
    pub fn is_true(&self) -> String {
        if let Shape::Test(condition) = &self.shape { condition.clone() } else { format!("{self}~=0") }
    }

    pub fn is_false(&self) -> String {
        if let Shape::Test(condition) = &self.shape { format!("not({condition})") } else { format!("{self}==0") }
    }
}

/// As an operand.
impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_closed { f.write_str(&self.text) } else { write!(f, "({})", self.text) }
    }
}

pub fn list<'a>(values: impl IntoIterator<Item = &'a Expr>) -> String {
    values.into_iter().map(|value| value.text.as_str()).collect::<Vec<_>>().join(",")
}

/// The text with a constant added.
pub fn plus(text: &str, constant: i64) -> String {
    if constant == 0 { text.to_owned() } else { format!("{text}{constant:+}") }
}
