//! Everything under `tests/cases`, run by `aleph test`.

use crate::support::pass_cases;

#[test]
fn all_cases_pass() {
    pass_cases("tests/cases", &[], &[]);
}

#[test]
fn all_cases_pass_without_optimisation() {
    pass_cases("tests/cases", &["--no-optimize"], &[]);
}

#[test]
fn all_cases_pass_when_optimised_from_the_start() {
    pass_cases("tests/cases", &[], &[("ALEPH_HOT_AFTER", "0")]);
}

#[test]
fn all_cases_pass_when_optimised_while_they_run() {
    pass_cases("tests/cases", &[], &[("ALEPH_HOT_AFTER", "2")]);
}
