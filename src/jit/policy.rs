//! When optimising pays: the time that baseline code loses, against the time that optimising takes.
//!
//! Nobody knows how long a rule will go on being called, so the past stands for the future: a
//! variant is optimised once it has lost a fixed share of what optimising it costs. The figures
//! below are rough times of one machine. Only their ratios matter.

use std::time::Duration;

use aleph_rt::Word;

use crate::flat::{Appraisal, Function};

/// What baseline code loses against optimised code for each step that it takes, in nanoseconds.
const LOSS_PER_STEP: f32 = 0.4;
/// What optimising takes for a function and for each of its steps, in nanoseconds.
const COST_PER_FUNCTION: f32 = 100_000.0;
const COST_PER_STEP: f32 = 5000.0;

/// The urgency at which the run stops to optimise a variant.
pub const DUE: f32 = 0.4;
/// The urgency at which it is ordered from the background compiler, whose time is cheaper.
pub const DUE_IN_BACKGROUND: f32 = 0.05;

/// Restored code counts so many times longer before its first report. What the earlier run has left
/// in the baseline tier is seldom worth a thread and the analyses of the whole program.
pub const PATIENCE_AFTER_RESTORING: Word = 16;

/// For so long after a restore, reports are let pass: analysing the program, compiling beside the run
/// and storing it again would cost a short run more than it gains. This is a little less than making
/// the stored code took, so a run that would have gained is still no slower than one without it.
/// Code that was made ahead of time has more to gain, and is never polished.
pub fn short_run(snapshot_bytes: usize, is_provisional: bool) -> Duration {
    let nanoseconds_per_byte = if is_provisional { 10 } else { 120 };
    Duration::from_nanos(nanoseconds_per_byte * snapshot_bytes as u64)
}

/// The urgency, in one run, from which a variant is optimised for the sake of later runs.
pub const DUE_IN_POLISHING: f32 = 0.002;
/// Fewer calls or iterations than this give too rough a profile for that.
pub const COUNTS_FOR_POLISHING: u64 = 100;
/// What a typical call or iteration loses in baseline code, where there is no time to appraise it.
pub const LOSS_PER_COUNT: Duration = Duration::from_nanos(5);

/// A loop whose rule is called this often between two of the loop's reports is short. Entering it
/// would cost much of what OSR gains, so its whole rule is optimised in its place.
pub const CALLS_OF_A_SHORT_LOOP: u64 = 16;

/// Code that uses up its allowance for rare paths within this time is optimised anew. Otherwise
/// those paths are still rare, and have only added up.
pub const RARE_PATHS_ARE_HOT: Duration = Duration::from_micros(300);

/// What is still to be done for a function that has been translated.
pub fn time_to_optimise(flat: &Function) -> Duration {
    let steps: usize = flat.blocks.values().map(|block| 1 + block.instrs.len()).sum();
    Duration::from_nanos((COST_PER_FUNCTION + COST_PER_STEP * steps as f32) as u64)
}

/// No function is to take so much of the time for polishing that many small ones miss out.
pub fn most_for_one_function(polishing: Duration) -> Duration {
    Duration::from_micros(500) + polishing / 8
}

/// The share of the cost of optimising that each call or iteration loses in baseline code.
pub fn urgency_per_count(Appraisal { steps, size }: Appraisal) -> f32 {
    LOSS_PER_STEP * steps / (COST_PER_FUNCTION + COST_PER_STEP * size as f32)
}
