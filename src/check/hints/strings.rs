//! Strings that are passed as if they were words, and words as if they were strings.

use super::affixes::{is_string, name_of};
use super::{between_quotes, span_of};
use crate::check::{Checker, Sort};
use crate::lang::Affix;
use crate::source::{Diagnostic, Span};
use crate::stdlib::{Code, Effect, Scope};
use crate::syntax::{Call, Notation, Operand, Source, phrases};

impl Checker<'_, '_> {
    /// The two affixes for the string that an actual was meant to be.
    pub fn as_string(&mut self, actual: &Source) -> Option<String> {
        if let Operand::Element(element) = &actual.operand {
            let index = element.index.as_ref().filter(|_| element.selector.is_none())?;
            let parts = [element.list.span, index.span].map(|span| self.text(span));
            return self.global_of(index).map(|_| self.written(actual.span, "$0 + $1", &parts));
        }
        let (item, text) = (self.global_of(actual)?, self.text(actual.span));
        Some(match self[item].sort {
            Sort::Pointer => self.written(
                actual.span,
                "$0 + $1",
                &[self.text(self.list_of_pointer(self[item].name.span)?), text],
            ),
            Sort::List(..) => self.written(actual.span, "$0 + >>$0", &[text]),
            _ => return None,
        })
    }

    /// `'action' greet + >name: print string + name`, where some call gives a string.
    pub(super) fn formal_for_string(
        &self,
        error: Diagnostic,
        actual: &Source,
    ) -> Option<Diagnostic> {
        let (rule, tag) = (self.rule?, self.text(actual.span));
        let formal = rule.head.formals.iter().find(|formal| self.text(formal.tag.span) == tag)?;
        let declared = Span { start: formal.tag.span.start - 1, ..formal.tag.span };
        let text = self.sources.file(declared)?.text.replace(' ', "");
        let call = format!("{}+\"", self.text(self[rule.item].name.span).replace(' ', ""));
        let is_free = self.symbols.find("text").is_none();
        (text.contains(&call) && is_free && self.text(declared).starts_with('>')).then(|| {
            let edits = [(declared, "text[] + "), (actual.span, "text + ")]
                .map(|(span, list)| (span.before(), self.written(span, list, &[])));
            let hint =
                "a rule takes a string as two formals, a table and an address, and passes both on";
            error.hint(hint).fix("take the table too", edits)
        })
    }

    /// An undeclared tag where a string belongs.
    pub(super) fn unquoted_text(
        &mut self,
        error: Diagnostic,
        actual: &Source,
    ) -> Option<Diagnostic> {
        let name = name_of(actual).filter(|name| self.slots[name.symbol.index()].is_none())?;
        self.look_up(name).err()?;
        let text = format!("\"{}\"", self.text(actual.span));
        Some(error.hint("text stands between double quotes").replace(actual.span, text))
    }

    /// `printf` without a format.
    pub(super) fn lacks_format(&mut self, error: Diagnostic, call: &Call) -> Option<Diagnostic> {
        let primitive =
            self.primitive_of(call).filter(|primitive| primitive.has(Effect::TakesFormat))?;
        let first =
            call.actuals.first().filter(|_| primitive.signature().affixes[0] != Affix::File)?;
        if let (Some(string), 1) = (self.as_string(first), call.actuals.len()) {
            let printed = self.written(first.span, "print string + $0", &[&string]);
            return Some(error.hint("a string in a list is printed by `print string`, with the list and its address").replace(span_of(call), printed));
        }
        if let Some(explained) =
            self.unquoted_text(error.clone(), first).filter(|_| call.actuals.len() == 1)
        {
            return Some(explained);
        }
        (!is_string(first)).then(|| self.printed(error, call, ""))
    }

    pub(super) fn string_for_word(
        &mut self,
        error: Diagnostic,
        call: &Call,
        string: &Source,
    ) -> Option<Diagnostic> {
        let text = self.text(string.span);
        let format = call.actuals.first().map_or("", |first| self.text(first.span));
        let error = match text {
            _ if format.contains("%s") && self.primitive_of(call).is_none_or(|own| own.scope == Scope::Internal) => {
                error.hint(format!("the value for `%s` is the address of a string: name one with `'table' texts[] = ({text}: name).`, or take `>>st` of a stack that has it on top"))
            }
            _ if self.primitive_of(call).is_some_and(|own| own.has(Effect::TakesFormat)) => {
                let hint = "only the format is a string, and `+` joins nothing; write all the text in the format";
                let has_marks = format.replace("%n", "").contains('%');
                match &call.actuals[..] {
                    [first, _] if format.contains("%s") && text.starts_with('"') => {
                        let joined = format.replacen("%s", between_quotes(text), 1);
                        error.replace(first.span.to(string.span), joined)
                    }
                    [first, ..] if is_string(first) && !has_marks => self.printed(error, call, ""),
                    _ => error,
                }
                .hint(hint)
            }
            "\"\\n\"" | "\"%n\"" => error.hint("the character that ends a line is `newline`").replace(string.span, "newline"),
            _ if text.chars().count() == "\"a\"".len() && self.primitive_of(call).is_none_or(|own| !own.tag.ends_with(" int")) => error.hint(phrases::SLASHES).replace(string.span, text.replace('"', "/")),
            _ if call.notation == Notation::Transport => error.hint("a value is stored from left to right, and a word cannot hold a string"),
            _ if self.primitive_of(call).is_some_and(|own| matches!(own.code, Code::Forward { .. })) => self.printed(error, call, ""),
            _ if self.primitive_of(call).is_some() => error.hint("this rule works on words; the module `text` has rules for strings"),
            _ => error.hint("to take a string, the rule needs two formals, `+ t[] + >p`; `print string + t + p` prints it"),
        };
        Some(error)
    }
}
