//! Starts a worker in a new, empty folder, and removes the folder afterwards.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::Command;

use super::case::{Job, Part, Verdict};
use super::child::{self, End, Finished, Limits};
use super::directives::Expected;
use super::protocol::{self, Request, Task};
use super::settings::Settings;
use super::supervisor::Supervisor;

/// A case that prints this much more than it should is stopped.
pub const SURPLUS_BYTES: usize = 16 << 20;

/// What all jobs share.
pub struct Launcher<'a> {
    pub settings: &'a Settings,
    /// The runner's own temporary folder.
    pub scratch: &'a Path,
    pub supervisor: &'a Supervisor,
}

/// A job whose script has been found and whose directives make sense.
pub struct Ready<'a> {
    pub job: &'a Job,
    /// The real path of the script. The other files of the case lie beside this one.
    pub script: PathBuf,
    pub expected: &'a Expected,
}

impl<'a> Ready<'a> {
    pub fn new(job: &'a Job) -> Result<Self, Verdict> {
        let expected = job.expected.as_ref().map_err(|why| Verdict::failed(why, String::new()))?;
        let script = job.name.script.canonicalize();
        let script = script.map_err(|error| Verdict::trouble("find the case", &error))?;
        Ok(Self { job, script, expected })
    }

    /// The `.in` or `.out` file. A script that is a link shares `NAME.out` with its target, but
    /// labelled files are those that were found beside the link.
    pub fn file(&self, extension: &str) -> PathBuf {
        let name = &self.job.name;
        let is_labelled = matches!(name.part, Part::Input(_));
        name.beside(if is_labelled { &name.script } else { &self.script }, extension)
    }
}

impl Launcher<'_> {
    pub fn worker(&self, case: &Ready, task: Task) -> Command {
        let coverage = self.settings.coverage.is_some();
        let request = Request { runner: std::process::id() as i32, coverage, task };
        let request = serde_json::to_string(&request).expect("all keys are strings");
        let mut command = self.command(&[protocol::OPTION, &request], case);
        command.args(&case.expected.args);
        if case.job.shares_script {
            command.env("ALEPH_CACHE", self.scratch.join("cache"));
        }
        command
    }

    pub fn checker(&self, case: &Ready) -> Command {
        self.command(&["check"], case)
    }

    fn command(&self, first: &[&str], case: &Ready) -> Command {
        let mut command = Command::new(&self.settings.executable);
        command.arg0(&self.settings.command_name);
        command.args(first).args(&self.settings.options).args(&case.expected.flags);
        // Cases are many and run once each, so they would only push useful entries out of the
        // user's cache.
        command.arg(&case.script).env("ALEPH_CACHE", "off");
        command.envs(self.settings.search_path.iter().map(|path| ("ALEPH_PATH", path)));
        command
    }

    pub fn limits(&self, output_bytes: usize) -> Limits {
        Limits { time: self.settings.time_limit, output_bytes, asks_first: false }
    }

    /// See [`child::run`] for `consume`.
    pub fn execute(
        &self,
        mut command: Command,
        case: &Ready,
        input: &[u8],
        limits: &Limits,
        consume: &mut dyn FnMut(&mut Vec<u8>) -> bool,
    ) -> Result<Finished, Verdict> {
        let folder = tempfile::tempdir_in(self.scratch);
        let mut folder =
            folder.map_err(|error| Verdict::trouble("make a working folder", &error))?;
        for file in &case.job.attachments {
            let name = case.job.name.script.with_extension(file.extension().unwrap_or_default());
            std::fs::copy(file, folder.path().join(name.file_name().unwrap_or_default()))
                .map_err(|error| Verdict::trouble(&format!("copy {}", file.display()), &error))?;
        }
        let command = command.current_dir(&folder);
        let finished = child::run(self.supervisor, command, input, limits, consume);
        // Most folders are still empty, and need no search.
        folder.disable_cleanup(std::fs::remove_dir(&folder).is_ok());
        finished.map_err(|error| Verdict::trouble("run aleph", &error))
    }

    /// The status of a worker that has ended by itself, or else the verdict on its case.
    pub fn status(&self, end: End, details: impl FnOnce() -> String) -> Result<i32, Verdict> {
        let reason = match end {
            End::Status(status) => match status.code() {
                Some(code) => return Ok(code),
                None => format!("ended by signal {}", status.signal().unwrap_or_default()),
            },
            End::TimedOut => protocol::no_result_in(self.settings.time_limit),
            End::TooMuchOutput => "stopped, as it printed far more than it should".into(),
            End::Interrupted => return Err(Verdict::Interrupted),
        };
        Err(Verdict::failed(reason, details()))
    }

    /// A worker knows its script by an absolute path. This names it from the runner's folder.
    pub fn with_short_paths(&self, message: &str) -> String {
        let folder = self.settings.working_folder.to_string_lossy();
        if folder.is_empty() {
            message.into()
        } else {
            message.replace(&format!(" {folder}/"), " ")
        }
    }
}
