//! The mistakes of `tests/mistakes`: what is said of each, and where the fixes lead.
//!
//! A file holds programs, each under a line `---- title`. Every program must draw a message under
//! `-W`. Applying the first fix of the first message, again and again, must lead to a program that
//! draws none, and so must starting with any other fix of that message. A title that starts with
//! `?` marks a mistake that at some point needs a choice by the writer.

use std::fmt::Write;
use std::path::Path;

use crate::engine::Disk;
use crate::front::translate;
use crate::load::{Script, Settings};
use crate::report::{Style, render_all};
use crate::source::{Diagnostic, Fix, Sources};

const MOST_ROUNDS: usize = 8;

fn messages(text: &str) -> (Vec<Diagnostic>, Sources) {
    let warning_level = Some(Settings::DEFAULT_WARNING_LEVEL);
    let settings = Settings { warning_level, advises: true, ..Settings::default() };
    let mut sources = Sources::default();
    let translation =
        translate(Script::from_bytes("try.ale", text), &settings, &Disk, &mut sources);
    (translation.diagnostics, sources)
}

/// Panics unless the edits lie in order in one file.
pub fn apply(fix: &Fix, sources: &Sources) -> String {
    fix.applied_to(sources.file(fix.edits[0].span).unwrap()).unwrap()
}

/// The title and the text of each.
fn of_kind(kind: &str) -> Vec<(String, String)> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/mistakes/{kind}.txt"));
    let file = std::fs::read_to_string(path).unwrap();
    let entries = file.split("---- ").filter_map(|entry| entry.split_once('\n'));
    entries.map(|(title, text)| (title.to_owned(), text.to_owned())).collect()
}

pub fn all() -> impl Iterator<Item = String> {
    KINDS.iter().flat_map(|kind| of_kind(kind)).map(|(_, text)| text)
}

/// The text that the fixes lead to, and the message that is left.
fn mend(mut text: String) -> (String, Option<String>) {
    for _ in 0..MOST_ROUNDS {
        let (said, sources) = messages(&text);
        match said.first().map(|first| (first, first.fixes.first())) {
            None => return (text, None),
            Some((first, None)) => {
                return (text, Some(render_all([first], &sources, Style::Plain)));
            }
            Some((_, Some(fix))) => text = apply(fix, &sources),
        }
    }
    (text, Some("the fixes do not come to an end\n".into()))
}

fn try_mistakes(kind: &str) {
    let (mut record, mut faults) = (String::new(), Vec::new());
    for (title, text) in of_kind(kind) {
        let (said, sources) = messages(&text);
        write!(record, "---- {title}\n{text}{}", render_all(&said, &sources, Style::Plain))
            .unwrap();
        let fixes = said.first().map_or(&[][..], |first| &first.fixes);
        let is_helped = said.first().is_some_and(|first| first.hint.is_some() || !fixes.is_empty());
        let mut is_mended = !fixes.is_empty();
        for fix in fixes {
            let (mended, left) = mend(apply(fix, &sources));
            is_mended &= left.is_none();
            write!(record, "== mended:\n{mended}{}", left.unwrap_or_default()).unwrap();
        }
        if !is_helped || is_mended == title.starts_with('?') {
            faults.push(title);
        }
    }
    insta::with_settings!({ snapshot_path => "../../../tests/mistakes", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(kind, record);
    });
    assert_eq!(faults, [""; 0]);
}

macro_rules! kinds {
    ($($kind:ident)*) => {
        const KINDS: &[&str] = &[$(stringify!($kind)),*];
        $(
            #[test]
            fn $kind() {
                try_mistakes(stringify!($kind));
            }
        )*
    };
}

kinds!(guards arithmetic calls heads declarations punctuation words strings lists silent loops contents trials);
