//! Optimises lukewarm code after a run, for the sake of the runs that will start from its snapshot.
//!
//! A short run of a large program spreads its time over hundreds of rules. Few of them lose enough
//! in baseline code to be optimised within that run, but together they double its time, and a stored
//! program loses that again in every run.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::background::thread_builder;
use super::object::Kind;
use super::policy;
use super::workers::Workers;
use crate::flat::{Function, Tier, VariantId};

/// A variant that has no optimised code, with its calls or iterations in baseline code.
pub type Counted = (VariantId, u64);

/// Adds to the finished objects for about so long, first what gains most for its cost. Failures
/// are let pass, since baseline code can go on.
pub fn run(workers: &Workers, counted: Vec<Counted>, time: Duration, has_second_core: bool) {
    let began = Instant::now();
    let (chosen, next) = (choose(workers, counted, began + time / 4), AtomicUsize::new(0));
    let left = || time.saturating_sub(began.elapsed());
    let work = || {
        while let Some(&variant) = chosen.get(next.fetch_add(1, Relaxed))
            && !left().is_zero()
        {
            // Inlining can make a function far larger than it was appraised.
            let most = left().min(policy::most_for_one_function(time));
            let fits = |flat: &Function| policy::time_to_optimise(flat) <= most;
            let _ = workers.compile_if(variant, Tier::Optimised, fits);
        }
    };
    thread::scope(|scope| {
        if has_second_core && chosen.len() > 1 {
            let _ = thread_builder().spawn_scoped(scope, work);
        }
        work();
    });
}

/// Appraises until the deadline, first the variants with the highest counts.
fn choose(workers: &Workers, mut counted: Vec<Counted>, deadline: Instant) -> Vec<VariantId> {
    let (installed, mut translator) = (workers.installed(), workers.compiler.translator());
    let is_optimised = |variant| installed.kind(variant) > Some(Kind::Baseline);
    for variant in translator.variants().keys().filter(|&variant| is_optimised(variant)) {
        translator.note_optimised(variant);
    }
    let counts = FxHashMap::from_iter(counted.iter().copied());
    counted.sort_by_key(|&(_, count)| Reverse(count));
    let (mut chosen, mut seen) = (Vec::new(), FxHashSet::default());
    for (variant, _) in counted.into_iter().take_while(|_| Instant::now() < deadline) {
        // The loop of a rule that is called often is optimised as part of that.
        let rule = translator.optimisable_rule_of(variant);
        let subject = rule.filter(|&rule| is_optimised(rule) || counts.contains_key(&rule));
        let subject = subject.unwrap_or(variant);
        if let Some(&count) = counts.get(&subject).filter(|_| seen.insert(subject)) {
            let urgency = policy::urgency_per_count(translator.appraise(subject)) * count as f32;
            chosen.extend((urgency >= policy::DUE_IN_POLISHING).then_some((urgency, subject)));
        }
    }
    chosen.sort_by(|one, other| other.0.total_cmp(&one.0));
    chosen.into_iter().map(|(_, variant)| variant).collect()
}
