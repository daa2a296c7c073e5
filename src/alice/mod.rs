//! ALICE, the intermediate code: one form in memory for both dialects and both published texts.
//!
//! A [`Program`] is whole (nothing is imported) but still symbolic: constants are expressions and
//! lists have no addresses until it is linked.

mod code;
mod data;
pub mod link;
pub mod primitive;
mod program;

pub use aleph_rt::{Dialect, FileKind, ListKind, Word};
pub use code::*;
pub use data::*;
pub use program::*;
