//! Numbers and lengths as TeX writes them: `3em`, `0.5\hsize`, `\maxdimen`, `2*(1em+3pt)`.
//!
//! Evaluating them here, and not in TeX, lets a bad value be refused before it changes anything.

use crate::engine::names::{Meaning, Names};
use crate::layout::item::Sp;

const LONGEST: f64 = ((1 << 30) - 1) as f64;
const DEEPEST: usize = 16;

/// Replaces macros by their text, and ε-TeX's expression brackets by parentheses.
pub fn expand(text: &str, names: &impl Names) -> String {
    let mut text = text.to_owned();
    for _ in 0..DEEPEST {
        let mut parts = text.split('\\');
        let mut expanded = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (name, rest) = part.split_at(name_length(part));
            match (name, names.meaning(name)) {
                ("dimexpr" | "numexpr", _) => expanded.push('('),
                ("relax", _) if expanded.matches('(').count() > expanded.matches(')').count() => expanded.push(')'),
                ("relax" | "the" | "number", _) => {}
                (_, Some(Meaning::Macro(body))) => expanded += &body,
                _ => expanded += &format!("\\{name} "),
            }
            expanded += rest.trim_start();
        }
        if expanded == text || expanded.len() > 1000 {
            break;
        }
        text = expanded;
    }
    text
}

fn name_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphabetic() && !"@_:".contains(c)).unwrap_or(text.len())
}

pub fn number(text: &str, names: &impl Names) -> Option<i64> {
    let Value { amount, is_length, .. } = Parser { rest: text, names, depth: 0 }.whole()?;
    // TeX takes a length register for a number of scaled points, but not a length with a unit.
    let is_register = text.trim_start().starts_with('\\');
    (amount.fract() == 0.0 && (!is_length || is_register)).then_some(amount as i64)
}

pub fn length(text: &str, names: &impl Names) -> Option<Sp> {
    let value = Parser { rest: text, names, depth: 0 }.whole()?;
    (value.is_length && value.amount.abs() <= LONGEST).then_some(value.amount.round() as Sp)
}

#[derive(Clone, Copy)]
struct Value {
    amount: f64,
    is_length: bool,
}

struct Parser<'a, N> {
    rest: &'a str,
    names: &'a N,
    depth: usize,
}

impl<'a, N: Names> Parser<'a, N> {
    fn whole(mut self) -> Option<Value> {
        self.sum().filter(|_| self.rest.trim().is_empty())
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest.trim_start().strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, length: impl Fn(&str) -> usize) -> &'a str {
        let (rest, taken) = (self.rest.trim_start(), length(self.rest.trim_start()));
        self.rest = &rest[taken..];
        &rest[..taken]
    }

    fn sum(&mut self) -> Option<Value> {
        let mut value = self.product()?;
        while self.rest.trim_start().starts_with(['+', '-']) {
            value.amount += self.product().filter(|term| term.is_length == value.is_length)?.amount;
        }
        Some(value)
    }

    fn product(&mut self) -> Option<Value> {
        let mut value = self.factor()?;
        loop {
            if self.eat("*") {
                let other = self.factor().filter(|other| !(other.is_length && value.is_length))?;
                value = Value { amount: value.amount * other.amount, is_length: value.is_length || other.is_length };
            } else if self.eat("/") {
                value.amount =
                    (value.amount / self.factor().filter(|by| !by.is_length && by.amount != 0.0)?.amount).round();
            } else {
                return Some(value);
            }
        }
    }

    fn factor(&mut self) -> Option<Value> {
        let signs = self.take(|text| text.find(|c| !"+- ".contains(c)).unwrap_or(text.len()));
        let sign = if signs.matches('-').count().is_multiple_of(2) { 1.0 } else { -1.0 };
        let digits = self.take(|text| text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
        let scale = if digits.is_empty() { None } else { Some(digits.parse::<f64>().ok()?) };
        let unit = if self.eat("(") {
            self.depth += 1;
            let inner = if self.depth > DEEPEST { None } else { self.sum() };
            self.depth -= 1;
            inner.filter(|_| self.eat(")") || self.rest.trim().is_empty())?
        } else if self.eat("\\") {
            match self.names.meaning(self.take(name_length))? {
                Meaning::Number(number) => Value { amount: number as f64, is_length: false },
                Meaning::Length(length) => Value { amount: length as f64, is_length: true },
                Meaning::Macro(_) => return None,
            }
        } else {
            scale?;
            self.eat("true");
            match self.take(name_length) {
                "" => Value { amount: 1.0, is_length: false },
                unit => Value { amount: self.names.unit(&unit.to_lowercase())?, is_length: true },
            }
        };
        Some(Value { amount: sign * scale.unwrap_or(1.0) * unit.amount, ..unit })
    }
}
