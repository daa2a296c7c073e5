//! An executable as data, from which a later process goes on without the front end and Cranelift.

use std::sync::Arc;

use aleph_rt::{Fault, Space};
use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::compile::{Compilation, Executable, Prepared};
use crate::alice::Program;
use crate::alice::link::{self, Linked};
use crate::cache::Miss;
use crate::jit::{self, Code};
use crate::source::deferred::encode;
use crate::source::{Deferred, Diagnostic, Sources};
use crate::watch::Probes;

pub struct Stored {
    start: Start,
    /// With its probes, and the values of its external constants.
    program: Arc<Deferred<Program>>,
    sources: Sources,
    code: Bytes,
}

/// What every run needs, and so is decoded at once.
#[derive(Serialize, Deserialize)]
struct Start {
    linked: Arc<Linked>,
    probes: Arc<Probes>,
    /// The warnings and notes that compiling gave.
    diagnostics: Vec<Diagnostic>,
    /// The processor features that the code may use; none if it runs on any processor.
    features: Option<String>,
}

impl Stored {
    /// With the code that runs have needed so far, for this processor.
    pub(super) fn of(
        executable: &Executable,
        sources: &Sources,
        diagnostics: &[Diagnostic],
    ) -> Result<Self, Fault> {
        let mut stored = Self::new(&executable.prepared, sources, executable.code.snapshot()?);
        stored.start.diagnostics = diagnostics.into();
        stored.start.features = Some(jit::processor_features());
        Ok(stored)
    }

    /// With code for every rule, for any processor of this architecture.
    pub fn ahead_of_time(
        prepared: &Prepared,
        sources: &Sources,
        options: jit::Options,
    ) -> Result<Self, Fault> {
        let code = Code::ahead_of_time(prepared.program.clone(), prepared.linked.clone(), options)?;
        Ok(Self::new(prepared, sources, code))
    }

    fn new(prepared: &Prepared, sources: &Sources, code: Bytes) -> Self {
        let (linked, probes) = (prepared.linked.clone(), prepared.probes.clone());
        let start = Start { linked, probes, diagnostics: Vec::new(), features: None };
        Self { start, program: prepared.program.clone(), sources: sources.clone(), code }
    }

    pub fn to_parts(&self) -> Vec<Bytes> {
        let Self { start, program, sources, code } = self;
        vec![encode(start).into(), program.to_bytes(), sources.to_bytes(), code.clone()]
    }

    /// The parts must be what [`to_parts`](Self::to_parts) gave in this build.
    pub fn from_parts(parts: Vec<Bytes>) -> Option<Self> {
        let [start, program, sources, code] = parts.try_into().ok()?;
        Some(Self {
            start: postcard::from_bytes(&start).ok()?,
            program: Arc::new(Deferred::from_bytes(program)),
            sources: Sources::from_bytes(sources),
            code,
        })
    }
}

impl Compilation<'_> {
    /// Takes over the texts and warnings too. A miss leaves this compilation as it was.
    pub(super) fn restore(&mut self, stored: Stored, space: Space) -> Result<Executable, Miss> {
        let executable = self.resume(&stored, space)?;
        (self.sources, self.diagnostics) = (stored.sources, stored.start.diagnostics);
        Ok(executable)
    }

    /// For a program that has no source files to fall back on. Where its code does not fit this
    /// run, as under a limit on the address space, it is linked and compiled anew from its ALICE.
    /// The error is the exit status.
    pub fn restore_or_relink(&mut self, stored: Stored, space: Space) -> Result<Executable, u8> {
        let resumed = self.resume(&stored, space);
        let Stored { program, sources, start: Start { probes, .. }, .. } = stored;
        self.sources = sources;
        resumed.or_else(|_| {
            let bindings = self.options.supply.bind_rules(&program, &probes);
            let (linked, diagnostics) = link::link(&program, space);
            self.diagnostics.extend(diagnostics.into_iter().filter(Diagnostic::is_error));
            let (bindings, linked) = bindings.zip(linked).ok_or(super::status::REJECTED)?;
            self.generate(Prepared { program, linked: Arc::new(linked), bindings, probes })
        })
    }

    fn resume(&self, stored: &Stored, space: Space) -> Result<Executable, Miss> {
        let Stored { program, code, start: Start { linked, probes, features, .. }, .. } = stored;
        if linked.image.space != space
            || features.as_ref().is_some_and(|features| *features != jit::processor_features())
        {
            return Err(Miss::OtherMachine);
        }
        let bindings =
            self.options.supply.bind_rules(program, probes).ok_or(Miss::OtherExternals)?;
        let (program, linked, probes) = (program.clone(), linked.clone(), probes.clone());
        let code = Code::restore(program.clone(), linked.clone(), self.options.code, code);
        let prepared = Prepared { program, linked, bindings, probes };
        Ok(Executable { prepared, code: code.ok_or(Miss::Damaged)? })
    }
}
