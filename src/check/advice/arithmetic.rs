//! Arithmetic whose affixes are in the wrong order, or that starts from the wrong value.

use super::calls::{Use, is_at, is_slot, operands, stored};
use super::sorts::ZERO;
use super::words::Scene;
use crate::check::{Node, Operand, Value};
use crate::lang::Next;
use crate::source::Diagnostic;
use crate::stdlib::Operation;

impl Scene<'_, '_, '_> {
    pub fn arithmetic(&self, call: Use, node: usize) -> Option<Diagnostic> {
        if let Some(warning) = self.step_into_block(call) {
            return Some(warning);
        }
        let (operation, [left, right, result, ..]) = (call.operation()?, call.actuals) else {
            return None;
        };
        if operation == Operation::Divide {
            return self.length(call, right).or_else(|| self.dropped_remainder(call));
        } else if let Some(warning) =
            self.result_first(call, node).or_else(|| self.digit_less_zero(call))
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
                if !self.rule.nodes.iter().flat_map(operands).any(|each| is_at(each, slot))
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
        let mut stores = self
            .rule
            .nodes
            .iter()
            .filter(|each| stored(checked, each).any(|place| is_slot(place, total)));
        let start = Use::of(checked, stores.next().filter(|_| stores.next().is_none())?)?;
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
        Some(
            warning
                .hint("the operands come first, and the place for the result last")
                .replace(call.span, turned),
        )
    }

    fn is_in_loop(&self, node: usize) -> bool {
        let leads_back =
            |later: &Node| matches!(later.success, Next::Node(to) if to as usize <= node);
        self.rule.nodes[node..].iter().any(leads_back)
    }
}
