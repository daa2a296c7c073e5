//! Rewrites a file without a moment at which it is neither old nor new.
//!
//! The contents go to a new file beside it, which is synced and then renamed. So a failure or a
//! crash leaves the old file whole, and a file that is being run can be replaced.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

/// The modes of new files, before the mask of the process is applied.
const ORDINARY: u32 = 0o666;
const EXECUTABLE: u32 = 0o777;

/// Gives a file new contents, or leaves it as it was. It keeps its mode, and its owner as far as
/// the system allows. A symbolic link stays a link, even one to a file that does not exist yet. What
/// is no regular file, such as a device or a pipe, is just written to.
pub fn replace_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    match existing(path)? {
        Some(old) if !old.is_file() => std::fs::write(path, contents),
        old => write_like(path, contents, old.as_ref()),
    }
}

/// Like [`replace_file`], but the result is a new executable file in mode and owner.
pub fn replace_executable(path: &Path, contents: &[u8]) -> io::Result<()> {
    match existing(path)? {
        Some(old) if !old.is_file() => Err(io::Error::other("it is not a regular file")),
        _ => write_and_rename(path, contents, EXECUTABLE, None),
    }
}

/// Like [`replace_file`], in place of a regular file that may have been removed meanwhile.
pub fn write_like(path: &Path, contents: &[u8], old: Option<&Metadata>) -> io::Result<()> {
    // Nobody else may open the new file before it has the owner and mode of the old one.
    write_and_rename(path, contents, if old.is_some() { 0o600 } else { ORDINARY }, old)
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist.
pub fn link_target(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), follow);
    chain.take(1 + MOST_LINKS).last().unwrap_or_default()
}

fn existing(path: &Path) -> io::Result<Option<Metadata>> {
    match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        found => found.map(Some),
    }
}

fn write_and_rename(
    path: &Path,
    contents: &[u8],
    mode: u32,
    like: Option<&Metadata>,
) -> io::Result<()> {
    let path = std::path::absolute(link_target(path))?;
    let folder = path.parent().ok_or(ErrorKind::IsADirectory)?;
    // The errors of `tempfile`'s own ways to make and write a file would name the temporary one.
    let create = |new: &Path| File::options().write(true).create_new(true).mode(mode).open(new);
    let new = tempfile::Builder::new().prefix(".aleph-").make_in(folder, create)?;
    let mut file = new.as_file();
    file.write_all(contents)?;
    if let Some(old) = like {
        // Only root may give a file away, but anyone may hand it to a group of their own.
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
        file.set_permissions(old.permissions())?;
    }
    file.sync_all()?;
    new.persist(path).map(drop).map_err(|refused| refused.error)
}

#[cfg(test)]
mod tests {
    use std::fs::{Permissions, read, set_permissions, write};
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, chown, symlink};

    use super::*;

    #[test]
    fn a_file_keeps_its_mode_and_owner_and_a_reader_keeps_the_old_text() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        write(&path, "old").unwrap();
        set_permissions(&path, Permissions::from_mode(0o662)).unwrap();
        // This works only for root.
        let _ = chown(&path, Some(1974), Some(1977));
        let traits = || path.metadata().map(|it| (it.mode(), it.uid(), it.gid())).unwrap();
        let (before, reader) = (traits(), File::open(&path).unwrap());
        replace_file(&path, b"new").unwrap();
        assert_eq!((traits(), read(&path).unwrap()), (before, b"new".into()));
        assert_eq!(io::read_to_string(reader).unwrap(), "old");

        replace_executable(&path, b"code").unwrap();
        assert_eq!(traits().0 & 0o100, 0o100);
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn links_stay_links_whether_they_lead_to_a_file_to_none_or_round_in_a_circle() {
        for replace in [replace_file, replace_executable] {
            let folder = tempfile::tempdir().unwrap();
            let path = |name| folder.path().join(name);
            for (link, target) in [("first", "second"), ("second", "file"), ("circle", "circle")] {
                symlink(target, path(link)).unwrap();
            }
            for contents in [b"made", b"anew"] {
                replace(&path("first"), contents).unwrap();
                assert_eq!(read(path("file")).unwrap(), contents);
            }
            assert!(replace(&path("circle"), b"").is_err());
            assert!(["first", "second", "circle"].iter().all(|link| path(link).is_symlink()));
        }
    }

    #[test]
    fn a_pipe_is_written_to_and_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        nix::unistd::mkfifo(&pipe, nix::sys::stat::Mode::S_IRWXU).unwrap();
        assert!(replace_executable(&pipe, b"code").is_err());
        let reader = File::options().read(true).custom_flags(libc::O_NONBLOCK).open(&pipe);
        replace_file(&pipe, b"text").unwrap();
        assert_eq!(io::read_to_string(reader.unwrap()).unwrap(), "text");
        assert!(pipe.metadata().unwrap().file_type().is_fifo());
    }

    #[test]
    fn a_failure_does_not_name_the_temporary_file() {
        let folder = tempfile::tempdir().unwrap();
        let error = replace_file(&folder.path().join("missing/file"), b"").unwrap_err();
        assert_eq!(error.raw_os_error(), Some(libc::ENOENT));
    }
}
