//! Everything that touches the engine. docs/engine.md lists the facts that this code relies on.
//!
//! The folders build on one another in this order: `nodes`, `tex`, `dialect`, `job`, `paragraph`, `page`.

mod dialect;
pub mod job;
pub mod nodes;
pub mod page;
pub mod paragraph;
pub mod tex;

pub use job::Engine;
