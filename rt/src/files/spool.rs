//! A device that can be read again: a scratch file, or the memory of what a pipe has delivered.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::FileExt;

use super::device::{Device, create_unique};
use crate::system::descriptor::{Failure, Kind};
use crate::system::process::forget_refusal;
use crate::system::time::Watch;

/// Beyond this size the bytes move to a temporary file without a name.
const MEMORY_BYTES: usize = 4 << 20;

pub struct Spool {
    /// What is read after the stored bytes.
    source: Option<Device>,
    store: Store,
    length: u64,
    pub position: u64,
}

enum Store {
    Memory(Vec<u8>),
    Disk(File),
}

impl Spool {
    pub fn device(source: Option<Device>) -> Device {
        let store = Store::Memory(Vec::new());
        Device::Spool(Box::new(Self { source, store, length: 0, position: 0 }))
    }

    pub fn kind(&self) -> Kind {
        self.source.as_ref().map_or(Kind::Regular, Device::kind)
    }

    pub fn read(&mut self, buffer: &mut [u8], watch: &Watch) -> Result<usize, Failure> {
        let stored = self.length.saturating_sub(self.position).min(buffer.len() as u64) as usize;
        if stored == 0 {
            let Some(source) = &mut self.source else { return Ok(0) };
            let count = source.read(buffer, watch)?;
            self.append(&buffer[..count])?;
            return Ok(count);
        }
        let buffer = &mut buffer[..stored];
        match &self.store {
            Store::Memory(bytes) => {
                buffer.copy_from_slice(&bytes[self.position as usize..][..stored])
            }
            Store::Disk(file) => file.read_exact_at(buffer, self.position)?,
        }
        self.position += stored as u64;
        Ok(stored)
    }

    /// Adds bytes at the end, and moves the position there.
    pub fn append(&mut self, added: &[u8]) -> io::Result<()> {
        // Without a folder for temporary files, memory has to do.
        if let Store::Memory(bytes) = &self.store
            && bytes.len() <= MEMORY_BYTES
            && bytes.len() + added.len() > MEMORY_BYTES
            && let Ok(file) = nameless_file(bytes)
        {
            self.store = Store::Disk(file);
        }
        match &mut self.store {
            Store::Memory(bytes) => {
                if bytes.try_reserve(added.len()).is_err() {
                    forget_refusal();
                    return Err(io::Error::from_raw_os_error(libc::ENOMEM));
                }
                bytes.extend_from_slice(added);
            }
            Store::Disk(file) => file.write_all_at(added, self.length)?,
        }
        self.length += added.len() as u64;
        self.position = self.length;
        Ok(())
    }

    pub fn truncate(&mut self, length: u64) {
        self.length = length;
        if let Store::Memory(bytes) = &mut self.store {
            bytes.truncate(length as usize);
        }
    }
}

fn nameless_file(contents: &[u8]) -> io::Result<File> {
    let mut name = std::env::temp_dir().join("aleph-XXXXXX").into_os_string().into_vec();
    let mut file = create_unique(&mut name)?;
    std::fs::remove_file(std::ffi::OsStr::from_bytes(&name))?;
    file.write_all(contents)?;
    Ok(file)
}
