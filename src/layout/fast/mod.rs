//! The search with short cuts, which the product uses wherever paragraphs have variants.
//!
//! Those in `stride` and `unchanged` change no answer. The beams, efforts and guesses in the other files can miss the cheapest, and the
//! tests bound by how much.

mod beam;
mod budget;
pub mod chapter;
mod column;
mod effort;
mod floats;
mod lines;
pub mod page;
mod stride;
mod sums;
pub mod unchanged;

#[cfg(test)]
mod tests;
