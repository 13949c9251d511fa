//! Tests on real engines and real PDFs. `LWC_KEEP=DIR` keeps each test's last source, log and PDF.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod compatibility;
mod formats;
