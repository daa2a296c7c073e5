//! A run that went wrong, as data.

use std::fmt;
use std::sync::Arc;

use aleph_rt::Stop;

use super::{Diagnostic, Location};
use crate::alice::Program;
use crate::engine::Stopped;
use crate::report::text;
use crate::source::{self, Deferred, Sources, Span};

/// What kind of thing stopped a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// The roots of modules wait for each other.
    Deadlock,
    /// A string rule was given what is not a string.
    NotAString,
    /// No class applies.
    NoClass,
    /// A file operation that cannot fail did, or output was lost.
    File,
    /// A stack is full, or the lists need more memory than there is or than they may take.
    OutOfRoom,
    /// Rules are nested too deeply.
    Recursion,
    /// An index, or another affix of a standard rule, is out of bounds.
    OutOfBounds,
    /// Division by zero, or an overflow in the 1974 dialect.
    Arithmetic,
    /// An external rule gave an error, panicked, or did what its type forbids.
    External,
    /// The time limit passed.
    TimeLimit,
}

impl FaultKind {
    fn of(stop: &Stop) -> Option<Self> {
        let fault = match stop {
            Stop::Exit(_) => return None,
            Stop::TimedOut | Stop::Interrupted => return Some(Self::TimeLimit),
            Stop::BrokenPipe => return Some(Self::File),
            Stop::Fault(aleph_rt::Fault::Recursion { .. }) => return Some(Self::Recursion),
            Stop::Fault(fault) => fault,
        };
        // The statuses of 2.4 already sort the faults into kinds.
        Some(match fault.status(aleph_rt::Dialect::Modular) {
            65 => Self::Deadlock,
            66 => Self::NotAString,
            67 => Self::NoClass,
            68 => Self::File,
            69 => Self::OutOfRoom,
            70 => Self::OutOfBounds,
            71 => Self::Arithmetic,
            _ => Self::External,
        })
    }
}

/// A rule that had been called and had not yet returned.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PendingRule {
    /// Its tag, after `module::` if it belongs to one.
    pub name: String,
    /// The member that it had reached.
    pub location: Option<Location>,
    /// Above 1 if the rule had called itself from this member.
    pub times: u64,
}

/// Why a run stopped. It is displayed as `aleph` prints it.
///
/// ```
/// let text = "'stack' [1] s[].\n'action' pop: printf + \"%d\" + s.\n'root' pop.";
/// let outcome = aleph::Compiler::new().compile("pop.ale", text)?.run().finish();
/// let fault = outcome.fault().unwrap();
/// assert_eq!((outcome.status(), fault.kind()), (70, aleph::FaultKind::OutOfBounds));
/// assert_eq!(fault.diagnostic().location().unwrap().line, 2);
/// assert_eq!(fault.pending_rules()[0].name, "pop");
/// # Ok::<(), aleph::CompileError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fault {
    kind: FaultKind,
    diagnostic: Diagnostic,
    pending_rules: Vec<PendingRule>,
}

impl Fault {
    /// The first stop that is a fault, with the messages of later ones as notes.
    pub(super) fn of(
        stops: Vec<Stopped>,
        program: &Deferred<Program>,
        sources: &Arc<Sources>,
    ) -> Option<Self> {
        let mut faults = stops.into_iter().filter_map(|Stopped { stop, trace, diagnostic }| {
            let silent =
                || source::Diagnostic::error(Span::NONE, "the reader of the output went away");
            Some((FaultKind::of(&stop)?, trace, diagnostic.unwrap_or_else(silent)))
        });
        let (kind, trace, mut diagnostic) = faults.next()?;
        diagnostic.notes.extend(faults.map(|(_, _, later)| later.message));
        let pending_rules = trace.inner.iter().chain(&trace.outer).map(|frame| PendingRule {
            name: text::name(&program[frame.rule].name),
            location: Location::of(frame.span, sources),
            times: frame.count,
        });
        let diagnostic = Diagnostic::wrap(diagnostic, sources);
        Some(Self { kind, diagnostic, pending_rules: pending_rules.collect() })
    }

    /// What kind of thing it was.
    pub fn kind(&self) -> FaultKind {
        self.kind
    }

    /// The message, with the names and values concerned, and the place.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }

    /// Innermost first. Of a very deep nest only the two ends are there.
    pub fn pending_rules(&self) -> &[PendingRule] {
        &self.pending_rules
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.diagnostic.fmt(formatter)
    }
}

impl std::error::Error for Fault {}
