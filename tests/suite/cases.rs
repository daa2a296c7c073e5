//! Everything under `tests/cases`, run by `aleph test`.

use crate::support::pass_cases;

#[test]
fn all_cases_pass() {
    pass_cases("tests/cases", &[]);
}

#[test]
fn all_cases_pass_without_optimisation() {
    pass_cases("tests/cases", &["--no-optimize"]);
}
