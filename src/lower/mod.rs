//! From checked syntax to ALICE.

use crate::alice::Program;
use crate::load::{Script, Settings};
use crate::source::{Diagnostic, Sources, Span};

/// What the front end makes of a script.
#[derive(Debug, Default)]
pub struct Translation {
    /// Absent if there is an error.
    pub program: Option<Program>,
    /// Errors, and the warnings that the level in force shows, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// What the `list` and `dictionary` pragmats print; empty without [`Settings::reports`].
    pub report: String,
}

/// Reads, checks and lowers a script with all its modules. Their texts are added to `sources`.
pub fn translate(_main: Script, _settings: &Settings, _sources: &mut Sources) -> Translation {
    let missing = Diagnostic::error(Span::NONE, "the front end is not built yet");
    Translation { diagnostics: vec![missing], ..Translation::default() }
}
