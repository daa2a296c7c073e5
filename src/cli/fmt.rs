//! `aleph fmt`: finds the files, and writes or compares what the formatter makes of them.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use aleph_rt::Dialect;
use nix::unistd::{AccessFlags, access};
use similar::TextDiff;

use super::environment;
use super::words::restore;
use crate::console::{self, Ended, Refusal};
use crate::engine::{Disk, status};
use crate::formatter::{self, Unformatted};
use crate::load::{Script, Settings};
use crate::replace::replace_file;
use crate::report::text;
use crate::source::{Sources, decode};

/// The status of `--check` when a file is not formatted.
const DIFFERS: u8 = 1;

/// Lay programs out in the standard style.
#[derive(argh::FromArgs, argh::ArgsInfo)]
#[argh(
    help_triggers("--help"),
    example = "aleph fmt [--check] PATH...",
    note = "A PATH is a file, which is rewritten; a folder, which is searched for .ale files; or -,\nfor standard input to standard output."
)]
pub struct Fmt {
    /// files, folders, or - for standard input
    #[argh(positional, arg_name = "path", from_str_fn(restore))]
    paths: Vec<PathBuf>,
    /// write nothing; show what would change, and give status 1
    #[argh(switch)]
    check: bool,
    /// the dialect: 1974 or 2.4
    #[argh(option, arg_name = "name", from_str_fn(super::values::dialect))]
    dialect: Option<Dialect>,
}

pub fn main(options: &Fmt) -> Ended {
    if options.paths.is_empty() {
        return Err(Refusal::usage("fmt", "`aleph fmt` needs a file, a folder or `-`"));
    }
    let search = environment::search_path();
    let settings = Settings { dialect: options.dialect, search, ..Settings::default() };
    let (mut worst, mut seen) = (0, HashSet::new());
    for found in options.paths.iter().flat_map(|path| files_under(path)) {
        let ended = found.and_then(|path| {
            let is_new = seen.insert(path.canonicalize().unwrap_or(path.clone()));
            if is_new { format_file(&path, options.check, &settings) } else { Ok(0) }
        });
        worst = worst.max(ended.unwrap_or_else(Refusal::show));
    }
    Ok(worst)
}

/// The path itself unless it is a folder. Hidden entries and links to folders are passed over.
fn files_under(path: &Path) -> Vec<Result<PathBuf, Refusal>> {
    if path.as_os_str() == "-" || !path.is_dir() {
        return vec![Ok(path.into())];
    }
    let mut entries = match path.read_dir().and_then(Iterator::collect::<io::Result<Vec<_>>>) {
        Ok(entries) => entries,
        Err(error) => return vec![Err(Refusal::io("read", path, &error))],
    };
    entries.sort_by_key(|entry| entry.file_name());
    entries.retain(|entry| {
        let is_source = entry.path().extension().is_some_and(|e| e.eq_ignore_ascii_case("ale"));
        let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
        !entry.file_name().as_encoded_bytes().starts_with(b".")
            && (is_folder || (is_source && entry.path().is_file()))
    });
    entries.iter().flat_map(|entry| files_under(&entry.path())).collect()
}

fn format_file(path: &Path, only_checks: bool, settings: &Settings) -> Ended {
    let script = console::read_script(path)?;
    let mut sources = Sources::default();
    let formatted = match formatter::format(&script, settings, &Disk, &mut sources) {
        Ok(formatted) => formatted,
        Err(why) => {
            console::show(why.diagnostics(), &sources);
            match why {
                Unformatted::SyntaxErrors(_) => return Ok(status::REJECTED),
                Unformatted::Altered(_) => return Ok(status::INTERNAL_ERROR),
                Unformatted::LayoutMatters(_) => script.bytes.clone(),
            }
        }
    };
    let differs = formatted != script.bytes;
    if only_checks && differs {
        console::print(difference(script, formatted))?;
        return Ok(DIFFERS);
    } else if !only_checks && path.as_os_str() == "-" {
        console::print(formatted)?;
    } else if differs {
        replace(path, &formatted).map_err(|error| Refusal::io("write", path, &error))?;
    }
    Ok(0)
}

/// A unified diff of the decoded texts.
fn difference(script: Script, formatted: Vec<u8>) -> String {
    let (old, new) = (decode(script.bytes).text, decode(formatted).text);
    let name = text::line(&script.name);
    let diff = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(&old, &new);
    let diff = diff.unified_diff().header(&name, &name).to_string();
    let harmless = |each| if matches!(each, '\n' | '\t') { each } else { text::harmless(each) };
    diff.chars().map(harmless).collect()
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    // Renaming would also replace a file that is read-only.
    access(path, AccessFlags::W_OK)?;
    replace_file(path, bytes)
}
