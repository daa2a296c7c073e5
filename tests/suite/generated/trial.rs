//! Runs a program in several modes, and holds each run against the evaluator.

use std::ffi::OsStr;

use fastrand::Rng;

use super::evaluate::{End, Evaluation, OUT_OF_BOUNDS};
use super::model::{Program, Word};
use super::print::{self, Source};
use crate::support::{Folder, Ran};

/// A wrongly compiled loop may never end, and `--timeout` would change the code under test.
const SECONDS_OF_CPU: u32 = 20;

#[derive(Clone)]
pub struct Mode {
    hot_after: u32,
    options: Vec<&'static str>,
}

impl std::fmt::Display for Mode {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "ALEPH_HOT_AFTER={} aleph {}", self.hot_after, self.options.join(" "))
    }
}

impl Mode {
    pub fn plain() -> Self {
        Self { hot_after: 0, options: vec!["--no-optimize"] }
    }

    /// Optimised at once, switched over early, and switched over with a real profile.
    pub fn optimised(random: &mut Rng) -> [Self; 3] {
        [0, random.u32(1..=5), random.u32(6..60)].map(|hot_after| {
            let options = match random.u32(..8) {
                0 => vec!["--timeout", "600"],
                1 => vec!["--unchecked"],
                _ => Vec::new(),
            };
            Self { hot_after, options }
        })
    }
}

pub struct Trial<'a> {
    executable: &'a OsStr,
    folder: Folder,
    pub source: Source,
}

impl<'a> Trial<'a> {
    pub fn new(executable: &'a OsStr, program: &Program) -> Self {
        let source = print::source(program);
        let folder = Folder::with(&[("main.ale", &source.text), ("main.in", &program.input)]);
        Self { executable, folder, source }
    }

    /// Through a shell, which turns a signal into a status.
    fn run(&self, hot_after: u32, options: &[&str], input: &str) -> Ran {
        let line = format!("ulimit -t {SECONDS_OF_CPU} -c 0; \"$@\" main.ale <{input}; exit $?");
        let mut command = self.folder.command("bash");
        command.args(["-c", &line, "bash"]).arg(self.executable).args(options);
        Ran::of(command.env("ALEPH_HOT_AFTER", hot_after.to_string()), b"")
    }

    /// The error is what a program that was refused gets to hear.
    pub fn addresses(&self) -> Result<Vec<(Word, Word)>, String> {
        let ran = self.run(0, &["--no-optimize"], "/dev/null");
        let words: Vec<Word> = ran.stdout.split_whitespace().flat_map(str::parse).collect();
        let pairs = words.chunks_exact(2).map(|pair| (pair[0], pair[1]));
        if ran.status == 0 { Ok(pairs.collect()) } else { Err(ran.to_string()) }
    }

    /// The first mode that differs from the evaluator, or in its message from the modes before it.
    pub fn disagreement(&self, expected: &Evaluation, modes: &[Mode]) -> Option<(Mode, String)> {
        let (status, pending) = match &expected.end {
            End::Status(status) => (*status, &[][..]),
            End::Fault { status, pending, .. } => (*status, &pending[..]),
            End::Unsuitable(_) => return None,
        };
        let place = |(rule, member): &(_, _)| (print::rule_tag(*rule), self.source.lines[member]);
        let pending: Vec<_> = pending.iter().map(place).collect();
        let mut message = pending.is_empty().then(String::new);
        modes.iter().find_map(|mode| {
            let mut options = mode.options.clone();
            options.retain(|&option| option != "--unchecked" || status != OUT_OF_BOUNDS);
            let ran = self.run(mode.hot_after, &options, "main.in");
            let message = message.get_or_insert_with(|| ran.stderr.clone());
            let complaint = if ran.status != status.into() {
                format!("the status should be {status}")
            } else if ran.stdout != expected.output {
                format!("the output should be\n{}", expected.output)
            } else if !lists_pending_rules(&ran.stderr, &pending) {
                format!("the pending rules should be {pending:?}")
            } else if ran.stderr != *message {
                format!("standard error should be\n{message}")
            } else {
                return None;
            };
            Some((
                Mode { options, ..mode.clone() },
                format!("{complaint}\n--- but the run gave\n{ran}"),
            ))
        })
    }
}

/// Whether a message names these rules and lines, and points at the first of them.
fn lists_pending_rules(message: &str, pending: &[(String, usize)]) -> bool {
    let Some((_, line)) = pending.first() else { return true };
    let listed = message.split_once("pending rules").map(|(_, list)| unfolded(list));
    message.contains(&format!("--> main.ale:{line}:"))
        && listed.map_or(pending.len() == 1, |listed| listed == pending)
}

fn unfolded(list: &str) -> Vec<(String, usize)> {
    let mut frames = Vec::new();
    for line in list.lines().skip(1) {
        let is_digit = |c: char| c.is_ascii_digit();
        let numbers = |text: &str| -> Vec<usize> {
            text.split(|c| !is_digit(c)).flat_map(str::parse).collect()
        };
        if let Some((rule, place)) = line.trim().split_once(" at main.ale:") {
            let numbers = numbers(place);
            let times = numbers.get(2).copied().unwrap_or(1);
            frames.extend(std::iter::repeat_n((rule.to_owned(), numbers[0]), times));
        } else if let [length, again] = numbers(line)[..] {
            let cycle = frames[frames.len() - length..].to_vec();
            frames.extend(cycle.iter().cycle().take(length * again).cloned());
        }
    }
    frames
}
