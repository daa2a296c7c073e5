//! Runs the root of a script with one input, and says whether it did what it should.

use std::io::ErrorKind;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use super::case::{Job, Judged, Verdict};
use super::child::Finished;
use super::difference;
use super::launch::{Launcher, Ready, SURPLUS_BYTES};
use super::protocol::{Account, Task};
use super::tally::News;
use crate::engine::status;
use crate::replace::replace_file;
use crate::report::text;
use crate::source;

pub const ROOT_FAILS: &str = "a root fails, without `$ test: fails`";
const MOST_BLESSED_BYTES: usize = 256 << 20;

/// `number` is one that no other job has at this time. Without `has_root` the script is only checked.
pub fn judge(launcher: &Launcher, job: &Job, number: usize, has_root: bool, tell: &dyn Fn(News)) {
    let began = Instant::now();
    let mut account = Account::default();
    let verdict = Ready::new(job).and_then(|case| {
        let judge = Judge { launcher, case };
        judge.check()?;
        if has_root { judge.run(number, &mut account) } else { Ok(Verdict::Passed) }
    });
    let mut judged =
        Judged::new(job.name.clone(), verdict.unwrap_or_else(|it| it), began.elapsed());
    if job.expected.as_ref().is_ok_and(|expected| !expected.root_fails) {
        judged.warning = launcher.with_short_paths(&account.root_failures.join("\n"));
    }
    if let Some((counters, hits)) = account.coverage {
        tell(News::Covered(counters, hits));
    }
    tell(News::Judged(judged));
}

struct Judge<'a> {
    launcher: &'a Launcher<'a>,
    case: Ready<'a>,
}

impl Judge<'_> {
    fn check(&self) -> Result<(), Verdict> {
        let Ready { script, expected, .. } = &self.case;
        if !expected.needs_check() {
            return Ok(());
        }
        let command = self.launcher.checker(&self.case);
        let (status, Finished { stderr, .. }) = self.execute(command, &[], MOST_BLESSED_BYTES)?;
        let reason = if status != 0 {
            format!("`aleph check` ended with status {status}")
        } else if expected.clean && !stderr.is_empty() {
            "`aleph check` should print nothing".into()
        } else if let Some(place) = first_missing(places(script, &expected.warning_lines), &stderr)
        {
            format!("no warning at {place}")
        } else {
            return Ok(());
        };
        Err(Verdict::failed_with_stderr(reason, &stderr))
    }

    fn run(&self, number: usize, account: &mut Account) -> Result<Verdict, Verdict> {
        let (settings, expected) = (self.launcher.settings, self.case.expected);
        let (input, output) = (self.read("in")?, self.read("out")?);
        let path = self.launcher.scratch.join(format!("account-{number}"));
        let command = self.launcher.worker(&self.case, Task::Root { account: path.clone().into() });
        let most = output.len() + if settings.bless { MOST_BLESSED_BYTES } else { SURPLUS_BYTES };
        let ended = self.execute(command, &input, most);
        // There is none if the worker had nothing to tell, was rejected or was killed.
        if let Ok(bytes) = std::fs::read(&path) {
            *account = serde_json::from_slice(&bytes).unwrap_or_default();
            let _ = std::fs::remove_file(path);
        }
        let (status, Finished { stdout, stderr, .. }) = ended?;
        let reason = match (expected.root_fails, !account.root_failures.is_empty()) {
            _ if let Some(reason) = wrong_ending(&self.case, status, &stderr) => reason,
            (true, false) => "the root should fail, but does not".into(),
            (false, true) if settings.strict => ROOT_FAILS.into(),
            _ => return Ok(self.compare(output, &stdout)),
        };
        Err(Verdict::failed_with_stderr(reason, &stderr))
    }

    fn compare(&self, expected: Vec<u8>, actual: &[u8]) -> Verdict {
        if expected == actual {
            return Verdict::Passed;
        }
        let decoded = source::decode_text(expected.clone());
        let differs_in_encoding = decoded.text.as_bytes() == actual && !decoded.lossy;
        if differs_in_encoding && self.case.expected.resaved {
            // Whatever saved the source in that way did the same to its neighbour.
            Verdict::Passed
        } else if self.launcher.settings.bless {
            match replace_file(&self.case.file("out"), actual) {
                Ok(()) => Verdict::Blessed,
                Err(error) => Verdict::trouble("write the .out file", &error),
            }
        } else {
            let reason = match differs_in_encoding {
                true => "the .out file has a byte order mark, another encoding or other line ends",
                false => "the output differs (-expected +actual)",
            };
            Verdict::failed(reason, difference::unified(&expected, actual))
        }
    }

    /// Gives the status too, if the process ends by itself.
    fn execute(
        &self,
        command: Command,
        input: &[u8],
        output_bytes: usize,
    ) -> Result<(i32, Finished), Verdict> {
        let limits = self.launcher.limits(output_bytes);
        let finished =
            self.launcher.execute(command, &self.case, input, &limits, &mut |_| false)?;
        let details = || difference::headed("standard error", &finished.stderr);
        Ok((self.launcher.status(finished.end, details)?, finished))
    }

    /// A file that does not exist counts as empty.
    fn read(&self, extension: &str) -> Result<Vec<u8>, Verdict> {
        let action = || format!("read the .{extension} file");
        match std::fs::read(self.case.file(extension)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            read => read.map_err(|error| Verdict::trouble(&action(), &error)),
        }
    }
}

/// What is wrong with the status and the messages of a run, if anything.
pub fn wrong_ending(case: &Ready, status: i32, stderr: &[u8]) -> Option<String> {
    let expected = case.expected;
    let is_rejected = !expected.error_lines.is_empty();
    let wanted = if is_rejected { status::REJECTED.into() } else { expected.status.unwrap_or(0) };
    if status != wanted {
        Some(format!("status {status}, expected {wanted}"))
    } else if let Some(place) = first_missing(places(&case.script, &expected.error_lines), stderr) {
        Some(format!("no error at {place}"))
    } else if let Some(text) = first_missing(expected.stderr.iter().cloned(), stderr) {
        Some(format!("standard error lacks `{text}`"))
    } else {
        let must_be_quiet = expected.quiet && expected.stderr.is_empty() && !is_rejected;
        (must_be_quiet && !stderr.is_empty()).then(|| "standard error should be empty".into())
    }
}

/// How messages name these lines of a script.
fn places<'a>(script: &'a Path, lines: &'a [usize]) -> impl Iterator<Item = String> + 'a {
    let name = text::line(&script.file_name().unwrap_or_default().to_string_lossy());
    lines.iter().map(move |line| format!("{name}:{line}:"))
}

fn first_missing(mut texts: impl Iterator<Item = String>, stderr: &[u8]) -> Option<String> {
    let stderr = String::from_utf8_lossy(stderr);
    texts.find(|text| !stderr.contains(text))
}
