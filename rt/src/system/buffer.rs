//! Room for bytes that are all about to be written, such as the contents of a file.
//!
//! Touching a page for the first time costs several times as much as filling it. So the pages are
//! asked for at once, and as huge pages where that is quicker.

use std::io;

use super::reservation::{Reservation, page_size};

pub const HUGE_PAGE: usize = 2 << 20;
/// Clearing a huge page takes about as long as getting this many bytes in small ones.
pub const WORTH_A_HUGE_PAGE: usize = 256 << 10;

pub struct Buffer {
    pages: Reservation,
    offset: usize,
    length: usize,
}

// SAFETY: it owns its memory alone, as a vector does.
unsafe impl Send for Buffer {}

impl Buffer {
    pub fn zeroed(length: usize) -> io::Result<Self> {
        let room = length.checked_add(2 * HUGE_PAGE).ok_or(io::ErrorKind::OutOfMemory)?;
        let is_large = length >= WORTH_A_HUGE_PAGE;
        let pages = Reservation::new(if is_large { room } else { length.max(1) })?;
        let offset = pages.pointer(0).align_offset(if is_large { HUGE_PAGE } else { page_size() });
        #[cfg(target_os = "linux")]
        // SAFETY: both ranges lie in the reservation, and neither advice changes its contents.
        unsafe {
            let start = pages.pointer(offset).cast();
            let huge = (length + HUGE_PAGE - WORTH_A_HUGE_PAGE) / HUGE_PAGE * HUGE_PAGE;
            libc::madvise(start, huge, libc::MADV_HUGEPAGE);
            libc::madvise(start, length, libc::MADV_POPULATE_WRITE);
        }
        Ok(Self { pages, offset, length })
    }
}

impl AsRef<[u8]> for Buffer {
    fn as_ref(&self) -> &[u8] {
        // SAFETY: the range lies in the reservation, which nothing else refers to.
        unsafe { std::slice::from_raw_parts(self.pages.pointer(self.offset), self.length) }
    }
}

impl AsMut<[u8]> for Buffer {
    fn as_mut(&mut self) -> &mut [u8] {
        // SAFETY: as for `as_ref`.
        unsafe { std::slice::from_raw_parts_mut(self.pages.pointer(self.offset), self.length) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_buffer_of_any_length_is_zeroed_and_writable() {
        for length in [0, 1, WORTH_A_HUGE_PAGE - 1, WORTH_A_HUGE_PAGE, HUGE_PAGE + 1] {
            let mut buffer = Buffer::zeroed(length).unwrap();
            assert!(buffer.as_ref() == vec![0; length]);
            buffer.as_mut().fill(7);
            assert!(buffer.as_ref() == vec![7; length]);
        }
        assert!(Buffer::zeroed(usize::MAX).is_err());
    }
}
