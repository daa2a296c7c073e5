//! `aleph` as one tool among others in a shell.

use std::ffi::OsStr;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::Stdio;

use insta::assert_snapshot;

use crate::support::{ALEPH, ECHO, Folder, HELLO, Ran};
use crate::terminal::Terminal;

const ASK: &str =
    "'root' - n: printf + \"number? \", get int + STDIN + n, printf + \"got %d%n\" + n.";
const YES: &str = "'root' (again: printf + \"yes%n\", :again).";

#[test]
fn a_script_with_a_shebang_is_a_command() {
    let folder = Folder::with(&[("check", &format!("#!/usr/bin/env aleph\n{ECHO}"))]);
    assert_eq!(folder.shell("chmod +x check && ./check -W --help").quiet_output(), "[-W][--help]");
}

#[test]
fn a_linked_script_finds_the_modules_beside_its_real_self() {
    let folder = Folder::with(&[
        ("my tööl/main.ale", "'pragmat' require = \"part\". 'root' 0 = 0."),
        (
            "my tööl/part.ale",
            "'pragmat' module = part, if = compile. 'root' printf + \"found\". 'pragmat' endif = compile.",
        ),
    ]);
    let line = "mkdir bin && ln -s '../my tööl/main.ale' bin/tool && aleph bin/tool";
    assert_eq!(folder.shell(line).quiet_output(), "found");
}

#[test]
fn a_script_can_be_a_pipe_while_standard_input_is_another() {
    let folder = Folder::with(&[("ask.ale", ASK)]);
    assert_eq!(folder.shell("echo 5 | aleph <(cat ask.ale)").quiet_output(), "number? got 5\n");
}

#[test]
fn no_environment_is_needed() {
    let folder = Folder::with(&[("hello.ale", HELLO)]);
    assert_eq!(
        Ran::of(folder.command(ALEPH).env_clear().arg("hello.ale"), b"").quiet_output(),
        "hello\n"
    );
}

#[test]
fn names_and_arguments_need_not_be_utf8() {
    let folder = Folder::with(&[("main.ale", "'pragmat' include = \"echo\".")]);
    let odd = |bytes| OsStr::from_bytes(bytes);
    folder.write(odd(b"l\xe9b/echo.ale"), ECHO);
    std::fs::rename(folder.path("main.ale"), folder.path(odd(b"m\xe4in.ale"))).unwrap();
    let args = [&b"-Il\xe9b"[..], b"m\xe4in.ale", b"caf\xe9", b"\xff\xfe"].map(odd);
    let ran = Ran::of(folder.command("aleph").args(args), b"");
    assert_eq!((ran.status, &*ran.bytes), (0, &b"[caf\xe9][\xff\xfe]"[..]), "{ran}");
}

#[test]
fn a_prompt_comes_through_a_pipe_before_the_read() {
    let folder = Folder::with(&[]);
    let mut command = folder.command("aleph");
    command.args(["--timeout", "60", "-e", ASK]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut prompt = [0; 8];
    child.stdout.as_mut().unwrap().read_exact(&mut prompt).unwrap();
    child.stdin.take().unwrap().write_all(b"7\n").unwrap();
    assert_eq!(
        (&prompt, &*child.wait_with_output().unwrap().stdout),
        (b"number? ", &b"got 7\n"[..])
    );
}

#[test]
fn a_prompt_shows_on_a_terminal_before_the_read() {
    let folder = Folder::with(&[("ask.ale", ASK)]);
    let mut terminal = Terminal::run(&folder, "aleph ask.ale");
    terminal.expect("number? ");
    terminal.press("7\r");
    assert_eq!(terminal.finish(), (0, "7\r\ngot 7\r\n".into()));
}

#[test]
fn head_ends_it_quietly() {
    let folder = Folder::with(&[("yes.ale", YES)]);
    let ran = folder.shell("aleph yes.ale | head -n 1; echo ${PIPESTATUS[0]}");
    assert_eq!(ran.quiet_output(), "yes\n141\n");
}

#[test]
fn a_full_disk_is_reported_by_every_command() {
    let folder = Folder::with(&[("hello.ale", HELLO), ("hello.out", "hello\n")]);
    let said = ["hello.ale", "emit listing hello.ale", "test .", "--help"].map(|args| {
        format!("$ aleph {args}\n{}\n", folder.shell(&format!("aleph {args} > /dev/full")))
    });
    assert_snapshot!(said.join("\n"));
}

#[test]
fn a_limit_on_file_size_is_no_signal() {
    let text = "'root' - n: 0 -> n, (more: n < 5000, printf + \"line%n\", incr + n, :more; +).";
    let ran = Folder::with(&[("long.ale", text)]).shell("ulimit -f 1; aleph long.ale > out");
    assert!(ran.status == 68 && ran.stderr.contains("File too large"), "{ran}");
}

#[test]
fn messages_that_cannot_be_written_change_no_status() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.shell("aleph -e nothing 2> /dev/full").status, 2);
    assert_eq!(folder.shell("aleph -e \"'exit' 3\" <&- >&- 2>&-").status, 3);
}

#[test]
fn a_small_stack_and_address_space_are_enough() {
    let nested = format!("'root' {}printf + \"deep\"{}.", "(".repeat(900), ")".repeat(900));
    let folder = Folder::with(&[("nested.ale", &nested), ("nested.out", "deep")]);
    let tight = |line| folder.shell(&format!("ulimit -s 256 -v 262144; {line}")).quiet_output();
    assert_eq!(tight("aleph nested.ale"), "deep");
    assert_eq!(tight("aleph repl < nested.ale"), "deep");
    assert_eq!(tight("aleph test nested.ale"), "1 passed, 0 failed\n");
}

#[test]
fn running_out_of_address_space_is_status_69() {
    let folder = Folder::with(&[
        ("grow.ale", "'stack' [1] s[]. 'root' (more: (* 1 -> s *) s, :more)."),
        ("dive.ale", "'action' dive: dive, printf + \"\". 'root' dive."),
        ("huge.ale", &format!("'root' {}+.", "a, ".repeat(10_000_000))),
    ]);
    let said = [
        ("grow.ale", "`s` is full"),
        ("dive.ale", "nested too deeply"),
        ("huge.ale", "error: out of memory\n"),
    ];
    for (script, cause) in said {
        let ran = folder.shell(&format!("ulimit -v 262144; aleph {script}"));
        assert!(ran.status == 69 && ran.stderr.contains(cause), "{script}: {ran}");
    }
}
