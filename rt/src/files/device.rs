//! Where the bytes of a file come from and go to.

use std::ffi::OsStr;
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, SeekFrom, Write};
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;

use super::spool::Spool;
use crate::system::descriptor::{Descriptor, Failure, Kind};
use crate::system::time::Watch;
use crate::{Input, Output};

pub enum Device {
    Closed,
    /// A standard stream that has not been looked at, so that an unused one costs no system call.
    Unused(RawFd),
    Descriptor(Descriptor),
    Reader(Box<dyn Read>),
    Writer(Box<dyn Write>),
    Spool(Box<Spool>),
}

impl From<Input> for Device {
    fn from(input: Input) -> Self {
        match input {
            Input::Descriptor(number) => Self::Unused(number),
            Input::Reader(reader) => Self::Reader(reader),
        }
    }
}

impl From<Output> for Device {
    fn from(output: Output) -> Self {
        match output {
            Output::Descriptor(number) => Self::Unused(number),
            Output::Writer(writer) => Self::Writer(writer),
        }
    }
}

impl Device {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Descriptor(descriptor) => descriptor.kind,
            Self::Spool(spool) => spool.kind(),
            _ => Kind::Other,
        }
    }

    pub fn read(&mut self, buffer: &mut [u8], watch: &Watch) -> Result<usize, Failure> {
        match self {
            Self::Descriptor(descriptor) => descriptor.read(buffer, watch),
            Self::Reader(reader) => until_done(watch, || reader.read(buffer)),
            Self::Spool(spool) => spool.read(buffer, watch),
            _ => Err(Failure::Code(libc::EBADF)),
        }
    }

    /// Writes at least one of the bytes.
    pub fn write(&mut self, bytes: &[u8], watch: &Watch) -> Result<usize, Failure> {
        let count = match self {
            Self::Descriptor(descriptor) => descriptor.write(bytes, watch)?,
            Self::Writer(writer) => until_done(watch, || writer.write(bytes))?,
            Self::Spool(spool) => spool.append(bytes).map(|()| bytes.len())?,
            _ => return Err(Failure::Code(libc::EBADF)),
        };
        if count == 0 { Err(io::Error::from(ErrorKind::WriteZero).into()) } else { Ok(count) }
    }

    pub fn flush(&mut self, watch: &Watch) -> Result<(), Failure> {
        match self {
            Self::Writer(writer) => until_done(watch, || writer.flush()),
            _ => Ok(()),
        }
    }

    pub fn seek(&mut self, offset: u64) -> io::Result<()> {
        match self {
            Self::Descriptor(descriptor) => descriptor.seek(SeekFrom::Start(offset)).map(drop),
            Self::Spool(spool) => {
                spool.position = offset;
                Ok(())
            }
            _ => Err(io::Error::from_raw_os_error(libc::ESPIPE)),
        }
    }

    /// Where the next byte goes or comes from, if the device has positions.
    pub fn position(&mut self) -> Option<u64> {
        match self {
            Self::Descriptor(descriptor) if descriptor.kind != Kind::Terminal => {
                descriptor.seek(SeekFrom::Current(0)).ok()
            }
            Self::Spool(spool) => Some(spool.position),
            _ => None,
        }
    }

    pub fn truncate(&mut self, length: u64) -> io::Result<()> {
        match self {
            Self::Descriptor(descriptor) => descriptor.truncate(length),
            Self::Spool(spool) => {
                spool.truncate(length);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub fn close(&mut self) -> io::Result<()> {
        match std::mem::replace(self, Self::Closed) {
            Self::Descriptor(descriptor) => descriptor.close(),
            _ => Ok(()),
        }
    }
}

fn until_done<T>(watch: &Watch, mut call: impl FnMut() -> io::Result<T>) -> Result<T, Failure> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::Interrupted => watch.check()?,
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                watch.sleep(std::time::Duration::from_millis(1))?;
            }
            result => return Ok(result?),
        }
    }
}

/// Creates a private file under a new name, made by replacing the final `XXXXXX` of the template.
pub fn create_unique(template: &mut [u8]) -> io::Result<File> {
    const PLACEHOLDER: &[u8] = b"XXXXXX";
    const ATTEMPTS: usize = 1000;
    if !template.ends_with(PLACEHOLDER) {
        return Err(io::Error::from_raw_os_error(libc::EINVAL));
    }
    let mut random = fastrand::Rng::with_seed(crate::system::unpredictable());
    let start = template.len() - PLACEHOLDER.len();
    let mut options = OpenOptions::new();
    options.read(true).write(true).create_new(true).mode(0o600);
    for _ in 0..ATTEMPTS {
        template[start..].fill_with(|| random.alphanumeric() as u8);
        match options.open(OsStr::from_bytes(template)) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            result => return result,
        }
    }
    Err(io::Error::from_raw_os_error(libc::EEXIST))
}
