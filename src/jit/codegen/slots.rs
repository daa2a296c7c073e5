//! The slots of baseline code, which hold its formals and locals.
//!
//! The quick register allocator spills every value that lives from one of Cranelift's blocks into
//! another, and each check ends a block. So a slot is read where its value is used, once in a block.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::types::I32;
use cranelift_entity::SecondaryMap;

use super::Emitter;
use crate::flat::{Cell, Function, Instr, Val, Var};

/// More would not stay in registers.
pub const MOST_AT_HAND: usize = 8;

/// For each variable, the slot that it is read from, if that still holds its value at every use.
pub fn mirrored_slots(flat: &Function) -> SecondaryMap<Var, Option<u32>> {
    let mut mirrored = SecondaryMap::<Var, Option<u32>>::new();
    mirrored.resize(flat.vars as usize);
    // Times count the instructions. A block's start and a loop's call are as a store into all slots.
    let (mut read_at, mut stored_at) = (vec![0; flat.vars as usize], vec![0; flat.slots as usize]);
    let (mut now, mut all_stored_at) = (0_u32, 0);
    for block in flat.blocks.values() {
        for instr in block.instrs.iter().map(Some).chain([None]) {
            now += 1;
            let note = |value: &Val| {
                if let Val::Var(var) = *value {
                    let read_at = read_at[var.as_u32() as usize];
                    mirrored[var]
                        .take_if(|slot| read_at < stored_at[*slot as usize].max(all_stored_at));
                }
            };
            match instr {
                Some(instr) => instr.operands(note),
                None => block.last_operands(note),
            }
            match instr {
                Some(&Instr::Get { to, cell: Cell::Slot(slot) }) => {
                    (mirrored[to], read_at[to.as_u32() as usize]) = (Some(slot), now)
                }
                Some(&Instr::Set { cell: Cell::Slot(slot), .. }) => stored_at[slot as usize] = now,
                Some(Instr::Call(call)) if call.is_loop => all_stored_at = now,
                None => all_stored_at = now,
                _ => {}
            }
        }
    }
    mirrored
}

impl Emitter<'_> {
    pub(super) fn read_slot(&mut self, slot: u32) -> Value {
        let known = self.slots_at_hand.iter().find(|known| known.0 == slot).map(|known| known.1);
        known.unwrap_or_else(|| {
            let at = self.cell(Cell::Slot(slot));
            let value = self.load(I32, at);
            self.keep_at_hand(slot, value);
            value
        })
    }

    pub(super) fn keep_at_hand(&mut self, slot: u32, value: Value) {
        self.slots_at_hand.retain(|known| known.0 != slot);
        if self.slots_at_hand.len() == MOST_AT_HAND {
            self.slots_at_hand.remove(0);
        }
        self.slots_at_hand.push((slot, value));
    }
}
