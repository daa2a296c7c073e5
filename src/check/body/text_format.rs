//! Holds a format that is written in a call of a bundled rule against the affixes after it. Unlike
//! with `printf`, any misfit would be a fault.

use aleph_rt::services::bundled::text::directive::count_values;

use super::Builder;
use super::format::{escaped_line_end, literal_format};
use crate::check::{ItemId, Meaning};
use crate::source::Diagnostic;
use crate::stdlib::Effect;
use crate::syntax::Call;

impl Builder<'_, '_, '_> {
    pub fn check_text_format(&mut self, call: &Call, callee: ItemId) {
        let Meaning::Primitive(rule) = self.checker[callee].meaning else { return };
        if !rule.has(Effect::TakesTextFormat) || !self.checker.findings.advises {
            return;
        }
        let Some((format, text, values)) = literal_format(call, rule) else { return };
        if let Some(warning) = escaped_line_end(text, format.span, self.checker.text(format.span)) {
            self.checker.findings.advise(warning);
        }
        let given = values.len();
        let message = match count_values(text) {
            // The number of values is not known if the caller's own blocks are passed on.
            Ok(wanted) if wanted == given || call.anchor.is_some() => return,
            Ok(wanted) => {
                format!("the number of values is {given}, but the format asks for {wanted}")
            }
            Err(problem) => format!("{} {problem}", self.checker.quoted(call.rule.span)),
        };
        let warning = Diagnostic::error(format.span, message);
        self.checker.findings.advise(warning.note("this call would end the run with a fault"));
    }
}
