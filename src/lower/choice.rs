//! Chooses the dialect: by the option, by the pragmat, or by what the text is valid in.

use aleph_rt::Space;

use super::direction::uses_file_against_direction;
use super::{Attempt, FrontEnd, Translation};
use crate::alice::link::{Entries, Options, link_with};
use crate::source::Dialect;
use crate::syntax::{self, Content, Differences, Setting, dialect_name};

impl FrontEnd<'_> {
    pub(super) fn choose_dialect(&mut self) -> Translation {
        if self.settings.dialect == Some(Dialect::Original) {
            return self.as_original().translation;
        }
        let syntax = self.parse(Dialect::Modular);
        if self.settings.dialect.is_none() && self.asks_for_1974(&syntax) {
            return self.as_original().translation;
        }
        let mut modular = self.attempt(syntax, Dialect::Modular);
        if self.settings.dialect.is_some() {
            return modular.translation;
        }
        if let Some(program) = &modular.translation.program {
            if modular.is_plainly_modular || modular.has_modules {
                return modular.translation;
            } else if !uses_file_against_direction(program) {
                modular.link(Dialect::Modular);
                if modular.errors == 0 {
                    return modular.translation;
                }
            }
        }
        let original = self.as_original();
        if original.errors == 0 {
            original.translation
        } else if modular.errors == 0 {
            modular.translation
        } else if original.fits_better_than(&modular) && !modular.has_modules {
            with_note(original.translation, Dialect::Original, "2.4")
        } else {
            with_note(modular.translation, Dialect::Modular, "1974")
        }
    }

    fn as_original(&mut self) -> Attempt {
        let syntax = self.parse(Dialect::Original);
        let mut attempt = self.attempt(syntax, Dialect::Original);
        attempt.link(Dialect::Original);
        attempt
    }

    fn asks_for_1974(&self, syntax: &syntax::File) -> bool {
        syntax.statements.iter().any(|statement| match &statement.content {
            Content::Pragmats(pragmats) => pragmats.iter().any(|pragmat| {
                self.symbols.key(pragmat.key.symbol) == "dialect"
                    && matches!(pragmat.values[..], [(Setting::Number(1974), _)])
            }),
            _ => false,
        })
    }
}

impl Attempt {
    /// The errors of an incomplete reading are too few, so it loses to one that is well formed.
    fn fits_better_than(&self, other: &Attempt) -> bool {
        match (self.is_well_formed && other.incomplete, other.is_well_formed && self.incomplete) {
            (false, false) => self.errors < other.errors,
            (wins, _) => wins,
        }
    }

    /// Makes the checks that need the values of constants, which validity includes.
    fn link(&mut self, dialect: Dialect) {
        let Some(program) = &self.translation.program else { return };
        let entries =
            if Differences::of(dialect).drops_unused { Entries::Root } else { Entries::Anywhere };
        let options = Options { entries, ..Options::default() };
        // An external constant has no value until the host gives it one.
        let is_external = |c: &crate::alice::Constant| {
            matches!(c.definition, crate::alice::Definition::External(_))
        };
        if program.constants.iter().any(is_external) {
            return;
        }
        if let (None, mut errors) = link_with(program, Space::default(), options) {
            errors.retain(|diagnostic| diagnostic.is_error());
            self.errors = errors.len();
            self.translation.program = None;
            self.translation.diagnostics = errors;
        }
    }
}

fn with_note(mut translation: Translation, dialect: Dialect, other: &str) -> Translation {
    if let Some(last) = translation.diagnostics.last_mut() {
        let name = dialect_name(dialect);
        last.notes.push(format!("read as {name}; `--dialect {other}` chooses the other dialect"));
    }
    translation
}
