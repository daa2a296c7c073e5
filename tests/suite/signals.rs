//! Signals from outside, and an exhausted heap: the files are completed before the process ends.

use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use nix::sys::signal::Signal::{self, SIGHUP, SIGINT, SIGTERM};
use nix::sys::signal::kill;
use nix::unistd::Pid;

use crate::streams::{let_it_wait, wait_until};
use crate::support::Folder;

const SPIN: &str = "(spin: is + n, bool or + n + 1 + n, :spin; +)";

/// Leaves output in three buffers, creates the file `ready`, and goes on with `rest`.
fn program(rest: &str) -> String {
    format!(
        r#"'charfile' log = > "log", ready = > "ready". 'datafile' data = > "data". 'variable' n = 1.
        'root' printf + "begun", fprintf + log + "kept", put data + data + 7 + numerical,
            put char + ready + /!/, close file + ready, {rest}."#
    )
}

/// Runs a command of `bash` that ends by starting aleph, until the program has created `ready`.
fn start(folder: &Folder, line: &str, output: impl Into<Stdio>) -> Child {
    let mut command = folder.command("env");
    // The tests themselves may have been started with these ignored.
    command.args(["--default-signal=INT,TERM,HUP", "bash", "-c", line]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(output).stderr(Stdio::piped()).spawn().unwrap();
    wait_until(&mut child, |_| folder.path("ready").metadata().is_ok_and(|file| file.len() > 0));
    child
}

fn send(child: &Child, signal: Signal) {
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
}

#[track_caller]
fn assert_ends_by(child: &mut Child, signal: Signal) {
    wait_until(child, |child| child.try_wait().unwrap().is_some());
    assert_eq!(child.wait().unwrap().signal(), Some(signal as i32));
}

#[track_caller]
fn assert_files_are_complete(folder: &Folder) {
    let read = r#"'datafile' f = "data" >. - n - type: get data + f + n + type, printf + "%d" + n"#;
    assert_eq!(folder.aleph(&["-e", read]).quiet_output(), "7");
    assert_eq!(folder.read("log"), "kept");
}

#[test]
fn a_signal_completes_the_files_whatever_the_program_does() {
    for (signal, rest) in [
        (SIGINT, SPIN),
        (SIGTERM, SPIN),
        (SIGHUP, "(again: string hash + \"text\" + n, :again)"),
        (SIGINT, "(getc + n; +)"),
        (SIGTERM, "msleep + 90000"),
        (SIGHUP, "(open file + ready + /w/ + \"pipe\"; +)"),
    ] {
        let folder = Folder::with(&[("main.ale", &program(rest))]);
        let mut child = start(&folder, "mkfifo pipe; exec aleph main.ale", Stdio::piped());
        // `timeout` too sends its signal twice.
        (0..2).for_each(|_| send(&child, signal));
        assert_ends_by(&mut child, signal);
        assert_eq!(io::read_to_string(child.stdout.unwrap()).unwrap(), "begun", "{rest}");
        assert_eq!(io::read_to_string(child.stderr.unwrap()).unwrap(), "", "{rest}");
        assert_files_are_complete(&folder);
    }
}

#[test]
fn a_signal_tears_nothing_that_is_being_written() {
    let count = r#"(more: fprintf + log + "%d €%n" + n, put char + log + /é/, incr + n, :more)"#;
    for round in 1..=6 {
        let folder = Folder::with(&[("main.ale", &program(count))]);
        let mut child = start(&folder, "exec aleph main.ale", Stdio::null());
        wait_until(&mut child, |_| folder.path("log").metadata().unwrap().len() > round * 50_000);
        send(&child, SIGTERM);
        assert_ends_by(&mut child, SIGTERM);
        let log = folder.read("log");
        let lines: String = (1..=log.lines().count()).map(|n| format!("{n} €\né")).collect();
        assert!(format!("kept{lines}").starts_with(&log));
    }
}

#[test]
fn a_reader_that_is_behind_still_gets_all_and_one_that_is_stuck_keeps_nothing_waiting() {
    let flood = program(r#"(more: printf + "%d " + n, incr + n, :more)"#);
    for reads in [true, false] {
        let folder = Folder::with(&[("main.ale", &flood)]);
        let (mut reader, writer) = io::pipe().unwrap();
        let mut child = start(&folder, "exec aleph main.ale", writer);
        let_it_wait(&mut child);
        send(&child, SIGTERM);
        if reads {
            let mut text = String::new();
            reader.read_to_string(&mut text).unwrap();
            let numbers: String = (1..=text.len()).map(|n| format!("{n} ")).collect();
            assert!(format!("begun{numbers}").starts_with(&text));
        }
        assert_ends_by(&mut child, SIGTERM);
        let said = io::read_to_string(child.stderr.unwrap()).unwrap();
        let loss = "output was lost, as its reader did not take it in time";
        assert!(reads || said.contains(loss), "{said}");
        assert_files_are_complete(&folder);
    }
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let folder = Folder::with(&[("main.ale", &program(SPIN))]);
    let mut child = start(&folder, "trap '' HUP; exec aleph main.ale", Stdio::null());
    send(&child, SIGHUP);
    send(&child, SIGTERM);
    assert_ends_by(&mut child, SIGTERM);
}

#[test]
fn output_that_is_lost_at_a_signal_is_reported() {
    let folder = Folder::with(&[("main.ale", &program(SPIN))]);
    let mut child = start(&folder, "exec aleph main.ale > /dev/full", Stdio::null());
    send(&child, SIGINT);
    assert_ends_by(&mut child, SIGINT);
    let said = io::read_to_string(child.stderr.unwrap()).unwrap();
    assert!(said.contains("standard output was lost: No space left"), "{said}");
}

#[test]
fn the_library_installs_no_handler() {
    let program = aleph::Compiler::new().compile("main.ale", crate::support::HELLO).unwrap();
    assert_eq!(program.run().finish().output(), b"hello\n");
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:\t")).unwrap();
    let caught = u64::from_str_radix(caught, 16).unwrap();
    assert!([SIGINT, SIGTERM, SIGHUP].iter().all(|&signal| caught >> (signal as i32 - 1) & 1 == 0));
}

#[test]
fn the_files_are_completed_when_the_heap_runs_out_in_the_compiler() {
    // The C function takes all address space that is left, and the rule is too large to compile without.
    let hog = "#include <stdlib.h>\nvoid hog(void) { for (long n = 1 << 30; n > 8; n /= 2) while (malloc(n)); }";
    let members = "(n > 5, put int + log + n; incr + n), ".repeat(4000);
    let text = format!(
        "'pragmat' library mode = on. 'external' 'action' hog = \"hog\". 'action' large: {members} +. {}",
        program("hog, large")
    );
    let folder = Folder::with(&[("main.ale", &text), ("hog.c", hog)]);
    folder.shell("cc -shared -fPIC -fno-builtin -o hog.so hog.c").quiet_output();
    let ran = folder.shell("ulimit -v 4194304; aleph --max-stack 4M --link hog.so main.ale");
    assert!(ran.status == 69 && ran.stderr.ends_with("error: out of memory\n"), "{ran}");
    assert_files_are_complete(&folder);
}
