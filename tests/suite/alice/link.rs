//! What the linker finds, and programs that are large in the ways that concern it.

use insta::assert_snapshot;

use crate::support::{run, session};

fn check(sources: &[&str]) -> String {
    let said = sources.iter().map(|source| session(&["check", "--dialect", "2.4"], source));
    said.collect::<Vec<_>>().join("\n")
}

fn check_1974(sources: &[&str]) -> String {
    let said = sources
        .iter()
        .map(|source| session(&["check", "--dialect", "1974"], &format!("{source}\n'end'")));
    said.collect::<Vec<_>>().join("\n")
}

#[test]
fn faults_in_constants() {
    assert_snapshot!(check(&[
        "'constant' hen = egg + 1,\n  egg = hen / 2,\n  nest = egg + 1.\n'root' print int + nest.",
        "'constant' a = b, b = c, c = d, d = e, e = f, f = g, g = a.\n'root' print int + a.",
        "'constant' zero = 0, ratio = 7 / zero, twice = 2 * ratio.\n'root' print int + twice.",
    ]));
}

#[test]
fn faults_in_lists() {
    let block = format!("({})", "0,".repeat(999) + "0");
    let huge = format!(
        "'table' t[] = (\n{}).\n'root' print int + >>t.",
        vec![format!("{block} * 1000"); 68].join(",\n")
    );
    assert!(run(&huge).stderr.contains("the fillings of `t` are too long"));
    assert_snapshot!(check(&[
        "'table' t[] = (1).\n'constant' n = >t - <t + 1.\n'stack' [n] s[] = (0 * n).\n'root' scratch + s.",
        "'constant' n = 1001.\n'table' t[] = (0 * n).\n'root' print int + >>t.",
        "'constant' none = 0, many = 101, most = 1000001.\n'stack' [none] a[], [many] b[], [= most =] c[].\n\
         'root' scratch + a, scratch + b, scratch + c.",
        "'pragmat' warning level = 7.\n'stack' [= 2147483647 =] all[].\n'root' scratch + all.",
    ]));
}

#[test]
fn faults_in_rules() {
    assert_snapshot!(check(&[
        "'variable' n = 0.\n'root' = n =\n  [0 : 9], putc + 1;\n  [3; 5], putc + 2;\n  [12 : 11], putc + 3;\n  putc + 4.",
        "'variable' n = 0.\n'root' = n = [: 0], putc + 1; [1 :], putc + 2; putc + 3.",
        "'variable' n = 0.\n'stack' [] s[].\n'root' = n = [s], putc + 1; putc + 2.",
        "'variable' n = 0.\n'root' = n = [: 0; 1 :], putc + 1.",
        "'variable' n = 0.\n'root' = n =\n  [: 7], putc + 1;\n  [9 :], putc + 2.",
        "'pragmat' warning level = 7.\n'action' idle: +.\n'root' putc + 1, (again: idle, :again).",
        "'root' wait for + \"nobody\".",
    ]));
}

#[test]
fn faults_of_1974() {
    assert_snapshot!(check_1974(&[
        "'constant' big = max int + 1 - 1.\n'root' is true + big.",
        "'constant' unused = unused + 1.\n'root' is true + 1.",
        "'stack' [1 - 1] s.\n'root' scratch + s.",
        "'stack' [= 2 =] s = (1, 2, 3).\n'root' scratch + s.",
        "'stack' [= p =] s = (1: p).\n'root' scratch + s.",
    ]));
}

#[test]
fn what_the_root_does_not_use_is_not_judged_in_2_4() {
    let source = "'constant' hen = egg, egg = hen, bad = 1 / 0.\n'stack' [hen] s[] = (bad * egg).\n\
                  'action' spare + >n: = n = [0], scratch + s; [0], +.\n'root' putc + /k/.";
    assert_eq!(run(source).quiet_output(), "k");
}

#[test]
fn the_greatest_repeat_count_is_accepted() {
    let source = "'constant' n = 1000.\n'table' t[] = (7 * n).\n'root' - k: list length + t + k, printf + \"%d\" + k.";
    assert_eq!(run(source).quiet_output(), "1000");
}

#[test]
fn a_long_chain_of_constants_needs_no_stack() {
    let chain: String =
        (0..30_000).map(|n| format!("'constant' c{n} = c{} + 1.\n", n + 1)).collect();
    assert_eq!(
        run(&format!("{chain}'constant' c30000 = 0.\n'root' printf + \"%d\" + c0.")).quiet_output(),
        "30000"
    );
}

#[test]
fn a_dead_class_is_found_among_ten_thousand() {
    let classes: String = (0..10_000).map(|n| format!("[{}], +;\n", n * 7 % 10_000)).collect();
    let ran = run(&format!("'variable' n = 0.\n'root' = n = {classes}[0 : 9999], +;\nputc + 1."));
    assert!(
        ran.stderr.contains("can never be chosen") && ran.stderr.contains("main.ale:10002:"),
        "{ran}"
    );
}
