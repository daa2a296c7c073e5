//! Reals in floating-point registers. The results must agree with the runtime's to the bit, also in
//! which NaN an operation passes on.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::immediates::Ieee64;
use cranelift_codegen::ir::types::{F64, F64X2, I8X16, I32, I64};
use cranelift_codegen::ir::{ConstantData, Endianness, InstBuilder, MemFlagsData, Value};

use super::Emitter;
use super::memory::Pointer;
use crate::flat::{RealOp, Relation, Test, Val};

pub fn condition(relation: Relation) -> FloatCC {
    match relation {
        Relation::RealEqual => FloatCC::Equal,
        Relation::RealLess => FloatCC::LessThan,
        _ => FloatCC::LessThanOrEqual,
    }
}

impl Emitter<'_> {
    pub(super) fn compute_real(&mut self, op: RealOp, left: Val, right: Val) -> Value {
        if let (RealOp::Join, Val::Const(high), Val::Const(low)) = (op, left, right) {
            let bits = u64::from(high as u32) << 32 | u64::from(low as u32);
            return self.builder.ins().f64const(Ieee64::with_bits(bits));
        }
        let (x, y) = (self.value(left), self.value(right));
        let is_single = self.builder.func.dfg.value_type(x) == F64;
        let ins = self.builder.ins();
        match op {
            RealOp::Function(leaf) => {
                self.call_function_of_reals(leaf, [x, if right.var().is_some() { y } else { x }])
            }
            RealOp::Absolute if is_single => ins.band(x, y),
            RealOp::Negate if is_single => ins.bxor(x, y),
            // Of two NaNs a processor passes on its first operand, and these two rules their second.
            RealOp::Add => ins.fadd(y, x),
            RealOp::Multiply => ins.fmul(y, x),
            RealOp::Subtract => ins.fsub(x, y),
            RealOp::Divide => ins.fdiv(x, y),
            RealOp::Absolute => ins.fabs(x),
            RealOp::SquareRoot => ins.sqrt(x),
            RealOp::CopySign => ins.fcopysign(x, y),
            RealOp::FromWord => ins.fcvt_from_sint(F64, x),
            RealOp::Truncate => ins.fcvt_to_sint_sat(I32, x),
            RealOp::Negate => ins.fneg(x),
            RealOp::Join => {
                let (high, low) = (self.extend(x), self.extend(y));
                let high = self.builder.ins().ishl_imm_u(high, 32);
                let bits = self.builder.ins().bor(high, low);
                self.builder.ins().bitcast(F64, MemFlagsData::new(), bits)
            }
            RealOp::High | RealOp::Low => {
                let mut bits = ins.bitcast(I64, MemFlagsData::new(), x);
                if op == RealOp::High {
                    bits = self.builder.ins().ushr_imm_u(bits, 32);
                }
                self.builder.ins().ireduce(I32, bits)
            }
        }
    }

    /// Selects between the bits, since Cranelift would branch to select a real on x86-64.
    pub(super) fn select_real(&mut self, test: Test, yes: Val, no: Val) -> Value {
        let [yes, no] = [yes, no].map(|real| {
            let real = self.value(real);
            self.builder.ins().bitcast(I64, MemFlagsData::new(), real)
        });
        let holds = self.test(test);
        let bits = self.builder.ins().select(holds, yes, no);
        self.builder.ins().bitcast(F64, MemFlagsData::new(), bits)
    }

    /// A list holds the high word of a real first, and the processor wants the low one first.
    /// Widening the halves brings them into a vector in one instruction.
    pub(super) fn load_real(&mut self, at: Pointer) -> Value {
        let halves = self.builder.ins().uload32x2(at.flags, at.base, at.offset);
        let swapped = self.shuffle_words(halves, [2, 0, 2, 0]);
        self.builder.ins().extractlane(swapped, 0)
    }

    /// The bits of a real as a list holds them. Going through an integer register spares the
    /// floating-point units, which such code is short of.
    pub(super) fn stored_form(&mut self, real: Value) -> Value {
        let bits = self.builder.ins().bitcast(I64, MemFlagsData::new(), real);
        self.builder.ins().rotl_imm_u(bits, 32)
    }

    /// Turns a vector of two reals into the form of a list, or back.
    pub(super) fn swap_halves(&mut self, reals: Value) -> Value {
        self.shuffle_words(reals, [1, 0, 3, 2])
    }

    /// Gives two reals that are made of the words of a vector with these numbers.
    fn shuffle_words(&mut self, vector: Value, words: [u8; 4]) -> Value {
        let order = words.into_iter().flat_map(|word| 4 * word..4 * word + 4).collect();
        let order = self.builder.func.dfg.immediates.push(order);
        let lanes = MemFlagsData::new().with_endianness(Endianness::Little);
        let bytes = self.builder.ins().bitcast(I8X16, lanes, vector);
        // No byte is taken from the second operand. Using `bytes` twice would keep a load apart.
        let zeros = self.builder.func.dfg.constants.insert(ConstantData::from(&[0_u8; 16][..]));
        let unused = self.builder.ins().vconst(I8X16, zeros);
        let shuffled = self.builder.ins().shuffle(bytes, unused, order);
        self.builder.ins().bitcast(F64X2, lanes, shuffled)
    }
}
