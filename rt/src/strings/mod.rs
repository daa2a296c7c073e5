//! Strings as they lie in lists.
//!
//! A string of `b` bytes takes `b / 4 + 3` words: its UTF-8, padded with at least one zero byte,
//! then its *length* in characters, then its *width* in words. Its pointer is at the width.
//!
//! A string is *plain* if the byte at the place of its length is zero. It then has one byte for
//! each character, which generated code relies on to do `string elem` by itself. For other strings
//! optimised code uses a decoded copy (`memory::decoded`) where that is safe, or else `leaves::elements`,
//! and all other code a [`scan`].

mod hash;
mod scan;
mod stretch;
pub mod utf8;

use std::ops::Range;

pub use hash::hash;
pub use scan::Scans;
pub use stretch::COMPARED;

use crate::Word;
use crate::fault::StringFlaw;
use crate::system::reservation::{as_bytes, as_bytes_mut};

/// The most characters that `pack string` takes in 2.4.
pub const LONGEST_PACKED: Word = 32_000;

/// The words of a string, from left to right.
pub fn pack(text: &str) -> Vec<Word> {
    let bytes = utf8::without_zeros(text.as_bytes());
    let mut words = vec![0; width_for(bytes.len())];
    lay_out(&mut words, &bytes, text.chars().count());
    words
}

pub fn width_for(bytes: usize) -> usize {
    bytes / 4 + 3
}

/// Fills exactly the words that the string needs.
pub fn lay_out(words: &mut [Word], bytes: &[u8], length: usize) {
    let width = words.len();
    words[width - 3..].copy_from_slice(&[0, length as Word, width as Word]);
    as_bytes_mut(words)[..bytes.len()].copy_from_slice(bytes);
}

/// A string whose width and length are possible. Its bytes may be anything.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    /// The words before the length. They hold more bytes than `length`.
    pub words: &'a [Word],
    pub length: usize,
}

impl<'a> Text<'a> {
    #[inline]
    pub fn width(self) -> usize {
        self.words.len() + 2
    }

    /// The string whose last word is at `place` of a list's words, if there is one.
    #[inline(always)]
    pub fn at(list: &'a [Word], place: usize) -> Result<Self, StringFlaw> {
        let width = list[place];
        if width < 3 || width as usize > place + 1 {
            return Err(StringFlaw::Width(width));
        }
        let (words, length) = (&list[place + 1 - width as usize..place - 1], list[place - 1]);
        if length as usize >= size_of_val(words) {
            return Err(StringFlaw::Length { length, width });
        }
        Ok(Self { words, length: length as usize })
    }

    /// Those of `words`, given the pointer.
    pub(crate) fn addresses(self, pointer: Word) -> Range<usize> {
        pointer as usize + 1 - self.width()..pointer as usize - 1
    }

    /// All bytes, padding included.
    #[inline]
    pub fn area(self) -> &'a [u8] {
        as_bytes(self.words)
    }

    #[inline]
    pub fn is_plain(self) -> bool {
        self.area()[self.length] == 0
    }

    /// Its bytes, found in constant time so that a long one can be worked on in parts.
    #[inline(always)]
    pub(crate) fn contents(self) -> &'a [u8] {
        let area = self.area();
        if self.is_plain() {
            return &area[..self.length];
        }
        let padding = self.words.last().map_or(0, |last| last.leading_zeros() / 8);
        &area[..area.len() - padding as usize]
    }

    /// The bytes before the first zero, whatever the length says.
    pub fn terminated(self) -> &'a [u8] {
        until_zero(self.area())
    }

    #[inline]
    pub fn hash(self) -> Word {
        hash(self.area().iter().copied().take_while(|&byte| byte != 0))
    }

    /// As a name for the system. What is too long to be one is cut, and stays too long.
    pub fn path(self) -> &'a [u8] {
        let area = self.area();
        until_zero(&area[..area.len().min(libc::PATH_MAX as usize)])
    }

    /// The bytes of the characters.
    #[inline]
    pub fn bytes(self) -> &'a [u8] {
        match utf8::measure(self.words) {
            Some((size, count)) if count == self.length => &self.area()[..size],
            _ => self.irregular_bytes(),
        }
    }

    /// For a string that is forged, or that came from outside and is not UTF-8.
    #[cold]
    fn irregular_bytes(self) -> &'a [u8] {
        let mut end = self.length;
        if !self.is_plain() {
            let mut characters = self.characters();
            characters.by_ref().for_each(drop);
            end = characters.offset;
        }
        until_zero(&self.area()[..end])
    }

    pub fn characters(self) -> Characters<'a> {
        Characters { area: self.area(), offset: 0, left: self.length, plain: self.is_plain() }
    }
}

/// The order of the first `count` characters of two strings: -1, 0 or 1.
#[inline(never)]
pub fn compare_characters(left: Text, right: Text, count: usize) -> Word {
    let (mut left, mut right) = (left.characters(), right.characters());
    for _ in 0..count {
        match (left.next(), right.next()) {
            (Some(ours), Some(theirs)) if ours == theirs => {}
            (ours, theirs) => return ours.cmp(&theirs) as Word,
        }
    }
    0
}

fn until_zero(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}

/// Ends after the length of the string, or at a zero byte if that comes first.
pub struct Characters<'a> {
    area: &'a [u8],
    offset: usize,
    left: usize,
    plain: bool,
}

impl Iterator for Characters<'_> {
    type Item = Word;

    #[inline(always)]
    fn next(&mut self) -> Option<Word> {
        self.left = self.left.checked_sub(1)?;
        let rest = &self.area[self.offset..];
        let (character, size) = match *rest.first()? {
            0 => return None,
            byte if self.plain => (byte.into(), 1),
            _ => utf8::decode(rest),
        };
        self.offset += size;
        Some(character)
    }
}
