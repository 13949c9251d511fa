//! The instructions that compute a number from numbers.

mod float;
mod integer;

use crate::expression::{Expr, Shape};
use wasmparser::Operator;

/// How an instruction's result is written, given its operands.
pub enum Rule {
    Unary(Box<dyn FnOnce(Expr) -> Expr>),
    Binary(Box<dyn FnOnce(Expr, Expr) -> Expr>),
    /// Its text has the first operand twice.
    Repeating(Box<dyn FnOnce(Expr, Expr) -> Expr>),
}

fn unary(make: impl FnOnce(Expr) -> Expr + 'static) -> Option<Rule> {
    Some(Rule::Unary(Box::new(make)))
}

fn binary(make: impl FnOnce(Expr, Expr) -> Expr + 'static) -> Option<Rule> {
    Some(Rule::Binary(Box::new(make)))
}

pub fn rule(operator: &Operator) -> Option<Rule> {
    integer::rule(operator).or_else(|| float::rule(operator))
}

pub fn constant(operator: &Operator) -> Option<Expr> {
    match *operator {
        Operator::I32Const { value } => Some(Expr::constant(value.cast_unsigned().into())),
        Operator::I64Const { value } => Some(Expr::constant(value.cast_unsigned())),
        Operator::F32Const { value } => Some(Expr::constant(value.bits().into())),
        Operator::F64Const { value } => Some(float::constant(value.bits())),
        _ => None,
    }
}

/// The two words of a 64-bit value, if they can be had without computing it.
pub fn halves(value: &Expr) -> Option<(String, String)> {
    match &value.shape {
        Shape::Halves(low, high) => Some((low.clone(), high.clone())),
        Shape::Constant(bits) => Some(((*bits as u32).to_string(), (bits >> 32).to_string())),
        _ => None,
    }
}

pub use integer::{sign_extend, wrap};
