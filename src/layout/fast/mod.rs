//! The search with short cuts, which the product uses wherever paragraphs have variants.
//!
//! Those in `convoy`, `lines`, `stride` and `unchanged` change no ending or price. The beams, efforts and guesses in the
//! other files can miss the cheapest, and the tests bound by how much.

mod beam;
mod budget;
pub mod chapter;
mod column;
mod convoy;
mod effort;
mod floats;
mod lines;
pub mod page;
mod stride;
mod sums;
pub mod unchanged;

#[cfg(test)]
mod tests;
