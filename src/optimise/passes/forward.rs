//! Reads a slot only once in a block. Plain code is judged by how fast it compiles, and this leaves
//! Cranelift less to do.

use crate::optimise::flat::{Cell, Function, Instr};

pub fn run(function: &mut Function) {
    // By slot: the block in which its value is known, and that value. A block of plain code assigns
    // each variable at most once, and one that calls a loop has not touched a slot before.
    let mut known = vec![None; function.slots as usize];
    for (at, block) in function.blocks.iter_mut().enumerate() {
        for instr in &mut block.instrs {
            match *instr {
                Instr::Set { cell: Cell::Slot(slot), from } => {
                    known[slot as usize] = Some((at, from))
                }
                Instr::Get { to, cell: Cell::Slot(slot) } => match known[slot as usize] {
                    Some((block, from)) if block == at => *instr = Instr::Copy { to, from },
                    _ => known[slot as usize] = Some((at, to.into())),
                },
                _ => {}
            }
        }
    }
}
