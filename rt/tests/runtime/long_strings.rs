//! Strings that are too long to be remembered, or printed, in one piece.

use aleph_rt::services::{print, string};
use aleph_rt::*;

use crate::support::*;

const LENGTH: usize = 150_000;

fn mixed_text() -> String {
    let mut random = fastrand::Rng::with_seed(1);
    (0..LENGTH).map(|_| ['a', 'é', '€', '😀'][random.usize(..4)]).collect()
}

fn elem(run: &mut Run, pointer: Word, position: usize) -> Option<Word> {
    run.get(string::string_elem, &[A, pointer, position as Word])
}

#[test]
fn a_scan_goes_forwards_backwards_and_to_and_fro() {
    let (mut run, text) = (Run::modular(vec![]), mixed_text());
    let (pointer, codes) = (run.string(&text), codes(&text));
    let to_and_fro = (9..LENGTH).step_by(3).flat_map(|position| [position, position - 9]);
    for position in (0..LENGTH).chain((0..LENGTH).rev()).chain(to_and_fro) {
        assert_eq!(elem(&mut run, pointer, position), Some(codes[position]), "{position}");
    }
}

/// Unpacking remembers nothing, so it shows what the words say now.
#[test]
fn a_jump_sees_every_change() {
    let mut run = Run::modular(vec![]);
    let pointer = run.string(mixed_text());
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..24 {
        let words = run.machine.words_mut(0);
        // Late in the test zero bytes end the string early; one at the length would make it plain.
        let (place, word) = match round {
            18.. => (random.usize(LENGTH / 4 + 1..words.len() - 2), 0),
            _ => (random.usize(..words.len() - 4), 0x6161_6161),
        };
        words[place] = word;
        run.machine.truncate(1, 0);
        run.act(string::unpack_string, &[A, pointer, B]);
        for position in [random.usize(..LENGTH), random.usize(..LENGTH)] {
            let expected = run.words(B).get(position).copied();
            assert_eq!(elem(&mut run, pointer, position), expected, "round {round}");
        }
    }
}

#[test]
fn a_new_scan_sees_a_change_far_into_the_string() {
    let mut run = Run::modular(vec![]);
    let text = |first: &str, second: &str| {
        "é".repeat(5000) + &first.repeat(LENGTH / 2) + &second.repeat(LENGTH / 2)
    };
    let (before, after) = (text("a", "€"), text("€", "a"));
    let pointer = run.string(&before);
    assert_eq!(elem(&mut run, pointer, LENGTH), Some('€' as Word));
    run.machine.words_mut(0).copy_from_slice(&pack(&after));
    let scanned: Vec<_> = (0..).map_while(|position| elem(&mut run, pointer, position)).collect();
    assert!(scanned == codes(&after));
}

#[test]
#[cfg(target_os = "linux")]
fn the_error_of_one_part_is_that_of_the_whole_text() {
    for service in [print::put_as_string, print::fprintf] {
        let mut run = Run::modular(vec![charfile("/dev/full", "w")]);
        let pointer = run.string("a".repeat(2 * 4096 + 10));
        run.act(service, &[0, A, pointer]);
        assert_eq!(run.error(0), libc::ENOSPC);
    }
}
