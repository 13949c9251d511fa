//! The plain search: the cheapest way to end one page (`endings`), or all the pages of a chapter (`solve`).
//!
//! It merges ways that have the same future and leaves out nothing else, so its answer is the true one. That is too
//! slow for a book. `fast` takes the same steps in fewer places, and its tests use this search as their oracle.

pub mod distinct;
mod endings;
pub mod layer;
pub mod page;
pub mod path;
pub mod solve;
pub mod step;
pub mod walk;

#[cfg(test)]
mod tests;
