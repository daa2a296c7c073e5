//! The ways in which a run can end early.

use crate::Word;

/// Whether a rule succeeded, or why the run stops.
pub type Outcome = Result<bool, Box<Stop>>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    Exit(Word),
    Fault(Fault),
    TimedOut,
    Interrupted,
    /// The reader of standard output went away.
    BrokenPipe,
}

/// A run-time error. Lists and files are given by their index in the image.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// `index` is the value in brackets, `offset` that of the selector, and `lower` and `upper`
    /// are `<<L` and `>>L`.
    Index {
        list: usize,
        index: Word,
        offset: Word,
        lower: Word,
        upper: Word,
    },
    NoClass {
        value: Word,
    },
    DivisionByZero {
        dividend: Word,
    },
    /// Rules are nested deeper than a stack of `limit` bytes allows.
    Recursion {
        limit: usize,
    },
    /// A 1974 extension through a formal stack does not fit the blocks of the actual one.
    Calibre {
        list: usize,
        width: Word,
        calibre: Word,
    },
    /// The system gave no memory for something that the run needs.
    System {
        what: &'static str,
        cause: String,
    },
    /// A rule supplied by the host reported an error.
    External {
        message: String,
    },
}
