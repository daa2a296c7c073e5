//! The executables that `aleph build` makes: a copy of `aleph` with a program after its end.
//!
//! In the copy a marker in the data is overwritten with the offset of that program. So `aleph`
//! itself needs no system call to know that it carries none, and a copy that has lost its program,
//! to `strip` for instance, says so instead of acting as `aleph`.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use bytes::Bytes;

use super::parcel::{self, Parcel};

const OFFSET_BYTES: usize = size_of::<u64>();

/// It ends with the offset, which is 0 in `aleph` itself.
static MARKER: [u8; 32] = *b"\xa1\xe9aleph: program offset=\0\0\0\0\0\0\0\0";

/// The bytes as they were loaded, and not the constant that the compiler knows.
fn marker() -> &'static [u8; 32] {
    std::hint::black_box(&MARKER)
}

fn offset() -> u64 {
    u64::from_le_bytes(*marker().last_chunk().expect("the marker is longer than its offset"))
}

/// The file of the running executable. On Linux this holds even after it has been replaced.
pub fn own_executable() -> io::Result<PathBuf> {
    let linked = PathBuf::from("/proc/self/exe");
    if linked.exists() { Ok(linked) } else { std::env::current_exe() }
}

pub fn carries_program() -> bool {
    offset() != 0
}

/// The bytes of an executable that carries `program`.
pub fn make(program: Vec<Bytes>) -> io::Result<Vec<u8>> {
    let mut bytes = std::fs::read(own_executable()?)?;
    let places: Vec<_> = memchr::memmem::find_iter(&bytes, marker()).collect();
    let [place] = places[..] else {
        return Err(io::Error::other("it has been packed or altered"));
    };
    let (end, length) = (place + MARKER.len(), bytes.len() as u64);
    bytes[end - OFFSET_BYTES..end].copy_from_slice(&length.to_le_bytes());
    Parcel::of(program).write_to(&mut bytes)?;
    Ok(bytes)
}

/// What [`make`] has put into this executable.
pub fn program() -> io::Result<Vec<Bytes>> {
    let file = File::open(own_executable()?)?;
    let program = parcel::read(&file, offset()..file.metadata()?.len())?;
    program.ok_or_else(|| io::Error::other("it has been cut short, stripped or altered"))
}
