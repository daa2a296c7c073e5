//! Store sinking: a word or cell that every iteration stores, and that nothing in the loop can see, is
//! stored once, on the way out.

use super::accesses::Accesses;
use super::linear::Induction;
use super::{Loop, Loops, add_to_edge, exits, instrs};
use crate::flat::{BlockId, Cell, Function, Instr};

const LONGEST: usize = 300;
/// Each gets a copy of the stores.
const MOST_EXITS: usize = 3;

pub fn run(function: &mut Function) -> bool {
    let Some(loops) = Loops::of(function) else { return false };
    let mut has_acted = false;
    for found in loops.candidates(function, LONGEST) {
        let exits = exits(function, found);
        if !(1..=MOST_EXITS).contains(&exits.len()) || !instrs(function, found).all(is_silent) {
            continue;
        }
        let mut places = unseen_stores(function, &loops, found);
        places.extend(unseen_sets(function, &loops, found));
        places.retain(|place| exits.iter().all(|exit| loops.dominators.dominates(place.0, exit.0)));
        places.sort_unstable();
        let take =
            |(block, position): (BlockId, usize)| function.blocks[block].instrs.remove(position);
        let instrs = Vec::from_iter(places.into_iter().rev().map(take));
        for (from, to) in exits.into_iter().filter(|_| !instrs.is_empty()) {
            add_to_edge(function, from, to, instrs.clone());
            has_acted = true;
        }
    }
    has_acted
}

/// Whether it cannot fault, and reads memory only as a plain load or `Get` does.
fn is_silent(instr: &Instr) -> bool {
    match instr {
        Instr::LoadByte { .. } => false,
        Instr::Store { .. } | Instr::Set { .. } | Instr::Assume { .. } => true,
        _ => instr.is_pure(),
    }
}

fn unseen_stores(function: &mut Function, loops: &Loops, found: &Loop) -> Vec<(BlockId, usize)> {
    let stores_fixed = |instr: &Instr| matches!(instr, Instr::Store { address, .. } if loops.is_outside(found, address.index));
    let has_any = instrs(function, found).any(stores_fixed);
    let accesses = has_any.then(|| Accesses::of(&Induction::of(function, loops, found, false)));
    let Some(Some(accesses)) = accesses else { return Vec::new() };
    let stores = accesses.0.iter().filter(|access| access.is_store && access.is_fixed);
    let unseen = stores.filter(|&store| {
        accesses
            .0
            .iter()
            .all(|other| std::ptr::eq(other, store) || !accesses.may_meet(store, other))
    });
    unseen.map(|store| (store.block, store.position)).collect()
}

fn unseen_sets(function: &Function, loops: &Loops, found: &Loop) -> Vec<(BlockId, usize)> {
    let is_unseen = |cell: Cell| {
        let touches = |instr: &&Instr| matches!(instr, Instr::Get { cell: other, .. } | Instr::Set { cell: other, .. } if other.may_be(cell));
        !matches!(cell, Cell::List(list, _) if !loops.is_outside(found, list))
            && instrs(function, found).filter(touches).count() == 1
    };
    let mut places = Vec::new();
    for &block in &found.body {
        for (position, instr) in function.blocks[block].instrs.iter().enumerate() {
            if matches!(*instr, Instr::Set { cell, .. } if is_unseen(cell)) {
                places.push((block, position));
            }
        }
    }
    places
}
