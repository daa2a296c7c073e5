//! Arithmetic whose affixes are in the wrong order, or that starts from the wrong value.

use super::calls::{Use, is_slot, only, stored};
use super::sorts::{READ, ZERO};
use super::words::Scene;
use crate::check::{Node, Operand, Value};
use crate::lang::{Limit, Next};
use crate::source::Diagnostic;
use crate::stdlib::Operation;
use crate::syntax::phrases;

impl Scene<'_, '_, '_> {
    pub fn arithmetic(&self, call: Use, node: usize) -> Option<Diagnostic> {
        if let Some(warning) = self.step_into_block(call) {
            return Some(warning);
        }
        let (operation, [left, right, result, ..]) = (call.operation()?, call.actuals) else {
            return None;
        };
        let is_limit =
            |word: &&Operand| matches!(word, Operand::Limit(Limit::Lower | Limit::Upper, _));
        if let Some(limit) = [left, right].into_iter().find(is_limit)
            && matches!(operation, Operation::Multiply | Operation::Divide)
        {
            return self.address_for_word(call, limit);
        } else if operation == Operation::Divide {
            return self
                .length(call, right)
                .or_else(|| self.dropped_remainder(call))
                .or_else(|| self.odd_division(call));
        } else if let Some(warning) = self.result_first(call, node).or_else(|| self.less_zero(call))
        {
            return Some(warning);
        }
        let (total, term) = [(left, right), (right, left)]
            .into_iter()
            .find(|(total, _)| self.spelt(total) == self.spelt(result))?;
        let (is_zero, tag) = (self.content(total).is(ZERO), self.spelt(total));
        let warning = || Diagnostic::error(call.span, format!("`{tag}` is always 0 here"));
        match (operation, term) {
            (Operation::Multiply, _) if is_zero && self.is_in_loop(node) => {
                Some(warning().hint("a product starts at 1"))
            }
            (Operation::Add, _)
                if is_zero && self.content(term).has(!ZERO) && self.is_in_loop(node) =>
            {
                Some(
                    warning().hint(
                        "it is set anew each time round; set it before the label of the loop",
                    ),
                )
            }
            (Operation::Add, &Operand::Slot(slot))
                if self.content(total).has(ZERO)
                    && self.calls().any(|each| each.step().is_some_and(|step| step.0 == slot)) =>
            {
                self.address_for_word(call, term)
            }
            _ => None,
        }
    }

    /// `divrem + n + 2 + r + #`
    fn dropped_remainder(&self, call: Use) -> Option<Diagnostic> {
        let [dividend, divisor, quotient, Operand::Dummy] = call.actuals else { return None };
        let is_tested =
            self.compares(quotient, |other| matches!(other, Operand::Value(Value::Number(0 | 1))));
        let parts = [dividend, divisor, quotient].map(|each| self.spelt(each));
        (is_tested && parts[0] != parts[2]).then_some(())?;
        let swapped = self.checker.written(
            call.span,
            "divrem + $0 + $1 + # + $2",
            &parts.each_ref().map(|part| &part[..]),
        );
        let warning =
            Diagnostic::error(call.span, "this keeps the quotient, and drops the remainder");
        Some(
            warning
                .note("if that is meant, use `div`")
                .hint("the remainder is the last affix")
                .replace(call.span, swapped),
        )
    }

    /// `divrem + 2 + n + # + r`, and `div + 9 + 5 + f` for a factor.
    fn odd_division(&self, call: Use) -> Option<Diagnostic> {
        match *call.actuals {
            [
                Operand::Value(Value::Number(dividend @ 2..=10)),
                ref divisor @ Operand::Slot(_),
                Operand::Dummy,
                ref rest,
            ] => {
                let parts = [&self.spelt(divisor)[..], &dividend.to_string(), &self.spelt(rest)];
                let swapped = self.checker.written(call.span, "divrem + $0 + $1 + # + $2", &parts);
                let warning = Diagnostic::error(
                    call.span,
                    format!("this divides {dividend} by `{}`", parts[0]),
                );
                Some(
                    warning
                        .hint("the number that is divided comes first")
                        .replace(call.span, swapped),
                )
            }
            [
                Operand::Value(Value::Number(dividend)),
                Operand::Value(Value::Number(divisor @ 1..)),
                Operand::Slot(factor),
            ] => {
                let next = self.calls().find(|each| each.span.start > call.span.start)?;
                let scales = next.operation() == Some(Operation::Multiply)
                    && next.actuals[..2].iter().any(|each| is_slot(each, factor));
                (scales && dividend % divisor != 0).then(|| {
                    Diagnostic::error(
                        call.span,
                        format!("a word is a whole number, so this gives {}", dividend / divisor),
                    )
                    .hint("multiply first, and divide last")
                })
            }
            _ => None,
        }
    }

    /// `subtr + c + 0 + d` for the value of a digit, and `subtr + n + 0 + n` for a negation.
    fn less_zero(&self, call: Use) -> Option<Diagnostic> {
        let (
            [word @ Operand::Slot(_), Operand::Value(Value::Number(0)), result],
            Operation::Subtract,
        ) = (call.actuals, call.operation()?)
        else {
            return None;
        };
        let (hint, template) = match self.content(word).is(READ) {
            true => ("the digit 0 is written `/0/`", "subtr + $0 + /0/ + $1"),
            false => ("a number is negated by taking it from 0", "subtr + 0 + $0 + $1"),
        };
        let mended =
            self.checker.written(call.span, template, &[&self.spelt(word), &self.spelt(result)]);
        Some(
            Diagnostic::error(call.span, "this subtracts nothing")
                .hint(hint)
                .replace(call.span, mended),
        )
    }

    /// `add + total + total + i` in a loop, where nothing ever changes `total`.
    fn result_first(&self, call: Use, node: usize) -> Option<Diagnostic> {
        let (&[Operand::Slot(total), ref same, ref term], Operation::Add | Operation::Multiply) =
            (call.actuals, call.operation()?)
        else {
            return None;
        };
        (is_slot(same, total)
            && self.is_in_loop(node)
            && total as usize >= self.rule.formals.len())
        .then_some(())?;
        let checked = &self.checker.checked;
        let stores = self
            .rule
            .nodes
            .iter()
            .filter(|each| stored(checked, each).any(|place| is_slot(place, total)));
        let start = Use::of(checked, only(stores)?)?;
        matches!(start.actuals, [Operand::Value(Value::Number(0 | 1)), _]).then_some(())?;
        let (total, term) = (self.spelt(same), self.spelt(term));
        let turned = self.checker.written(
            call.span,
            "$0 + $1 + $2 + $1",
            &[call.primitive.tag, &total, &term],
        );
        let warning = Diagnostic::error(
            call.span,
            format!("this changes `{term}`, and nothing changes `{total}`"),
        );
        Some(warning.hint(phrases::OPERANDS_FIRST).replace(call.span, turned))
    }

    fn is_in_loop(&self, node: usize) -> bool {
        let leads_back =
            |later: &Node| matches!(later.success, Next::Node(to) if to as usize <= node);
        self.rule.nodes[node..].iter().any(leads_back)
    }
}
