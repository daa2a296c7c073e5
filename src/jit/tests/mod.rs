//! Tests that look at the code itself. What programs do is tested by the suite, in every tier.

mod portable;
mod stored;
mod tiers;

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use aleph_rt::{Input, Machine, Outcome, Output, Setup, Space, Word};
use bytes::Bytes;

use super::object::Kind;
use super::{Code, Host, Options, Threshold};
use crate::alice::link::{Linked, link};
use crate::alice::{ExternalId, Program, Trace};
use crate::engine::Disk;
use crate::load::{Script, Settings};
use crate::source::{Deferred, Dialect, Sources};

struct Sample {
    name: String,
    program: Arc<Deferred<Program>>,
    linked: Arc<Linked>,
    sources: Sources,
    input: Vec<u8>,
}

/// All that can be seen of a run.
#[derive(Debug, PartialEq)]
struct Ran {
    output: String,
    outcome: Outcome,
    /// The last is that of the stop, and the others those of `backtrack`.
    traces: Vec<Trace>,
}

#[derive(Clone, Default)]
struct Captured(Rc<RefCell<Vec<u8>>>);

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Host for Vec<Trace> {
    fn external(&mut self, _: ExternalId, _: &mut Machine, _: &mut [Word]) -> Outcome {
        Ok(true)
    }

    fn backtrack(&mut self, _: &mut Machine, trace: &Trace) {
        self.push(trace.clone());
    }

    fn waited(&mut self, _: Duration) {}
}

impl Sample {
    fn new(script: Script, dialect: Option<Dialect>) -> Option<Self> {
        let (name, mut sources) = (script.name.clone(), Sources::default());
        let settings = Settings { dialect, ..Settings::default() };
        let program = crate::front::translate(script, &settings, &Disk, &mut sources).program?;
        let linked = link(&program, Space::default()).0?.into();
        Some(Self { name, program: Arc::new(program.into()), linked, sources, input: Vec::new() })
    }

    fn of_text(text: &str) -> Self {
        Self::new(Script::from_bytes("sample.ale", text.as_bytes()), None).expect("it is valid")
    }

    fn compile(&self, options: Options) -> Code {
        Code::new(self.program.clone(), self.linked.clone(), options).unwrap()
    }

    fn restore(&self, options: Options, snapshot: &Bytes) -> Option<Code> {
        Code::restore(self.program.clone(), self.linked.clone(), options, snapshot)
    }

    fn ahead_of_time(&self) -> Bytes {
        Code::ahead_of_time(self.program.clone(), self.linked.clone(), Options::default()).unwrap()
    }

    fn run(&self, code: &Code) -> Ran {
        let (captured, mut traces) = (Captured::default(), Vec::new());
        let setup = Setup {
            input: Input::Reader(Box::new(io::Cursor::new(self.input.clone()))),
            output: Output::Writer(Box::new(captured.clone())),
            error: Output::Writer(Box::new(captured.clone())),
            memory_limit: Some(64 << 20),
            ..Setup::default()
        };
        let mut machine = Machine::new(&self.linked.image, setup).unwrap();
        let ending = code.run(&mut machine, &mut traces, 16 << 20);
        let _ = machine.finish();
        traces.push(ending.trace);
        let output = String::from_utf8_lossy(&captured.0.borrow()).into_owned();
        Ran { output, outcome: ending.outcome, traces }
    }
}

fn exact(count: Word) -> Options {
    Options { threshold: Threshold::Exact(count), ..Options::default() }
}

/// Each variant that has code, by its name, with the kind of that code.
fn kinds(code: &Code) -> Vec<(String, Kind)> {
    let workers = code.tiering.workers();
    let (installed, translator) = (workers.installed(), workers.compiler.translator());
    let variants = translator.variants().keys();
    variants.filter_map(|id| Some((translator.describe(id), installed.kind(id)?))).collect()
}

/// The kind of the code of the one variant whose name starts so, if it has any.
fn kind(code: &Code, name: &str) -> Option<Kind> {
    let is_named =
        |found: &str| found == name || name.ends_with("(loop") && found.starts_with(name);
    kinds(code).into_iter().find(|found| is_named(&found.0)).map(|found| found.1)
}

fn scripts(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { scripts(&path) } else { vec![path] });
    all.filter(|path| path.extension() == Some("ale".as_ref())).collect()
}

/// The programs among the cases of the suite.
fn cases() -> impl Iterator<Item = Sample> {
    let paths = scripts(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"));
    paths.into_iter().filter_map(|path| {
        let translate = |dialect| Sample::new(Script::read(&path).unwrap(), dialect);
        let sample = translate(None).or_else(|| translate(Some(Dialect::Original)));
        let read = |ending| std::fs::read(path.with_extension(ending)).unwrap_or_default();
        // Modules and rejected programs have no output of their own.
        let has_flags = String::from_utf8_lossy(&read("ale")).contains("test: flags");
        assert!(sample.is_some() || read("out").is_empty() || has_flags, "{path:?} is rejected");
        Some(Sample { input: read("in"), ..sample? })
    })
}
