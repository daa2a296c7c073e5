//! Loop versioning: takes index and overflow checks out of counted loops.
//!
//! If the two sides of a check move by fixed steps without wrapping, and the number of iterations has a
//! known limit, it is enough to test the first and the last. The loop gets a copy without such checks,
//! which runs when all those tests pass. Otherwise the original runs, and faults where it always did.

use super::count::Count;
use super::linear::{Induction, Progression};
use super::{Loop, Loops, copy, instrs, size};
use crate::flat::{BlockId, Exit, Function, Instr, Op, Relation, Test, Val};

/// The most instructions in a loop that is copied, and in all such loops of a function.
const LONGEST: usize = 600;
const ALL_COPIES: usize = 2000;
/// Up to this size, a loop also loses the tests for room in the stacks that it extends. That guard
/// fails whenever a stack grows beyond its earlier size, so a larger loop would lose more than it won.
const FILLING: usize = 12;
/// Fewer iterations than this do not repay the tests in front.
const FEWEST_ITERATIONS: f32 = 4.0;

/// A check, or with no position, a branch that goes to cold code unless its test holds.
#[derive(Clone)]
struct Obligation {
    block: BlockId,
    position: Option<usize>,
    relation: Relation,
    sides: [Progression; 2],
    in_last_iteration: bool,
}

/// A loop that holds other loops or calls is copied only up to this size, and only if the checks that it
/// loses make up this share of its work.
const LONGEST_COMPOUND: usize = 300;
const LEAST_GAIN: f32 = 0.05;

/// Versions the loops that hold no other.
pub fn version(function: &mut Function) -> bool {
    version_all(function, true)
}

/// Versions the others. It comes first, so that the loops inside them are copied only where they run.
pub fn version_outer(function: &mut Function) -> bool {
    version_all(function, false)
}

fn version_all(function: &mut Function, innermost: bool) -> bool {
    let Some(loops) = Loops::of(function) else { return false };
    let mut candidates = Vec::from_iter(loops.all.iter().filter(|found| {
        loops.is_innermost(found) == innermost
            && loops.is_hot(function, found)
            && loops.iterations(function, found) >= FEWEST_ITERATIONS
    }));
    let weight = |header: BlockId| function.blocks[header].weight;
    candidates.sort_by(|one, other| weight(other.header()).total_cmp(&weight(one.header())));
    let (mut copied, mut done) = (0, Vec::<&Loop>::new());
    for found in candidates {
        let size = size(function, found);
        let is_simple = innermost && !instrs(function, found).any(Instr::is_call);
        let overlaps =
            |other: &&Loop| other.contains(found.header()) || found.contains(other.header());
        if size > if is_simple { LONGEST } else { LONGEST_COMPOUND }
            || copied + size > ALL_COPIES
            || done.iter().any(overlaps)
        {
            continue;
        }
        let blocks = found.body.iter().map(|&at| &function.blocks[at]);
        let work: f32 = blocks.map(|block| block.weight * (block.size() + 1) as f32).sum();
        let least_gain = if is_simple { 0.0 } else { LEAST_GAIN * work };
        let is_filling = is_simple && size <= FILLING;
        if version_loop(Induction::of(function, &loops, found, is_filling), is_filling, least_gain)
        {
            copied += size;
            done.push(found);
        }
    }
    copied > 0
}

fn version_loop(mut induction: Induction, is_filling: bool, least_gain: f32) -> bool {
    let count = induction.count();
    let mut covered = obligations(&induction, count.as_ref());
    // A branch on values that move may go its slow way without any fault, and the guard would then fail.
    let may_fail = |obligation: &Obligation| {
        obligation.position.is_none() && !obligation.sides.iter().all(Progression::is_invariant)
    };
    let (forks, other_limits) = tests_of_counters(&induction, count.as_ref());
    let (loops, found) = (induction.loops, induction.found);
    // Such a test is often there to keep an index in range, as in `w >= weight, best[w - weight]`.
    // So is any test in front of a look at neighbours: a mark on the border of a grid, or a sentinel.
    let all = covered.clone();
    let is_protected = |obligation: &Obligation| {
        let block = obligation.block;
        let dominates = |above, below| loops.dominators.dominates(above, below);
        !loops.graph.latches(found).all(|latch| dominates(block, latch))
            && (forks.iter().any(|&fork| fork != block && dominates(fork, block))
                || all.iter().any(|other| are_neighbours(obligation, other)))
    };
    covered.retain(|obligation| {
        can_cover(obligation, count.as_ref())
            && (is_filling || !may_fail(obligation))
            && !is_protected(obligation)
    });
    let gain: f32 =
        covered.iter().map(|obligation| induction.function.blocks[obligation.block].weight).sum();
    if gain < least_gain {
        return false;
    }
    for obligation in covered.iter().filter(|obligation| !lies_between(obligation, &covered)) {
        cover(&mut induction, obligation, count.as_ref());
    }
    if covered.is_empty() || induction.is_hopeless() {
        return false;
    }
    let is_failure_rare = other_limits.is_empty() && !covered.iter().any(may_fail);
    let passed = induction.guard(is_failure_rare);
    let Induction { function, found, .. } = induction;
    let copies = copy(function, found, None);
    function.blocks[passed].redirect(found.header(), copies[&found.header()]);
    for &Obligation { block, position, .. } in covered.iter().rev() {
        let block = &mut function.blocks[copies[&block]];
        match (position, &block.exit) {
            (Some(position), _) => _ = block.instrs.remove(position),
            (None, &Exit::Branch { yes, .. }) => block.exit = Exit::Jump(yes),
            (None, _) => {}
        }
    }
    found.body.iter().for_each(|&at| function.blocks[at].cold |= is_failure_rare);
    true
}

/// The blocks other than the count's that branch on induction variables: those that stay in the loop
/// either way, and those that can end it.
fn tests_of_counters(induction: &Induction, count: Option<&Count>) -> (Vec<BlockId>, Vec<BlockId>) {
    let (blocks, found) = (&induction.function.blocks, induction.found);
    let (mut forks, mut limits) = (Vec::new(), Vec::new());
    for &at in found.body.iter().filter(|&&at| count.is_none_or(|count| count.block != at)) {
        if let Exit::Branch { test, yes, no, .. } = blocks[at].exit
            && !(blocks[yes].cold || blocks[no].cold)
            && let Some(left) = induction.progression(test.left)
            && let Some(right) = induction.progression(test.right)
            && !(left.is_invariant() && right.is_invariant())
        {
            let kind =
                if found.contains(yes) && found.contains(no) { &mut forks } else { &mut limits };
            kind.push(at);
        }
    }
    (forks, limits)
}

/// Those whose two sides are induction variables, in the order of the code.
fn obligations(induction: &Induction, count: Option<&Count>) -> Vec<Obligation> {
    let blocks = &induction.function.blocks;
    let mut obligations = Vec::new();
    for &block in induction.found.body.iter().filter(|&&at| !blocks[at].cold) {
        let checks =
            blocks[block].instrs.iter().enumerate().filter_map(|(at, instr)| match instr {
                Instr::Check { test, .. } => Some((Some(at), *test)),
                _ => None,
            });
        let branch = match blocks[block].exit {
            Exit::Branch { test, no, .. } if blocks[no].cold => {
                induction.found.contains(no).then_some((None, test))
            }
            _ => None,
        };
        let in_last_iteration =
            count.is_none_or(|count| induction.runs_in_last_iteration(count, block));
        obligations.extend(checks.chain(branch).filter_map(
            |(position, Test { left, relation, right })| {
                let sides = [induction.progression(left)?, induction.progression(right)?];
                Some(Obligation { block, position, relation, sides, in_last_iteration })
            },
        ));
    }
    obligations
}

/// Whether a relation that holds in two iterations holds in all between, and those two can be found.
fn can_cover(obligation: &Obligation, count: Option<&Count>) -> bool {
    let moving = Vec::from_iter(obligation.sides.iter().filter(|side| !side.is_invariant()));
    let is_convex = match obligation.relation {
        Relation::Fits(Op::Multiply) => moving.len() < 2,
        Relation::Below | Relation::Less | Relation::LessOrEqual | Relation::Fits(_) => true,
        _ => moving.is_empty(),
    };
    // Without a constant step the number of iterations would take a division.
    let keeps_pace = |side: &&Progression| {
        count.is_some_and(|Count { step, .. }| {
            step.as_constant().is_some() || side.step == *step || side.step == step.times(-1)
        })
    };
    is_convex && moving.iter().all(keeps_pace)
}

/// Whether two indices walk through a list side by side, and are not just fields of one block.
fn are_neighbours(one: &Obligation, other: &Obligation) -> bool {
    let ([index, bound], [other_index, other_bound]) = (&one.sides, &other.sides);
    let Some(step) = index.step.as_constant().filter(|&step| step != 0) else { return false };
    (one.relation, other.relation) == (Relation::Below, Relation::Below)
        && (&index.step, bound) == (&other_index.step, other_bound)
        && (index.first.plus(-1, &other_index.first).as_constant())
            .is_none_or(|distance| distance.unsigned_abs() >= step.unsigned_abs())
}

/// Whether an index lies between two others that are checked against the same bound.
fn lies_between(obligation: &Obligation, all: &[Obligation]) -> bool {
    let [index, bound] = &obligation.sides;
    let distances = all.iter().filter_map(|other| {
        let is_alike = (other.relation, obligation.relation) == (Relation::Below, Relation::Below)
            && other.in_last_iteration == obligation.in_last_iteration
            && other.sides[0].step == index.step
            && other.sides[1] == *bound;
        let distance = is_alike.then(|| other.sides[0].first.plus(-1, &index.first))?;
        distance.as_constant().filter(|distance| distance.unsigned_abs() < 1 << 29)
    });
    distances.clone().any(|distance| distance < 0)
        && distances.into_iter().any(|distance| distance > 0)
}

/// Requires tests that imply the obligation in every iteration.
fn cover(induction: &mut Induction, obligation: &Obligation, count: Option<&Count>) {
    let Obligation { relation, ref sides, in_last_iteration, .. } = *obligation;
    let firsts = sides.each_ref().map(|side| induction.value(&side.first));
    let mut lasts = firsts;
    let mut span = None;
    for (at, side) in sides.iter().enumerate().filter(|(_, side)| !side.is_invariant()) {
        let count = count.expect("only a counted loop has moving obligations");
        count.tests.iter().for_each(|&test| induction.require(test));
        let travel = travel(induction, side, count, in_last_iteration);
        // An index that is in range at both ends cannot have wrapped between them.
        if (relation, at) != (Relation::Below, 0) {
            induction.require(Test::new(firsts[at], Relation::Fits(Op::Add), travel));
        }
        if let (Relation::Below, true, Val::Const(travel)) =
            (relation, sides[1].is_invariant(), travel)
        {
            span = u16::try_from(travel.unsigned_abs()).ok().map(|more| (travel < 0, more));
        }
        lasts[at] = induction.compute(firsts[at], Op::Add, travel);
    }
    // A short walk of known length takes one test, at its lower end.
    let (ends, relation) = match span {
        Some((descends, more)) => {
            (vec![if descends { lasts } else { firsts }], Relation::AllBelow(more))
        }
        None => (vec![firsts, lasts], relation),
    };
    for [left, right] in ends {
        // What keeps the bound from being negative may be a test that only the loop makes.
        if matches!(relation, Relation::Below | Relation::AllBelow(_)) {
            induction.require(Test::new(0, Relation::LessOrEqual, right));
        }
        induction.require(Test::new(left, relation, right));
    }
}

/// How far, up or down, an induction variable can get from its first value.
fn travel(
    induction: &mut Induction,
    side: &Progression,
    count: &Count,
    in_last_iteration: bool,
) -> Val {
    let reach = count.step.times(in_last_iteration.into()).plus(1, &count.room.into());
    let keeps_pace = side.step == count.step || side.step == count.step.times(-1);
    let Some(step) = count.step.as_constant().filter(|_| !(count.is_exact && keeps_pace)) else {
        return induction.value(&reach.times(if side.step == count.step { 1 } else { -1 }));
    };
    let (reach, own) = (induction.value(&reach), induction.value(&side.step));
    let iterations = induction.compute(reach, Op::DivideNatural, step);
    induction.require(Test::new(iterations, Relation::Fits(Op::Multiply), own));
    induction.compute(iterations, Op::Multiply, own)
}
