//! Counted loops: those with a test between two induction variables that every iteration must pass.

use aleph_rt::Word;

use super::linear::{Induction, Sum};
use crate::flat::{BlockId, Exit, Op, Relation, Test, Val};

/// Four distances under this add up to a positive word.
pub const FAR: Word = 1 << 29;

/// The branch that limits a loop. If the `tests` hold in front of the loop, control stays in it in
/// exactly those iterations `k` for which `k * step <= room`.
pub struct Count {
    pub block: BlockId,
    /// Where the branch goes to stay in the loop, and to leave it.
    pub staying: BlockId,
    pub leaving: BlockId,
    /// From 1 up to, not including, [`FAR`].
    pub step: Sum,
    /// From 0 up to, not including, [`FAR`].
    pub room: Val,
    /// Whether `room` is a whole number of steps.
    pub is_exact: bool,
    pub tests: Vec<Test>,
}

impl Induction<'_> {
    pub fn count(&mut self) -> Option<Count> {
        self.found.body.iter().find_map(|&at| self.count_at(at))
    }

    fn count_at(&mut self, block: BlockId) -> Option<Count> {
        let (loops, found) = (self.loops, self.found);
        let Exit::Branch { test, yes, no, .. } = self.function.blocks[block].exit else {
            return None;
        };
        if found.contains(yes) == found.contains(no)
            || !loops.graph.latches(found).all(|latch| loops.dominators.dominates(block, latch))
        {
            return None;
        }
        let (staying, leaving) = if found.contains(yes) { (yes, no) } else { (no, yes) };
        // The loop goes on while `low` is in this relation to `high`.
        let goes_on = match test.relation {
            // Not every word that is not below is greater.
            Relation::Below if staying == no => return None,
            _ if staying == no => test.opposite()?,
            _ => test,
        };
        let (low, high) = (self.progression(goes_on.left)?, self.progression(goes_on.right)?);
        let (mut step, mut gap) = (low.step.plus(-1, &high.step), high.first.plus(-1, &low.first));
        let mut tests = Vec::new();
        let is_exact = goes_on.relation == Relation::NotEqual;
        match (goes_on.relation, step.as_constant()) {
            (Relation::NotEqual, Some(sign @ (1 | -1))) => {
                (step, gap) = (step.times(sign), gap.times(sign));
            }
            (Relation::Less | Relation::LessOrEqual | Relation::Below, None | Some(1..FAR))
                if high.is_invariant()
                    || low.is_invariant() && goes_on.relation != Relation::Below =>
            {
                let (from, to) = (self.value(&low.first), self.value(&high.first));
                let (stride, less_one) = (self.value(&step), self.value(&step.offset(-1)));
                if goes_on.relation == Relation::Below {
                    tests.push(Test::new(0, Relation::LessOrEqual, to));
                }
                tests.push(Test::new(from, goes_on.relation, to));
                tests.push(Test::new(less_one, Relation::Below, FAR - 1));
                // The moving side must not wrap round as it passes the other.
                if stride != Val::Const(1) || goes_on.relation == Relation::LessOrEqual {
                    tests.push(match high.is_invariant() {
                        true => Test::new(to, Relation::Fits(Op::Add), stride),
                        false => Test::new(from, Relation::Fits(Op::Subtract), stride),
                    });
                }
            }
            (Relation::NotEqual, Some(stride @ -0xffff..=0xffff)) if stride != 0 => {
                // The two meet only if their distance is a whole number of steps.
                (step, gap) = (step.times(stride.signum()), gap.times(stride.signum()));
                let distance = self.value(&gap);
                let rest = self.compute(distance, Op::Remainder, stride.abs());
                tests.push(Test::new(rest, Relation::Equal, 0));
            }
            _ => return None,
        }
        let room = self.value(&match goes_on.relation {
            Relation::LessOrEqual => gap,
            Relation::NotEqual => gap.plus(-1, &step),
            _ => gap.offset(-1),
        });
        tests.push(Test::new(room, Relation::Below, FAR));
        Some(Count { block, staying, leaving, step, room, is_exact, tests })
    }

    /// Whether a block can run in the last iteration, the one that the count ends.
    pub fn runs_in_last_iteration(&self, count: &Count, block: BlockId) -> bool {
        self.loops.graph.predecessors[count.staying].len() > 1
            || !self.loops.dominators.dominates(count.staying, block)
    }
}
