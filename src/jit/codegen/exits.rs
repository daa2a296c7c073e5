//! The ends of blocks, and the ways out for failed checks.

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, JumpTableData, TrapCode, Value};
use smallvec::SmallVec;

use super::Emitter;
use super::overflow::Checked;
use crate::flat::{Block, BlockId, Exit, MAX_DETAILS, Relation, SiteId, Test, Tier, Val};
use crate::jit::header::header_offset;
use crate::jit::object::FaultPoint;
use crate::jit::symbol::Callback;

/// The way out of the latest check in the current block, which the next can share if it reports the same.
pub struct FailedCheck {
    site: SiteId,
    details: SmallVec<[Val; MAX_DETAILS]>,
    block: ir::Block,
}

impl Emitter<'_> {
    pub(super) fn exit(&mut self, at: BlockId, block: &Block) {
        let cold = block.cold;
        match block.exit {
            Exit::Jump(next) => self.jump_with(next, &block.arguments),
            Exit::Branch { test, yes, no, odds } => {
                let (likely, other) = if odds >= 0.5 { (yes, no) } else { (no, yes) };
                if let Some((value, is_true)) = self.as_truth(test) {
                    let (set, clear) = if is_true { (yes, no) } else { (no, yes) };
                    return self.branch(value, self.blocks[set], self.blocks[clear]);
                }
                let flag = self.test_as(test, likely != yes);
                // What only the less likely way needs is worked out in a block of that way's own.
                let detour = self.joins[other]
                    .filter(|_| other > at)
                    .map(|to_cold| self.new_block(cold || to_cold));
                // Cranelift places the second successor of a branch next, unless that is cold.
                self.branch(flag, detour.unwrap_or(self.blocks[other]), self.blocks[likely]);
                if let Some(detour) = detour {
                    self.continue_in(detour);
                    self.jump(other);
                }
            }
            Exit::Switch { index, ref table, otherwise } => {
                let index = self.value(index);
                let mut target =
                    |to: BlockId| self.builder.func.dfg.block_call(self.blocks[to], &[]);
                let (otherwise, table) =
                    (target(otherwise), Vec::from_iter(table.iter().map(|&to| target(to))));
                let table = self.builder.create_jump_table(JumpTableData::new(otherwise, &table));
                self.builder.ins().br_table(index, table);
            }
            Exit::Return(ref values) => {
                let values: Vec<Value> = values.iter().map(|&value| self.value(value)).collect();
                self.builder.ins().return_(&values);
            }
            Exit::Unreachable => self.fail(None, &[], None),
        }
    }

    /// A value that baseline code can branch on without comparing, and whether the test holds unless it is 0.
    fn as_truth(&mut self, test: Test) -> Option<(Value, bool)> {
        let is_truth = self.surroundings.tier == Tier::Baseline
            && matches!(test.relation, Relation::Equal | Relation::NotEqual)
            && test.right == Val::Const(0);
        is_truth.then(|| (self.value(test.left), test.relation == Relation::NotEqual))
    }

    fn jump(&mut self, to: BlockId) {
        self.builder.ins().jump(self.blocks[to], &[]);
    }

    fn branch(&mut self, flag: Value, if_set: ir::Block, if_clear: ir::Block) {
        self.builder.ins().brif(flag, if_set, &[], if_clear, &[]);
    }

    pub(super) fn check(
        &mut self,
        holds: Value,
        site: SiteId,
        details: &[Val],
        made: Option<Checked>,
        cold: bool,
    ) {
        let passed = self.new_block(cold);
        let is_alike =
            |earlier: &&FailedCheck| earlier.site == site && *earlier.details == *details;
        let shared = self.failed_check.as_ref().filter(is_alike).map(|earlier| earlier.block);
        let failed = shared.unwrap_or_else(|| self.new_block(true));
        self.branch(holds, passed, failed);
        if shared.is_none() {
            let state = self.state.take();
            self.switch_to(failed);
            self.fail(Some(site), details, made);
            self.state = state;
            // Only in optimised code does a variable keep its value throughout a block.
            self.failed_check = (self.surroundings.tier == Tier::Optimised)
                .then(|| FailedCheck { site, details: details.into(), block: failed })
                .filter(|_| made.is_none());
        }
        self.continue_in(passed);
    }

    /// The details go through memory, so that they make no demands on registers before the check.
    fn fail(&mut self, site: Option<SiteId>, details: &[Val], made: Option<Checked>) {
        let mut known = SmallVec::new();
        for (at, &detail) in (0..).zip(details) {
            known.push(match detail {
                Val::Const(word) => Some(word),
                Val::Var(_) => {
                    let undone = made.and_then(|made| self.undo(made, detail));
                    let value = undone.unwrap_or_else(|| self.detail(detail));
                    let to = self.header(header_offset!(details) + 4 * at);
                    self.store(value, to);
                    None
                }
            });
        }
        let point = self.builder.ins().iconst(I32, self.emitted.faults.len() as i64);
        self.emitted.faults.push(FaultPoint { site, known });
        let to = self.header(header_offset!(answer));
        self.store(point, to);
        let failing = self.failing.unwrap_or_else(|| self.new_block(true));
        self.failing = Some(failing);
        self.builder.ins().jump(failing, &[]);
    }

    /// All checks of a function share one call, since calls are slow to compile.
    pub(super) fn finish_failing(&mut self) {
        let Some(block) = self.failing else { return };
        self.continue_in(block);
        self.state = None;
        let function = self.wide_constant(self.surroundings.function.as_u32().into());
        let arguments = [self.state(), function, self.builder.ins().get_frame_pointer(I64)];
        self.call_rust(Callback::Fail, &arguments);
        // The call does not return.
        self.builder.ins().trap(TrapCode::unwrap_user(1));
    }
}
