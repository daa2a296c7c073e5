//! The texts of a program, laid end to end so that a span is just two offsets.

use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::deferred::Deferred;

/// A range of bytes in [`Sources`].
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The place of what is built in or made by the compiler; it lies in no file.
    pub const NONE: Span = Span { start: 0, end: 0 };

    /// The empty span at its start.
    pub fn before(self) -> Span {
        Span { start: self.start, end: self.start }
    }

    /// The empty span at its end.
    pub fn after(self) -> Span {
        Span { start: self.end, end: self.end }
    }

    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// From the start of `self` to the end of `other`.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start, end: other.end.max(self.end) }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct SourceFile {
    /// The path as messages show it.
    pub name: String,
    /// Decoded text; lines end in LF.
    pub text: String,
    /// The offset that spans give to the first byte of `text`.
    pub start: u32,
    #[serde(skip)]
    line_starts: OnceLock<Vec<u32>>,
}

/// A position for people: lines and columns count from 1, columns in characters.
#[derive(Clone, Copy, Debug)]
pub struct Place<'a> {
    pub file: &'a SourceFile,
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Deferred<Vec<Arc<SourceFile>>>,
}

impl Sources {
    /// The bytes must be what [`to_bytes`](Self::to_bytes) gave in this build.
    pub fn from_bytes(bytes: Bytes) -> Self {
        Self { files: Deferred::from_bytes(bytes) }
    }

    pub fn to_bytes(&self) -> Bytes {
        self.files.to_bytes()
    }

    /// Adds a text, unless all texts together would outgrow the offsets of a span.
    pub fn add(&mut self, name: String, text: String) -> Option<Arc<SourceFile>> {
        let start = self.files.last().map_or(1, |last| last.start + last.text.len() as u32 + 1);
        u32::try_from(start as usize + text.len() + 1).ok()?;
        let file = Arc::new(SourceFile { name, text, start, line_starts: OnceLock::new() });
        self.files.push(file.clone());
        Some(file)
    }

    pub fn files(&self) -> &[Arc<SourceFile>] {
        &self.files
    }

    pub fn file(&self, span: Span) -> Option<&SourceFile> {
        let after = self.files.partition_point(|file| file.start <= span.start);
        Some(&self.files[after.checked_sub(1)?])
    }

    /// Empty if the span lies in no file.
    pub fn text(&self, span: Span) -> &str {
        self.file(span).map_or("", |file| file.slice(span))
    }

    pub fn place(&self, span: Span) -> Option<Place<'_>> {
        let file = self.file(span)?;
        let offset = span.start - file.start;
        let starts = file.line_starts();
        let line = starts.partition_point(|&start| start <= offset);
        let before = file.text.get(starts[line - 1] as usize..offset as usize)?;
        Some(Place { file, line, column: before.chars().count() + 1 })
    }
}

impl SourceFile {
    /// Empty if the span lies elsewhere.
    pub fn slice(&self, span: Span) -> &str {
        let offset = |at: u32| at.wrapping_sub(self.start) as usize;
        self.text.get(offset(span.start)..offset(span.end)).unwrap_or("")
    }

    /// The place for a new first line: after the `#!` line, if there is one.
    pub fn top(&self) -> Span {
        let skipped = self.text.find('\n').filter(|_| self.text.starts_with("#!"));
        let start = self.start + skipped.map_or(0, |end| end as u32 + 1);
        Span { start, end: start }
    }

    /// The offset in `text` at which each line starts.
    pub fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let breaks = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(breaks).collect()
        })
    }
}
