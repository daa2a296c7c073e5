//! Running a script.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::Instant;

use aleph_rt::{Setup, Space, alarm};

use super::cache_use::CacheUse;
use super::options::{Shared, command};
use super::words::restore;
use crate::console::{self, Ended, Refusal};
use crate::engine::{Compilation, CompileOptions, Executable, Finish, Stage};
use crate::load::Script;
use crate::source::Sources;
use crate::test_runner::{Request, worker};

command! {
    /// Compile an ALEPH program to native code and run it.
    #[argh(
        example = "aleph [OPTION...] SCRIPT [ARG...]    run a source, .ice or .alice file; - is standard input",
        example = "aleph [OPTION...] -e TEXT [ARG...]   run a program, or just the body of a root",
        example = "aleph [OPTION...]                    the REPL on a terminal, else run standard input",
        example = "aleph repl  [OPTION...] [FILE]       the REPL, with the declarations of FILE",
        example = "aleph debug [OPTION...] SCRIPT ...   run a script with breakpoints and steps",
        example = "aleph check [OPTION...] FILE...      show errors and warnings; nothing runs",
        example = "aleph emit  [OPTION...] FORM FILE    print listing, flat, clif, graph, ice or alice",
        example = "aleph test  [OPTION...] PATH...      run cases",
        example = "aleph fmt   [--check] PATH...        lay programs out in the standard style",
        example = "aleph build [OPTION...] -o FILE SCRIPT  write one executable that needs no sources",
        example = "aleph lsp   [OPTION...]              the language server, for an editor",
        note = "Everything after SCRIPT or TEXT belongs to the script. Modules are also looked for in\nthe folders of ALEPH_PATH."
    )]
    Run {
        /// a source, .ice or .alice file, or - for standard input
        #[argh(positional, from_str_fn(restore))]
        pub script: Option<PathBuf>,
        /// run this text: a program, or just the body of a root
        #[argh(option, short = 'e', arg_name = "text", from_str_fn(restore))]
        pub eval: Option<OsString>,
        /// print the version
        #[argh(switch)]
        pub version: bool,
        /// what `aleph test` asks of the process of a case
        #[argh(option, hidden_help, from_str_fn(restore))]
        pub as_case: Option<OsString>,
    }
}

pub fn main(options: &Run, arguments: Vec<OsString>) -> Ended {
    let began = Instant::now();
    if options.version {
        return console::print(concat!("aleph ", env!("CARGO_PKG_VERSION"), "\n")).map(|()| 0);
    }
    let shared = options.shared();
    if options.eval.is_none() && options.script.is_none() && std::io::stdin().is_terminal() {
        return super::repl::start(&shared, None, &[]);
    }
    if let Some(request) = &options.as_case {
        return run_for_tests(&worker::accept(request)?, options, &shared, arguments, began);
    }
    shared.timeout.into_iter().for_each(alarm::set);
    let (script, compile_options) = read(options, &shared)?;
    compile_and_run(script, &compile_options, &shared, (arguments, began), |_, _| Ok(()))
}

/// The script, and how it is to be compiled.
fn read(options: &Run, shared: &Shared) -> Result<(Script, CompileOptions), Refusal> {
    let script = match &options.eval {
        Some(text) => Script::from_bytes("<text>", text.as_bytes()),
        None => super::options::read_script(options.script.as_deref().unwrap_or(Path::new("-")))?,
    };
    let mut compile_options = shared.compile_options()?;
    compile_options.settings.allow_bare_root = options.eval.is_some();
    compile_options.watch.failures = shared.names_failing_root();
    Ok((script, compile_options))
}

/// Does what `aleph test` has started this process for.
fn run_for_tests(
    request: &Request,
    options: &Run,
    shared: &Shared,
    arguments: Vec<OsString>,
    began: Instant,
) -> Ended {
    // Test rules have a time limit each.
    shared.timeout.filter(|_| request.runs_root()).into_iter().for_each(alarm::set);
    let (script, mut compile_options) = read(options, shared)?;
    worker::instrument(request, &mut compile_options);
    if !request.runs_root() {
        let deadline = || shared.timeout.map(|limit| Instant::now() + limit);
        let setup =
            || Setup { arguments: arguments.clone(), deadline: deadline(), ..shared.setup() };
        let room = Space::available(shared.stack_bytes());
        return worker::serve(request, script, compile_options, room, &setup);
    }
    compile_and_run(script, &compile_options, shared, (arguments, began), |finish, sources| {
        worker::leave_account(request, finish, sources)?;
        // The runner shows them, and standard error stays as it is in a plain run.
        finish.failures.retain(|_| shared.warnings);
        Ok(())
    })
}

/// `review` sees how the run has ended before that is shown.
fn compile_and_run(
    script: Script,
    compile_options: &CompileOptions,
    shared: &Shared,
    (arguments, began): (Vec<OsString>, Instant),
    review: impl FnOnce(&mut Finish, &Sources) -> Result<(), Refusal>,
) -> Ended {
    let (space, stack_bytes) = Space::available(shared.stack_bytes());
    let mut compilation = Compilation::new(compile_options);
    let (compiled, mut cache) = CacheUse::compile(&mut compilation, script, space);
    let Compilation { sources, diagnostics, mut stages, .. } = compilation;
    console::show(&diagnostics, &sources);
    let show_timings = |cache: &CacheUse, stages: &[Stage]| {
        if shared.timings {
            console::tell(&format!("cache: {}\n", cache.account));
            console::show_timings(stages, began);
        }
    };
    let executable = compiled.map_err(|status| {
        show_timings(&cache, &stages);
        Refusal::of(status, None)
    })?;

    let start = Start { arguments, began, stack_bytes };
    let mut finish = execute(&executable, &sources, shared, start);
    review(&mut finish, &sources)?;
    stages.extend(&finish.stages);
    console::show(finish.diagnostics(), &sources);
    console::tell(&finish.reports);
    stages.extend(cache.update(&executable, &sources));
    show_timings(&cache, &stages);
    let status = finish.status;
    // The process ends now, and the system frees all this faster than we can.
    std::mem::forget((executable, sources, cache));
    Ok(status)
}

pub struct Start {
    pub arguments: Vec<OsString>,
    /// The time limit counts from here.
    pub began: Instant,
    pub stack_bytes: usize,
}

/// The one run of this process, whose memory is left for the system to free.
pub fn execute<'a>(
    executable: &'a Executable,
    sources: &Sources,
    options: &Shared,
    Start { arguments, began, stack_bytes }: Start,
) -> Finish<'a> {
    let deadline = options.timeout.map(|limit| began + limit);
    alarm::spare_process();
    let setup = Setup { arguments, deadline, ..options.setup() };
    let (finish, machine) = executable.run_fresh(setup, sources, stack_bytes);
    std::mem::forget(machine);
    finish
}
