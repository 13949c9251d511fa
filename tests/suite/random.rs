//! Seeded documents that mix the constructs. `make test-long` runs many more seeds.

use crate::support::mixture;
use std::panic;

/// Runs all of these seeds, or those in `LWC_SEEDS`, and then fails if any has.
fn come_through_whole(preamble: &str, usual_seeds: &[u64]) {
    let seeds = std::env::var("LWC_SEEDS").map_or(usual_seeds.to_vec(), |seeds| {
        let (first, end) = seeds.split_once("..").unwrap_or(("0", &seeds));
        (first.parse().unwrap()..end.parse().unwrap()).collect()
    });
    let (mut changes, mut failed) = (0, Vec::new());
    for &seed in &seeds {
        let options = ["", "strategy=classic", "plan", "minlines=3", "balanced", "plan,spreads"][seed as usize % 6];
        println!("seed {seed}: {options}");
        let sweep = mixture::sweep(options, preamble);
        match panic::catch_unwind(|| sweep.compare(&mixture::document(seed)).ours.changes()) {
            Ok(count) => changes += count,
            Err(_) => failed.push(seed),
        }
    }
    assert!(failed.is_empty(), "seeds {failed:?} have failed");
    assert!(changes >= 2 * seeds.len(), "{changes} repairs show too little");
}

/// In seed 69 the cheapest repair would overfill a page with a split note. In seed 87 TeX makes an overfull page itself.
#[test]
fn random_documents_come_through_whole() {
    come_through_whole("", &[0, 1, 2, 3, 4, 5, 69, 87]);
}

/// In the last of these seeds TeX leaves a note for the page after its mark.
#[test]
fn random_documents_without_a_maxdepth_come_through_whole() {
    come_through_whole(r"\maxdepth=0pt", &[0, 1, 2, 114]);
}
