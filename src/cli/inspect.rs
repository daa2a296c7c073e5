//! `aleph check` and `aleph emit`, which look at a program without running it.

use std::path::{Path, PathBuf};
use std::time::Instant;

use aleph_rt::{Space, Stop};

use super::options::{Shared, command};
use super::words::restore;
use crate::alice;
use crate::console::{self, Ended, Refusal};
use crate::engine::{Compilation, CompileOptions, status};
use crate::load::{Script, Settings};
use crate::{flat, jit, optimise};

command! {
    /// Show the errors and warnings of programs or modules. Nothing runs.
    #[argh(example = "aleph check [OPTION...] FILE...")]
    Check {
        /// programs or modules, or - for standard input
        #[argh(positional, arg_name = "file", from_str_fn(restore))]
        pub files: Vec<PathBuf>,
    }
}

command! {
    /// Print a program in another form.
    #[argh(example = "aleph emit [OPTION...] FORM FILE", note = "FORM is listing, flat, clif, graph, ice or alice.")]
    Emit {
        /// listing, flat, clif, graph, ice or alice
        #[argh(positional, from_str_fn(form))]
        pub form: Form,
        /// the program, or - for standard input
        #[argh(positional, from_str_fn(restore))]
        pub file: PathBuf,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Listing,
    Flat,
    Clif,
    Graph,
    Ice,
    Alice,
}

fn form(text: &str) -> Result<Form, String> {
    match text {
        "listing" => Ok(Form::Listing),
        "flat" => Ok(Form::Flat),
        "clif" => Ok(Form::Clif),
        "graph" => Ok(Form::Graph),
        "ice" => Ok(Form::Ice),
        "alice" => Ok(Form::Alice),
        _ => Err("expected listing, flat, clif, graph, ice or alice".into()),
    }
}

pub fn check(options: &Check) -> Ended {
    if options.files.is_empty() {
        return Err(Refusal::usage("check", "`aleph check` needs a file"));
    }
    let shared = options.shared();
    let mut compile_options = shared.compile_options()?;
    compile_options.settings.warning_level = Some(Settings::DEFAULT_WARNING_LEVEL);
    compile_options.settings.allow_module = true;
    compile_options.settings.reports = true;
    compile_options.settings.will_run = false;
    let statuses = options.files.iter().map(|file| check_file(file, &compile_options, &shared));
    Ok(statuses.map(|ended| ended.unwrap_or_else(Refusal::show)).max().unwrap_or(0))
}

fn check_file(path: &Path, compile_options: &CompileOptions, options: &Shared) -> Ended {
    let began = Instant::now();
    let mut compilation = Compilation::new(compile_options);
    let prepared = compilation.prepare(super::options::read_script(path)?, Space::default());
    console::show(&compilation.diagnostics, &compilation.sources);
    console::print(&compilation.report)?;
    options.show_timings(&compilation.stages, began);
    Ok(if prepared.is_some() { 0 } else { status::REJECTED })
}

pub fn emit(options: &Emit) -> Ended {
    let began = Instant::now();
    let shared = options.shared();
    let mut compile_options = shared.compile_options()?;
    compile_options.settings.allow_module = matches!(options.form, Form::Listing | Form::Graph);
    compile_options.settings.prefers_1974 = options.form == Form::Alice;
    compile_options.settings.keep_unused = compile_options.settings.allow_module;
    compile_options.settings.will_run = false;
    let script = super::options::read_script(&options.file)?;

    let mut compilation = Compilation::new(&compile_options);
    let text = match options.form {
        Form::Flat => flat(&mut compilation, script, compile_options.code),
        Form::Clif => clif(&mut compilation, script, compile_options.code)?,
        form => alice_text(&mut compilation, script, form, compile_options.code.unchecked),
    };
    console::show(&compilation.diagnostics, &compilation.sources);
    shared.show_timings(&compilation.stages, began);
    text.map_or(Ok(status::REJECTED), |text| console::print(text).map(|()| 0))
}

/// The code is that of rules which are hot from the start, and so have no profile.
fn flat(compilation: &mut Compilation, script: Script, options: jit::Options) -> Option<String> {
    let prepared = compilation.prepare(script, Space::default())?;
    let (hot_after, unchecked) = (options.optimise.then_some(0), options.unchecked);
    let settings = flat::Settings { hot_after, unchecked, interruptible: false, resumed: false };
    Some(optimise::listing(flat::Translator::new(
        prepared.program.shared().clone(),
        prepared.linked,
        settings,
    )))
}

fn clif(
    compilation: &mut Compilation,
    script: Script,
    options: jit::Options,
) -> Result<Option<String>, Refusal> {
    let Some(prepared) = compilation.prepare(script, Space::default()) else { return Ok(None) };
    let text = jit::clif(prepared.program, prepared.linked.clone(), options, &compilation.sources);
    text.map(Some).map_err(|fault| Refusal::of_stop(&Stop::Fault(fault), &prepared.linked.image))
}

/// These forms keep externals as they are, so nothing needs to supply them.
fn alice_text(
    compilation: &mut Compilation,
    script: Script,
    form: Form,
    unchecked: bool,
) -> Option<String> {
    let program = compilation.read(script)?;
    let text = match form {
        Form::Graph => Ok(alice::graph(&program)),
        Form::Ice => alice::formats::ice::write(&program, &compilation.sources, unchecked),
        Form::Alice => alice::formats::bohm::write(&program, &compilation.sources),
        Form::Listing | Form::Flat | Form::Clif => Ok(alice::listing(&program)),
    };
    text.map_err(|error| compilation.diagnostics.push(*error)).ok()
}
