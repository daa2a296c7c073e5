//! The member whose failure ends a root is named with `-W` and on a terminal.

use insta::assert_snapshot;

use crate::support::{Folder, pass_cases};
use crate::terminal::Terminal;

/// The session of `aleph -W main.ale`, after checking that every tier says the same and that a run
/// that does not ask says nothing.
fn named(files: &[(&str, &str)]) -> String {
    let folder = Folder::with(files);
    let asked = folder.aleph(&["-W", "main.ale"]);
    for line in
        ["aleph -W --no-optimize", "ALEPH_HOT_AFTER=0 aleph -W", "ALEPH_HOT_AFTER=2 aleph -W"]
    {
        assert_eq!(folder.shell(&format!("{line} main.ale")), asked, "{line}");
    }
    assert_eq!(folder.aleph(&["main.ale"]).quiet_output(), asked.stdout);
    folder.session(&["-W", "main.ale"])
}

const SECOND_TEST: &str = "'root' - x: 7 -> x,
    (x > 0,
     x < 5, printf + \"small%n\";
     printf + \"other%n\").";

#[test]
fn a_second_test_is_named_with_its_guard() {
    assert_snapshot!(named(&[("main.ale", SECOND_TEST)]));
}

#[test]
fn a_terminal_is_told_without_asking() {
    let folder = Folder::with(&[("main.ale", SECOND_TEST)]);
    let (status, shown) = Terminal::run(&folder, "NO_COLOR=1 aleph main.ale").finish();
    assert_eq!(status, 0);
    assert!(shown.contains("main.ale:3:6") && shown.contains("with x = 7"), "{shown}");
}

#[test]
fn the_way_leads_through_rules_macros_and_classes_and_past_harmless_failures() {
    let text = "'pragmat' macro = under.
'table' limits[] = (3, 50).
'question' under + >v + >p: v < limits[p].
'question' small + >n: = n = [0], +; [1:], under + n + >>limits; -.
'question' check + >n: (small + 99; +), small + n.
'root' - i: 0 -> i, (next: check + i, incr + i, :next).";
    assert_snapshot!(named(&[("main.ale", text)]));
}

#[test]
fn a_refusal_is_a_member_and_a_recursion_is_counted() {
    let text = "'question' deep + >n: n = 0, -; decr + n, deep + n, n = n.
'question' last + >n: n = 0, deep + 40; decr + n, (last + n; -).
'root' (deep + 5; +), last + 1000.";
    assert_snapshot!(named(&[("main.ale", text)]));
}

#[test]
fn the_root_of_a_module_is_named_and_the_run_goes_on() {
    let module = "'pragmat' module = lib.
'question' zero + >x.
'pragmat' if = compile.
'question' zero + >x: x = 0.
'root' zero + 1.
'pragmat' endif = compile.";
    let main = "'pragmat' require = \"lib\".\n'root' zero + 0, printf + \"on%n\", zero + 2.";
    assert_snapshot!(named(&[("main.ale", main), ("lib.ale", module)]));
}

#[test]
fn a_value_of_1974_is_shown_before_its_compound_member_restores_it() {
    let text = "'pragmat' dialect = 1974.
'question' odd + >n: (incr + n, n = 1), n = n.
'root' odd + 4.
'end'";
    assert_snapshot!(named(&[("main.ale", text)]));
}

#[test]
fn asking_changes_no_fault_trace_or_count() {
    let text = "'pragmat' count = on, warning level = 5.
'table' t[] = (1).
'question' down + >n: n = 0, t[n] = 1; decr + n, (down + n, n = n; n > 0).
'root' down + 4.";
    let folder = Folder::with(&[("main.ale", text)]);
    let plain = folder.aleph(&["--trace", "main.ale"]);
    assert!(plain.stderr.contains("(4 times)"), "{plain}");
    assert_eq!(folder.aleph(&["-W", "--trace", "main.ale"]), plain);
}

#[test]
fn a_last_call_of_a_rule_by_itself_still_takes_no_stack() {
    let text = "'question' down + >n: n = 0, n = 1; decr + n, down + n. 'root' down + 60000.";
    let folder = Folder::with(&[("main.ale", text)]);
    let ran = folder.shell("ALEPH_HOT_AFTER=0 aleph -W --max-stack 1M main.ale");
    assert!(ran.status == 0 && ran.stderr.contains("with n = 0"), "{ran}");
}

#[test]
fn asking_changes_the_result_of_no_example() {
    pass_cases("scripts/examples", &["-W"], &[]);
}

#[test]
fn parentheses_are_advised_only_where_they_could_help() {
    let roots = ["(n > 0, putc + /a/)", "putc + /a/, n > 0, putc + /b/"].map(|work| {
        let text = format!("'root' - n: 0 -> n, (more: n < 5, {work}, incr + n, :more; +).");
        named(&[("main.ale", &text)])
    });
    assert_snapshot!(roots.join("\n"));
}
