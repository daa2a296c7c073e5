//! The leaves that make, compare and hash strings.

use super::state::{Padded, State};
use crate::Word;
use crate::strings::{self, utf8, width_for};
use crate::system::reservation::as_bytes_mut;
use crate::system::vector::{self, WIDTH};

/// Puts the UTF-8 of some codes at the start of `room`, and gives its size. Declines a code that is 0 or
/// no character. `room` should have four bytes for each code, and 16 more.
#[inline(always)]
pub fn encode(codes: Padded, room: &mut [u8]) -> Option<usize> {
    let mut done = 0;
    loop {
        let bytes = vector::narrow(&codes.words_at(done));
        *room.get_mut(done..)?.first_chunk_mut()? = bytes;
        let ascii = (vector::below_mask(bytes, 1) | 1 << WIDTH).trailing_zeros() as usize;
        done += ascii;
        if done >= codes.count {
            return Some(codes.count);
        } else if ascii < WIDTH {
            return Some(done + encode_each(&codes.words()[done..], &mut room[done..])?);
        }
    }
}

#[inline(never)]
fn encode_each(codes: &[Word], room: &mut [u8]) -> Option<usize> {
    let (total, mut rest) = (room.len(), room);
    for &code in codes {
        let bytes = rest.first_chunk_mut()?;
        // With the range of the code known, each arm is compiled to one length of UTF-8.
        let mut put = || {
            let (encoded, size) = utf8::encode(code);
            *bytes = encoded.to_le_bytes();
            size
        };
        let size = match code as u32 {
            1..0x80 => put(),
            0x80..0x800 => put(),
            0x800..0x11_0000 => put(),
            _ => return None,
        };
        rest = &mut rest[size..];
    }
    Some(total - rest.len())
}

#[inline(always)]
pub fn pack(state: State, source: Word, count: Word, target: Word) -> Option<Word> {
    let codes = state.top(source, count).filter(|_| count <= strings::LONGEST_PACKED)?;
    let words = state.spare(target, 0)?;
    let size = encode(codes, as_bytes_mut(words))?;
    if size > codes.count.max(strings::COMPARED) {
        // The runtime may have to forget its scan of an earlier string in this place.
        return None;
    }
    let width = width_for(size);
    close(words.get_mut(width - 3..width)?, size, codes.count);
    let pointer = state.take_spare(target, width);
    if size > codes.count {
        state.keep_decoded(target, pointer, codes.words());
    }
    Some(0)
}

#[inline(always)]
pub fn unpack(state: State, list: Word, pointer: Word, target: Word) -> Option<Word> {
    let (text, stored) = state.string(list, pointer)?;
    let codes = state.spare(target, text.length + WIDTH)?;
    let mut count = 0;
    if text.is_plain() {
        loop {
            let bytes = stored.bytes_at(count);
            *codes.get_mut(count..)?.first_chunk_mut()? = vector::widen(bytes);
            let zeros = vector::equal_mask(bytes, [0; WIDTH]);
            count += (zeros | 1 << WIDTH).trailing_zeros() as usize;
            if zeros != 0 {
                break;
            }
        }
    } else {
        decode_each(stored, codes.get_mut(..text.length)?)?;
        count = text.length;
    }
    state.take_spare(target, count);
    Some(0)
}

/// Fills `codes`, unless the string has fewer characters or a byte that starts no whole sequence.
#[inline(never)]
fn decode_each(stored: Padded, codes: &mut [Word]) -> Option<()> {
    let mut offset = 0;
    for code in codes {
        let [a, b, c, d] = stored.bytes_at::<4>(offset).map(Word::from);
        let (follows, bits) = (|byte| byte & 0xc0 == 0x80, |byte| byte & 0x3f);
        (*code, offset) = match a {
            1..0x80 => (a, offset + 1),
            0xc0..0xe0 if follows(b) => ((a & 0x1f) << 6 | bits(b), offset + 2),
            0xe0..0xf0 if follows(b) && follows(c) => {
                ((a & 0x0f) << 12 | bits(b) << 6 | bits(c), offset + 3)
            }
            0xf0.. if follows(b) && follows(c) && follows(d) => {
                ((a & 0x0f) << 18 | bits(b) << 12 | bits(c) << 6 | bits(d), offset + 4)
            }
            _ => return None,
        };
    }
    (offset <= size_of_val(stored.words())).then_some(())
}

/// A string that is longer may be one of which a scan has to be forgotten.
#[inline(always)]
pub fn copy(state: State, list: Word, pointer: Word, target: Word) -> Option<Word> {
    let (text, stored) = state.string(list, pointer).filter(|(text, _)| text.width() <= WIDTH)?;
    *state.spare(target, WIDTH)?.first_chunk_mut()? = stored.words_at(0);
    state.take_spare(target, text.width());
    Some(0)
}

#[inline(always)]
pub fn append_string(state: State, list: Word, pointer: Word, target: Word) -> Option<Word> {
    let (text, stored) = state.string(list, pointer).filter(|_| list != target)?;
    let (size, count) = utf8::measure(text.words).filter(|it| it.0 == text.contents().len())?;
    append(state, target, (size, count), |room| {
        for (offset, chunk) in (0..size).step_by(WIDTH).zip(room.as_chunks_mut().0) {
            *chunk = stored.bytes_at::<WIDTH>(offset);
        }
    })
}

#[inline(always)]
pub fn append_char(state: State, code: Word, target: Word) -> Option<Word> {
    let (encoded, size) = (1..=utf8::MAX_CHAR).contains(&code).then(|| utf8::encode(code))?;
    append(state, target, (size, 1), |room| room[..4].copy_from_slice(&encoded.to_le_bytes()))
}

/// Lengthens the string on top of a stack by so many bytes and characters. `write` gets the room for
/// them, and 16 bytes more.
#[inline(always)]
fn append(
    state: State,
    target: Word,
    (size, count): (usize, usize),
    write: impl FnOnce(&mut [u8]),
) -> Option<Word> {
    // The words that change: the last with bytes, the length and the width.
    const END: usize = 3;
    let (text, _) = state.string(target, state.upper(target))?;
    let (old_size, old_width) = (text.contents().len(), text.width());
    let (length, width) = (text.length + count, width_for(old_size + size));
    // As in `pack`, a long string that is not plain is left to the service.
    if width_for(old_size) != old_width || old_size + size > length.max(strings::COMPARED) {
        return None;
    }
    let words = state.reopen(target, END, width - old_width + WIDTH)?;
    write(&mut as_bytes_mut(words)[old_size % 4..]);
    close(&mut words[width - old_width..], old_size + size, length);
    state.take_spare(target, END + width - old_width);
    Some(0)
}

/// Writes the end of a string of this size: the padding in the first word, the length and the width.
#[inline(always)]
fn close(words: &mut [Word], size: usize, length: usize) {
    as_bytes_mut(words)[size % 4..][..4].fill(0);
    (words[1], words[2]) = (length as Word, width_for(size) as Word);
}

#[inline(always)]
pub fn compare_n(
    state: State,
    [list, pointer, other_list, other]: [Word; 4],
    count: Word,
) -> Option<Word> {
    let ((left, ours), (right, theirs)) =
        (state.string(list, pointer)?, state.string(other_list, other)?);
    let count = count.max(0) as usize;
    if !(left.is_plain() && right.is_plain()) {
        return Some(strings::compare_characters(left, right, count));
    }
    let mut offset = 0;
    loop {
        let bytes = ours.bytes_at(offset);
        let same = vector::equal_mask(bytes, theirs.bytes_at(offset))
            & !vector::equal_mask(bytes, [0; WIDTH]);
        let passed = same.trailing_ones() as usize;
        offset += passed;
        if passed < WIDTH {
            let order = left.area().get(offset)?.cmp(right.area().get(offset)?) as Word;
            return Some(if offset < count { order } else { 0 });
        }
    }
}

#[inline(always)]
pub fn hash(state: State, list: Word, pointer: Word) -> Option<Word> {
    Some(state.string(list, pointer)?.0.hash())
}

/// Declines unless `may be string pointer` succeeds.
#[inline(always)]
pub fn is_well_formed(state: State, list: Word, pointer: Word) -> Option<Word> {
    let (text, _) = state.string(list, pointer)?;
    let (size, count) = utf8::measure(text.words)?;
    (width_for(size) == text.width() && count == text.length).then_some(0)
}
