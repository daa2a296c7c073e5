//! The files of a run, and the standard streams that they share.
//!
//! A declared file is connected to a `channel`, its own or that of a standard stream, which is a buffer
//! over a `device`. Between services the buffer is lent to the file's `window`, where generated code reads
//! and writes by itself. A service gets at a channel through an [`Access`], and at the [`FileTable`] only
//! through the `gate`, which keeps signals out.
//!
//! `modular` and `original` hold each dialect's rules for opening and for errors; what lies under them
//! is common.

mod access;
mod ahead;
mod area;
mod blocks;
mod channel;
pub mod child;
pub mod code;
mod device;
mod encodings;
mod gate;
mod items;
mod modular;
mod moves;
pub mod original;
pub mod scanner;
mod unique;
mod window;

use std::collections::BTreeSet;
use std::path::Path;
use std::rc::Rc;

pub use access::Access;
pub use area::Area;
pub use gate::Files;
pub use window::Window;

use self::ahead::Share;
use self::blocks::Blocks;
use self::channel::{Channel, EMPTY_WINDOW, Stream};
use self::device::Device;
use crate::layout::FileWindow;
use crate::system::descriptor::Failure;
use crate::system::foreign::StreamErrors;
use crate::system::reservation::Region;
use crate::system::time::Watch;
use crate::{
    Dialect, Encoding, Fault, FileImage, FileKind, FileTrouble, Image, Loss, Setup, Stop, Word,
};

pub struct FileTable {
    pub watch: Watch,
    /// The code of the latest failure of any file, or of a rule of the module `os`.
    pub reason: Word,
    /// Those of the standard streams, for a child process.
    descriptors: [Option<std::os::fd::RawFd>; 3],
    dialect: Dialect,
    backspaces: bool,
    files: Vec<File>,
    windows: Region<FileWindow>,
    input: Channel,
    output: Channel,
    error: Channel,
    /// Not yet reported.
    losses: Vec<Loss>,
    encoding: Encoding,
    temporary_folder: Rc<Path>,
    /// The files that have had their one warning.
    warned_of: BTreeSet<String>,
}

struct File {
    declared: Declared,
    link: Link,
    share: Share,
    /// Present while a 2.4 datafile is open.
    blocks: Option<Box<Blocks>>,
    /// Present once the module `scan` has read the file since it was opened.
    scanner: Option<Box<scanner::Scanner>>,
    /// The name under which it was last opened, if that is not the declared one.
    opened_as: Option<String>,
    /// The code of the last operation.
    error: Word,
    /// The first write that failed since the program last asked for the error.
    lost: Option<Loss>,
}

struct Declared {
    kind: FileKind,
    path: String,
    input: bool,
    output: bool,
    area: Area,
}

enum Link {
    /// Never opened so far.
    Unused,
    Closed,
    Standard(Stream),
    Own(Box<Channel>),
}

impl Declared {
    fn new(file: &FileImage, image: &Image) -> Self {
        let &FileImage { kind, input, output, .. } = file;
        Self { kind, path: file.path.clone(), input, output, area: Area::new(&file.area, image) }
    }
}

impl File {
    fn new(declared: Declared) -> Self {
        let (link, share) = (Link::Unused, Share::Nothing);
        Self {
            declared,
            link,
            share,
            blocks: None,
            scanner: None,
            opened_as: None,
            error: 0,
            lost: None,
        }
    }

    fn is_open(&self) -> bool {
        matches!(self.link, Link::Standard(_) | Link::Own(_))
    }

    fn path(&self) -> String {
        self.opened_as.as_ref().unwrap_or(&self.declared.path).clone()
    }
}

impl FileTable {
    pub fn new(image: &Image, windows: Region<FileWindow>, setup: Setup) -> Self {
        let descriptors = child::descriptors(&setup.input, [&setup.output, &setup.error]);
        let temporary_folder: Rc<Path> = setup.temporary_folder.into();
        let standard = |device, stream| {
            Channel::new(device, stream != Stream::Input, Some(stream), temporary_folder.clone())
        };
        let mut input = standard(setup.input.into(), Stream::Input);
        input.unmarked_encoding = Some(setup.encoding);
        Self {
            watch: Watch { deadline: setup.deadline, interrupt: setup.interrupt },
            reason: 0,
            descriptors,
            dialect: image.dialect,
            backspaces: image.backspaces,
            files: image.files.iter().map(|file| File::new(Declared::new(file, image))).collect(),
            windows,
            input,
            output: standard(setup.output.into(), Stream::Output),
            error: standard(setup.error.into(), Stream::Error),
            losses: Vec::new(),
            encoding: setup.encoding,
            temporary_folder,
            warned_of: BTreeSet::new(),
        }
    }

    /// None if the file is not open.
    #[inline]
    fn access(&mut self, file: usize) -> Option<Access<'_>> {
        let File { link, declared, .. } = &mut self.files[file];
        let (channel, output) = match link {
            Link::Unused | Link::Closed => return None,
            Link::Standard(Stream::Output) => (&mut self.output, None),
            Link::Standard(Stream::Input) => (&mut self.input, Some(&mut self.output)),
            Link::Standard(Stream::Error) => (&mut self.error, Some(&mut self.output)),
            Link::Own(channel) => (&mut **channel, Some(&mut self.output)),
        };
        channel.reclaim(&mut self.windows);
        let (area, watch, windows) = (&declared.area, &self.watch, &mut *self.windows);
        Some(Access { channel, area, watch, output, windows })
    }

    fn connect(&mut self, file: usize, stream: Stream) -> &mut Channel {
        self.files[file].link = Link::Standard(stream);
        if stream == Stream::Error {
            self.output.prepare();
            self.error.prepare();
            self.error.is_standard_output = self.error.is_same_file(&self.output);
        }
        let channel = match stream {
            Stream::Input => &mut self.input,
            Stream::Output => &mut self.output,
            Stream::Error => &mut self.error,
        };
        channel.prepare();
        channel
    }

    /// A channel for a file that has just been opened.
    fn channel_on(&mut self, device: Device, writing: bool) -> Box<Channel> {
        let mut channel =
            Box::new(Channel::new(device, writing, None, self.temporary_folder.clone()));
        channel.prepare();
        channel.unmarked_encoding = (!writing).then_some(self.encoding);
        if writing && channel.may_block() {
            self.output.prepare();
            channel.is_standard_output = channel.is_same_file(&self.output);
        }
        channel
    }

    /// Completes and closes a file that is open. A standard stream stays as it is.
    fn disconnect(&mut self, file: usize) -> Result<(), Failure> {
        self.files[file].scanner = None;
        let blocks = self.files[file].blocks.take();
        let Some(mut access) = self.access(file) else { return Ok(()) };
        let completed = blocks.map_or(Ok(()), |mut blocks| blocks.complete(&mut access));
        match std::mem::replace(&mut self.files[file].link, Link::Closed) {
            Link::Own(mut channel) => completed.and(channel.close(&self.watch)),
            _ => completed,
        }
    }

    #[cold]
    fn fault(&self, rule: &'static str, file: usize, trouble: FileTrouble) -> Box<Stop> {
        Fault::File { rule, file, path: self.files[file].path(), trouble }.into()
    }

    pub fn flush_output(&mut self) -> Result<(), Box<Stop>> {
        self.output.flush_unasked(&mut self.windows, &self.watch)
    }

    pub fn write_output(&mut self, bytes: &[u8]) -> Result<(), Box<Stop>> {
        self.output.prepare();
        self.output.reclaim(&mut self.windows);
        let result = self.output.write(bytes, &self.watch);
        self.output.note_loss(result)
    }

    pub fn write_error(&mut self, bytes: &[u8]) -> Result<(), Box<Stop>> {
        let flushed = self.flush_output();
        self.error.prepare();
        match self.error.write(bytes, &self.watch) {
            Err(Failure::Stop(stop)) => Err(stop),
            Err(Failure::Code(libc::EPIPE)) => Err(Box::new(Stop::BrokenPipe)),
            _ => flushed,
        }
    }

    /// Output of C code that did not arrive is lost just as the program's own would be.
    pub fn note_c_errors(&mut self, errors: StreamErrors) -> Result<(), Box<Stop>> {
        if let Some(code) = errors.others {
            let loss = Loss { file: None, path: "a stream of a C function".into(), code };
            if !self.losses.contains(&loss) {
                self.losses.push(loss);
            }
        }
        match errors.output {
            Some(libc::EPIPE) => Err(Box::new(Stop::BrokenPipe)),
            Some(code) => self.output.note_loss(Err(Failure::Code(code))),
            None => Ok(()),
        }
    }

    pub fn output_ends_line(&mut self) -> bool {
        self.output.reclaim(&mut self.windows);
        self.output.ends_line()
    }

    pub fn flush_all(&mut self) -> Result<(), Box<Stop>> {
        self.input.ended = false;
        self.input.drop_typed_rest(&mut self.windows);
        self.for_all(|files, file| match files.access(file) {
            Some(access) if access.channel.stream.is_none() => access.channel.flush(access.watch),
            _ => Ok(()),
        })
    }

    pub fn finish(&mut self) -> Result<(), Box<Stop>> {
        let result = self.for_all(|files, file| {
            if files.dialect == Dialect::Original {
                files.create_if_unused(file)?;
            }
            files.disconnect(file)
        });
        self.input.give_back_unread();
        result
    }

    /// Does something to every file whatever happens to the others, flushes standard output, and
    /// reports all that has been lost.
    fn for_all(
        &mut self,
        action: impl Fn(&mut Self, usize) -> Result<(), Failure>,
    ) -> Result<(), Box<Stop>> {
        let mut stopped = Ok(());
        // A pipe that nobody reads must not keep the other files waiting.
        let mut order: Vec<_> = (0..self.files.len()).collect();
        order.sort_by_key(
            |&file| matches!(&self.files[file].link, Link::Own(own) if own.may_block()),
        );
        for file in order {
            let result = action(self, file);
            stopped = stopped.and(self.gather_loss(file, Some(file), result));
        }
        stopped = stopped.and(self.flush_output());
        let reported = |loss: &Loss| loss.path == modular::STANDARD_OUTPUT;
        if let Some(code) = self.output.lost.take().filter(|_| !self.losses.iter().any(reported)) {
            self.losses.push(Loss { file: None, path: "standard output".into(), code });
        }
        match std::mem::take(&mut self.losses) {
            losses if losses.is_empty() => stopped,
            losses => Err(Fault::OutputLost { losses }.into()),
        }
    }

    /// Notes what the last flush of a file lost, or else an earlier loss that went unnoticed.
    fn gather_loss(
        &mut self,
        file: usize,
        reported_as: Option<usize>,
        last_flush: Result<(), Failure>,
    ) -> Result<(), Box<Stop>> {
        let state = &mut self.files[file];
        let earlier = state.lost.take();
        let (loss, stopped) = match last_flush {
            Ok(()) => (earlier, Ok(())),
            Err(Failure::Code(code)) => {
                (Some(Loss { file: None, path: state.path(), code }), Ok(()))
            }
            Err(Failure::Stop(stop)) => (earlier, Err(stop)),
        };
        self.losses.extend(loss.map(|loss| Loss { file: reported_as, ..loss }));
        stopped
    }

    pub fn reclaim_all(&mut self) {
        for file in 0..self.files.len() {
            self.access(file);
        }
    }

    /// Goes on with the files of another image. No window may be lent.
    pub fn adopt(&mut self, image: &Image, windows: Region<FileWindow>, carry: &[Option<usize>]) {
        (self.windows, self.backspaces) = (windows, image.backspaces);
        self.windows.fill(EMPTY_WINDOW);
        let mut files: Vec<_> =
            image.files.iter().map(|file| File::new(Declared::new(file, image))).collect();
        for (new, old) in files.iter_mut().zip(carry) {
            let Some(old) = old.map(|old| &mut self.files[old]) else { continue };
            if old.declared.kind == new.declared.kind {
                // The state moves over, and the declarations stay.
                std::mem::swap(new, old);
                std::mem::swap(&mut new.declared, &mut old.declared);
            }
        }
        for file in 0..self.files.len() {
            let closed = self.disconnect(file);
            // A deadline or an interrupt will be noticed again at the next poll.
            let _ = self.gather_loss(file, None, closed);
        }
        self.files = files;
    }
}
