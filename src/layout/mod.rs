//! Page make-up on plain data. Nothing here knows of LuaTeX.
//!
//! The folders build on one another in this order: `model`, `rules`, `search`, `fast`, `strategy`.

pub mod fast;
pub mod model;
pub mod rules;
pub mod search;
pub mod strategy;

#[cfg(test)]
pub(crate) mod sample;
