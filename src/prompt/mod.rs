//! Reads the lines that a person types to the REPL or the debugger.
//!
//! A [`Prompt`] is one of three things. On an ordinary terminal it is a line editor with completion
//! and a history. On a terminal that cannot move its cursor it shows the prompt and leaves the
//! editing to the system. On a pipe or a file it shows nothing.
//!
//! The editor puts the terminal into raw mode only while it waits for a line, and a signal that ends
//! the process during that wait first undoes this. `history` keeps the lines from one session to
//! the next, and `replace` rewrites a file so that a full disk or a signal cannot cut it short.

mod history;

use std::io::{self, BufRead, ErrorKind, IsTerminal, Read};
use std::path::PathBuf;

use aleph_rt::process::TerminalGuard;
use nix::poll::PollFlags;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{Behavior, CompletionType, Config, Context, Editor};

use crate::console;
use crate::source::MAX_FILE_BYTES;

/// What a prompt needs to know of its surroundings.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Without this file the history lasts for one session.
    pub history: Option<PathBuf>,
    /// The terminal cannot move its cursor.
    pub is_dumb: bool,
}

pub enum Line {
    /// Without its line end.
    Text(Vec<u8>),
    Interrupted,
    End,
}

/// Given the text before the cursor: where the word to complete starts, and what it could become.
pub type Complete = Box<dyn Fn(&str) -> (usize, Vec<String>)>;

pub struct Prompt(Kind);

enum Kind {
    Editor { editor: Box<Editor<Helper, MemHistory>>, history: Option<PathBuf> },
    Dumb { history: Option<PathBuf> },
    Pipe,
}

impl Prompt {
    /// Chooses by what standard input is.
    pub fn open(Settings { history, is_dumb }: Settings) -> Self {
        if !io::stdin().is_terminal() {
            return Self(Kind::Pipe);
        }
        let Some(mut editor) = (!is_dumb).then(new_editor).flatten() else {
            return Self(Kind::Dumb { history });
        };
        for entry in history.iter().flat_map(|path| history::read(path)) {
            let _ = editor.add_history_entry(entry);
        }
        Self(Kind::Editor { editor, history })
    }

    pub fn is_terminal(&self) -> bool {
        !matches!(self.0, Kind::Pipe)
    }

    /// `completion` is asked for only where there is an editor.
    pub fn read(
        &mut self,
        prompt: &str,
        completion: impl FnOnce() -> Complete,
    ) -> io::Result<Line> {
        let editor = match &mut self.0 {
            Kind::Editor { editor, .. } => editor,
            Kind::Dumb { .. } => {
                // Standard output may be a file that collects the results.
                match io::stdout().is_terminal() {
                    true => _ = console::print(prompt),
                    false => console::tell(prompt),
                }
                let line = unedited_line()?;
                if !matches!(line, Line::Text(_)) {
                    console::tell("\n");
                }
                return Ok(line);
            }
            Kind::Pipe => return unedited_line(),
        };
        editor.set_helper(Some(Helper(completion())));
        let _guard = TerminalGuard::new();
        match editor.readline(prompt) {
            Ok(line) => Ok(Line::Text(line.into())),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Interrupted) => Ok(Line::Interrupted),
            Err(ReadlineError::Io(error)) => Err(error),
            Err(error) => Err(io::Error::other(error)),
        }
    }

    /// Adds an entry, which may have several lines, to the history.
    pub fn remember(&mut self, entry: &str) {
        let entry = entry.trim_end();
        let (is_new, file) = match &mut self.0 {
            Kind::Editor { editor, history } => {
                (editor.add_history_entry(entry).unwrap_or(false), &*history)
            }
            Kind::Dumb { history } => (!entry.is_empty(), &*history),
            Kind::Pipe => return,
        };
        if let Some(path) = file.as_ref().filter(|_| is_new) {
            // Nobody wants to hear at every line that the history cannot be kept.
            let _ = history::append(path, entry);
        }
    }
}

fn new_editor() -> Option<Box<Editor<Helper, MemHistory>>> {
    // Prompts stay out of a file that collects the results.
    let behavior = if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
    // Without a terminal of its own the editor would fall back on standard output.
    if behavior == Behavior::PreferTerm && std::fs::File::open("/dev/tty").is_err() {
        return None;
    }
    let config = Config::builder().behavior(behavior).completion_type(CompletionType::List);
    let config = config.max_history_size(history::MOST_ENTRIES).ok()?.build();
    let history = MemHistory::with_config(&config);
    Editor::with_history(config, history).ok().map(Box::new)
}

/// Standard input in pieces that end with a line, so that a prompt and the programs that it runs
/// can take turns at it.
pub struct ByLine;

impl Read for ByLine {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut stdin = io::stdin().lock();
        let ready = loop {
            match stdin.fill_buf() {
                // Ctrl-C ends this wait as it would a read.
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    console::wait_for(io::stdin(), PollFlags::POLLIN)?;
                }
                ready => break ready?,
            }
        };
        let mut line = ready.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let count = line.read(buffer)?;
        stdin.consume(count);
        Ok(count)
    }
}

fn unedited_line() -> io::Result<Line> {
    let (mut line, mut buffer) = (Vec::new(), [0; 4096]);
    while line.pop_if(|byte| *byte == b'\n').is_none() {
        match ByLine.read(&mut buffer) {
            Ok(0) if line.is_empty() => return Ok(Line::End),
            Ok(0) => break,
            Ok(_) if line.len() > MAX_FILE_BYTES => {
                return Err(io::Error::other("a line is too long"));
            }
            Ok(count) => line.extend(&buffer[..count]),
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(Line::Interrupted),
            Err(error) => return Err(error),
        }
    }
    line.pop_if(|byte| *byte == b'\r');
    Ok(Line::Text(line))
}

/// Completes the tag that ends `before` and starts no earlier than `floor`.
pub fn complete_tag(before: &str, floor: usize, tags: &[String]) -> (usize, Vec<String>) {
    let start = start_of_tag(before, floor);
    let key = before[start..].replace(' ', "");
    let fits = |tag: &&String| !key.is_empty() && tag.replace(' ', "").starts_with(&key);
    (start, tags.iter().filter(fits).cloned().collect())
}

/// A tag may hold spaces, so it reaches back to the last symbol.
pub fn start_of_tag(before: &str, floor: usize) -> usize {
    let head = before[floor..].trim_end_matches(|c: char| c.is_alphanumeric() || c == ' ');
    before.len() - before[floor + head.len()..].trim_start().len()
}

struct Helper(Complete);

impl Completer for Helper {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.0(&line[..cursor]))
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Helper {}
impl rustyline::validate::Validator for Helper {}
impl rustyline::Helper for Helper {}
