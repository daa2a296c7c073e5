//! What the runtime asks of the operating system.
//!
//! A run needs `reservation` and `space` for its memory, `descriptor` and `time` for files and waits that
//! can be cut short, and `foreign` for C. `process`, `alarm`, `signals` and the allocator concern a whole
//! process, and only the `aleph` executable turns them on.

#![allow(unsafe_code, reason = "system calls that the standard library does not wrap")]

pub mod alarm;
mod allocator;
pub mod buffer;
pub mod build_id;
pub mod child;
pub mod descriptor;
pub mod foreign;
mod handler;
pub mod job_control;
mod pool;
pub mod process;
pub mod reservation;
mod reserve;
pub mod signals;
pub mod space;
mod terminal;
pub mod time;
pub mod vector;

/// A seed that differs from call to call and from process to process.
pub fn unpredictable() -> u64 {
    use std::hash::{BuildHasher, RandomState};
    RandomState::new().hash_one(0)
}
