//! The rules of the module `real`, done with the processor's floating point.
//!
//! Each rule joins its pairs of words into reals and splits its result again. The optimiser then
//! removes the splitting and joining wherever a pair only travels from one rule to the next.

use aleph_rt::{Leaf, Word};

use super::Builder;
use super::body::Body;
use super::calls::Actuals;
use crate::flat::{Instr, Op, RealOp, Relation, Routine, Test, Val};
use crate::stdlib::Real;

impl<'a> Builder<'a> {
    /// Returns a value for each stored affix.
    pub(super) fn real(
        &mut self,
        body: &mut Body<'a>,
        rule: Real,
        service: Routine,
        actuals: &Actuals,
    ) -> Vec<Val> {
        let operand = |builder: &mut Self, number: usize| {
            let [high, low] = [0, 1].map(|half| actuals.values[2 * number + half]);
            builder.compute(high, Op::Real(RealOp::Join), low)
        };
        if rule == Real::FromInt {
            let result = self.real_unary(RealOp::FromWord, actuals.values[0]);
            return self.halves(result);
        }
        let x = operand(self, 0);
        let binary = |builder: &mut Self, op| {
            let y = operand(builder, 1);
            builder.compute(x, Op::Real(op), y)
        };
        let mut compare = |builder: &mut Self, relation| {
            let y = operand(builder, 1);
            builder.succeed_if(body, Test::new(x, relation, y));
            Vec::new()
        };
        let result = match rule {
            Real::Add => binary(self, RealOp::Add),
            Real::Subtract => binary(self, RealOp::Subtract),
            Real::Multiply => binary(self, RealOp::Multiply),
            Real::Divide => binary(self, RealOp::Divide),
            Real::Power => binary(self, RealOp::Function(Leaf::Power)),
            Real::Function(leaf) => self.real_unary(RealOp::Function(leaf), x),
            Real::Negate => self.with_mask(RealOp::Negate, x),
            Real::Absolute => self.with_mask(RealOp::Absolute, x),
            Real::SquareRoot => self.real_unary(RealOp::SquareRoot, x),
            Real::Less => return compare(self, Relation::RealLess),
            Real::LessOrEqual => return compare(self, Relation::RealLessOrEqual),
            Real::Equal => return compare(self, Relation::RealEqual),
            Real::IsFinite => {
                let test = self.is_smaller(x, f64::INFINITY);
                self.succeed_if(body, test);
                return Vec::new();
            }
            Real::Sign => {
                let zero = self.real_constant(0.0);
                let positive = self.select(Test::new(zero, Relation::RealLess, x), 1, 0);
                return vec![self.select(Test::new(x, Relation::RealLess, zero), -1, positive)];
            }
            Real::ToInt => {
                let [below, above] = [f64::from(Word::MIN) - 1.0, f64::from(Word::MAX) + 1.0]
                    .map(|limit| self.real_constant(limit));
                let failure = self.failure(body);
                self.require(Test::new(below, Relation::RealLess, x), failure, 1.0);
                self.succeed_if(body, Test::new(x, Relation::RealLess, above));
                return vec![self.real_unary(RealOp::Truncate, x)];
            }
            // Not every x86-64 has an instruction that rounds, so the way leads through a word.
            _ => {
                return self.attempt(body, service, actuals, |builder, results, slow| {
                    let fits = builder.is_smaller(x, f64::from(Word::MAX - 1));
                    builder.require(fits, slow, 1.0);
                    let rounded = builder.round(rule, x);
                    for (&to, from) in results.iter().zip(builder.halves(rounded)) {
                        builder.emit(Instr::Copy { to, from });
                    }
                });
            }
        };
        self.halves(result)
    }

    /// The floor, the ceiling or the nearest whole number of a real that lies well within the words.
    fn round(&mut self, rule: Real, mut x: Val) -> Val {
        if rule == Real::Round {
            // With exactly a half, the real just below a half would be rounded up by the addition.
            let nearly_half = self.real_constant(0.5_f64.next_down());
            let outwards = self.compute(nearly_half, Op::Real(RealOp::CopySign), x);
            x = self.compute(x, Op::Real(RealOp::Add), outwards);
        }
        let mut whole = self.real_unary(RealOp::Truncate, x);
        if rule != Real::Round {
            let truncated = self.real_unary(RealOp::FromWord, whole);
            let correction = match rule {
                Real::Floor => self.select(Test::new(x, Relation::RealLess, truncated), -1, 0),
                _ => self.select(Test::new(truncated, Relation::RealLess, x), 1, 0),
            };
            whole = self.compute(whole, Op::Add, correction);
        }
        let rounded = self.real_unary(RealOp::FromWord, whole);
        // A zero keeps the sign of the operand.
        self.compute(rounded, Op::Real(RealOp::CopySign), x)
    }

    /// Whether the magnitude is under a limit, which that of a NaN is not.
    fn is_smaller(&mut self, x: Val, limit: f64) -> Test {
        let magnitude = self.with_mask(RealOp::Absolute, x);
        Test::new(magnitude, Relation::RealLess, self.real_constant(limit))
    }

    /// As an operand, the mask can be made in front of a loop.
    fn with_mask(&mut self, op: RealOp, x: Val) -> Val {
        let sign = (-0.0_f64).to_bits();
        let mask =
            self.real_constant(f64::from_bits(if op == RealOp::Negate { sign } else { !sign }));
        self.compute(x, Op::Real(op), mask)
    }

    pub(super) fn real_unary(&mut self, op: RealOp, operand: Val) -> Val {
        self.compute(operand, Op::Real(op), 0)
    }

    fn real_constant(&mut self, value: f64) -> Val {
        let bits = value.to_bits();
        self.compute((bits >> 32) as Word, Op::Real(RealOp::Join), bits as Word)
    }

    fn halves(&mut self, real: Val) -> Vec<Val> {
        [RealOp::High, RealOp::Low].map(|half| self.real_unary(half, real)).into()
    }
}
