//! The file that keeps a prompt's entries from one session to the next.
//!
//! Its first line is `#V2`, and each further line is an entry, with `\n` for a line end and `\\` for
//! a backslash. A file without that first line has its entries as they are.
//!
//! An entry is appended, and the file is shortened only by putting a complete new one in its place.
//! So no failure loses what it held. Anything but a regular file, such as a link to `/dev/null`, is
//! left alone.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use crate::replace::replace_file;

pub const MOST_ENTRIES: usize = 1000;
/// The file is shortened when it has this many entries too many, and not for every new one.
const SLACK: usize = 100;
/// Of a larger file only the end is read.
const MOST_BYTES: u64 = 16 << 20;
const HEADER: &str = "#V2\n";

/// The last entries, oldest first.
pub fn read(path: &Path) -> Vec<String> {
    let file = path.is_file().then(|| File::open(path).ok()).flatten();
    let (mut entries, _) = file.and_then(|file| entries_of(&file).ok()).unwrap_or_default();
    entries.split_off(entries.len().saturating_sub(MOST_ENTRIES))
}

pub fn append(path: &Path, entry: &str) -> io::Result<()> {
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return Ok(());
    }
    let mut file = File::options().read(true).append(true).create(true).mode(0o600).open(path)?;
    // Another session that holds the lock may be shortening the file, which only one need do.
    let is_alone = file.try_lock().is_ok();
    let (mut entries, form) = entries_of(&file)?;
    let addition = match form {
        Form::Empty => HEADER.to_owned() + &escape(entry),
        Form::Escaped { ends_line: true } => escape(entry),
        Form::Escaped { ends_line: false } => "\n".to_owned() + &escape(entry),
        Form::Verbatim => String::new(),
    };
    let length = file.metadata()?.len();
    if let Err(error) = file.write_all(addition.as_bytes()) {
        // Half an entry would run into the next one.
        file.set_len(length)?;
        return Err(error);
    }
    entries.push(entry.into());
    if form == Form::Verbatim || (is_alone && entries.len() > MOST_ENTRIES + SLACK) {
        let kept = entries[entries.len().saturating_sub(MOST_ENTRIES)..].iter();
        let text = kept.fold(HEADER.to_owned(), |text, entry| text + &escape(entry));
        replace_file(path, text.as_bytes())?;
    }
    Ok(())
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Empty,
    Escaped {
        ends_line: bool,
    },
    Verbatim,
}

fn entries_of(mut file: &File) -> io::Result<(Vec<String>, Form)> {
    let mut start = Vec::new();
    file.take(HEADER.len() as u64).read_to_end(&mut start)?;
    let is_escaped = start == HEADER.as_bytes();
    let from = file.metadata()?.len().saturating_sub(MOST_BYTES);
    file.seek(SeekFrom::Start(from))?;
    let mut bytes = Vec::new();
    file.take(MOST_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let lines = text.lines().skip(usize::from(is_escaped || from > 0));
    let entry = |line| if is_escaped { unescape(line) } else { String::from(line) };
    let form = match is_escaped {
        true => Form::Escaped { ends_line: text.ends_with('\n') },
        false if text.is_empty() => Form::Empty,
        false => Form::Verbatim,
    };
    Ok((lines.filter(|line| !line.is_empty()).map(entry).collect(), form))
}

fn escape(entry: &str) -> String {
    entry.replace('\\', "\\\\").replace('\n', "\\n") + "\n"
}

fn unescape(line: &str) -> String {
    line.split("\\\\").map(|part| part.replace("\\n", "\n")).collect::<Vec<_>>().join("\\")
}

#[cfg(test)]
mod tests {
    use std::fs::Permissions;
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn entries_come_back_as_they_were_typed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("history");
        std::fs::write(&path, "old \\n").unwrap();
        let entries = ["old \\n", "two\nlines", "\\\n\\n\\\\n"];
        entries[1..].iter().for_each(|entry| append(&path, entry).unwrap());
        assert_eq!(read(&path), entries);
    }

    #[test]
    fn a_long_history_is_shortened_behind_its_link_and_keeps_its_mode() {
        let folder = tempfile::tempdir().unwrap();
        let (real, link) = (folder.path().join("real"), folder.path().join("link"));
        let old: String = (0..MOST_ENTRIES + SLACK).map(|number| format!("{number}\n")).collect();
        std::fs::write(&real, format!("{HEADER}{old}")).unwrap();
        std::fs::set_permissions(&real, Permissions::from_mode(0o664)).unwrap();
        symlink(&real, &link).unwrap();
        append(&link, "new").unwrap();
        let text = std::fs::read_to_string(&real).unwrap();
        assert!(text.starts_with("#V2\n101\n") && text.ends_with("\n1099\nnew\n"));
        assert!(
            link.is_symlink() && real.metadata().unwrap().permissions().mode() & 0o777 == 0o664
        );
    }

    #[test]
    fn what_is_no_regular_file_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        nix::unistd::mkfifo(&pipe, nix::sys::stat::Mode::S_IRWXU).unwrap();
        let before = pipe.metadata().unwrap().permissions();
        append(&pipe, "entry").unwrap();
        assert!(read(&pipe).is_empty());
        assert_eq!(pipe.metadata().unwrap().permissions(), before);
    }
}
