//! The plan of a whole book: its file, how a run follows it, and how a run's pages make the next one.

mod absent;
pub mod book;
mod chapter;
mod course;
pub mod floats;
mod follow;
pub mod format;
pub mod frozen;
mod galley;
mod last_page;
mod limit;
mod other;
pub mod planner;
pub mod planning;
mod policy;
mod purpose;
pub mod references;
mod rival;
mod solve;
mod solver;
pub mod spread;
mod store;
pub mod target;
