//! Has TeX read the values of keys.

use super::Engine;
use crate::error::Result;
use crate::host::{FromValue, Object};
use crate::layout::model::item::Sp;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Character(char),
    /// A control sequence of the document.
    Name(String),
    /// One of `tex::SCANNED`, whatever the document has made of its name.
    Primitive(&'static str),
}

/// What the document's TeX makes of a value just now. `None` means that it is not one of that kind.
pub trait Scanner {
    fn is_defined(&self, name: &str) -> bool;
    /// Whether the name stands for a whole number, as a count register does.
    fn is_number(&self, name: &str) -> bool;
    fn expand(&self, tokens: &[Token]) -> Option<String>;
    fn number(&self, tokens: &[Token]) -> Option<i64>;
    fn length(&self, tokens: &[Token]) -> Option<Sp>;
}

impl Scanner for Engine {
    fn is_defined(&self, name: &str) -> bool {
        self.libraries.call("token", self.nodes.names.of("is_defined"), name).unwrap_or(false)
    }

    fn is_number(&self, name: &str) -> bool {
        let command = || self.libraries.call::<Object>("token", "create", name)?.get::<String>("cmdname");
        self.is_defined(name) && command().is_ok_and(|command| self.nodes.names.numbers.contains(&&*command))
    }

    fn expand(&self, tokens: &[Token]) -> Option<String> {
        scan(self, "scan_string", &[&[Token::Character('{')], tokens, &[Token::Character('}')]].concat()).ok()?
    }

    fn number(&self, tokens: &[Token]) -> Option<i64> {
        scan(self, "scan_int", &[&[Token::Primitive("numexpr")], tokens].concat()).ok()?
    }

    fn length(&self, tokens: &[Token]) -> Option<Sp> {
        scan(self, "scan_dimen", &[&[Token::Primitive("dimexpr")], tokens].concat()).ok()?
    }
}

/// The result of one of the engine's scanners, if it takes all the tokens and raises no error.
fn scan<T: FromValue>(engine: &Engine, scanner: &'static str, tokens: &[Token]) -> Result<Option<T>> {
    let Engine { libraries, tex, .. } = engine;
    let create = |token: &Token| match *token {
        Token::Character(character) => libraries.call("token", "create", (u32::from(character), category(character))),
        Token::Name(ref name) => libraries.call("token", "create", &**name),
        Token::Primitive(name) => tex.primitive(name),
    };
    let tokens: Vec<Object> = tokens.iter().map(create).collect::<Result<_>>()?;
    libraries.call::<()>("status", "resetmessages", ())?;
    let (value, is_whole): (Option<T>, _) = tex.reader(scanner)?.read(&tokens)?;
    let has_failed = engine.dialect.last_error()?.is_some();
    Ok(if is_whole && !has_failed { value } else { None })
}

fn category(character: char) -> u32 {
    match character {
        '{' => 1,
        '}' => 2,
        ' ' => 10,
        _ if character.is_alphabetic() => 11,
        _ => 12,
    }
}
