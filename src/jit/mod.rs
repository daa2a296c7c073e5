//! Native code: making it on demand, replacing it by better code, running it, and storing it.
//!
//! The unit of compilation is a *variant*: a rule, a copy of a rule for particular lists and files,
//! or one loop of either. Each has a [record](record) whose *entry* holds the address of its code,
//! and calls go through that. An entry first holds a stub, which has the rule compiled to
//! *baseline* code. That is quick to make, and keeps execution counts. When a rule proves hot, its
//! entry gets *optimised* code, made with those counts as a guide. When a loop proves hot, it is
//! optimised alone and takes over the frame of the baseline code: on-stack replacement (OSR).
//! Optimised code that keeps taking paths which the counts had shown as rare is discarded, so that
//! its rule is counted and optimised anew.
//!
//! | Part | Job |
//! | --- | --- |
//! | `codegen` | flat code to machine code; the only place that knows Cranelift's IR |
//! | `compiler` | a variant to an `Object`: code that names [symbols](symbol), never addresses |
//! | `linker`, `memory` | objects into executable pages, their symbols resolved |
//! | `installed` | which code each variant has, and which function lies at an address |
//! | `workers`, `background` | what the threads share, and the thread that compiles while runs go on |
//! | `tiering`, `policy` | what is compiled when |
//! | `run`, `callbacks`, `stack`, `trace` | one run, what its code asks of Rust, its pending rules |
//! | `snapshot`, `polish` | all objects and counts as bytes, and back; better code for the next snapshot |
//!
//! Installed code is never changed, and refers to the state of a run only through the pinned
//! register, so any number of runs on any threads can share it.

#![allow(unsafe_code, reason = "this is the boundary to generated code")]

#[cfg(target_vendor = "apple")]
compile_error!(
    "aleph does not run on Apple systems yet: they sign return addresses, which its traces read, \
     and allow executable memory only in ways that it does not use. Build it for Linux."
);

mod background;
mod callbacks;
mod codegen;
mod compiler;
mod header;
mod installed;
mod linker;
mod listing;
mod memory;
mod object;
mod options;
mod perf;
mod policy;
mod polish;
mod record;
mod run;
mod snapshot;
mod stack;
mod symbol;
#[cfg(test)]
mod tests;
mod tiering;
mod trace;
mod workers;

use std::sync::Arc;
use std::time::Duration;

use aleph_rt::{Fault, Machine, Outcome, Word};
use bytes::Bytes;

use crate::alice::link::Linked;
use crate::alice::{ExternalId, Program, Trace};
use crate::source::Deferred;
use codegen::Processor;
pub use codegen::processor_features;
use compiler::Compiler;
pub use listing::clif;
pub use options::{Options, Threshold};
use snapshot::Snapshot;
use tiering::Tiering;
use workers::Caller;

/// A program's native code. Rules are compiled when they are first called. Any number of runs can
/// share it, on any threads; dropping it frees the code.
pub struct Code {
    program: Arc<Deferred<Program>>,
    linked: Arc<Linked>,
    tiering: Tiering,
}

pub struct Ending {
    /// That of the root.
    pub outcome: Outcome,
    /// Where the run stopped; empty if the root returned or the program exited.
    pub trace: Trace,
}

/// What a running program asks of its embedder. A panic in here stops the run, and `Code::run`
/// resumes it once generated code has been left.
pub trait Host {
    /// The affixes are those of a `Service`. It is called on the program's stack, with at least
    /// 1 MiB to spare.
    fn external(
        &mut self,
        rule: ExternalId,
        machine: &mut Machine,
        affixes: &mut [Word],
    ) -> Outcome;
    fn backtrack(&mut self, machine: &mut Machine, trace: &Trace);
    /// The run has stood still for so long, while code was made for it.
    fn waited(&mut self, time: Duration);
}

impl Code {
    /// Compiles the root. The program must have passed the verifier, or come from the checker.
    pub fn new(
        program: Arc<Deferred<Program>>,
        linked: Arc<Linked>,
        options: Options,
    ) -> Result<Code, Fault> {
        let compiler = Compiler::new(program.clone(), linked.clone(), options, Processor::Host)?;
        let tiering = Tiering::new(compiler, callbacks::address);
        tiering.workers().code(tiering.workers().compiler.outline.root, Caller::Outside)?;
        Ok(Code { program, linked, tiering })
    }

    /// Runs the root on a machine made from the linked image. It neither flushes nor closes files.
    pub fn run(&self, machine: &mut Machine, host: &mut dyn Host, stack_bytes: usize) -> Ending {
        let image = &self.linked.image;
        assert!(
            machine.layout() == image.layout() && machine.space() == image.space,
            "code runs only on a machine of its own image"
        );
        run::run(&self.tiering, &self.program, machine, host, stack_bytes)
    }

    /// The size of the code that has been installed, with its tables.
    pub fn bytes(&self) -> usize {
        self.tiering.workers().installed().bytes()
    }

    /// The time that the code made so far has taken: in making and optimising flat code, and in Cranelift.
    pub fn timings(&self) -> (Duration, Duration) {
        self.tiering.workers().compiler.timings()
    }
}

impl Code {
    /// All code made so far, with its execution counts, for [`restore`](Self::restore). It does not
    /// wait for what the background compiler is working on.
    pub fn snapshot(&self) -> Result<Bytes, Fault> {
        snapshot::take(self.tiering.workers())
    }

    /// A guess at the time that the runs so far have lost in code that was too cool to be optimised.
    pub fn loss(&self) -> Duration {
        self.tiering.loss()
    }

    /// Spends up to about so much time on optimising that code.
    pub fn polish(&self, time: Duration) {
        self.tiering.polish(time);
    }

    /// A snapshot with code for every rule that the root can reach, which runs on any processor of
    /// this architecture.
    pub fn ahead_of_time(
        program: Arc<Deferred<Program>>,
        linked: Arc<Linked>,
        options: Options,
    ) -> Result<Bytes, Fault> {
        let options = Options { threshold: Threshold::Adaptive, perf_map: false, ..options };
        let compiler = Compiler::new(program, linked, options, Processor::Any)?;
        let tiering = Tiering::new(compiler, callbacks::address);
        tiering.workers().compile_all()?;
        snapshot::take(tiering.workers())
    }

    /// Goes on from a snapshot. Nothing if it was taken with other options, or cannot be installed.
    ///
    /// A snapshot is machine code, and is trusted: the caller must make sure that these are the very
    /// bytes that this build made of this program, on a processor with the same
    /// [features](processor_features) unless they were made ahead of time.
    pub fn restore(
        program: Arc<Deferred<Program>>,
        linked: Arc<Linked>,
        options: Options,
        snapshot: &Bytes,
    ) -> Option<Code> {
        let Snapshot { state, objects } = Snapshot::read(snapshot)?;
        let compiler = Compiler::resume(program.clone(), linked.clone(), options, state, snapshot)?;
        let mut tiering = Tiering::new(compiler, callbacks::address);
        tiering.restore(&objects, snapshot).ok()?;
        Some(Code { program, linked, tiering })
    }
}
