//! Shrinking stacks, and asking for room.

use super::{first, within};
use crate::{Fault, Machine, Outcome, Stop, Word};

/// The words in the given number of blocks, if the stack has as many.
#[inline]
fn removable(
    machine: &Machine,
    rule: &'static str,
    list: usize,
    blocks: Word,
) -> Result<Word, Box<Stop>> {
    let record = &machine.memory.records[list];
    let blocks = within(rule, "the number of blocks", blocks, 0..=Word::MAX)?;
    let words = i64::from(blocks) * i64::from(record.calibre);
    if words > record.length.into() {
        return Err(Fault::Underflow { rule, list, words, length: record.length }.into());
    }
    Ok(words as Word)
}

/// How far `address` lies above `lowest`, which may be as far as the stack is long.
fn distance(
    machine: &Machine,
    (rule, list): (&'static str, usize),
    address: Word,
    lowest: Word,
) -> Result<Word, Box<Stop>> {
    let highest = lowest.saturating_add(machine.memory.records[list].length);
    if !(lowest..=highest).contains(&address) {
        return Err(Fault::OutsideStack { rule, list, address, lowest, highest }.into());
    }
    Ok(address - lowest)
}

pub fn unstack(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let list = affixes[0] as usize;
    machine.memory.records[list].length -= removable(machine, "unstack", list, 1)?;
    Ok(true)
}

pub fn unstack_n(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let list = affixes[0] as usize;
    machine.memory.records[list].length -= removable(machine, "unstack n", list, affixes[1])?;
    Ok(true)
}

pub fn unstack_to(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let list = affixes[0] as usize;
    let empty = machine.memory.records[list].first - 1;
    machine.memory.records[list].length =
        distance(machine, ("unstack to", list), affixes[1], empty)?;
    Ok(true)
}

pub fn unqueue(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let list = affixes[0] as usize;
    machine.memory.unqueue(list, removable(machine, "unqueue", list, 1)?);
    Ok(true)
}

pub fn unqueue_n(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let list = affixes[0] as usize;
    machine.memory.unqueue(list, removable(machine, "unqueue n", list, affixes[1])?);
    Ok(true)
}

pub fn unqueue_to(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let list = affixes[0] as usize;
    let lower = machine.memory.records[list].lower();
    machine.memory.unqueue(list, distance(machine, ("unqueue to", list), affixes[1], lower)?);
    Ok(true)
}

pub fn scratch(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    machine.memory.records[affixes[0] as usize].length = 0;
    Ok(true)
}

/// Also `delete` of 1974.
pub fn release(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    machine.memory.release(affixes[0] as usize);
    Ok(true)
}

/// Sets nothing aside, so that a program may probe with large requests.
pub fn request_space(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [list, words] = first(affixes);
    Ok(words <= 0 || machine.memory.has_room(list as usize, words as usize))
}
