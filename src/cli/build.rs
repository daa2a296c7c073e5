//! `aleph build`, and the start of an executable that it has made.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Instant;

use aleph_rt::{Space, Stop, alarm};

use super::options::{Shared, command, read_script};
use super::run::{self, Run};
use super::words::restore;
use crate::cache::{Recorder, standalone};
use crate::console::{self, Ended, Refusal};
use crate::engine::{Compilation, Disk, Stored, status};
use crate::replace::{link_target, replace_executable};
use crate::report::text;
use crate::source::deferred::encode;

command! {
    /// Write one executable that runs a program with neither its sources nor aleph.
    #[argh(
        example = "aleph build [OPTION...] -o FILE SCRIPT",
        note = "The options are built in, apart from --timings. All arguments of the executable go to\nthe program."
    )]
    Build {
        /// a source, .ice or .alice file, or - for standard input
        #[argh(positional, from_str_fn(restore))]
        pub script: PathBuf,
        /// the executable to write
        #[argh(option, short = 'o', arg_name = "file", from_str_fn(restore))]
        pub output: PathBuf,
    }
}

pub fn main(options: &Build) -> Ended {
    let (began, shared) = (Instant::now(), options.shared());
    let mut compile_options = shared.compile_options()?;
    if !compile_options.supply.libraries.is_empty() {
        return Err(Refusal::new("a shared library cannot be built into an executable")
            .hint("run a program that needs one with `aleph --link LIBRARY SCRIPT`"));
    }
    // Whether anyone sees a failing root is known only when the executable runs.
    compile_options.watch.failures = true;
    compile_options.settings.runs_elsewhere = true;
    let script = read_script(&options.script)?;

    let mut compilation = Compilation::new(&compile_options);
    let recorder = Recorder::new(&[], &Disk);
    let prepared = compilation.prepare_from(script, &recorder, Space::default());
    console::show(&compilation.diagnostics, &compilation.sources);
    let Some(prepared) = prepared else { return Ok(status::REJECTED) };

    let inputs = recorder.finish();
    let given = std::iter::once(&options.script).chain(&shared.link).map(PathBuf::as_path);
    let target = target(&options.output, given.chain(inputs.files_read()))?;
    let program = Stored::ahead_of_time(&prepared, &compilation.sources, compile_options.code)
        .map_err(|fault| Refusal::of_stop(&Stop::Fault(fault), &prepared.linked.image))?;
    let mut parts = program.to_parts();
    parts.push(encode(&run_options(options.shared())).into());
    let bytes = standalone::make(parts)
        .map_err(|error| Refusal::io("copy", "aleph itself".as_ref(), &error))?;
    replace_executable(&target, &bytes)
        .map_err(|error| Refusal::io("write", &options.output, &error))?;
    shared.show_timings(&compilation.stages, began);
    Ok(0)
}

/// Leaves out the options that name files, which need not be there when the executable runs.
fn run_options(shared: Shared) -> Vec<Vec<u8>> {
    let timeout = shared.timeout.map(|limit| format!("--timeout={}", limit.as_secs_f64()).into());
    let kept = Shared {
        search: Vec::new(),
        link: Vec::new(),
        require: Vec::new(),
        timings: false,
        ..shared
    };
    kept.words().into_iter().chain(timeout).map(OsString::into_vec).collect()
}

/// The file to replace: `output`, or what it links to. It may be none of the sources.
fn target<'a>(
    output: &Path,
    mut sources: impl Iterator<Item = &'a Path>,
) -> Result<PathBuf, Refusal> {
    let refuse = |what| {
        Err(Refusal::new(format!("cannot write {}: it is {what}", output.display()))
            .hint("`-o` takes the name of the executable to make"))
    };
    let Ok(found) = output.metadata() else {
        return if output == "-" {
            refuse("standard output")
        } else if is_named_as_program(output) || is_named_as_program(&link_target(output)) {
            refuse("named like a program's text")
        } else {
            Ok(output.into())
        };
    };
    let is_output = |path: &Path| {
        // `-` is standard input, which the shell may have opened on that very file.
        let other = if path == "-" { Path::new("/dev/stdin") } else { path }.metadata();
        other.is_ok_and(|other| (other.dev(), other.ino()) == (found.dev(), found.ino()))
    };
    let real = output.canonicalize().map_err(|error| Refusal::io("write", output, &error));
    refuse(if sources.any(is_output) {
        "a source of the program"
    } else if standalone::own_executable().is_ok_and(|own| is_output(&own)) {
        "aleph itself"
    } else if found.is_dir() {
        "a folder"
    } else if !found.is_file() {
        "not a regular file"
    } else if is_named_as_program(output)
        || real.as_deref().is_ok_and(is_named_as_program)
        || is_script(output)
    {
        "the source of another program"
    } else {
        return real;
    })
}

fn is_named_as_program(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ["ale", "ice", "alice"].iter().any(|known| ending.eq_ignore_ascii_case(known))
}

/// Whether its first line hands it to `aleph`.
fn is_script(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(256).read_to_end(&mut start));
    let line = start.split(|&byte| byte == b'\n').next().unwrap_or_default();
    read.is_ok() && line.starts_with(b"#!") && memchr::memmem::find(line, b"aleph").is_some()
}

/// Runs the program that this executable carries.
pub fn run_built(arguments: Vec<OsString>) -> Ended {
    let began = Instant::now();
    let unreadable = |error: io::Error| {
        let cause = text::cause(&error);
        Refusal::new(format!("cannot read the program in this executable: {cause}"))
    };
    let mut parts = standalone::program().map_err(unreadable)?;
    let options: Option<Vec<_>> = parts.pop().and_then(|part| postcard::from_bytes(&part).ok());
    let (options, program) =
        options.zip(Stored::from_parts(parts)).expect("this build wrote the program itself");
    let words: Vec<_> = options.into_iter().map(OsString::from_vec).collect();
    let (options, _) = super::parse::options::<Run>(&[], &words, false)
        .expect("this build wrote the options itself");
    let shared = options.shared();
    if let Some(limit) = shared.timeout {
        alarm::set(limit);
    }
    let compile_options = shared.compile_options()?;

    let (space, stack_bytes) = Space::available(shared.stack_bytes());
    let mut compilation = Compilation::new(&compile_options);
    let executable = compilation.restore_or_relink(program, space);
    console::show(&compilation.diagnostics, &compilation.sources);
    let executable = executable.map_err(|status| Refusal::of(status, None))?;
    let start = run::Start { arguments, began, stack_bytes };
    let mut finish = run::execute(&executable, &compilation.sources, &shared, start);
    if !shared.names_failing_root() {
        finish.failures.clear();
    }
    console::show(finish.diagnostics(), &compilation.sources);
    console::tell(&finish.reports);
    let status = finish.status;
    // The process ends now, and the system frees all this faster than we can.
    std::mem::forget((executable, compilation));
    Ok(status)
}
