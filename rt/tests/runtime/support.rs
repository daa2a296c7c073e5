//! A machine with three stacks, and ways to call its services.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;

use aleph_rt::layout::{FileWindow, LOWEST_ADDRESS};
use aleph_rt::services::{file, print};
use aleph_rt::*;
use proptest::test_runner::{Config, RngSeed};

pub const A: Word = 0;
pub const B: Word = 1;
/// Its calibre is 2.
pub const PAIRS: Word = 2;
/// The addresses of each list.
pub const RANGE: Word = 1 << 22;

pub fn start(list: Word) -> Word {
    LOWEST_ADDRESS + list * RANGE
}

/// The same cases in every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1974), failure_persistence: None, ..Config::default() }
}

pub fn stack(name: &str, place: Word, calibre: Word) -> ListImage {
    let (start, last) = (start(place), start(place + 1) - 1);
    ListImage { name: name.into(), kind: ListKind::Stack, calibre, start, last, words: Vec::new() }
}

/// Its space is small, so that valgrind can follow it.
pub fn image(dialect: Dialect, files: Vec<FileImage>) -> Image {
    let space = Space { lists_end: start(4), arguments_last: start(4) + 1000, whole: false };
    let lists = vec![stack("a", A, 1), stack("b", B, 1), stack("pairs", PAIRS, 2)];
    Image { dialect, space, variables: Vec::new(), lists, files, backspaces: true }
}

/// `arrows` holds `r` for input and `w` for output.
pub fn charfile(path: impl AsRef<Path>, arrows: &str) -> FileImage {
    FileImage {
        name: "f".into(),
        kind: FileKind::Characters,
        path: path.as_ref().to_str().unwrap().into(),
        input: arrows.contains('r'),
        output: arrows.contains('w'),
        area: Vec::new(),
    }
}

pub fn datafile(path: impl AsRef<Path>, arrows: &str, area: &[Zone]) -> FileImage {
    FileImage { kind: FileKind::Data, area: area.into(), ..charfile(path, arrows) }
}

pub fn codes(text: &str) -> Vec<Word> {
    text.chars().map(|character| character as Word).collect()
}

/// A writer whose bytes can be looked at while the machine holds it.
#[derive(Clone, Default)]
pub struct Sink(Rc<RefCell<Vec<u8>>>);

impl Sink {
    pub fn bytes(&self) -> Vec<u8> {
        self.0.borrow().clone()
    }

    pub fn text(&self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    pub fn output(&self) -> Output {
        Output::Writer(Box::new(self.clone()))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn reading(bytes: impl Into<Vec<u8>>) -> Setup {
    Setup { input: Input::Reader(Box::new(io::Cursor::new(bytes.into()))), ..Setup::default() }
}

pub struct Run {
    pub machine: Machine,
    pub image: Image,
}

impl Run {
    pub fn new(image: Image, setup: Setup) -> Self {
        Self { machine: Machine::new(&image, setup).unwrap(), image }
    }

    pub fn modular(files: Vec<FileImage>) -> Self {
        Self::new(image(Dialect::Modular, files), Setup::default())
    }

    pub fn original(files: Vec<FileImage>) -> Self {
        Self::new(image(Dialect::Original, files), Setup::default())
    }

    /// File 0 is standard input and file 1 standard output.
    pub fn piped(setup: Setup) -> Self {
        let files = vec![charfile("<<stdin>>", "r"), charfile("<<stdout>>", "w")];
        Self::new(image(Dialect::Modular, files), setup)
    }

    /// Gives the `OUTS` affixes that follow the given ones, or nothing if the rule fails.
    pub fn attempt<const OUTS: usize>(
        &mut self,
        service: Service,
        ins: &[Word],
    ) -> Result<Option<[Word; OUTS]>, Stop> {
        let mut affixes = [ins, &[-99; OUTS]].concat();
        let succeeded = service(&mut self.machine, &mut affixes).map_err(|stop| *stop)?;
        Ok(succeeded.then(|| *affixes.last_chunk().unwrap()))
    }

    #[track_caller]
    pub fn asks(&mut self, service: Service, ins: &[Word]) -> bool {
        self.attempt::<0>(service, ins).unwrap().is_some()
    }

    #[track_caller]
    pub fn act(&mut self, service: Service, ins: &[Word]) {
        assert!(self.asks(service, ins));
    }

    #[track_caller]
    pub fn get(&mut self, service: Service, ins: &[Word]) -> Option<Word> {
        self.attempt(service, ins).unwrap().map(|[out]| out)
    }

    #[track_caller]
    pub fn get_two(&mut self, service: Service, ins: &[Word]) -> Option<[Word; 2]> {
        self.attempt(service, ins).unwrap()
    }

    /// All that a rule with one result gives until it fails.
    pub fn drain(&mut self, service: Service, file: Word) -> Vec<Word> {
        std::iter::from_fn(|| self.get(service, &[file])).collect()
    }

    #[track_caller]
    pub fn fault(&mut self, service: Service, ins: &[Word]) -> Fault {
        match self.attempt::<4>(service, ins) {
            Err(Stop::Fault(fault)) => fault,
            other => panic!("no fault but {other:?}"),
        }
    }

    #[track_caller]
    pub fn message(&mut self, service: Service, ins: &[Word]) -> String {
        self.fault(service, ins).wording(&self.image).message
    }

    pub fn push(&mut self, list: Word, words: &[Word]) -> Word {
        self.machine.extend(list as usize, words).unwrap();
        self.machine.limits(list as usize).upper()
    }

    /// Puts a string on `A`.
    pub fn string(&mut self, text: impl AsRef<[u8]>) -> Word {
        self.machine.push_string(A as usize, text.as_ref()).unwrap()
    }

    pub fn words(&self, list: Word) -> &[Word] {
        self.machine.words(list as usize)
    }

    /// The characters on a stack, which is left empty.
    pub fn take_text(&mut self, list: Word) -> String {
        let text =
            self.words(list).iter().map(|&code| char::from_u32(code as u32).unwrap()).collect();
        self.machine.truncate(list as usize, 0);
        text
    }

    pub fn print(&mut self, file: Word, text: &str) {
        let pointer = self.string(text);
        self.act(print::put_string, &[file, A, pointer]);
    }

    pub fn open(&mut self, file: Word, mode: char, path: impl AsRef<Path>) -> bool {
        let pointer = self.string(path.as_ref().as_os_str().as_encoded_bytes());
        self.asks(file::open_file, &[file, mode as Word, A, pointer])
    }

    pub fn error(&mut self, file: Word) -> Word {
        self.get(file::get_file_error, &[file]).unwrap()
    }

    fn window(&self, file: Word) -> *mut FileWindow {
        self.machine.state().wrapping_add(self.machine.layout().file(file as usize)).cast()
    }
}

#[allow(unsafe_code, reason = "these do what generated code does")]
impl Run {
    /// Takes a byte from the window if that is allowed.
    pub fn take_inline(&mut self, file: Word) -> Option<Word> {
        // SAFETY: the layout says where the window is, and its contract that the byte is there.
        unsafe {
            let window = &mut *self.window(file);
            if window.read_next >= window.read_end || !(32..=126).contains(&*window.read_next) {
                return None;
            }
            window.read_next = window.read_next.add(1);
            Some(window.read_next.sub(1).read().into())
        }
    }

    /// Looks at a byte in the window if that is allowed.
    pub fn look_inline(&mut self, file: Word) -> Option<Word> {
        let byte = self.take_inline(file)?;
        // SAFETY: the layout says where the window is, and it has just advanced.
        unsafe {
            let window = &mut *self.window(file);
            window.read_next = window.read_next.sub(1);
            window.looked_at = window.read_next;
        }
        Some(byte)
    }

    /// Puts a byte in the window if that is allowed.
    pub fn put_inline(&mut self, file: Word, code: Word) -> bool {
        // SAFETY: the layout says where the window is, and its contract that there is room.
        unsafe {
            let window = &mut *self.window(file);
            if window.write_next >= window.write_end || !(32..=126).contains(&code) {
                return false;
            }
            window.write_next.write(code as u8);
            window.write_next = window.write_next.add(1);
            true
        }
    }
}
