//! Short sequences that tempt an optimiser to conclude a little too much.

use super::Generator;
use crate::generated::model::Operand::Slot;
use crate::generated::model::*;
use crate::generated::primitive::*;

impl Generator {
    /// Leaves a trace of `value` in a formal or local, and in the end in the output.
    fn note(&mut self, value: Operand) -> Member {
        let trace = match self.head().has_effect {
            true => Operand::Global(0),
            false => Slot(self.pick(&self.scope.writable.clone())),
        };
        self.primitive(ADD_MULTIPLY, [trace.clone(), 31.into(), value, trace])
    }

    fn compare_near(&mut self, slot: usize, bound: Word) -> Member {
        let mut actuals = [Slot(slot), bound.wrapping_add(self.random.i32(-1..=1)).into()];
        self.random.shuffle(&mut actuals);
        let relation = self.pick(&COMPARISONS);
        self.primitive(relation, actuals)
    }

    /// Narrows a value to a small range, and tests it twice at an edge of that range.
    pub(super) fn range_trap(&mut self) -> Vec<Member> {
        let (slot, size) = (self.new_slot(), self.pick(&[1, 2, 3, 4]));
        let value = if self.chance(60) { Operand::Global(0) } else { self.simple() };
        let mut members = vec![self.transport(value, slot)];
        let (primitive, actuals) = match self.random.u32(..6) {
            0 => (AND, vec![Slot(slot), size.into(), Slot(slot)]),
            1 => (SHIFT_RIGHT, vec![Slot(slot), (32 - size).into()]),
            2 => (self.pick(&[MINIMUM, MAXIMUM]), vec![size.into(), Slot(slot)]),
            _ => {
                (DIVIDE_WITH_REST, vec![Slot(slot), (size + 1).into(), Operand::Dummy, Slot(slot)])
            }
        };
        members.push(self.primitive(primitive, actuals));
        let shift = self.pick(&[0, 0, 1, Word::MAX - 1, Word::MIN]);
        members.push(self.primitive(ADD, [Slot(slot), shift.into(), Slot(slot)]));
        let edge = shift.wrapping_add(self.pick(&[0, 0, size, -size]));
        let mut sides = [1, 3].map(|mark| {
            let holds = vec![self.compare_near(slot, edge), self.note(mark.into())];
            let fails = vec![self.note((mark + 1).into())];
            vec![self.compound(None, vec![holds, fails])]
        });
        sides[0].insert(0, self.compare_near(slot, edge));
        members.push(self.compound(None, sides.into()));
        members
    }

    /// A short choice whose first side may be worked out only if its guard holds.
    pub(super) fn branch_trap(&mut self) -> Vec<Member> {
        let (divisor, result) = (Slot(self.new_slot()), self.new_slot());
        let (value, start) = (self.simple(), self.simple());
        let mut members = vec![
            self.primitive(AND, [value, 3.into(), divisor.clone()]),
            self.transport(start, result),
        ];
        let relation = self.pick(&[UNEQUAL, MORE]);
        let division = [Slot(result), divisor.clone(), Slot(result), Operand::Dummy];
        let guarded = vec![
            self.primitive(relation, [divisor, 0.into()]),
            self.primitive(DIVIDE_WITH_REST, division),
        ];
        members.extend([self.compound(None, vec![guarded, Vec::new()]), self.note(Slot(result))]);
        members
    }

    /// Looks at a list before and after a change of one that may be the same.
    pub(super) fn alias_trap(&mut self) -> Vec<Member> {
        let list = self.list(true);
        let seen = match self.random.u32(..3) {
            0 => Operand::Limit(Limit::Upper, list),
            1 => self.element_at(list, None),
            _ => self.element_at(list, Some(Operand::Limit(Limit::Lower, list))),
        };
        let change = if self.chance(70) {
            self.resize()
        } else {
            let element = self.element(true);
            self.primitive(INCREMENT, [element])
        };
        vec![self.note(seen.clone()), change, self.note(seen)]
    }
}
