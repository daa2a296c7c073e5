//! Source files, places in them, and diagnostics as data.

mod diagnostic;
mod files;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use files::{Place, SourceFile, Sources, Span};
