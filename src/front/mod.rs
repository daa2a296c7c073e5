//! The front end: from a script to ALICE.
//!
//! `attempt` reads the text in one dialect by running the four stages in turn: `syntax` parses it,
//! `load` finds its modules and obeys the pragmats, `check` judges names, affixes and flow, and
//! `lower` makes ALICE. `choice` decides which dialects to attempt and which result counts; it
//! asks `direction` how the files are used and `meaning` whether the choice matters, and
//! `ambiguity` has the words for a choice that was a guess. `repair` tries out the fix of the first
//! message, and looks for a better one.
//!
//! All files come through a [`FileSystem`], so nothing here does input or output.

mod ambiguity;
mod attempt;
mod bundled;
mod choice;
mod direction;
mod index;
mod meaning;
mod repair;
#[cfg(test)]
mod tests;

pub use index::index;

use crate::alice::Program;
use crate::load::{Script, Settings, SourceText};
use crate::source::{Diagnostic, Dialect, FileSystem, Sources, Span};
use crate::syntax::{self, Symbols};

/// What the front end makes of a script.
#[derive(Debug, Default)]
pub struct Translation {
    /// Absent if there is an error.
    pub program: Option<Program>,
    /// The one that the program, or else the errors, come from.
    pub dialect: Dialect,
    /// The errors, or else the warnings that the level in force shows, in the order of the text.
    /// What there is to say about the choice of dialect comes first.
    pub diagnostics: Vec<Diagnostic>,
    /// What the `list` and `dictionary` pragmats print; empty without [`Settings::reports`].
    pub report: String,
}

/// Reads, checks and lowers a script with all its modules. Their texts are added to `sources`.
///
/// It recurses as deep as the limits let a text nest, and so is called on the compiler's stack.
pub fn translate(
    main: Script,
    settings: &Settings,
    files: &dyn FileSystem,
    sources: &mut Sources,
) -> Translation {
    let text = match SourceText::new(main, Span::NONE, sources) {
        Ok(text) => text,
        Err(error) => return Translation { diagnostics: vec![*error], ..Translation::default() },
    };
    let mut front = FrontEnd { text, settings, files, sources, symbols: Symbols::default() };
    let mut translation = front.choose_dialect();
    syntax::explain(&mut translation.diagnostics, translation.dialect, front.sources);
    if translation.dialect == Dialect::Modular {
        front.try_fixes(&mut translation.diagnostics);
    }
    translation
}

struct FrontEnd<'a> {
    text: SourceText,
    settings: &'a Settings,
    files: &'a dyn FileSystem,
    sources: &'a mut Sources,
    symbols: Symbols,
}
