//! Imports. The name of one is a piece of Lua, which is written out in the place of each call.
//!
//! In it, `$0` to `$9` are the arguments, and `@name` is a variable that all templates share. That starts as the host's
//! field of this name. Lua's own globals are out of reach.

use crate::error::{Error, Result};
use crate::expression::{Expr, Type};
use crate::module::Signature;

/// Which one a template is shows in the module that it is imported from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// "lua": a statement, or an expression that changes something.
    Effect,
    /// "lua.read": an expression that changes nothing.
    Read,
    /// "lua.test": the same, and its truth is the result.
    Test,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece<'a> {
    Text(&'a str),
    Argument(usize),
    Shared(&'a str),
}

/// A place where a template names a shared variable.
pub struct SharedUse<'a> {
    pub name: &'a str,
    pub is_indexed: bool,
}

pub struct Template<'a> {
    pub kind: Kind,
    pieces: Vec<Piece<'a>>,
}

impl<'a> Template<'a> {
    pub fn new(module: &str, name: &'a str, signature: &Signature) -> Result<Self> {
        let refuse = |problem| Err(Error::Import { name: name.to_owned(), problem });
        let kind = match (module, &signature.results[..]) {
            ("lua", [] | [_]) => Kind::Effect,
            ("lua.read", [_]) => Kind::Read,
            ("lua.test", [Type::I32]) => Kind::Test,
            ("lua" | "lua.read" | "lua.test", _) => return refuse("has results that its module does not allow"),
            _ => return refuse("is not from the module lua, lua.read or lua.test"),
        };
        let (mut pieces, mut rest) = (Vec::new(), name);
        while let Some(at) = rest.find(['$', '@']) {
            let after = &rest[at + 1..];
            let word = after.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or_default();
            let piece = match (&rest[at..=at], word, word.parse()) {
                ("@", _, _) if !word.is_empty() => Piece::Shared(word),
                ("$", _, Ok(index)) if index < signature.parameters.len() => Piece::Argument(index),
                _ => return refuse("has a $ or @ that stands for nothing"),
            };
            pieces.extend([Piece::Text(&rest[..at]), piece]);
            rest = &after[word.len()..];
        }
        pieces.push(Piece::Text(rest));
        Ok(Self { kind, pieces })
    }

    pub fn uses_once(&self, argument: usize) -> bool {
        self.pieces.iter().filter(|&&piece| piece == Piece::Argument(argument)).count() == 1
    }

    pub fn shared(&self) -> impl Iterator<Item = SharedUse<'a>> {
        self.pieces.windows(2).filter_map(|pair| match *pair {
            [Piece::Shared(name), Piece::Text(after)] => Some(SharedUse { name, is_indexed: after.starts_with('[') }),
            _ => None,
        })
    }

    pub fn fill(&self, arguments: &[Expr]) -> String {
        let text = |piece: &Piece| match *piece {
            Piece::Text(text) => text.to_owned(),
            Piece::Argument(index) => arguments[index].to_string(),
            Piece::Shared(name) => shared_name(name),
        };
        self.pieces.iter().map(text).collect()
    }
}

/// No name of the translator's own starts so.
pub fn shared_name(name: &str) -> String {
    format!("_{name}")
}
