//! What concerns a whole process. These are for the `aleph` executable: a run by itself changes no
//! signal and no allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use super::pool;

static SIGNALLED: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// From now on these signals only set the flag, and cut short a system call that waits.
pub fn catch_signals(signals: &[c_int]) -> Arc<AtomicBool> {
    extern "C" fn set_flag(_: c_int) {
        if let Some(flag) = SIGNALLED.get() {
            flag.store(true, Ordering::Relaxed);
        }
    }
    let flag = SIGNALLED.get_or_init(Arc::default).clone();
    signals.iter().for_each(|&signal| handle(signal, set_flag, 0));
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

/// The handler may do only what is safe at any moment.
pub(super) fn handle(signal: c_int, handler: extern "C" fn(c_int), flags: c_int) {
    // SAFETY: all zeros is a valid `sigaction`, and our handlers only use atomics and `give_up`.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handler as libc::sighandler_t;
        // Generated code may have left little room on its own stack.
        action.sa_flags = libc::SA_ONSTACK | flags;
        libc::sigaction(signal, &action, std::ptr::null_mut());
    }
}

/// Ends the process at once, even from a handler.
pub(super) fn give_up(message: &str, status: c_int) -> ! {
    // SAFETY: the message is valid for its length, and both calls are allowed in a handler.
    unsafe {
        if !message.is_empty() {
            libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        }
        libc::_exit(status)
    }
}

/// The system's allocator behind a pool for small blocks. Running out of memory ends the process
/// with status 69 and not by a signal. Whoever is prepared for a refusal still gets one.
pub struct Allocator;

static EXPECTS_ABORT: AtomicBool = AtomicBool::new(false);

#[inline]
fn noted(memory: *mut u8) -> *mut u8 {
    extern "C" fn out_of_memory(_: c_int) {
        give_up("error: out of memory\n", 69);
    }
    if memory.is_null() {
        // Rust answers a refusal by aborting.
        handle(libc::SIGABRT, out_of_memory, 0);
        EXPECTS_ABORT.store(true, Ordering::Relaxed);
    }
    memory
}

/// For whoever goes on after a refusal, so that a later abort is not put down to it.
pub fn forget_refusal() {
    if EXPECTS_ABORT.swap(false, Ordering::Relaxed) {
        // SAFETY: the default action needs nothing of ours.
        unsafe { libc::signal(libc::SIGABRT, libc::SIG_DFL) };
    }
}

// SAFETY: the pool hands out aligned blocks that do not overlap, and the address of a block tells
// whether it goes back to the pool or to the system.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        pool::take(layout).unwrap_or_else(|| noted(unsafe { System.alloc(layout) }))
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let Some(block) = pool::take(layout) else {
            // SAFETY: the caller keeps the same contract.
            return noted(unsafe { System.alloc_zeroed(layout) });
        };
        // SAFETY: the block is at least this long.
        unsafe { block.write_bytes(0, layout.size()) };
        block
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !pool::holds(memory) {
            // SAFETY: the block is the system's, and the caller keeps the same contract.
            return noted(unsafe { System.realloc(memory, layout, size) });
        } else if pool::is_same_class(layout.size(), size) {
            return memory;
        }
        // SAFETY: the caller vouches for the new size and for the old block, which a new one
        // cannot overlap.
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(memory, layout.size().min(size));
                pool::give_back(memory, layout.size());
            }
            moved
        }
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the block goes back to where it came from, with the layout that it was given for.
        unsafe {
            if pool::holds(memory) {
                pool::give_back(memory, layout.size());
            } else {
                System.dealloc(memory, layout);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn catches_abort() -> bool {
        // SAFETY: all zeros is a valid `sigaction`, and the call only fills it in.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(libc::SIGABRT, std::ptr::null(), &mut action);
            action.sa_sigaction != libc::SIG_DFL
        }
    }

    #[test]
    fn an_abort_is_caught_only_until_the_refusal_is_forgotten() {
        noted(std::ptr::null_mut());
        assert!(catches_abort());
        forget_refusal();
        assert!(!catches_abort());
    }
}
