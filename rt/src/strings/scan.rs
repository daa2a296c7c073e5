//! `string elem` on strings that are not plain, in constant time for each step of a scan.
//!
//! The runtime remembers where the characters of a few strings start, with a copy of the bytes
//! that it learnt this from. Generated code changes words without telling anyone, so the copy is
//! compared before each use: all of it, except that a short step in a long string compares only
//! the start of the string and the bytes before the character. Otherwise no scan could be linear.

use super::{Text, utf8};
use crate::Word;

const REMEMBERED: usize = 8;
/// Under this position it is quicker to count from the start.
const NEAR: usize = 8;
/// The longest step, in characters, that still counts as scanning.
const STEP: usize = 16;
/// How many bytes a step compares at each end.
const COMPARED: usize = 512;
/// Where a character ends depends on at most this many bytes from its start.
const LOOKAHEAD: usize = 4;

#[derive(Default)]
pub struct Scans {
    /// The latest first.
    scans: Vec<Scan>,
}

#[derive(Default)]
struct Scan {
    /// The pointer, width and length.
    string: (Word, usize, usize),
    /// The offset of each character so far.
    starts: Vec<usize>,
    /// The bytes up to `LOOKAHEAD` after the last start.
    copy: Vec<u8>,
    position: usize,
}

impl Scans {
    /// The character at a position under the length, unless a zero byte ends the string before.
    pub fn character(&mut self, pointer: Word, text: Text, position: usize) -> Option<Word> {
        if position < NEAR {
            return text.characters().nth(position);
        }
        let string = (pointer, text.width(), text.length);
        let found = self.scans.iter().position(|scan| scan.string == string);
        if found.is_none() && self.scans.len() < REMEMBERED {
            self.scans.push(Scan::default());
        }
        let index = found.unwrap_or(self.scans.len() - 1);
        self.scans[..=index].rotate_right(1);
        let scan = &mut self.scans[0];
        if found.is_none() || !scan.holds(text.area(), position) {
            scan.restart(string);
        }
        scan.character(text.area(), position)
    }

    /// A new string has been put at this pointer.
    #[inline]
    pub fn forget(&mut self, pointer: Word) {
        for scan in self.scans.iter_mut().filter(|scan| scan.string.0 == pointer) {
            scan.string = (0, 0, 0);
        }
    }
}

impl Scan {
    fn restart(&mut self, string: (Word, usize, usize)) {
        self.string = string;
        self.starts.clear();
        self.starts.push(0);
        self.copy.clear();
    }

    /// Whether what is known up to `position` is still true.
    fn holds(&self, area: &[u8], position: usize) -> bool {
        let known = self.starts[position.min(self.starts.len() - 1)];
        let end = (known + LOOKAHEAD).min(self.copy.len());
        let same = |start: usize, end: usize| self.copy[start..end] == area[start..end];
        if end > 2 * COMPARED && position.abs_diff(self.position) <= STEP {
            same(0, COMPARED) && same(end - COMPARED, end)
        } else {
            same(0, end)
        }
    }

    fn character(&mut self, area: &[u8], position: usize) -> Option<Word> {
        self.position = position;
        let decode = |offset| {
            area.get(offset).filter(|&&byte| byte != 0).map(|_| utf8::decode(&area[offset..]))
        };
        let mut offset = self.starts[position.min(self.starts.len() - 1)];
        while self.starts.len() <= position {
            let Some((_, size)) = decode(offset) else { break };
            offset += size;
            self.starts.push(offset);
        }
        let seen = (offset + LOOKAHEAD).min(area.len());
        self.copy.extend_from_slice(&area[self.copy.len().min(seen)..seen]);
        decode(offset).map(|(character, _)| character)
    }
}
