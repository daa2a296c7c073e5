//! `--watch`, and the progress of a long run.

use crate::support::{Folder, HELLO};
use crate::terminal::Terminal;

/// A runner that watches, until this is dropped.
struct Watching(Terminal);

impl Watching {
    /// The names and verdicts of the next round, and the cases that it says still fail.
    #[track_caller]
    fn round(&mut self) -> Vec<String> {
        let said = self.0.expect("waiting for changes");
        let lines = said.lines().filter_map(|line| match line.split_once(" - ") {
            Some((verdict, name)) if verdict.starts_with("ok") => Some(format!("+{name}")),
            Some((verdict, name)) if verdict.starts_with("not ok") => Some(format!("-{name}")),
            _ => line.strip_prefix("# still failing: ").map(|name| format!("still {name}")),
        });
        lines.collect()
    }
}

#[test]
fn a_saved_file_runs_the_cases_that_it_can_affect() {
    let module = |n| format!("'pragmat' module = m. 'constant' n = {n}.");
    let rules = "'pragmat' require = (\"test\", \"m\"). 'action' test n: expect equal + n + 1.";
    let folder = Folder::with(&[
        ("c/a.ale", HELLO),
        ("c/a.out", "hello\n"),
        ("c/t.ale", rules),
        ("lib/m.ale", &module(1)),
    ]);
    let line = "bash -c 'exec aleph test --watch --tap -I lib c 2> errors'";
    let mut watching = Watching(Terminal::run(&folder, line));
    let save = |path: &str, text: &str| {
        folder.write("draft", text);
        std::fs::rename(folder.path("draft"), folder.path(path)).unwrap();
    };
    assert_eq!(watching.round(), ["+c/a.ale", "+c/t.ale::test n"]);

    save("lib/m.ale", &module(2));
    assert_eq!(watching.round(), ["-c/t.ale::test n"]);
    save("c/a.more.out", "hello\n");
    assert_eq!(watching.round(), ["+c/a.ale (more)", "still c/t.ale"]);
    // This module is found before the other.
    save("c/m.ale", &module(1));
    assert_eq!(watching.round(), ["+c/t.ale::test n"]);

    save("c/a.ale", HELLO);
    save("c/a.out", "hullo\n");
    assert_eq!(watching.round(), ["-c/a.ale"]);
    std::fs::create_dir(folder.path("c/new")).unwrap();
    save("c/new/b.ale", "$ test: status 0\n'root' 0 = 0.");
    assert_eq!(watching.round(), ["+c/new/b.ale", "still c/a.ale"]);
    assert_eq!(folder.read("errors"), "");
}

#[test]
#[cfg(target_os = "linux")]
fn cases_still_run_when_the_runner_s_executable_has_been_removed() {
    let folder = Folder::with(&[("c/a.ale", HELLO), ("c/a.out", "hello\n")]);
    let line =
        "bash -c 'cp \"$(command -v aleph)\" copy && exec ./copy test --watch --tap c 2> errors'";
    let mut watching = Watching(Terminal::run(&folder, line));
    assert_eq!(watching.round(), ["+c/a.ale"]);
    std::fs::remove_file(folder.path("copy")).unwrap();
    folder.write("draft", format!("$ edited\n{HELLO}"));
    std::fs::rename(folder.path("draft"), folder.path("c/a.ale")).unwrap();
    assert_eq!(watching.round(), ["+c/a.ale"]);
}

#[test]
fn a_terminal_shows_which_case_is_slow() {
    let rules = "'pragmat' require = \"test\". 'action' test quick: expect equal + 1 + 1.
        'exit' test slow: (spin: msleep + 50, :spin).";
    let folder = Folder::with(&[("t.ale", rules)]);
    let mut terminal = Terminal::run(&folder, "aleph test t.ale");
    let shown = terminal.expect(" s in t.ale::test slow");
    assert!(shown.contains("\r1 of 2 cases, 0 failed; "), "{shown:?}");
}
