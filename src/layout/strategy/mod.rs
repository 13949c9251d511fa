//! The ways to repair one page in one pass. They break paragraphs only as they need them.

pub mod aim;
pub mod baseline;
pub mod best;
pub mod classic;
pub mod halves;
