//! Page make-up on plain data. Nothing here knows of LuaTeX.

mod above;
pub mod balance;
pub mod best;
pub mod builder;
pub mod cargo;
pub mod chapter;
pub mod classic;
pub mod cost;
mod distinct;
pub mod ending;
pub mod fault;
pub mod floats;
pub mod galley;
pub mod halves;
pub mod item;
pub mod judge;
mod path;
pub mod roles;
pub mod room;
pub mod search;
pub mod shared;
pub mod solver;
pub mod stride;
pub mod style;

#[cfg(test)]
mod sample;
