//! Source files, places in them, and diagnostics as data.

mod decode;
mod diagnostic;
mod files;
pub mod limits;

pub use aleph_rt::Dialect;
pub use decode::{decode, decode_text};
pub use diagnostic::{Diagnostic, Label, Severity};
pub use files::{Place, SourceFile, Sources, Span};
pub use limits::MAX_FILE_BYTES;
