//! The messages of a run, the command line, the REPL and the debugger that no other test shows.

use insta::assert_snapshot;

use crate::support::{Folder, module};
use crate::terminal::Terminal;

/// For a snapshot: each line of `bash` with what it says.
fn said(folder: &Folder, lines: &[&str]) -> String {
    let sessions = lines.iter().map(|line| format!("$ {line}\n{}\n", folder.shell(line)));
    folder.anonymous(&sessions.collect::<String>())
}

/// For a snapshot: each body with what it says as the root after these declarations, but for the
/// excerpt and the pending rules.
fn faults(declarations: &str, bodies: &[&str]) -> String {
    let sessions = bodies.iter().map(|body| {
        let text = format!("{declarations}\n'root' {body}.\n'end'\n");
        let ran = Folder::with(&[("main.ale", &text)]).aleph(&["main.ale"]).to_string();
        let is_place = |line: &&str| {
            line.contains("main.ale") || line.contains(" |") || line.contains("pending rules")
        };
        let lines: Vec<_> = ran.lines().filter(|line| !is_place(line)).collect();
        format!("{body}\n{}\n", lines.join("\n"))
    });
    format!("{declarations}\n\n{}", sessions.collect::<String>())
}

#[test]
fn misuses_of_maps_and_sorting() {
    let declarations = r#"'pragmat' require = "map", require = "sort".
'stack' [1] m[], [1] (a, b) pairs[]."#;
    assert_snapshot!(faults(
        declarations,
        &[
            "(* 5 -> m *) m, enter word + m + 1 + #",
            "enter word + m + 1 + #, enter string + m + \"a\" + #",
            "enter string + m + \"a\" + #, enter word + m + 1 + #",
            "- e: enter word + m + 1 + #, 7 -> e, next entry + m + e",
            "enter word + m + 1 + #, search word + m + 0 + ascending + 1 + #",
            "enter string + m + \"a\" + #, sort by word + m + 0 + ascending",
            "sort by word + m + 0 + 2",
            "sort by word + pairs + 2 + ascending",
            "(* 1 -> b *) pairs, sort by word + pairs + 0 + ascending",
            "(* 1 -> m *) m, sort by string + m + 0 + ascending",
            "(* 1 -> m *) m, sort strings + m + ascending",
        ]
    ));
}

#[test]
fn misuses_of_formats_and_scanners() {
    let declarations = r#"'pragmat' require = "text", require = "scan".
'datafile' data = "data"."#;
    assert_snapshot!(faults(
        declarations,
        &[
            "print format + \"%d %d\" + 1",
            "print format + \"%d\" + 1 + 2",
            "print format + \"%q\" + 1",
            "open string + data + \"a\"",
            "scan reset + STDIN + 3",
            "scan ahead + STDIN + -1 + #",
        ]
    ));
}

#[test]
fn faults_of_lists_name_the_list_and_its_size() {
    let declarations = "'stack' [5] share[], [= 9 =] (a, b) fixed[].
'table' t[] = (1).
'action' first + s[] + >p: put int + STDOUT + s[p].
'action' before + s[] + >p: first + s + 5.";
    assert_snapshot!(faults(
        declarations,
        &[
            "9 -> share[<<share]",
            "9 -> b * fixed[<<fixed]",
            "9 -> share",
            "first + t + 0",
            "before + \"text\"",
        ]
    ));
}

#[test]
fn faults_of_1974() {
    assert_snapshot!(faults(
        "'pragmat' dialect = 1974.\n'variable' v = 0.",
        &["from ascii + 128 + v", "left circ + v + 33"]
    ));
}

#[test]
fn warnings_and_faults_that_need_a_setting() {
    let appends =
        "'charfile' f = \"wide\".\n'root' open file + f + /a/ + \"wide\", put char + f + /b/.";
    let marks =
        "'pragmat' require = \"scan\".\n'root' (again: 0 = 0, scan mark + STDIN + #, :again; +).";
    let fills = "'stack' [1] s[], [100] other[].\n'root' (again: 0 = 0, (* 1 -> s *) s, :again; other = 1).";
    let folder =
        Folder::with(&[("appends.ale", appends), ("marks.ale", marks), ("fills.ale", fills)]);
    folder.write("wide", b"\xff\xfea\0");
    assert_snapshot!(said(
        &folder,
        &[
            "aleph appends.ale",
            "aleph --max-memory 1M marks.ale",
            "ulimit -v 1000000; aleph fills.ale 2>&1 | grep 'address space'",
        ]
    ));
}

#[test]
fn the_command_line() {
    assert_snapshot!(said(
        &Folder::with(&[
            ("half.ale", "'root' (1 = 2,\n  putc + /a/;\n  putc + /b/)."),
            ("half.out", "b")
        ]),
        &[
            "aleph test --coverage lcov half.ale | grep never",
            "aleph debug -",
            "aleph fmt",
            "aleph --encoding klingon -e +",
            "aleph -r '' -e +",
            "mkfifo pipe.ale; echo \"'root'   +  .\" > pipe.ale & aleph fmt pipe.ale",
            "for command in build debug emit fmt lsp repl; do aleph $command --help | grep -v '^ '; done",
        ]
    ));
}

#[test]
fn the_repl() {
    let lib = module("lib", "", "+");
    let folder = Folder::with(&[("lib.ale", &lib)]);
    folder.write("module", "'pragmat' module = m.\n");
    folder.write("operands", "'table' t[] = (\"ab\": p).\nt[p].\n");
    folder.write("saving", "'pragmat' require = \"lib\", require = \"os\".\nremove file + \"lib.ale\".\n:save saved.ale\n");
    assert_snapshot!(said(
        &folder,
        &["aleph repl < module", "aleph repl < operands", "aleph repl < saving"]
    ));
}

#[test]
fn the_debugger() {
    let main = "'pragmat' require = \"a/lib\", require = \"b/lib\".
'charfile' f = \"f\". 'variable' v = 0. 'table' t[] = (1).
'action' down + >n - m: n = 0, incr + v; subtr + n + 1 + m, down + m.
'root' down + 12.
$ the end";
    let (a, b) = (module("a", "", "+"), module("b", "", "+"));
    let folder = Folder::with(&[("main.ale", main), ("a/lib.ale", &a), ("b/lib.ale", &b)]);
    let lines = [
        "echo 'break lib.ale:1\nbreak main.ale:5' | aleph debug main.ale",
        "echo 'break main.ale:4\nrun\ncontinue 2\nprint\nprint v[1]\nprint t[f]\nprint STDIN' \
         | aleph debug main.ale 2>&1",
        "(echo 'break down\nrun'; yes continue | head -12; echo 'delete\nnext 2') \
         | aleph debug main.ale | tail -4",
    ];
    assert_snapshot!(said(&folder, &lines));
}

#[test]
fn prompts_on_a_terminal() {
    let folder = Folder::with(&[("main.ale", "'root' putc + /a/.")]);
    let mut repl = Terminal::run(&folder, "aleph repl");
    repl.expect("aleph> ");
    repl.press("quit\r");
    repl.expect("Commands start with a colon: :help tells more, and :quit leaves.");
    repl.expect("aleph> ");
    repl.press("putc + /a/\r");
    repl.expect("...> ");
    repl.press(":quit\r");
    repl.expect("The entry is not finished: end it with a point, or drop it with Ctrl-C.");
    repl.expect("...> ");
    let mut debugger = Terminal::run(&folder, "aleph debug main.ale");
    debugger.expect("`break RULE` and `run` get going, or `step`; `help` tells more.");
    debugger.expect("(debug) ");
    for mut terminal in [repl, debugger] {
        terminal.press(b"\xff\r");
        terminal.expect("the terminal sent bytes that are not UTF-8");
    }
}

#[test]
fn correct_programs_that_resemble_mistakes_draw_no_warning() {
    let text = "'stack' [1] s[].
'action' more: (* 1 -> s *) s.
'action' meet + >i + >j:
    (part: i > j; (up: s[i] < 0, incr + i, :up; +), (i <= j, putc + /a/, incr + i; +), :part).
'action' show + >x:
    x > 0; $ it is not positive
        putc + /b/.
'root' - p:
    more, >>s -> p, more, (new: p = >>s; next + s + p, print int + s[p], :new),
    meet + <<s + >>s,
    (down: <<s = >>s; unstack + s, :down), show + s.";
    let folder = Folder::with(&[("main.ale", text)]);
    assert_eq!(folder.aleph(&["check", "-W", "main.ale"]).quiet_output(), "");
}
