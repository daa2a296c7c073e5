//! One run of native code, and the account of how it ended.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

use aleph_rt::{Image, Machine, Outcome, Setup, Stop, Word};

use super::{Executable, Prepared, Stage};
use crate::alice::{ExternalId, Trace};
use crate::jit::{Ending, Host};
use crate::report::{fault, pending};
use crate::source::{Diagnostic, Sources};
use crate::watch::{RootFailure, Watcher, dump};

/// Something other than the end of the root that ended a run.
pub struct Stopped {
    pub stop: Stop,
    pub trace: Trace,
    /// Nothing for an exit or a broken pipe.
    pub diagnostic: Option<Diagnostic>,
}

pub struct Finish<'a> {
    pub status: u8,
    pub root_failed: bool,
    /// The roots that failed, those of modules too, if `Instrumentation::failures` asks for them.
    pub failures: Vec<RootFailure>,
    /// What stopped the run, then what went wrong when its files were completed.
    pub stops: Vec<Stopped>,
    /// Dumps, counts and the profile, for standard error.
    pub reports: String,
    pub stages: Vec<Stage>,
    pub watcher: Watcher<'a>,
}

impl Finish<'_> {
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        let failures = self.failures.iter().map(|failure| &failure.diagnostic);
        failures.chain(self.stops.iter().filter_map(|stopped| stopped.diagnostic.as_ref()))
    }
}

struct Services<'a, 's> {
    prepared: &'a Prepared,
    sources: &'s Sources,
    watcher: Watcher<'a>,
}

impl Host for Services<'_, '_> {
    fn external(
        &mut self,
        rule: ExternalId,
        machine: &mut Machine,
        affixes: &mut [Word],
    ) -> Outcome {
        let Prepared { program, bindings, probes, .. } = self.prepared;
        if probes.holds(rule) {
            self.watcher.probe(rule, machine, affixes, self.sources)
        } else {
            bindings.call(program, rule, machine, affixes)
        }
    }

    fn backtrack(&mut self, machine: &mut Machine, trace: &Trace) {
        let trace = self.prepared.probes.as_written(trace.clone());
        let list = pending::list(&trace, &self.prepared.program, self.sources) + "\n";
        // Whatever stops this write stops the program's next one too.
        let _ = machine.write_error(list.as_bytes());
    }

    fn waited(&mut self, time: Duration) {
        self.watcher.leave_out(time);
    }
}

impl Executable {
    /// Runs the program from its initial state, and closes its files. The machine comes back, if
    /// one could be made, so that the caller decides whether freeing it is worth the time.
    pub fn run_fresh(
        &self,
        setup: Setup,
        sources: &Sources,
        stack_bytes: usize,
    ) -> (Finish<'_>, Option<Machine>) {
        let Prepared { program, linked, probes, .. } = &self.prepared;
        match Machine::new(&linked.image, setup) {
            Ok(mut machine) => {
                (self.run(&mut machine, sources, stack_bytes, Machine::finish), Some(machine))
            }
            Err(stop) => {
                let finish = Finish {
                    status: stop.status(linked.image.dialect),
                    root_failed: false,
                    failures: Vec::new(),
                    stops: vec![self.prepared.stopped(
                        *stop,
                        Trace::default(),
                        &linked.image,
                        sources,
                    )],
                    reports: String::new(),
                    stages: Vec::new(),
                    watcher: Watcher::new(probes, program),
                };
                (finish, None)
            }
        }
    }

    /// Runs the root, and then, however that ends, `complete_files`.
    pub fn run(
        &self,
        machine: &mut Machine,
        sources: &Sources,
        stack_bytes: usize,
        complete_files: fn(&mut Machine) -> Result<(), Box<Stop>>,
    ) -> Finish<'_> {
        self.run_watched(self.watcher(), machine, sources, stack_bytes, complete_files)
    }

    pub fn watcher(&self) -> Watcher<'_> {
        Watcher::new(&self.prepared.probes, &self.prepared.program)
    }

    /// Like [`run`](Self::run), with a [`watcher`](Self::watcher) that the caller has set up.
    pub fn run_watched<'a>(
        &'a self,
        watcher: Watcher<'a>,
        machine: &mut Machine,
        sources: &Sources,
        stack_bytes: usize,
        complete_files: fn(&mut Machine) -> Result<(), Box<Stop>>,
    ) -> Finish<'a> {
        let (began, prepared) = (Instant::now(), &self.prepared);
        let (program, dialect) = (&prepared.program, prepared.linked.image.dialect);
        let mut services = Services { prepared, sources, watcher };
        let ending =
            catch_unwind(AssertUnwindSafe(|| self.code.run(machine, &mut services, stack_bytes)));
        let completed = complete_files(machine);
        let Ending { outcome, trace } = ending.unwrap_or_else(|panic| resume_unwind(panic));

        let mut reports = String::new();
        if matches!(outcome.as_ref().map_err(|stop| &**stop), Err(Stop::Fault(_)))
            && program.dump.globals
        {
            reports += &dump::globals(program, machine);
        }
        reports += &services.watcher.tables(sources);

        let root_failed = outcome == Ok(false);
        let failures = services.watcher.failures(root_failed, machine, sources);
        let stop = outcome.err();
        let trouble = completed.err().filter(|trouble| Some(trouble) != stop.as_ref());
        let stops = [(stop, trace), (trouble, Trace::default())].into_iter();
        let stops = stops.filter_map(|(stop, trace)| {
            let stop = *stop?;
            Some(prepared.stopped(
                stop,
                trace,
                &machine.with_parked(&prepared.linked.image),
                sources,
            ))
        });
        let stops: Vec<_> = stops.collect();
        let mut statuses = stops.iter().map(|stopped| stopped.stop.status(dialect));
        let status = statuses.find(|&status| status != 0).unwrap_or(0);
        let (optimising, generating) = self.code.timings();
        let stages =
            vec![("optimise", optimising), ("cranelift", generating), ("run", began.elapsed())];
        Finish { status, root_failed, failures, stops, reports, stages, watcher: services.watcher }
    }
}

impl Prepared {
    fn stopped(&self, stop: Stop, trace: Trace, image: &Image, sources: &Sources) -> Stopped {
        let trace = self.probes.as_written(trace);
        let mut diagnostic = fault::describe(&stop, image);
        if let Some(diagnostic) = &mut diagnostic {
            diagnostic.notes.extend(fault::note_on_size(&stop, &self.program, sources));
            fault::locate(diagnostic, &trace, &self.program, sources);
        }
        Stopped { stop, trace, diagnostic }
    }
}
