//! The state of one run.

mod adoption;

use std::cell::Cell;
use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use crate::files::{FileTable, Files};
use crate::layout::{FileWindow, Layout, ListRecord, PLACES, Places};
use crate::memory::Memory;
use crate::strings::Scans;
use crate::system::foreign::flush_streams;
use crate::system::reservation::{Region, Reservation};
use crate::{ExpectedEnd, Fault, Image, ListImage, ListKind, Setup, Space, Stop, Word};
pub use adoption::Carry;

/// Bytes before the state, into which it can grow when a new image is adopted.
const HEADROOM: usize = 1 << 20;

/// The state of one run. Lists, files and variables are named by their index in the image; an
/// index that the image does not have is the caller's mistake, and panics.
pub struct Machine {
    pub(crate) memory: Memory,
    pub(crate) files: Files,
    pub(crate) scans: Scans,
    /// Where a service puts text together, kept so that none has to allocate.
    pub(crate) scratch: Vec<u8>,
    /// The state of the generator, from its first use on. Leaf functions have its address.
    pub(crate) random: Rc<Cell<Option<u64>>>,
    pub(crate) started: Instant,
    pub(crate) expected_end: Option<ExpectedEnd>,
    arguments: Vec<OsString>,
    variables: Region<Word>,
    layout: Layout,
    space: Space,
    /// The offset of address 0 in the reservation.
    origin: usize,
    /// Last, so that it outlives the regions in the other fields.
    reservation: Reservation,
}

/// The parts of the state that a layout describes.
struct Regions {
    variables: Region<Word>,
    records: Region<ListRecord>,
    windows: Region<FileWindow>,
}

#[allow(unsafe_code, reason = "cuts the reservation into regions")]
impl Regions {
    /// # Safety
    /// They must go into the machine that owns the reservation, in place of any earlier ones.
    unsafe fn of(reservation: &Reservation, origin: usize, image: &Image) -> Self {
        let layout = image.layout();
        let state = origin - layout.words();
        // SAFETY: a layout keeps these apart from each other and from the words, and they hold
        // only integers and raw pointers.
        unsafe {
            Self {
                variables: reservation.region(state + layout.variable(0), image.variables.len()),
                records: reservation.region(state + layout.list(0), image.lists.len()),
                windows: reservation.region(state + layout.file(0), image.files.len()),
            }
        }
    }
}

impl Machine {
    #[allow(unsafe_code, reason = "cuts the reservation into regions")]
    pub fn new(image: &Image, mut setup: Setup) -> Result<Machine, Box<Stop>> {
        check_ranges(image)?;
        let (layout, addresses) = (image.layout(), image.space.addresses());
        let origin = HEADROOM + layout.words();
        let reservation = Reservation::new(origin + addresses * size_of::<Word>())
            .map_err(|error| Fault::System { what: "the lists", cause: error.to_string() })?;
        // SAFETY: all regions go into the machine beside their reservation, which is dropped last.
        // The words lie after the others, and any bits are a word.
        let (regions, words) = unsafe {
            (Regions::of(&reservation, origin, image), reservation.region(origin, addresses))
        };
        let (arguments, owns_process) = (std::mem::take(&mut setup.arguments), setup.owns_process);
        let mut machine = Machine {
            memory: Memory::new(words, regions.records, setup.memory_limit),
            files: Files::new(FileTable::new(image, regions.windows, setup), owns_process),
            scans: Scans::default(),
            scratch: Vec::new(),
            random: Rc::default(),
            started: Instant::now(),
            expected_end: None,
            arguments,
            variables: regions.variables,
            layout,
            space: image.space,
            origin,
            reservation,
        };
        machine.write_places();
        machine.variables.copy_from_slice(&image.variables);
        for (list, image) in image.lists.iter().enumerate() {
            machine.install(list, image)?;
        }
        Ok(machine)
    }

    #[allow(unsafe_code, reason = "writes to the reservation")]
    fn write_places(&mut self) {
        let at = |offset| self.state().wrapping_add(offset);
        let places = Places {
            words: at(self.layout.words()).cast(),
            records: at(self.layout.list(0)).cast(),
            windows: at(self.layout.file(0)).cast(),
            files: self.files.as_raw(),
            random: Rc::as_ptr(&self.random),
        };
        // SAFETY: the layout sets aligned room aside there, which no region covers.
        unsafe { at(PLACES).cast::<Places>().write(places) };
    }

    fn install(&mut self, list: usize, image: &ListImage) -> Result<(), Box<Stop>> {
        self.memory.install(list, image)?;
        if image.kind == ListKind::Arguments {
            for argument in self.arguments.iter().rev() {
                self.memory.push_string(list, argument.as_bytes())?;
            }
        }
        Ok(())
    }

    /// Completes and closes every file. An error says that output was lost, or that the reader of
    /// standard output has gone.
    pub fn finish(&mut self) -> Result<(), Box<Stop>> {
        self.files.enter().finish()
    }

    /// Writes out what is buffered and reports as [`finish`](Self::finish) does, but leaves the
    /// files open. Standard input is asked again after this, even if it had ended, and what is
    /// left of a line from a terminal is dropped.
    pub fn flush(&mut self) -> Result<(), Box<Stop>> {
        self.files.enter().flush_all()
    }

    pub fn flush_output(&mut self) -> Result<(), Box<Stop>> {
        self.files.enter().flush_output()
    }

    /// Writes out what a C function that has just returned has printed, and notes what is lost.
    pub fn flush_c_streams(&mut self) -> Result<(), Box<Stop>> {
        self.files.enter().note_c_errors(flush_streams())
    }

    /// Writes to standard output, in order with what the program writes.
    pub fn write_output(&mut self, bytes: &[u8]) -> Result<(), Box<Stop>> {
        self.files.enter().write_output(bytes)
    }

    /// Flushes standard output and writes to standard error. Of the failures of that, only the
    /// loss of its reader is reported.
    pub fn write_error(&mut self, bytes: &[u8]) -> Result<(), Box<Stop>> {
        self.files.enter().write_error(bytes)
    }

    /// Whether standard output is empty so far or ends with a line end.
    pub fn output_ends_line(&mut self) -> bool {
        self.files.enter().output_ends_line()
    }

    /// Stops the run if the deadline has passed or the interrupt flag is set.
    pub fn poll(&self) -> Result<(), Box<Stop>> {
        self.files.watch.check()
    }

    pub fn interrupt(&self) -> Option<&Arc<AtomicBool>> {
        self.files.watch.interrupt.as_ref()
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.files.watch.deadline
    }

    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.files.enter().watch.deadline = deadline;
    }

    /// Where the offsets of the [`Layout`] count from.
    pub fn state(&self) -> *mut u8 {
        self.reservation.pointer(self.origin - self.layout.words())
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub fn expected_end(&self) -> Option<&ExpectedEnd> {
        self.expected_end.as_ref()
    }

    pub fn space(&self) -> Space {
        self.space
    }

    pub fn variables(&self) -> &[Word] {
        &self.variables
    }

    pub fn variables_mut(&mut self) -> &mut [Word] {
        &mut self.variables
    }

    /// This, [`words`](Self::words) and [`string`](Self::string) take a parked list too.
    pub fn limits(&self, list: usize) -> ListRecord {
        *self.memory.record(list)
    }

    /// The list, parked or not, that has this address in use.
    pub fn list_holding(&self, address: Word) -> Option<usize> {
        self.memory.list_holding(address)
    }

    /// The words in use, from the address `first` on.
    pub fn words(&self, list: usize) -> &[Word] {
        &self.memory.words[self.memory.record(list).used()]
    }

    pub fn words_mut(&mut self, list: usize) -> &mut [Word] {
        let used = self.memory.records[list].used();
        self.memory.forget_decoded(list, used.clone());
        &mut self.memory.words[used]
    }

    pub fn word(&self, list: usize, address: Word) -> Result<Word, Box<Stop>> {
        Ok(self.memory.words[self.memory.locate(list, address)?])
    }

    pub fn set_word(&mut self, list: usize, address: Word, value: Word) -> Result<(), Box<Stop>> {
        let place = self.memory.locate(list, address)?;
        self.memory.forget_decoded(list, place..self.memory.records[list].used().end);
        self.memory.words[place] = value;
        Ok(())
    }

    /// Raises the capacity of a list to at least `length + words`, and touches no other list.
    pub fn reserve(&mut self, list: usize, words: usize) -> Result<(), Box<Stop>> {
        self.memory.reserve(list, words)
    }

    pub fn extend(&mut self, list: usize, words: &[Word]) -> Result<(), Box<Stop>> {
        self.memory.extend(list, words)
    }

    /// Keeps at most the first `length` words of a list.
    pub fn truncate(&mut self, list: usize, length: usize) {
        let record = &mut self.memory.records[list];
        record.length = length.min(record.length as usize) as Word;
    }

    pub fn index_fault(&self, list: usize, index: Word, offset: Word) -> Box<Stop> {
        self.memory.index_fault(list, index, offset)
    }

    /// The bytes of the string at `pointer`: UTF-8, unless they came from outside or were forged.
    pub fn string(&self, list: usize, pointer: Word) -> Result<&[u8], Box<Stop>> {
        Ok(self.memory.any_string(list, pointer)?.bytes())
    }

    /// Adds a string to a stack and gives its pointer.
    pub fn push_string(&mut self, list: usize, text: &[u8]) -> Result<Word, Box<Stop>> {
        let pointer = self.memory.push_string(list, text)?;
        self.scans.forget(pointer);
        Ok(pointer)
    }
}

/// An image is plain data, so nothing else keeps its lists inside the reservation.
fn check_ranges(image: &Image) -> Result<(), Fault> {
    let fits = |list: &&ListImage| {
        list.start > 0
            && list.calibre > 0
            && (list.start - 1..=image.space.arguments_last.min(Word::MAX - 1)).contains(&list.last)
    };
    match image.lists.iter().find(|list| !fits(list)) {
        None => Ok(()),
        Some(list) => Err(Fault::System {
            what: "the lists",
            cause: format!("`{}` lies outside the address space", list.name),
        }),
    }
}
