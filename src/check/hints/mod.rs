//! Says what was probably meant where a text parses but does not pass the checks.
//!
//! The checks make a plain error and hand it to a function here, which adds a hint and, where the
//! mending is mechanical, a fix. `tags` deals with undeclared tags, with the help of the `vocabulary`
//! of other languages; `sorts` with tags of the wrong sort; `affixes` with calls that do not fit
//! their rule, and `strings` with those that pass text; `guards` with tests whose failure goes somewhere else than their writer thought,
//! `commas` with those among them that lack a `;`, and `labels` with those that head a loop;
//! `types` with the head of a rule; `values` with what is read before it is set; and `characters`
//! with reading and printing them.
//!
//! Habits that show in the text alone are recognised in `syntax::hints`.

mod affixes;
mod characters;
mod commas;
mod guards;
mod labels;
mod sorts;
mod strings;
mod tags;
mod types;
mod values;
mod vocabulary;

use super::Checker;
use crate::source::{Diagnostic, Span};
use crate::syntax::{Call, Style, Symbol};

impl<'c> Checker<'_, 'c> {
    /// The error with what `explain` makes of it, if hints are wanted and it finds one.
    pub fn explained(
        &mut self,
        error: Diagnostic,
        explain: impl FnOnce(&mut Self, Diagnostic) -> Option<Diagnostic>,
    ) -> Diagnostic {
        if !self.findings.explains() || !self.differences.has_modern_library {
            return error;
        }
        explain(self, error.clone()).unwrap_or(error)
    }

    pub fn text(&self, span: Span) -> &'c str {
        self.sources.text(span)
    }

    /// A template in the style of the text at `span`; see [`Style::fill`].
    pub fn written(&self, span: Span, template: &str, parts: &[&str]) -> String {
        Style::of(self.sources.file(span).map_or("", |file| &file.text)).fill(template, parts)
    }

    fn actuals_of(&self, call: &Call) -> Vec<&'c str> {
        call.actuals.iter().map(|actual| self.text(actual.span)).collect()
    }

    /// Adds the fix that puts a template, filled with the actual affixes, in the place of a call.
    fn rewritten(&self, error: Diagnostic, call: &Call, template: &str) -> Diagnostic {
        let span = span_of(call);
        let template = template.replace("$R", self.text(call.rule.span));
        error.replace(span, self.written(span, &template, &self.actuals_of(call)))
    }

    /// Adds the fix that declares a local in the head of the rule in hand.
    fn with_local(&self, error: Diagnostic, tag: &str) -> Diagnostic {
        let Some(rule) = self.rule.filter(|rule| !self.text(rule.head.span).is_empty()) else {
            return error;
        };
        let is_root = self[rule.item].name.symbol == Symbol::ROOT;
        let (place, template) = match rule.body.locals.last() {
            Some(last) => (last.span, " - $0"),
            None if !is_root => (rule.head.span, " - $0"),
            None if self.text(rule.head.span) == "'root'" => (rule.head.span, " - $0:"),
            // The text is just a body.
            None => {
                return error.fix(
                    format!("declare the local `{tag}`"),
                    [(rule.head.span.before(), format!("- {tag}: "))],
                );
            }
        };
        error.fix(
            format!("declare the local `{tag}`"),
            [(place.after(), self.written(place, template, &[tag]))],
        )
    }

    /// The separator between two members or alternatives.
    pub fn sign_between(&self, before: Span, after: Span, sign: char) -> Option<Span> {
        let gap = Span { start: before.end, end: after.start };
        let start = gap.start + self.text(gap).find(sign)? as u32;
        Some(Span { start, end: start + 1 })
    }

    /// The keyword that stands right before `span`, passing over what `between` allows.
    fn keyword_before(&self, span: Span, between: impl Fn(char) -> bool) -> Option<Span> {
        let file = self.sources.file(span)?;
        let before = file.slice(Span { start: file.start, end: span.start });
        let closed = before.trim_end_matches(|each: char| each.is_whitespace() || between(each));
        let start = closed.strip_suffix('\'')?.rfind('\'')?;
        Some(Span { start: file.start + start as u32, end: file.start + closed.len() as u32 })
    }
}

/// From the first to the last of the rule's tag and its actuals.
fn span_of(call: &Call) -> Span {
    let first = call.actuals.first().map_or(call.rule.span, |first| first.span.min(call.rule.span));
    first.to(call.actuals.last().map_or(call.rule.span, |last| last.span))
}

fn between_quotes(string: &str) -> &str {
    let opened = string.strip_prefix('"').unwrap_or(string);
    opened.strip_suffix('"').unwrap_or(opened)
}
