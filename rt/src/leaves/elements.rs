//! `string elem` on a string that the program can change unseen.
//!
//! The beginnings of the latest such strings are kept decoded, each beside the bytes that it was made
//! from. Those are compared with the string at every use, so nothing ever has to be forgotten.

use super::state::{Padded, State};
use crate::Word;
use crate::layout::OTHER_RESULT;
use crate::strings::utf8;
use crate::system::reservation::as_bytes;
use crate::system::vector::{self, Bytes, WIDTH};

/// Further on in a string the service is about as quick, since it compares only a part.
const MOST_CHARACTERS: usize = 128;
const BEGINNINGS: usize = 64;
/// Fibonacci hashing, so that strings of one width do not share a few places.
const SPREAD: u32 = 0x9e37_79b1;
/// Their address. It lies below all lists.
const FIRST_BEGINNING: usize = 0x8_0000;
const _: () = assert!(FIRST_BEGINNING + size_of::<Beginnings>() / 4 <= OTHER_RESULT as usize);

type Beginnings = [Beginning; BEGINNINGS];

/// Any bits are one, and zeros are an empty one.
#[repr(C)]
struct Beginning {
    size: u32,
    count: u32,
    bytes: [Bytes; 4 * MOST_CHARACTERS / WIDTH],
    codes: [Word; MOST_CHARACTERS],
}

/// The caller has checked the string, whose bytes lie in `count` words from `address`, and the position.
/// Declines if the string is not well-formed up to there.
#[inline(always)]
pub fn character(state: State, address: Word, count: Word, position: Word) -> Option<Word> {
    let (stored, position) = (state.padded(address, count), position as usize);
    let place = (address as u32).wrapping_mul(SPREAD) >> (u32::BITS - BEGINNINGS.ilog2());
    let beginning = &mut beginnings(state)[place as usize];
    if position < beginning.count as usize && beginning.is_of(stored) {
        return beginning.codes.get(position).copied();
    }
    beginning.decode(stored, position)
}

#[inline(always)]
fn beginnings(state: State) -> &'static mut Beginnings {
    // SAFETY: these words have room for them, any bits are valid, and only this leaf uses them.
    unsafe { &mut *state.below_lists()[FIRST_BEGINNING..].as_mut_ptr().cast() }
}

impl Beginning {
    #[inline(always)]
    fn is_of(&self, stored: Padded) -> bool {
        let mut left = self.size as usize;
        if left > size_of_val(stored.words()) {
            return false;
        }
        for (&kept, offset) in self.bytes.iter().zip((0..).step_by(WIDTH)) {
            let same = vector::equal_mask(kept, stored.bytes_at(offset)).trailing_ones() as usize;
            if left <= WIDTH || same < WIDTH {
                return left <= same;
            }
            left -= WIDTH;
        }
        false
    }

    /// Goes twice as far as the position, so that a scan does not often start anew.
    #[inline(never)]
    fn decode(&mut self, stored: Padded, position: usize) -> Option<Word> {
        if position >= MOST_CHARACTERS {
            return None;
        }
        let (area, mut size, mut count) = (as_bytes(stored.words()), 0, 0);
        while count < (2 * position + 4).min(MOST_CHARACTERS)
            && let Some((code @ 1.., bytes)) = utf8::decode_valid(&area[size..])
        {
            self.codes[count] = code;
            (size, count) = (size + bytes, count + 1);
        }
        for (kept, offset) in self.bytes.iter_mut().zip((0..size).step_by(WIDTH)) {
            *kept = stored.bytes_at(offset);
        }
        (self.size, self.count) = (size as u32, count as u32);
        self.codes[..count].get(position).copied()
    }
}
