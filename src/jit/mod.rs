//! Native code: the only place that knows Cranelift.

use std::sync::Arc;
use std::time::Duration;

use aleph_rt::{Fault, Machine, Outcome, Word};

use crate::alice::link::Linked;
use crate::alice::{ExternalId, Program, RuleId};
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub optimise: bool,
    /// Leaves out the index checks that no pragmat asks for.
    pub unchecked: bool,
    /// Makes loops and calls ask `Machine::poll` now and then, for time limits and Ctrl-C.
    pub interruptible: bool,
    /// Lets further threads compile rules before they are first called.
    pub background: bool,
}

/// A program's native code. Rules may be compiled as late as their first call. Any number of runs
/// can share it, on any threads; dropping it frees the code.
pub struct Code;

/// A pending rule and the member that it has reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub rule: RuleId,
    pub span: Span,
    /// How many such frames follow each other.
    pub count: u64,
}

/// The pending rules, innermost first, without hidden ones.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    pub inner: Vec<Frame>,
    /// Frames between `inner` and `outer` that a very deep trace leaves out.
    pub omitted: u64,
    pub outer: Vec<Frame>,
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
}

impl Code {
    /// The program must have passed the verifier, or come from the checker.
    pub fn new(_: Arc<Program>, _: Arc<Linked>, _: Options) -> Result<Code, Fault> {
        todo!()
    }

    /// Runs the root on a machine made from the linked image. It neither flushes nor closes files.
    pub fn run(&self, _: &mut Machine, _: &mut dyn Host, _stack_bytes: usize) -> Ending {
        todo!()
    }

    /// The time spent so far on optimising ALICE, and in Cranelift, over all threads.
    pub fn timings(&self) -> (Duration, Duration) {
        todo!()
    }
}

/// The Cranelift IR of every rule that the root can reach.
pub fn clif(_: Arc<Program>, _: Arc<Linked>, _: Options) -> Result<String, Fault> {
    todo!()
}
