//! Checks of overflow in optimised code.
//!
//! Cranelift's instructions that test for overflow also give the result, so the calculation that
//! follows a check need not be made a second time.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::Emitter;
use crate::flat::{Op, Relation, Test, Tier, Val};

/// A calculation that a check has made, earlier in the current block.
#[derive(Clone, Copy)]
pub struct Checked {
    op: Op,
    left: Val,
    right: Val,
    result: Value,
}

impl Emitter<'_> {
    /// Gives the wrapped result, and a flag that is set if it has overflowed.
    pub(super) fn with_overflow(&mut self, op: Op, left: Val, right: Val) -> (Value, Value) {
        let (x, y) = (self.value(left), self.value(right));
        match op {
            Op::Add => self.builder.ins().sadd_overflow(x, y),
            Op::Subtract => self.builder.ins().ssub_overflow(x, y),
            _ => self.builder.ins().smul_overflow(x, y),
        }
    }

    /// Makes the calculation of a check, if it is one that needs the overflow flag, and gives that.
    pub(super) fn check_overflow(&mut self, test: Test) -> Option<(Checked, Value)> {
        let Test { left, relation: Relation::Fits(op), right } = test else { return None };
        let needs_flag = left.var().is_some() && right.var().is_some();
        // Only there does a variable keep its value throughout a block.
        (needs_flag && self.surroundings.tier == Tier::Optimised).then(|| {
            let (result, overflows) = self.with_overflow(op, left, right);
            self.checked = Some(Checked { op, left, right, result });
            (Checked { op, left, right, result }, overflows)
        })
    }

    /// The result of a calculation, if the latest check has made it.
    pub(super) fn checked_result(&self, op: Op, left: Val, right: Val) -> Option<Value> {
        let is_same = |made: &Checked| {
            let operands = (made.left, made.right);
            made.op == op
                && (operands == (left, right) || op.commutes() && operands == (right, left))
        };
        self.checked.filter(is_same).map(|made| made.result)
    }

    /// Works the left operand out again for a failed check, so that the result can take its register.
    pub(super) fn undo(&mut self, made: Checked, detail: Val) -> Option<Value> {
        (detail == made.left && made.op != Op::Multiply).then(|| {
            let right = self.value(made.right);
            match made.op {
                Op::Add => self.builder.ins().isub(made.result, right),
                _ => self.builder.ins().iadd(made.result, right),
            }
        })
    }
}
