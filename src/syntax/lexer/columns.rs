//! The `first col` and `last col` pragmats, which hide the edges of punched cards.

use std::borrow::Cow;

/// A control character, which is dropped wherever it stands.
const BLANK: u8 = 1;

/// Columns count characters from 1.
#[derive(Debug)]
pub struct Columns {
    pub first: usize,
    pub last: usize,
    /// The start of the last line that was blanked.
    done: usize,
}

impl Default for Columns {
    fn default() -> Self {
        Self { first: 1, last: usize::MAX, done: 0 }
    }
}

impl Columns {
    /// Blanks what lies outside the columns in the line at `start`, byte for byte so that spans
    /// still fit the text.
    pub fn blank_line(&mut self, bytes: &mut Cow<[u8]>, text: &str, start: usize) {
        if (self.first, self.last) == (1, usize::MAX) || start <= self.done {
            return;
        }
        self.done = start;
        let line = text[start..].char_indices().take_while(|&(_, character)| character != '\n');
        for (column, (offset, character)) in (1..).zip(line) {
            if !(self.first..=self.last).contains(&column) {
                bytes.to_mut()[start + offset..][..character.len_utf8()].fill(BLANK);
            }
        }
    }
}
