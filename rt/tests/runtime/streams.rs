//! The standard streams: flushing, trouble, and waits that are cut short.

use std::io::{self, ErrorKind, Read, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use aleph_rt::services::{file, print, process};
use aleph_rt::*;
use proptest::prelude::*;

use crate::support::*;

/// Moves a few bytes at a time, and is interrupted before each.
struct Stuttering<T> {
    inner: T,
    most: usize,
    ready: bool,
}

impl<T> Stuttering<T> {
    fn allowed(&mut self, wanted: usize) -> io::Result<usize> {
        self.ready = !self.ready;
        if self.ready { Ok(wanted.min(self.most)) } else { Err(ErrorKind::Interrupted.into()) }
    }
}

impl<T: Read> Read for Stuttering<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.allowed(buffer.len())?;
        self.inner.read(&mut buffer[..count])
    }
}

impl<T: Write> Write for Stuttering<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.allowed(bytes.len())?;
        self.inner.write(&bytes[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Delivers what has reached a sink by the time it is read.
struct Echo(Sink);

impl Read for Echo {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.bytes().as_slice().read(buffer)
    }
}

fn soon() -> Option<Instant> {
    Some(Instant::now() + Duration::from_millis(30))
}

fn flood(run: &mut Run) -> Stop {
    let pointer = run.string("y\n".repeat(5000));
    std::iter::repeat_with(|| run.attempt::<0>(print::put_string, &[1, A, pointer]))
        .find_map(Result::err)
        .unwrap()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_copy_survives_short_and_interrupted_transfers(
        line in "[a-z \n\r\0é€😀]{1,60}",
        copies in 1..400_usize,
        most in prop_oneof![1..5_usize, 4000..5000_usize],
    ) {
        let (text, sink) = (line.repeat(copies), Sink::default());
        let inner = io::Cursor::new(format!("\u{feff}{text}"));
        let input = Input::Reader(Box::new(Stuttering { inner, most, ready: true }));
        let output = Output::Writer(Box::new(Stuttering { inner: sink.clone(), most, ready: true }));
        let mut run = Run::piped(Setup { input, output, ..Setup::default() });
        while let Some(code) = run.take_inline(0).or_else(|| run.get(file::get_char, &[0])) {
            if !run.put_inline(1, code) {
                run.act(print::put_char, &[1, code]);
            }
        }
        run.machine.finish().unwrap();
        prop_assert_eq!(sink.text(), text);
    }
}

#[test]
fn a_prompt_is_out_before_the_read() {
    let sink = Sink::default();
    let input = Input::Reader(Box::new(Echo(sink.clone())));
    let mut run = Run::piped(Setup { input, output: sink.output(), ..Setup::default() });
    run.print(1, "4");
    assert!(run.put_inline(1, '2' as Word));
    run.print(1, " ");
    assert_eq!(sink.text(), "");
    assert_eq!(run.get(file::get_int, &[0]), Some(42));
}

#[test]
fn tags_on_one_stream_and_standard_error_keep_their_order() {
    let sink = Sink::default();
    let files = ["<<stdout>>", "<<stdout>>", "<<stderr>>"].map(|path| charfile(path, "w"));
    let setup = Setup { output: sink.output(), error: sink.output(), ..Setup::default() };
    let mut run = Run::new(image(Dialect::Modular, files.into()), setup);
    for (file, code) in [0, 0, 1, 1, 0, 2, 2, 1, 1].into_iter().zip(codes("abcdefghi")) {
        if !run.put_inline(file, code) {
            run.act(print::put_char, &[file, code]);
        }
    }
    assert_eq!(sink.text(), "abcdefg");
    assert!(!run.machine.output_ends_line());
    run.machine.write_error(b"!").unwrap();
    assert_eq!(sink.text(), "abcdefghi!");
}

#[test]
fn a_window_is_empty_while_there_is_an_error_to_clear() {
    let mut run = Run::piped(Setup { output: Sink::default().output(), ..reading("abc") });
    run.print(1, "a");
    run.act(print::put_char, &[1, -1]);
    assert_eq!(run.error(1), 10007);
    assert!(!run.put_inline(1, 97));
    assert_eq!((run.get(file::get_char, &[0]), run.take_inline(0)), (Some(97), Some(98)));
    assert!(!run.open(0, 'r', "other"));
    assert_eq!((run.error(0), run.take_inline(0)), (10001, None));
    assert_eq!((run.get(file::get_char, &[0]), run.error(0)), (Some(99), 0));
}

#[test]
fn a_dropped_machine_delivers_its_output() {
    let sink = Sink::default();
    Run::piped(Setup { output: sink.output(), ..Setup::default() }).print(1, "last words");
    assert_eq!(sink.text(), "last words");
}

#[test]
fn a_reader_that_has_gone_stops_the_run() {
    let (_, writer) = io::pipe().unwrap();
    let output = Output::Descriptor(writer.as_raw_fd());
    let mut run = Run::piped(Setup { output, ..Setup::default() });
    assert_eq!(flood(&mut run).status(Dialect::Modular), 141);
    assert_eq!(run.machine.finish(), Ok(()));
    run.print(1, "x");
    assert_eq!(run.machine.finish(), Err(Box::new(Stop::BrokenPipe)));
}

#[test]
fn a_failed_last_flush_is_reported_even_after_asking() {
    let full = io::Cursor::new([0; 2]);
    let mut run = Run::piped(Setup { output: Output::Writer(Box::new(full)), ..Setup::default() });
    run.print(1, "three");
    assert_eq!(run.error(1), 0);
    let loss = Loss { file: None, path: "standard output".into(), code: libc::ENOSPC };
    assert_eq!(run.machine.finish(), Err(Fault::OutputLost { losses: vec![loss] }.into()));
}

#[test]
fn the_deadline_ends_a_read_a_write_and_a_sleep() {
    let (reader, writer) = io::pipe().unwrap();
    let (input, output) =
        (Input::Descriptor(reader.as_raw_fd()), Output::Descriptor(writer.as_raw_fd()));
    let mut run = Run::piped(Setup { input, output, deadline: soon(), ..Setup::default() });
    assert_eq!(run.attempt::<1>(file::get_char, &[0]), Err(Stop::TimedOut));
    assert_eq!(run.attempt::<0>(process::msleep, &[99_999]), Err(Stop::TimedOut));
    assert_eq!(flood(&mut run), Stop::TimedOut);
    assert_eq!(run.machine.finish(), Err(Box::new(Stop::TimedOut)));
}

#[test]
fn the_interrupt_flag_ends_endless_blanks() {
    let interrupt = Some(Arc::new(AtomicBool::new(true)));
    let input = Input::Reader(Box::new(io::repeat(b' ')));
    let mut run = Run::piped(Setup { input, interrupt, ..Setup::default() });
    assert_eq!(run.attempt::<1>(file::get_int, &[0]), Err(Stop::Interrupted));
    assert_eq!(run.machine.poll(), Err(Box::new(Stop::Interrupted)));
}

#[test]
fn a_descriptor_that_does_not_block_loses_nothing() {
    let (ours, mut theirs) = UnixStream::pair().unwrap();
    ours.set_nonblocking(true).unwrap();
    let counter = std::thread::spawn(move || io::copy(&mut theirs, &mut io::sink()).unwrap());
    let mut run =
        Run::piped(Setup { output: Output::Descriptor(ours.as_raw_fd()), ..Setup::default() });
    run.print(1, &"x".repeat(1 << 20));
    run.machine.finish().unwrap();
    drop((run, ours));
    assert_eq!(counter.join().unwrap(), 1 << 20);
}

#[test]
fn unread_input_is_left_for_the_next_process() {
    let mut shared = tempfile::tempfile().unwrap();
    shared.write_all(b"12 and the rest").unwrap();
    shared.rewind().unwrap();
    let mut run =
        Run::piped(Setup { input: Input::Descriptor(shared.as_raw_fd()), ..Setup::default() });
    assert_eq!((run.get(file::get_int, &[0]), run.take_inline(0)), (Some(12), Some(32)));
    run.machine.finish().unwrap();
    assert_eq!(io::read_to_string(shared).unwrap(), "and the rest");
}
