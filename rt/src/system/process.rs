//! What concerns a whole process. These are for the `aleph` executable: a run by itself changes no
//! signal and no allocator.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

pub use super::allocator::{Allocator, forget_refusal};
use super::handler::{action_of, handle};
pub use super::pool::expect_large_heap;
pub use super::terminal::TerminalGuard;

static SIGNALLED: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// From now on these signals only set the flag, and cut short a system call that waits. One that
/// was ignored at the start stays ignored.
pub fn catch_signals(signals: &[c_int]) -> Arc<AtomicBool> {
    extern "C" fn set_flag(_: c_int) {
        if let Some(flag) = SIGNALLED.get() {
            flag.store(true, Ordering::Relaxed);
        }
    }
    let flag = SIGNALLED.get_or_init(Arc::default).clone();
    for &signal in signals.iter().filter(|&&signal| action_of(signal) != libc::SIG_IGN) {
        handle(signal, set_flag, 0);
    }
    flag
}

/// Makes a write past `ulimit -f` fail like one to a full disk.
pub fn survive_file_size_limit() {
    extern "C" fn carry_on(_: c_int) {}
    handle(libc::SIGXFSZ, carry_on, 0);
}

/// Has [`fill_closed_output`] run before `main`, by when Rust would have put a writable
/// `/dev/null` in that place. Only the executable wants this, so the item must be its own.
#[macro_export]
macro_rules! keep_closed_output_unwritable {
    () => {
        #[cfg(target_os = "linux")]
        #[used]
        // SAFETY: the section holds pointers to C functions, and this one needs nothing of Rust's runtime.
        #[unsafe(link_section = ".init_array")]
        static BEFORE_MAIN: extern "C" fn() = $crate::process::fill_closed_output;
    };
}

/// Makes writing to a closed standard output fail, by opening something there that cannot be written.
pub extern "C" fn fill_closed_output() {
    // SAFETY: the path ends in a zero, and only a free descriptor is taken.
    unsafe {
        if libc::fcntl(libc::STDOUT_FILENO, libc::F_GETFD) < 0 {
            // If standard input is closed too, it gets the first copy, and is empty.
            libc::dup2(libc::open(c"/dev/null".as_ptr(), libc::O_RDONLY), libc::STDOUT_FILENO);
        }
    }
}
