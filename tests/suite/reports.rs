//! How errors and faults are laid out.

use insta::assert_snapshot;

use crate::support::{Folder, run, session};
use crate::terminal::Terminal;

#[test]
fn a_fault_shows_its_place_values_and_pending_rules() {
    assert_snapshot!(session(
        &[],
        "'table' primes[] = (2, 3, 5).
'action' show + >p: printf + \"%d%n\" + primes[p].
'action' show from + >p: show + p, incr + p, show from + p, printf + \"never\".
'root' show from + <<primes."
    ));
}

#[test]
fn a_cycle_of_pending_rules_is_folded() {
    assert_snapshot!(session(
        &[],
        "'function' even + >n + r>: n = 0, div + 1 + n + r; decr + n, odd + n + r, incr + r.
'function' odd + >n + r>: decr + n, even + n + r, incr + r.
'root' - r: even + 30 + r, printf + \"%d\" + r."
    ));
}

#[test]
fn the_middle_of_a_long_chain_is_left_out() {
    let rules = (0..100).map(|n| format!("'action' r{n}: r{}, printf + \"\".\n", n + 1));
    let end = "'action' r100 - x: div + 1 + 0 + x, printf + \"%d\" + x.\n'root' r0.";
    assert_snapshot!(run(&(rules.collect::<String>() + end)).stderr);
}

#[test]
fn endless_mutual_recursion_takes_a_few_lines() {
    let text = "'action' a: b, printf + \"\".\n'action' b: a, printf + \"\".\n'root' a.";
    let ran = Folder::with(&[]).aleph(&["--max-stack", "8M", "-e", text]);
    assert_eq!(ran.status, 69);
    assert!(ran.stderr.lines().count() < 25 && ran.stderr.contains("more calls"), "{ran}");
}

#[test]
fn lost_output_is_reported_after_a_fault_too() {
    let line = "aleph -e '- x: printf + \"a\", div + 1 + 0 + x, printf + \"%d\" + x' > /dev/full";
    assert_snapshot!(Folder::with(&[]).shell(line));
}

#[test]
fn a_huge_line_is_cut_but_its_column_is_true() {
    let members = "printf + \"é\", ".repeat(5000);
    assert_snapshot!(run(&format!("'root' {members}nothing, {members}+.")));
}

#[test]
fn two_far_places_on_one_line_get_an_excerpt_each() {
    let gap = " ".repeat(1000);
    assert_snapshot!(run(&format!("'variable' twice = 1,{gap}twice = 2. 'root' 0 = 0.")));
}

#[test]
fn control_characters_cannot_reach_the_terminal() {
    let text = "'root'\tprintf + \"\x1b[2J\u{9b}\u{202e}\", nothing.";
    assert_snapshot!(Folder::with(&[("\x1b]0;x.ale", text)]).aleph(&["\x1b]0;x.ale"]));
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let folder = Folder::with(&[]);
    let has_colour = |line| {
        let (status, shown) = Terminal::run(&folder, line).finish();
        assert!(status == 2 && shown.contains("<text>:1:1"), "{shown}");
        shown.contains('\x1b')
    };
    assert!(has_colour("aleph -e nothing"));
    assert!(!has_colour("NO_COLOR=1 aleph -e nothing"));
    assert!(!has_colour("TERM=dumb aleph -e nothing"));
    assert!(!folder.aleph(&["-e", "nothing"]).stderr.contains('\x1b'));
}
