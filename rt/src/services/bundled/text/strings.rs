//! Comparing and searching strings, and making one string from others.
//!
//! Positions count characters. In a plain string they are also the offsets of its bytes.

use memchr::memmem;

use super::characters::space;
use crate::memory::Memory;
use crate::services::bundled::{
    bytes, compose, count_characters, make_room, push_character, with_scratch,
};
use crate::services::{deliver, first, within};
use crate::strings::{Text, utf8, width_for};
use crate::system::reservation::as_bytes_mut;
use crate::{Machine, Outcome, Stop, Word};

#[inline(always)]
fn both<'a>(memory: &'a Memory, affixes: &[Word]) -> Result<[&'a [u8]; 2], Box<Stop>> {
    Ok([bytes(memory, affixes)?, bytes(memory, &affixes[2..])?])
}

/// The offset at which `part` first stands in `whole`.
#[inline]
pub(super) fn search(whole: &[u8], part: &[u8]) -> Option<usize> {
    match part {
        &[byte] => memchr::memchr(byte, whole),
        _ => memmem::find(whole, part),
    }
}

/// The size of the first `count` characters, or of all if there are fewer.
pub(super) fn size_of_first(bytes: &[u8], mut count: usize) -> usize {
    const STRIDE: usize = 32;
    let mut size = 0;
    while count > 0 && size < bytes.len() {
        let rest = &bytes[size..];
        let (characters, step) = match rest.first_chunk::<STRIDE>() {
            Some(run) if count >= STRIDE && run.is_ascii() => (STRIDE, STRIDE),
            _ => (1, utf8::decode(rest).1),
        };
        (count, size) = (count - characters, size + step);
    }
    size
}

/// Splits some bytes of a string after `count` characters.
#[inline]
fn cut<'a>(text: Text, bytes: &'a [u8], count: usize) -> (&'a [u8], &'a [u8]) {
    bytes.split_at(if text.is_plain() {
        count.min(bytes.len())
    } else {
        size_of_first(bytes, count)
    })
}

pub fn same_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    both(&machine.memory, affixes).map(|[left, right]| left == right)
}

pub fn starts_with(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    both(&machine.memory, affixes).map(|[whole, part]| whole.starts_with(part))
}

pub fn ends_with(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    both(&machine.memory, affixes).map(|[whole, part]| whole.ends_with(part))
}

pub fn contains(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    both(&machine.memory, affixes).map(|[whole, part]| search(whole, part).is_some())
}

pub fn find_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [list, pointer, _, _, from] = first(affixes);
    let text = machine.memory.string(list as usize, pointer)?;
    let (part, from) = (bytes(&machine.memory, &affixes[2..])?, from.max(0) as usize);
    let (_, rest) = cut(text, text.contents(), from);
    let offset = search(rest, part).filter(|_| from <= text.length);
    let position = offset.map(|offset| (from + count_characters(&rest[..offset])) as Word);
    Ok(deliver(&mut affixes[5], position))
}

pub fn find_last(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [whole, part] = both(&machine.memory, affixes)?;
    let position = memmem::rfind(whole, part).map(|offset| count_characters(&whole[..offset]));
    Ok(deliver(&mut affixes[4], position.map(|position| position as Word)))
}

pub fn substring(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [list, pointer, from, to, stack] = first(affixes);
    compose(machine, stack, |memory, result| {
        let (text, from, to) = (memory.string(list as usize, pointer)?, from.max(0), to.max(0));
        let (_, rest) = cut(text, text.contents(), from as usize);
        result.extend_from_slice(cut(text, rest, (to - from).max(0) as usize).0);
        Ok(())
    })
}

/// The last character of bytes that are not empty, and its size.
#[inline]
fn decode_last(bytes: &[u8]) -> (Word, usize) {
    let last = bytes[bytes.len() - 1];
    if last.is_ascii() {
        return (last.into(), 1);
    }
    let whole = |size| Some(utf8::decode(&bytes[bytes.len() - size..])).filter(|it| it.1 == size);
    (2..=bytes.len().min(4)).find_map(whole).unwrap_or((last.into(), 1))
}

/// The size of the first characters that pass a test.
#[inline]
pub(super) fn size_while(bytes: &[u8], test: impl Fn(Word) -> bool) -> usize {
    let mut size = 0;
    while let Some(&byte) = bytes.get(size) {
        let (code, step) =
            if byte.is_ascii() { (byte.into(), 1) } else { utf8::decode(&bytes[size..]) };
        if !test(code) {
            break;
        }
        size += step;
    }
    size
}

pub fn trim(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    compose(machine, affixes[2], |memory, result| {
        let whole = bytes(memory, affixes)?;
        let mut rest = &whole[size_while(whole, space)..];
        while !rest.is_empty()
            && let (last, size) = decode_last(rest)
            && space(last)
        {
            rest = &rest[..rest.len() - size];
        }
        result.extend_from_slice(rest);
        Ok(())
    })
}

pub fn replace(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let stack = affixes[6];
    compose(machine, stack, |memory, result| {
        let ([whole, old], new) = (both(memory, affixes)?, bytes(memory, &affixes[4..])?);
        if !old.is_empty() && new.len() > old.len() {
            let growth =
                memmem::find_iter(whole, old).count().saturating_mul(new.len() - old.len());
            make_room(memory, stack, whole.len().saturating_add(growth))?;
        }
        let ([mut rest, old], new) = (both(memory, affixes)?, bytes(memory, &affixes[4..])?);
        while let Some(offset) = search(rest, old).filter(|_| !old.is_empty()) {
            result.extend_from_slice(&rest[..offset]);
            result.extend_from_slice(new);
            rest = &rest[offset + old.len()..];
        }
        result.extend_from_slice(rest);
        Ok(())
    })
}

pub fn repeat_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [_, _, count, stack] = first(affixes);
    compose(machine, stack, |memory, result| {
        let size = bytes(memory, affixes)?.len() * count.max(0) as usize;
        make_room(memory, stack, size)?;
        result.extend(bytes(memory, affixes)?.iter().cycle().take(size));
        Ok(())
    })
}

fn check_character(rule: &'static str, code: Word) -> Result<Word, Box<Stop>> {
    within(rule, "a character", code, 0..=utf8::MAX_CHAR)
}

pub fn pack_chars(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    compose(machine, affixes[1], |memory, result| {
        for &code in memory.list(affixes[0] as usize) {
            push_character(result, check_character("pack chars", code)?);
        }
        Ok(())
    })
}

/// Lengthens the string on top of a stack where it lies. An empty stack gets a string first.
fn append(machine: &mut Machine, stack: usize, added: &[u8]) -> Outcome {
    let memory = &mut machine.memory;
    if memory.records[stack].length == 0 {
        memory.push_encoded(stack, &[], 0)?;
    }
    let text = memory.string(stack, memory.records[stack].upper())?;
    let (old_width, old_size) = (text.width(), text.contents().len());
    let length = text.length + count_characters(added);
    let (size, start) = (old_size + added.len(), memory.records[stack].used().end - old_width);
    let width = width_for(size).max(old_width);
    memory.grow(stack, width - old_width)?;
    memory.forget_decoded(stack, start + old_size / 4..start + old_width);
    let (area, counts) = memory.words[start..start + width].split_at_mut(width - 2);
    let (filled, padding) = as_bytes_mut(area)[old_size..].split_at_mut(added.len());
    filled.copy_from_slice(added);
    padding.fill(0);
    counts.copy_from_slice(&[length as Word, width as Word]);
    machine.scans.forget((start + width - 1) as Word);
    Ok(true)
}

pub fn append_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    with_scratch(machine, |machine, added| {
        added.extend_from_slice(bytes(&machine.memory, affixes)?);
        append(machine, affixes[2] as usize, added)
    })
}

pub fn append_char(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    with_scratch(machine, |machine, added| {
        push_character(added, check_character("append char", affixes[0])?);
        append(machine, affixes[1] as usize, added)
    })
}
