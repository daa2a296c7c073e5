//! The cache: a run never differs with and without it.

mod cases;
mod folder;
mod polishing;
mod validity;

use std::path::PathBuf;
use std::process::Command;

use crate::support::{Folder, Ran, module};

const MAIN: &str = "'pragmat' require = \"word\".\n'root' printf + \"%d%n\" + answer.\n";

/// A module that exports the constant `answer`.
fn word(answer: u32) -> String {
    module("word", &format!("'constant' answer = {answer}."), "+")
}

/// A project of two files, with its cache in `cache`.
struct Project(Folder);

impl Project {
    fn new() -> Self {
        Self(Folder::with(&[("main.ale", MAIN), ("word.ale", &word(42))]))
    }

    /// Every program gets an entry, however small.
    fn command(&self, program: &str) -> Command {
        let mut command = self.0.command(program);
        command.env("ALEPH_CACHE", self.0.path("cache")).env("ALEPH_CACHE_AFTER", "0");
        command
    }

    fn shell(&self, line: &str) -> Run {
        Run::of(Ran::of(self.command("bash").args(["-c", line]), b""))
    }

    /// `aleph --timings WORDS`, as a shell reads it.
    fn aleph(&self, words: &str) -> Run {
        self.shell(&format!("aleph --timings {words}"))
    }

    /// Stores the entry of `main.ale`, and makes sure that it is used.
    fn warm() -> Self {
        let project = Self::new();
        project.aleph("main.ale").expect("42\n", NO_ENTRY);
        project.aleph("main.ale").expect("42\n", HIT);
        project
    }

    fn files_in_cache(&self) -> Vec<PathBuf> {
        let items = std::fs::read_dir(self.0.path("cache")).into_iter().flatten();
        items.map(|item| item.unwrap().path()).collect()
    }

    fn entry(&self) -> PathBuf {
        let [entry] = self.files_in_cache().try_into().unwrap();
        entry
    }
}

const HIT: &str = "hit";
const POLISHED: &str = "hit, optimised and stored";
const NO_ENTRY: &str = "miss (no entry for this script with these options), stored";

/// A run, with what `--timings` said taken out of its messages.
#[derive(Debug)]
struct Run {
    ran: Ran,
    cache: String,
}

impl Run {
    fn of(mut ran: Ran) -> Self {
        let timings = ran.stderr.split_off(ran.stderr.rfind("cache: ").unwrap_or(ran.stderr.len()));
        let cache = timings.lines().next().unwrap_or_default().trim_start_matches("cache: ");
        // Whether a warm run adds code depends on how far the background compiler had come.
        Self { cache: cache.replace("hit, stored", HIT).replace(POLISHED, HIT), ran }
    }

    #[track_caller]
    fn expect(self, output: &str, cache: &str) {
        assert_eq!((&*self.ran.quiet_output(), &*self.cache), (output, cache));
    }
}
