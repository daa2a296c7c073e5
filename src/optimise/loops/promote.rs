//! Scalar replacement: keeps a word or real of a list in a register throughout a loop that stores into
//! that list, if no store can hit it unnoticed. Stores still go to memory, until `sink` moves them.

use super::Loops;
use super::accesses::{Access, Accesses};
use super::linear::Induction;
use crate::flat::{Function, Instr, Type};

const LONGEST: usize = 300;
/// The registers that a loop may take for this.
const MOST_WORDS: usize = 2;
const MOST_REALS: usize = 8;
/// A load that runs in a smaller share of the iterations is not worth one.
const OFTEN: f32 = 0.5;
const FEWEST_ITERATIONS: f32 = 2.5;

pub fn run(function: &mut Function) -> bool {
    // The load in front of the loop may have an index that the loop would never have used.
    let loops = function.linked.image.space.whole.then(|| Loops::of(function));
    let Some(Some(loops)) = loops else { return false };
    let mut has_acted = false;
    for found in loops.candidates(function, LONGEST) {
        let loads_fixed = |instr: &Instr| matches!(instr, Instr::Load { address, .. } if loops.is_outside(found, address.index));
        if loops.iterations(function, found) < FEWEST_ITERATIONS
            || !super::instrs(function, found).any(loads_fixed)
        {
            continue;
        }
        let Some(accesses) = Accesses::of(&Induction::of(function, &loops, found, false)) else {
            continue;
        };
        let mut updates = Vec::new();
        for load in choose(function, &accesses, OFTEN * function.blocks[found.header()].weight) {
            let shadow = function.new_var_of(load.kind);
            let first = Instr::Load { to: shadow, address: load.address.unchecked() };
            function.blocks[loops.preheader(found)].instrs.push(first);
            for same in accesses.0.iter().filter(|other| other.is_same(load)) {
                let instr = &mut function.blocks[same.block].instrs[same.position];
                match *instr {
                    Instr::Load { to, .. } => *instr = Instr::Copy { to, from: shadow.into() },
                    Instr::Store { from, .. } => {
                        updates.push((same.block, same.position, Instr::Copy { to: shadow, from }))
                    }
                    _ => unreachable!("no access is the same as two that are chosen"),
                }
            }
            has_acted = true;
        }
        updates.sort_by_key(|update| update.1);
        for (block, position, update) in updates.into_iter().rev() {
            function.blocks[block].instrs.insert(position, update);
        }
    }
    has_acted
}

/// One load for each place that is to be kept. Those that the loop also stores come first: the next
/// iteration would wait for them.
fn choose<'a>(function: &Function, accesses: &'a Accesses, least_weight: f32) -> Vec<&'a Access> {
    let stores = || accesses.0.iter().filter(|access| access.is_store);
    let mut candidates = Vec::from_iter(accesses.0.iter().filter(|load| {
        !load.is_store
            && load.is_fixed
            && load.is_same(load)
            && load.address.is_near_its_index()
            && function.blocks[load.block].weight >= least_weight
            && stores().all(|store| store.is_same(load) || !accesses.may_meet(load, store))
    }));
    candidates.sort_by_key(|load| !stores().any(|store| store.is_same(load)));
    let mut chosen: Vec<&Access> = Vec::new();
    for load in candidates {
        let most = if load.kind == Type::Word { MOST_WORDS } else { MOST_REALS };
        if chosen.iter().filter(|other| other.kind == load.kind).count() < most
            && !chosen.iter().any(|other| other.is_same(load))
        {
            chosen.push(load);
        }
    }
    chosen
}
