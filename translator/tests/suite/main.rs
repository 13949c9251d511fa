//! The translator against wasmi. The Lua runs in `texlua`.

mod compare;
mod limits;
mod operators;
mod programs;
mod refusals;
mod smith;
mod templates;
