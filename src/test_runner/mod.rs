//! `aleph test`: finds cases, runs them side by side, and reports on them in order.
//!
//! A *case* is a script with one input, or one test rule of a script. The *runner* never compiles or
//! runs ALEPH itself. It starts `aleph` again as a *worker* for each *job*, which is one script with
//! one input, or all the test rules of a script. So a case that hangs or crashes costs only its
//! worker. A *round* runs a list of jobs once, and `--watch` starts a new one after each change.
//!
//! | File | Job |
//! | --- | --- |
//! | `discover`, `directives`, `case` | which jobs there are, what they expect, and their names |
//! | `round` | hands the jobs to threads, and writes the reports at the end |
//! | `judge`, `rules` | carry out a job of either kind, and give verdicts |
//! | `launch`, `child` | the command of a worker, and its pipes and limits |
//! | `supervisor` | the signals that the runner gets, and the process groups of the workers |
//! | `protocol`, `worker`, `objection` | what runner and worker tell each other, and the worker's side of it |
//! | `tally`, `progress`, `formats`, `difference` | results as they are printed |
//! | `report_file` | reports, written whole or not at all |
//! | `watch` | the files on which each job depends, and waiting for them to change |
//!
//! All that comes from the command line or the environment is in [`Settings`].

mod case;
mod child;
mod difference;
mod directives;
mod discover;
mod formats;
mod judge;
mod launch;
mod objection;
mod progress;
mod protocol;
mod report_file;
mod round;
mod rules;
mod settings;
mod supervisor;
mod tally;
mod watch;
pub mod worker;

pub use protocol::Request;
pub use settings::{DEFAULT_TIME_LIMIT, Settings};

use crate::console::{Ended, Refusal};
use launch::Launcher;
use supervisor::Supervisor;

pub fn run(settings: &Settings) -> Ended {
    let found = discover::find(settings).map_err(Refusal::new)?;
    let supervisor = Supervisor::start();
    let supervisor =
        supervisor.map_err(|error| Refusal::io("start", "a thread".as_ref(), &error))?;
    let folder = &settings.temporary_folder;
    let scratch = tempfile::Builder::new().prefix("aleph-test-").tempdir_in(folder);
    let scratch = scratch.map_err(|error| Refusal::io("make a folder in", folder, &error))?;
    let launcher = Launcher { settings, scratch: scratch.path(), supervisor: &supervisor };
    let ended = match settings.watch {
        true => watch::run(&launcher),
        false => round::run(&launcher, &found).and_then(|totals| totals.status(settings, &found)),
    };
    drop(scratch);
    supervisor.end_by_keyboard_signal();
    ended
}
