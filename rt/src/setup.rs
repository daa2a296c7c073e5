//! What a run is given from outside.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::os::fd::RawFd;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

/// By default a run has no arguments and no limits, and the streams of the process.
pub struct Setup {
    /// Without the name of the program.
    pub arguments: Vec<OsString>,
    pub input: Input,
    pub output: Output,
    pub error: Output,
    /// The bytes that all lists together may take.
    pub memory_limit: Option<usize>,
    pub deadline: Option<Instant>,
    /// Stops the run when it is set. The runtime never clears it.
    pub interrupt: Option<Arc<AtomicBool>>,
}

pub enum Input {
    /// It is never closed.
    Descriptor(RawFd),
    /// A call that blocks cannot be cut short by the deadline or the interrupt flag.
    Reader(Box<dyn Read>),
}

pub enum Output {
    /// It is never closed. The process should ignore `SIGPIPE` and `SIGXFSZ`.
    Descriptor(RawFd),
    Writer(Box<dyn Write>),
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            arguments: Vec::new(),
            input: Input::Descriptor(libc::STDIN_FILENO),
            output: Output::Descriptor(libc::STDOUT_FILENO),
            error: Output::Descriptor(libc::STDERR_FILENO),
            memory_limit: None,
            deadline: None,
            interrupt: None,
        }
    }
}
