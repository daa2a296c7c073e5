//! A pool for the small blocks of two threads, which in a run are those that compile.
//!
//! Compiling makes and drops a great many small nodes, and the system's allocator and its page
//! faults took a third of the time for a large program. The pool cuts blocks from one region and
//! keeps a list of the freed ones for each size. The first two threads that ask get a share of it,
//! which never grows: when it is used up, and on other threads, the system's allocator does the work.
//!
//! It is kept in place of `mimalloc` (0.1.52) for its footprint. Resident memory is 9 MB against 13 for
//! hello, and 15 MB against 27 for checking a program of 8,500 lines. Start-up is also a tenth shorter,
//! and that check 3% shorter; with the system's allocator alone it takes 30% longer.

use std::alloc::Layout;
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::buffer::HUGE_PAGE;

/// The alignment of all blocks, and the step between their sizes.
const GRAIN: usize = 16;
/// Above this, sizes go up by doubling.
const SMALL: usize = 2048;
const LARGEST: usize = 128 << 10;
const CLASSES: usize = class(LARGEST).0 + 1;
/// The start of the region has small pages, so that a small program touches little memory.
const SMALL_PAGES: usize = 1 << 20;
const SHARES: [usize; 2] = [SMALL_PAGES + 6 * HUGE_PAGE, 2 * HUGE_PAGE];
const REGION: usize = SHARES[0] + SHARES[1];

static CLAIMS: AtomicUsize = AtomicUsize::new(0);
/// The address of the region.
static START: AtomicUsize = AtomicUsize::new(NOWHERE);
/// No block lies within `REGION` bytes of it.
const NOWHERE: usize = 0usize.wrapping_sub(REGION);

struct Pool {
    /// The part of its share that has never been handed out; null on a thread without one.
    next: Cell<*mut u8>,
    left: Cell<usize>,
    /// By size: the last freed block, whose first word points to the one before it.
    freed: [Cell<*mut u8>; CLASSES],
}

thread_local! {
    static POOL: Pool = const {
        let freed = [const { Cell::new(null_mut()) }; _];
        Pool { next: Cell::new(null_mut()), left: Cell::new(0), freed }
    };
}

/// The index of the list for blocks of this size, and the bytes that they really have.
#[inline]
const fn class(size: usize) -> (usize, usize) {
    if size <= SMALL {
        return (size.div_ceil(GRAIN), size.next_multiple_of(GRAIN));
    }
    let bytes = size.next_power_of_two();
    (SMALL / GRAIN + (bytes / SMALL).ilog2() as usize, bytes)
}

#[inline]
pub fn holds(block: *mut u8) -> bool {
    block.addr().wrapping_sub(START.load(Relaxed)) < REGION
}

/// Whether a block of the pool that has one size also serves as one of the other.
pub fn is_same_class(size: usize, other: usize) -> bool {
    class(size) == class(other)
}

/// `None` if the system has to supply the block.
#[inline]
pub fn take(layout: Layout) -> Option<*mut u8> {
    if !(1..=LARGEST).contains(&layout.size()) || layout.align() > GRAIN {
        return None;
    }
    POOL.with(|pool| {
        let (index, bytes) = class(layout.size());
        let list = &pool.freed[index];
        let freed = list.get();
        if !freed.is_null() {
            // SAFETY: `give_back` has written a pointer there, and nobody has had the block since.
            list.set(unsafe { freed.cast::<*mut u8>().read() });
            return Some(freed);
        } else if pool.left.get() < bytes && !(pool.next.get().is_null() && pool.claim()) {
            return None;
        } else if bytes > SMALL && pool.left.get() > SHARES[0] - SMALL_PAGES {
            // Buffers that a small program hardly touches must not use up the small pages.
            return None;
        }
        pool.left.set(pool.left.get() - bytes);
        Some(pool.next.replace(pool.next.get().wrapping_add(bytes)))
    })
}

/// A block that a thread without a share frees is not used again.
///
/// # Safety
/// The block must have come from [`take`] for this size, and must not be used any more.
#[inline]
pub unsafe fn give_back(block: *mut u8, size: usize) {
    POOL.with(|pool| {
        if !pool.next.get().is_null() {
            let before = pool.freed[class(size).0].replace(block);
            // SAFETY: the block is ours again, and is at least one aligned grain long.
            unsafe { block.cast::<*mut u8>().write(before) };
        }
    });
}

/// Goes on to the huge pages at once. It does nothing on a thread that has no small ones left, or
/// if the pool is not in use.
pub fn expect_large_heap() {
    POOL.with(|pool| {
        let small = pool.left.get().saturating_sub(SHARES[0] - SMALL_PAGES);
        pool.left.set(pool.left.get() - small);
        pool.next.set(pool.next.get().wrapping_add(small));
    });
}

impl Pool {
    /// Takes a share for this thread, if one is left.
    #[cold]
    fn claim(&self) -> bool {
        if CLAIMS.load(Relaxed) >= SHARES.len() {
            return false;
        }
        let (turn, start) = (CLAIMS.fetch_add(1, Relaxed), START.load(Relaxed));
        let share = match turn {
            0 => map_region(),
            1 if start != NOWHERE => Some(std::ptr::with_exposed_provenance_mut(start + SHARES[0])),
            _ => None,
        };
        let Some(share) = share else { return false };
        self.next.set(share);
        self.left.set(SHARES[turn]);
        true
    }
}

fn map_region() -> Option<*mut u8> {
    let (access, flags) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new anonymous mapping touches no memory that is in use.
    let mapped = unsafe { libc::mmap(null_mut(), REGION + HUGE_PAGE, access, flags, -1, 0) };
    if mapped == libc::MAP_FAILED {
        return None;
    }
    let huge = mapped.cast::<u8>().map_addr(|at| (at + SMALL_PAGES).next_multiple_of(HUGE_PAGE));
    #[cfg(target_os = "linux")]
    // SAFETY: the range lies in the mapping, and the advice does not change its contents.
    unsafe {
        libc::madvise(huge.cast(), REGION - SMALL_PAGES, libc::MADV_HUGEPAGE);
    }
    let start = huge.wrapping_sub(SMALL_PAGES);
    // Whoever is handed a block also sees this, as the handing over is synchronised.
    START.store(start.expose_provenance(), Relaxed);
    Some(start)
}

#[cfg(test)]
mod tests {
    use std::alloc::GlobalAlloc;

    use super::*;
    use crate::process::Allocator;

    /// One test, as only the first threads that ask get a share.
    #[test]
    fn blocks_keep_their_contents_through_reuse_growth_and_exhaustion() {
        let mut random = fastrand::Rng::with_seed(1);
        let layout = |size| Layout::from_size_align(size, 8).unwrap();
        let mut live: Vec<(*mut u8, usize, u8)> = Vec::new();
        let (mut pooled, mut overflowed) = (0, 0);
        for step in 0..80_000 {
            let most = if step % 100 == 0 { LARGEST + 100 } else { SMALL + 100 };
            let (size, mark) = (random.usize(1..most), random.u8(..));
            // SAFETY: each block is used with its own layout, and only while it is live.
            unsafe {
                let block = if step % 3 == 2 {
                    let (old, length, mark) = live.swap_remove(random.usize(..live.len()));
                    let holds_mark = |block, length| {
                        std::slice::from_raw_parts(block, length) == &vec![mark; length][..]
                    };
                    assert!(holds_mark(old, length));
                    if random.bool() {
                        Allocator.dealloc(old, layout(length));
                        continue;
                    }
                    let moved = Allocator.realloc(old, layout(length), size);
                    assert!(holds_mark(moved, length.min(size)));
                    moved
                } else {
                    let block = Allocator.alloc_zeroed(layout(size));
                    assert_eq!((*block, *block.add(size - 1)), (0, 0));
                    block
                };
                pooled += usize::from(holds(block));
                overflowed += usize::from(size <= SMALL && !holds(block));
                block.write_bytes(mark, size);
                live.push((block, size, mark));
            }
        }
        assert!(pooled > 0 && overflowed > 0);
        let on_new_thread =
            || std::thread::spawn(move || take(layout(8)).map(|at| at.addr())).join();
        assert_eq!(on_new_thread().unwrap(), Some(START.load(Relaxed) + SHARES[0]));
        assert_eq!(on_new_thread().unwrap(), None);
    }
}
