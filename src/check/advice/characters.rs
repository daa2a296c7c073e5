//! Digits that are taken for their values, and numbers that are taken for digits.

use super::calls::{Shown, Use, is_slot, only, operands};
use super::sorts::*;
use super::words::Scene;
use crate::check::{Operand, Value};
use crate::source::{Diagnostic, Span};
use crate::stdlib::{Effect, Operation};

impl Scene<'_, '_, '_> {
    pub fn character_and_number(
        &self,
        call: Use,
        one: &Operand,
        other: &Operand,
    ) -> Option<Diagnostic> {
        let (content, &Operand::Value(value)) = (self.content(one), other) else { return None };
        let is_ordered = !matches!(call.operation()?, Operation::Equal | Operation::NotEqual);
        match value {
            Value::Number(0..=7) if content.is(READ) => Some(digit_for_character(call.span)),
            Value::Number(0..=10) if content.has(READ) && content.is(READ | CODES) && is_ordered => Some(digit_for_character(call.span)),
            Value::Constant(_) if content.is(READ) && self.content(other).is(STRING) => Some(
                Diagnostic::error(call.span, "a character is compared with the address of a string")
                    .hint("compare it with a character, such as `/y/`; the module `text` reads and compares whole lines"),
            ),
            Value::Number(-1) if content.is(READ) => Some(
                Diagnostic::error(call.span, "no character is -1")
                    .hint("at the end of the input `getc` fails, and the next alternative is tried"),
            ),
            Value::Character('0'..='9') if content.has(COUNT) && content.is(PLAIN) => {
                Some(character_for_digit(call.span))
            }
            _ => None,
        }
    }

    /// `areas` has the span of each area, with the values that it names.
    pub fn area_of_digits(
        &self,
        source: &Operand,
        mut areas: impl Iterator<Item = (Span, Vec<Value>)>,
    ) -> Option<Diagnostic> {
        let content = self.content(source);
        if content.has(COUNT) && content.is(PLAIN) {
            let is_digit = |value: &Value| matches!(value, Value::Character('0'..='9'));
            return areas
                .find(|area| area.1.iter().any(is_digit))
                .map(|area| character_for_digit(area.0));
        }
        content.is(READ).then_some(())?;
        let (span, values) = areas.find(|(_, values)| {
            matches!(values[..], [Value::Number(0 | 1), Value::Number(9)])
                || values.iter().all(|value| matches!(value, Value::Number(1..=7)))
                    && !values.is_empty()
        })?;
        let is_all = values.len() == 2 && self.checker.text(span).replace(' ', "") == "[0:9]";
        let warning = digit_for_character(span);
        Some(if is_all { warning.replace(span, "[/0/:/9/]") } else { warning })
    }

    /// `putc + n`
    pub fn number_for_character(&self, call: Use, word: &Operand) -> Option<Diagnostic> {
        let content = self.content(word);
        let is_code = |bound: &Operand| {
            matches!(bound, Operand::Value(Value::Character(_) | Value::Number(126..=256)))
        };
        let message = match word {
            Operand::Value(Value::Number(1..=6)) => {
                "this prints a control character, which cannot be seen".into()
            }
            Operand::Value(_) => return None,
            _ if content.has(SMALL | COUNT)
                && content.is(PLAIN)
                && !self.compares(word, is_code) =>
            {
                format!(
                    "`{}` holds a number, but is printed as the character with that code",
                    self.spelt(word)
                )
            }
            _ => return None,
        };
        let warning = Diagnostic::error(call.span, message).hint(
            "`%d` in the format of `printf` prints a number; the digit 5 is the character `/5/`",
        );
        Some(if call.actuals.len() == 2 && self.has_one_actual(call) {
            let printed =
                self.checker.written(call.span, "printf + \"%d\" + $0", &[&self.spelt(word)]);
            warning.replace(call.span, printed)
        } else {
            warning
        })
    }

    /// `getc + n, printf + "%d" + n`, in a rule that does nothing else with a character.
    pub fn character_for_number(&self, call: Use, word: &Operand) -> Option<Diagnostic> {
        let checked = &self.checker.checked;
        let uses = |slot| {
            self.rule.nodes.iter().flat_map(operands).filter(|each| is_slot(each, slot)).count()
        };
        let is_unseen = || match *word {
            Operand::Slot(slot) => uses(slot) == 2,
            Operand::Element(_) => true,
            _ => false,
        };
        // A program that shows codes on purpose shows more, or reads files of its own.
        let is_plain = || {
            let readers = self.calls().filter(|each| each.primitive.has(Effect::ReadsFile));
            only(readers).is_some_and(|reader| self.has_one_actual(reader))
                && call.printed(checked).len() == 1
        };
        (self.content(word).is(READ) && is_unseen() && is_plain()).then(|| {
            Diagnostic::error(
                call.span,
                format!("this prints the code of the character `{}`", self.spelt(word)),
            )
            .hint("`%c` prints the character; to read a number, use `get int + STDIN + n`")
        })
    }

    /// Whether it is written with just one word, as `putc + c` is; the call has its file too.
    fn has_one_actual(&self, call: Use) -> bool {
        let written = self.checker.text(call.span);
        written.matches('+').count() == 1 && !written.contains('"')
    }

    /// Arithmetic on a character that was read. It is a mistake if such a result is printed as a number.
    pub fn sum_of_codes(&self, call: Use) -> Option<Diagnostic> {
        let (Operation::Add | Operation::Multiply, [left, right, _]) =
            (call.operation()?, call.actuals)
        else {
            return None;
        };
        let (character, _) = [(left, right), (right, left)].into_iter().find(|(one, other)| {
            self.content(one).is_or_zero(READ) && self.content(other).is(PLAIN | CODES | READ)
        })?;
        let tag = self.spelt(character);
        let value = self.checker.written(call.span, "subtr + $0 + /0/ + $0", &[&tag]);
        let message = format!("`{tag}` is a character, so this computes with its code");
        let warning =
            Diagnostic::error(call.span, message).note("the code of the digit `/7/` is 55");
        let warning = warning.hint(
            "take `/0/` from a digit to get its value; `get int + STDIN + n` reads a whole number",
        );
        Some(warning.replace(call.span.before(), value + ", "))
    }

    pub fn prints_codes(&self, call: Use) -> bool {
        call.printed(&self.checker.checked).into_iter().any(|(word, shown)| {
            let content = self.content(word);
            shown == Shown::AsNumber && content.has(CODES) && content.is(CODES | NUMBER)
        })
    }
}

fn digit_for_character(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a character that was read is compared with a small number")
        .hint("the digit 7 is the character `/7/`, whose code is 55; `get int + STDIN + n` reads a whole number")
}

fn character_for_digit(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a number is compared with the code of a digit")
        .hint("`/7/` is a character, whose code is 55; write the number without slashes")
}
