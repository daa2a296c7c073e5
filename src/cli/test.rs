//! `aleph test`.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::PathBuf;

use super::environment;
use super::options::{Shared, command};
use super::words::restore;
use crate::cache::standalone;
use crate::console::{Ended, Refusal};
use crate::test_runner::{self, DEFAULT_TIME_LIMIT, Settings};

command! {
    /// Run cases and test rules, each from a fresh state in an empty folder.
    #[argh(
        example = "aleph test [OPTION...] PATH...",
        note = "A PATH is a case, a folder of them, or FILE::TAG for one test rule. --timeout is the limit for\neach case, 30 seconds by default. The other options from --dialect on are given to every case."
    )]
    Test {
        /// cases, or folders to search for them
        #[argh(positional, arg_name = "path", from_str_fn(restore))]
        pub paths: Vec<PathBuf>,
        /// run only the cases whose path or tag contains this text
        #[argh(option, arg_name = "text", from_str_fn(restore))]
        pub filter: Option<OsString>,
        /// cases to run at once; by default two more than there are processors
        #[argh(option, arg_name = "n", from_str_fn(jobs))]
        pub jobs: Option<usize>,
        /// rewrite the .out files to hold what the cases print
        #[argh(switch)]
        pub bless: bool,
        /// fail a case whose root fails, unless it says `$ test: fails`
        #[argh(switch)]
        pub strict: bool,
        /// keep running, and run a case again when a file of it changes
        #[argh(switch)]
        pub watch: bool,
        /// report in the Test Anything Protocol
        #[argh(switch)]
        pub tap: bool,
        /// write a JUnit XML report
        #[argh(option, arg_name = "file", from_str_fn(restore))]
        pub junit: Option<PathBuf>,
        /// write the coverage of lines, rules and alternatives for lcov
        #[argh(option, arg_name = "file", from_str_fn(restore))]
        pub coverage: Option<PathBuf>,
    }
}

pub fn main(options: &Test) -> Ended {
    if options.paths.is_empty() {
        return Err(Refusal::usage("test", "`aleph test` needs a case or a folder of cases"));
    }
    let shared = options.shared();
    // The spare jobs use a processor while others are between two processes.
    let usual_jobs = || 2 + std::thread::available_parallelism().map_or(1, usize::from);
    let executable = standalone::own_executable();
    test_runner::run(&Settings {
        paths: options.paths.clone(),
        filter: options.filter.clone().filter(|filter| !filter.is_empty()),
        jobs: options.jobs.unwrap_or_else(usual_jobs),
        time_limit: shared.timeout.unwrap_or(DEFAULT_TIME_LIMIT),
        bless: options.bless,
        strict: options.strict,
        watch: options.watch,
        tap: options.tap,
        junit: options.junit.clone(),
        coverage: options.coverage.clone(),
        shows_progress: std::io::stderr().is_terminal(),
        executable: executable.map_err(|error| Refusal::io("find", "aleph".as_ref(), &error))?,
        command_name: std::env::args_os().next().unwrap_or("aleph".into()),
        options: shared.words(),
        requires_test: shared.require.iter().any(|module| module == "test"),
        linked: shared.link.clone(),
        search_path: absolute_search_path(),
        working_folder: std::env::current_dir().unwrap_or_default(),
        temporary_folder: environment::temporary_folder(),
    })
}

/// Cases run in other folders, where a relative `ALEPH_PATH` would mean nothing.
fn absolute_search_path() -> Option<OsString> {
    let folders = environment::search_path();
    let whole = folders.iter().filter_map(|folder| std::path::absolute(folder).ok());
    folders.iter().any(|folder| folder.is_relative()).then(|| std::env::join_paths(whole).ok())?
}

fn jobs(text: &str) -> Result<usize, String> {
    let jobs = text.parse().ok().filter(|&jobs| jobs > 0);
    jobs.ok_or_else(|| "expected a whole number above 0".into())
}
