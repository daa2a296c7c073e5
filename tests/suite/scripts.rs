//! The example scripts and the benchmark programs, which are cases too.

use crate::support::pass_cases;

#[test]
fn examples_pass() {
    pass_cases("scripts/examples", &[], &[]);
}

#[test]
fn benchmarks_print_their_checksums() {
    pass_cases("scripts/bench", &[], &[]);
}
