//! Collects the errors and warnings of one reading of a program.

use rustc_hash::FxHashSet;

use crate::lang::{Check, Differences};
use crate::source::limits::MAX_ERRORS;
use crate::source::{Diagnostic, Kind, Severity, Span};

#[derive(Debug)]
pub struct Findings {
    pub differences: &'static Differences,
    /// The lowest level of warning that is wanted at the text in hand.
    pub level: u8,
    /// Warnings are also wanted of what a correct program may do on purpose.
    pub advises: bool,
    /// See `Settings::restores_unread`.
    pub restores_unread: bool,
    /// See `Settings::is_partial`.
    pub is_partial: bool,
    /// Hints are wanted even if they cost a pass over the program.
    pub gives_hints: bool,
    /// The kind of those findings of the stage in hand that name none themselves.
    pub kind: Kind,
    diagnostics: Vec<Diagnostic>,
    /// A head is checked once for each unit that reads it, but its faults are told once.
    seen: FxHashSet<(Span, String)>,
    raised: usize,
    errors: usize,
}

impl Findings {
    /// The level at which no warning is shown.
    pub const SILENT: u8 = 10;
    /// The level of the warnings that only `-W` shows.
    const ADVICE: u8 = 4;

    pub fn new(differences: &'static Differences) -> Self {
        let (diagnostics, seen) = Default::default();
        Self {
            differences,
            level: Self::SILENT,
            advises: false,
            restores_unread: false,
            is_partial: false,
            gives_hints: false,
            kind: Kind::Other,
            diagnostics,
            seen,
            raised: 0,
            errors: 0,
        }
    }

    pub fn add(&mut self, diagnostic: Diagnostic) {
        let is_error = diagnostic.is_error();
        self.raised += usize::from(is_error);
        if is_error && self.errors >= MAX_ERRORS {
            self.errors += 1;
        } else if self.seen.insert((diagnostic.primary.span, diagnostic.message.clone())) {
            self.errors += usize::from(is_error);
            self.diagnostics.push(diagnostic.or_kind(self.kind));
        }
    }

    fn shown(&self, check: Check) -> Option<Severity> {
        let severity = check.severity(self.differences.dialect)?;
        let hidden = matches!(severity, Severity::Warning(level) if level < self.level);
        (!hidden).then_some(severity)
    }

    /// Whether failing the check would be reported, so that it is worth making.
    pub fn wants(&self, check: Check) -> bool {
        self.shown(check).is_some()
    }

    /// Reports a failed check at the severity that the dialect gives it.
    pub fn report(&mut self, check: Check, diagnostic: Diagnostic) {
        if let Some(severity) = self.shown(check) {
            self.add(Diagnostic { severity, ..diagnostic.or_kind(check.kind()) });
        }
    }

    pub fn wants_advice(&self) -> bool {
        self.advises && self.level <= Self::ADVICE
    }

    /// Warns, if that is wanted, of valid text that is almost never what is meant.
    pub fn advise(&mut self, diagnostic: Diagnostic) {
        if self.wants_advice() {
            let severity = Severity::Warning(Self::ADVICE);
            self.add(Diagnostic { severity, ..diagnostic.or_kind(Kind::Suspicious) });
        }
    }

    /// The number of different errors.
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// Whether some error is about what only the other dialect has.
    pub fn points_elsewhere(&self) -> bool {
        self.diagnostics.iter().any(|each| each.is_error() && each.kind == Kind::OtherDialect)
    }

    /// Grows with each error, even one that was told before.
    pub fn raised(&self) -> usize {
        self.raised
    }

    /// Whether a hint that costs a pass over the program can still be afforded.
    pub fn explains(&self) -> bool {
        self.gives_hints && self.raised < 20
    }

    /// In the order of the text. Warnings are dropped if there are errors, which may cause them.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        if self.errors > 0 {
            self.diagnostics.retain(Diagnostic::is_error);
        }
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start.wrapping_sub(1));
        if self.errors > MAX_ERRORS {
            let message = format!("only the first {MAX_ERRORS} errors are shown");
            self.diagnostics.push(Diagnostic::error(Span::NONE, message));
        }
        self.diagnostics
    }
}
