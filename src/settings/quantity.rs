//! The values of keys, which TeX evaluates as it would in `\numexpr` or `\dimexpr`.
//!
//! Two things are done first. Plain words are refused, since TeX's error would not name the key. And products are put
//! in the one order that ε-TeX takes, so that `2*(1em+3pt)` and `1em*1.5` work.

use crate::engine::job::scan::{Scanner, Token};
use crate::layout::model::item::Sp;
use Token::{Character, Name, Primitive};

const UNITS: [&str; 14] = ["pt", "bp", "mm", "cm", "in", "pc", "dd", "cc", "nd", "nc", "sp", "em", "ex", "px"];
/// Deeper brackets go to TeX as they are.
const DEEPEST: usize = 16;

/// A value with its macros expanded.
pub fn expand(text: &str, scanner: &impl Scanner) -> Option<String> {
    if text.contains('\\') { scanner.expand(&tokens(text, scanner)?) } else { Some(text.to_owned()) }
}

pub fn number(text: &str, scanner: &impl Scanner) -> Option<i64> {
    if !starts_as_number(text, "\"'`") {
        return None;
    }
    let tokens = tokens(text, scanner)?;
    scanner.number(&Order { scanner, is_length: false }.expression(tokens))
}

pub fn length(text: &str, scanner: &impl Scanner) -> Option<Sp> {
    let words = text.to_lowercase().replace("true", "");
    let mut words = words.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).peekable();
    let has_units = text.contains(['\\', '"']) || (words.peek().is_some() && words.all(|word| UNITS.contains(&word)));
    if !has_units || !starts_as_number(text, "\"'`.,") {
        return None;
    }
    let tokens = tokens(text, scanner)?;
    scanner.length(&Order { scanner, is_length: true }.expression(tokens))
}

fn starts_as_number(text: &str, marks: &str) -> bool {
    text.trim_start_matches(['+', '-', '(', ' '])
        .starts_with(|c: char| c.is_ascii_digit() || c == '\\' || marks.contains(c))
}

/// The reverse of `\detokenize`. `None` if a name is undefined or the braces do not match.
fn tokens(mut text: &str, scanner: &impl Scanner) -> Option<Vec<Token>> {
    let (mut tokens, mut depth) = (Vec::new(), 0_u32);
    while let Some(character) = text.chars().next() {
        text = &text[character.len_utf8()..];
        if character != '\\' {
            depth = depth.checked_add_signed(i32::from(character == '{') - i32::from(character == '}'))?;
            tokens.push(Character(character));
            continue;
        }
        // A name ends at a space, unless it is one character that was no letter where the value was written.
        let word = text.find(' ').unwrap_or(text.len());
        let letters = text.find(|c: char| !c.is_alphabetic() && !"@_:".contains(c)).unwrap_or(text.len());
        let ends = [word, letters, text.chars().next()?.len_utf8()];
        let end =
            ends.into_iter().take(if letters == 0 { 3 } else { 2 }).find(|&end| scanner.is_defined(&text[..end]))?;
        tokens.push(Name(text[..end].to_owned()));
        text = text[end..].trim_start();
    }
    (depth == 0).then_some(tokens)
}

/// Reorders the products in a value.
struct Order<'a, S> {
    scanner: &'a S,
    is_length: bool,
}

impl<S: Scanner> Order<'_, S> {
    fn expression(&self, tokens: Vec<Token>) -> Vec<Token> {
        let is_texs_own =
            |token: &Token| matches!(token, Name(name) if name.ends_with("expr")) || *token == Character('`');
        let brackets = tokens.iter().filter(|token| **token == Character('(')).count();
        if brackets > DEEPEST || tokens.iter().any(is_texs_own) { tokens } else { self.sum(&tokens) }
    }

    fn sum(&self, tokens: &[Token]) -> Vec<Token> {
        let terms = operands(tokens, "+-").into_iter();
        terms.flat_map(|(sign, term)| sign.map(Character).into_iter().chain(self.product(term))).collect()
    }

    /// Its first length or whole number, and then the other factors.
    fn product(&self, tokens: &[Token]) -> Vec<Token> {
        let mut factors = operands(tokens, "*/");
        let may_lead = |factor: &[Token]| match self.is_length {
            true => !factor.iter().all(|token| self.is_in_number(token)),
            false => fraction(factor).is_none_or(|(_, denominator)| denominator == 1),
        };
        let Some(first) = factors.iter().position(|&(operator, factor)| operator != Some('/') && may_lead(factor))
        else {
            return tokens.to_vec();
        };
        let mut product = self.first_factor(factors.remove(first).1);
        for (operator, factor) in factors {
            let operator = operator.unwrap_or('*');
            match (fraction(factor), operator) {
                (Some((above, below)), '*') | (Some((below, above)), _) => {
                    product.extend(format!("*{above}/{below}").chars().map(Character));
                }
                (None, _) => product.extend([Character(operator)].iter().chain(factor).cloned()),
            }
        }
        product
    }

    /// ε-TeX takes a sign or a coefficient before an expression, but not before a bracket.
    fn first_factor(&self, factor: &[Token]) -> Vec<Token> {
        match (factor.iter().position(|token| *token == Character('(')), factor.last(), fraction(factor)) {
            (Some(open), Some(Character(')')), _) => {
                let start = Primitive(if self.is_length { "dimexpr" } else { "numexpr" });
                let inner = self.sum(&factor[open + 1..factor.len() - 1]);
                [&factor[..open], &[start], &inner, &[Primitive("relax")]].concat()
            }
            (.., Some((whole, 1))) => whole.to_string().chars().map(Character).collect(),
            _ => factor.to_vec(),
        }
    }

    fn is_in_number(&self, token: &Token) -> bool {
        match token {
            Character(character) => !character.is_alphabetic(),
            Name(name) => self.scanner.is_number(name),
            Primitive(_) => false,
        }
    }
}

/// The parts between these operators outside all brackets, without outer spaces, and each with the operator before it.
fn operands<'a>(tokens: &'a [Token], operators: &str) -> Vec<(Option<char>, &'a [Token])> {
    let (mut parts, mut depth) = (vec![(None, 0..0)], 0);
    let mut follows_operand = false;
    for (index, token) in tokens.iter().enumerate() {
        let character = if let Character(character) = *token { character } else { '\\' };
        depth += i32::from("({".contains(character)) - i32::from(")}".contains(character));
        if depth == 0 && follows_operand && operators.contains(character) {
            parts.push((Some(character), index..index));
        } else if let (Some((_, part)), false) = (parts.last_mut(), character == ' ') {
            *part = if part.start == part.end { index } else { part.start }..index + 1;
        }
        follows_operand = if character == ' ' { follows_operand } else { !"+-*/".contains(character) };
    }
    parts.into_iter().map(|(operator, part)| (operator, &tokens[part])).collect()
}

/// A decimal number as a numerator and a power of ten.
fn fraction(tokens: &[Token]) -> Option<(i32, i32)> {
    let character = |token: &Token| if let Character(character) = *token { Some(character) } else { None };
    let text: String = tokens.iter().map(character).collect::<Option<_>>()?;
    let (whole, decimals) = text.split_once('.')?;
    let decimals = decimals.trim_end_matches('0');
    Some((format!("{whole}{decimals}").parse().ok()?, 10_i32.checked_pow(decimals.len() as u32)?))
}
