//! Compiles ALEPH programs to native code, and runs them inside this process.
//!
//! A [`Compiler`] makes a [`Program`] of a text or a file. Each [`Run`] of it starts from fresh
//! state, and its [`Outcome`] comes back however it ends: by `'exit'`, a [`Fault`], endless
//! recursion or the time limit. Nothing is global, so runs on several threads do not meet.
//!
//! ```
//! let text = r#"
//!     'action' double all - n: get int + STDIN + n, add + n + n + n, printf + "%d " + n, :double all; +.
//!     'root' double all, 'exit' 3.
//! "#;
//! let program = aleph::Compiler::new().compile("double.ale", text)?;
//! let outcome = program.run().input("1 20 300").finish();
//! assert_eq!(outcome.output(), b"2 40 600 ");
//! assert_eq!(outcome.status(), 3);
//! # Ok::<(), aleph::CompileError>(())
//! ```
//!
//! [`Compiler::external_rule`] lets a program call Rust. There is no sandbox: a program may
//! open any file that the process may.

#![warn(missing_docs)]

mod alice;
mod cache;
mod check;
mod cli;
mod console;
mod debugger;
mod embed;
mod engine;
mod flat;
mod formatter;
mod front;
mod graph;
mod jit;
mod lang;
mod load;
mod lower;
mod lsp;
mod optimise;
mod prompt;
mod repl;
mod replace;
mod report;
mod source;
mod stdlib;
mod syntax;
mod test_runner;
mod watch;

pub use aleph_rt::Encoding;
pub use embed::{
    Call, CompileError, Compiler, Diagnostic, Dialect, ExternalResult, Fault, FaultKind, List,
    Location, Outcome, PendingRule, Program, Run,
};

/// The `aleph` executable. This is no part of the library's interface.
#[doc(hidden)]
pub use cli::main as command_line;

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct ExamplesOfTheManual;
