//! Memory for code and for stacks.
//!
//! No page is ever writable and executable at once. Cranelift's own providers do not serve here: they
//! panic when the system refuses memory, and start a new page after each batch of functions.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use aleph_rt::{HUGE_PAGE, WORTH_A_HUGE_PAGE};
use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider};
use cranelift_module::{ModuleError, ModuleResult};
use wasmtime_jit_icache_coherence as icache;

const CHUNK_BYTES: usize = 1 << 20;
/// From this size on, one system call for all pages of a batch is quicker than a fault for each.
const POPULATED_FROM: usize = 16 << 10;

/// Private pages that are backed only once they are touched, and unmapped on drop.
pub struct Mapping {
    start: usize,
    bytes: usize,
}

pub fn page_bytes() -> usize {
    // SAFETY: the call takes no pointer and cannot fail for this name.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

impl Mapping {
    pub fn new(bytes: usize) -> io::Result<Self> {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new mapping at an address of the system's choice disturbs nothing.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), bytes, access, kind, -1, 0) };
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        Ok(Self { start: start as usize, bytes })
    }

    /// Recent kernels align a mapping of such a size. Elsewhere it may get small pages.
    fn of_huge_pages(bytes: usize) -> io::Result<Self> {
        let pages = Self::new(bytes.next_multiple_of(HUGE_PAGE))?;
        pages.advise(0, pages.bytes, Advice::HugePages);
        Ok(pages)
    }

    pub fn address(&self, offset: usize) -> usize {
        assert!(offset <= self.bytes);
        self.start + offset
    }

    /// Sets the access to whole pages that hold no Rust value.
    pub fn protect(&self, from: usize, to: usize, access: i32) -> io::Result<()> {
        let (start, end) = (self.address(from), self.address(to));
        // SAFETY: the pages are part of this mapping, and no reference points into them.
        match unsafe { libc::mprotect(start as *mut _, end - start, access) } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }

    /// Gives advice that leaves the contents of the pages alone, and that the system may ignore.
    #[cfg_attr(not(target_os = "linux"), allow(unused_variables, reason = "only Linux is advised"))]
    pub fn advise(&self, from: usize, to: usize, advice: Advice) {
        let (start, end) = (self.address(from), self.address(to));
        #[cfg(target_os = "linux")]
        let advice = match advice {
            Advice::HugePages => libc::MADV_HUGEPAGE,
            Advice::Populate => libc::MADV_POPULATE_WRITE,
            Advice::LeaveOutOfCoreFiles => libc::MADV_DONTDUMP,
        };
        #[cfg(target_os = "linux")]
        // SAFETY: the pages are part of this mapping, and no such advice changes their contents.
        unsafe {
            libc::madvise(start as *mut _, end - start, advice);
        }
    }
}

#[derive(Clone, Copy)]
pub enum Advice {
    HugePages,
    Populate,
    LeaveOutOfCoreFiles,
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and its owner has ended every use of it.
        unsafe { libc::munmap(self.start as *mut _, self.bytes) };
    }
}

struct Chunk {
    pages: Mapping,
    /// The pages before this offset are executable, and the others writable.
    sealed: usize,
    used: usize,
}

impl Chunk {
    /// Where so many bytes can go, if they fit.
    fn place(&self, bytes: usize, alignment: usize, may_unseal: bool) -> Option<usize> {
        let free = if may_unseal { self.used } else { self.used.max(self.sealed) };
        Some(free.next_multiple_of(alignment)).filter(|start| start + bytes <= self.pages.bytes)
    }
}

/// Chunks may lie any distance apart, since only a function's calls of itself are relative.
pub struct CodeMemory {
    chunks: Vec<Chunk>,
    /// Each is the room of one writable object.
    data: Vec<Vec<u64>>,
    /// Whether no other thread can be running the code, so that its last page can be unsealed and
    /// filled up. Functions that each started a page would compete for the same sets of the caches.
    is_alone: Arc<AtomicBool>,
}

impl CodeMemory {
    pub fn new(is_alone: Arc<AtomicBool>) -> Self {
        Self { chunks: Vec::new(), data: Vec::new(), is_alone }
    }

    fn allocate_code(&mut self, bytes: usize, alignment: usize) -> io::Result<*mut u8> {
        let (is_alone, page) = (self.is_alone.load(Ordering::Relaxed), page_bytes());
        let start = self.chunks.last().and_then(|chunk| chunk.place(bytes, alignment, is_alone));
        if start.is_none() {
            let pages = match bytes {
                WORTH_A_HUGE_PAGE.. => Mapping::of_huge_pages(bytes)?,
                _ => Mapping::new(CHUNK_BYTES)?,
            };
            self.chunks.push(Chunk { pages, sealed: 0, used: 0 });
        }
        let (start, last) = (start.unwrap_or(0), self.chunks.len() - 1);
        let (chunk, first_page) = (&mut self.chunks[last], start - start % page);
        if first_page < chunk.sealed {
            chunk.pages.protect(first_page, chunk.sealed, libc::PROT_READ | libc::PROT_WRITE)?;
            chunk.sealed = first_page;
        }
        chunk.used = start + bytes;
        if bytes >= POPULATED_FROM {
            chunk.pages.advise(first_page, chunk.used, Advice::Populate);
        }
        Ok(chunk.pages.address(start) as *mut u8)
    }
}

impl JITMemoryProvider for CodeMemory {
    fn allocate(
        &mut self,
        bytes: usize,
        alignment: u64,
        kind: JITMemoryKind,
    ) -> io::Result<*mut u8> {
        match kind {
            JITMemoryKind::Writable => {
                assert!(alignment as usize <= align_of::<u64>());
                let room = self.data.push_mut(Vec::with_capacity(bytes.div_ceil(size_of::<u64>())));
                Ok(room.as_mut_ptr().cast())
            }
            _ => self.allocate_code(bytes, alignment as usize),
        }
    }

    unsafe fn free_memory(&mut self) {
        self.chunks.clear();
        self.data.clear();
    }

    /// Our code has no landing pads, so it does without branch protection.
    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        for chunk in self.chunks.iter_mut().filter(|chunk| chunk.used > chunk.sealed) {
            let (from, to) = (chunk.sealed, chunk.used.next_multiple_of(page_bytes()));
            let (start, access) = (chunk.pages.address(from), libc::PROT_READ | libc::PROT_EXEC);
            let sealing = clear_instruction_cache(start, to - from)
                .and_then(|()| chunk.pages.protect(from, to, access))
                .and_then(|()| icache::pipeline_flush_mt().map_err(io::Error::other));
            sealing.map_err(|err| ModuleError::Allocation { err })?;
            chunk.sealed = to;
        }
        Ok(())
    }
}

/// Makes instruction fetches see what has been written. Every core must then still drop what it has
/// fetched ahead. Both steps are nothing on x86-64.
fn clear_instruction_cache(start: usize, bytes: usize) -> io::Result<()> {
    // Linux cleans the data cache only when a page first becomes executable, and ours are unsealed.
    #[cfg(target_arch = "aarch64")]
    {
        unsafe extern "C" {
            fn __clear_cache(start: *mut libc::c_char, end: *mut libc::c_char);
        }
        // SAFETY: the range is mapped, and its contents are left alone.
        unsafe { __clear_cache(start as *mut _, (start + bytes) as *mut _) };
    }
    // SAFETY: the range is mapped, and holds code.
    unsafe { icache::clear_cache(start as *const _, bytes) }.map_err(io::Error::other)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn distance_of_two_batches(is_alone: bool) -> usize {
        let mut memory = CodeMemory::new(Arc::new(is_alone.into()));
        let [first, second] = [1, 2].map(|byte| {
            let start = memory.allocate(100, 64, JITMemoryKind::ReadOnly).unwrap();
            // SAFETY: these bytes have just been allocated.
            unsafe { start.write_bytes(byte, 100) };
            memory.finalize(BranchProtection::None).unwrap();
            start
        });
        // SAFETY: sealed code is readable.
        assert_eq!(unsafe { [first.read(), second.read()] }, [1, 2]);
        second as usize - first as usize
    }

    #[test]
    fn a_page_is_filled_up_only_while_no_other_thread_can_run_it() {
        assert_eq!(distance_of_two_batches(true), 128);
        assert_eq!(distance_of_two_batches(false), page_bytes());
    }
}
