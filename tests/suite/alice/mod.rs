//! ALICE: linking, the listing, the graph, and both text forms.

mod drawings;
mod ice;
mod link;
mod macros;
mod round_trip;

use crate::support::{Folder, in_project};

fn sample(name: &str) -> String {
    std::fs::read_to_string(in_project("tests/alice").join(name)).unwrap()
}

/// A folder that holds all the stored samples.
fn samples() -> Folder {
    let folder = Folder::with(&[]);
    for name in ["main.ice", "counter.ice", "lists.alice", "gates.alice"] {
        folder.write(name, sample(name));
    }
    folder
}

/// For a snapshot: what `aleph ARGS...` says after each change to a sample. A change replaces the
/// first occurrence of a text, and must get the program rejected with a place in the sample.
fn rejections(name: &str, args: &[&str], changes: &[(&str, &str)]) -> String {
    let (folder, text) = (samples(), sample(name));
    let said = changes.iter().map(|(old, new)| {
        assert!(text.contains(old), "{name} lacks {old:?}");
        folder.write(name, text.replacen(old, new, 1));
        let ran = folder.aleph(args);
        assert_eq!((ran.status, &*ran.stdout), (2, ""), "{old:?} to {new:?}\n{ran}");
        assert!(ran.stderr.contains(&format!("{name}:")), "{ran}");
        format!("--- {old:?} becomes {new:?}\n{}\n", ran.stderr.trim_end())
    });
    said.collect()
}

/// Runs a sample with single numbers changed. Whatever the program then does, `aleph` must end by
/// itself and without a panic.
fn run_with_changed_numbers(name: &str, args: &[&str]) {
    let (folder, text) = (samples(), sample(name));
    let mut random = fastrand::Rng::with_seed(24);
    let digits: Vec<_> = text.match_indices(|character: char| character.is_ascii_digit()).collect();
    let mut started = 0;
    for _ in 0..150 {
        let (at, _) = digits[random.usize(..digits.len())];
        let changed = format!("{}{}{}", &text[..at], random.u8(..6), &text[at + 1..]);
        folder.write(name, &changed);
        let limits = ["--timeout", "1", "--max-memory", "16M", "--max-stack", "4M"];
        let ran = folder.aleph(&[&limits, args].concat());
        assert!(ran.status != 101 && !ran.stderr.contains("panic"), "{changed}\n{ran}");
        started += usize::from(ran.status != 2);
    }
    assert!(started > 15, "only {started} of the changed programs ran");
}
