//! The folder that holds the entries.
//!
//! An entry is code that will be run, so only a folder and files that nobody else can write to
//! are used. The folder is opened once, and files are named relative to that descriptor, so that
//! the folder that was checked is the one that is used.

use std::ffi::{OsStr, OsString};
use std::fs::{DirBuilder, File, FileTimes, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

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

/// Uses are counted up to here, and then again and again from half as many.
const MOST_USES: u32 = 1024;

pub struct Folder {
    descriptor: File,
    path: PathBuf,
}

fn is_ours_alone(found: &Metadata) -> bool {
    found.uid() == geteuid().as_raw() && found.mode() & OTHERS_WRITE == 0
}

/// The time of modification is that of the last use. The time of access lies one second after it,
/// and one more for each use: so a run can count itself without writing to the file, and the system
/// sees no reason to set that time. A count that goes wrong only shifts the moment of polishing.
fn stamp(entry: &File, uses: u32) -> io::Result<()> {
    let now = SystemTime::now();
    let uses = if uses < MOST_USES { uses } else { MOST_USES / 2 };
    let accessed = now + Duration::from_secs(1 + u64::from(uses));
    entry.set_times(FileTimes::new().set_modified(now).set_accessed(accessed))
}

fn stamped_uses(entry: &Metadata) -> u32 {
    let uses = entry.atime().saturating_sub(entry.mtime()).saturating_sub(1);
    u32::try_from(uses).ok().filter(|&uses| uses < MOST_USES).unwrap_or(0)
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

    /// The parts of an entry, and the number of its earlier uses.
    pub fn read(&self, key: Key, most_bytes: u64) -> Result<(Vec<Bytes>, u32), Miss> {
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
        // This fails on a read-only disk, where nothing is ever evicted or improved either.
        let uses = stamped_uses(&found);
        Ok((parts, stamp(&file, uses + 1).map_or(0, |()| uses)))
    }

    /// Readers see the old entry, the new one or for a moment none, but never a part.
    pub fn write(&self, key: Key, parcel: &Parcel, uses: u32) -> io::Result<()> {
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
            stamp(&file, uses)?;
            // Renaming over a file would have ext4 wait for the disk, which a checksum makes needless.
            self.remove(name.as_ref());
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uses_are_counted_on_from_what_the_writer_said_and_never_stand_still() {
        let place = tempfile::tempdir().unwrap();
        let (folder, key) = (Folder::create(&place.path().join("cache")).unwrap(), Key::of(1974));
        for (first, expected) in [(0, [0, 1, 2]), (MOST_USES - 2, [1022, 1023, 512])] {
            folder.write(key, &Parcel::of([]), first).unwrap();
            assert_eq!([(); 3].map(|()| folder.read(key, u64::MAX).unwrap().1), expected);
        }
    }
}
