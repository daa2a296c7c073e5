//! The runtime of `aleph-jit`: memory, lists, strings, files and faults.
//!
//! A [`Machine`] is the whole state of one run. All its lists lie in one reservation, where the
//! word at address `p` has a fixed place and costs memory only once it is touched; [`layout`] says
//! where generated code finds it. The standard library is the functions in [`services`].
//!
//! A program can put any value in any word, so nothing here trusts a length, width or pointer that
//! it reads from a list. Unsafe code is in `system`, where the reservation is cut into regions, and
//! where lists and windows are used as generated code uses them.

#[cfg(not(all(unix, target_endian = "little", target_pointer_width = "64")))]
compile_error!("aleph-rt needs a 64-bit little-endian Unix");

mod encoding;
mod fault;
mod files;
mod image;
pub mod layout;
mod leaves;
mod machine;
mod memory;
pub mod services;
mod setup;
mod strings;
mod system;
mod wording;

pub use encoding::Encoding;
pub use fault::{ExpectedEnd, Fault, FileTrouble, Loss, Outcome, Stop, StringFlaw};
pub use files::original::names_standard_stream;
pub use image::{Dialect, FileImage, FileKind, Image, ListImage, ListKind, Space, Zone};
pub use leaves::{DECLINED, Leaf};
pub use machine::{Carry, Machine};
pub use memory::parked::ParkedList;
pub use setup::{Input, Output, Setup};
pub use strings::{Text, pack, utf8, width_for};
pub use system::buffer::{Buffer, HUGE_PAGE, WORTH_A_HUGE_PAGE};
pub use system::build_id::build_id;
pub use system::{alarm, foreign, job_control, process};
pub use wording::Wording;

/// ALEPH's one data type.
pub type Word = i32;

/// A library rule that the runtime carries out.
///
/// The slice holds the actual affixes in order, repeat blocks included. A list or file is its
/// index in the [`Image`]. Out affixes are written in place and count only on success.
pub type Service = fn(&mut Machine, &mut [Word]) -> Outcome;
