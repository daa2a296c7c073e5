//! What every stage has in common: the texts of a program, places in them, and diagnostics.
//!
//! Files arrive through a [`FileSystem`], are decoded, and are laid end to end in [`Sources`], so
//! that a [`Span`] of two offsets names any piece of any file. A [`Diagnostic`] is data that refers
//! to such spans; `report` turns it into text for a terminal.

mod decode;
pub mod deferred;
mod diagnostic;
mod encode;
mod file_system;
mod files;
pub mod limits;

pub use aleph_rt::Dialect;
pub use decode::{Decoded, decode, decode_text, is_dropped};
pub use deferred::Deferred;
pub use diagnostic::{Diagnostic, Edit, Fix, Kind, Label, Severity};
pub use encode::encode_like;
pub use file_system::{Entry, FileIdentity, FileSystem};
pub use files::{Place, SourceFile, Sources, Span};
pub use limits::MAX_FILE_BYTES;
