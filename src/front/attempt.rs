//! Reads the text in one dialect, by running each stage on the result of the one before.

use std::rc::Rc;

use aleph_rt::Space;

use super::{FrontEnd, Translation, bundled, meaning};
use crate::alice::Definition;
use crate::alice::link::{Entries, Options, link_with};
use crate::check::check;
use crate::lang::{Differences, Word};
use crate::load::load;
use crate::lower::lower;
use crate::source::{Diagnostic, Dialect, Span};
use crate::syntax::{self, Findings};

/// Whether errors get the hints that are costly to find. A text that is correct in one dialect
/// should not pay for those of its errors in the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hints {
    Wanted,
    Skipped,
}

pub struct Attempt {
    pub translation: Translation,
    pub hints: Hints,
    /// Those of all stages that could be run.
    pub errors: usize,
    /// Some text was not understood at all, so that its errors could not be counted.
    pub incomplete: bool,
    /// Its syntax and pragmats are without error.
    pub is_well_formed: bool,
    pub has_modules: bool,
    pub is_module: bool,
    /// It uses syntax or standard tags that 1974 lacks.
    pub is_plainly_modular: bool,
    /// Some error is about syntax, a pragmat or a standard tag of the other dialect.
    pub points_elsewhere: bool,
    /// A member or pragmat that the other dialect would carry out in another way, in words.
    pub peculiarity: Option<(Span, &'static str)>,
    /// By `ConstantId` and by `VariableId`; empty until it is linked.
    pub values: [Vec<Word>; 2],
}

impl FrontEnd<'_> {
    pub(super) fn parse(&mut self, dialect: Dialect) -> syntax::File {
        self.text.parse(dialect, self.settings.allow_bare_root, &mut self.symbols)
    }

    pub(super) fn attempt(
        &mut self,
        syntax: syntax::File,
        dialect: Dialect,
        hints: Hints,
    ) -> Attempt {
        let Self { text, settings, files, sources, symbols } = self;
        let (differences, mut is_plainly_modular) = (Differences::of(dialect), syntax.modular);
        let (mut findings, mut unseen) = (Findings::new(differences), Findings::new(differences));
        (findings.advises, findings.gives_hints) = (settings.advises, hints == Hints::Wanted);
        findings.restores_unread = settings.restores_unread;
        findings.is_partial = settings.is_partial;

        let loaded = load(text, Rc::new(syntax), settings, *files, sources, symbols, &mut findings);
        let is_well_formed = findings.errors() == 0;
        let shows_all = settings.checks_past_syntax_errors && !loaded.lacks_text;
        let (mut program, mut peculiarity) = (None, None);
        if !loaded.incomplete || shows_all {
            // Errors that may follow from those of form only serve to weigh the two dialects.
            let told = if is_well_formed || shows_all { &mut findings } else { &mut unseen };
            let checked = check(&loaded, sources, symbols, bundled::exports, told);
            is_plainly_modular |= checked.uses_modular_library;
            if findings.errors() == 0 {
                if dialect == Dialect::Original {
                    peculiarity = meaning::in_structure(&loaded, &checked);
                }
                let lowered = lower(&loaded, &checked, settings, sources, symbols, &mut findings);
                program = Some(lowered).filter(|_| findings.errors() == 0);
            }
        }
        Attempt {
            hints,
            errors: findings.errors() + unseen.errors(),
            incomplete: loaded.incomplete,
            is_well_formed,
            has_modules: loaded.has_modules,
            is_module: loaded.units[0].bases[0].module.is_some(),
            is_plainly_modular,
            points_elsewhere: findings.points_elsewhere() || unseen.points_elsewhere(),
            peculiarity,
            values: Default::default(),
            translation: Translation {
                program,
                dialect,
                diagnostics: findings.finish(),
                report: loaded.report,
            },
        }
    }
}

impl Attempt {
    /// Makes the checks that need the values of constants, which validity includes.
    pub fn link(&mut self) {
        let Some(program) = &self.translation.program else { return };
        // An external constant has no value until the host gives it one.
        if program.constants.iter().any(|each| matches!(each.definition, Definition::External(_))) {
            return;
        }
        let drops_unused = Differences::of(program.dialect).drops_unused;
        let entries = if drops_unused { Entries::Root } else { Entries::Anywhere };
        match link_with(program, Space::default(), Options { entries, ..Options::default() }) {
            (Some(linked), _) => self.values = [linked.constants, linked.image.variables],
            (None, mut errors) => {
                errors.retain(Diagnostic::is_error);
                // The linker's errors have all their hints.
                (self.errors, self.hints) = (errors.len(), Hints::Wanted);
                self.translation.program = None;
                self.translation.diagnostics = errors;
            }
        }
    }
}
