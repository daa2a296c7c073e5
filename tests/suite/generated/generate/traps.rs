//! Short sequences that tempt an optimiser to conclude a little too much.

use super::Generator;
use crate::generated::feature::Feature;
use crate::generated::model::Operand::Slot;
use crate::generated::model::*;
use crate::generated::primitive::*;

impl Generator {
    pub(super) fn compare_near(&mut self, slot: usize, bound: Word) -> Member {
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
            _ => (DIVIDE_WITH_REST, vec![Slot(slot), (size + 1).into(), self.dummy(), Slot(slot)]),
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
        let division = [Slot(result), divisor.clone(), Slot(result), self.dummy()];
        let guarded = vec![
            self.primitive(relation, [divisor, 0.into()]),
            self.primitive(DIVIDE_WITH_REST, division),
        ];
        members.extend([self.perhaps(guarded), self.note(Slot(result))]);
        members
    }

    /// Changes locals in a compound member that may then fail, which only 1974 undoes.
    pub(super) fn backtracking_trap(&mut self) -> Vec<Member> {
        let seen = [(); 2].map(|()| Slot(self.pick(&self.scope.writable.clone())));
        let attempt = self.nested(|generator| {
            generator.scope.may_fail = true;
            let (value, [first, second]) = (generator.simple(), seen.clone());
            let mut turn =
                vec![generator.primitive(ADD_MULTIPLY, [second, 3.into(), value, first])];
            turn.extend(generator.statements(0..3));
            turn.push(generator.test());
            // A loop that can only end by failing puts back the values of its first entry.
            let label = generator.chance(25).then(|| generator.new_label());
            turn.extend(label.map(|label| generator.jump(label)));
            generator.member(true, Action::Compound(label, vec![turn]))
        });
        let attempt = self.witness(Feature::Backtracking, attempt);
        let otherwise = vec![self.note(seen[0].clone())];
        let mut members = vec![self.compound(None, vec![vec![attempt], otherwise])];
        members.extend(seen.map(|slot| self.note(slot)));
        members
    }

    /// Takes one way in the early rounds, and later a way that no profile has seen.
    pub(super) fn phase_change(&mut self) -> Member {
        let start = self.pick(&[2, 5, 9, 14, 22]);
        let late = self.primitive(MORE, [self.phase(), start.into()]);
        let mut late = vec![late, self.note(self.phase())];
        self.witnesses.push((late[1].id, Feature::Phases));
        late.extend(self.nested(|generator| generator.statements(1..4)));
        let early = self.nested(|generator| generator.statements(0..2));
        self.compound(None, vec![late, early])
    }

    /// Reads an element before and after a store through another pointer, which may be the same.
    pub(super) fn store_trap(&mut self) -> Vec<Member> {
        let (list, mut members) = (self.list(true), Vec::new());
        let (limit, distance) =
            (self.pick(&[Limit::Lower, Limit::Upper]), self.pick(&[0, 0, 0, 1]));
        let (limit, other) = (Operand::Limit(limit, list), self.disguised(distance, &mut members));
        members.push(self.primitive(ADD, [limit.clone(), other.clone(), other.clone()]));
        let [seen, stored] = [limit, other].map(|index| self.element_at(list, Some(index)));
        let store = self.primitive(Primitive::Transport, [Operand::Global(0), stored]);
        members.extend([self.note(seen.clone()), store, self.note(seen)]);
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
