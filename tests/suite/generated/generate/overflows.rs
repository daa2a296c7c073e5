//! Sums and products of 1974 whose results creep up to a limit from round to round, and may pass it.

use super::Generator;
use crate::generated::feature::Feature;
use crate::generated::model::Operand::Slot;
use crate::generated::model::*;
use crate::generated::primitive::*;

const HALF: Word = 1 << 30;
const FACTORS: [Word; 12] = [2, 2, 3, 4, 7, 10, 46_341, 65_536, HALF, Word::MAX, -2, -3];

impl Generator {
    pub(super) fn near_overflow(&mut self) -> Vec<Member> {
        let product = if self.chance(50) { self.product() } else { Vec::new() };
        [self.long_sum(), product].concat()
    }

    /// Some of its partial results lie at the end of the words, or at half of that.
    fn long_sum(&mut self) -> Vec<Member> {
        let rises = self.chance(50);
        let edges = if rises { [HALF - 1, Word::MAX, -HALF] } else { [-HALF, Word::MIN, HALF - 1] };
        let edges = &edges[..self.random.usize(1..=edges.len())];
        let goal = |generator: &mut Self| match generator.chance(35) {
            true => generator.pick(edges),
            false => generator.random.i32(-99..99),
        };
        let (mut members, mut sum, mut partial) = (Vec::new(), Vec::new(), goal(self));
        let mut total = Slot(self.approach(partial, rises, &mut members));
        for _ in 0..self.random.usize(3..9) {
            let (adds, goal) = (self.chance(60), goal(self));
            let term =
                if adds { goal.saturating_sub(partial) } else { partial.saturating_sub(goal) };
            partial = if adds { partial + term } else { partial - term };
            let term = match self.random.u32(..24) {
                0 => self.source(),
                1 => self.zero(),
                _ => Slot(self.hidden(term.into(), &mut members)),
            };
            let mut actuals = [total.clone(), term, Slot(self.new_slot())];
            if adds && self.chance(30) {
                actuals.swap(0, 1);
            }
            total = actuals[2].clone();
            sum.push(self.primitive(if adds { ADD } else { SUBTRACT }, actuals));
            if self.chance(4) {
                sum.push(self.note(total.clone()));
            }
        }
        let last = self.note(total);
        sum.push(self.witness(Feature::Overflows, last));
        [members, sum].concat()
    }

    /// With a constant. A test follows that the lack of an overflow nearly decides.
    fn product(&mut self) -> Vec<Member> {
        let (factor, mut members) = (self.pick(&FACTORS), Vec::new());
        let limit = self.pick(&[Word::MIN, Word::MAX]) / factor;
        let (slot, product) = (self.approach(limit, limit > 0, &mut members), self.new_slot());
        let mut actuals = [Slot(slot), factor.into(), Slot(product)];
        self.random.shuffle(&mut actuals[..2]);
        members.push(self.primitive(MULTIPLY, actuals));
        let near = [self.compare_near(slot, limit), self.note(1.into())];
        members.extend([self.perhaps(near), self.note(Slot(product))]);
        members
    }

    /// A local that rises or falls by 1 in each round, and stops at a limit or just beyond it.
    fn approach(&mut self, limit: Word, rises: bool, members: &mut Vec<Member>) -> usize {
        let (left, rounds) = (Slot(self.new_slot()), self.pick(&[0, 2, 3, 6]));
        let least = self.pick(&[0, 0, -1]);
        let towards = if rises { SUBTRACT } else { ADD };
        members.extend([
            self.primitive(SUBTRACT, [rounds.into(), self.phase(), left.clone()]),
            self.primitive(MAXIMUM, [least.into(), left.clone()]),
            self.primitive(towards, [limit.into(), left.clone(), left.clone()]),
        ]);
        self.hidden(left, members)
    }

    /// A local with this value. Unlike one that is `disguised`, it is no sum with a constant either.
    fn hidden(&mut self, value: Operand, members: &mut Vec<Member>) -> usize {
        let slot = self.new_slot();
        members.push(self.primitive(XOR, [value, self.zero(), Slot(slot)]));
        slot
    }
}
