//! Watching a run: traces, counts, profiles, coverage, dumps, and the reason why a root failed.
//!
//! All of it is done by rewriting the ALICE of a program before it is linked. The code generator
//! knows nothing of it, every tier behaves alike, and a program that is not watched pays nothing.
//!
//! Most of the rewriting adds calls of *probes*. A probe is an external rule that the host does not
//! supply: [`Probes`] remembers what each one stands for, and during a run the engine hands their
//! calls to a [`Watcher`], which prints, counts or reads the clock. Tools such as the debugger add
//! probes of their own and hear of them as a [`Listener`].
//!
//! | File | Job |
//! | --- | --- |
//! | `insert` | puts nodes into the graph of a rule |
//! | `members` | which members make their rule fail, and what they read |
//! | `trace`, `count`, `coverage`, `profile` | one kind of probe each, with what it prints |
//! | `failure` | names the member that made a root fail, without probes on the way there |
//! | `values`, `dump` | words and lists as people read them |
//! | `query` | the value of an operand that a person has typed |

mod count;
pub mod coverage;
pub mod dump;
mod failure;
pub mod insert;
pub mod members;
mod profile;
pub mod query;
mod trace;
pub mod values;

use aleph_rt::{Machine, Outcome, Word};
use serde::{Deserialize, Serialize};

use crate::alice::Trace;
use crate::alice::{Call, ExternalId, Next, Operand, Program, RuleId};
use crate::lang::Affix;
use crate::source::{Deferred, Diagnostic, Sources};
use count::Counter;
pub use failure::RootFailure;
use profile::Profile;
use trace::Tracer;
use values::Values;

/// What is asked for besides the program's own pragmats.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Instrumentation {
    pub trace: bool,
    /// The rules to trace, as the user has typed them. If there are any, `trace` adds no others.
    pub trace_only: Vec<String>,
    pub profile: bool,
    pub coverage: bool,
    /// Find the member that makes a root fail.
    pub failures: bool,
}

impl Instrumentation {
    /// Whether the front end must mark the members that would leave no node, such as `-`.
    pub fn names_members(&self) -> bool {
        self.trace || !self.trace_only.is_empty() || self.failures
    }

    /// A warning for each rule in `trace_only` that the program lacks.
    pub fn unknown_rules(&self, program: &Program) -> Vec<Diagnostic> {
        self.trace_only.iter().filter_map(|typed| trace::unknown_rule(typed, program)).collect()
    }
}

/// What a call of a probe means.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Probe {
    Trace(trace::Event),
    /// Its affix is the number of a counter.
    Count,
    /// Its affix is the number of a rule.
    StartClock,
    StopClock,
    /// Its affixes are kept for [`Watcher::kept`].
    Keep,
    /// This root of a module has failed, and the run goes on.
    RootFailed(RuleId),
    /// Its affixes go to the [`Listener`], with this number.
    Notify(u32),
}

/// The probes of a program. They are its last externals.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Probes {
    /// The index of the first probe among the externals.
    first: usize,
    probes: Vec<Probe>,
    counters: Vec<Counter>,
    profiled: bool,
    /// The members that a trace can name.
    traced_members: Vec<members::Member>,
    failures: failure::Records,
}

impl Probes {
    /// Instruments a program. `add_own` is for a tool's probes, and sees the rules as they were made.
    pub fn insert(
        program: &mut Program,
        wanted: &Instrumentation,
        sources: &Sources,
        add_own: impl FnOnce(&mut Program, &mut Self),
    ) -> Self {
        let first = program.externals.len();
        let mut probes = Self { first, profiled: wanted.profile, ..Self::default() };
        add_own(program, &mut probes);
        count::insert(program, &mut probes, wanted.coverage);
        // The clock comes before the trace, so that a rule's time leaves out its own lines.
        if wanted.profile {
            profile::insert(program, &mut probes);
        }
        trace::insert(program, &mut probes, wanted, sources);
        // This copies rules, and a copy must have the same probes as its original.
        if wanted.failures {
            failure::insert(program, &mut probes);
            program.rules.iter_mut().for_each(insert::bypass_member_marks);
        }
        probes
    }

    /// Makes `rule` hand over these locals when it succeeds.
    pub fn keep_locals(&mut self, program: &mut Program, rule: RuleId, locals: &[u32]) {
        let probe = self.declare(program, Probe::Keep, vec![Affix::In; locals.len()], None);
        let call = insert::call(probe, locals.iter().copied().map(Operand::Local).collect());
        insert::at_exit(&mut program[rule], Next::Succeed, call);
    }

    /// A call that tells the run's [`Listener`] this number and the values of the operands.
    pub fn notifier(&mut self, program: &mut Program, event: u32, operands: Vec<Operand>) -> Call {
        self.call_with(program, Probe::Notify(event), operands)
    }

    pub fn is_empty(&self) -> bool {
        self.probes.is_empty() && self.failures.is_empty()
    }

    /// The number of externals that the program itself declares.
    pub fn first_external(&self) -> usize {
        self.first
    }

    pub fn holds(&self, external: ExternalId) -> bool {
        external.index() >= self.first
    }

    /// The pending rules as the program's text has them, whichever copy of a rule was running.
    pub fn as_written(&self, trace: Trace) -> Trace {
        self.failures.without_copies(trace)
    }
}

/// A tool that has put probes of its own into a program, with [`Probes::notifier`].
pub trait Listener {
    /// A list or file among the values is its index. An error stops the run.
    fn notify(&mut self, event: u32, machine: &mut Machine, values: &[Word]) -> Outcome;
}

/// What the probes have seen in one run.
pub struct Watcher<'a> {
    probes: &'a Probes,
    program: &'a Deferred<Program>,
    hits: Vec<u64>,
    tracer: Tracer,
    profile: Option<Profile>,
    failures: Vec<RootFailure>,
    /// See [`Probes::keep_locals`].
    pub kept: Option<Vec<Word>>,
    pub listener: Option<&'a mut dyn Listener>,
}

impl<'a> Watcher<'a> {
    pub fn new(probes: &'a Probes, program: &'a Deferred<Program>) -> Self {
        Self {
            probes,
            program,
            hits: vec![0; probes.counters.len()],
            tracer: Tracer::default(),
            profile: probes.profiled.then(|| Profile::new(program.rules.len())),
            failures: Vec::new(),
            kept: None,
            listener: None,
        }
    }

    /// Carries out a call of a probe.
    pub fn probe(
        &mut self,
        probe: ExternalId,
        machine: &mut Machine,
        affixes: &[Word],
        sources: &Sources,
    ) -> Outcome {
        let Self { probes, program, .. } = *self;
        match (probes.probes[probe.index() - probes.first], &mut self.profile) {
            (Probe::Trace(event), _) => {
                let values = Values { program, machine, sources };
                if let Some(line) = self.tracer.line(event, affixes, probes, values) {
                    machine.write_error(line.as_bytes())?;
                }
            }
            (Probe::Count, _) => self.hits[affixes[0] as usize] += 1,
            (Probe::StartClock, Some(profile)) => profile.enter(RuleId(affixes[0] as u32)),
            (Probe::StopClock, Some(profile)) => profile.leave(),
            (Probe::StartClock | Probe::StopClock, None) => {}
            (Probe::Keep, _) => self.kept = Some(affixes.to_vec()),
            (Probe::RootFailed(root), _) => {
                self.failures.push(probes.failures.take(root, program, machine, sources));
            }
            (Probe::Notify(event), _) => {
                if let Some(listener) = &mut self.listener {
                    return listener.notify(event, machine, affixes);
                }
            }
        }
        Ok(true)
    }

    /// The roots that have failed, in turn. It is asked once, when the run has ended.
    pub fn failures(
        &mut self,
        root_failed: bool,
        machine: &mut Machine,
        sources: &Sources,
    ) -> Vec<RootFailure> {
        let records = &self.probes.failures;
        if let Some(root) = records.main_root().filter(|_| root_failed) {
            self.failures.push(records.take(root, self.program, machine, sources));
        }
        std::mem::take(&mut self.failures)
    }

    /// Keeps time that was not the program's own out of the profile.
    pub fn leave_out(&mut self, time: std::time::Duration) {
        self.profile.iter_mut().for_each(|profile| profile.leave_out(time));
    }

    /// The tables of the `count` pragmat and the profile; empty if neither was asked for.
    pub fn tables(&mut self, sources: &Sources) -> String {
        let counts = match &self.probes.counters[..] {
            [] => String::new(),
            counters => count::table(counters, &self.hits, self.program, sources),
        };
        counts + &self.profile.take().map_or(String::new(), |p| p.table(self.program, sources))
    }
}

/// The rules that people wrote.
pub fn visible_rules(program: &Program) -> Vec<RuleId> {
    (0..program.rules.len() as u32).map(RuleId).filter(|&rule| !program[rule].hidden).collect()
}
