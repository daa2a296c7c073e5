//! Values that are read before they are set, or set and never read.

use super::span_of;
use crate::check::position::{Position, call_of, relation_of};
use crate::check::{self, Checker, Meaning, Rule, Sort, Step};
use crate::lang::Affix;
use crate::source::{Diagnostic, Span};
use crate::stdlib::{Code, Operation};
use crate::syntax::{Notation, Operand, Symbol, Tag, phrases};

impl Checker<'_, '_> {
    /// `declared` is the tag in the head, and `slot` its place among the formals and locals.
    pub fn explain_unset(
        &mut self,
        error: Diagnostic,
        declared: Tag,
        slot: usize,
        is_ever_set: bool,
    ) -> Option<Diagnostic> {
        let (span, rule) = (error.primary.span, self.rule?);
        let (position, tag) = (self.positions(span).pop(), self.text(span));
        let call = position.and_then(|position| position.call());
        let is_first =
            call.is_some_and(|call| call.actuals.first().is_some_and(|first| first.span == span));
        let is_formal = slot < rule.head.formals.len();
        if let (Some(call), Some(position), true) = (call, position, is_first) {
            let is_test = position.is_guard() && position.has_rival() && !position.is_last();
            if let Some(explained) =
                self.as_assignment(error.clone(), position).filter(|_| !is_test)
            {
                return Some(explained);
            }
            let second = call.actuals.get(1).map_or("", |second| self.text(second.span));
            if let Some(value) =
                second.strip_prefix('-').filter(|_| call.rule.symbol == Symbol::LESS)
            {
                let transport = self.written(span, "$0 -> $1", &[value.trim(), tag]);
                return Some(
                    error
                        .hint("this is read as a test; the arrow that stores points to the right")
                        .replace(position.member().span, transport),
                );
            }
            let is_pair = call.actuals.len() == 2
                && matches!(call.actuals[1].operand, Operand::Name(_) | Operand::Element(_));
            if call.notation == Notation::Transport && is_pair && !is_ever_set && !is_formal {
                return Some(self.rewritten(error.hint(phrases::ARROW), call, "$1 -> $0"));
            }
            let is_arithmetic =
                self.signature_of(call)?.affixes == [Affix::In, Affix::In, Affix::Out];
            if is_arithmetic
                && !is_ever_set
                && self.actuals_of(call).iter().filter(|&&each| each == tag).count() == 1
                && !is_formal
            {
                return Some(self.rewritten(
                    error.hint(phrases::OPERANDS_FIRST),
                    call,
                    "$R + $1 + $2 + $0",
                ));
            }
        }
        if let Some(explained) =
            position.and_then(|position| self.after_failed_setter(error.clone(), position))
        {
            return Some(explained);
        } else if is_formal && (!is_ever_set || rule.head.formals.len() == 1) {
            let error = error.hint(format!(
                "`{tag}>` only goes out; `>{tag}` comes in, and `>{tag}>` does both"
            ));
            return Some(self.redirected(
                error,
                slot,
                if is_ever_set { Affix::InOut } else { Affix::In },
            ));
        }
        let global = self.scope.tags.get(&declared.symbol).and_then(|items| items.first().copied());
        if let Some(global) = global.filter(|&item| {
            !is_formal && matches!(self[item].sort, Sort::Variable { .. } | Sort::Constant)
        }) {
            let error = error
                .related(self[global].name.span, "the local hides this")
                .hint(phrases::GLOBAL_IN_HEAD);
            return Some(error.fix("remove the local", [(self.local_in_head(declared)?, "")]));
        }
        if let Some(call) = call.filter(|call| call.notation == Notation::Named && !is_ever_set) {
            let callee = self.look_up(call.rule).ok()?;
            if let (Sort::Rule(_, head), Meaning::Pending | Meaning::Rule(_)) =
                (self[callee].sort, &self[callee].meaning)
            {
                let error = error.related(head, "it is passed to an in affix of this");
                return Some(error.hint(format!("if the rule is to give `{tag}` a value, mark its formal as out, like `x>`; otherwise set `{tag}` first")));
            }
        }
        let multiplies = call
            .and_then(|call| self.primitive_of(call))
            .is_some_and(|own| matches!(own.code, Code::Inline(Operation::Multiply)));
        let (start, noun) = (
            if multiplies { "1" } else { "0" },
            if is_formal { "an out affix" } else { "a local" },
        );
        let hint =
            format!("{noun} starts without a value; give it one first, as in `{start} -> {tag}`");
        let error = if is_formal {
            error.note(format!("if the caller gives the starting value, declare it `>{tag}>`"))
        } else {
            error
        };
        let body = rule.body;
        let is_own = is_formal || body.locals.iter().any(|local| local.span == declared.span);
        let repeats = self
            .text(body.alternatives[0].span)
            .contains(&format!(":{}", self.text(self[rule.item].name.span)));
        if body.alternatives.len() > 1 || body.classifier.is_some() || !is_own || repeats {
            return Some(error.hint(hint).note("each call has new locals; a value that must last is an affix or a global `'variable'`"));
        }
        Some(error.hint(hint).replace(
            body.alternatives[0].span.before(),
            self.written(span, "$1 -> $0, ", &[tag, start]),
        ))
    }

    /// The text that declares a local in the head of the rule in hand.
    fn local_in_head(&self, declared: Tag) -> Option<Span> {
        let rule = self.rule?;
        let before = self.text(Span { start: rule.head.span.start, end: declared.span.start });
        let before = before.trim_end().strip_suffix('-')?.trim_end();
        let is_only_one_of_root =
            rule.body.locals.len() == 1 && self[rule.item].name.symbol == Symbol::ROOT;
        let colon = Span { end: declared.span.end + 1, ..declared.span.after() };
        let end =
            if is_only_one_of_root && self.text(colon) == ":" { colon } else { declared.span }.end;
        Some(Span { start: rule.head.span.start + before.len() as u32, end })
    }

    /// Adds the fix that drops an unread result. `spare` is a tag that nothing else then uses.
    pub fn with_dummy(&self, warning: Diagnostic, spare: Option<Tag>) -> Diagnostic {
        let is_in_head = |tag: &Tag| {
            self.rule.is_some_and(|rule| rule.body.locals.iter().any(|own| own.span == tag.span))
        };
        let removal = spare.filter(is_in_head).and_then(|tag| self.local_in_head(tag));
        let edits = removal.map(|span| (span, "")).into_iter().chain([(warning.primary.span, "#")]);
        warning.hint("if the result is not wanted, `#` takes it").fix("write `#`", edits)
    }

    /// Adds the fix that turns the arrow round, if the error is in a transport.
    pub fn reversed(&self, error: Diagnostic) -> Option<Diagnostic> {
        let call = self
            .call_around(error.primary.span)
            .filter(|call| call.notation == Notation::Transport)?;
        let hint = phrases::ARROW;
        Some(self.rewritten(error.hint(hint), call, "$1 -> $0"))
    }

    /// For an in affix that is changed at `node` and not read again, if more is amiss than its direction.
    pub fn explain_lost_change(
        &self,
        warning: Diagnostic,
        rule: &Rule,
        node: usize,
    ) -> Option<Diagnostic> {
        let position = self.positions(warning.primary.span).pop()?;
        let (call, tag) = (position.call()?, self.text(warning.primary.span));
        let Step::Call { actuals, .. } = &rule.nodes[node].step else { return None };
        let is_kept = match actuals[0] {
            check::Operand::Slot(slot) => {
                rule.head.affixes.get(slot as usize).is_some_and(|affix| affix.is_stored())
            }
            ref other => matches!(other, check::Operand::Variable(_)),
        };
        if matches!(self.actuals_of(call)[..], [one, other, _] if one == other && is_kept) {
            return Some(self.rewritten(
                warning.hint(phrases::OPERANDS_FIRST),
                call,
                "$R + $1 + $2 + $0",
            ));
        }
        let guard = relation_of(&position.body.alternatives[0].members[0])?;
        let is_whole = std::ptr::eq(position.body, self.rule?.body);
        let is_counter = self.actuals_of(guard).contains(&tag) && call.actuals.len() == 1;
        (is_whole
            && is_counter
            && position.is_last()
            && position.index > usize::from(position.alternative == 0))
        .then_some(())?;
        let jump = format!(", :{}", self.text(self[self.rule?.item].name.span));
        let warning =
            warning.note(format!("if the caller is to see the change, declare it `>{tag}>`"));
        Some(
            warning
                .hint("nothing repeats by itself; a jump goes round again")
                .replace(position.member().span.after(), jump),
        )
    }

    /// For a value that is stored at one node and never read, as the next one stores in `place`.
    pub fn explain_overwriting(
        &self,
        warning: Diagnostic,
        rule: &Rule,
        nodes: [usize; 2],
        place: Span,
    ) -> Diagnostic {
        let warning = warning.related(place, "this stores another value in it");
        let (Some(call), Step::Call { callee, actuals, .. }) =
            (self.call_around(place), &rule.nodes[nodes[1]].step)
        else {
            return warning;
        };
        let gives_last = matches!(self[*callee].sort, Sort::Rule(signature, _)
            if matches!(signature.affixes, [inputs @ .., Affix::Out]
                if !inputs.is_empty() && inputs.iter().all(|&affix| affix == Affix::In)));
        // A 0 is more likely a start that was not needed than a value that was meant to be read.
        let is_start = matches!(&rule.nodes[nodes[0]].step, Step::Call { actuals, .. }
            if matches!(actuals[..], [check::Operand::Value(check::Value::Number(0)), _]));
        let takes_result = matches!(
            actuals[0],
            check::Operand::Slot(_) | check::Operand::Variable(_) | check::Operand::Element(_)
        );
        let is_copy = call.notation == Notation::Transport && takes_result && !is_start;
        let warning = if is_copy { warning.note(phrases::ARROW) } else { warning };
        if !gives_last || is_start || !takes_result || call.notation != Notation::Named {
            return warning.hint("read the value before that, or leave out the member that stores it; `#` takes a result that is not wanted");
        }
        let mut parts = self.actuals_of(call);
        parts.rotate_left(1);
        parts.insert(0, self.text(call.rule.span));
        let turned = parts.join(&self.written(place, " + ", &[]));
        warning
            .note(format!("{} stores its result in its last affix", self.quoted(call.rule.span)))
            .hint(phrases::OPERANDS_FIRST)
            .replace(span_of(call), turned)
    }

    /// `getc + c; putc + c`
    fn after_failed_setter(&mut self, error: Diagnostic, position: Position) -> Option<Diagnostic> {
        let previous = &position.body.alternatives[position.alternative.checked_sub(1)?];
        let [setter] = &previous.members[..] else { return None };
        let (call, tag) = (call_of(setter)?, self.text(error.primary.span));
        let actual = call.actuals.iter().find(|actual| self.text(actual.span) == tag)?;
        (self.formal_for(call, actual.span)? == Affix::Out).then_some(())?;
        let semicolon = self.sign_between(previous.span, position.alternative().span, ';')?;
        Some(error.hint(phrases::AND_THEN).replace(semicolon, ","))
    }
}
