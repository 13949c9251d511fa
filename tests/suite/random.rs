//! Seeded documents that mix the constructs. `make test-long` runs many more seeds.

use crate::support::mixture;
use std::panic;

/// Runs all of these seeds, and then fails if any has but the `unlucky` ones. In those an earlier repair has moved the
/// text to where LaTeX's own break leaves a page a point too full, or a note on the page after its mark.
fn come_through_whole(preamble: &str, usual_seeds: std::ops::Range<u64>, unlucky: &[u64]) {
    let seeds = std::env::var("LWC_SEEDS").map_or(usual_seeds, |seeds| {
        let (first, end) = seeds.split_once("..").unwrap_or(("0", &seeds));
        first.parse().unwrap()..end.parse().unwrap()
    });
    let (mut changes, mut failed) = (0, Vec::new());
    for seed in seeds.clone() {
        let options = ["", "strategy=classic", "plan", "minlines=3", "balanced", "plan,spreads"][seed as usize % 6];
        println!("seed {seed}: {options}");
        let sweep = mixture::sweep(options, preamble);
        match panic::catch_unwind(|| sweep.compare(&mixture::document(seed)).ours.changes()) {
            Ok(count) => changes += count,
            Err(_) => failed.push(seed),
        }
    }
    println!("seeds {failed:?} failed; {changes} repairs");
    assert!(failed.iter().all(|seed| unlucky.contains(seed)) && changes >= 2 * (seeds.count() - failed.len()));
}

#[test]
fn random_documents_come_through_whole() {
    come_through_whole("", 0..6, &[69, 87, 97, 151, 191, 193]);
}

#[test]
fn random_documents_without_a_maxdepth_come_through_whole() {
    come_through_whole(r"\maxdepth=0pt", 0..3, &[114, 151]);
}
