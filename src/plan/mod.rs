//! The plan of a whole book: its file, how a run follows it, and how a run's pages make the next one.

mod absent;
pub mod book;
pub mod floats;
mod follow;
pub mod format;
mod improve;
pub mod planner;
mod policy;
mod store;
pub mod target;
