//! Several strings on one stack: splitting, joining and walking through them.

use super::characters::space;
use super::strings::{search, size_while};
use crate::services::bundled::{
    add_string, bytes, compose, each_string, make_room, string_after, with_scratch,
};
use crate::services::{deliver, first};
use crate::strings::utf8;
use crate::{Machine, Outcome, Word};

pub fn split(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let stack = affixes[4];
    with_scratch(machine, |machine, copies| {
        copies.extend_from_slice(bytes(&machine.memory, affixes)?);
        let size = copies.len();
        copies.extend_from_slice(bytes(&machine.memory, &affixes[2..])?);
        let (mut rest, separator) = copies.split_at(size);
        if separator.is_empty() {
            while !rest.is_empty() {
                let (character, others) = rest.split_at(utf8::decode(rest).1);
                add_string(machine, stack, character)?;
                rest = others;
            }
            return Ok(true);
        }
        while let Some(offset) = search(rest, separator) {
            add_string(machine, stack, &rest[..offset])?;
            rest = &rest[offset + separator.len()..];
        }
        add_string(machine, stack, rest).map(|()| true)
    })
}

/// Adds the parts of a string. `divide` gives the first part, if any, and what is left after it.
#[inline(always)]
fn split_by(
    machine: &mut Machine,
    affixes: &[Word],
    divide: impl Fn(&[u8]) -> Option<(&[u8], &[u8])>,
) -> Outcome {
    with_scratch(machine, |machine, copy| {
        copy.extend_from_slice(bytes(&machine.memory, affixes)?);
        let mut rest = &copy[..];
        while let Some((part, others)) = divide(rest) {
            add_string(machine, affixes[2], part)?;
            rest = others;
        }
        Ok(true)
    })
}

pub fn split_words(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    split_by(machine, affixes, |text| {
        let text = &text[size_while(text, space)..];
        (!text.is_empty()).then(|| text.split_at(size_while(text, |code| !space(code))))
    })
}

pub fn split_lines(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    split_by(machine, affixes, |text| {
        let (line, end) = text.split_at(memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
        let ([b'\r', b'\n', rest @ ..] | [_, rest @ ..] | rest) = end;
        (!text.is_empty()).then_some((line, rest))
    })
}

pub fn join(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [list, _, _, stack] = first(affixes);
    compose(machine, stack, |memory, result| {
        let (between, mut size) = (bytes(memory, &affixes[1..])?.len(), 0_usize);
        each_string("join", memory, list, |_, part| {
            size = size.saturating_add(part.len() + between)
        })?;
        make_room(memory, stack, size.saturating_sub(between))?;
        let (separator, mut before) = (bytes(memory, &affixes[1..])?, &[][..]);
        each_string("join", memory, list, |_, part| {
            result.extend_from_slice(std::mem::replace(&mut before, separator));
            result.extend_from_slice(part);
        })
    })
}

pub fn next_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let (memory, [list, pointer]) = (&machine.memory, first(affixes));
    let before = if pointer == 0 { memory.records[list as usize].first - 1 } else { pointer };
    let next = string_after("next string", memory, list as usize, before)?;
    Ok(deliver(&mut affixes[1], next))
}

pub fn nth_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let (memory, [list, number]) = (&machine.memory, first(affixes));
    let mut pointer = memory.records[list as usize].first - 1;
    for _ in 0..=number {
        match string_after("nth string", memory, list as usize, pointer)? {
            Some(next) => pointer = next,
            None => return Ok(false),
        }
    }
    affixes[2] = pointer;
    Ok(number >= 0)
}

pub fn index_of_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let (memory, list) = (&machine.memory, affixes[0] as usize);
    let wanted = bytes(memory, &affixes[1..])?;
    let (mut pointer, mut number) = (memory.records[list].first - 1, 0);
    while let Some(next) = string_after("index of string", memory, list, pointer)? {
        if memory.string(list, next)?.contents() == wanted {
            affixes[3] = number;
            return Ok(true);
        }
        (pointer, number) = (next, number + 1);
    }
    Ok(false)
}

pub fn count_strings(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let mut count = 0;
    each_string("count strings", &machine.memory, affixes[0], |_, _| count += 1)?;
    affixes[1] = count;
    Ok(true)
}
