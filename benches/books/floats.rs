//! The part `floats`: a seeded book of the tests' prose with 250 floats, in one column and in two.

use crate::support::backend::Backend;
use crate::support::figures::{Book, turns};
use crate::support::tex::{Doc, Run};
use std::path::Path;
use std::time::Instant;

pub fn run() {
    println!("\n| Columns | Package  | Pages | Out of sight | Turns | Lone | Loose | Gappy | First run s | Later s |");
    println!("| ------: | -------- | ----: | -----------: | ----: | ---: | ----: | ----: | ----------: | ------: |");
    for (columns, class) in [(1, "[twoside]{article}"), (2, "[twoside,twocolumn]{article}")] {
        let mut book = Book::new(1);
        let doc = book.mixture(250, columns == 2).doc(class);
        let rows = [("none", doc.bare()), ("native", doc.on(Backend::Native)), ("portable", doc.on(Backend::Portable))];
        for (name, doc) in rows {
            let folder = tempfile::tempdir().unwrap();
            let [(_, first), _, (run, later)] = [(); 3].map(|()| timed(&doc, folder.path()));
            let (floats, verdict, pages) = (book.floats(&run), run.verdict(), run.words().len());
            let far = floats.iter().filter(|float| float.turns() > 0).count();
            print!("| {columns:7} | {name:8} | {pages:5} | {far:12} | {:5} | {:4} ", turns(&floats), verdict.lone());
            println!("| {:5} | {:5} | {first:11.1} | {later:7.1} |", verdict.loose, verdict.gappy);
        }
    }
}

fn timed(doc: &Doc, folder: &Path) -> (Run, f64) {
    let start = Instant::now();
    (doc.run_in(folder), start.elapsed().as_secs_f64())
}
