//! Calls whose affixes do not fit their rule.

use crate::check::{Checker, ItemId, Meaning, Sort};
use crate::lang::{Affix, RuleKind, Signature};
use crate::source::{Diagnostic, Span};
use crate::stdlib::{Code, Effect, Operation, Primitive};
use crate::syntax::{Call, Name, Notation, Operand, Source, phrases};

pub const NEVER_ADDS: &str = "`+` introduces an affix and never adds; compute first, as in `add + a + b + sum`, and pass the result";

pub fn is_string(actual: &Source) -> bool {
    matches!(actual.operand, Operand::Text(_))
}

pub fn name_of(actual: &Source) -> Option<Name> {
    match actual.operand {
        Operand::Name(name) => Some(name),
        _ => None,
    }
}

impl Checker<'_, '_> {
    /// The formal that meets the actual at `span`.
    pub(super) fn formal_for(&mut self, call: &Call, span: Span) -> Option<Affix> {
        let index = call.actuals.iter().position(|actual| actual.span == span)?;
        let strings = call.actuals[..index].iter().filter(|actual| is_string(actual)).count();
        self.signature_of(call)?.formals().nth(index + strings)
    }

    pub fn primitive_of(&mut self, call: &Call) -> Option<&'static Primitive> {
        let callee = self.look_up(call.rule).ok()?;
        match self[callee].meaning {
            Meaning::Primitive(primitive) => Some(primitive),
            _ => None,
        }
    }

    /// The global that an actual names, unless a formal or local hides it.
    pub(super) fn global_of(&mut self, actual: &Source) -> Option<ItemId> {
        let name = name_of(actual).filter(|name| self.slots[name.symbol.index()].is_none())?;
        self.look_up(name).ok()
    }

    fn is_formal_list(&self, actual: &Source) -> bool {
        let slot = name_of(actual).and_then(|name| self.slots[name.symbol.index()]);
        let affix =
            slot.zip(self.rule).and_then(|(slot, rule)| rule.head.types.affixes.get(slot as usize));
        matches!(affix, Some(Affix::Table(_) | Affix::Stack(_)))
    }

    /// The tag of the list in whose filling a pointer constant is declared.
    pub fn list_of_pointer(&self, pointer: Span) -> Option<Span> {
        let mut declarations = self.unit.entries.iter().map(|entry| &entry.declaration);
        let declares =
            |filler: &crate::syntax::Filler| filler.pointers.iter().any(|own| own.span == pointer);
        Some(declarations.find(|declaration| declaration.fillers().iter().any(declares))?.name.span)
    }

    pub fn explain_count(
        &mut self,
        error: Diagnostic,
        call: &Call,
        signature: Signature,
    ) -> Option<Diagnostic> {
        if let Some(explained) = self.lacks_format(error.clone(), call) {
            return Some(explained);
        }
        let (formals, primitive) = (signature.affixes, self.primitive_of(call));
        let given =
            call.actuals.len() + call.actuals.iter().filter(|actual| is_string(actual)).count();
        let names_file = call
            .actuals
            .first()
            .and_then(|first| self.global_of(first))
            .is_some_and(|item| matches!(self[item].sort, Sort::File(_)));
        if let Some(primitive) = primitive.filter(|_| {
            formals.first() == Some(&Affix::File) && given + 1 == formals.len() && !names_file
        }) {
            let stream = if primitive.has(Effect::WritesFile) { "STDOUT" } else { "STDIN" };
            let error = error.hint(format!("its first affix is the file, such as `{stream}`"));
            return Some(error.replace(
                call.rule.span.after(),
                self.written(call.rule.span, " + $0", &[stream]),
            ));
        }
        let is_nested = call.actuals.iter().any(|actual| {
            self.global_of(actual).is_some_and(|item| matches!(self[item].sort, Sort::Rule(..)))
        });
        if is_nested && given > formals.len() {
            return Some(error.hint("a call has no value and cannot stand inside another; make the inner call first, and pass the local that holds its result"));
        } else if let ([list, string], [Affix::Table(_), Affix::In]) = (&call.actuals[..], formals)
            && is_string(string)
            && !is_string(list)
        {
            let error = error.hint(
                "a string in quotes brings its own table; one in a list is named by its pointer",
            );
            return Some(self.rewritten(error, call, "$R + $1"));
        }
        let has_marks = call
            .actuals
            .first()
            .is_some_and(|first| is_string(first) && self.text(first.span).contains('%'));
        if has_marks
            && primitive.is_some_and(|own| {
                matches!(own.code, Code::Forward { .. })
                    && !own.has(Effect::TakesFormat)
                    && formals[0] != Affix::File
            })
            && call.actuals.len() > 1
        {
            return Some(
                error
                    .hint("only `printf` takes a format and values")
                    .replace(call.rule.span, "printf"),
            );
        }
        let mut place = 0;
        for actual in &call.actuals {
            match &formals[place.min(formals.len())..] {
                [Affix::In | Affix::File, ..] | [Affix::Table(_)]
                    if is_string(actual)
                        && (primitive.is_none() || formals[place] == Affix::In) =>
                {
                    return self.string_for_word(error, call, actual);
                }
                [Affix::Table(_), Affix::In, ..]
                    if !is_string(actual)
                        && given + 1 == formals.len()
                        && primitive.is_none_or(|own| {
                            matches!(own.code, Code::Forward { .. } | Code::Runtime(_))
                                || own.builtin.is_some()
                        }) =>
                {
                    let explained = self.formal_for_string(error.clone(), actual);
                    if let Some(explained) =
                        explained.or_else(|| self.unquoted_text(error.clone(), actual))
                    {
                        return Some(explained);
                    }
                    if self.is_formal_list(actual) {
                        return Some(error.hint("a string is a table and an address: take it as `+ t[] + >p`, and pass on both"));
                    }
                    let error = error
                        .hint("a string is passed as two affixes: its list, and its address there, which `\"tea\": tea` in a filling names");
                    return Some(match self.as_string(actual) {
                        Some(both) => error.replace(actual.span, both),
                        None => error,
                    });
                }
                _ => place += 1 + usize::from(is_string(actual)),
            }
        }
        let operation = primitive.and_then(|own| {
            if let Code::Inline(operation) = own.code { Some(operation) } else { None }
        });
        let first_is_tag = call.actuals.first().and_then(name_of).is_some();
        let (hint, template) = match (operation, given) {
            (Some(Operation::Minimum | Operation::Maximum), 3) => {
                ("it leaves its result in its second affix", Some("$1 -> $2, $R + $0 + $2"))
            }
            (Some(Operation::Increment), 2) => {
                ("`incr` adds 1; `add` adds any number", Some("add + $0 + $1 + $0"))
            }
            (Some(Operation::Decrement), 2) => {
                ("`decr` subtracts 1; `subtr` subtracts any number", Some("subtr + $0 + $1 + $0"))
            }
            (Some(Operation::Divide), 3) => (
                "it gives both the quotient and the remainder; `#` takes the one that is not wanted",
                Some("$R + $0 + $1 + # + $2"),
            ),
            (Some(Operation::Divide), 4) => {
                ("`divrem` gives the remainder too", Some("divrem + $0 + $1 + $2 + $3"))
            }
            (Some(Operation::Add | Operation::Multiply), 4)
                if name_of(&call.actuals[call.actuals.len() - 1]).is_some() =>
            {
                ("it takes two operands at a time", Some("$R + $0 + $1 + $3, $R + $3 + $2 + $3"))
            }
            (Some(_), 2) if formals == [Affix::In, Affix::In, Affix::Out] && first_is_tag => {
                (phrases::RESULT_IN_AFFIX, Some("$R + $0 + $1 + $0"))
            }
            _ if given + 1 == formals.len()
                && matches!(formals[0], Affix::Table(_) | Affix::Stack(_))
                && !call.actuals.first().is_some_and(|first| self.is_formal_list(first))
                && !call
                    .actuals
                    .first()
                    .and_then(|first| self.global_of(first))
                    .is_some_and(|item| matches!(self[item].sort, Sort::List(..))) =>
            {
                ("its first affix is the list", None)
            }
            _ if given + 1 == formals.len() && formals[given] == Affix::Out => {
                (phrases::RESULT_IN_AFFIX, None)
            }
            _ if given == formals.len() + 1
                && primitive.is_none()
                && !formals.contains(&Affix::Out)
                && call.actuals.last().and_then(name_of).is_some() =>
            {
                if signature.kind.can_fail() {
                    return Some(error.hint("a rule that tests gives no result: the call itself succeeds or fails, as in `(test + x, this; that)`"));
                }
                return Some(error.note(NEVER_ADDS).hint("to give a result, the rule needs an out affix in its head, such as `+ result>`; a local, after `-`, is not passed"));
            }
            _ if given == 2 && formals == [Affix::Stack(None)] && primitive.is_some() => (
                "it gives no value; the tag of a stack stands for its top word",
                Some("$0 -> $1, $R + $0"),
            ),
            _ if given > formals.len()
                && primitive.is_some_and(|own| matches!(own.code, Code::Forward { .. }))
                && self.actuals_of(call).contains(&"newline") =>
            {
                ("it prints one thing; `putc + newline` after it ends the line", None)
            }
            _ if given == 0 && signature.kind == RuleKind::Exit && primitive.is_some() => {
                ("its affix is the status of the run", Some("$R + 0"))
            }
            _ if given > formals.len()
                && formals.len() == 2
                && call.actuals.iter().all(is_string) =>
            {
                ("`+` joins no strings; write one string, or make a call for each", None)
            }
            _ if given > formals.len()
                && primitive.is_some_and(|own| own.has(Effect::ReadsFile)) =>
            {
                ("it reads one thing; make a call for each", None)
            }
            _ if given > formals.len() && !formals.is_empty() && signature.anchor.is_none() => {
                (NEVER_ADDS, None)
            }
            _ => (
                "give one affix, after a `+`, for each `+` in the head of the rule; its locals, after `-`, are not passed",
                None,
            ),
        };
        let error = error.hint(hint);
        Some(
            template
                .into_iter()
                .fold(error, |error, template| self.rewritten(error, call, template)),
        )
    }

    /// An actual that is not of the kind which its formal asks for.
    pub fn explain_actual(&mut self, error: Diagnostic) -> Option<Diagnostic> {
        let span = error.primary.span;
        let call = self.call_around(span)?;
        let actual = call.actuals.iter().find(|actual| actual.span == span)?;
        let formal = self.formal_for(call, span)?;
        if let Some(explained) = self.lacks_format(error.clone(), call) {
            return Some(explained);
        } else if is_string(actual) {
            return self.string_for_word(error, call, actual);
        } else if let Some(explained) = self.formal_word_as_list(error.clone(), formal) {
            return Some(explained);
        }
        let is_list = |checker: &mut Self, actual| {
            checker
                .global_of(actual)
                .is_some_and(|item| matches!(checker[item].sort, Sort::List(..)))
        };
        match (&call.actuals[..], formal) {
            ([_, second], Affix::Table(_) | Affix::Stack(_))
                if second.span != span && is_list(self, second) =>
            {
                Some(self.rewritten(error.hint("the list comes first"), call, "$R + $1 + $0"))
            }
            ([first, _], Affix::Out)
                if call.notation == Notation::Transport
                    && matches!(first.operand, Operand::Name(_) | Operand::Element(_)) =>
            {
                Some(self.rewritten(error.hint(phrases::ARROW), call, "$1 -> $0"))
            }
            ([first, _, _], Affix::Out)
                if name_of(first).is_some() && self.primitive_of(call).is_some() =>
            {
                Some(self.rewritten(error.hint(phrases::OPERANDS_FIRST), call, "$R + $1 + $2 + $0"))
            }
            (_, Affix::Out | Affix::InOut) => Some(error.hint(
                "the rule stores a result in this affix, so it must be a variable or a local",
            )),
            _ => None,
        }
    }
}
