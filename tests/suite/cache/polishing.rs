//! A program that is run again and again gets better code, and behaves as before.

use super::{HIT, POLISHED, Project};

/// Each of 60 rules is called 1900 times, which is too few for it to be optimised within a run. The
/// input, if there is any, makes the last call divide by zero.
fn lukewarm() -> String {
    let rule =
        |at| format!("'action' step {at} + >n - q: div + {at} + n + q, add + sum + q + sum.\n");
    let calls: String = (0..60).map(|at| format!("step {at} + n, ")).collect();
    format!(
        "'variable' sum = 0.\n{}
        'root' - n - last: 1900 -> n, (get char + STDIN + last, -1 -> last; 0 -> last),
            (again: n = last; {calls} decr + n, :again), printf + \"%d%n\" + sum.",
        (0..60).map(rule).collect::<String>()
    )
}

#[test]
fn lukewarm_code_is_optimised_by_a_later_run_than_the_second() {
    let project = Project::new();
    project.0.write("main.ale", lukewarm());
    let said = || project.shell("aleph --timings main.ale 2>&1 | grep cache:").ran.stdout;
    said();
    assert_eq!(said(), format!("cache: {HIT}\n"));
    // The longer the first run took, the more loss is needed.
    assert!((0..900).any(|_| said() == format!("cache: {POLISHED}\n")));
    assert_eq!(said(), format!("cache: {HIT}\n"));

    for (line, status) in [("aleph main.ale", 0), ("echo x | aleph main.ale", 1)] {
        let without = project.0.shell(line);
        assert_eq!(without.status.min(1), status);
        assert_eq!(project.shell(line).ran, without);
    }
}
