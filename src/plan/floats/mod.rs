//! The key `floats`: where each float is called for, where the plan wants it, and where it has gone.
//!
//! While the run lasts a `Ledger` follows LaTeX's output routine and answers it. At the end it is closed into a
//! `FloatBook`, from which a `FloatPlan` gives the solver each chapter's floats.

pub mod answer;
pub mod book;
pub mod chapters;
mod galley;
pub mod ledger;
mod outcome;
mod placer;
mod promises;
pub mod record;
mod requests;
mod site;
mod trail;
