//! Page make-up on plain data. Nothing here knows of LuaTeX.

pub mod best;
pub mod builder;
pub mod cargo;
pub mod classic;
pub mod cost;
pub mod endings;
pub mod fault;
pub mod galley;
pub mod item;
pub mod judge;
pub mod roles;
pub mod room;
pub mod solver;
pub mod style;

#[cfg(test)]
mod sample;
