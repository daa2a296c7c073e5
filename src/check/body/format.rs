//! Holds a format that is written in a call of `printf` against the affixes after it.

use super::Builder;
use crate::check::{ItemId, Meaning};
use crate::source::Diagnostic;
use crate::syntax::{Call, Check, Operand, Text};

impl Builder<'_, '_, '_> {
    pub fn check_format(&mut self, call: &Call, callee: ItemId) {
        let place = match self.checker[callee].meaning {
            _ if !self.checker.findings.wants(Check::FormatMismatch) => return,
            Meaning::Primitive(rule) if rule.tag == "printf" => 0,
            Meaning::Primitive(rule) if rule.tag == "fprintf" => 1,
            _ => return,
        };
        let Some([format, values @ ..]) = call.actuals.get(place..) else { return };
        let Operand::Text(Text::Literal(text)) = &format.operand else { return };
        let (mut characters, mut wanted) = (text.chars(), 0);
        while characters.any(|character| character == '%') {
            match characters.next() {
                Some('d' | 'x' | 'c') => wanted += 1,
                Some('n' | '%') | None => {}
                Some(other) => {
                    let warning =
                        Diagnostic::error(format.span, format!("`%{other}` prints just `{other}`"));
                    let note = "a format knows `%d`, `%x`, `%c`, `%n` and `%%`";
                    return self.checker.findings.report(Check::FormatMismatch, warning.note(note));
                }
            }
        }
        if wanted != values.len() && call.anchor.is_none() {
            let message = format!(
                "the number of values is {}, but the format asks for {wanted}",
                values.len()
            );
            self.checker
                .findings
                .report(Check::FormatMismatch, Diagnostic::error(format.span, message));
        }
    }
}
