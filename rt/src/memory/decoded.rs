//! Strings that are not ASCII, decoded to one word for each character, so that optimised code can do
//! `string elem` on them with one load, in any order and on any number of strings.
//!
//! The characters, and a table of [`DecodedEntry`]s that leads to them, lie at addresses below all
//! lists. Nothing here is checked against the string again. So generated code asks for this only
//! where it never changes the words of a string itself, and the runtime forgets a string whenever
//! it writes at its pointer.

use std::collections::BTreeMap;
use std::mem::offset_of;
use std::ops::Range;

use super::Memory;
use crate::Word;
use crate::layout::{DECODED_ENTRIES, DECODED_TABLE, DecodedEntry, LOWEST_ADDRESS};
use crate::strings::utf8;
use crate::system::reservation::as_bytes;

const ENTRIES: usize = DECODED_ENTRIES as usize;
const ENTRY_WORDS: usize = size_of::<DecodedEntry>() / size_of::<Word>();
/// An entry gets a room of its own, of one of these sizes, when it first needs one. So the rooms lie
/// close together, and each is used again by the later strings of its entry.
const TINY: usize = 16;
const SHORT: usize = 64;
/// Added to the address of a room of the larger size.
const IS_LARGER: usize = 1;
/// The address of the word that counts the words given to rooms.
const ROOMS_USED: usize = DECODED_TABLE as usize + ENTRIES * ENTRY_WORDS;
const ROOMS: usize = ROOMS_USED + TINY;
/// Longer strings follow each other in an arena, which is emptied when it is full.
const ARENA: usize = ROOMS + ENTRIES * (TINY + SHORT);
const FIRST_ARENA_WORDS: usize = 1 << 16;
const MOST_ARENA_WORDS: usize = 6 << 20;
const _: () = assert!(ARENA + MOST_ARENA_WORDS <= LOWEST_ADDRESS as usize);

#[derive(Default)]
pub struct DecodedStrings {
    /// By pointer. A long string stays here when another takes its entry.
    long: BTreeMap<Word, Long>,
    arena_used: usize,
    arena_limit: usize,
    /// Characters decoded only to reach a later one. Many of them mean that scans were under way when
    /// the arena was emptied, and that emptying it again would make them quadratic.
    passed_over: usize,
}

/// A long string is decoded only as far as it has been asked for.
#[derive(Clone, Copy)]
struct Long {
    characters: usize,
    count: usize,
    /// Of the first byte that is not decoded.
    offset: usize,
}

fn entry_address(pointer: Word) -> usize {
    DECODED_TABLE as usize + pointer as usize % ENTRIES * ENTRY_WORDS
}

/// The address of room for the characters of a short string.
fn room(words: &mut [Word], pointer: Word, length: usize) -> usize {
    let note = entry_address(pointer) + offset_of!(DecodedEntry, room) / size_of::<Word>();
    let (known, is_larger) = (words[note] as usize, length > TINY);
    if known == 0 || is_larger && known & IS_LARGER == 0 {
        words[note] = words[ROOMS_USED] + (ROOMS + usize::from(is_larger) * IS_LARGER) as Word;
        words[ROOMS_USED] += if is_larger { SHORT } else { TINY } as Word;
    }
    words[note] as usize & !IS_LARGER
}

fn enter(words: &mut [Word], pointer: Word, characters: usize, count: usize) {
    let entry = &mut words[entry_address(pointer)..][..ENTRY_WORDS];
    entry[offset_of!(DecodedEntry, pointer) / size_of::<Word>()] = pointer;
    entry[offset_of!(DecodedEntry, count) / size_of::<Word>()] = count as Word;
    entry[offset_of!(DecodedEntry, characters) / size_of::<Word>()] = characters as Word;
}

/// Enters the characters of a string, if it is short. `words` are those from address 0 on.
pub fn enter_short(words: &mut [Word], pointer: Word, codes: &[Word]) -> bool {
    if codes.len() > SHORT {
        return false;
    }
    let characters = room(words, pointer, codes.len());
    words[characters..][..codes.len()].copy_from_slice(codes);
    enter(words, pointer, characters, codes.len());
    true
}

/// Like [`utf8::decode_all`], but each byte is a character.
fn widen_all(bytes: &[u8], codes: &mut [Word]) -> (usize, usize) {
    let pairs = codes.iter_mut().zip(bytes.iter().take_while(|&&byte| byte != 0));
    let count = pairs.map(|(code, &byte)| *code = byte.into()).count();
    (count, count)
}

#[inline(never)]
pub fn remove_entries(words: &mut [Word], pointers: Range<Word>) {
    for pointer in pointers.clone().take(ENTRIES) {
        let entered = &mut words[entry_address(pointer) + offset_of!(DecodedEntry, pointer)];
        *entered = if pointers.contains(entered) { 0 } else { *entered };
    }
}

impl Memory {
    /// Decodes the string at `pointer` at least up to `position` if it has
    /// that character. Gives the decoded characters, or nothing if there is no room for them.
    pub fn decode_string(
        &mut self,
        list: usize,
        pointer: Word,
        position: usize,
    ) -> Option<&[Word]> {
        let text = self.find_string(list, pointer).ok()?;
        let (length, is_plain, stored) = (text.length, text.is_plain(), text.addresses(pointer));
        let mut long = match self.decoded.long.get(&pointer) {
            _ if length <= SHORT => {
                Long { characters: room(&mut self.words, pointer, length), count: 0, offset: 0 }
            }
            Some(&known) => known,
            None => Long { characters: self.allot(length, position)?, count: 0, offset: 0 },
        };
        if position >= long.count {
            let wanted = (position + 4 * SHORT).max(2 * long.count).min(length);
            let target = long.characters + long.count..long.characters + wanted;
            let [words, codes] = self.source_and_target(stored, target).ok()?;
            let decode = if is_plain { widen_all } else { utf8::decode_all };
            let (count, size) = decode(&as_bytes(words)[long.offset..], codes);
            (long.count, long.offset) = (long.count + count, long.offset + size);
            if length > SHORT {
                self.decoded.long.insert(pointer, long);
            }
        }
        let record = &mut self.records[list];
        record.decoded_top = record.decoded_top.max(pointer);
        if length > SHORT {
            record.long_decoded_top = record.long_decoded_top.max(pointer);
        }
        enter(&mut self.words, pointer, long.characters, long.count);
        Some(&self.words[long.characters..][..long.count])
    }

    /// The address of room in the arena for a string that is first asked for at `position`.
    fn allot(&mut self, length: usize, position: usize) -> Option<usize> {
        let decoded = &mut self.decoded;
        let needed = decoded.arena_used + length;
        if needed > decoded.arena_limit {
            let is_in_demand = decoded.passed_over > decoded.arena_limit / 4;
            if is_in_demand || length > decoded.arena_limit {
                let limit = (4 * decoded.arena_limit).max(needed);
                decoded.arena_limit = limit.clamp(FIRST_ARENA_WORDS, MOST_ARENA_WORDS);
            }
            if needed > decoded.arena_limit {
                if is_in_demand || length > decoded.arena_limit {
                    // Each refusal pays for a little of what would have to be decoded again.
                    decoded.passed_over = decoded.passed_over.saturating_sub(16);
                    return None;
                }
                self.empty_arena();
            }
        }
        self.decoded.passed_over += position;
        self.decoded.arena_used += length;
        Some(ARENA + self.decoded.arena_used - length)
    }

    fn empty_arena(&mut self) {
        for pointer in std::mem::take(&mut self.decoded.long).into_keys() {
            remove_entries(&mut self.words, pointer..pointer + 1);
        }
        self.records.iter_mut().for_each(|record| record.long_decoded_top = 0);
        self.decoded.arena_used = 0;
    }

    /// The words at these addresses of a list are being written.
    #[inline]
    pub fn forget_decoded(&mut self, list: usize, addresses: Range<usize>) {
        if addresses.start <= self.records[list].decoded_top as usize {
            self.forget_pointers(list, addresses);
        }
    }

    fn forget_pointers(&mut self, list: usize, addresses: Range<usize>) {
        let pointers = addresses.start as Word..addresses.end as Word;
        remove_entries(&mut self.words, pointers.clone());
        let top = &mut self.records[list].decoded_top;
        if pointers.contains(top) {
            *top = pointers.start - 1;
        }
        if !self.decoded.long.is_empty() {
            self.decoded.long.extract_if(pointers, |_, _| true).for_each(drop);
            let record = &mut self.records[list];
            let highest =
                self.decoded.long.range(record.start..=record.last.max(record.start)).next_back();
            record.long_decoded_top = highest.map_or(0, |(&pointer, _)| pointer);
            if self.decoded.long.is_empty() {
                (self.decoded.arena_used, self.decoded.passed_over) = (0, 0);
            }
        }
    }

    pub fn forget_decoded_everywhere(&mut self) {
        if self.records.iter().any(|record| record.decoded_top != 0) {
            self.records
                .iter_mut()
                .for_each(|record| (record.decoded_top, record.long_decoded_top) = (0, 0));
            self.words[DECODED_TABLE as usize..ROOMS].fill(0);
            self.decoded =
                DecodedStrings { arena_limit: self.decoded.arena_limit, ..Default::default() };
        }
    }
}
