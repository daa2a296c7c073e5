//! The runtime of `aleph-jit`: memory, lists, strings, files and faults.

mod fault;
mod image;
pub mod layout;

pub use fault::{Fault, Outcome, Stop};
pub use image::{Dialect, FileImage, FileKind, Image, ListImage, ListKind, Space, Zone};

/// ALEPH's one data type.
pub type Word = i32;

/// A library rule that the runtime carries out.
///
/// The slice holds the actual affixes in order, repeat blocks included. A list or file is its
/// index in the [`Image`]. Out affixes are written in place and count only on success.
pub type Service = fn(&mut Machine, &mut [Word]) -> Outcome;

/// The state of one run.
pub struct Machine;
