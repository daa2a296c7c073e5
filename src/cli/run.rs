//! Running a script.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::Instant;

use aleph_rt::{Setup, Space, alarm};

use super::environment;
use super::options::{Shared, command};
use super::words::restore;
use crate::cache::Miss;
use crate::console::{self, Ended, Refusal};
use crate::engine::{Compilation, Executable, Finish, Lookup, Stage, Update};
use crate::load::Script;
use crate::source::Sources;
use crate::test_runner::worker;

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
    let request = options.as_case.as_deref().map(worker::accept).transpose()?;
    if let Some(limit) = shared.timeout.filter(|_| request.as_ref().is_none_or(|it| it.runs_root()))
    {
        alarm::set(limit);
    }
    let script = match &options.eval {
        Some(text) => Script::from_bytes("<text>", text.as_bytes()),
        None => super::options::read_script(options.script.as_deref().unwrap_or(Path::new("-")))?,
    };
    let mut compile_options = shared.compile_options()?;
    compile_options.settings.allow_bare_root = options.eval.is_some();
    compile_options.watch.failures = shared.names_failing_root();

    let (space, stack_bytes) = Space::available(shared.stack_bytes());
    if let Some(request) = &request {
        worker::instrument(request, &mut compile_options);
        if !request.runs_root() {
            let deadline = || shared.timeout.map(|limit| Instant::now() + limit);
            let setup =
                || Setup { arguments: arguments.clone(), deadline: deadline(), ..shared.setup() };
            return worker::serve(request, script, compile_options, (space, stack_bytes), &setup);
        }
    }
    let mut compilation = Compilation::new(&compile_options);
    let (compiled, mut cache_use) = match environment::cache() {
        Ok(cache) => {
            let Lookup { compiled, miss } = compilation.compile_cached(script, space, &cache);
            let compiled = compiled.map(|(executable, slot)| (executable, Some(slot)));
            (compiled, miss.map_or("hit".into(), |miss| format!("miss ({miss})")))
        }
        Err(why) => (compilation.compile(script, space).map(|made| (made, None)), why.into()),
    };
    let Compilation { sources, diagnostics, mut stages, .. } = compilation;
    console::show(&diagnostics, &sources);
    let show_timings = |stages: &[Stage], cache_use: &str| {
        if shared.timings {
            console::tell(&format!("cache: {cache_use}\n"));
            console::show_timings(stages, began);
        }
    };
    let (executable, mut slot) = compiled.map_err(|status| {
        show_timings(&stages, &cache_use);
        Refusal::of(status, None)
    })?;

    let start = Start { arguments, began, stack_bytes };
    let mut finish = execute(&executable, &sources, &shared, start);
    if let Some(request) = &request {
        worker::leave_account(request, &finish, &sources)?;
        // The runner shows them, and standard error stays as it is in a plain run.
        finish.failures.retain(|_| shared.warnings);
    }
    stages.extend(&finish.stages);
    console::show(finish.diagnostics(), &sources);
    console::tell(&finish.reports);
    if let Some(slot) = &mut slot {
        let began = Instant::now();
        cache_use += &describe_update(slot.update(&executable, &sources));
        stages.push(("cache write", began.elapsed()));
    }
    show_timings(&stages, &cache_use);
    let status = finish.status;
    // The process ends now, and the system frees all this faster than we can.
    std::mem::forget((executable, sources, slot));
    Ok(status)
}

fn describe_update(written: Result<Update, Miss>) -> String {
    match written {
        Ok(Update::Stored) => ", stored".into(),
        Ok(Update::Polished) => ", optimised and stored".into(),
        Ok(Update::Needless) => String::new(),
        Err(why) => format!(", not stored ({why})"),
    }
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
