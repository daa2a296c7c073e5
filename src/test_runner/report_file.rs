//! Writes reports so that a reader finds all of one or none of it.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::console::{self, Refusal};
use crate::replace::{link_target, write_like};

/// A place that is known to take a report.
pub struct Report<'a> {
    path: &'a Path,
    sink: Sink,
}

enum Sink {
    /// Opening these a second time would give them a second position, and one text would overwrite
    /// the other.
    StandardOutput,
    StandardError,
    /// A pipe, a device, or a file that cannot be replaced.
    Open(File),
    /// The real path of a plain file, and what was there before.
    Replaced(PathBuf, Option<Box<Metadata>>),
}

impl<'a> Report<'a> {
    /// Removes an earlier report, which could be taken for this run's if the runner is killed.
    pub fn prepare(path: &'a Path) -> Result<Self, Refusal> {
        // `--junit first.ale second.ale` must not destroy a case.
        if path.extension() == Some("ale".as_ref()) {
            let message = format!("a report would replace the program {}", path.display());
            return Err(Refusal::new(message).hint("--junit and --coverage take the file to write"));
        }
        let sink = Sink::of(path).map_err(|error| Refusal::io("write", path, &error))?;
        Ok(Self { path, sink })
    }

    pub fn write(self, text: &str) -> Result<(), Refusal> {
        let written = match self.sink {
            Sink::StandardOutput => return console::print(text),
            Sink::StandardError => {
                console::tell(text);
                Ok(())
            }
            Sink::Open(mut file) => file.write_all(text.as_bytes()),
            Sink::Replaced(path, old) => write_like(&path, text.as_bytes(), old.as_deref()),
        };
        written.map_err(|error| Refusal::io("write", self.path, &error))
    }
}

impl Sink {
    fn of(path: &Path) -> io::Result<Self> {
        let target = link_target(path);
        let Ok(old) = path.metadata() else {
            // Making the file itself shows all that can be wrong with its name and folder.
            File::create(&target).and_then(|_| fs::remove_file(&target))?;
            return Ok(Self::Replaced(target, None));
        };
        if is_same_file(io::stdout(), &old) {
            return Ok(Self::StandardOutput);
        } else if is_same_file(io::stderr(), &old) {
            return Ok(Self::StandardError);
        }
        let file = File::create(path)?;
        let names_descriptor = ["/dev/fd", "/proc"].iter().any(|start| path.starts_with(start));
        let is_removed = old.is_file() && !names_descriptor && fs::remove_file(&target).is_ok();
        Ok(if is_removed { Self::Replaced(target, Some(old.into())) } else { Self::Open(file) })
    }
}

fn is_same_file(stream: impl AsFd, file: &Metadata) -> bool {
    let own = stream.as_fd().try_clone_to_owned().and_then(|copy| File::from(copy).metadata());
    own.is_ok_and(|own| (own.dev(), own.ino()) == (file.dev(), file.ino()))
}
