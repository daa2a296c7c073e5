//! The REPL, on a pipe and on a terminal.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use insta::assert_snapshot;

use crate::support::{Folder, resident_kib};
use crate::terminal::Terminal;

const PROMPT: &str = "aleph> ";
const COUNTER: &str = "'pragmat' module = counter.
'variable' ticks. 'action' tick.
'pragmat' if = compile.
'variable' ticks = 0.
'action' tick: incr + ticks.
'root' printf + \"started%n\", 100 -> ticks.
'pragmat' endif = compile.
";

fn results(entries: &str) -> String {
    Folder::with(&[]).aleph_reading(&["repl"], entries).quiet_output()
}

/// For a snapshot: the entries, and below them results and messages as they come.
fn conversation(folder: &Folder, args: &str, entries: &str) -> String {
    folder.write("entries", entries);
    let ran = folder.shell(&format!("aleph repl {args} < entries 2>&1"));
    format!("{entries}\n---\n{}", folder.anonymous(&ran.to_string()))
}

#[test]
fn a_body_shows_its_locals_or_its_failure() {
    let entries = "- a - the sum: 2 -> a,\n  $ a point. in a comment\n  add + a + /./ + the sum.
        1 = 2.\n\n- x: 1 -> x, x = 2.\nprintf + \"no. line end\".\n'root' - y: 3 -> y.\n- z: 4 -> z";
    assert_eq!(
        results(entries),
        "a = 2\nthe sum = 48\nfailed\nfailed\nno. line end\ny = 3\nz = 4\n"
    );
}

#[test]
fn a_local_without_a_value_is_shown_as_such() {
    let entries = "- a - b - c - d: 0 -> a, (a = 1, 1 -> b; a -> c).";
    assert_eq!(results(entries), "a = 0\nb is not set\nc = 0\nd is not set\n");
    let restored = "- a - b: 0 -> b, ((1 -> a, 2 -> b, a = b); +).";
    let ran = Folder::with(&[]).aleph_reading(&["repl", "--dialect", "1974"], restored);
    assert_eq!(ran.quiet_output(), "a is not set\nb = 0\n");
}

#[test]
fn data_stays_and_pointers_stay_valid() {
    let entries = "'stack' [1] s[]. 'table' t[] = (\"one\": one). 'variable' p = 0, q = one.
        (* 7 -> s *) s, >>s -> p.
        'table' before[] = (1, 2, 3). 'stack' [100] other[]. 'variable' a = 1.
        'table' t = (\"two\": two).
        (* 8 -> s *) s, (* 9 -> other *) other.
        printf + \"%d %d %d \" + s[p] + s + other, print string + t + q, print string + t + two.";
    assert_eq!(results(entries), "7 8 9 onetwo");
}

#[test]
fn a_file_stays_open_and_is_completed_at_the_end() {
    let folder = Folder::with(&[]);
    let entries = "'charfile' f = >\"log\".\nput char + f + /a/.\n'variable' v = /b/.\nput char + f + v.\n'exit' 3.\nput char + f + v.";
    assert_eq!(folder.aleph_reading(&["repl"], entries).status, 3);
    assert_eq!(folder.read("log"), "ab");
}

#[test]
fn redefining_changes_callers_and_restarts_only_that_item() {
    let entries = "'variable' a = 1, b = 2.
        'action' inner: printf + \"old \". 'action' outer: inner.
        outer, incr + a, incr + b.
        'action' inner: printf + \"new %d %d\" + a + b.
        'variable' a = 10.
        outer.";
    assert_eq!(results(entries), "old new 10 3");
}

#[test]
fn a_stack_can_be_declared_again_without_end() {
    let entries = "'stack' [1] a[] = (1).\n'stack' [1] b[] = (2).\n".repeat(200);
    assert_eq!(results(&(entries + "- n: subtr + >b + <b + n, n > 1000000, b -> n.")), "n = 2\n");
}

#[test]
fn a_rejected_entry_changes_nothing_and_a_fault_returns() {
    assert_snapshot!(conversation(
        &Folder::with(&[]),
        "",
        "'variable' v = 1. 'stack' [1] s[] = (5).
'action' show + >n: printf + \"%d%n\" + n. 'action' main: show + v.
'variable' v = 2. main. nothing.
'action' show: +.
main, incr + v, unstack + s, show + s.
'stack' s = (6).
main."
    ));
}

#[test]
fn the_root_of_a_module_runs_once() {
    let folder = Folder::with(&[("counter.ale", COUNTER)]);
    let entries = "'pragmat' require = \"counter\".\ntick.\n'pragmat' require = \"sys\".\ntick, printf + \"%d\" + ticks.";
    assert_eq!(folder.aleph_reading(&["repl"], entries).quiet_output(), "started\n102");
}

#[test]
fn loading_a_module_requires_it() {
    let folder = Folder::with(&[("lib/counter.ale", COUNTER)]);
    let ran = folder.aleph_reading(&["repl", "lib/counter.ale"], "tick, printf + \"%d\" + ticks.");
    assert_eq!(ran.quiet_output(), "started\n101");
}

#[test]
fn a_list_grows_in_place_or_not_at_all() {
    let long = ["0 * 1000"; 17].join(", ");
    let entries = format!(
        "'constant' n = 1. 'stack' [= n =] s[] = (1). 'table' t[] = (1).
'constant' n = 2.
(* 2 -> s *) s.
'table' t = ({long}).
'stack' [= 2000000000 =] big[].
'stack' [= 2000000000 =] bigger[].
:show s"
    );
    assert_snapshot!(conversation(&Folder::with(&[]), "", &entries));
}

#[test]
fn only_declared_rules_are_traced_and_counted() {
    let entries = "'pragmat' trace = on, count = on.\n'action' wave: printf + \"hi%n\".\nwave.";
    assert_snapshot!(conversation(&Folder::with(&[]), "", entries));
}

#[test]
fn an_endless_line_or_entry_ends_the_session() {
    let folder = Folder::with(&[]);
    let lines = ["aleph repl < /dev/zero", "yes \"$(printf 'a, %5000s')\" | aleph repl"];
    assert_snapshot!(lines.map(|line| folder.shell(line).to_string()).join("\n"));
}

#[test]
fn commands_show_items_and_explain_mistakes() {
    assert_snapshot!(conversation(
        &Folder::with(&[]),
        "",
        "'stack' [1] pile[] = (3, 4: top). 'variable' p = top. 'charfile' log = >\"log.txt\".
'predicate' all kinds + >a + b> + >c> + \"\"f + t[] + []s[] + @ + >x: a -> b, a = 0.
:show
:show allkinds
:s pile.
:show put char
:show max int
:show pyle
:shout
:load
:load missing.ale
:help
:q
printf + \"not reached\"."
    ));
}

#[test]
fn a_file_gives_its_declarations_but_not_its_root() {
    let main = "#!/usr/bin/env aleph\n'pragmat' require = \"counter\".\n'action' twice: tick, tick.\n'root' 'exit' 9.\n'end' rest";
    let folder = Folder::with(&[("my tool/main.ale", main), ("my tool/counter.ale", COUNTER)]);
    let entries = "twice.\n:load my tool/main.ale\ntwice, printf + \"%d\" + ticks.";
    assert_eq!(
        folder.aleph_reading(&["repl", "my tool/main.ale"], entries).quiet_output(),
        "started\n104"
    );
}

#[test]
fn a_bad_file_is_refused_with_its_own_places() {
    let folder = Folder::with(&[("bad.ale", "\n'action' a: nothing.")]);
    folder.write("latin.ale", b"$ caf\xe9\n'table' t[] = (\"caf\xe9\").");
    folder.write("binary", b"\x7fELF\0\0\0\0");
    assert_snapshot!(conversation(
        &folder,
        "",
        ":load bad.ale\n:load latin.ale\n:load binary\n:show"
    ));
    assert_eq!(folder.aleph(&["repl", "bad.ale"]).status, 2);
}

#[test]
fn the_dialect_is_that_of_the_file() {
    let old =
        "'charfile' out = \"output\">. 'action' main: put char + out + /a/. 'root' main. 'end'";
    let folder = Folder::with(&[("old.ale", old)]);
    let ran =
        folder.aleph_reading(&["repl", "old.ale"], "main, main.\n- h - t: add + 1 + 2 + h + t.");
    assert_eq!(ran.quiet_output(), "aa\nh = 0\nt = 3\n");
    assert_snapshot!(conversation(&folder, "", "'pragmat' dialect = 1974."));
}

#[test]
fn a_body_reads_the_lines_after_its_entry() {
    assert_eq!(results("- n: get int + STDIN + n.\n42\n- m: 1 -> m.\n"), "n = 42\nm = 1\n");
}

#[test]
fn the_time_limit_holds_for_each_entry() {
    let ran = Folder::with(&[])
        .aleph_reading(&["repl", "--timeout", "1"], "(spin: 0 = 0, :spin).\n- x: 1 -> x.");
    assert!(ran.stdout == "x = 1\n" && ran.stderr.contains("time limit"), "{ran}");
}

#[test]
fn memory_stays_flat() {
    let folder = Folder::with(&[]);
    let mut command = folder.command("aleph");
    let mut child =
        command.arg("repl").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let mut resident_after = |rounds| {
        for round in 0..rounds {
            writeln!(input, "'action' say: printf + \"round {round}%n\".\nsay.").unwrap();
            let mut line = String::new();
            output.read_line(&mut line).unwrap();
            assert_eq!(line, format!("round {round}\n"));
        }
        resident_kib(child.id())
    };
    let (before, after) =
        (resident_after(100), resident_after(if cfg!(debug_assertions) { 700 } else { 5000 }));
    drop(input);
    assert!(child.wait().unwrap().success() && after < before + 300, "{before} KiB, then {after}");
}

/// Types an entry at the next prompt, and waits for a text.
fn enter(terminal: &mut Terminal, keys: &str, answer: &str) -> String {
    terminal.expect(PROMPT);
    terminal.press(keys);
    terminal.expect(answer)
}

#[test]
fn a_terminal_has_editing_completion_and_history() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::run(&folder, "aleph");
    assert!(terminal.expect("\n").ends_with("End an entry with a point; :help tells more.\r\n"));
    enter(&mut terminal, "help\r", "Commands start with a colon");
    enter(&mut terminal, "'fun\t long name + r>:\r", "  ...> ");
    terminal.press("6 -> r.\r");
    enter(&mut terminal, " x: long n\t + x.\x01-\r", "x = 6\r\n");
    enter(&mut terminal, "\x1b[A\x7f, incr + x.\r", "x = 7\r\n");
    enter(&mut terminal, "printf + \"%d\" + 1234.\r", "1234\r\n");
    enter(&mut terminal, "- a: 1 -> a.\r- b: 2 -> b.\r", "b = 2\r\n");
    terminal.expect(PROMPT);
    terminal.press("\x04");
    assert_eq!(terminal.finish().0, 0);

    let mut terminal = Terminal::run(&folder, "aleph repl");
    enter(&mut terminal, "\x1b[A\r", "b = 2\r\n");
}

#[test]
fn ctrl_c_returns_to_the_prompt() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::run(&folder, "aleph");
    enter(&mut terminal, "'variable' v = 0.\r", "\n");
    for endless in ["(spin: 0 = 0, :spin)", "get int + STDIN + v"] {
        enter(
            &mut terminal,
            &format!("incr + v, printf + \"%d begun%n\" + 0, {endless}.\r"),
            "0 begun\r\n",
        );
        terminal.press("\x03");
        terminal.expect("interrupted");
    }
    enter(&mut terminal, "9 -> v,\r", "  ...> ");
    terminal.press("\x03");
    enter(&mut terminal, ":show v\r", "v = 2\r\n");
}

#[test]
fn the_rest_of_a_typed_line_does_not_reach_the_next_entry() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::run(&folder, "aleph");
    for (typed, shown) in [("abc\r", "c = 97\r\n"), ("z\r", "c = 122\r\n")] {
        enter(&mut terminal, "- c: printf + \"%d?%n\" + 0, getc + c.\r", "0?\r\n");
        terminal.press(typed);
        terminal.expect("c = ");
        assert_eq!(format!("c = {}", terminal.expect("\n")), shown);
    }
}

#[test]
fn a_command_inside_an_entry_gets_a_hint_unless_it_is_a_jump() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::run(&folder, "aleph");
    enter(&mut terminal, "- n: 0 -> n, (help: n < 3, incr + n,\r", "  ...> ");
    terminal.press(":quit\r");
    terminal.expect("The entry is not finished");
    for line in [":help\r", "; +).\r"] {
        terminal.expect("  ...> ");
        terminal.press(line);
    }
    terminal.expect("n = 3\r\n");
}

#[test]
fn a_dumb_terminal_will_do() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::run(&folder, "TERM=dumb aleph");
    enter(&mut terminal, "\x03", "^C");
    terminal.press("- n: 0 -> n, (more: n < 9000000, incr + n, :more; +).\r");
    terminal.expect("n = 9000000\r\n");
}

#[test]
fn no_home_folder_is_needed() {
    let folder = Folder::with(&[("file", "")]);
    for home in ["-u HOME", "HOME=missing", "HOME=file", "HOME=/proc"] {
        let mut terminal = Terminal::run(&folder, &format!("{home} aleph"));
        enter(&mut terminal, "- x: 1 -> x.\r", "x = 1\r\n");
        let shown = enter(&mut terminal, "\x1b[A\r", "x = 1\r\n");
        enter(&mut terminal, ":quit\r", "\n");
        assert!(terminal.finish().0 == 0 && !shown.contains("error"), "{home}");
    }
}

#[test]
fn prompts_stay_out_of_redirected_results() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::run(&folder, "aleph > results");
    enter(&mut terminal, "- x: 1 -> x.\r", "\n");
    terminal.expect(PROMPT);
    terminal.press("\x04");
    assert_eq!((terminal.finish().0, folder.read("results")), (0, "x = 1\n".into()));
}
