//! Source files, places in them, and diagnostics as data.

mod diagnostic;
mod files;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use files::{Place, SourceFile, Sources, Span};
pub use aleph_rt::Dialect;

/// The size of the largest source file.
pub const MAX_FILE_BYTES: usize = 64 << 20;
