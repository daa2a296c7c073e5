//! Shares the compiler between runs and a helper thread.
//!
//! The helper optimises hot code while the runs go on. When it has none, and the program has proved
//! to be a large one, it compiles the rules that have not been called yet.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use aleph_rt::Fault;
use rustc_hash::FxHashSet;

use super::compiler::Compiler;
use crate::optimise::{Tier, VariantId};

const THREAD_STACK_BYTES: usize = 4 << 20;
/// A program that has called this many rules will probably call more.
const LARGE: u32 = 24;

pub struct Workshop {
    shared: Arc<Shared>,
    orders: Mutex<Orders>,
}

struct Shared {
    compiler: Mutex<Compiler>,
    /// The hot variants that the helper has yet to deal with.
    waiting: Mutex<FxHashSet<VariantId>>,
    looks_ahead: AtomicBool,
    closed: AtomicBool,
}

#[derive(Default)]
struct Orders {
    /// The helper starts when it is first needed, which in most scripts is never.
    may_start: bool,
    /// It is sent hot variants, or nothing just to wake it.
    helper: Option<(Sender<Option<VariantId>>, JoinHandle<()>)>,
    first_calls: u32,
}

/// A function is entered in the tables only when it is complete, so a panic spoils nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Workshop {
    pub fn new(compiler: Compiler, with_helper: bool) -> Self {
        let shared = Shared {
            compiler: Mutex::new(compiler),
            waiting: Mutex::default(),
            looks_ahead: false.into(),
            closed: false.into(),
        };
        Self {
            shared: Arc::new(shared),
            orders: Mutex::new(Orders { may_start: with_helper, ..Orders::default() }),
        }
    }

    pub fn compiler(&self) -> MutexGuard<'_, Compiler> {
        lock(&self.shared.compiler)
    }

    /// The address of a variant's code, which is made now if there is none.
    pub fn code(&self, variant: VariantId) -> Result<usize, Fault> {
        let tier = self.compiler().first_tier(variant);
        let code = self.shared.make(variant, tier)?;
        let mut orders = lock(&self.orders);
        orders.first_calls += 1;
        if orders.first_calls >= LARGE {
            self.shared.looks_ahead.store(true, Relaxed);
            self.send(&mut orders, None);
        }
        Ok(code)
    }

    /// Has a variant optimised, now or soon, and gives whether that is done.
    pub fn promote(&self, variant: VariantId) -> Result<bool, Fault> {
        let compiler = self.shared.compiler.try_lock();
        if compiler.is_ok_and(|compiler| compiler.code(variant, Tier::Optimised).is_some()) {
            return Ok(true);
        }
        let is_new = lock(&self.shared.waiting).insert(variant);
        if !is_new || self.send(&mut lock(&self.orders), Some(variant)) {
            return Ok(false);
        }
        self.shared.optimise(variant)
    }

    /// Whether there is a helper to take the order.
    fn send(&self, orders: &mut Orders, order: Option<VariantId>) -> bool {
        if std::mem::take(&mut orders.may_start)
            && thread::available_parallelism().is_ok_and(|cores| cores.get() > 1)
        {
            let (shared, (sender, receiver)) = (self.shared.clone(), mpsc::channel());
            let thread =
                thread::Builder::new().name("compiler".into()).stack_size(THREAD_STACK_BYTES);
            orders.helper =
                thread.spawn(move || shared.help(&receiver)).ok().map(|thread| (sender, thread));
        }
        orders.helper.as_ref().is_some_and(|(sender, _)| sender.send(order).is_ok())
    }
}

impl Shared {
    fn make(&self, variant: VariantId, tier: Tier) -> Result<usize, Fault> {
        let mut compiler = lock(&self.compiler);
        if let Some(code) = compiler.code(variant, tier) {
            return Ok(code);
        }
        let mut job = compiler.prepare(variant, tier)?;
        drop(compiler);
        job.compile()?;
        lock(&self.compiler).install(job)
    }

    fn optimise(&self, variant: VariantId) -> Result<bool, Fault> {
        let is_wanted = !lock(&self.compiler).defers(variant);
        if is_wanted {
            self.make(variant, Tier::Optimised)?;
        }
        lock(&self.waiting).remove(&variant);
        Ok(is_wanted)
    }

    /// Failures are let pass: hot code stays plain, and a run that needs a rule will say itself why
    /// it cannot be had.
    fn help(&self, orders: &Receiver<Option<VariantId>>) {
        let foreseen = || self.looks_ahead.load(Relaxed).then(|| lock(&self.compiler).foresee())?;
        while !self.closed.load(Relaxed) {
            if let Some(hot) = orders.try_iter().flatten().next() {
                let _ = self.optimise(hot);
            } else if let Some(variant) = foreseen() {
                let _ = self.make(variant, Tier::Plain);
            } else if let Ok(Some(hot)) = orders.recv() {
                let _ = self.optimise(hot);
            }
        }
    }
}

impl Drop for Workshop {
    fn drop(&mut self) {
        self.shared.closed.store(true, Relaxed);
        if let Some((sender, thread)) = lock(&self.orders).helper.take() {
            drop(sender);
            // The panic hook has already shown a panic of the helper.
            let _ = thread.join();
        }
    }
}
