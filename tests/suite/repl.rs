//! The REPL, on a pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use insta::assert_snapshot;

use crate::support::{Folder, resident_kib};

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
fn standard_files_are_known_before_they_are_used() {
    assert_eq!(results(":show STDIN\n"), "STDIN is the charfile of standard input\n");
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

#[test]
fn a_lone_operand_shows_its_value_and_show_knows_strings_fields_and_bundled_rules() {
    assert_snapshot!(conversation(
        &Folder::with(&[]),
        "",
        "'table' names[] = (\"hello\": greeting, 5, \"a \"\"b\"\"\").
'stack' [1] (left, name) node[] = ((11, greeting), (33, 44)). 'variable' p = greeting.
'action' wave: printf + \"hi%n\".
max int.
p.
wave.
>>node.
left * node.
node[>>node].
node.
:show names
right * node.
names[0].
nothing.
:show random
'pragmat' require = \"sys\".
:show random
:show sys::STDERR"
    ));
}

#[test]
fn tracing_is_switched_for_all_rules_some_rules_or_one_body() {
    assert_snapshot!(conversation(
        &Folder::with(&[]),
        "",
        "'question' small + >n: n < 5. 'question' both + >n: small + n, small + 9.
:trace
small + 1.
:trace off
small + 2.
:trace small
both + 3.
:trace
:trace both + 4.
small + 5.
:trace nothing"
    ));
}

#[test]
fn timing_is_switched_or_asked_for_one_body() {
    let entries = ":time - a: 1 -> a.\n- b: 2 -> b.\n:time\n- c: 3 -> c.\n:time off\n- d: 4 -> d.";
    let said = conversation(&Folder::with(&[]), "", entries);
    let kinds = said.lines().skip_while(|&line| line != "---").map(|line| match line {
        _ if line.starts_with("time: ") && line.ends_with(" ms") => "time",
        _ => line,
    });
    assert_eq!(
        kinds.collect::<Vec<_>>().join("|"),
        "---|a = 1|time|b = 2|timing is on|c = 3|time|timing is off|d = 4|--- status 0"
    );
}

#[test]
fn with_warnings_a_failing_body_names_the_member_unless_that_is_all_of_it() {
    let entries = "'question' small + >n: n < 5.\n1 = 2.\n- x: 7 -> x, small + x.";
    let said = conversation(&Folder::with(&[]), "-W", entries);
    let cause = "  because of `n < 5` at <entry 1>:1:24, with n = 7";
    assert!(said.contains(&format!("---\nfailed\nfailed\n{cause}\n---")), "{said}");
}

#[test]
fn a_saved_session_is_a_program_and_can_be_loaded() {
    let folder = Folder::with(&[("mine.ale", "precious")]);
    let entries = "'variable' a = 1, b = 2.
'action' say: printf + \"old\".
$ not part of an entry
'action' say: printf + \"%d %d\" + a + b. 'constant' a = 7.
- x: 1 -> x, say.
1 = 2.
:save mine.ale
:save missing/s.ale
:save s.ale
:save s.ale";
    let ran = folder.aleph_reading(&["repl", "-r", "sys"], entries);
    assert_snapshot!(format!("{}--- s.ale\n{}", ran.stderr, folder.read("s.ale")));
    assert_eq!(folder.read("mine.ale"), "precious");
    assert_eq!(folder.aleph(&["s.ale"]).quiet_output(), "7 2");
    assert_eq!(folder.aleph_reading(&["repl", "s.ale"], "say.").quiet_output(), "7 2");

    let old = "'function' next + >n>: incr + n.\n- n: 1 -> n, next + n.\n:save old.ale";
    folder.aleph_reading(&["repl", "--dialect", "1974"], old).quiet_output();
    assert!(folder.read("old.ale").ends_with("next + n.\n'root' last body.\n'end'\n"));
    let entries = "- h - t: add + 1 + 2 + h + t, next + t.";
    assert_eq!(
        folder.aleph_reading(&["repl", "old.ale"], entries).quiet_output(),
        "h = 0\nt = 4\n"
    );
}

#[test]
fn saving_tells_how_the_program_differs_from_the_session() {
    let saved = |entries: &str| {
        let folder = Folder::with(&[]);
        let ran = folder.aleph_reading(&["repl"], format!("{entries}\n:save s.ale"));
        format!("{}{}\n", ran.stderr, folder.read("s.ale"))
    };
    let sessions = [
        "'variable' v=1.\nputc + v.",
        "'variable' v=1.\nincr + v.\nputc + v.",
        "'constant' a=1,b=2.\nputc + a.\n'constant' a=3.",
        "'action' say: putc + /a/.\nsay.\n'action' say + >c: putc + c.",
    ];
    assert_snapshot!(sessions.map(saved).concat());
}

#[test]
fn standard_data_is_shown_before_any_entry_has_named_it() {
    let ran = Folder::with(&[]).aleph_reading(&["repl"], "STDARG.\nSTDOUT.\n<>STDARG.");
    assert_snapshot!(ran.quiet_output());
}

#[test]
fn entries_on_the_command_line_show_their_locals_and_give_their_status() {
    let folder = Folder::with(&[]);
    let args = ["repl", "-e", "'constant' k = 6.", "-e", "- x: mult + k + 7 + x"];
    assert_eq!(folder.aleph(&args).quiet_output(), "x = 42\n");
    for (entry, status) in [("nothing", 2), ("- x: 0 -> x, div + 1 + x + x", 71), ("1 = 2", 0)] {
        assert_eq!(folder.aleph(&["repl", "-e", entry]).status, status, "{entry}");
    }
}

#[test]
fn what_an_entry_does_not_mention_keeps_its_state_and_is_still_checked() {
    let entries = "'constant' k = 1. 'variable' v = k, p = 0. 'stack' [1] s[].
        'constant' twice = 2 * k.
        'action' pick + >n: = n = [twice], printf + \"two \"; [4], printf + \"four \"; +.
        incr + v, (* 7 -> s *) s, >>s -> p.
        'table' other[] = (1). 'stack' [1] more[].
        (* 8 -> more *) more, pick + 2.
        p.
        printf + \"%d %d \" + v + s[p].
        'constant' k = 2.
        pick + 2.";
    let ran = Folder::with(&[]).aleph_reading(&["repl"], entries);
    assert_eq!(ran.stdout, "two \np = 16777216 (points into s)\n2 7 two ");
    assert!(ran.stderr.contains("<entry 3>"), "the two classes would be the same: {ran}");
}

#[test]
fn macros_overrides_and_included_files_work_without_being_mentioned() {
    let folder = Folder::with(&[("part.ale", "'action' from file: printf + \"%d \" + base.")]);
    let entries = "'variable' g = 0. 'constant' base = 5.
        'action' by name + >n: incr + g, printf + \"%d \" + n.
        'pragmat' macro = by name.
        'pragmat' include = \"part.ale\".
        'action' stdlib::put char + \"\"f + >c: fprintf + f + \"[%c]\" + c.
        by name + g.
        from file.
        putc + /a/.";
    assert_eq!(folder.aleph_reading(&["repl"], entries).quiet_output(), "1 5 [a]");
}

#[test]
fn no_entry_keeps_later_ones_from_running() {
    let spoilers = [
        ("2.4", "'stack' [= 1100000000 =] a[].\n'stack' [1] c[]."),
        ("2.4", "'stack' [= 2113660000 =] a[].\n'stack' [1] b[].\n'stack' [= 9000 =] c[]."),
        ("2.4", "'pragmat' std library = off. 'action' f: +. f."),
        ("2.4", "'pragmat' module = m."),
        ("2.4", "'pragmat' ifdef = nothing."),
        ("2.4", "'charfile' full = >\"/dev/full\".\nput char + full + /a/."),
        ("1974", "'pragmat' compile = off."),
        ("1974", "'pragmat' last col = 12."),
        ("1974", "'pragmat' first col = 7."),
    ];
    for (dialect, entries) in spoilers {
        let strings = if dialect == "2.4" { ", printf + \"\"" } else { "" };
        let entries = format!("{entries}\n- alive: 1 -> alive{strings}.");
        let ran = Folder::with(&[]).aleph_reading(&["repl", "--dialect", dialect], &entries);
        assert_eq!(ran.stdout, "alive = 1\n", "{entries}\n{ran}");
    }
}

#[test]
fn a_module_whose_file_is_broken_goes_on_as_it_was() {
    let folder = Folder::with(&[("counter.ale", COUNTER)]);
    let entries = "'pragmat' require = \"counter\". 'charfile' f = >\"counter.ale\".
        tick, fprintf + f + \"broken\".
        tick.
        tick, tick.
        ticks.";
    let ran = folder.aleph_reading(&["repl"], entries);
    assert_eq!(ran.stdout, "started\nticks = 104\n", "{ran}");
    assert_eq!(ran.stderr.matches("goes on with its modules as they were").count(), 1, "{ran}");
}

#[test]
fn a_list_that_an_entry_does_not_name_can_still_be_reached_through_a_pointer() {
    let entries = r#"'pragmat' require = "text".
'table' names[] = ("Ada": ada).
'stack' [1] s[], [1] other[].
'variable' p = 0, q = 0.
ada -> p, (* 7 -> s *) s, >>s -> q.
print format + "%s%n" + p.
- a - b: p -> a, q -> b.
print format + "%s%n" + q.
other[q] = 1.
s.
'table' names[] = ("Bo": bo).
'stack' [1] s[].
- b: q -> b.
"#;
    assert_snapshot!(conversation(&Folder::with(&[]), "", entries));
}

#[test]
fn a_session_is_not_warned_of_what_a_later_entry_may_do() {
    let entries = "'stack' [1] s[].\n'action' set: 1 -> s.\n(* 0 -> s *) s, set.\n";
    assert_eq!(Folder::with(&[]).aleph_reading(&["repl", "-W"], entries).quiet_output(), "");
}
