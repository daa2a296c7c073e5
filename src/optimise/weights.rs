//! Estimates how often each block runs from the odds of the branches, by the method of Wu and Larus.
//! A pass that reshapes the function therefore need only keep the odds right.

use cranelift_entity::SecondaryMap;

use crate::flat::{BlockId, Exit, Function};
use crate::graph::{Graph, Loop};

/// No way counts as rarer than this unless it is cold, so that what follows a long loop has weight.
const LEAST_ODDS: f32 = 0.001;

type Weights = SecondaryMap<BlockId, f32>;

/// Sets the weight of every block, and returns the greatest. Inner loops must come first.
pub fn estimate(function: &mut Function, graph: &Graph<BlockId>, loops: &[Loop<BlockId>]) -> f32 {
    let mut weights = Weights::new();
    weights.resize(function.blocks.len());
    let mut iterations = Weights::with_default(1.0);
    for found in loops {
        let again = spread(function, graph, &found.body, &iterations, &mut weights);
        iterations[found.header()] = 1.0 / (1.0 - again).max(LEAST_ODDS / 2.0);
    }
    spread(function, graph, &graph.order, &iterations, &mut weights);
    graph.order.iter().for_each(|&at| function.blocks[at].weight = weights[at]);
    graph.order.iter().map(|&at| weights[at]).fold(0.0, f32::max)
}

/// Sends one visit through `blocks`, and returns how much of it comes back to the first.
fn spread(
    function: &Function,
    graph: &Graph<BlockId>,
    blocks: &[BlockId],
    iterations: &Weights,
    weights: &mut Weights,
) -> f32 {
    blocks.iter().for_each(|&at| weights[at] = 0.0);
    weights[blocks[0]] = 1.0;
    let mut again = 0.0;
    for &at in blocks {
        let weight = (weights[at] * iterations[at]).min(1e12);
        weights[at] = weight;
        share_out(function, at, |to, share| {
            if to == blocks[0] {
                again += weight * share;
            } else if !graph.retreats(at, to) {
                weights[to] += weight * share;
            }
        });
    }
    again
}

/// Visits each way out of a block with its chance.
fn share_out(function: &Function, at: BlockId, mut visit: impl FnMut(BlockId, f32)) {
    let unless_cold = |to: BlockId, share: f32| if function.blocks[to].cold { 0.0 } else { share };
    let mut in_proportion = |shares: &[(BlockId, f32)]| {
        let total = shares.iter().map(|way| way.1).sum::<f32>().max(f32::MIN_POSITIVE);
        shares.iter().for_each(|&(to, share)| visit(to, share / total));
    };
    match function.blocks[at].exit {
        Exit::Jump(to) => in_proportion(&[(to, unless_cold(to, 1.0))]),
        Exit::Branch { yes, no, odds, .. } => in_proportion(&[
            (yes, unless_cold(yes, odds.max(LEAST_ODDS))),
            (no, unless_cold(no, (1.0 - odds).max(LEAST_ODDS))),
        ]),
        // A switch has no odds, but its targets have the weights that the profile gave them.
        ref exit => {
            let mut targets = exit.successors();
            targets.sort_unstable();
            targets.dedup();
            let share = |to| (to, unless_cold(to, function.blocks[to].weight.max(1e-9)));
            in_proportion(&Vec::from_iter(targets.into_iter().map(share)));
        }
    }
}
