//! Compiling by way of the cache: an entry is looked for before, and written after a run.

use std::path::Path;
use std::time::{Duration, Instant};

use aleph_rt::Space;

use super::compile::{Compilation, CompileOptions, Executable};
use super::disk::Disk;
use super::status;
use super::stored::Stored;
use crate::cache::{Cache, Inputs, Key, Miss, Recorder};
use crate::load::Script;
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
    /// The time that making code had taken when the entry was last read or written.
    stored_at: Option<Duration>,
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
        let found = cache.load(key).and_then(|entry| {
            entry.inputs.check(&texts, &Disk)?;
            let stored = Stored::from_parts(entry.program).ok_or(Miss::Damaged)?;
            Ok((self.restore(stored, space)?, entry.inputs))
        });
        self.stages.push(("cache read", began.elapsed()));

        let miss = match found {
            Ok((executable, inputs)) => {
                let slot = self.slot(cache, key, inputs, None);
                return Lookup { compiled: Ok((executable, slot)), miss: None };
            }
            Err(miss) => Some(miss),
        };
        let began = Instant::now();
        let recorder = Recorder::new(&texts, &Disk);
        let prepared = self.prepare_from(script, &recorder, space);
        let slot = self.slot(cache, key, recorder.finish(), Some(began.elapsed()));
        let executable = prepared.ok_or(status::REJECTED).and_then(|ready| self.generate(ready));
        Lookup { compiled: executable.map(|executable| (executable, slot)), miss }
    }

    /// `preparing` is absent after a hit.
    fn slot(
        &self,
        cache: &Cache,
        key: Key,
        inputs: Inputs,
        preparing: Option<Duration>,
    ) -> CacheSlot {
        CacheSlot {
            cache: cache.clone(),
            key,
            inputs,
            diagnostics: self.diagnostics.clone(),
            preparing: preparing.unwrap_or_default(),
            stored_at: preparing.is_none().then_some(Duration::ZERO),
        }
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

impl CacheSlot {
    /// Writes the entry, if there is none or runs have added much code to it. Gives whether it did.
    pub fn update(&mut self, executable: &Executable, sources: &Sources) -> Result<bool, Miss> {
        executable.code.finish_orders();
        let (optimising, generating) = executable.code.timings();
        let (making_code, threshold) = (optimising + generating, self.cache.threshold);
        match self.stored_at {
            // Writing again takes about as long as a quarter of the usual threshold.
            Some(earlier) if making_code - earlier <= threshold / 4 => return Ok(false),
            None if self.preparing + making_code < threshold => return Err(Miss::TooQuick),
            _ => {}
        }
        let stored =
            Stored::of(executable, sources, &self.diagnostics).map_err(|_| Miss::NoRoom)?;
        let text_bytes = || sources.files().iter().map(|file| file.text.len()).sum::<usize>();
        let least_bytes = threshold.as_millis() * LEAST_BYTES_PER_MILLISECOND;
        if self.stored_at.is_none() && ((stored.code_bytes() + text_bytes()) as u128) < least_bytes {
            return Err(Miss::TooQuick);
        }
        // After a failure too, so that a host does not try again at every run.
        self.stored_at = Some(making_code);
        self.cache.store(self.key, &self.inputs, stored.to_parts()).map(|()| true)
    }
}
