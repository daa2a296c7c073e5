//! The embedding interface.

use std::io::Read;
use std::time::Duration;

use aleph::{Compiler, Dialect, FaultKind, Program};
use insta::assert_snapshot;

use crate::support::{ECHO, Folder, HELLO, Ran, resident_kib};

const SUM: &str = "'variable' sum = 0. 'stack' [1] seen[].
'action' add up - n: get int + STDIN + n, add + sum + n + sum, (* n -> seen *) seen, :add up; +.
'root' - n: add up, list length + seen + n, printf + \"%d of %d\" + sum + n.";

fn compiled(text: &str) -> Program {
    Compiler::new().compile("main.ale", text).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn every_run_starts_afresh() {
    let program = compiled(SUM);
    assert_eq!(program.run().input("1 2 3").finish().output(), b"6 of 3");
    assert_eq!(program.run().input_from(&b"10"[..]).finish().output(), b"10 of 1");
    assert_eq!(program.run().finish().output(), b"0 of 0");
}

#[test]
fn arguments_and_both_streams_belong_to_the_run() {
    assert_eq!(compiled(ECHO).run().args(["a", "b c"]).finish().output(), b"[a][b c]");
    let program = compiled(
        "'pragmat' count = on. 'action' wave: printf + \"hi\". 'pragmat' count = off. 'root' wave.",
    );
    let outcome = program.run().finish();
    assert!(outcome.errors().ends_with(b" 1  wave at main.ale:1:32\n"), "{outcome:?}");

    let (mut reader, writer) = std::io::pipe().unwrap();
    let streamed = program.run().output_to(writer.try_clone().unwrap()).errors_to(writer).finish();
    let mut both = Vec::new();
    reader.read_to_end(&mut both).unwrap();
    assert_eq!(both, [b"hi", outcome.errors()].concat());
    assert!(streamed.output().is_empty() && streamed.errors().is_empty());
}

#[test]
fn every_kind_of_end_returns_to_the_caller() {
    for (text, status, kind) in [
        ("'root' 1 = 2.", 0, None),
        ("'root' 'exit' 70.", 70, None),
        ("'table' t[] = (1). 'root' print string + t + >>t.", 66, Some(FaultKind::NotAString)),
        (
            "'variable' v = 1. 'root' incr + v, (= v = [1], printf + \"\").",
            67,
            Some(FaultKind::NoClass),
        ),
        ("'stack' [1] s[]. 'root' (more: (* 1 -> s *) s, :more).", 69, Some(FaultKind::OutOfRoom)),
        ("'action' dive: dive, printf + \"\". 'root' dive.", 69, Some(FaultKind::Recursion)),
        ("'stack' [1] s[]. 'root' unstack + s.", 70, Some(FaultKind::OutOfBounds)),
        ("'root' - x: div + 1 + 0 + x, 'exit' x.", 71, Some(FaultKind::Arithmetic)),
    ] {
        let outcome = compiled(text).run().max_memory(1 << 20).max_stack(1 << 20).finish();
        assert_eq!(
            (outcome.status(), outcome.fault().map(|fault| fault.kind())),
            (status, kind),
            "{text}"
        );
    }
    let outcome =
        compiled("'root' (spin: 0 = 0, :spin).").run().timeout(Duration::from_millis(20)).finish();
    assert_eq!(outcome.fault().unwrap().kind(), FaultKind::TimeLimit);
    assert_eq!(compiled(HELLO).run().timeout(Duration::MAX).finish().output(), b"hello\n");
}

#[test]
fn collected_output_is_held_to_the_memory_limit() {
    let text = "'root' - n: 0 -> n, (more: n < 9000, printf + \"0123456789\", incr + n, :more; +).";
    let outcome = compiled(text).run().max_memory(1 << 16).finish();
    assert_eq!(
        (outcome.output().len(), outcome.fault().unwrap().kind()),
        (1 << 16, FaultKind::File)
    );
}

#[test]
fn a_writer_whose_reader_has_gone_is_a_fault() {
    let (_, writer) = std::io::pipe().unwrap();
    let outcome =
        compiled("'root' (more: printf + \"y\", :more).").run().output_to(writer).finish();
    assert_eq!(outcome.status(), 141);
    assert_snapshot!(outcome.fault().unwrap(), @"error: the reader of the output went away");
}

#[test]
fn a_fault_is_data_and_reads_as_on_the_command_line() {
    let text = "'function' dive + >n + r>: n = 0, div + 1 + n + r;\n decr + n, dive + n + r, incr + r.\n'root' - r: dive + 3 + r, 'exit' r.";
    let outcome = compiled(text).run().finish();
    let fault = outcome.fault().unwrap();
    let rules = fault.pending_rules().iter();
    let rules: Vec<_> =
        rules.map(|rule| (rule.location.clone().unwrap().line, rule.times)).collect();
    assert_eq!(rules, [(1, 1), (2, 3), (3, 1)]);
    assert_eq!(format!("{fault}\n"), crate::support::run(text).stderr);
}

#[test]
fn diagnostics_are_data() {
    let text = "'variable' twice = 1.\n'variable' twice = 2.\n'root' 0 = 0.";
    let error = Compiler::new().compile("main.ale", text).unwrap_err();
    let [only] = error.diagnostics() else { panic!("{error}") };
    let lines = (only.location().unwrap().line, only.related().next().unwrap().0.line);
    assert_eq!((only.is_error(), lines), (true, (2, 1)));
    assert_eq!(format!("{error}\n"), crate::support::run(text).stderr);

    let program = compiled("'predicate' waste: printf + \"\".\n'root' waste.");
    assert!(!program.warnings()[0].is_error());
    let missing = Compiler::new().compile_file("/no/such.ale").unwrap_err();
    assert_snapshot!(missing, @"error: cannot read /no/such.ale: No such file or directory");
}

#[test]
fn settings_reach_the_compiler() {
    let folder =
        Folder::with(&[("main.ale", "'pragmat' include = \"hello\"."), ("lib/hello.ale", HELLO)]);
    assert!(Compiler::new().compile_file(folder.path("main.ale")).is_err());
    let compiler = Compiler::new().search(folder.path("lib")).optimize(false);
    assert_eq!(
        compiler.compile_file(folder.path("main.ale")).unwrap().run().finish().output(),
        b"hello\n"
    );
    assert!(compiler.dialect(Dialect::Original).compile("hello.ale", HELLO).is_err());

    let beyond = "'table' t[] = (1). 'root' - p: add + >>t + 1 + p, printf + \"%d\" + t[p].";
    let status = |unchecked| {
        Compiler::new().unchecked(unchecked).compile("", beyond).unwrap().run().finish().status()
    };
    assert_eq!([false, true].map(status), [70, 0]);
}

#[test]
fn runs_on_several_threads_do_not_meet() {
    let program = compiled(SUM);
    std::thread::scope(|scope| {
        for n in 1..=6 {
            let program = &program;
            let thread = std::thread::Builder::new().stack_size(64 << 10);
            let work = move || {
                for program in [program, &compiled(SUM), program] {
                    let outcome = program.run().input(format!("{n} ").repeat(30_000)).finish();
                    assert_eq!(outcome.output(), format!("{} of 30000", n * 30_000).as_bytes());
                }
            };
            thread.spawn_scoped(scope, work).unwrap();
        }
    });
}

/// Other tests would disturb the measurement, so it takes place in a process of its own.
#[test]
fn dropping_frees_code_memory_and_files() {
    let folder = Folder::with(&[]);
    let mut command = folder.command(std::env::current_exe().unwrap());
    let ran =
        Ran::of(command.args(["--ignored", "--exact", "library::compile_and_run_cycles"]), b"");
    assert!(ran.stdout.contains(" 1 passed"), "{ran}");
}

#[test]
#[ignore = "dropping_frees_code_memory_and_files runs it"]
fn compile_and_run_cycles() {
    let text = "'charfile' log = >\"/dev/null\". 'stack' [1] s[].
        'root' (* 1 -> s *) s, put char + log + s, unstack + s, unstack + s.";
    let usage_after = |cycles| {
        (0..cycles).for_each(|_| assert_eq!(compiled(text).run().finish().status(), 70));
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap().lines().count();
        (
            resident_kib(std::process::id()),
            maps,
            std::fs::read_dir("/proc/self/fd").unwrap().count(),
        )
    };
    let (before, after) =
        (usage_after(100), usage_after(if cfg!(debug_assertions) { 1000 } else { 10_000 }));
    println!("KiB, mappings and descriptors: {before:?}, then {after:?}");
    assert!(after.0 < before.0 + 500 && after.1 < before.1 + 10 && after.2 == before.2);
}
