//! Several strings of bytes in one file that shows whether it is whole.
//!
//! The file has a 128-bit hash, the lengths of the parts, and the parts. Nothing is handed out
//! unless the hash is right, so a truncated or altered file can never become code. The parts are
//! never copied: they are written one by one, and read as slices of one buffer.
//!
//! The file is read and not mapped, since a part may be decoded long after the check, when
//! somebody could have overwritten the file.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use aleph_rt::{Buffer, WORTH_A_HUGE_PAGE};
use bytes::Bytes;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

use crate::source::deferred::encode;

const HASH_BYTES: usize = size_of::<u128>();

/// A file that is yet to be written.
pub struct Parcel(Vec<Bytes>);

impl Parcel {
    pub fn of(parts: impl IntoIterator<Item = Bytes>) -> Self {
        let mut pieces = Vec::from_iter(parts);
        pieces.insert(0, encode(&Vec::from_iter(pieces.iter().map(Bytes::len))).into());
        let mut hash = Xxh3Default::new();
        pieces.iter().for_each(|piece| hash.update(piece));
        pieces.insert(0, Bytes::copy_from_slice(&hash.digest128().to_le_bytes()));
        Self(pieces)
    }

    pub fn bytes(&self) -> u64 {
        self.0.iter().map(|piece| piece.len() as u64).sum()
    }

    pub fn write_to(&self, file: &mut impl Write) -> io::Result<()> {
        self.0.iter().try_for_each(|piece| file.write_all(piece))
    }
}

/// The parts of the parcel that lies in this range of a file, if it is as it was written.
pub fn read(file: &File, range: Range<u64>) -> io::Result<Option<Vec<Bytes>>> {
    let length = range.end.saturating_sub(range.start) as usize;
    if length >= WORTH_A_HUGE_PAGE {
        aleph_rt::process::expect_large_heap();
    }
    let mut buffer = Buffer::zeroed(length)?;
    match file.read_exact_at(buffer.as_mut(), range.start) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
        read => read.map(|()| open(&Bytes::from_owner(buffer))),
    }
}

fn open(whole: &Bytes) -> Option<Vec<Bytes>> {
    let (hash, rest) = whole.split_first_chunk::<HASH_BYTES>()?;
    if u128::from_le_bytes(*hash) != xxh3_128(rest) {
        return None;
    }
    let (lengths, mut rest) = postcard::take_from_bytes::<Vec<usize>>(rest).ok()?;
    lengths.into_iter().map(|length| Some(whole.slice_ref(rest.split_off(..length)?))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cut_and_every_flipped_bit_is_noticed() {
        let (parts, mut bytes) = (["rule", "", "1974"].map(Bytes::from), Vec::new());
        Parcel::of(parts.clone()).write_to(&mut bytes).unwrap();
        let open = |bytes: &[u8]| open(&Bytes::copy_from_slice(bytes));
        assert_eq!(open(&bytes).unwrap(), parts);
        for at in 0..bytes.len() {
            assert_eq!(open(&bytes[..at]), None);
            for bit in 0..8 {
                let mut flipped = bytes.clone();
                flipped[at] ^= 1 << bit;
                assert_eq!(open(&flipped), None);
            }
        }
    }
}
