//! Every message of the front end and the linker has a snapshot.
//!
//! The messages are found in the source: each is the first string after one of [`MAKERS`].

use std::fs;
use std::path::{Path, PathBuf};

const STAGES: [&str; 6] = ["syntax", "load", "check", "front", "lower", "alice/link"];
const MAKERS: [&str; 6] =
    ["Diagnostic::error(", "Diagnostic::warning(", ".instead(", ".about(", ".error(", "message ="];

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
            '\\' => string.push(characters.next()?),
            other => string.push(other),
        }
    }
}

/// The longest part of a format that is printed as it stands.
fn fixed_part(format: &str) -> &str {
    format.split(['{', '}']).step_by(2).max_by_key(|part| part.len()).unwrap_or_default()
}

#[test]
fn every_message_has_a_snapshot() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let snapshots: String =
        files(&root.join("tests"), "snap").into_iter().map(|(_, text)| text).collect();
    let mut messages = Vec::new();
    for (path, text) in STAGES.iter().flat_map(|stage| files(&root.join("src").join(stage), "rs")) {
        let is_test = path.strip_prefix(root).unwrap().iter().any(|part| part == "tests");
        let code =
            text.split("#[cfg(test)]\nmod tests {").next().filter(|_| !is_test).unwrap_or("");
        let places = MAKERS.iter().flat_map(|maker| code.match_indices(maker));
        messages.extend(places.filter_map(|(at, _)| first_string(&code[at..])));
    }
    assert!(messages.len() > 250, "only {} messages were found", messages.len());
    messages.retain(|message| !snapshots.contains(fixed_part(message)));
    assert_eq!(messages, [""; 0]);
}
