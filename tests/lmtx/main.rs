//! What only ConTeXt LMTX has. The suite's own ConTeXt tests run on it under `LWC_BACKEND=lmtx`.

#[path = "../support/mod.rs"]
#[allow(dead_code, unused_macros, reason = "the suite uses the rest")]
mod support;

mod loading;
mod pages;
mod paragraphs;

use support::backend::Backend;
use support::sweep::Sweep;
use support::tex::{Doc, Format};

fn doc(paragraphs: &[String]) -> Doc {
    Doc::of(Format::Context, paragraphs).on(Backend::Lmtx)
}

fn sweep(preamble: &str, template: &str) -> Sweep {
    Sweep::new(Format::Context, preamble, template).with(|doc| doc.on(Backend::Lmtx))
}
