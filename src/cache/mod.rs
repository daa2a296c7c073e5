//! Compiled programs on disk: the entries of the cache, and the executables of `aleph build`.
//!
//! An entry is one file, named by a [`Key`] that says which script is run with which options. It
//! holds a checksum, the identity of the build that wrote it, the [`Inputs`] that compiling
//! depended on, and the program. The engine decides what a program is; here it is a few strings
//! of bytes.
//!
//! A run must never differ with and without the cache. So whatever is wrong with an entry or with
//! the folder is a [`Miss`], after which the program is compiled as if there were no cache.

mod folder;
mod inputs;
mod key;
mod miss;
mod parcel;
pub mod standalone;

use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::time::Duration;

use bytes::Bytes;
use serde::Deserialize;

use crate::source::deferred::encode;
use folder::Folder;
pub use inputs::{Inputs, Recorder};
pub use key::Key;
pub use miss::Miss;
use parcel::Parcel;

#[derive(Clone, Debug)]
pub struct Cache {
    pub folder: PathBuf,
    /// A program that compiles in less time gets no entry.
    pub threshold: Duration,
    /// The bound on all entries together.
    pub most_bytes: u64,
}

impl Cache {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, threshold: Duration::from_millis(4), most_bytes: 256 << 20 }
    }

    /// The entry, if it is whole and was written by this build.
    pub fn load(&self, key: Key) -> Result<Entry, Miss> {
        let (mut program, uses) = Folder::open(&self.folder)?.read(key, self.most_bytes)?;
        let label = program.pop().ok_or(Miss::Damaged)?;
        let mut rest = &label[..];
        if take::<&str>(&mut rest)? != build_identity()? {
            return Err(Miss::OtherBuild);
        } else if take::<&str>(&mut rest)? != key.to_string() {
            return Err(Miss::Damaged);
        }
        Ok(Entry { inputs: take(&mut rest)?, program, uses })
    }

    pub fn store(
        &self,
        key: Key,
        inputs: &Inputs,
        program: Vec<Bytes>,
        uses: u32,
    ) -> Result<(), Miss> {
        let folder = Folder::create(&self.folder)?;
        let label = encode(&(build_identity()?, key.to_string(), inputs));
        let parcel = Parcel::of(program.into_iter().chain([label.into()]));
        let Some(room) = self.most_bytes.checked_sub(parcel.bytes()) else {
            // The bound may have been lowered since the other entries were written.
            folder.evict(self.most_bytes, key).map_err(Miss::System)?;
            return Err(Miss::TooLarge);
        };
        let written = folder.evict(room, key).and_then(|()| folder.write(key, &parcel, uses));
        written.map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => Miss::Busy,
            _ => Miss::System(error),
        })
    }
}

pub struct Entry {
    /// The caller checks these before it uses the program.
    pub inputs: Inputs,
    pub program: Vec<Bytes>,
    /// The earlier runs that have started from it, counted on from what [`Cache::store`] was told.
    pub uses: u32,
}

fn take<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> Result<T, Miss> {
    let value;
    (value, *bytes) = postcard::take_from_bytes(bytes).map_err(|_| Miss::Damaged)?;
    Ok(value)
}

/// Tells this build of `aleph` from any other. Hashing the executable would take as long as a whole
/// start, so its time of last change stands for its contents; unlike the time of modification,
/// nobody can set that. The linker's identifier covers a host that has us in a shared library.
fn build_identity() -> Result<String, Miss> {
    let file = standalone::own_executable().and_then(std::fs::metadata).map_err(Miss::System)?;
    let stamp = (file.ino(), file.len(), file.ctime(), file.ctime_nsec());
    Ok(format!("{stamp:?} {:x?}", aleph_rt::build_id()))
}
