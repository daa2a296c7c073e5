//! The primitives behind the bundled modules `text`, `scan`, `map`, `sort`, `os` and `test`.
//!
//! They share three conventions. A new string is added to a stack of the caller's. Several strings
//! lie one after another on one stack. A bare pointer names a string too, since its address tells
//! which list it is in. Only a scanner keeps state outside the lists, and that belongs to its file.

pub mod map;
pub mod os;
pub mod scan;
pub mod sort;
pub mod test;
pub mod text;

use super::first;
use crate::memory::Memory;
use crate::strings::{Text, utf8, width_for};
use crate::{Fault, Machine, Outcome, Stop, Word};

/// A larger scratch buffer is given back after use.
const KEPT_SCRATCH: usize = 1 << 20;

#[cold]
fn misuse(rule: &'static str, list: Option<usize>, problem: impl Into<String>) -> Box<Stop> {
    Fault::Misuse { rule, list, problem: problem.into() }.into()
}

/// The bytes of the string that a list affix and the pointer after it name.
#[inline(always)]
fn bytes<'a>(memory: &'a Memory, affixes: &[Word]) -> Result<&'a [u8], Box<Stop>> {
    let [list, pointer] = first(affixes);
    Ok(memory.string(list as usize, pointer)?.contents())
}

/// Finds strings by their pointers alone. Pointers that come together mostly share a list.
#[derive(Default)]
struct Pointers {
    latest: usize,
}

impl Pointers {
    #[inline]
    fn string<'a>(
        &mut self,
        rule: &'static str,
        memory: &'a Memory,
        pointer: Word,
    ) -> Result<Text<'a>, Box<Stop>> {
        let is_latest = self.latest < memory.indices()
            && memory.record(self.latest).used().contains(&(pointer as usize));
        let Some(list) = is_latest.then_some(self.latest).or_else(|| memory.list_holding(pointer))
        else {
            let problem = format!("is given {pointer} as a string, but that points into no list");
            return Err(misuse(rule, None, problem));
        };
        self.latest = list;
        memory.any_string(list, pointer)
    }
}

#[inline]
fn count_characters(bytes: &[u8]) -> usize {
    if bytes.is_ascii() { bytes.len() } else { utf8::count(bytes) }
}

/// Character 0 gets the form that it has inside a string.
#[inline]
fn push_character(bytes: &mut Vec<u8>, code: Word) {
    match code {
        0 => bytes.extend(utf8::ZERO),
        _ => utf8::push(bytes, code),
    }
}

/// Adds bytes without a zero to a stack, as a string.
#[inline]
fn add_string(machine: &mut Machine, stack: Word, bytes: &[u8]) -> Result<(), Box<Stop>> {
    let pointer = machine.memory.push_encoded(stack as usize, bytes, count_characters(bytes))?;
    machine.scans.forget(pointer);
    Ok(())
}

/// Faults before a text is put together that the stack could not take.
#[inline]
fn make_room(memory: &mut Memory, stack: Word, bytes: usize) -> Result<(), Box<Stop>> {
    memory.reserve(stack as usize, width_for(bytes))
}

/// Lends the empty scratch buffer to work that needs the rest of the machine too.
#[inline(always)]
fn with_scratch<T>(machine: &mut Machine, work: impl FnOnce(&mut Machine, &mut Vec<u8>) -> T) -> T {
    let mut scratch = std::mem::take(&mut machine.scratch);
    scratch.clear();
    let result = work(machine, &mut scratch);
    if scratch.capacity() <= KEPT_SCRATCH {
        machine.scratch = scratch;
    }
    result
}

/// Adds to a stack the string that `fill` puts together, which may come from that same stack.
#[inline(always)]
fn compose(
    machine: &mut Machine,
    stack: Word,
    fill: impl FnOnce(&mut Memory, &mut Vec<u8>) -> Result<(), Box<Stop>>,
) -> Outcome {
    with_scratch(machine, |machine, scratch| {
        fill(&mut machine.memory, scratch)?;
        add_string(machine, stack, scratch)?;
        Ok(true)
    })
}

/// The pointer of the string that follows the address `before` in a list, unless the list ends
/// there. A string's bytes end in the first word whose last byte is zero.
#[inline(always)]
fn string_after(
    rule: &'static str,
    memory: &Memory,
    list: usize,
    before: Word,
) -> Result<Option<Word>, Box<Stop>> {
    let skipped = before.wrapping_add(1).wrapping_sub(memory.records[list].first) as u32;
    let Some(rest) = memory.list(list).get(skipped as usize..) else {
        return Err(memory.index_fault(list, before, 0));
    };
    if rest.is_empty() {
        return Ok(None);
    }
    // Most strings end within four words, and finding where without a branch saves a wrong guess.
    let is_last = |word: Word| word >> 24 == 0;
    let last_words = rest.first_chunk::<4>().map_or(0, |words| {
        (0..4).fold(0_u32, |bits, place| bits | u32::from(is_last(words[place])) << place)
    });
    let width = 3 + match last_words {
        0 => rest.iter().take_while(|&&word| !is_last(word)).count(),
        bits => bits.trailing_zeros() as usize,
    };
    if rest.get(width - 1) != Some(&(width as Word)) {
        return Err(no_string_after(rule, list, before));
    }
    Ok(Some(before + width as Word))
}

#[cold]
fn no_string_after(rule: &'static str, list: usize, before: Word) -> Box<Stop> {
    misuse(rule, Some(list), format!("must hold only strings, but none starts at {}", before + 1))
}

/// Visits the pointer and the bytes of each string of a list, from the bottom up.
fn each_string<'a>(
    rule: &'static str,
    memory: &'a Memory,
    list: Word,
    mut visit: impl FnMut(Word, &'a [u8]),
) -> Result<(), Box<Stop>> {
    let list = list as usize;
    let mut pointer = memory.records[list].first - 1;
    while let Some(next) = string_after(rule, memory, list, pointer)? {
        visit(next, memory.string(list, next)?.contents());
        pointer = next;
    }
    Ok(())
}
