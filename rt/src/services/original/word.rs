//! Words as rows of bits. Bit 0 is the right-most.

use super::top;
use crate::services::{deliver, first, within};
use crate::{Machine, Outcome, Stop, Word};

const BITS: Word = Word::BITS as Word;

/// The word in the first affix, and the count of bits in the second.
fn word_and_count(rule: &'static str, affixes: &[Word]) -> Result<(u32, u32), Box<Stop>> {
    Ok((affixes[0] as u32, within(rule, "the number of bits", affixes[1], 0..=BITS)? as u32))
}

fn shift(rule: &'static str, affixes: &mut [Word], operation: fn(u32, u32) -> u32) -> Outcome {
    let (word, count) = word_and_count(rule, affixes)?;
    affixes[0] = operation(word, count) as Word;
    Ok(true)
}

pub fn left_circ(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    shift("left circ", affixes, u32::rotate_left)
}

pub fn right_circ(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    shift("right circ", affixes, u32::rotate_right)
}

pub fn left_clear(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    shift("left clear", affixes, u32::unbounded_shl)
}

pub fn right_clear(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    shift("right clear", affixes, u32::unbounded_shr)
}

pub fn extract_bits(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let (word, count) = word_and_count("extract bits", affixes)?;
    affixes[2] = (word & !u32::MAX.unbounded_shl(count)) as Word;
    Ok(true)
}

fn mask(rule: &'static str, bit: Word) -> Result<Word, Box<Stop>> {
    Ok(1 << within(rule, "the number of a bit", bit, 0..=BITS - 1)?)
}

pub fn is_elem(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    Ok(affixes[0] & mask("is elem", affixes[1])? != 0)
}

pub fn set_elem(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    affixes[0] |= mask("set elem", affixes[1])?;
    Ok(true)
}

pub fn clear_elem(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    affixes[0] &= !mask("clear elem", affixes[1])?;
    Ok(true)
}

pub fn first_true(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let highest = (affixes[0] as u32).checked_ilog2();
    Ok(deliver(&mut affixes[1], highest.map(|bit| bit as Word)))
}

pub fn pack_bool(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let flags = &machine.memory.words[top(machine, "pack bool", first(affixes), BITS)?];
    affixes[2] = flags.iter().fold(0, |word, &flag| word << 1 | Word::from(flag != 0));
    Ok(true)
}

pub fn unpack_bool(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [word, stack] = first(affixes);
    let flags: [Word; BITS as usize] = std::array::from_fn(|index| Word::from(word << index < 0));
    machine.memory.extend(stack as usize, &flags)?;
    Ok(true)
}
