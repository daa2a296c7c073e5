//! Reading, comparing and hashing strings.

pub use super::packing::{copy_string, pack_string, unpack_string};
pub(super) use super::text;
use super::{deliver, first};
use crate::strings::{Text, compare_characters, hash, utf8, width_for};
use crate::system::reservation::as_bytes;
use crate::{Machine, Outcome, Word};

pub fn string_length(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    affixes[2] = text(machine, affixes)?.length as Word;
    Ok(true)
}

pub fn string_width(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    affixes[2] = text(machine, affixes)?.width() as Word;
    Ok(true)
}

pub fn previous_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    affixes[1] -= text(machine, affixes)?.width() as Word;
    Ok(true)
}

pub fn may_be_string_pointer(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [list, pointer] = first(affixes);
    let is_whole = |text: Text| {
        let bytes = text.terminated();
        width_for(bytes.len()) == text.width() && utf8::count(bytes) == text.length
    };
    Ok(machine.memory.find_string(list as usize, pointer).is_ok_and(is_whole))
}

pub fn unstack_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let list = affixes[0] as usize;
    let width = machine.memory.string(list, machine.memory.records[list].upper())?.width();
    machine.memory.records[list].length -= width as Word;
    Ok(true)
}

pub fn string_elem(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [list, pointer, position] = first(affixes);
    let (text, position) = (machine.memory.string(list as usize, pointer)?, position as usize);
    let character = if position >= text.length {
        None
    } else if text.is_plain() {
        Some(text.area()[position].into()).filter(|&character| character != 0)
    } else {
        machine.scans.character(pointer, text, position)
    };
    Ok(deliver(&mut affixes[3], character))
}

/// `string elem` for optimised code, which has found the character not
/// decoded. That code must never change the words of a string in the list.
pub fn decode_for_string_elem(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [list, pointer, position] = first(affixes);
    let codes = machine.memory.decode_string(list as usize, pointer, position as usize);
    match codes.and_then(|codes| codes.get(position as usize)) {
        Some(&code) => Ok(deliver(&mut affixes[3], Some(code))),
        // Decoding ends at a zero byte, and a plain string that is forged does not.
        None => string_elem(machine, affixes),
    }
}

/// The first bytes in which two strings differ, of which one may be the zero at an end, or else
/// two zeros. Only whole words are read.
#[inline]
pub(super) fn first_difference(left: Text, right: Text) -> (u8, u8) {
    let word = |text: Text, index: usize| text.words.get(index).map_or(0, |&word| word as u32);
    let mut index = 0;
    loop {
        let (ours, theirs) = (word(left, index), word(right, index));
        // The lowest bit set here is in the first byte that is zero.
        let ends = ours.wrapping_sub(0x0101_0101) & !ours & 0x8080_8080;
        let decisive = ends | (ours ^ theirs);
        if decisive != 0 {
            let shift = decisive.trailing_zeros() & !7;
            return ((ours >> shift) as u8, (theirs >> shift) as u8);
        }
        index += 1;
    }
}

/// The order of UTF-8 is that of the characters.
pub fn compare_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let (left, right) = first_difference(text(machine, affixes)?, text(machine, &affixes[2..])?);
    affixes[4] = left.cmp(&right) as Word;
    Ok(true)
}

pub fn compare_string_n(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let (left, right) = (text(machine, affixes)?, text(machine, &affixes[2..])?);
    let count = affixes[4].max(0) as usize;
    affixes[5] = compare_characters(left, right, count);
    Ok(true)
}

pub fn string_hash(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    affixes[2] = text(machine, affixes)?.hash();
    Ok(true)
}

pub fn block_hash(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [list, below] = first(affixes);
    let (list, memory) = (list as usize, &machine.memory);
    let skipped = i64::from(below) + 1 - i64::from(memory.records[list].first);
    let skipped = usize::try_from(skipped).map_err(|_| memory.index_fault(list, below, 0))?;
    affixes[2] =
        hash(as_bytes(memory.list(list).get(skipped..).unwrap_or_default()).iter().copied());
    Ok(true)
}
