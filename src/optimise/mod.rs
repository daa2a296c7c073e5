//! The optimiser: passes from flat code to flat code.
//!
//! Cranelift knows nothing of lists and has no profile, so all optimising is done here, and Cranelift only
//! selects instructions and allocates registers. Baseline code gets only what makes it quicker to compile. Optimised code is first put into SSA form, and
//! then goes through [`OPTIMISED`] in order.
//!
//! A pass does one transformation and leaves the tidying to others. In particular it may copy blocks
//! without renaming their variables, or assign a variable in several places: the clean-up that its
//! entry names restores SSA form and folds what has become constant. A pass that finds nothing to do
//! says so, and is not cleaned up after. No pass changes a result, a fault or a trace, and each takes
//! time in proportion to the function. Debug builds verify the function after every step.

mod addresses;
mod branches;
mod cells;
mod chains;
mod checks;
mod copies;
mod dead;
mod definitions;
mod divisions;
mod layout;
mod listing;
mod loops;
mod reals;
mod schedule;
mod select;
mod simplify;
mod ssa;
mod stack_checks;
#[cfg(test)]
mod tests;
mod threading;
mod values;
mod weights;

pub use listing::listing;

use crate::flat::{Function, Tier};

/// Returns whether it has changed the function in a way that calls for its clean-up.
type Step = fn(&mut Function) -> bool;

struct Pass {
    name: &'static str,
    run: Step,
    clean_up: &'static [Step],
}

const fn pass(name: &'static str, run: Step, clean_up: &'static [Step]) -> Pass {
    Pass { name, run, clean_up }
}

/// Restores SSA form, and removes copies, dead code and empty blocks.
const TIDY: &[Step] = &[ssa::run, simplify::run, copies::run, dead::run, simplify::run];
/// The same, and also folds and shares what the pass has exposed.
const FOLD: &[Step] =
    &[ssa::run, simplify::run, copies::run, values::run, dead::run, simplify::run, copies::run];

const BASELINE: &[Pass] = &[pass("simplify", simplify::run, &[])];

const OPTIMISED: &[Pass] = &[
    pass("simplify", simplify::run, &[]),
    pass("ssa", ssa::run, &[]),
    pass("copies", copies::run, &[]),
    pass("values", values::run, &[simplify::run, copies::run]),
    pass("dead", dead::run, &[simplify::run, copies::run]),
    pass("threading", threading::run, FOLD),
    pass("reals", reals::run, TIDY),
    pass("hoist", loops::hoist, &[]),
    pass("select", select::run, TIDY),
    pass("cells", cells::run, FOLD),
    pass("reals", reals::run, TIDY),
    pass("peel", loops::peel, FOLD),
    pass("peel", loops::peel, FOLD),
    pass("unswitch", loops::unswitch, FOLD),
    pass("unswitch", loops::unswitch, FOLD),
    pass("version", loops::version_outer, FOLD),
    pass("version", loops::version, FOLD),
    pass("reals", reals::run, TIDY),
    pass("select", select::run_past_checks, FOLD),
    pass("hoist", loops::hoist, &[]),
    pass("promote", loops::promote, TIDY),
    pass("vectorise", loops::vectorise, FOLD),
    pass("unroll", loops::unroll, FOLD),
    pass("rotate", loops::rotate, FOLD),
    pass("checks", checks::run, TIDY),
    pass("reals", reals::run, TIDY),
    pass("overflow", values::cheapen_overflow_checks, TIDY),
    pass("chains", chains::run, TIDY),
    pass("sink", loops::sink, &[]),
    pass("divisions", divisions::run, &[]),
    pass("ranges", branches::join_ranges, &[]),
    pass("sums", loops::regroup_sums, &[]),
    pass("counters", loops::rebase_counters, &[]),
    pass("addresses", addresses::run, &[]),
    pass("hoist", loops::hoist, &[]),
    pass("returns", branches::copy_returns, &[]),
    pass("stack", stack_checks::run, &[]),
    pass("finish", dead::remove_assumptions, TIDY),
    pass("schedule", schedule::run, &[]),
    pass("layout", layout::run, &[]),
];

/// Leaves the blocks in reverse postorder.
pub fn optimise(function: &mut Function, tier: Tier) {
    for pass in passes(tier) {
        pass.apply(function);
    }
}

fn passes(tier: Tier) -> &'static [Pass] {
    match tier {
        Tier::Baseline => BASELINE,
        Tier::Optimised => OPTIMISED,
    }
}

impl Pass {
    fn apply(&self, function: &mut Function) -> bool {
        let mut step = |run: Step| {
            let has_acted = run(function);
            if cfg!(debug_assertions) {
                crate::flat::verify(function)
                    .unwrap_or_else(|flaw| panic!("in the pass {}: {flaw}", self.name));
            }
            has_acted
        };
        let has_acted = step(self.run);
        if has_acted {
            self.clean_up.iter().for_each(|&run| _ = step(run));
        }
        has_acted
    }
}
