//! The plan of a whole book: its file, how a run follows it, and how a run's pages make the next one.

mod absent;
pub mod book;
mod chapter;
pub mod floats;
mod follow;
pub mod format;
mod galley;
mod other;
pub mod planner;
pub mod planning;
mod policy;
mod rival;
mod solve;
mod store;
pub mod target;
