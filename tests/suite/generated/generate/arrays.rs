//! Short loops that go through a few lists side by side, as a vectoriser likes them. The lists may
//! be the same one, at distances at which one turn reads what an earlier one wrote.

use super::Generator;
use super::data::ARRAYS;
use crate::generated::feature::Feature;
use crate::generated::model::Operand::Slot;
use crate::generated::model::*;
use crate::generated::primitive::*;

const TURNS: [Word; 14] = [1, 2, 3, 4, 7, 8, 9, 13, 16, 17, 31, 32, 33, 70];
const DISTANCES: [Word; 12] = [0, 0, 0, 1, 1, 1, 2, 3, 4, 8, 16, 20];

impl Generator {
    pub(super) fn array(&mut self) -> ListRef {
        let mut lists = self.lists_in_reach(true);
        lists.retain(|&list| matches!(list, ListRef::Formal(_)) && self.selectors(list) == 1);
        lists.extend(ARRAYS.map(ListRef::Global));
        self.pick(&lists)
    }

    pub(super) fn array_loop(&mut self) -> Vec<Member> {
        if self.head().has_effect && self.chance(12) {
            return self.refill();
        }
        // Half of the loops are long, and do one plain thing to a single list.
        let only = self.chance(50).then(|| self.array());
        let turns = self.pick(if only.is_some() { &TURNS[10..] } else { &TURNS });
        let (size, rises) = (self.pick(&[1, 1, 1, 1, 1, 2, 3]), self.chance(75));
        let (mut members, span) = (Vec::new(), (turns / size).max(1) * size);
        let bases = [(); 3].map(|()| self.base(only, span, &mut members));
        let (first, past) = if rises { (0, span) } else { (span - size, -size) };
        let (relation, end) = match (self.random.u32(..3), rises) {
            (0, _) => (UNEQUAL, past),
            (1, true) => (LESS, past),
            (1, false) => (MORE, past),
            (_, true) => (AT_MOST, past - size),
            (_, false) => (AT_LEAST, past + size),
        };
        let [step, end] = [(size, 15), (end, 60)].map(|(word, odds)| match self.chance(odds) {
            true => self.disguised(word, &mut members),
            false => word.into(),
        });
        let (counter, label) = (self.local(first.into(), &mut members), self.new_label());
        let mut turn = vec![self.primitive(relation, [counter.clone(), end])];
        let elements = bases.map(|(list, base)| {
            let index = Slot(self.new_slot());
            turn.push(self.primitive(ADD, [base, counter.clone(), index.clone()]));
            self.element_at(list, Some(index))
        });
        let is_plain = only.is_some() && self.head().has_effect;
        let mut work: Vec<_> = (0..if is_plain { 0 } else { self.pick(&[1, 1, 2, 3]) })
            .flat_map(|_| self.array_work(&elements, &counter))
            .collect();
        if is_plain {
            let operation = self.pick(&[ADD, SUBTRACT, XOR]);
            work.push(self.primitive(operation, elements.clone()));
        }
        let step =
            self.primitive(if rises { ADD } else { SUBTRACT }, [counter.clone(), step, counter]);
        work.extend([self.witness(Feature::Arrays, step), self.jump(label)]);
        if self.chance(15) {
            let actuals = [elements[0].clone(), self.number().into()];
            let found = vec![self.primitive(EQUAL, actuals)];
            work = vec![self.compound(None, vec![found, work])];
        }
        turn.extend(work);
        members.push(self.compound(Some(label), vec![turn, Vec::new()]));
        members
    }

    /// A list, and where in it a loop over so many words starts; now and then one word too far out.
    fn base(
        &mut self,
        only: Option<ListRef>,
        span: Word,
        members: &mut Vec<Member>,
    ) -> (ListRef, Operand) {
        let (list, base) = (only.unwrap_or_else(|| self.array()), Slot(self.new_slot()));
        let distance = if self.chance(4) { -1 } else { self.pick(&DISTANCES) };
        let (limit, offset) = match self.chance(80) {
            true => (Limit::Lower, distance),
            false => (Limit::Upper, 1 - span - distance),
        };
        members
            .push(self.primitive(ADD, [Operand::Limit(limit, list), offset.into(), base.clone()]));
        (list, base)
    }

    fn array_work(&mut self, elements: &[Operand; 3], counter: &Operand) -> Vec<Member> {
        let [left, right, target] = elements.clone();
        let right = match self.random.u32(..6) {
            0 => counter.clone(),
            1 => self.simple(),
            _ => right,
        };
        let total = match self.head().has_effect && self.chance(30) {
            true => Operand::Global(self.random.usize(..self.globals)),
            false => Slot(self.pick(&self.scope.writable.clone())),
        };
        let target = if self.head().has_effect { target } else { total.clone() };
        let (operation, relation) =
            (self.pick(&[ADD, SUBTRACT, MULTIPLY, AND, XOR]), self.pick(&COMPARISONS));
        vec![match self.random.u32(..12) {
            0 | 1 => self.primitive(operation, [total.clone(), left, total]),
            2 => {
                let extreme = self.pick(&[MINIMUM, MAXIMUM]);
                self.primitive(extreme, [left, total])
            }
            3 => {
                let counted =
                    [self.primitive(relation, [left, right]), self.primitive(INCREMENT, [total])];
                self.perhaps(counted)
            }
            4 => {
                let test = self.primitive(relation, [left.clone(), right.clone()]);
                let [yes, no] = [left, right]
                    .map(|source| self.primitive(Primitive::Transport, [source, target.clone()]));
                self.compound(None, vec![vec![test, yes], vec![no]])
            }
            5 => self.primitive(Primitive::Transport, [right, target]),
            6 => self.primitive(ADD_MULTIPLY, [left, right, total.clone(), total]),
            7 if self.chance(40) => return self.statements(1..2),
            _ => self.primitive(operation, [left, right, target]),
        }]
    }

    /// Empties a stack, and fills it again by extension.
    fn refill(&mut self) -> Vec<Member> {
        let (list, last) = (self.array(), self.pick(&[90, 95, 96, 103]).into());
        let mut members = vec![self.primitive(ListRule::Scratch, [Operand::List(list)])];
        members.extend(self.count(0.into(), last, |generator| {
            let value = generator.simple();
            vec![generator.member(false, Action::Extend(list, vec![value]))]
        }));
        members
    }
}
