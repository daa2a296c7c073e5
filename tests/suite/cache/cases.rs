//! Every case without the cache, cold and warm.

use std::path::{Path, PathBuf};

use super::{HIT, Project, Run};
use crate::support::{Folder, Ran, in_project};

fn programs_in(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|item| item.unwrap().path());
    let (folders, files): (Vec<_>, Vec<_>) = paths.partition(|path| path.is_dir());
    let programs = files.into_iter().filter(|path| path.extension() == Some("ale".as_ref()));
    programs.chain(folders.iter().flat_map(|folder| programs_in(folder))).collect()
}

fn run_all(options: &[&str], variables: &[(&str, &str)]) {
    let (project, mut hits) = (Project(Folder::with(&[])), 0);
    let programs = programs_in(&in_project("tests/cases"));
    for program in &programs {
        let input = std::fs::read(program.with_extension("in")).unwrap_or_default();
        let run = |cache: &Path| {
            let (mut command, empty) = (project.command("aleph"), Folder::with(&[]));
            command
                .current_dir(empty.path(""))
                .env("ALEPH_CACHE", cache)
                .envs(variables.iter().copied());
            command.args(["--timings", "--max-stack", "1M"]).args(options).arg(program);
            let mut run = Run::of(Ran::of(&mut command, &input));
            let is_stack_full = run.ran.stderr.contains("--max-stack");
            if is_stack_full {
                // The depth at which the stack is full depends on which code was optimised in time.
                run.ran.stderr.truncate(run.ran.stderr.find('\n').unwrap());
            }
            (run, is_stack_full)
        };
        let cache = project.0.path("cache");
        let (without, is_stack_full) = run("off".as_ref());
        if without.ran.status != 2 {
            let [cold, warm] = [run(&cache).0, run(&cache).0];
            assert_eq!(warm.cache, HIT, "{program:?}");
            for (ran, which) in [(&cold.ran, "cold"), (&warm.ran, "warm")] {
                match [ran, &without.ran].map(|ran| ran.status == 0) {
                    // With the smaller frames of optimised rules, a deep recursion may just fit.
                    [true, false] if is_stack_full => {
                        assert!(ran.bytes.starts_with(&without.ran.bytes), "{program:?}, {which}")
                    }
                    _ => assert_eq!(*ran, without.ran, "{program:?}, {which}"),
                }
            }
            hits += 1;
        }
    }
    assert!(hits > programs.len() / 3, "only {hits} programs ran");
}

#[test]
fn output_status_warnings_and_faults_are_the_same() {
    run_all(&["-W"], &[]);
}

#[test]
fn they_are_the_same_where_stored_code_is_optimised() {
    run_all(&[], &[("ALEPH_HOT_AFTER", "2")]);
}
