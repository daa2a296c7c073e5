//! Where generated code finds the state of a run.
//!
//! A run owns one reservation. From its start, the *state pointer*, it holds a header for the code
//! generator, the global variables, one record for each list and file, a gap, and then the words of
//! all lists: the word at address `p` lies `4 * p` bytes after [`Layout::words`]. Nothing ever moves.

use crate::Word;

/// The lowest address of any list. Programs tell pointers from small numbers by it.
pub const LOWEST_ADDRESS: Word = 0x0100_0000;
/// The end of the addresses that declared lists share; the arguments lie above.
pub const HIGHEST_ADDRESS: Word = 0x7f00_0000;
/// The longest block. As many words are mapped below the lowest word that an index can name, so
/// that a selector's offset never leaves the reservation.
pub const MAX_CALIBRE: u32 = 1 << 16;
/// Bytes at the state pointer that belong to the code generator.
pub const HEADER_BYTES: usize = 64;

/// The limits of a list. Generated code reads all fields and writes only `length`.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct ListRecord {
    /// Words in use; `>>L` is `first + length - 1`.
    pub length: Word,
    /// The greatest `length` that generated code may reach without asking the runtime.
    pub capacity: Word,
    /// The address of the first word in use; `<<L` is `first + calibre - 1`. It equals `start`
    /// until the list is unqueued.
    pub first: Word,
    pub calibre: Word,
    /// The first address of the virtual range; `<L` is `start + calibre - 1`.
    pub start: Word,
    /// The last address of the virtual range, `>L`.
    pub last: Word,
}

/// The buffered bytes of a charfile that generated code may take or add by itself.
///
/// While `read_next < read_end`, taking a plain byte and advancing is a whole successful
/// `get char`; the same holds for writing and `put char`. Plain bytes are those under 128 in 2.4,
/// and 32 to 126 in 1974. The runtime keeps a window empty whenever that would not be so.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct FileWindow {
    pub read_next: *const u8,
    pub read_end: *const u8,
    pub write_next: *mut u8,
    pub write_end: *mut u8,
    /// An `ahead char` that generated code does by itself leaves `read_next` here.
    pub looked_at: *const u8,
}

/// Byte offsets from the state pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    lists: usize,
    files: usize,
    words: usize,
}

impl Layout {
    pub fn new(variables: usize, lists: usize, files: usize) -> Self {
        let list_records = (HEADER_BYTES + variables * size_of::<Word>()).next_multiple_of(8);
        let windows = list_records + lists * size_of::<ListRecord>();
        let end = windows + files * size_of::<FileWindow>();
        // A multiple of every page size in use.
        let words = end.next_multiple_of(1 << 16) + MAX_CALIBRE as usize * size_of::<Word>();
        Self { lists: list_records, files: windows, words }
    }

    pub fn variable(&self, index: usize) -> usize {
        HEADER_BYTES + index * size_of::<Word>()
    }

    pub fn list(&self, index: usize) -> usize {
        self.lists + index * size_of::<ListRecord>()
    }

    pub fn file(&self, index: usize) -> usize {
        self.files + index * size_of::<FileWindow>()
    }

    /// The place of address 0.
    pub fn words(&self) -> usize {
        self.words
    }
}
