//! `aleph build`, and the executables that it makes.

use crate::support::{ECHO, Folder, HELLO, in_project, module};

const FAULTY: &str = "'table' primes[] = (2 : first).
'action' show + >p: printf + \"%d%n\" + primes[p].
'root' - p: show + first, add + first + 1 + p, show + p.
";

#[test]
fn a_guest_language_runs_without_sources_aleph_or_environment() {
    let (folder, guest) = (Folder::with(&[]), in_project("scripts/formula-algol"));
    let line = format!(
        "cp -r {guest:?} source && aleph build -o algol source/main.ale &&
         mv source/examples/taylor.* . && rm -r source && env -i ./algol taylor.fa"
    );
    assert_eq!(folder.shell(&line).quiet_output(), folder.read("taylor.out"));
}

#[test]
fn all_arguments_go_to_the_program() {
    let folder = Folder::with(&[("main.ale", ECHO)]);
    let line = "aleph build main.ale -o echo && ./echo --help -- test '' && ./echo build && ./echo";
    assert_eq!(folder.shell(line).quiet_output(), "[--help][--][test][][build]");
}

#[test]
fn a_fault_shows_its_source_lines_also_in_a_small_address_space() {
    let folder = Folder::with(&[("main.ale", FAULTY)]);
    let expected = folder.aleph(&["main.ale"]);
    assert!(expected.status == 70 && expected.stderr.contains("primes[p]."), "{expected}");
    assert_eq!(folder.shell("aleph build -o built main.ale; rm main.ale; ./built"), expected);
    assert_eq!(folder.shell("ulimit -v 2000000; ./built"), expected);
}

#[test]
fn options_are_built_in() {
    let spins = "'pragmat' ifdef = spin. 'root' (again: 0 = 0, :again). 'pragmat' else = spin.
        'root' 0 = 1. 'pragmat' endif = spin.";
    let folder = Folder::with(&[("main.ale", spins)]);
    let built = |options| folder.shell(&format!("aleph build {options} -o b main.ale 2>&- && ./b"));
    assert_eq!(built("-D spin --timeout 0.2").status, 124);
    assert_eq!(built("-D spin --timeout 1e-12").status, 124);
    assert_eq!(built("--timings").quiet_output(), "");
    assert!(built("-W").stderr.contains("0 = 1"));
}

#[test]
fn programs_of_1974_and_ice_units_can_be_built() {
    let folder = Folder::with(&[]);
    let [main, counter, old] =
        ["main.ice", "counter.ice", "lists.alice"].map(|name| in_project("tests/alice").join(name));
    for words in [format!("--link {counter:?} {main:?}"), format!("{old:?}")] {
        let expected = folder.shell(&format!("aleph {words}")).quiet_output();
        assert_eq!(
            folder.shell(&format!("aleph build -o b {words} && ./b")).quiet_output(),
            expected
        );
    }
}

#[test]
fn a_guessed_dialect_that_could_cost_a_file_later_is_refused() {
    let doubtful = "'charfile' in = \"data\">.
        'action' echo + \"\"f - c: get char + f + c, put char + f + c; +.
        'root' echo + in.";
    let folder = Folder::with(&[("main.ale", doubtful)]);
    let refused = folder.aleph(&["build", "-o", "built", "main.ale"]);
    assert!(refused.status == 2 && refused.stderr.contains("neither dialect"), "{refused}");
    folder.aleph(&["build", "--dialect", "1974", "-o", "built", "main.ale"]).quiet_output();
}

#[test]
fn a_rejected_program_leaves_the_file_as_it_was() {
    let folder = Folder::with(&[("main.ale", "'root' missing."), ("built", "old")]);
    assert_eq!(folder.aleph(&["build", "-o", "built", "main.ale"]).status, 2);
    assert_eq!(folder.aleph(&["build", "-o", "new", "main.ale"]).status, 2);
    assert_eq!(folder.shell("ls -A; cat built").stdout, "built\nmain.ale\nold");
}

#[test]
fn what_must_not_or_cannot_be_written_is_refused() {
    let module = module("part", "", "+");
    let main = "'pragmat' require = \"part\". 'root' print char + /a/.";
    let folder = Folder::with(&[("main", main), ("part", &module), ("other.ale", HELLO)]);
    folder.shell("ln -s main soft; ln part hard; ln -s other.ale link; ln -s new.ale dangling; echo '#!/usr/bin/env aleph' > tool; echo 'int f;' | cc -shared -xc -o f.so -");
    let all = [
        "-o main main",
        "-o ./part main",
        "-o soft main",
        "-o hard main",
        "-o main - < main",
        "-o other.ale main",
        "-o link main",
        "-o dangling main",
        "-o tool main",
        "-o new.ice main",
        "-o - main",
        "-o . main",
        "-o /dev/null main",
        "-o missing/built main",
        "--link f.so -o built main",
        "main",
    ];
    let said =
        all.map(|words| format!("$ {words}\n{}", folder.shell(&format!("aleph build {words}"))));
    insta::assert_snapshot!(said.join("\n"));
    assert_eq!((folder.read("main"), folder.read("part")), (main.into(), module));
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::with(&[("main.ale", HELLO), ("built", "old")]);
    let ran = folder.shell("ulimit -f 100; aleph build -o built main.ale");
    assert_eq!((ran.status, &*ran.stderr), (1, "error: cannot write built: File too large\n"));
    assert_eq!(folder.shell("ls -A; cat built").stdout, "built\nmain.ale\nold");
}

#[test]
fn a_damaged_executable_says_so() {
    let folder = Folder::with(&[("main.ale", HELLO)]);
    let ran =
        folder.shell("aleph build -o built main.ale && truncate -s -1 built && ./built main.ale");
    let message = "error: cannot read the program in this executable: \
                   it has been cut short, stripped or altered\n";
    assert_eq!((ran.status, &*ran.stdout, &*ran.stderr), (1, "", message));
}

#[test]
fn a_new_command_yields_only_to_a_valid_program_of_its_name() {
    for command in ["build", "debug", "fmt", "lsp"] {
        let folder = Folder::with(&[(command, ECHO)]);
        assert_eq!(folder.aleph(&[command, "--help"]).quiet_output(), "[--help]");
    }
    for (name, text) in [("build", "#!/bin/sh\nmake\n"), ("build/main.ale", HELLO)] {
        let help = Folder::with(&[(name, text)]).aleph(&["build", "--help"]).quiet_output();
        assert!(help.contains("aleph build [OPTION...]"), "{help}");
    }
}
