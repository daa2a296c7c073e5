//! Holds a format that is written in a call of `printf` against the affixes after it.

use super::Builder;
use crate::check::{Checker, ItemId, Meaning, Sort};
use crate::lang::Check;
use crate::source::{Diagnostic, Span};
use crate::stdlib::{Code, Effect, Primitive};
use crate::syntax::{Call, Operand, Source, Text};

const OWN_CALL: &str = "a string in a list is printed by a call of its own";

impl Builder<'_, '_, '_> {
    pub fn check_format(&mut self, call: &Call, callee: ItemId) {
        let Meaning::Primitive(rule) = self.checker[callee].meaning else { return };
        if !rule.has(Effect::TakesFormat) {
            return self.advise_on_plain_string(call, rule);
        } else if !self.checker.findings.wants(Check::FormatMistake) {
            return;
        }
        let Some((format, text, values)) = literal_format(call, rule) else { return };
        let written = self.checker.text(format.span);
        // What a correct program may do on purpose is shown at the usual level only on request.
        let oddity =
            if self.checker.findings.advises { Check::FormatMistake } else { Check::FormatOddity };
        let mut warnings = Vec::new();
        warnings.extend(escaped_line_end(text, format.span, written).map(|it| (oddity, it)));
        let scan = scan(text, format.span, written);
        if let Some(mut warning) = scan.mistake {
            if let Some(calls) = self.without_string_marks(call, format, values) {
                warning = warning
                    .hint(OWN_CALL)
                    .replace(call.rule.span.to(values[values.len() - 1].span), calls);
            }
            warnings.push((Check::FormatMistake, warning));
        } else if call.anchor.is_some() || values.len() == scan.wanted {
            // The number of values is not known if the caller's own blocks are passed on.
            warnings.extend(scan.oddity.map(|warning| {
                (if text.contains("% ") { oddity } else { Check::FormatOddity }, warning)
            }));
        } else {
            let message = format!(
                "the number of values is {}, but the format asks for {}",
                values.len(),
                scan.wanted
            );
            let warning = Diagnostic::error(format.span, message);
            warnings.push(match values.get(scan.wanted..) {
                None => (
                    Check::FormatMistake,
                    warning
                        .note("the output ends where a value is missing")
                        .hint("give a value for each `%d`, `%x` and `%c`, each after a `+`"),
                ),
                Some(_) if scan.oddity.is_some() && !self.checker.findings.advises => {
                    (Check::FormatOddity, scan.oddity.unwrap_or(warning))
                }
                Some(spare) => {
                    (oddity, self.with_spare_values(warning, format, scan.wanted, spare))
                }
            });
        }
        let findings = &mut *self.checker.findings;
        warnings.into_iter().for_each(|(check, warning)| findings.report(check, warning));
        if text.contains("\\t") && !text.contains("\\n") {
            let warning = Diagnostic::error(format.span, "`\\t` prints a backslash and a `t`");
            findings.advise(
                warning.hint("there are no escapes; print a tab with `%c` and the value 9"),
            );
        }
        if text.ends_with("/n") && !text.contains("%n") && !text.to_lowercase().ends_with("y/n") {
            let warning = Diagnostic::error(format.span, "`/n` prints a slash and an `n`");
            let warning = warning.hint("a line end is written `%n`");
            findings.advise(warning.replace(format.span, written.replace("/n", "%n")));
        }
        let is_placeholder = |inner: &str| {
            inner.split_once('}').is_some_and(|(tag, _)| {
                !tag.is_empty()
                    && tag.chars().all(char::is_alphanumeric)
                    && self.checker.symbols.find(tag).is_some_and(|tag| {
                        self.slot(tag).is_some() || self.checker.scope.tags.contains_key(&tag)
                    })
            })
        };
        if values.is_empty() && text.split('{').skip(1).any(is_placeholder) {
            let warning =
                Diagnostic::error(format.span, "braces in a format are printed as they are");
            self.checker.findings.advise(warning.hint(
                "write `%d` in the format, and give the value after it: `printf + \"%d\" + n`",
            ));
        }
    }

    /// The calls that print what a format with `%s` was meant to, if each string's list is known.
    fn without_string_marks(
        &mut self,
        call: &Call,
        format: &Source,
        values: &[Source],
    ) -> Option<String> {
        let checker = &mut *self.checker;
        let text = checker.text(format.span).strip_prefix('"')?.strip_suffix('"')?;
        (text.contains("%s") && !text.contains("%%s") && call.anchor.is_none()).then_some(())?;
        let plus = checker.written(format.span, " + ", &[]);
        let file = call.actuals.first().filter(|first| first.span.end <= format.span.start);
        let file = file.map_or(String::new(), |file| format!("{plus}{}", checker.text(file.span)));
        let prints_string = if file.is_empty() { "print string" } else { "put string" };
        let (mut values, mut calls) = (values.iter(), Vec::new());
        for (index, piece) in text.split("%s").enumerate() {
            if index > 0 {
                let string = checker.as_string(values.next()?)?;
                calls.push(format!("{prints_string}{file}{plus}{string}"));
            }
            let scan =
                Some(scan(piece, format.span, piece)).filter(|scan| scan.mistake.is_none())?;
            let mut printed = format!("{}{file}{plus}\"{piece}\"", checker.text(call.rule.span));
            for _ in 0..scan.wanted {
                printed.extend([&plus, checker.text(values.next()?.span)]);
            }
            calls.extend((!piece.is_empty()).then_some(printed));
        }
        values.next().is_none().then(|| calls.join(", "))
    }

    /// `print string + "done%n"`
    fn advise_on_plain_string(&mut self, call: &Call, rule: &Primitive) {
        if let [only] = &call.actuals[..]
            && let Operand::Text(Text::Literal(text)) = &only.operand
            && matches!(rule.code, Code::Forward { .. })
            && (text.ends_with("%n") || text.ends_with("\\n"))
        {
            let warning = Diagnostic::error(only.span, "this is no format, so it ends no line");
            let format = self.checker.text(only.span).replace("\\n", "%n");
            let edits = [(call.rule.span, "printf"), (only.span, &format[..])];
            self.checker.findings.advise(
                warning.hint("`printf` prints a line end for `%n`").fix("use `printf`", edits),
            );
        }
    }

    fn with_spare_values(
        &mut self,
        warning: Diagnostic,
        format: &Source,
        wanted: usize,
        spare: &[Source],
    ) -> Diagnostic {
        let written = self.checker.text(format.span);
        let Some(open) = written.strip_suffix('"') else { return warning };
        let is_pointer = |checker: &mut Checker, name| {
            checker.look_up(name).is_ok_and(|item| matches!(checker[item].sort, Sort::Pointer))
        };
        if let [value] = spare
            && matches!(value.operand, Operand::Name(name) if is_pointer(self.checker, name))
            && let Some(string) = self.checker.as_string(value)
        {
            let printed = self.checker.written(value.span, ", print string + $0", &[&string]);
            let warning = warning.hint(OWN_CALL);
            let tail = Span { start: format.span.end, end: value.span.end };
            return if wanted == 0 && !open.ends_with("%n") {
                warning.replace(tail, printed)
            } else {
                warning
            };
        } else if written.contains("{}") {
            return warning
                .hint("a number is marked by `%d`, not by `{}`")
                .replace(format.span, written.replace("{}", "%d"));
        } else if wanted > 0
            && !spare.iter().all(|value| self.checker.text(value.span) == "newline")
        {
            return warning.hint("spare values are not printed; `+` introduces an affix and never adds or joins, so compute first, as in `add + a + b + sum`");
        }
        let warning =
            warning.hint("a value is printed only where the format has `%d` or `%c` for it");
        let mark = |value: &Source| match value.operand {
            Operand::Text(_) => None,
            Operand::Character(_) => Some("%c"),
            _ => Some(if self.checker.text(value.span) == "newline" { "%c" } else { "%d" }),
        };
        let (open, end) = open.strip_suffix("%n").map_or((open, ""), |open| (open, "%n"));
        match spare.iter().map(mark).collect::<Option<String>>() {
            Some(marks) => warning.replace(format.span, format!("{open}{marks}{end}\"")),
            None => warning.note("`+` does not join strings; write all the text in the one format"),
        }
    }
}

/// The format of a call and its text, if that is written there, with the values after it.
pub fn literal_format<'c>(
    call: &'c Call,
    rule: &Primitive,
) -> Option<(&'c Source, &'c str, &'c [Source])> {
    let place = rule.signature().fixed().len() - 1;
    let (format, values) = call.actuals.get(place..)?.split_first()?;
    let Operand::Text(Text::Literal(text)) = &format.operand else { return None };
    Some((format, text, values))
}

/// `\n` for `%n`. A program that prints C means its backslashes, and ends its own lines with `%n`.
pub fn escaped_line_end(format: &str, span: Span, written: &str) -> Option<Diagnostic> {
    (format.contains("\\n") && !format.contains("%n")).then(|| {
        let warning = Diagnostic::error(span, "`\\n` prints a backslash and an `n`");
        warning.hint("a line end is written `%n`").replace(span, written.replace("\\n", "%n"))
    })
}

/// What the percent signs of a format show.
#[derive(Default)]
struct Scan {
    /// The number of values that it asks for.
    wanted: usize,
    /// The first conversion of C that ALEPH lacks.
    mistake: Option<Diagnostic>,
    /// The first other sign that has no meaning after `%`.
    oddity: Option<Diagnostic>,
}

/// `written` is the format with its quotes, as it stands at `span`.
fn scan(format: &str, span: Span, written: &str) -> Scan {
    let (mut characters, mut scan) = (format.chars(), Scan::default());
    while characters.any(|character| character == '%') {
        let other = match characters.next() {
            Some('d' | 'x' | 'c') => {
                scan.wanted += 1;
                continue;
            }
            Some('n' | '%') | None => continue,
            Some(other) => other,
        };
        let warning = Diagnostic::error(span, format!("`%{other}` prints just `{other}`"))
            .note("a format knows `%d`, `%x`, `%c`, `%n` and `%%`");
        let warning = match other {
            's' => warning.hint("print a string by a call of its own, `print string + list + p`, or use `print format` of the module `text`, which knows `%s`"),
            '0'..='9' | '-' => warning.hint("there are no widths; `print int` pads a number to 11 columns, and `print format` of the module `text` knows widths"),
            'i' | 'u' | 'l' => warning.hint("`%d` prints any number").replace(span, ["%ld", "%lu", "%i", "%u"].iter().fold(written.to_owned(), |text, mark| text.replace(mark, "%d"))),
            'f' | 'g' | 'e' => warning.hint("a word is a whole number; the module `real` has fractions"),
            'a'..='z' | 'A'..='Z' => warning,
            _ => {
                scan.oddity.get_or_insert(warning.hint("a percent sign is written `%%`"));
                continue;
            }
        };
        scan.mistake = Some(warning);
        break;
    }
    scan
}
