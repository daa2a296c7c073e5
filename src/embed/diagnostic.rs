//! Errors and warnings as data.

use std::fmt;
use std::sync::Arc;

use crate::report::{self, Style};
use crate::source::{self, Sources, Span};

/// A place in a source text. It is displayed as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The path of the file, or the name that a text was given.
    pub file: String,
    /// Counts from 1.
    pub line: usize,
    /// Counts characters from 1.
    pub column: usize,
}

impl Location {
    pub(super) fn of(span: Span, sources: &Sources) -> Option<Self> {
        let place = sources.place(span)?;
        Some(Self { file: place.file.name.clone(), line: place.line, column: place.column })
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// An error or a warning. It is displayed as `aleph` prints it, with the source line marked.
#[derive(Clone)]
pub struct Diagnostic {
    inner: source::Diagnostic,
    sources: Arc<Sources>,
}

impl Diagnostic {
    pub(super) fn wrap(inner: source::Diagnostic, sources: &Arc<Sources>) -> Self {
        Self { inner, sources: sources.clone() }
    }

    pub(super) fn wrap_all(all: Vec<source::Diagnostic>, sources: &Arc<Sources>) -> Vec<Self> {
        all.into_iter().map(|inner| Self::wrap(inner, sources)).collect()
    }

    /// Whether it is an error and not a warning.
    pub fn is_error(&self) -> bool {
        self.inner.is_error()
    }

    /// What is wrong, in one line. The wording may change between versions.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// Where it is wrong, if that is a place in a text.
    pub fn location(&self) -> Option<Location> {
        Location::of(self.inner.primary.span, &self.sources)
    }

    /// Other places that explain it, each with its remark.
    pub fn related(&self) -> impl Iterator<Item = (Location, &str)> {
        let labels = self.inner.related.iter();
        labels.filter_map(|label| Some((Location::of(label.span, &self.sources)?, &*label.text)))
    }

    /// Further facts.
    pub fn notes(&self) -> &[String] {
        &self.inner.notes
    }

    /// What might mend it.
    pub fn hint(&self) -> Option<&str> {
        self.inner.hint.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&report::render(&self.inner, &self.sources, Style::Plain))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Diagnostic")
            .field("is_error", &self.is_error())
            .field("message", &self.message())
            .field("location", &self.location())
            .finish_non_exhaustive()
    }
}

/// Why there is no program: its file cannot be read, or it is rejected.
///
/// ```
/// let error = aleph::Compiler::new().compile("typo.ale", "'root' prnt char + /a/.").unwrap_err();
/// let first = &error.diagnostics()[0];
/// assert!(first.is_error() && first.message().contains("prnt char"));
/// assert_eq!(first.location().unwrap().to_string(), "typo.ale:1:8");
/// ```
#[derive(Clone, Debug)]
pub struct CompileError(pub(super) Vec<Diagnostic>);

impl CompileError {
    /// The errors, of which there is at least one, and any warnings.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for CompileError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Some(Diagnostic { sources, .. }) = self.0.first() else { return Ok(()) };
        let all = report::render_all(self.0.iter().map(|each| &each.inner), sources, Style::Plain);
        formatter.write_str(all.trim_end())
    }
}

impl std::error::Error for CompileError {}
