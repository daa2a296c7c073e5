//! Executable memory. Cranelift's own providers panic when the system refuses it.

use std::io;

use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider};
use cranelift_module::{ModuleError, ModuleResult};

const CHUNK_BYTES: usize = 1 << 20;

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

    /// A wish that the system is free to ignore.
    pub fn prefer_huge_pages(&self, from: usize, to: usize) {
        let (start, end) = (self.address(from), self.address(to));
        #[cfg(target_os = "linux")]
        // SAFETY: the pages are part of this mapping, and the advice leaves their contents alone.
        unsafe {
            libc::madvise(start as *mut _, end - start, libc::MADV_HUGEPAGE);
        }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and its owner has ended every use of it.
        unsafe { libc::munmap(self.start as *mut _, self.bytes) };
    }
}

struct Chunk {
    pages: Mapping,
    /// The bytes that are executable, and never written again.
    sealed: usize,
    used: usize,
}

/// Chunks may lie any distance apart, since only a function's calls of itself are relative.
#[derive(Default)]
pub struct CodeMemory {
    chunks: Vec<Chunk>,
}

impl JITMemoryProvider for CodeMemory {
    fn allocate(&mut self, size: usize, align: u64, _: JITMemoryKind) -> io::Result<*mut u8> {
        let start = |chunk: &Chunk| chunk.used.next_multiple_of(align as usize);
        if self.chunks.last().is_none_or(|chunk| start(chunk) + size > chunk.pages.bytes) {
            let pages = Mapping::new(size.max(1).next_multiple_of(CHUNK_BYTES))?;
            self.chunks.push(Chunk { pages, sealed: 0, used: 0 });
        }
        let last = self.chunks.len() - 1;
        let chunk = &mut self.chunks[last];
        let start = start(chunk);
        chunk.used = start + size;
        Ok(chunk.pages.address(start) as *mut u8)
    }

    /// Dropping does the same.
    unsafe fn free_memory(&mut self) {
        self.chunks.clear();
    }

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        // Linux makes the instruction cache coherent when a page becomes executable, and no core
        // can have run these pages before.
        for chunk in self.chunks.iter_mut().filter(|chunk| chunk.used > chunk.sealed) {
            chunk.used = chunk.used.next_multiple_of(page_bytes());
            let sealing =
                chunk.pages.protect(chunk.sealed, chunk.used, libc::PROT_READ | libc::PROT_EXEC);
            sealing.map_err(|err| ModuleError::Allocation { err })?;
            chunk.sealed = chunk.used;
        }
        Ok(())
    }
}
