//! Gets a remainder from the quotient, where the quotient is at hand or cheap. The code generator
//! divides by a constant with a multiplication.
//!
//! Where only the remainder goes on to the next iteration of a loop, it is found by a division of its
//! own, which starts first: the processor can do the other while the loop goes on.

use crate::flat::{Function, Instr, Op, Val, Var};

pub fn run(function: &mut Function) -> bool {
    let mut has_acted = false;
    for at in function.blocks.keys() {
        let mut instrs: Vec<Instr> = Vec::with_capacity(function.blocks[at].instrs.len());
        // The latest division, by its dividend and its divisor, and its quotient.
        let mut latest: Option<((Val, Val), Var)> = None;
        let around = function.blocks[at].exit.successors().into_iter().chain([at]);
        let passed = Vec::from_iter(around.flat_map(|at| &function.blocks[at].arguments).copied());
        let is_passed = |var: Var| passed.contains(&var.into());
        for mut instr in std::mem::take(&mut function.blocks[at].instrs) {
            match instr {
                Instr::Compute { to, op: Op::Divide | Op::DivideNatural, left, right } => {
                    latest = Some(((left, right), to));
                }
                Instr::Compute {
                    to,
                    op: Op::Remainder | Op::RemainderNatural,
                    left,
                    right: right @ Val::Var(_),
                } if is_passed(to)
                    && latest.is_some_and(|(operands, quotient)| {
                        operands == (left, right) && !is_passed(quotient)
                    }) =>
                {
                    let is_division =
                        |instr: &Instr| matches!(instr, Instr::Compute { op, .. } if op.divides());
                    let position = instrs.iter().rposition(is_division).unwrap_or(instrs.len());
                    instrs.insert(position, instr);
                    continue;
                }
                Instr::Compute {
                    to,
                    op: op @ (Op::Remainder | Op::RemainderNatural),
                    left,
                    right,
                } => {
                    let mut compute = |left, op, right| {
                        let to = function.new_var();
                        instrs.push(Instr::Compute { to, op, left, right });
                        Val::Var(to)
                    };
                    let divide = if op == Op::Remainder { Op::Divide } else { Op::DivideNatural };
                    let quotient = match latest {
                        Some((operands, quotient)) if operands == (left, right) => {
                            Some(quotient.into())
                        }
                        _ => right.var().is_none().then(|| compute(left, divide, right)),
                    };
                    if let Some(quotient) = quotient {
                        let right = compute(quotient, Op::Multiply, right);
                        instr = Instr::Compute { to, op: Op::Subtract, left, right };
                        has_acted = true;
                    }
                }
                _ => {}
            }
            instrs.push(instr);
        }
        function.blocks[at].instrs = instrs;
    }
    has_acted
}
