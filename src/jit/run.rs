//! One run of generated code.
//!
//! The code runs as a coroutine on a stack of its own. To stop, a callback notes why and switches
//! back for good, so nothing unwinds through generated frames. By then no frame on that stack owns
//! anything.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Instant;

use aleph_rt::{Fault, Machine, Stop, Word};
use corosensei::{Coroutine, CoroutineResult, Yielder};

use super::header::Header;
use super::object::FunctionId;
use super::stack::RunStack;
use super::symbol::Trampoline;
use super::tiering::Tiering;
use super::trace;
use super::workers::{Caller, Workers};
use super::{Ending, Host};
use crate::alice::{Program, Trace};
use crate::flat::SiteId;
use crate::source::Deferred;

/// The least that a pending rule takes: a return address and a frame pointer.
const LEAST_FRAME: usize = 16;

pub struct Run<'a> {
    pub tiering: &'a Tiering,
    pub program: &'a Deferred<Program>,
    pub machine: &'a mut Machine,
    pub host: &'a mut dyn Host,
    pub stack_bytes: usize,
    yielder: *const Yielder<(), ()>,
    /// Set when it stops early, by a stop or by a panic.
    stopped: Option<Result<Ending, Box<dyn Any + Send>>>,
}

/// Counts a run as in progress for as long as it lives.
struct InProgress<'a> {
    workers: &'a Workers,
    /// The addresses of the entry trampoline and of the root.
    enter: usize,
    root: usize,
}

impl<'a> InProgress<'a> {
    fn begin(workers: &'a Workers) -> Result<Self, Fault> {
        let root = workers.code(workers.compiler.outline.root, Caller::Outside)?;
        let mut installed = workers.installed();
        let enter =
            installed.trampoline(Trampoline::Enter).expect("it is linked with the first rule");
        installed.begin_run()?;
        Ok(Self { workers, enter, root })
    }
}

impl Drop for InProgress<'_> {
    fn drop(&mut self) {
        self.workers.installed().end_run();
    }
}

pub fn run(
    tiering: &Tiering,
    program: &Deferred<Program>,
    machine: &mut Machine,
    host: &mut dyn Host,
    stack_bytes: usize,
) -> Ending {
    let outline = tiering.workers().compiler.outline;
    let ending = |outcome| Ending { outcome, trace: Trace::default() };
    let stack = RunStack::new(stack_bytes, outline.stack_margin, outline.overflow_words);
    let stack = stack.map_err(|error| Fault::System { what: "a stack", cause: error.to_string() });
    let (stack, progress) =
        match stack.and_then(|stack| Ok((stack, InProgress::begin(tiering.workers())?))) {
            Ok(both) => both,
            Err(cause) => return ending(Err(fault(cause))),
        };
    let (enter, root) = (progress.enter, progress.root);
    let state = machine.state().cast::<Header>();
    let stack_bytes = stack.bytes();
    let mut run = Run {
        tiering,
        program,
        machine,
        host,
        stack_bytes,
        yielder: std::ptr::null(),
        stopped: None,
    };
    let (scratch, scratch_words) = stack.scratch();
    let header = Header {
        run: (&raw mut run).cast(),
        stack_limit: stack.full_below(),
        scratch,
        scratch_top: outline.overflow_words as Word,
        scratch_end: scratch_words as Word,
        depth_limit: Word::try_from(stack_bytes / LEAST_FRAME).unwrap_or(Word::MAX),
        fuel: 0,
        answer: 0,
        details: Default::default(),
    };
    let mut coroutine = Coroutine::with_stack(stack, move |yielder: &Yielder<(), ()>, ()| {
        // SAFETY: the runtime leaves the header to us. `run` outlives the coroutine and is not
        // touched from outside while it runs. `enter` is the trampoline of that name, `root` is code of
        // the same `Code`, and the machine has the layout and space that it was compiled for.
        unsafe {
            (*header.run.cast::<Run>()).yielder = yielder;
            state.write(header);
            let enter: unsafe extern "C" fn(*mut Header, usize) -> u32 = std::mem::transmute(enter);
            enter(state, root) != 0
        }
    });
    if let CoroutineResult::Return(succeeded) = coroutine.resume(()) {
        return ending(Ok(succeeded));
    }
    // SAFETY: the stack holds only generated frames and callbacks that have dropped all they had.
    unsafe { coroutine.force_reset() };
    run.stopped.expect("a run says why it stops").unwrap_or_else(|panic| resume_unwind(panic))
}

pub fn fault(fault: Fault) -> Box<Stop> {
    Box::new(Stop::Fault(fault))
}

/// Does the work of a callback, and stops the run if that fails or panics.
///
/// # Safety
/// `state` is the header of the run in progress on this thread. Both closures own nothing.
#[inline(always)]
pub unsafe fn attend<T>(
    state: *mut Header,
    work: impl FnOnce(&mut Run) -> Result<T, Box<Stop>>,
    trace: impl FnOnce(&Run) -> Trace,
) -> T {
    // SAFETY: by the contract; callbacks do not nest, so this is the only reference.
    let run = unsafe { &mut *(*state).run.cast::<Run>() };
    // The result is taken apart where it is made: moving it whole stalls on the bytes just written.
    let mut stop = None;
    let worked = catch_unwind(AssertUnwindSafe(|| work(run).map_err(|why| stop = Some(why)).ok()));
    run.stopped = Some(match (worked, stop) {
        (Ok(Some(result)), _) => return result,
        (Ok(None), stop) => catch_unwind(AssertUnwindSafe(|| {
            let stop = stop.expect("work that gives nothing says why");
            let trace = if matches!(*stop, Stop::Exit(_)) { Trace::default() } else { trace(run) };
            Ending { outcome: Err(stop), trace }
        })),
        (Err(panic), _) => Err(panic),
    });
    // SAFETY: the yielder lives at the base of the stack that this runs on.
    unsafe { &*run.yielder }.suspend(());
    unreachable!("a stopped run is not resumed")
}

impl Run<'_> {
    /// Does work for which the program stands still, and tells the host how long that took.
    pub fn wait_for<T>(
        &mut self,
        work: impl FnOnce(&Tiering) -> Result<T, Fault>,
    ) -> Result<T, Box<Stop>> {
        let started = Instant::now();
        let result = work(self.tiering);
        self.host.waited(started.elapsed());
        result.map_err(fault)
    }

    /// # Safety
    /// The function is pending, with this frame pointer.
    #[cold]
    pub unsafe fn trace(
        &self,
        function: FunctionId,
        site: Option<SiteId>,
        frame: *const usize,
    ) -> Trace {
        let installed = self.tiering.workers().installed();
        // SAFETY: by the contract.
        unsafe { trace::walk(&installed, self.program, installed.table(function), site, frame) }
    }
}
