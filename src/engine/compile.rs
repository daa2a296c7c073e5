//! From text to native code.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use aleph_rt::{Space, Stop};

use super::disk::Disk;
use super::externals::{Bindings, Supply};
use super::status;
use crate::alice::link::Linked;
use crate::alice::{self, Program};
use crate::front;
use crate::jit::{self, Code};
use crate::load::{Script, Settings};
use crate::report::fault;
use crate::source::{self, Deferred, Diagnostic, FileSystem, Severity, SourceFile, Sources, Span};
use crate::watch::{Instrumentation, Probes};

/// All that decides what is made of a script.
#[derive(Clone)]
pub struct CompileOptions {
    pub settings: Settings,
    /// Further `.ice` units.
    pub units: Vec<Script>,
    pub supply: Supply,
    pub watch: Instrumentation,
    pub code: jit::Options,
}

type Read<T> = Result<T, Vec<Diagnostic>>;

/// What one stage took.
pub type Stage = (&'static str, Duration);

/// The texts that have been read and what there is to say about them. A step that gives nothing
/// has added an error.
pub struct Compilation<'a> {
    pub(super) options: &'a CompileOptions,
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// What the `list` and `dictionary` pragmats print.
    pub report: String,
    pub stages: Vec<Stage>,
}

/// A program that is ready for the code generator.
pub struct Prepared {
    pub program: Arc<Deferred<Program>>,
    pub linked: Arc<Linked>,
    pub(super) bindings: Bindings,
    pub(super) probes: Arc<Probes>,
}

/// Any number of runs can share it, on any threads.
pub struct Executable {
    pub prepared: Prepared,
    pub code: Code,
}

impl<'a> Compilation<'a> {
    pub fn new(options: &'a CompileOptions) -> Self {
        let (sources, diagnostics, report, stages) = Default::default();
        Self { options, sources, diagnostics, report, stages }
    }

    /// All the steps below, in turn. The error is the exit status.
    pub fn compile(&mut self, script: Script, space: Space) -> Result<Executable, u8> {
        let prepared = self.prepare(script, space).ok_or(status::REJECTED)?;
        self.generate(prepared)
    }

    /// Makes the native code of the root. The error is the exit status.
    pub fn generate(&mut self, prepared: Prepared) -> Result<Executable, u8> {
        match Code::new(prepared.program.clone(), prepared.linked.clone(), self.options.code) {
            Ok(code) => Ok(Executable { prepared, code }),
            Err(cause) => {
                let (stop, image) = (Stop::Fault(cause), &prepared.linked.image);
                self.diagnostics.extend(fault::describe(&stop, image));
                Err(stop.status(image.dialect))
            }
        }
    }

    /// Reads, binds and links.
    pub fn prepare(&mut self, script: Script, space: Space) -> Option<Prepared> {
        self.prepare_from(script, &Disk, space)
    }

    /// Like [`prepare`](Self::prepare), with the modules from `files`.
    pub fn prepare_from(
        &mut self,
        script: Script,
        files: &dyn FileSystem,
        space: Space,
    ) -> Option<Prepared> {
        let program = self.read_from(script, files)?;
        self.link(program, space)
    }

    /// Binds and links a program that is complete as it has been read.
    pub fn link(&mut self, program: Program, space: Space) -> Option<Prepared> {
        self.complete(program, |_, _| {}, |program| alice::link::link(program, space))
    }

    /// Reads source or ALICE text, as the ending of the script's name says.
    pub fn read(&mut self, script: Script) -> Option<Program> {
        self.read_from(script, &Disk)
    }

    /// Like [`read`](Self::read), with the modules from `files`.
    pub fn read_from(&mut self, script: Script, files: &dyn FileSystem) -> Option<Program> {
        let began = Instant::now();
        let units = &self.options.units;
        let ending = Path::new(&script.name).extension().map(|ending| ending.to_ascii_lowercase());
        let program = match ending {
            Some(ending) if ending == "ice" => {
                let texts = [script].into_iter().chain(units.iter().cloned());
                let files: Read<Vec<_>> =
                    texts.map(|text| add_text(text, &mut self.sources)).collect();
                files.and_then(|files| alice::formats::ice::read(&files))
            }
            _ if !units.is_empty() => {
                let message = format!("{} can only be linked to a .ice file", units[0].name);
                let hint = "a source program names its modules with `'pragmat' require`";
                Err(vec![Diagnostic::error(Span::NONE, message).hint(hint)])
            }
            Some(ending) if ending == "alice" => add_text(script, &mut self.sources)
                .and_then(|file| alice::formats::bohm::read(&file)),
            _ => self.translate(script, files),
        };
        self.stages.push(("front end", began.elapsed()));
        program.map_err(|diagnostics| self.note(diagnostics)).ok()
    }

    fn translate(&mut self, script: Script, files: &dyn FileSystem) -> Read<Program> {
        let mut settings = self.options.settings.clone();
        settings.marks_members |= self.options.watch.names_members();
        let translation = front::translate(script, &settings, files, &mut self.sources);
        self.report = translation.report;
        let Some(program) = translation.program else { return Err(translation.diagnostics) };
        self.note(translation.diagnostics);
        verify_in_debug_builds(&program);
        Ok(program)
    }

    /// Binds the externals, adds the probes, those of `add_probes` first, and links.
    pub fn complete(
        &mut self,
        mut program: Program,
        add_probes: impl FnOnce(&mut Program, &mut Probes),
        link: impl FnOnce(&Program) -> (Option<Linked>, Vec<Diagnostic>),
    ) -> Option<Prepared> {
        let began = Instant::now();
        let bindings =
            self.options.supply.bind(&mut program).map_err(|errors| self.note(errors)).ok()?;
        self.diagnostics.extend(self.options.watch.unknown_rules(&program));
        let probes = Probes::insert(&mut program, &self.options.watch, &self.sources, add_probes);
        if !probes.is_empty() {
            verify_in_debug_builds(&program);
        }
        let (linked, diagnostics) = link(&program);
        self.note(diagnostics);
        self.stages.push(("link", began.elapsed()));
        Some(Prepared {
            program: Arc::new(program.into()),
            linked: Arc::new(linked?),
            bindings,
            probes: Arc::new(probes),
        })
    }

    fn note(&mut self, mut diagnostics: Vec<Diagnostic>) {
        if self.options.settings.warning_level.is_none() {
            diagnostics.retain(|diagnostic| !matches!(diagnostic.severity, Severity::Warning(_)));
        }
        self.diagnostics.append(&mut diagnostics);
    }
}

fn verify_in_debug_builds(program: &Program) {
    if cfg!(debug_assertions)
        && let Err(flaw) = alice::verify(program)
    {
        panic!("the compiler made invalid ALICE: {}", flaw.message);
    }
}

/// Adds the text of an ALICE file.
fn add_text(Script { name, bytes, .. }: Script, sources: &mut Sources) -> Read<Arc<SourceFile>> {
    let refuse = |reason: &str| vec![Diagnostic::error(Span::NONE, format!("`{name}` {reason}"))];
    let decoded = source::decode_text(bytes);
    if let Some(reason) = decoded.refusal {
        return Err(refuse(&reason));
    }
    sources.add(name.clone(), decoded.text).ok_or_else(|| refuse("makes the program too large"))
}
