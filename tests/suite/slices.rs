//! The lists of tests in tests/slices. The test runner says nothing of a name that matches no test.

use crate::support::installed::ROOT;
use crate::support::pdf::output;
use std::fs;
use std::process::Command;

#[test]
fn each_line_of_a_slice_names_a_test() {
    let tests = output(Command::new(std::env::current_exe().unwrap()).arg("--list"));
    for slice in ["check", "debian13"] {
        let lines = fs::read_to_string(format!("{ROOT}/tests/slices/{slice}.txt")).unwrap();
        let names = Vec::from_iter(lines.lines().filter(|line| !line.starts_with('#')));
        let unknown = Vec::from_iter(names.iter().filter(|name| !tests.contains(name.trim_start_matches("--skip="))));
        assert!(!names.is_empty() && unknown.is_empty(), "{slice}: {unknown:?}");
    }
}
