//! Why a module cannot be translated.

use wasmparser::Operator;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("it is not valid WebAssembly: {0}")]
    Invalid(#[from] wasmparser::Error),
    #[error("the instruction {0} is not supported; compile without the feature that it belongs to")]
    Instruction(String),
    #[error("{0} is not supported")]
    Feature(String),
    #[error("the import \"{name}\" {problem}")]
    Import { name: String, problem: &'static str },
    #[error("it is too long for Lua's jumps; keep some of its parts from being inlined")]
    TooLong,
    #[error("in function {name}: {cause}")]
    Function { name: String, cause: Box<Error> },
}

impl Error {
    pub(crate) fn feature<T>(what: impl Into<String>) -> Result<T> {
        Err(Self::Feature(what.into()))
    }

    pub(crate) fn instruction<T>(operator: &Operator) -> Result<T> {
        Err(Self::Instruction(text_name(operator)))
    }
}

/// The name that the text format has for an instruction.
fn text_name(operator: &Operator) -> String {
    macro_rules! visitor_name {
        ($(@$proposal:ident $op:ident $({ $($field:tt)* })? => $visit:ident ($($arity:tt)*))*) => {
            match operator {
                $(Operator::$op { .. } => stringify!($visit),)*
                _ => "unknown",
            }
        };
    }
    let name = wasmparser::for_each_operator!(visitor_name).trim_start_matches("visit_");
    let is_kind = |word: &str| {
        word.contains(|c: char| c.is_ascii_digit())
            || ["memory", "table", "data", "elem", "ref", "global", "struct", "array", "atomic"].contains(&word)
    };
    match name.split_once('_') {
        Some((kind, rest)) if is_kind(kind) => format!("{kind}.{}", rest.replace("atomic_", "atomic.")),
        _ => name.to_owned(),
    }
}
