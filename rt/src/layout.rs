//! Where generated code finds the state of a run.
//!
//! A run owns one reservation. From its start, the *state pointer*, it holds a header for the code
//! generator, a few pointers, the global variables, one record for each list and file, a gap, and then the words of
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

/// The offset of the [`Places`].
pub(crate) const PLACES: usize = HEADER_BYTES;
const VARIABLES: usize = PLACES + size_of::<Places>();

/// What the offsets of the layout come to, for leaf functions.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Places {
    pub words: *mut Word,
    pub records: *mut ListRecord,
    pub windows: *mut FileWindow,
    pub files: *mut (),
    pub random: *const std::cell::Cell<Option<u64>>,
}

/// The limits of a list. Generated code reads all fields and writes only `length`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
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
    /// No string of the list whose pointer is above this has been decoded.
    pub decoded_top: Word,
    /// Likewise for strings that are too long for the room of their entry.
    pub long_decoded_top: Word,
}

/// The part of a charfile's buffer that generated code may read or write by itself.
///
/// Taking the UTF-8 of a character from `read_next` up to `read_end`, and advancing, is a whole
/// successful `get char`; the same holds for writing and `put char`. The runtime keeps a window empty
/// whenever that would not be so. In 1974 this is promised only for characters in the file's area,
/// which then holds at least 32 to 126. Bytes must be stored before `write_next` moves past them.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct FileWindow {
    /// How far `back char` may move `read_next` back.
    pub read_start: *const u8,
    pub read_next: *const u8,
    pub read_end: *const u8,
    pub write_next: *mut u8,
    pub write_end: *mut u8,
    /// An `ahead char` that generated code does by itself leaves `read_next` here.
    pub looked_at: *const u8,
}

/// The address at which a leaf function with two out affixes leaves the one that it does not return.
pub const OTHER_RESULT: Word = DECODED_TABLE - 1;

/// The address of a table of [`DecodedEntry`]s. It lies among the words, below all lists.
pub const DECODED_TABLE: Word = 0x10_0000;
/// A power of two. The entry for a string is that of its pointer modulo this.
pub const DECODED_ENTRIES: Word = 1 << 16;

/// Where the characters of a string that is not ASCII lie, one in a word.
#[repr(C, align(16))]
pub struct DecodedEntry {
    /// The pointer of the string, or 0.
    pub pointer: Word,
    /// How many characters have been decoded, from the first on.
    pub count: Word,
    /// The address of the first.
    pub characters: Word,
    /// The runtime's note of where this entry keeps a short string.
    pub room: Word,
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
        let list_records = (VARIABLES + variables * size_of::<Word>()).next_multiple_of(8);
        let windows = list_records + lists * size_of::<ListRecord>();
        let end = windows + files * size_of::<FileWindow>();
        // A multiple of every page size in use.
        let words = end.next_multiple_of(1 << 16) + MAX_CALIBRE as usize * size_of::<Word>();
        Self { lists: list_records, files: windows, words }
    }

    pub fn variable(&self, index: usize) -> usize {
        VARIABLES + index * size_of::<Word>()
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
