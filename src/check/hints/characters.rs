//! Reading and printing characters as other languages do.

use crate::check::Checker;
use crate::check::position::{Position, end_of, relation_of};
use crate::source::{Diagnostic, Span};
use crate::stdlib::{Code, Shortcut};
use crate::syntax::{Action, Body, Operand, Source, Symbol, Term};

impl Checker<'_, '_> {
    /// Whether it is a character, or the rule in hand treats it as one elsewhere.
    pub fn is_character(&mut self, actual: &Source) -> bool {
        let tag = self.text(actual.span);
        matches!(actual.operand, Operand::Character(_))
            || tag == "newline"
            || !matches!(actual.operand, Operand::Text(_) | Operand::Number(_))
                && self.rule.is_some_and(|rule| self.treats_as_character(rule.body, tag))
    }

    fn treats_as_character(&mut self, body: &Body, tag: &str) -> bool {
        let areas = body.alternatives.iter().flat_map(|each| &each.area).flat_map(|area| &area.0);
        let mut terms = areas.flat_map(|zone| zone.values()).flat_map(|value| &value.terms);
        if body.classifier.as_ref().is_some_and(|(source, _)| self.text(source.span) == tag)
            && terms.any(|term| matches!(term, Term::Character(_)))
        {
            return true;
        }
        let mut members = body.alternatives.iter().flat_map(|each| &each.members);
        members.any(|member| match &member.action {
            Action::Compound(inner) => self.treats_as_character(inner, tag),
            Action::Call(call) if self.actuals_of(call).contains(&tag) => {
                let is_letter = |actual: &Source| matches!(actual.operand, Operand::Character(_));
                let code = self.primitive_of(call).and_then(|own| match own.code {
                    Code::Forward { tag, .. } => {
                        Some(crate::stdlib::Primitive::find(tag, self.differences.dialect)?.code)
                    }
                    code => Some(code),
                });
                (call.actuals.len() == 2 && call.actuals.iter().any(is_letter))
                    || matches!(
                        code,
                        Some(Code::Shortcut(Shortcut::GetChar | Shortcut::PutChar, _))
                    )
            }
            _ => false,
        })
    }

    /// Adds the fix that drops `c = EOF` or `c != EOF`, where the error is, from a loop that reads.
    pub fn without_test_for_end(&mut self, error: Diagnostic) -> Diagnostic {
        match self.edits_without_test(&self.positions(error.primary.span)) {
            Some(edits) => error.fix("leave out the test", edits),
            None => error,
        }
    }

    fn edits_without_test(&self, path: &[Position]) -> Option<Vec<(Span, &'static str)>> {
        let (&test, outer) = path.split_last()?;
        let is_equal = relation_of(test.member())?.rule.symbol == Symbol::EQUAL;
        let (span, alternatives) = (test.member().span, &test.body.alternatives);
        let up_to = |next: Span| Span { start: span.start, end: next.start };
        let otherwise = |reader: Position| if reader.has_rival() { "" } else { "; +" };
        Some(match (is_equal, test.is_last(), &alternatives[..]) {
            (false, false, _) if test.index > 0 => {
                vec![
                    (up_to(test.members()[test.index + 1].span), ""),
                    (end_of(test.body), otherwise(test)),
                ]
            }
            (true, true, [_, work]) if test.index == 1 => {
                let gap = Span { start: test.members()[0].span.end, end: work.span.start };
                vec![(gap, ", "), (end_of(test.body), "; +")]
            }
            (true, true, [_, work]) if test.index == 0 && test.body.label.is_none() => {
                let reader = *outer.last().filter(|reader| reader.index > 0 && reader.is_last())?;
                let group = reader.member().span;
                vec![
                    (Span { end: work.span.start, ..group }, ""),
                    (Span { start: work.span.end, ..group }, otherwise(reader)),
                ]
            }
            _ => return None,
        })
    }
}
