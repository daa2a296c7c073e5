//! Compiling by way of the cache: an entry is looked for before, and written after a run.

use std::path::Path;
use std::time::{Duration, Instant};

use aleph_rt::Space;

use super::compile::{Compilation, CompileOptions, Executable};
use super::disk::Disk;
use super::polishing::{self, Polishing};
use super::stored::Stored;
use super::{on_compiler_stack, status};
use crate::cache::{Cache, Entry, Inputs, Key, Miss, Recorder};
use crate::load::Script;
use crate::source::deferred::encode;
use crate::source::{Diagnostic, FileSystem, Sources};

/// On a busy machine even the smallest program can take long. So one that gets an entry must also
/// have this many bytes of source and code for each millisecond of the threshold.
const LEAST_BYTES_PER_MILLISECOND: u128 = 1000;

/// An executable's entry in the cache, whether or not it has been written yet.
pub struct CacheSlot {
    cache: Cache,
    key: Key,
    inputs: Inputs,
    diagnostics: Vec<Diagnostic>,
    /// What the front end and the linker took, which an entry saves besides making code.
    preparing: Duration,
    /// Nothing until there is an entry.
    kept: Option<Kept>,
}

/// What is known of an entry since it was last read or written.
#[derive(Clone, Copy)]
struct Kept {
    /// What making code had taken by then, in this process.
    making_code: Duration,
    /// The processes that have started from it since its last thorough polishing, this one too.
    uses: u32,
    polishing: Polishing,
}

/// What became of an entry after a run.
pub enum Update {
    Needless,
    Stored,
    /// It was stored with more of its code optimised.
    Polished,
}

pub struct Lookup {
    /// The error is the exit status.
    pub compiled: Result<(Executable, CacheSlot), u8>,
    pub miss: Option<Miss>,
}

impl Compilation<'_> {
    /// Like [`compile`](Self::compile), unless the cache has the result.
    pub fn compile_cached(&mut self, script: Script, space: Space, cache: &Cache) -> Lookup {
        let (began, options) = (Instant::now(), self.options);
        let key = key(&script, options);
        let texts: Vec<_> = std::iter::once(&script).chain(&options.units).collect();
        let found = cache.load(key).and_then(|Entry { inputs, mut program, uses }| {
            inputs.check(&texts, &Disk)?;
            let polishing = program.pop().and_then(|part| postcard::from_bytes(&part).ok());
            let (polishing, stored) =
                polishing.zip(Stored::from_parts(program)).ok_or(Miss::Damaged)?;
            let executable = self.restore(stored, space)?;
            let kept = Some(Kept { making_code: Duration::ZERO, uses: uses + 1, polishing });
            Ok((executable, CacheSlot { kept, ..self.slot(cache, key, inputs, Duration::ZERO) }))
        });
        self.stages.push(("cache read", began.elapsed()));

        let miss = match found {
            Ok(hit) => return Lookup { compiled: Ok(hit), miss: None },
            Err(miss) => Some(miss),
        };
        let began = Instant::now();
        let recorder = Recorder::new(&texts, &Disk);
        let prepared = self.prepare_from(script, &recorder, space);
        let slot = self.slot(cache, key, recorder.finish(), began.elapsed());
        let executable = prepared.ok_or(status::REJECTED).and_then(|ready| self.generate(ready));
        Lookup { compiled: executable.map(|executable| (executable, slot)), miss }
    }

    fn slot(&self, cache: &Cache, key: Key, inputs: Inputs, preparing: Duration) -> CacheSlot {
        let (cache, diagnostics) = (cache.clone(), self.diagnostics.clone());
        CacheSlot { cache, key, inputs, diagnostics, preparing, kept: None }
    }
}

fn key(script: &Script, options: &CompileOptions) -> Key {
    let CompileOptions { settings, units, supply, watch, code } = options;
    // Messages name files from the working directory, so a run from inside a project and a run
    // from outside it each keep an entry.
    let place = |path: &Path| {
        let whole = std::path::absolute(path).unwrap_or_default();
        (Disk.shown(&whole), whole)
    };
    let (place, text) = match &script.path {
        Some(path) => (Some(place(path)), &[][..]),
        None => (None, &script.bytes[..]),
    };
    let units: Vec<_> = units.iter().map(|unit| &unit.name).collect();
    // As text, so that a setting that is added later cannot be forgotten here.
    let settings = format!("{settings:?} {watch:?} {code:?}");
    Key::of((&script.name, place, text, units, &supply.constants, settings))
}

fn making_code(executable: &Executable) -> Duration {
    let (optimising, generating) = executable.code.timings();
    optimising + generating
}

impl CacheSlot {
    /// Writes the entry, if there is none or if it can be improved.
    pub fn update(&mut self, executable: &Executable, sources: &Sources) -> Result<Update, Miss> {
        let threshold = self.cache.threshold;
        let polish = |time| on_compiler_stack(|| executable.code.polish(time));
        let Some(kept) = self.kept else {
            let compiling = self.preparing + making_code(executable);
            let text_bytes: usize = sources.files().iter().map(|file| file.text.len()).sum();
            let least_bytes = threshold.as_millis() * LEAST_BYTES_PER_MILLISECOND;
            if compiling < threshold
                || ((text_bytes + executable.code.bytes()) as u128) < least_bytes
            {
                return Err(Miss::TooQuick);
            }
            polishing::at_once(compiling).into_iter().for_each(polish);
            let next = Polishing::first(compiling);
            return self.store(executable, sources, 0, next).map(|()| Update::Stored);
        };
        let added = making_code(executable) - kept.making_code;
        if kept.polishing.is_due(kept.uses, || executable.code.loss()) {
            polish(kept.polishing.time);
            self.store(executable, sources, 0, kept.polishing.next()).map(|()| Update::Polished)
        } else if added > threshold / 4 {
            // Writing again takes about as long as a quarter of the usual threshold.
            polishing::at_once(added).into_iter().for_each(polish);
            self.store(executable, sources, kept.uses, kept.polishing).map(|()| Update::Stored)
        } else {
            Ok(Update::Needless)
        }
    }

    fn store(
        &mut self,
        executable: &Executable,
        sources: &Sources,
        uses: u32,
        polishing: Polishing,
    ) -> Result<(), Miss> {
        let stored = Stored::of(executable, sources, &self.diagnostics);
        // After a failure too, so that a host does not try again at every run.
        self.kept = Some(Kept { making_code: making_code(executable), uses, polishing });
        let mut parts = stored.map_err(|_| Miss::NoRoom)?.to_parts();
        parts.push(encode(&polishing).into());
        self.cache.store(self.key, &self.inputs, parts, uses)
    }
}
