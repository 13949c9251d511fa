//! The key `freeze`: which pages it holds, how they take a correction, and which have moved.

pub mod approved;
pub mod correct;
pub mod extent;
pub mod moved;
pub mod places;
pub mod proofs;
pub mod tasks;
mod ways;
