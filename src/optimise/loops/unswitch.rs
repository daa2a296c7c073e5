//! Loop unswitching: a branch that goes the same way in every iteration is made once, in front of two
//! copies of the loop. The clean-up then drops it from both.

use rustc_hash::FxHashMap;

use super::{Loop, Loops, copy, size};
use crate::flat::{Block, Exit, Function, Relation, Test};

const LONGEST: usize = 400;
const ALL_COPIES: usize = 600;
const FEWEST_ITERATIONS: f32 = 4.0;
/// The share of a loop's instructions that must be such branches.
const LEAST_SHARE: f32 = 0.03;

pub fn run(function: &mut Function) -> bool {
    let Some(loops) = Loops::of(function) else { return false };
    let mut copied = 0;
    for found in loops.candidates(function, LONGEST) {
        let size = size(function, found);
        if loops.iterations(function, found) >= FEWEST_ITERATIONS
            && copied + size <= ALL_COPIES
            && let Some((test, odds)) = best_test(function, &loops, found)
        {
            let (preheader, other) =
                (loops.preheader(found), copy(function, found, None)[&found.header()]);
            let Block { weight, .. } = function.blocks[preheader];
            let arguments = std::mem::take(&mut function.blocks[preheader].arguments);
            let [yes, no] = [found.header(), other]
                .map(|to| function.add_block(Block::jump(to, arguments.clone(), weight)));
            function.blocks[preheader].exit = Exit::Branch { test, yes, no, odds };
            copied += size;
        }
    }
    copied > 0
}

/// What keeps the bound of a range from being negative may be a check that only the loop makes.
fn needs_its_place(test: Test) -> bool {
    matches!(test.relation, Relation::Below | Relation::AllBelow(_)) && test.right.var().is_some()
}

/// The invariant test that is made most often, with its odds.
fn best_test(function: &Function, loops: &Loops, found: &Loop) -> Option<(Test, f32)> {
    let (mut tests, mut work) = (FxHashMap::<Test, (f32, f32)>::default(), 0.0);
    for block in found.body.iter().map(|&at| &function.blocks[at]) {
        work += block.weight * (block.size() + 1) as f32;
        if let Exit::Branch { test, yes, no, odds } = block.exit
            && [test.left, test.right].iter().all(|&side| loops.is_outside(found, side))
            && !needs_its_place(test)
            && [yes, no].iter().all(|&way| found.contains(way) && !function.blocks[way].cold)
        {
            let (made, held) = tests.entry(test).or_default();
            (*made, *held) = (*made + block.weight, *held + block.weight * odds);
        }
    }
    let (test, (made, held)) =
        tests.into_iter().max_by(|one, other| one.1.0.total_cmp(&other.1.0))?;
    (made >= LEAST_SHARE * work).then_some((test, (held / made).clamp(0.1, 0.9)))
}
