//! What `aleph` itself prints. Unlike `println!`, nothing here panics when a stream is broken.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

use crate::engine::status;
use crate::report::{self, Style, text};
use crate::source::{Diagnostic, Sources, Span};

/// The exit status of a command, or why it could not do its work.
pub type Ended = Result<u8, Refusal>;

pub struct Refusal {
    status: u8,
    /// Nothing if all has been said.
    diagnostic: Option<Box<Diagnostic>>,
}

impl Refusal {
    pub fn new(message: impl Into<String>) -> Self {
        Self::of(status::REFUSED, Some(Diagnostic::error(Span::NONE, message)))
    }

    pub fn of(status: u8, diagnostic: Option<Diagnostic>) -> Self {
        Self { status, diagnostic: diagnostic.map(Box::new) }
    }

    /// `command` is empty for a plain run.
    pub fn usage(command: &str, message: impl Into<String>) -> Self {
        let space = if command.is_empty() { "" } else { " " };
        Self::new(message).hint(format!("`aleph {command}{space}--help` shows the usage"))
    }

    pub fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        Self::new(format!("cannot {action} {}: {}", path.display(), text::cause(error)))
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self::of(self.status, self.diagnostic.map(|diagnostic| diagnostic.hint(hint)))
    }

    /// Says what there is to say, and gives the exit status.
    pub fn show(self) -> u8 {
        show(self.diagnostic.as_deref(), &Sources::default());
        self.status
    }
}

/// Writes to standard output.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Refusal> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()).map_err(|error| {
        if error.kind() == ErrorKind::BrokenPipe {
            return Refusal::of(status::BROKEN_PIPE, None);
        }
        let message = format!("output was lost: {}", text::cause(&error));
        Refusal::of(status::OUTPUT_LOST, Some(Diagnostic::error(Span::NONE, message)))
    })
}

/// Writes to standard error. If that fails there is nobody left to tell.
pub fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn show<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>, sources: &Sources) {
    let mut diagnostics = diagnostics.into_iter().peekable();
    if diagnostics.peek().is_some() {
        tell(&report::render_all(diagnostics, sources, style()));
    }
}

fn style() -> Style {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    if io::stderr().is_terminal() && !is_refused { Style::Coloured } else { Style::Plain }
}
