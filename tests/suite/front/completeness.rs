//! Every message of the front end and the linker has a snapshot, and some test shows each of the others.
//!
//! The messages are found in the source: each is the first string after a *maker*.

use std::fs;
use std::path::{Path, PathBuf};

/// Those in a folder and below it that have this ending, each with its text.
fn files(folder: &Path, ending: &str) -> Vec<(PathBuf, String)> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let found = paths.flat_map(|path| match path.extension() {
        _ if path.is_dir() => files(&path, ending),
        Some(own) if own == ending => vec![(path.clone(), fs::read_to_string(path).unwrap())],
        _ => Vec::new(),
    });
    found.collect()
}

/// The first string of a statement, if it has one.
fn first_string(code: &str) -> Option<String> {
    let rest = code[code.find(['"', ';'])?..].strip_prefix('"')?;
    let (mut characters, mut string) = (rest.chars(), String::new());
    loop {
        match characters.next()? {
            '"' => return Some(string),
            '\\' => string.extend(Some(characters.next()?).filter(|&escaped| escaped != 'n')),
            other => string.push(other),
        }
    }
}

/// The longest part of a format that is printed as it stands.
fn fixed_part(format: &str) -> &str {
    format.split(['{', '}']).step_by(2).max_by_key(|part| part.len()).unwrap_or_default()
}

/// The messages in the code of these folders that no test file with one of these endings shows.
/// Panics if it finds fewer than `least` messages in all.
fn unshown(folders: &[&str], makers: &[&str], endings: &[&str], least: usize) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let tests = |ending| ["tests", "rt/tests"].map(|folder| files(&root.join(folder), ending));
    let shown: String =
        endings.iter().copied().flat_map(tests).flatten().map(|(_, text)| text).collect();
    let mut messages = Vec::new();
    for (path, text) in folders.iter().flat_map(|folder| files(&root.join(folder), "rs")) {
        let is_test = path.strip_prefix(root).unwrap().iter().any(|part| part == "tests");
        let code =
            text.split("#[cfg(test)]\nmod tests {").next().filter(|_| !is_test).unwrap_or("");
        let places = makers.iter().flat_map(|maker| code.match_indices(maker));
        messages.extend(places.filter_map(|(at, _)| first_string(&code[at..])));
    }
    assert!(messages.len() > least, "only {} messages were found", messages.len());
    messages.retain(|message| !shown.contains(fixed_part(message)));
    messages
}

#[test]
fn every_message_has_a_snapshot() {
    let stages =
        ["src/syntax", "src/load", "src/check", "src/front", "src/lower", "src/alice/link"];
    let makers = [
        "Diagnostic::error(",
        "Diagnostic::warning(",
        ".instead(",
        ".about(",
        ".error(",
        "message =",
    ];
    assert_eq!(unshown(&stages, &makers, &["snap"], 250), [""; 0]);
}

#[test]
fn every_message_of_a_run_or_a_prompt_is_shown_by_a_test() {
    let folders = ["rt/src", "src/cli", "src/repl", "src/debugger", "src/report", "src/watch"];
    let makers =
        ["Wording::new(", "Refusal::new(", "complaint(", "misuse(", "problem =", "message ="];
    assert_eq!(unshown(&folders, &makers, &["snap", "txt", "rs"], 80), [""; 0]);
}
