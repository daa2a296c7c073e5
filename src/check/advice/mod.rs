//! Warnings, given only with `-W`, about valid ALEPH that is almost never what is meant.
//!
//! A correct program may do any of these things on purpose, so each warning is kept to a narrow
//! pattern. `choices` and `ranges` look at the alternatives of a rule as they are written, and `loops`
//! at how its graph goes round. The others need to know which `sorts` of value reach each word, and
//! `contents` works that out for a whole unit: `words` then visits each node with the checks in
//! `addresses`, `limits`, `characters` and `arithmetic`. `omissions` finds what the whole program
//! never does. `calls` tells them all what a node does.

mod addresses;
mod arithmetic;
mod calls;
mod characters;
mod choices;
mod contents;
mod limits;
mod loops;
mod omissions;
mod ranges;
mod sorts;
mod words;

use super::Checker;
use crate::lang::Operator;
use crate::source::{Diagnostic, Span};
use crate::syntax::{self, Term};

impl<'a> Checker<'a, '_> {
    pub fn wants_advice(&self) -> bool {
        self.findings.wants_advice() && self.differences.has_modern_library
    }

    /// `(1 2 3)` is 123.
    pub fn advise_on_number(&mut self, span: Span) {
        let groups: Vec<_> = self.text(span).split_whitespace().collect();
        let is_decimal = groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
        if is_decimal && groups.iter().skip(1).any(|group| group.len() < 3) {
            let message = format!("spaces do not end a number, so this is {}", groups.concat());
            let warning = Diagnostic::error(span, message).hint("commas part the words of a list");
            self.findings.advise(warning.replace(span, groups.join(", ")));
        }
    }

    /// `2 ^ 8` is 10, and `1 / 2` is 0.
    pub fn advise_on_expression(&mut self, expression: &syntax::Expression) {
        let is_power = |terms: &[Term]| {
            matches!(
                terms,
                [Term::Number(2 | 10), Term::Number(2..), Term::Operator(Operator::Xor)]
            )
        };
        let is_fraction = |terms: &[Term]| matches!(terms, [Term::Number(one @ 1..), Term::Number(other), Term::Operator(Operator::Divide)] if one < other);
        if is_fraction(&expression.terms) {
            let warning =
                Diagnostic::error(expression.span, "a word is a whole number, so this is 0");
            self.findings.advise(warning.hint("multiply first, and divide last"));
        }
        if expression.terms.windows(3).any(is_power) && !self.text(expression.span).contains("0x") {
            let warning =
                Diagnostic::error(expression.span, "`^` is the exclusive or of bits, not a power");
            self.findings.advise(warning.hint("multiply, or write the number out"));
        }
    }
}
