//! Finding strings in lists, and adding them to stacks.

use std::ops::Range;

use super::Memory;
use crate::fault::StringFlaw;
use crate::layout::ListRecord;
use crate::strings::{Text, lay_out, utf8, width_for};
use crate::system::reservation::as_bytes_mut;
use crate::{Fault, Stop, Word};

impl Memory {
    #[inline(always)]
    pub fn string(&self, list: usize, pointer: Word) -> Result<Text<'_>, Box<Stop>> {
        self.find_string(list, pointer)
            .map_err(|flaw| Fault::NotAString { list, pointer, flaw }.into())
    }

    #[inline(always)]
    pub fn find_string(&self, list: usize, pointer: Word) -> Result<Text<'_>, StringFlaw> {
        self.string_within(&self.records[list], pointer)
    }

    #[inline(always)]
    pub(super) fn string_within(
        &self,
        record: &ListRecord,
        pointer: Word,
    ) -> Result<Text<'_>, StringFlaw> {
        let place = pointer.wrapping_sub(record.first) as u32 as usize;
        if place >= record.length as usize {
            return Err(StringFlaw::Outside { first: record.first, top: record.upper() });
        }
        Text::at(&self.words[record.used()], place)
    }

    /// Adds any bytes as a string, and gives its pointer.
    pub fn push_string(&mut self, list: usize, bytes: &[u8]) -> Result<Word, Box<Stop>> {
        let bytes = utf8::without_zeros(bytes);
        self.push_encoded(list, &bytes, utf8::count(&bytes))
    }

    /// Adds `length` characters whose bytes hold no zero as a string, and gives its pointer.
    pub fn push_encoded(
        &mut self,
        list: usize,
        bytes: &[u8],
        length: usize,
    ) -> Result<Word, Box<Stop>> {
        let added = self.grow(list, width_for(bytes.len()))?;
        lay_out(&mut self.words[added.clone()], bytes, length);
        Ok(added.end as Word - 1)
    }

    /// Adds as a string the words at some addresses, and gives its pointer. `encode` replaces the
    /// bytes by those of some words, and counts the characters. A long string is encoded twice, to
    /// measure it and to store it, so that `bytes` never holds it whole.
    #[inline(never)]
    pub fn push_codes(
        &mut self,
        list: usize,
        codes: Range<usize>,
        bytes: &mut Vec<u8>,
        encode: impl Fn(&mut Vec<u8>, &[Word]) -> Result<usize, Box<Stop>>,
    ) -> Result<Word, Box<Stop>> {
        const PART: usize = 1 << 15;
        if codes.len() <= PART {
            let length = encode(bytes, &self.words[codes])?;
            return self.push_encoded(list, bytes, length);
        }
        let (mut length, mut size) = (0, 0);
        for part in self.words[codes.clone()].chunks(PART) {
            length += encode(bytes, part)?;
            size += bytes.len();
        }
        let added = self.grow(list, width_for(size))?;
        let [codes, words] = self.source_and_target(codes, added.clone())?;
        lay_out(words, &[], length);
        let mut done = 0;
        for part in codes.chunks(PART) {
            encode(bytes, part)?;
            as_bytes_mut(words)[done..][..bytes.len()].copy_from_slice(bytes);
            done += bytes.len();
        }
        Ok(added.end as Word - 1)
    }
}
