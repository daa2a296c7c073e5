//! The automatic choice of dialect, where the text is valid in neither.

use insta::assert_snapshot;

use crate::support::{run, session};

#[test]
fn a_faulty_1974_text_gets_1974_messages() {
    let source =
        "'stack' [1] s.\n'action' main - n: plus + 1 + too + n, * n -> s * s.\n'root' main.";
    assert_snapshot!(session(&[], source));
}

#[test]
fn many_errors_do_not_make_a_text_1974() {
    let ran = run("'root' printf + \"%d %d %d\" + a + b + c.");
    assert_eq!(ran.stderr.matches("is not declared").count(), 3, "{ran}");
    assert!(ran.stderr.contains("read as Modular ALEPH 2.4; `--dialect 1974`"), "{ran}");
}

#[test]
fn an_error_that_only_linking_finds_counts() {
    let source = "'action' main: = 5 = [0 : 9], 'exit' 7; [5], set; +.\n\
                  'variable' g = 0. 'action' set: 1 -> g. 'root' main.";
    assert_eq!(run(source).status, 7);
}
