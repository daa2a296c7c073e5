//! The folder that holds the entries.
//!
//! An entry is code that will be run, so only a folder and files that nobody else can write to
//! are used. The folder is opened once, and files are named relative to that descriptor, so that
//! the folder that was checked is the one that is used.

use std::ffi::{OsStr, OsString};
use std::fs::{DirBuilder, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use bytes::Bytes;
use nix::fcntl::{OFlag, open, openat, renameat};
use nix::sys::resource::{Resource, getrlimit};
use nix::sys::stat::Mode;
use nix::unistd::{UnlinkatFlags, geteuid, unlinkat};

use super::key::Key;
use super::miss::Miss;
use super::parcel::{self, Parcel};

const ENTRY_ENDING: &str = "entry";
/// That of an entry which is still being written.
const PARTIAL_ENDING: &str = "partial";

/// The write permissions of group and others.
const OTHERS_WRITE: u32 = 0o022;

pub struct Folder {
    descriptor: File,
    path: PathBuf,
}

fn is_ours_alone(found: &Metadata) -> bool {
    found.uid() == geteuid().as_raw() && found.mode() & OTHERS_WRITE == 0
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self, Miss> {
        let flags = OFlag::O_RDONLY | OFlag::O_DIRECTORY | OFlag::O_CLOEXEC;
        let descriptor = File::from(open(path, flags, Mode::empty()).map_err(io::Error::from)?);
        if !is_ours_alone(&descriptor.metadata()?) {
            return Err(Miss::SharedFolder);
        }
        Ok(Self { descriptor, path: path.into() })
    }

    /// Makes the folder first, if there is none.
    pub fn create(path: &Path) -> Result<Self, Miss> {
        // Under `sudo` the home may still be the user's, who could not clear a folder of root's.
        let existing = || path.ancestors().find_map(|folder| folder.metadata().ok());
        if geteuid().is_root() && existing().is_some_and(|found| found.uid() != 0) {
            return Err(Miss::SharedFolder);
        }
        DirBuilder::new().recursive(true).mode(0o700).create(path).map_err(Miss::System)?;
        Self::open(path)
    }

    /// The parts of an entry, which counts as used from now on.
    pub fn read(&self, key: Key, most_bytes: u64) -> Result<Vec<Bytes>, Miss> {
        let name = format!("{key}.{ENTRY_ENDING}");
        let file = self.open_file(name.as_ref(), OFlag::O_RDONLY)?;
        let found = file.metadata()?;
        if !found.is_file() {
            return Err(Miss::Damaged);
        } else if found.len() > most_bytes {
            self.remove(name.as_ref());
            return Err(Miss::TooLarge);
        } else if !is_ours_alone(&found) {
            return Err(Miss::SharedEntry);
        }
        let parts = parcel::read(&file, 0..found.len())?.ok_or(Miss::Damaged)?;
        // This fails on a read-only disk, where nothing is ever evicted either.
        let _ = file.set_modified(SystemTime::now());
        Ok(parts)
    }

    /// Readers see the old entry or the new one, never a part.
    pub fn write(&self, key: Key, parcel: &Parcel) -> io::Result<()> {
        // A write past this limit raises a signal, which a host of the library may not expect.
        if parcel.bytes() > getrlimit(Resource::RLIMIT_FSIZE)?.0 {
            return Err(ErrorKind::FileTooLarge.into());
        }
        let partial = OsString::from(format!("{key}.{PARTIAL_ENDING}"));
        let mut file =
            self.open_file(&partial, OFlag::O_WRONLY | OFlag::O_CREAT | OFlag::O_EXCL)?;
        // The lock tells `evict` that the writer is alive. A disk without locks does no harm.
        let _ = file.try_lock();
        let (folder, name) = (&self.descriptor, format!("{key}.{ENTRY_ENDING}"));
        let written = parcel.write_to(&mut file).and_then(|()| {
            // The system's own stamp is coarser than the one that `read` gives.
            file.set_modified(SystemTime::now())?;
            Ok(renameat(folder, &*partial, folder, &*name)?)
        });
        written.inspect_err(|_| self.remove(&partial))
    }

    /// Removes what killed runs left half written, and then the entries that were used longest
    /// ago, until at most `most_bytes` remain. The entry of `replaced` does not count. Files with
    /// other names than ours are never touched.
    pub fn evict(&self, most_bytes: u64, replaced: Key) -> io::Result<()> {
        let mut entries = Vec::new();
        for item in std::fs::read_dir(&self.path)?.flatten() {
            let name = item.file_name();
            let Some((key, ending)) = name.to_str().and_then(|name| name.split_once('.')) else {
                continue;
            };
            match (Key::parse(key), ending) {
                (Some(_), PARTIAL_ENDING) if self.is_abandoned(&name) => self.remove(&name),
                (Some(key), ENTRY_ENDING) if key != replaced => {
                    let Ok(found) = item.metadata() else { continue };
                    entries.push((found.modified()?, found.len(), name));
                }
                _ => {}
            }
        }
        entries.sort_unstable();
        let mut total = 0u64;
        for (_, bytes, name) in entries.iter().rev() {
            total = total.saturating_add(*bytes);
            if total > most_bytes {
                self.remove(name);
            }
        }
        Ok(())
    }

    fn is_abandoned(&self, name: &OsStr) -> bool {
        let is_locked =
            |file: File| matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock));
        !self.open_file(name, OFlag::O_RDONLY).is_ok_and(is_locked)
    }

    fn open_file(&self, name: &OsStr, flags: OFlag) -> io::Result<File> {
        // A pipe of that name must not hold the run up.
        let flags = flags | OFlag::O_CLOEXEC | OFlag::O_NOFOLLOW | OFlag::O_NONBLOCK;
        Ok(openat(&self.descriptor, name, flags, Mode::S_IRUSR | Mode::S_IWUSR)?.into())
    }

    /// Another run may have been quicker.
    fn remove(&self, name: &OsStr) {
        let _ = unlinkat(&self.descriptor, name, UnlinkatFlags::NoRemoveDir);
    }
}
