//! The heap that a service takes does not grow with the values that it is given.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use aleph_rt::services::{file, original, print, process, real, string};
use aleph_rt::*;

use crate::support::*;

const LONG: usize = 3 << 20;
const MOST_BYTES: usize = 1 << 20;

thread_local! {
    static LARGEST: Cell<usize> = const { Cell::new(0) };
}

/// Notes the largest block that each thread asks for.
struct Measuring;

#[global_allocator]
static ALLOCATOR: Measuring = Measuring;

#[allow(unsafe_code, reason = "an allocator")]
// SAFETY: all work is the system's, and a constant thread-local does not allocate.
unsafe impl GlobalAlloc for Measuring {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST.set(LARGEST.get().max(layout.size()));
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the block is the system's.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[track_caller]
fn modestly<T>(work: impl FnOnce() -> T) -> T {
    LARGEST.set(0);
    let result = work();
    assert!(LARGEST.get() <= MOST_BYTES, "a block of {} bytes", LARGEST.get());
    result
}

#[test]
fn string_elem_keeps_no_copy_of_a_long_string() {
    let mut run = Run::modular(vec![]);
    let pointer = run.string("a".repeat(LONG) + "é");
    let last = modestly(|| run.get(string::string_elem, &[A, pointer, LONG as Word]));
    assert_eq!(last, Some('é' as Word));
}

#[test]
fn long_texts_are_printed_in_parts() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let mut run = Run::modular(vec![charfile(&path, "w")]);
    let count = LONG / 6;
    let pointer = run.string("é\"%n.".repeat(count) + "%d");
    modestly(|| run.act(print::put_as_string, &[0, A, pointer]));
    modestly(|| run.act(print::fprintf, &[0, A, pointer, -7]));
    run.machine.finish().unwrap();
    let expected = format!("\"{}%d\"{}-7", "é\"\"%n.".repeat(count), "é\"\n.".repeat(count));
    assert!(std::fs::read_to_string(path).unwrap() == expected);
}

#[test]
fn a_long_string_of_1974_is_packed_in_parts() {
    let mut run = Run::original(vec![]);
    let text = "a\0é€😀".repeat(LONG / 16);
    let codes = codes(&text);
    run.push(A, &codes);
    modestly(|| run.act(original::string::pack_string, &[A, codes.len() as Word, A]));
    assert!(run.words(A)[codes.len()..] == pack(&text));
}

#[test]
fn endless_digits_are_no_real() {
    let mut run = Run::modular(vec![]);
    let last = run.push(A, &vec!['0' as Word; LONG]);
    let mut parse = |count: Word| run.get_two(real::from_chars, &[A, last + 1 - count, last]);
    assert_eq!((parse(65_535), parse(65_536)), (Some([0, 0]), None));
    assert_eq!(modestly(|| parse(LONG as Word)), None);
}

#[test]
fn an_overlong_name_is_refused_without_a_copy() {
    let mut run = Run::modular(vec![charfile("unused", "")]);
    let name = run.string("./".repeat(LONG / 2) + "XXXXXX");
    modestly(|| {
        assert!(!run.asks(file::open_file, &[0, 'r' as Word, A, name]));
        assert_eq!(run.error(0), libc::ENAMETOOLONG);
        assert!(!run.asks(file::open_temp_file, &[0, A, name]));
        run.act(file::unlink_file, &[A, name]);
        assert!(!run.asks(process::get_env, &[A, name, B]));
        assert!(matches!(run.fault(process::deadlock, &[A, name]), Fault::Deadlock { .. }));
    });
}
