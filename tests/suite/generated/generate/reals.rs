//! Reals in locals, affixes, globals and lists, and their halves as ordinary words.

use super::Generator;
use super::data::{REAL_GLOBALS, REAL_LIST};
use crate::generated::feature::Feature;
use crate::generated::model::Operand::Slot;
use crate::generated::model::*;
use crate::generated::primitive::{FileRule, ListRule, Primitive, real};

/// The high and the low half.
type Pair = [Operand; 2];

const BOUNDARIES: [f64; 18] = [
    0.0,
    -0.0,
    0.5,
    -2.5,
    0.499_999_999_999_999_94,
    2_147_483_647.5,
    2_147_483_648.0,
    -2_147_483_648.5,
    -2_147_483_649.0,
    4_503_599_627_370_497.0,
    f64::MAX,
    5e-324,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::from_bits(0x7ff8_0000_0000_0000),
    f64::from_bits(0xfff8_0000_0000_0007),
    // Signalling NaNs, which a copy must leave as they are.
    f64::from_bits(0x7ff0_0000_0000_0001),
    f64::from_bits(0xfff4_0000_8000_0000),
];

impl Generator {
    pub(super) fn real_constant(&mut self) -> [Word; 2] {
        real::halves(match self.random.u32(..10) {
            0..2 => self.pick(&BOUNDARIES),
            2..5 => self.pick(&[1.0, -1.0, 2.0, 0.25, 3.0, 10.0, 0.1]),
            _ => self.random.f64() * 20.0 - 5.0,
        })
    }

    pub(super) fn real_globals(&self) -> Vec<Pair> {
        let count = if self.has(Feature::Reals) { REAL_GLOBALS } else { 0 };
        (0..count).map(|at| self.real_global(at)).collect()
    }

    /// One that cannot fault.
    pub(super) fn plain_real(&mut self) -> Pair {
        match (self.random.u32(..20), self.random.choice(self.scope.reals.clone())) {
            (0..12, Some((slot, _))) => [Slot(slot), Slot(slot + 1)],
            (0..15, _) => self.pick(&self.real_globals()),
            _ => self.real_constant().map(Operand::Number),
        }
    }

    pub(super) fn real(&mut self) -> Pair {
        match self.random.u32(..40) {
            0..8 => self.real_in_list(false),
            8 => [self.simple(), self.simple()],
            9 => [self.plain_real()[0].clone(), self.plain_real()[1].clone()],
            10 => swapped(self.plain_real()),
            _ => self.plain_real(),
        }
    }

    pub(super) fn real_destination(&mut self) -> Pair {
        let changeable: Vec<_> = self.scope.reals.iter().filter(|real| real.1).collect();
        let own = self.random.choice(changeable).map(|real| [Slot(real.0), Slot(real.0 + 1)]);
        match (self.random.u32(..40), own) {
            (0..6, _) if self.head().has_effect => self.real_in_list(true),
            (6..11, _) if self.head().has_effect => self.pick(&self.real_globals()),
            (11, Some(own)) => swapped(own),
            (12, Some([high, _])) => [high, self.destination()],
            (13.., Some(own)) => own,
            _ => [self.destination(), self.destination()],
        }
    }

    fn real_in_list(&mut self, is_stored: bool) -> Pair {
        let mut pointers = self.scope.pointers.clone();
        pointers
            .retain(|&(_, list)| self.selectors(list) > 1 && (!is_stored || self.is_stack(list)));
        let (list, index) = match pointers.last() {
            Some(&(slot, list)) => (list, Some(Slot(slot))),
            None => {
                let list = ListRef::Global(REAL_LIST);
                (list, self.chance(50).then_some(Operand::Limit(Limit::Lower, list)))
            }
        };
        self.real_at(list, index)
    }

    /// Two neighbouring fields of one block.
    pub(super) fn real_at(&mut self, list: ListRef, index: Option<Operand>) -> Pair {
        let low =
            self.random.usize(..self.selectors(list) - 1) & if self.chance(90) { !1 } else { !0 };
        [low + 1, low].map(|offset| Operand::Element {
            list,
            index: index.clone().map(Box::new),
            offset,
        })
    }

    pub(super) fn real_statement(&mut self, may_nest: bool) -> Vec<Member> {
        let has_effect = self.head().has_effect;
        let member = match self.random.u32(..40) {
            0..5 if may_nest => return self.nested(Self::loop_over_reals),
            5..8 => {
                let halves = self.real().into_iter().zip(self.real_destination());
                return halves
                    .map(|(from, to)| self.primitive(Primitive::Transport, [from, to]))
                    .collect();
            }
            8..10 => return self.real().map(|half| self.note(half)).into(),
            10..13 => {
                let (test, calculation) = (self.real_test(), self.real_arithmetic());
                self.perhaps([test, calculation])
            }
            13 if has_effect => {
                let reals = self.lists[REAL_LIST].calibre / 2;
                let halves = (0..reals).flat_map(|_| self.real()).collect();
                self.member(false, Action::Extend(ListRef::Global(REAL_LIST), halves))
            }
            14 if has_effect => {
                let ([high, low], decimals) = (self.real(), self.random.i32(0..5).into());
                self.primitive(
                    FileRule::PutFixedReal,
                    [Operand::File(File::Output), high, low, decimals],
                )
            }
            19 => return self.two_nans(),
            20..25 => return self.formula(),
            15..18 => self.on_reals(real::FROM_INT, &[1]),
            18 => self.on_reals(real::SIGN, &[0]),
            _ => self.real_arithmetic(),
        };
        vec![member]
    }

    /// Which of the two is passed on shows whether the operands were swapped.
    fn two_nans(&mut self) -> Vec<Member> {
        let mut members = Vec::new();
        let mut actuals = [0x7ff8_0000, 1, -0x8_0000, 2].map(Operand::Number).to_vec();
        for low in [1, 3] {
            if self.chance(60) {
                actuals[low] = self.disguised(low as Word, &mut members);
            }
        }
        let (rule, result) = (self.pick(&real::BINARY), self.real_destination());
        actuals.extend(result.clone());
        members.push(self.primitive(rule, actuals));
        members.extend(result.map(|half| self.note(half)));
        members
    }

    /// Functions such as the sine stand between other operations, whose results must outlast them.
    fn formula(&mut self) -> Vec<Member> {
        let (mut known, mut members) = (vec![self.plain_real(), self.real()], Vec::new());
        for step in 0..self.pick(&[3, 3, 5, 9]) {
            let rule = match (step % 2, self.chance(20)) {
                (0, true) => self.pick(&real::UNARY[..2]),
                (0, false) => self.pick(&real::BINARY),
                (_, true) => real::POWER,
                (_, false) => self.pick(&real::UNARY[6..]),
            };
            let mut operands = vec![known[known.len() - 1].clone(), self.pick(&known)];
            operands.truncate(rule.affixes().len() / 2 - 1);
            self.random.shuffle(&mut operands);
            let result = [(); 2].map(|()| Slot(self.new_slot()));
            operands.push(result.clone());
            known.push(result);
            members.push(self.primitive(rule, operands.concat()));
        }
        members.extend(known.pop().into_iter().flatten().map(|half| self.note(half)));
        members
    }

    fn real_arithmetic(&mut self) -> Member {
        let (rule, reals): (_, &[_]) = match self.random.u32(..30) {
            0 => (real::POWER, &[0, 2, 4]),
            1..3 => (self.pick(&real::UNARY), &[0, 2]),
            3..10 => (self.pick(&real::UNARY[..6]), &[0, 2]),
            _ => (self.pick(&real::BINARY), &[0, 2, 4]),
        };
        self.on_reals(rule, reals)
    }

    pub(super) fn real_test(&mut self) -> Member {
        let relation = self.pick(&real::RELATIONS);
        match self.random.u32(..6) {
            0 => self.on_reals(real::IS_FINITE, &[0]),
            1 | 2 => self.on_reals(real::TO_INT, &[0]),
            _ => self.on_reals(relation, &[0, 2]),
        }
    }

    fn on_reals(&mut self, rule: Primitive, reals: &[usize]) -> Member {
        let actuals = self.actuals(rule.affixes(), reals);
        let member = self.primitive(rule, actuals);
        self.witness(Feature::Reals, member)
    }

    fn loop_over_reals(&mut self) -> Vec<Member> {
        let (list, slot) = (ListRef::Global(REAL_LIST), self.new_slot());
        let walk = [Operand::List(list), Slot(slot)];
        self.scope.pointers.push((slot, list));
        self.scope.readable.push(slot);
        let mut turn = vec![self.primitive(ListRule::Was, walk.clone())];
        turn.extend((0..self.random.usize(1..5)).flat_map(|_| self.real_statement(false)));
        turn.extend(self.statements(0..2));
        turn.push(self.primitive(ListRule::Next, walk));
        vec![self.transport(Operand::Limit(Limit::Lower, list), slot), self.repeat(turn)]
    }

    /// Makes the bits of some reals count, and leaves others to be nothing but reals.
    pub(super) fn note_reals(&mut self) -> Vec<Member> {
        let mut reals = self.scope.reals.clone();
        reals.retain(|real| real.1 && self.chance(50));
        reals
            .into_iter()
            .flat_map(|(slot, _)| [slot, slot + 1])
            .map(|at| self.note(Slot(at)))
            .collect()
    }
}

fn swapped([high, low]: Pair) -> Pair {
    [low, high]
}
