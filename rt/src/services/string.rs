//! Making, reading, comparing and hashing strings.

use std::cmp::Ordering;

use super::{deliver, first};
use crate::memory::Memory;
use crate::strings::{Text, utf8, width_for};
use crate::system::reservation::{as_bytes, as_bytes_mut};
use crate::{Fault, Machine, Outcome, Stop, Word};

/// The most characters that `pack string` takes in 2.4.
const LONGEST_PACKED: Word = 32_000;

/// The string that a list affix and the pointer after it name.
#[inline(always)]
pub(super) fn text<'a>(machine: &'a Machine, affixes: &[Word]) -> Result<Text<'a>, Box<Stop>> {
    let [list, pointer] = first(affixes);
    machine.memory.string(list as usize, pointer)
}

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

/// The first bytes in which two strings differ, of which one may be the zero at an end; or else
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
    let order: Ordering = left.characters().take(count).cmp(right.characters().take(count));
    affixes[5] = order as Word;
    Ok(true)
}

pub fn pack_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [source, count, target] = first(affixes);
    let list = source as usize;
    if count > LONGEST_PACKED {
        return Err(Fault::StringTooLong { list, count, limit: LONGEST_PACKED }.into());
    }
    let codes = machine.memory.top("pack string", list, count.max(0))?;
    pack_codes(machine, codes, target as usize, |bytes, code| {
        let is_kept = code != 0 && utf8::is_character(code);
        if is_kept {
            utf8::push(bytes, code);
        }
        Ok(is_kept)
    })
}

/// Packs the words at some addresses. Unless all are ASCII, `encode` adds the bytes of each and
/// says whether it counts.
#[inline]
pub(super) fn pack_codes(
    machine: &mut Machine,
    codes: std::ops::Range<usize>,
    target: usize,
    encode: impl Fn(&mut Vec<u8>, Word) -> Result<bool, Box<Stop>>,
) -> Outcome {
    let Machine { memory, scratch, scans, .. } = machine;
    let pointer = if let Some(pointer) = pack_short(memory, codes.clone(), target) {
        pointer
    } else if memory.words[codes.clone()].iter().all(|code| (1..0x80).contains(code)) {
        let (length, width) = (codes.len(), width_for(codes.len()));
        let added = memory.grow(target, width)?;
        // The new words lie above the codes if the lists are one, and else on either side.
        let [codes, words] = memory.source_and_target(codes, added.clone())?;
        words[width - 3..].copy_from_slice(&[0, length as Word, width as Word]);
        for (byte, &code) in as_bytes_mut(words).iter_mut().zip(&*codes) {
            *byte = code as u8;
        }
        added.end as Word - 1
    } else {
        memory.push_codes(target, codes, scratch, |bytes, codes| {
            bytes.clear();
            codes.iter().try_fold(0, |length, &code| Ok(length + usize::from(encode(bytes, code)?)))
        })?
    };
    scans.forget(pointer);
    Ok(true)
}

/// Packs up to 15 ASCII codes with no branch that depends on their number, which for the words of
/// a text would be mispredicted. It reads past the codes, and writes past the string.
#[inline]
fn pack_short(memory: &mut Memory, codes: std::ops::Range<usize>, target: usize) -> Option<Word> {
    const BYTES: usize = 16;
    static MASKS: [Word; 2 * BYTES] = {
        let mut masks = [0; 2 * BYTES];
        *masks.first_chunk_mut().unwrap() = [-1; BYTES];
        masks
    };
    let (length, record) = (codes.len(), memory.records[target]);
    if length >= BYTES || ((record.capacity - record.length) as usize) < width_for(BYTES) {
        return None;
    }
    let window: &[Word; BYTES] = memory.words.get(codes.start..)?.first_chunk()?;
    let masks: &[Word; BYTES] = MASKS[BYTES - length..].first_chunk()?;
    let kept: [Word; BYTES] = std::array::from_fn(|at| window[at] & masks[at]);
    // Adding its mask turns a code of 0 into -1, and leaves the places past the codes at 0.
    let strange =
        kept.iter().zip(masks).fold(0, |all, (&code, &mask)| all | code | code.wrapping_add(mask));
    let bytes = kept.map(|code| code as u8);
    if strange & !0x7f != 0 {
        return None;
    }
    let (start, width) = (record.used().end, width_for(length));
    let words = &mut memory.words[start..start + width_for(BYTES)];
    as_bytes_mut(words)[..BYTES].copy_from_slice(&bytes);
    (words[width - 2], words[width - 1]) = (length as Word, width as Word);
    memory.records[target].length += width as Word;
    Some((start + width - 1) as Word)
}

pub fn unpack_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [source, pointer, target] = first(affixes);
    let text = text(machine, affixes)?;
    let (length, width) = (text.length, text.width());
    // A forged length may promise more characters than there are.
    let count = if text.is_plain() { text.bytes().len() } else { text.characters().count() };
    let added = machine.memory.grow(target as usize, count)?;
    let stored = machine.memory.locate(source as usize, pointer)? + 1 - width..pointer as usize - 1;
    let [words, codes] = machine.memory.source_and_target(stored, added)?;
    for (code, character) in codes.iter_mut().zip(Text { words, length }.characters()) {
        *code = character;
    }
    Ok(true)
}

pub fn copy_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [_, pointer, target] = first(affixes);
    let width = text(machine, affixes)?.width();
    let added = machine.memory.grow(target as usize, width)?;
    let end = pointer as usize + 1;
    machine.memory.words.copy_within(end - width..end, added.start);
    machine.scans.forget(added.end as Word - 1);
    Ok(true)
}

/// Programs keep these values in datafiles and print in the order of their hash tables, so the
/// function is that of the reference implementation.
fn hash(bytes: &[u8]) -> Word {
    let seed = u32::from(bytes.first().copied().unwrap_or(0));
    let mix = |own: u32, other: u32, byte: u8, [fresh, old, crossed, modulus]: [u32; 4]| {
        let added = (u32::from(byte) ^ other).wrapping_mul(fresh);
        added.wrapping_sub(own.wrapping_mul(old)).wrapping_sub(other.wrapping_mul(crossed))
            % modulus
    };
    let (mut high, mut low) = (0x13_5345 + 47 * seed, 0xec_a864 + 856 * seed);
    for &byte in bytes {
        high = mix(high, low, byte, [1259, 29, 17, 0x101_0309]);
        low = mix(low, high, byte, [1237, 23, 257, 0x101_0507]);
    }
    (high << 16 ^ low) as Word
}

pub fn string_hash(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    affixes[2] = hash(text(machine, affixes)?.terminated());
    Ok(true)
}

pub fn block_hash(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [list, below] = first(affixes);
    let (list, memory) = (list as usize, &machine.memory);
    let skipped = i64::from(below) + 1 - i64::from(memory.records[list].first);
    let skipped = usize::try_from(skipped).map_err(|_| memory.index_fault(list, below, 0))?;
    affixes[2] = hash(as_bytes(memory.list(list).get(skipped..).unwrap_or_default()));
    Ok(true)
}
