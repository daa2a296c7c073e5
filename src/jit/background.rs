//! The background compiler: a thread that makes code while the runs go on.
//!
//! It optimises the variants that are ordered, first those that are losing the most time. Once a program has proved to
//! be a large one, it also compiles ahead: it makes baseline code for rules that have not been
//! called yet.

use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, JoinHandle};

use rustc_hash::{FxHashMap, FxHashSet};

use super::compiler::lock;
use super::workers::Workers;
use crate::flat::{Tier, VariantId};

const STACK_BYTES: usize = 4 << 20;

/// An order of this urgency comes before compiling ahead: see [`Background::order`].
pub const URGENT: f32 = 1.0;

pub struct Background {
    queue: Arc<Queue>,
    /// None only while it is dropped.
    thread: Option<JoinHandle<()>>,
}

#[derive(Default)]
struct Queue {
    orders: Mutex<Orders>,
    news: Condvar,
}

#[derive(Default)]
struct Orders {
    hot: FxHashMap<VariantId, Order>,
    /// Those that were inlined while they waited, and so may no longer be called.
    declined: FxHashSet<VariantId>,
    compiles_ahead: bool,
    requests_to_compile_ahead: u64,
    needs_translator: bool,
    is_closed: bool,
}

struct Order {
    urgency: f32,
    /// The same, but halved whenever another order is chosen. So what is losing time now comes before
    /// what a phase that is over has left behind.
    recent: f32,
}

impl Orders {
    /// Takes out the variant that is to be optimised next.
    fn choose(&mut self) -> Option<VariantId> {
        let due =
            self.hot.iter().filter(|(_, order)| !self.compiles_ahead || order.urgency >= URGENT);
        let (&variant, _) = due.max_by(|one, other| one.1.recent.total_cmp(&other.1.recent))?;
        self.hot.remove(&variant);
        self.hot.values_mut().for_each(|order| order.recent /= 2.0);
        Some(variant)
    }

    fn remind(&mut self, variant: VariantId, urgency: f32) {
        if let Some(order) = self.hot.get_mut(&variant) {
            order.recent += (urgency - order.urgency).max(0.0);
            order.urgency = order.urgency.max(urgency);
        }
    }
}

pub fn thread_builder() -> thread::Builder {
    thread::Builder::new().name("compiler".into()).stack_size(STACK_BYTES)
}

impl Background {
    /// Nothing if the system refuses a thread.
    pub fn start(workers: Arc<Workers>) -> Option<Self> {
        let queue = Arc::<Queue>::default();
        let shared = queue.clone();
        let thread = thread_builder().spawn(move || work(&shared, &workers)).ok()?;
        Some(Self { queue, thread: Some(thread) })
    }

    /// The urgency is the time that the variant has lost so far, as a share of the time that
    /// optimising it takes.
    pub fn order(&self, variant: VariantId, urgency: f32) {
        lock(&self.queue.orders).hot.insert(variant, Order { urgency, recent: urgency });
        self.queue.news.notify_one();
    }

    /// Changes the urgency of an order that is still waiting. Gives false if it has been declined.
    pub fn remind(&self, variant: VariantId, urgency: f32) -> bool {
        let mut orders = lock(&self.queue.orders);
        orders.remind(variant, urgency);
        !orders.declined.remove(&variant)
    }

    /// Has the translator of a restored program made, so that no run need wait for that.
    pub fn make_translator(&self) {
        lock(&self.queue.orders).needs_translator = true;
        self.queue.news.notify_one();
    }

    /// Frees the core, once the function at hand is done. Orders count as declined.
    pub fn cancel_all(&self) {
        let mut orders = lock(&self.queue.orders);
        orders.compiles_ahead = false;
        let cancelled = std::mem::take(&mut orders.hot);
        orders.declined.extend(cancelled.into_keys());
    }

    /// Has every rule compiled that compiled code can call.
    pub fn compile_ahead(&self) {
        let mut orders = lock(&self.queue.orders);
        orders.requests_to_compile_ahead += 1;
        if !std::mem::replace(&mut orders.compiles_ahead, true) {
            drop(orders);
            self.queue.news.notify_one();
        }
    }
}

/// Failures are let pass: hot code stays in the baseline tier, and a run that needs a rule will say
/// itself why it cannot be had.
fn work(queue: &Queue, workers: &Workers) {
    // The variants before this one have been considered for compiling ahead. The oldest comes first,
    // since a run is about to compile the newest itself.
    let mut next = 0;
    let mut orders = lock(&queue.orders);
    while !orders.is_closed {
        if std::mem::take(&mut orders.needs_translator) {
            drop(orders);
            drop(workers.compiler.translator());
        } else if let Some(variant) = orders.choose() {
            drop(orders);
            if workers.compiler.translator().defers(variant) {
                lock(&queue.orders).declined.insert(variant);
            } else {
                let _ = workers.compile(variant, Tier::Optimised);
            }
        } else if orders.compiles_ahead {
            let requests = orders.requests_to_compile_ahead;
            drop(orders);
            if !compile_next(workers, &mut next) {
                // A request that has come meanwhile may have brought new variants.
                let mut orders = lock(&queue.orders);
                orders.compiles_ahead &= orders.requests_to_compile_ahead != requests;
            }
        } else {
            drop(queue.news.wait(orders));
        }
        orders = lock(&queue.orders);
    }
}

/// Gives whether there was a variant left to consider.
fn compile_next(workers: &Workers, next: &mut u32) -> bool {
    let variant = VariantId::from_u32(*next);
    let translator = workers.compiler.translator();
    if *next as usize >= translator.variant_count() {
        return false;
    }
    *next += 1;
    let is_suitable = translator.suits_compiling_ahead(variant);
    drop(translator);
    if is_suitable && workers.installed().code(variant).is_none() {
        let _ = workers.compile(variant, Tier::Baseline);
    }
    true
}

impl Drop for Background {
    fn drop(&mut self) {
        lock(&self.queue.orders).is_closed = true;
        self.queue.news.notify_one();
        // The panic hook has already shown a panic of the thread.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn orders(urgencies: [f32; 3]) -> Orders {
        let order = |(number, urgency)| (VariantId(number), Order { urgency, recent: urgency });
        Orders { hot: (0..).zip(urgencies).map(order).collect(), ..Orders::default() }
    }

    #[test]
    fn code_that_is_still_running_overtakes_code_that_has_ceased() {
        let mut orders = orders([0.9, 0.8, 0.1]);
        assert_eq!(orders.choose(), Some(VariantId(0)));
        orders.remind(VariantId(2), 0.6);
        assert_eq!(
            [(); 3].map(|()| orders.choose()),
            [Some(VariantId(2)), Some(VariantId(1)), None]
        );
    }

    #[test]
    fn only_urgent_orders_come_before_compiling_ahead() {
        let mut orders = Orders { compiles_ahead: true, ..orders([0.5, URGENT, 0.9]) };
        assert_eq!([(); 2].map(|()| orders.choose()), [Some(VariantId(1)), None]);
    }
}
