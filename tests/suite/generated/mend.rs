//! Strikes the members that would end a random program before it has done much.
//!
//! What is left indexes without guards and yet stays in bounds, as real programs do.

use fastrand::Rng;

use super::evaluate::{Addresses, End, Evaluation, evaluate};
use super::model::Program;

/// Gives nothing if the program is beyond mending.
pub fn mend(program: &mut Program, addresses: &Addresses, random: &mut Rng) -> Option<Evaluation> {
    let may_fault = random.bool();
    loop {
        let evaluation = evaluate(program, addresses);
        let guilty = match evaluation.end {
            End::Status(_) => return Some(evaluation),
            End::Unsuitable(member) => member,
            End::Fault { ref pending, earlier_runs, .. } => {
                // A check that has passed often is the one that an optimiser is tempted to drop.
                let odds = if earlier_runs >= 3 { 40 } else { evaluation.steps.min(800) / 200 };
                if may_fault && random.usize(..100) < odds {
                    return Some(evaluation);
                }
                pending[0].1
            }
        };
        if !program.struck.insert(guilty) {
            return None;
        }
    }
}
