//! Shares the compiler between runs, and optimises hot code on another thread while they go on.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError, Weak};
use std::thread::{self, JoinHandle};

use aleph_rt::Fault;
use rustc_hash::FxHashSet;

use super::compiler::Compiler;
use crate::optimise::{Tier, VariantId};

const THREAD_STACK_BYTES: usize = 4 << 20;

pub struct Workshop {
    compiler: Arc<Mutex<Compiler>>,
    helper: Mutex<Helper>,
}

enum Helper {
    /// It starts when the first code gets hot, which in most scripts is never.
    Wanted,
    Working {
        queue: Sender<VariantId>,
        queued: FxHashSet<VariantId>,
        alive: Arc<()>,
        thread: JoinHandle<()>,
    },
    /// A run optimises its own hot code, and waits for that.
    None,
}

/// A function is entered in the tables only when it is complete, so a panic spoils nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Workshop {
    pub fn new(compiler: Compiler, with_helper: bool) -> Self {
        let helper = if with_helper { Helper::Wanted } else { Helper::None };
        Self { compiler: Arc::new(Mutex::new(compiler)), helper: Mutex::new(helper) }
    }

    pub fn compiler(&self) -> MutexGuard<'_, Compiler> {
        lock(&self.compiler)
    }

    /// Has a variant optimised, now or soon, and gives whether that is done.
    pub fn promote(&self, variant: VariantId) -> Result<bool, Fault> {
        let mut helper = lock(&self.helper);
        if matches!(*helper, Helper::Wanted) {
            *helper = self.start_helper().unwrap_or(Helper::None);
        }
        let is_done = |compiler: &Compiler| compiler.tier(variant) == Some(Tier::Optimised);
        if let Helper::Working { queue, queued, .. } = &mut *helper {
            if queued.insert(variant) {
                // If the helper has died, the plain code is still right.
                let _ = queue.send(variant);
            }
            return Ok(match self.compiler.try_lock() {
                Ok(compiler) => is_done(&compiler),
                Err(TryLockError::Poisoned(_) | TryLockError::WouldBlock) => false,
            });
        }
        let mut compiler = self.compiler();
        if !is_done(&compiler) {
            compiler.compile(variant, Tier::Optimised)?;
        }
        Ok(true)
    }

    fn start_helper(&self) -> Option<Helper> {
        thread::available_parallelism().ok().filter(|cores| cores.get() > 1)?;
        let (queue, variants) = mpsc::channel();
        let (compiler, alive) = (self.compiler.clone(), Arc::new(()));
        let wanted: Weak<()> = Arc::downgrade(&alive);
        let work = move || {
            for variant in variants.into_iter().take_while(|_| wanted.strong_count() > 0) {
                // What cannot be optimised, for want of memory, goes on as plain code.
                let _ = optimise(&compiler, variant);
            }
        };
        let thread = thread::Builder::new().name("optimiser".into()).stack_size(THREAD_STACK_BYTES);
        Some(Helper::Working {
            queue,
            queued: FxHashSet::default(),
            alive,
            thread: thread.spawn(work).ok()?,
        })
    }
}

fn optimise(compiler: &Mutex<Compiler>, variant: VariantId) -> Result<(), Fault> {
    let mut job = lock(compiler).prepare(variant, Tier::Optimised)?;
    job.compile()?;
    lock(compiler).install(job)
}

impl Drop for Workshop {
    fn drop(&mut self) {
        let helper = std::mem::replace(&mut *lock(&self.helper), Helper::None);
        if let Helper::Working { queue, alive, thread, .. } = helper {
            drop((alive, queue));
            // The panic hook has already shown a panic of the helper.
            let _ = thread.join();
        }
    }
}
