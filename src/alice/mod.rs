//! ALICE, the intermediate code: one form in memory for both dialects and both published texts.
//!
//! A [`Program`] is whole (nothing is imported) but still symbolic: constants are expressions and
//! lists have no addresses until it is linked.

mod code;
mod data;
mod graph;
pub mod ice;
mod infix;
pub mod link;
mod listing;
pub mod macros;
pub mod primitive;
mod program;
pub mod roots;
#[cfg(test)]
mod tests;
mod text;
mod usage;
mod verify;
mod walk;

pub use aleph_rt::{Dialect, FileKind, ListKind, Word};
pub use code::*;
pub use data::*;
pub use graph::graph;
pub use listing::listing;
pub use program::*;
pub use usage::Usage;
pub use verify::{MAX_ELEMENT_DEPTH, verify};
