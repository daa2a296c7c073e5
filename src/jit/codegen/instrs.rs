//! The instructions of a block: arithmetic, tests, loads and stores.
//!
//! Cranelift's integer instructions apply to words and to vectors alike, and so do most cases here.

use aleph_rt::Word;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{F64X2, I32, I32X4, I64};
use cranelift_codegen::ir::{InstBuilder, InstructionData, Opcode, Value};

use super::{Binding, Emitter, reals};
use crate::flat::{Cell, Instr, LANES, Op, Relation, Test, Tier, Type, Val};
use crate::jit::header::header_offset;

fn as_wanted<C: CondCode>(condition: C, wanted: bool) -> C {
    if wanted { condition } else { condition.complement() }
}

impl Emitter<'_> {
    pub(super) fn instr(&mut self, instr: &Instr, cold: bool) {
        if matches!(instr, Instr::Call(_) | Instr::RuntimeCall(_) | Instr::Promote { .. }) {
            self.window_next = None;
        }
        let (to, value) = match *instr {
            Instr::Copy { to, from } => (to, self.value(from)),
            Instr::Compute { to, op, left, right } => (to, self.compute(op, left, right)),
            Instr::Select { to, test, yes, no }
                if self.types[to] == Type::Real && !test.picks_real_extremum(yes, no) =>
            {
                (to, self.select_real(test, yes, no))
            }
            Instr::Select { to, test, yes, no } => {
                let (holds, yes, no) = (self.compare(test, true), self.value(yes), self.value(no));
                match self.types[to] {
                    Type::Vector => (to, self.builder.ins().bitselect(holds, yes, no)),
                    _ => (to, self.builder.ins().select(holds, yes, no)),
                }
            }
            Instr::Get { to, .. } if matches!(self.bindings[to], Binding::Slot(_)) => return,
            Instr::Get { to, cell: Cell::Slot(slot) }
                if self.surroundings.tier == Tier::Baseline =>
            {
                (to, self.read_slot(slot))
            }
            Instr::Get { to, cell } => {
                let at = self.cell(cell);
                (to, self.load_for(to, at))
            }
            Instr::Load { to, address } | Instr::LoadVolatile { to, address } => {
                let at = self.word(address);
                (to, self.load_for(to, at))
            }
            Instr::LoadByte { to, address, byte } => {
                let word = self.word(address);
                let at = self.indexed(word, byte, 1);
                (to, self.builder.ins().uload8(I32, at.flags, at.base, at.offset))
            }
            Instr::QueryWindow { to, file, query } => (to, self.query_window(file, query)),
            Instr::ChangeWindow { file, change, value } => {
                return self.change_window(file, change, value);
            }
            Instr::Set { cell, from } => {
                let (value, at) = (self.value(from), self.cell(cell));
                if let (Cell::Slot(slot), Tier::Baseline) = (cell, self.surroundings.tier) {
                    self.keep_at_hand(slot, value);
                }
                return self.store(value, at);
            }
            Instr::Store { address, from } => {
                let (value, at) = (self.value(from), self.word(address));
                return self.store_typed(value, at);
            }
            Instr::Check { test, site, ref details } => {
                if let Some((made, overflows)) = self.check_overflow(test) {
                    let holds = self.builder.ins().icmp_imm_u(IntCC::Equal, overflows, 0);
                    return self.check(holds, site, details, Some(made), cold);
                }
                let holds = self.test(test);
                return self.check(holds, site, details, None, cold);
            }
            Instr::CheckStack { site } => {
                let (pointer, at) = (
                    self.builder.ins().get_stack_pointer(I64),
                    self.header(header_offset!(stack_limit)),
                );
                let limit = self.load(I64, at);
                let has_room = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, pointer, limit);
                return self.check(has_room, site, &[], None, cold);
            }
            Instr::Count(counter) => return self.count(counter),
            Instr::Promote { variant, ready } => (ready, self.promote(variant)),
            Instr::Call(ref call) => return self.call(call),
            Instr::RuntimeCall(ref call) => return self.runtime_call(call),
            Instr::Assume { .. } => return,
        };
        self.assign(to, value);
    }

    /// A value for a failed check to report. A sum with a constant is calculated anew, so that if
    /// nothing else needs it, only a failure does the addition.
    pub(super) fn detail(&mut self, detail: Val) -> Value {
        let value = self.value(detail);
        self.as_sum_with_constant(value).map_or(value, |[x, y]| self.builder.ins().iadd(x, y))
    }

    /// The operands, if optimised code has made a value by adding a constant.
    fn as_sum_with_constant(&self, value: Value) -> Option<[Value; 2]> {
        let InstructionData::Binary { opcode: Opcode::Iadd, args } = self.made_by(value)? else {
            return None;
        };
        let is_constant = self.made_by(args[1])?.opcode() == Opcode::Iconst;
        (is_constant && self.surroundings.tier == Tier::Optimised).then_some(args)
    }

    fn compute(&mut self, op: Op, left: Val, right: Val) -> Value {
        if let Some(result) = self.checked_result(op, left, right) {
            return result;
        }
        match (op, right) {
            // Only an addition can become an instruction that leaves its operand as it is.
            (Op::Subtract, Val::Const(amount)) => {
                return self.compute(Op::Add, left, amount.wrapping_neg().into());
            }
            // Cranelift would look through both additions, and put one constant into a register.
            (Op::Add, Val::Const(amount)) => {
                let x = self.value(left);
                if self.as_sum_with_constant(x).is_some() {
                    let y = self.value(amount.wrapping_neg().into());
                    return self.builder.ins().isub(x, y);
                }
            }
            (Op::Multiply, Val::Const(factor)) => {
                let x = self.value(left);
                let product = self.multiply_by(x, factor);
                return product.unwrap_or_else(|| {
                    let y = self.value(right);
                    self.builder.ins().imul(x, y)
                });
            }
            // Baseline code divides, so that each way tests the other.
            (Op::Divide | Op::DivideNatural, Val::Const(divisor @ (..-1 | 2..)))
                if self.surroundings.tier == Tier::Optimised =>
            {
                let x = self.value(left);
                return match op {
                    Op::Divide => self.divide_by(x, divisor),
                    _ => self.divide_natural_by(x, divisor),
                };
            }
            (Op::Real(op), _) => return self.compute_real(op, left, right),
            (Op::Lane, Val::Const(lane)) => {
                let vector = self.value(left);
                return self.builder.ins().extractlane(vector, lane as u8);
            }
            _ => {}
        }
        let (x, y) = (self.value(left), self.value(right));
        let ins = self.builder.ins();
        match op {
            Op::Add => ins.iadd(x, y),
            Op::Subtract => ins.isub(x, y),
            Op::Multiply => ins.imul(x, y),
            Op::DivideNatural => ins.udiv(x, y),
            Op::RemainderNatural => ins.urem(x, y),
            Op::Divide => ins.sdiv(x, y),
            Op::Remainder => ins.srem(x, y),
            Op::And => ins.band(x, y),
            Op::Or => ins.bor(x, y),
            Op::Xor => ins.bxor(x, y),
            Op::ShiftLeft => ins.ishl(x, y),
            Op::ShiftRight => ins.ushr(x, y),
            Op::Minimum => ins.smin(x, y),
            Op::Maximum => ins.smax(x, y),
            Op::ShiftRightSigned => ins.sshr(x, y),
            Op::RotateLeft => ins.rotl(x, y),
            Op::LeadingZeros => ins.clz(x),
            Op::TrailingZeros => ins.ctz(x),
            Op::MultiplyHigh => ins.smulhi(x, y),
            Op::Splat if left.var().is_some_and(|var| self.types[var] == Type::Real) => {
                ins.splat(F64X2, x)
            }
            Op::Splat => ins.splat(I32X4, x),
            Op::LaneNumbers => {
                let bytes = Vec::from_iter((0..LANES).flat_map(Word::to_le_bytes));
                let numbers = self.builder.func.dfg.constants.insert(bytes.into());
                self.builder.ins().vconst(I32X4, numbers)
            }
            Op::Real(_) | Op::Lane => unreachable!("{op:?} has been dealt with"),
        }
    }

    pub(super) fn test(&mut self, test: Test) -> Value {
        self.test_as(test, true)
    }

    /// Gives a flag that is set if the outcome of the test is `wanted`.
    pub(super) fn test_as(&mut self, test: Test, wanted: bool) -> Value {
        if test.left.var().is_some_and(|var| self.types[var] == Type::Vector) {
            let lanes = self.compare(test, wanted);
            let ins = self.builder.ins();
            return if wanted { ins.vall_true(lanes) } else { ins.vany_true(lanes) };
        }
        self.compare(test, wanted)
    }

    /// The comparison whose outcome a word is, as 1 or 0. Testing it afresh saves making the word.
    fn comparison_behind(&mut self, word: Val) -> Option<(IntCC, [Value; 2])> {
        let value = self.value(word.var()?.into());
        let InstructionData::Unary { opcode: Opcode::Uextend, arg } = self.made_by(value)? else {
            return None;
        };
        match self.made_by(arg)? {
            InstructionData::IntCompare { cond, args, .. } => Some((cond, args)),
            _ => None,
        }
    }

    fn made_by(&self, value: Value) -> Option<InstructionData> {
        let dfg = &self.builder.func.dfg;
        dfg.value_def(value).inst().map(|inst| dfg.insts[inst])
    }

    /// Like `test_as`, but for vectors it gives a mask with the outcome in each lane.
    fn compare(&mut self, test: Test, wanted: bool) -> Value {
        let Test { relation, left, right } = test;
        if let (Relation::Equal | Relation::NotEqual, Val::Const(0)) = (relation, right)
            && let Some((condition, [x, y])) = self.comparison_behind(left)
        {
            let condition = as_wanted(condition, wanted == (relation == Relation::NotEqual));
            return self.builder.ins().icmp(condition, x, y);
        }
        let (left, condition, right) = match (relation, left, right) {
            (Relation::Equal, ..) => (left, IntCC::Equal, right),
            (Relation::NotEqual, ..) => (left, IntCC::NotEqual, right),
            (Relation::Less, ..) => (left, IntCC::SignedLessThan, right),
            (Relation::LessOrEqual, ..) => (left, IntCC::SignedLessThanOrEqual, right),
            (Relation::Below, ..) => (left, IntCC::UnsignedLessThan, right),
            (Relation::AllBelow(more), _, Val::Const(bound)) => {
                (left, IntCC::UnsignedLessThan, bound.saturating_sub(more.into()).max(0).into())
            }
            (Relation::AllBelow(more), ..) => {
                // In 64 bits the sum cannot wrap. A negative bound fails.
                let (first, bound) = (self.index(left), self.value(right));
                let bound = self.builder.ins().sextend(I64, bound);
                let last = self.builder.ins().iadd_imm_u(first, i64::from(more));
                let below = as_wanted(IntCC::SignedLessThan, wanted);
                return self.builder.ins().icmp(below, last, bound);
            }
            (Relation::RealEqual | Relation::RealLess | Relation::RealLessOrEqual, ..) => {
                let (x, y) = (self.value(left), self.value(right));
                return self.builder.ins().fcmp(
                    as_wanted(reals::condition(relation), wanted),
                    x,
                    y,
                );
            }
            (Relation::Fits(Op::Add), other, Val::Const(step @ 0..))
            | (Relation::Fits(Op::Add), Val::Const(step @ 0..), other) => {
                (other, IntCC::SignedLessThanOrEqual, (Word::MAX - step).into())
            }
            (Relation::Fits(Op::Subtract), _, Val::Const(step @ 0..)) => {
                (left, IntCC::SignedGreaterThanOrEqual, (Word::MIN + step).into())
            }
            (Relation::Fits(Op::Multiply), other, Val::Const(factor @ 2..))
            | (Relation::Fits(Op::Multiply), Val::Const(factor @ 2..), other) => {
                let (least, most) = (Word::MIN / factor, Word::MAX / factor);
                let distance = self.compute(Op::Subtract, other, least.into());
                let within = as_wanted(IntCC::UnsignedLessThanOrEqual, wanted);
                return self.builder.ins().icmp_imm_u(
                    within,
                    distance,
                    i64::from(most.abs_diff(least)),
                );
            }
            (Relation::Fits(op), ..) => {
                let (_, overflows) = self.with_overflow(op, left, right);
                return if wanted {
                    self.builder.ins().icmp_imm_u(IntCC::Equal, overflows, 0)
                } else {
                    overflows
                };
            }
        };
        let (left, right) = (self.value(left), self.value(right));
        self.builder.ins().icmp(as_wanted(condition, wanted), left, right)
    }
}
